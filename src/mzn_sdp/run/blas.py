"""BLAS's threads. They wait for each other by spinning, so on a busy core they slow all down."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

#: The cores are watched for this many seconds, and are idle below this percentage.
_WATCH, _IDLE = 0.1, 50

_blas_lock = threading.Lock()
_blas_limits: list[ExitStack] = []
_started_with_one = threading.Event()


def start_with_one_thread() -> None:
    """It spares the start of threads and the later limits, but only works before NumPy loads."""
    if "numpy" not in sys.modules and os.environ.setdefault("OPENBLAS_NUM_THREADS", "1") == "1":
        _started_with_one.set()


@contextmanager
def blas_threads(count: int) -> Iterator[None]:
    """Limit BLAS's threads. The limit is the process's, so the last run to end lifts it."""
    if count == 1 and _started_with_one.is_set():
        yield
        return
    from threadpoolctl import threadpool_limits

    from ..jit.symbols import lapack

    lapack("dpotrf")  # SciPy has a BLAS of its own, which must be loaded first.
    with _blas_lock:
        # Only as a context does a limit give up its thread's sole right to set limits.
        _blas_limits.append(ExitStack())
        _blas_limits[-1].enter_context(threadpool_limits(count, "blas"))
    try:
        yield
    finally:
        with _blas_lock:
            _blas_limits.pop().close()


def idle_cores() -> int:
    """Of those that this process may use, and at least one."""
    import psutil

    loads = psutil.cpu_percent(_WATCH, percpu=True)
    ours = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(len(loads))
    return max(1, sum(load < _IDLE for core, load in enumerate(loads) if core in ours))
