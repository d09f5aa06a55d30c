"""A user's progress callback, called on the user's own thread."""

import queue
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import replace
from typing import TypeVar

from ..result import Progress, Stop
from .clock import Clock
from .threads import run_detached

T = TypeVar("T")

#: Seconds without news after which the callback is called anyway, so that it can stop the run.
_HEARTBEAT = 0.2


def watched(work: Callable[..., T], callback: Callable[[Progress], object], clock: Clock) -> T:
    """Run `work(on_progress=...)`. A true answer from `callback` stops it, as Ctrl-C does."""
    points: queue.SimpleQueue[Progress | None] = queue.SimpleQueue()
    future = run_detached(lambda: work(on_progress=points.put))
    future.add_done_callback(lambda _: points.put(None))
    latest = Progress(0.0, "start", None, None)
    while True:
        try:
            try:
                point = points.get(timeout=_HEARTBEAT)
            except queue.Empty:
                point = replace(latest, seconds=round(clock.elapsed(), 4))
            if point is None:
                return future.result()
            latest = point
            if callback(point):
                clock.stop(Stop.INTERRUPT)
        except KeyboardInterrupt:
            clock.stop(Stop.INTERRUPT)
            if future.done():
                return future.result()
        except BaseException:  # The run must not outlive the call.
            clock.stop(Stop.INTERRUPT)
            wait([future])
            raise
