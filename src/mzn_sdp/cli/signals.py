"""Ctrl-C, SIGTERM and a closed terminal."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from typing import Any, Self, TypeVar

from ..result import Stop
from ..run.clock import Clock
from ..run.threads import run_detached

T = TypeVar("T")

#: A run ends within this many seconds of a signal. If it has not, it is stuck, say on a full pipe,
#: and a further signal ends it without a result.
_PATIENCE = 3.0


class Signals:
    """While entered, each of the three raises KeyboardInterrupt, or stops a run's clock."""

    def __init__(self) -> None:
        #: The number of the first signal.
        self.received: int | None = None
        self._since = 0.0
        self._clock: Clock | None = None
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            numbers = [signal.SIGINT, signal.SIGTERM]
            # Under nohup, the run is meant to outlive its terminal.
            if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
                numbers.append(signal.SIGHUP)
            self._previous = {number: signal.signal(number, self._handle) for number in numbers}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    @contextlib.contextmanager
    def stopping(self, clock: Clock) -> Iterator[None]:
        """Inside, a signal only asks the run to end, so that its result is printed and saved."""
        self._clock = clock
        try:
            yield
        finally:
            self._clock = None

    def _handle(self, number: int, frame: object) -> None:
        if self.received is None:
            self.received, self._since = number, time.monotonic()
        if self._clock is None or time.monotonic() - self._since > _PATIENCE:
            raise KeyboardInterrupt
        self._clock.stop(Stop.INTERRUPT)


def interruptible(work: Callable[[], T], clock: Clock, deadline: float = math.inf) -> T:
    """Do `work` in a thread that can be left behind. Raises TimeoutError at `deadline`."""
    future = run_detached(work)
    while True:
        done = wait([future], timeout=0.05).done
        if clock.reason == Stop.INTERRUPT:
            raise KeyboardInterrupt
        if done:
            return future.result()
        if clock.elapsed() > deadline:
            raise TimeoutError
