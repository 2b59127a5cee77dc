import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]


def test_a_wheel_carries_all_that_the_package_reads(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path)
    for folder in ("rules", "systems", "studies"):
        for path in (ROOT / folder).rglob("*"):
            assert (tmp_path / "fuzzyctl" / "data" / path.relative_to(ROOT)).exists()
    assert (tmp_path / "fuzzyctl" / "report" / "pages" / "page.css").exists()
    for path in (ROOT / "fuzzyctl" / "viewer" / "static").iterdir():
        assert (tmp_path / path.relative_to(ROOT)).exists()

    program = """import fuzzyctl, fuzzyctl.bundled as bundled
print(len(fuzzyctl.load_system("paper40").units), fuzzyctl.load_rules("paper").name)
print(bundled.RULES.folder)"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines() == ["40 paper", str(tmp_path / "fuzzyctl" / "data" / "rules")]
