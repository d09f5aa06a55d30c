"""Runs work in a thread of its own, so that a run ends on time whatever the work does."""

import concurrent.futures.thread  # noqa: F401  (See _before_fork.)
import ctypes
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait

from ..result import Stop
from .clock import Clock
from .threads import run_detached

#: Seconds that the work gets to end by itself once the clock has stopped.
_GRACE = 0.6

#: The work that was given up on and still runs.
_left_behind: set[Future[None]] = set()


def supervise(work: Callable[[], None], clock: Clock) -> bool:
    """Wait for `work`, and raise its error. False if it was given up on after the clock stopped.

    LAPACK, SCS and Numba's compiler cannot be interrupted. The thread then ends when they return.
    """
    restore_ctrl_c = _sigint_restorer()
    future = run_detached(work)
    give_up = None
    while not future.done() and (give_up is None or time.monotonic() < give_up):
        try:
            wait([future], timeout=0.02)
            restore_ctrl_c()
            if give_up is None and clock.stopped:
                give_up = time.monotonic() + _GRACE
        except KeyboardInterrupt:
            clock.stop(Stop.INTERRUPT)
    if not future.done():
        _left_behind.add(future)
        future.add_done_callback(_left_behind.discard)
        return False
    future.result()
    return True


def _before_fork() -> None:
    """Wait for the work that was left behind, which ends at its next look at the clock.

    A child would inherit its half-imported modules and the compiler's lock, with no thread to
    finish them. Python runs such hooks last to first, so those of logging and concurrent.futures,
    which take locks that the work may need, are registered before this one.
    """
    wait(_left_behind.copy())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork)


def _sigint_restorer() -> Callable[[], None]:
    """Make a function that takes SIGINT back if SCS has put a handler of its own in place since.

    SCS forgets a Ctrl-C that comes while it factorises, and looks for a later one only every 25
    iterations, which is many seconds on a big graph.
    """
    if threading.current_thread() is not threading.main_thread():
        return lambda: None  # The main thread may change the handler as it likes.
    handler, number = ctypes.c_void_p, ctypes.c_int
    current = ctypes.PYFUNCTYPE(handler, number)(("PyOS_getsig", ctypes.pythonapi))
    install = ctypes.PYFUNCTYPE(handler, number, handler)(("PyOS_setsig", ctypes.pythonapi))
    ours = current(signal.SIGINT)

    def restore() -> None:
        if current(signal.SIGINT) != ours:
            install(signal.SIGINT, ours)

    return restore
