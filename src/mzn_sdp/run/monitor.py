"""What a run tells its user: notices, statistics, progress, and why it ends without a proof."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..graph.scaling import Scale
from ..graph.weights import at_least, nearest
from ..notices import Notify
from ..result import Number, Progress, Stats, Stop
from .bounds import Bounds
from .clock import Clock


class Monitor:
    """Shared by all threads of a run."""

    def __init__(
        self, clock: Clock, notify: Notify, on_progress: Callable[[Progress], None] | None = None
    ) -> None:
        self.clock = clock
        self.stats = Stats()
        self.notices: list[str] = []
        self.history: list[Progress] = []
        #: Each is a valid account of the whole problem; the last is the one being worked on.
        self.accounts: list[tuple[Bounds, Scale]] = []
        #: Why the run may end unproven although the clock has not stopped it.
        self.limited_by: Stop | None = None
        #: As in a result. The accounts always maximise, so they hold a minimised objective negated.
        self.sense: str | None = None
        #: Tells the user something that is about this installation, and so stays out of the result.
        self.mention = notify
        self._on_progress = on_progress
        self._phase = "start"
        self._lock = threading.RLock()

    def notify(self, message: str) -> None:
        with self._lock:
            if message in self.notices:
                return
            self.notices.append(message)
        self.mention(message)

    def count(self, **amounts: float) -> None:
        """Add to the statistics of these names."""
        with self._lock:
            for name, amount in amounts.items():
                setattr(self.stats, name, getattr(self.stats, name) + amount)

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        began = time.monotonic()
        try:
            yield
        finally:
            self.count(**{name: time.monotonic() - began})

    def adopt(self, bounds: Bounds, scale: Scale) -> None:
        bounds.changed = self.record_progress
        self.accounts.append((bounds, scale))
        self.record_progress()

    def signed(self, number: Number | None) -> Number | None:
        """A value or a bound of the accounts, as the user's objective has it."""
        return 0 - number if number is not None and self.sense == "minimize" else number

    def enter(self, phase: str) -> None:
        self._phase = phase
        self.record_progress()

    def record_progress(self) -> None:
        """Note the current state. Within a phase, the history keeps points 1% of the time apart."""
        with self._lock:
            weights = [s.weight(each.weight) for each, s in self.accounts if not each.unsolved]
            bounds = [s.bound(each.bound) for each, s in self.accounts]
            weight = self.signed(nearest(max(weights)) if weights else None)
            bound = self.signed(at_least(min(bounds)) if bounds else None)
            now = round(self.clock.elapsed(), 4)
            point, recent = Progress(now, self._phase, weight, bound), self.history[-3:]
            if [p.phase for p in recent] == [self._phase] * 3 and (
                recent[2].seconds < recent[1].seconds * 1.01 + 0.005
            ):
                self.history.pop()
            self.history.append(point)
        if self._on_progress:
            self._on_progress(point)

    def fail(self, reason: str) -> None:
        """Record that the solver failed. It is asked nothing more."""
        self.limited_by = Stop.SOLVER_FAILURE
        self.notify(reason)

    @property
    def solver_failed(self) -> bool:
        return self.limited_by is Stop.SOLVER_FAILURE
