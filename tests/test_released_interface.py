from pathlib import Path

from tests.interface import facts

RELEASES = sorted((Path(__file__).parent / "released").glob("*.txt"))


def test_all_that_a_release_offered_is_still_there():
    promised = {fact for release in RELEASES for fact in release.read_text("utf-8").splitlines()}
    assert "command solve --preset: accepts paper" in promised
    assert sorted(promised - set(facts())) == []
