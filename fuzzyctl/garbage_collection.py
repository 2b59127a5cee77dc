"""The garbage collector's settings in the processes that are ours: the command and its children."""

import atexit
import gc


def collect_rarely() -> None:
    """numba and Optuna make a great many lasting objects.

    The collector would search them again and again while they are imported, and once more at exit.
    """
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
