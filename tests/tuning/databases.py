"""Database servers for tests. Each yields its URL, and listens only on a socket in its folder."""

import getpass
import os
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest


def mariadb():
    server = _program("mariadbd", ["/usr/sbin"])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "data", "studies").mkdir(parents=True)
        socket = Path(folder, "socket")
        command = [server, "--no-defaults", "--skip-networking", "--skip-grant-tables"]
        command += [f"--datadir={folder}/data", f"--socket={socket}", f"--user={getpass.getuser()}"]
        with _serving([*command, "--innodb-flush-log-at-trx-commit=0"], socket.exists):
            yield f"mysql+pymysql://root@/studies?unix_socket={socket}"


def postgresql():
    programs = Path(_program("initdb", Path("/usr/lib/postgresql").glob("*/bin"))).resolve().parent
    user = "nobody" if os.getuid() == 0 else None  # it refuses to run as root
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        data, how = Path(folder, "data"), {"user": user, "cwd": folder}
        create = [programs / "initdb", data, "--username=me", "--auth=trust", "--encoding=UTF8"]
        subprocess.run([*create, "--no-locale", "--no-sync"], check=True, **how)
        command = [programs / "postgres", "-D", data, "-k", folder, "-h", "", "-F"]
        ask = [programs / "pg_isready", "--quiet", "--host", folder, "--username=me"]
        with _serving(command, lambda: subprocess.call(ask) == 0, signal.SIGQUIT, **how):
            yield f"postgresql+psycopg://me@/postgres?host={folder}"


def _program(name, folders):
    path = os.pathsep.join([os.environ["PATH"], *map(str, folders)])
    return shutil.which(name, path=path) or pytest.skip(f"{name} is not installed")


@contextmanager
def _serving(command, is_ready, stop=signal.SIGKILL, **how):
    with subprocess.Popen(command, **how) as process:
        try:
            deadline = time.monotonic() + 60
            while not is_ready():
                assert process.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.05)
            yield
        finally:
            process.send_signal(stop)
