import pytest


@pytest.fixture
def saved(tmp_path):
    """Write text to a file, and give its path."""

    def save(text, name="table.csv"):
        path = tmp_path / name
        path.write_text(text, encoding="utf-8")
        return path

    return save
