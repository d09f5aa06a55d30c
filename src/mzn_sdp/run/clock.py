"""The time limit and the stop signal of one run."""

import math
import threading
import time

from ..result import Stop


class Stopped(Exception):
    """The time for a piece of work ran out, or it was cancelled."""


class Clock:
    """Shared by all threads of a run. Long loops look at `stopped`."""

    def __init__(self, limit: float | None = None) -> None:
        self.start = time.monotonic()
        self.limit = math.inf if limit is None else limit
        self.reason: Stop | None = None

    def elapsed(self) -> float:
        return time.monotonic() - self.start

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and 0 once stopped."""
        return 0.0 if self.stopped else self.limit - self.elapsed()

    def stop(self, reason: Stop) -> None:
        """Ask the run to end. Safe in a signal handler. The first reason is kept."""
        self.reason = self.reason or reason

    @property
    def stopped(self) -> bool:
        if self.reason is None and self.elapsed() >= self.limit:
            self.stop(Stop.TIME_LIMIT)
        return self.reason is not None


class Subclock(Clock):
    """The clock of some work that serves a run, and is of no more use once `over` is set."""

    def __init__(self, clock: Clock, over: threading.Event) -> None:
        super().__init__(clock.limit)
        self.start, self._clock, self._over = clock.start, clock, over

    @property
    def stopped(self) -> bool:
        return self._over.is_set() or self._clock.stopped
