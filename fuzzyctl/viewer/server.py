"""The local server: the page's files, its questions, and the news that a file was saved."""

import asyncio
import contextlib
import errno
import logging
import socket
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, HTTPError
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from fuzzyctl.errors import InputError
from fuzzyctl.files import cause_of
from fuzzyctl.report.json_output import to_json
from fuzzyctl.viewer.description import describe
from fuzzyctl.viewer.guard import ADDRESS, Guarded
from fuzzyctl.viewer.points import point_answer
from fuzzyctl.viewer.questions import Question
from fuzzyctl.viewer.session import Session
from fuzzyctl.viewer.surfaces import surface_answer
from fuzzyctl.viewer.watching import POLL_SECONDS

_STATIC = Path(__file__).parent / "static"
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_LARGEST_REQUEST = 1_000_000  # bytes
_PROGRESS_STEPS = 100


def listen(port: int) -> socket.socket:
    """Port 0 is any that is free."""
    try:
        (bound,) = bind_sockets(port, ADDRESS, socket.AF_INET)
    except OSError as error:
        cause = "it is in use" if error.errno == errno.EADDRINUSE else cause_of(error)
        advice = "give another --port, or none to take a free one"
        raise InputError(f"cannot listen on port {port}: {cause}; {advice}") from None
    return bound


def url_of(bound: socket.socket) -> str:
    _, port = bound.getsockname()
    return f"http://{ADDRESS}:{port}/"


class Viewer:
    """The event loop only passes messages. Reading and computing are done in threads."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.pages: set[_Scenes] = set()
        self.message = ""  # the latest scene's description
        # One at a time, so that runs that wait for the compiler cannot take up every thread.
        self.run_queue = ThreadPoolExecutor(1)
        self._version = 0

    async def serve(self, bound: socket.socket) -> None:
        """Until it is cancelled."""
        _, port = bound.getsockname()
        routes: list[Any] = [
            ("/scenes", _Scenes),
            ("/run", _Run),
            ("/(point|surface|block)", _Answers),
            ("/(.*)", _Files),
        ]
        application = Application(
            routes,
            viewer=self,
            port=port,
            default_handler_class=_Files,
            log_function=lambda handler: None,
            websocket_max_message_size=_LARGEST_REQUEST,
        )
        server = HTTPServer(application, max_body_size=_LARGEST_REQUEST)
        server.add_socket(bound)
        try:
            while True:
                if message := await asyncio.to_thread(_answered, self._news):
                    self.message = message
                    for page in self.pages:
                        page.send(message)
                await asyncio.sleep(POLL_SECONDS)
        finally:
            server.stop()
            self.run_queue.shutdown(wait=False, cancel_futures=True)

    def _news(self) -> dict[str, Any] | None:
        self.session.refresh()
        if (scene := self.session.scene).version == self._version:
            return None
        self._version = scene.version
        return describe(scene)


def _answered(work: Callable[[], dict[str, Any] | None]) -> str | None:
    """A failure becomes a message on the page, and the next save gets a new try."""
    try:
        answer = work()
    except InputError as error:
        answer = {"failure": str(error)}
    except Exception as error:
        logging.getLogger("fuzzyctl").error("The viewer failed: %r", error)
        answer = {"failure": f"The viewer failed: {error!r}"}
    return None if answer is None else to_json(answer)


class _Handler(Guarded):
    @property
    def viewer(self) -> Viewer:
        viewer: Viewer = self.settings["viewer"]
        return viewer


class _Files(_Handler):
    def get(self, name: str = "") -> None:
        """A name is looked up among the files, and never becomes a path."""
        files = {path.name: path for path in _STATIC.iterdir() if path.suffix in _TYPES}
        if (path := files.get(name or "index.html")) is None:
            raise HTTPError(404)
        self.set_header("Content-Type", f"{_TYPES[path.suffix]}; charset=utf-8")
        self.write(path.read_bytes())


class _Answers(_Handler):
    async def post(self, topic: str) -> None:
        answer = await asyncio.to_thread(_answered, lambda: self._answer(topic))
        self.set_header("Content-Type", "application/json")
        self.write(answer or "")

    def _answer(self, topic: str) -> dict[str, Any]:
        question, session = Question(self.request.body), self.viewer.session
        if topic == "block":
            session.choose_block(question.block())
            return {}
        if not question.is_about(scene := session.scene):
            return {"isStale": True}  # the page will ask again when the new scene reaches it
        point = question.point(scene)
        if topic == "point":
            return point_answer(scene, point)
        return surface_answer(scene, point, question.output(scene), question.axes(scene))


class _Socket(_Handler, WebSocketHandler):
    def send(self, message: str) -> None:
        with contextlib.suppress(WebSocketClosedError):
            # A page that closes meanwhile is no fault, so the result is only taken note of.
            self.write_message(message).add_done_callback(lambda f: f.cancelled() or f.exception())

    def on_message(self, message: str | bytes) -> None:
        pass


class _Scenes(_Socket):
    """Sends the scene, and each later one."""

    def open(self, *args: str, **kwargs: str) -> None:
        self.set_nodelay(True)
        self.viewer.pages.add(self)
        if self.viewer.message:
            self.send(self.viewer.message)

    def on_close(self) -> None:
        self.viewer.pages.discard(self)


class _Run(_Socket):
    """Takes one request, and sends progress and then the result. Closing it stops the search."""

    def initialize(self) -> None:
        self._stop, self._step = threading.Event(), -1
        self._task: asyncio.Task[None] | None = None

    def on_message(self, message: str | bytes) -> None:
        self._task = self._task or asyncio.create_task(self._run(message))

    def on_close(self) -> None:
        self._stop.set()

    async def _run(self, message: str | bytes) -> None:
        loop, scene = asyncio.get_running_loop(), self.viewer.session.scene

        def progress(share: float) -> None:
            if (step := int(share * _PROGRESS_STEPS)) != self._step and not self._stop.is_set():
                self._step = step
                loop.call_soon_threadsafe(self.send, to_json({"progress": share}))

        def work() -> dict[str, Any] | None:
            from fuzzyctl.viewer.runs import run_answer  # the solver is slow to import

            return run_answer(scene, Question(message).run(scene), self._stop, progress)

        try:
            if answer := await loop.run_in_executor(self.viewer.run_queue, _answered, work):
                self.send(answer)
        finally:
            self._stop.set()
