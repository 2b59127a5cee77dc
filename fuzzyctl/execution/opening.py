"""The executor that `--jobs` and `--scheduler` ask for."""

from contextlib import AbstractContextManager, closing

from fuzzyctl.errors import InputError
from fuzzyctl.execution.tasks import Executor
from fuzzyctl.execution.threads import Threads, thread_count


def open_executor(
    jobs: int | None = None, scheduler: str | None = None
) -> AbstractContextManager[Executor]:
    return closing(Threads(thread_count(jobs)) if scheduler is None else _cluster(scheduler))


def _cluster(address: str) -> Executor:
    try:
        from fuzzyctl.execution.cluster import Cluster
    except ModuleNotFoundError:
        raise InputError('--scheduler needs Dask: install fuzzyctl with its "dask" extra') from None
    return Cluster(address)
