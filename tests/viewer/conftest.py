import asyncio
import contextlib
import threading

import pytest

from fuzzyctl.viewer.saves import ReadOptions
from fuzzyctl.viewer.server import Viewer, listen, url_of
from fuzzyctl.viewer.session import Session
from tests.language.samples import FAN


@pytest.fixture
def fan(tmp_path):
    (path := tmp_path / "fan.fcl").write_text(FAN)
    return path


@contextlib.contextmanager
def _serving(session):
    loop, bound = asyncio.new_event_loop(), listen(0)
    task = loop.create_task(Viewer(session).serve(bound))

    def run():
        with asyncio.Runner(loop_factory=lambda: loop) as runner:
            runner.run(asyncio.wait([task]))

    (thread := threading.Thread(target=run)).start()
    try:
        yield url_of(bound)
    finally:
        loop.call_soon_threadsafe(task.cancel)
        thread.join()


@pytest.fixture
def serve():
    """Starts a server in this process, which is far quicker than the command. Gives its URL."""
    with contextlib.ExitStack() as stack:

        def start(*files, data=None, **options):
            session = Session(list(map(str, files)), ReadOptions(**options), data)
            return stack.enter_context(_serving(session))

        yield start
