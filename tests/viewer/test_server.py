"""The command, and what its server refuses."""

import asyncio
import http.client
import json
import os
import signal
import socket
from urllib.parse import urlsplit

import pytest
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from fuzzyctl.viewer.server import listen
from tests.viewer.driving import PATIENCE, view_command


def request(url, path="/", body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE)
    connection.request("GET" if body is None else "POST", path, body, headers)
    response = connection.getresponse()
    response.text = response.read().decode()
    connection.close()
    return response


def first_message(url, path, question=None, **headers):
    async def talk():
        address = url.replace("http", "ws") + path
        connection = await websocket_connect(HTTPRequest(address, headers=headers))
        if question is not None:
            await connection.write_message(json.dumps(question))
        message = await connection.read_message()
        connection.close()
        return json.loads(message)

    return asyncio.run(talk())


def test_the_command_prints_its_url_opens_it_writes_nothing_and_ends_on_ctrl_c(
    fan, tmp_path_factory
):
    folder = tmp_path_factory.mktemp("browser")
    os.mkfifo(opened := folder / "opened")
    (browser := folder / "browser").write_text(f'#!/bin/sh\necho "$1" > {opened}\n')
    browser.chmod(0o755)
    environment = {**os.environ, "BROWSER": str(browser), "HOME": str(fan.parent)}
    with view_command(fan.name, cwd=fan.parent, env=environment) as process:
        assert urlsplit(process.url).hostname == "127.0.0.1"
        assert opened.read_text() == f"{process.url}\n"
        assert first_message(process.url, "scenes")["files"][0]["name"] == "fan.fcl"
        process.send_signal(signal.SIGINT)
        printed, said = process.communicate(timeout=PATIENCE)
    assert (process.returncode, printed) == (130, "")
    assert said.splitlines()[-1] == "Interrupted."
    assert list(fan.parent.iterdir()) == [fan]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["papr"], "did you mean paper"),
        (["paper", "absent.fcl"], "absent.fcl: no such file"),
        (["paper", "--data", "absent.csv"], "absent.csv: no such file"),
        (["paper", "--block", "other"], 'no function block "other"'),
        (["paper", "--encoding", "bogus"], 'there is no encoding "bogus"'),
    ],
)
def test_unusable_arguments_are_refused_before_anything_is_served(cli, arguments, message):
    result = cli("view", *arguments, "--no-browser")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_it_listens_on_loopback_and_says_when_a_port_is_in_use(cli):
    with listen(0) as taken:
        address, port = taken.getsockname()
        assert (taken.family, address) == (socket.AF_INET, "127.0.0.1")
        result = cli("view", "paper", "--port", port, "--no-browser")
    assert result.exit_code == 2
    assert f"cannot listen on port {port}: it is in use" in result.stderr


def test_other_hosts_and_origins_are_refused(serve):
    url = serve("paper")
    port = urlsplit(url).port
    assert request(url, Host=f"localhost:{port}", Origin=f"http://localhost:{port}").status == 200
    for path, body in (("/", None), ("/main.js", None), ("/point", "{}"), ("/absent", None)):
        for host in (
            "example.org",
            f"example.org:{port}",
            f"localhost.example.org:{port}",
            "localhost",
        ):
            assert request(url, path, body, Host=host).status == 403
        for origin in (
            "http://example.org",
            "null",
            "http://127.0.0.1:1",
            f"https://127.0.0.1:{port}",
        ):
            assert request(url, path, body, Origin=origin).status == 403
    for path in ("scenes", "run"):
        for headers in ({"Origin": "http://example.org"}, {"Host": f"example.org:{port}"}):
            with pytest.raises(HTTPClientError, match="403"):
                first_message(url, path, **headers)


def test_only_its_own_files_are_served_under_a_strict_policy(serve, fan):
    url = serve(fan)
    page = request(url)
    assert page.getheader("Content-Security-Policy").startswith("default-src 'none'")
    assert "unsafe" not in page.getheader("Content-Security-Policy")
    assert request(url, "/main.js").getheader("Content-Type").startswith("text/javascript")
    for path in (
        "/../server.py",
        "/%2e%2e/server.py",
        "/static/main.js",
        "/fan.fcl",
        f"/{fan}",
        "/%00",
    ):
        assert request(url, path).status == 404


@pytest.mark.parametrize(
    ("topic", "fields", "message"),
    [
        ("point", {"point": [0.5]}, "a finite number for each input"),
        ("point", {"point": [0.5, float("nan")]}, "a finite number for each input"),
        ("point", {"point": [0.5, None]}, "a finite number for each input"),
        ("surface", {"output": 1, "axes": [0]}, "output must be"),
        ("surface", {"output": 0, "axes": [0, 0]}, "two different ones"),
        ("surface", {"output": 0, "axes": [-1]}, "an axis must be"),
        ("block", {"block": "other"}, "no such function block"),
    ],
)
def test_a_wrong_question_gets_a_message(serve, topic, fields, message):
    body = json.dumps({"version": 1, "point": [0.5, 0.5], **fields})
    assert message in json.loads(request(serve("paper"), f"/{topic}", body).text)["failure"]


def test_only_bundled_systems_are_run_and_only_by_rules_that_steer(serve, fan):
    url = serve("paper")
    assert "no system" in first_message(url, "run", {"system": str(fan), "runs": 1})["failure"]
    assert "runs must" in first_message(url, "run", {"system": "valve3", "runs": 31})["failure"]
    answer = first_message(serve(fan), "run", {"system": "valve3", "runs": 1})
    assert "cannot steer" in answer["failure"]
