"""What a run tells its user: notices, statistics, progress, and why it ends without a proof."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..graph.scaling import Scale
from ..graph.weights import at_least, nearest
from ..notices import Notify
from ..result import Effort, Number, Progress, Stats, Stop
from .bounds import Bounds, Component
from .clock import Clock

#: A search that has not said how far it is for this many seconds has dropped out of the race.
_STALE = 1.0
#: The least seconds between two sums over the components, for each of them.
_PER_COMPONENT = 1e-4


class _AtWork(threading.local):
    """The technique that a thread is at work for."""

    technique, inclusive, since = "", False, 0.0


class Monitor:
    """Shared by all threads of a run."""

    def __init__(
        self, clock: Clock, notify: Notify, on_progress: Callable[[Progress], None] | None = None
    ) -> None:
        self.clock = clock
        self.stats = Stats()
        self.notices: list[str] = []
        self.history: list[Progress] = []
        #: Each holds for the whole problem. The last is the one being worked on.
        self.tracked: list[tuple[Bounds, Scale]] = []
        #: Why the run may end unproven although the clock has not stopped it.
        self.limited_by: Stop | None = None
        #: Whether a second route has contradicted the search.
        self.refuted = False
        #: As in a result. The search always maximises, so it holds a minimised objective negated.
        self.sense: str | None = None
        #: Tells the user something that is about this installation, and so stays out of the result.
        self.mention = notify
        self._on_progress = on_progress
        self._phase = "start"
        self.efforts: dict[str, Effort] = {}
        self._at_work = _AtWork()
        #: For each search on a component: the seconds left, the work done and left, and since when.
        self._forecasts: dict[Component, dict[str, tuple[float, int, float, float]]] = {}
        self._next_forecast = 0.0
        self._lock = threading.RLock()

    def notify(self, message: str) -> None:
        """Tell the user once. What is said of a technique's own relaxation is not passed on."""
        with self._lock:
            if message in self.notices or self._at_work.inclusive:
                return
            self.notices.append(message)
        self.mention(message)

    def count(self, **amounts: float) -> None:
        """Add to the statistics of these names."""
        with self._lock:
            for name, amount in amounts.items():
                setattr(self.stats, name, getattr(self.stats, name) + amount)

    @contextmanager
    def timing(self, name: str, less: str | None = None) -> Iterator[None]:
        """Add the time of a block to a statistic, `less` what it has added to another."""

        def now() -> float:
            return time.monotonic() - (getattr(self.stats, less) if less else 0.0)

        began = now()
        try:
            yield
        finally:
            self.count(**{name: max(now() - began, 0.0)})

    @property
    def current_technique(self) -> str:
        return self._at_work.technique

    @contextmanager
    def effort(self, technique: str, inclusive: bool = False) -> Iterator[None]:
        """Credit this thread's time and gains within the block to a technique.

        Those of the techniques that it calls are their own, unless it is `inclusive`.
        """
        at_work, outer = self._at_work, self._at_work.technique
        if at_work.inclusive or not technique:
            yield
            return
        self._switch(technique, inclusive)
        try:
            yield
        finally:
            self._switch(outer, False)

    def _switch(self, technique: str, inclusive: bool) -> None:
        at_work, now = self._at_work, time.monotonic()
        with self._lock:
            if at_work.technique:
                self.efforts[at_work.technique].seconds += now - at_work.since
            if technique and technique not in self.efforts:
                self.efforts[technique] = Effort(technique)
        at_work.technique, at_work.inclusive, at_work.since = technique, inclusive, now

    @property
    def closed(self) -> bool:
        """Whether the problem that is being worked on has been solved."""
        return bool(self.tracked) and self.tracked[-1][0].closed

    def track(self, bounds: Bounds, scale: Scale) -> None:
        """From now on, these bounds on the whole problem count in the progress and the result."""
        bounds.changed = self.record_progress
        self.tracked.append((bounds, scale))
        self.record_progress()

    def is_own(self, component: Component) -> bool:
        """Whether it is part of the run's problem, and not of one that only serves that."""
        return bool(self.tracked) and component.whole is self.tracked[-1][0]

    def signed(self, number: Number | None) -> Number | None:
        """A value or a bound of the search, as the user's objective has it."""
        return 0 - number if number is not None and self.sense == "minimize" else number

    def enter(self, phase: str) -> None:
        self._phase = phase
        self.record_progress()

    def forecast(
        self, component: Component, search: str, done: int, left: float, seconds: float
    ) -> None:
        """Record how far a search is. The components share the time; each ends with its fastest."""
        if not self.is_own(component):
            return
        with self._lock:
            searches, now = self._forecasts.setdefault(component, {}), self.clock.elapsed()
            searches[search] = seconds, done, left, now
            for name in [name for name, each in searches.items() if each[3] < now - _STALE]:
                del searches[name]
            if now < self._next_forecast:
                return
            self._next_forecast = now + _PER_COMPONENT * len(self._forecasts)
            fastest = {each: min(searches.values()) for each, searches in self._forecasts.items()}
            still = [forecast for each, forecast in fastest.items() if not each.closed]
            done, left = sum(f[1] for f in fastest.values()), sum(f[2] for f in still)
            if still:
                self.stats.proof_done = float(f"{min(done / (done + left), 0.99):.2g}")
                self.stats.seconds_left = float(f"{max(f[0] for f in still):.2g}")
        self.record_progress()

    def record_progress(self) -> None:
        """Record the state. Within a phase, the history keeps points 1% of the time apart."""
        with self._lock:
            weights = [s.weight(each.weight) for each, s in self.tracked if not each.unsolved]
            bounds = [s.bound(each.bound) for each, s in self.tracked]
            weight = self.signed(nearest(max(weights)) if weights else None)
            bound = self.signed(at_least(min(bounds)) if bounds else None)
            now = round(self.clock.elapsed(), 4)
            forecast = self.stats.proof_done, self.stats.seconds_left
            point, recent = Progress(now, self._phase, weight, bound, *forecast), self.history[-3:]
            if recent and self.current_technique:
                self.efforts[self.current_technique].credit(recent[-1], point)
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
