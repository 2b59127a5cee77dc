"""Following a file, on a clock that the tests turn."""

import os

import pytest

from fuzzyctl.viewer import watching
from fuzzyctl.viewer.saves import ReadOptions, WatchedRules
from tests.language.samples import FAN, PAPER, edited

SLOWER = edited(FAN, "WITH 0.5", "WITH 0.4")


@pytest.fixture
def poll(monkeypatch):
    """Polls for so many seconds, and says whether the state changed."""

    class Clock:
        now = 0.0

        def monotonic(self):
            return self.now

    monkeypatch.setattr(watching, "time", clock := Clock())

    def run(file, seconds=0.2):
        changes = []
        for _ in range(round(seconds / watching.POLL_SECONDS)):
            clock.now += watching.POLL_SECONDS
            changes.append(file.refresh())
        return any(changes)

    return run


def test_an_editor_that_moves_the_file_away_and_writes_anew_causes_no_error(poll, fan):
    file = WatchedRules(str(fan), ReadOptions())
    fan.rename(fan.with_suffix(".fcl~"))
    assert not poll(file)
    fan.touch()
    assert not poll(file)
    fan.write_text(SLOWER)
    assert poll(file)
    assert file.state.good.rules.text == SLOWER
    assert not poll(file, 5)


def test_a_second_save_is_seen_even_if_the_file_s_status_does_not_show_it(poll, fan, monkeypatch):
    file = WatchedRules(str(fan), ReadOptions())
    fan.write_text(SLOWER)
    assert poll(file)
    status = file._watcher._status()
    monkeypatch.setattr(file._watcher, "_status", lambda: status)
    fan.write_text(FAN)
    assert poll(file, 3)
    assert file.state.good.rules.text == FAN


def test_the_previous_save_is_the_last_good_one_that_worked_differently(poll, fan):
    file = WatchedRules(str(fan), ReadOptions())
    for text in (SLOWER, "nonsense", SLOWER + "// a comment\n"):
        fan.write_text(text)
        assert poll(file)
    assert (file.state.previous.rules.text, file.state.diagnostics) == (FAN, ())


def test_a_deleted_file_is_not_replaced_by_the_bundled_one_of_its_name(poll, fan, monkeypatch):
    monkeypatch.chdir(fan.parent)
    mine = fan.rename("paper")
    file = WatchedRules("paper", ReadOptions())
    mine.unlink()
    assert poll(file, 1)
    assert "is gone" in file.state.failure
    mine.write_text(FAN)
    assert poll(file)
    assert (file.state.failure, file.state.good.rules.text) == (None, FAN)


def test_a_save_that_is_no_text_or_lacks_the_block_leaves_the_last_good_one(poll, fan):
    fan.write_text(PAPER + FAN)
    file = WatchedRules(str(fan), ReadOptions(block="greenhouse"))
    for content, cause in (
        (b"PK\x03\x04\0" * 9, "no text file"),
        (PAPER.encode(), "no function block"),
    ):
        fan.write_bytes(content)
        assert poll(file)
        assert cause in file.state.failure
        assert file.state.good.controller.name == "greenhouse"


def test_a_link_is_followed_to_wherever_it_points_now(poll, fan):
    (link := fan.with_name("link.fcl")).symlink_to(fan)
    file = WatchedRules(str(link), ReadOptions())
    (other := fan.with_name("other.fcl")).write_text(SLOWER)
    link.unlink()
    link.symlink_to(other)
    assert poll(file)
    assert file.state.good.rules.text == SLOWER


def test_a_pipe_is_read_once(poll):
    reader, writer = os.pipe()
    os.write(writer, FAN.encode())
    os.close(writer)
    file = WatchedRules(f"/dev/fd/{reader}", ReadOptions())
    assert not poll(file, 5)
    assert file.state.good.rules.text == FAN
    os.close(reader)
