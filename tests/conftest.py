import os

import pytest
from click.testing import CliRunner
from hypothesis import settings

from fuzzyctl.cli.main import main

# No deadline, since the first example may have to compile a kernel.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def _forbid_skipping(report):
    if report.skipped and os.environ.get("FUZZYCTL_TESTS_MAY_NOT_SKIP"):
        report.outcome, report.longrepr = "failed", f"may not skip here: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _forbid_skipping((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _forbid_skipping((yield))


@pytest.fixture
def cli():
    """Run the command in this process; the result has exit_code, stdout and stderr."""

    def run(*arguments):
        return CliRunner().invoke(main, [str(word) for word in arguments], catch_exceptions=False)

    return run
