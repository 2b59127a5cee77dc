"""The executor that `--jobs` and `--scheduler` ask for."""

from contextlib import AbstractContextManager, closing

from fuzzyctl.cores import usable_cores
from fuzzyctl.errors import InputError
from fuzzyctl.execution.inline import Inline
from fuzzyctl.execution.local import Local
from fuzzyctl.execution.tasks import Executor


def open_executor(
    jobs: int | None = None, scheduler: str | None = None, holds_gil: bool = False
) -> AbstractContextManager[Executor]:
    """Tasks that hold the GIL, as plain Python does, gain nothing from threads."""
    if scheduler is not None:
        return closing(_cluster(scheduler))
    count = jobs or usable_cores()
    return closing(_processes(count) if holds_gil else Local(count))


def _processes(count: int) -> Executor:
    from fuzzyctl.execution.processes import Processes  # few commands need its imports

    return Processes(count) if count > 1 else Inline()


def _cluster(address: str) -> Executor:
    try:
        from fuzzyctl.execution.cluster import Cluster
    except ModuleNotFoundError:
        raise InputError('--scheduler needs Dask: install fuzzyctl with its "dask" extra') from None
    return Cluster(address)
