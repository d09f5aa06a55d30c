"""What all steps of one run share: options, clock, back end, statistics and progress."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..clock import Clock
from ..cp.job import Job, Outcome, Solution
from ..notices import Notify
from ..options import Options
from ..result import Progress, Stats, Stop
from ..scaling import Scale
from ..weights import at_least, nearest
from .ledger import Ledger, Part
from .start import Start

if TYPE_CHECKING:
    from ..cp.backend import Backend


class Run:
    """Without a `backend`, a run ends where it would first call MiniZinc."""

    def __init__(
        self,
        options: Options,
        clock: Clock,
        notify: Notify,
        on_progress: Callable[[Progress], None] | None = None,
        start: Start | None = None,
    ) -> None:
        self.options, self.clock = options, clock
        self.backend: Backend | None = None
        self.start = start
        self.stats = Stats()
        self.notices: list[str] = []
        self.history: list[Progress] = []
        #: Each is a valid account of the whole problem; the last is the one being worked on.
        self.ledgers: list[tuple[Ledger, Scale]] = []
        #: Why the run may end unproven although the clock has not stopped it.
        self.limited_by: Stop | None = None
        self._notify, self._on_progress = notify, on_progress
        self._phase = "start"
        self._lock = threading.RLock()

    @property
    def plain(self) -> bool:
        """Whether there are no side constraints."""
        return not (self.backend.custom if self.backend else self.options.model)

    def notify(self, message: str) -> None:
        with self._lock:
            if message in self.notices:
                return
            self.notices.append(message)
        self._notify(message)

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

    def adopt(self, ledger: Ledger, scale: Scale) -> None:
        ledger.changed = self.report
        self.ledgers.append((ledger, scale))
        self.report()

    def enter(self, phase: str) -> None:
        self._phase = phase
        self.report()

    def report(self) -> None:
        """Note the current state. Within a phase, the history keeps points 1% of the time apart."""
        with self._lock:
            weights = [s.weight(each.weight) for each, s in self.ledgers if not each.unsolved]
            bounds = [s.bound(each.bound) for each, s in self.ledgers]
            weight = nearest(max(weights)) if weights else None
            bound = at_least(min(bounds)) if bounds else None
            now = round(self.clock.elapsed(), 4)
            point, recent = Progress(now, self._phase, weight, bound), self.history[-3:]
            if [p.phase for p in recent] == [self._phase] * 3 and (
                recent[2].seconds < recent[1].seconds * 1.01 + 0.005
            ):
                self.history.pop()
            self.history.append(point)
        if self._on_progress:
            self._on_progress(point)

    def ask(
        self,
        part: Part,
        job: Job,
        seconds: float | None = None,
        threads: int = 1,
        cancel: threading.Event | None = None,
    ) -> Outcome:
        """Run a job on MiniZinc, and offer what it finds to `part`."""
        assert self.backend is not None

        def offer(solution: Solution) -> None:
            part.offer(*solution)

        self.count(minizinc_runs=1)  # Counted first: the run may end while MiniZinc is at work.
        with self.timing("subproblem_time"):
            outcome = self.backend.run(
                job, seconds=seconds, threads=threads, on_solution=offer, cancel=cancel
            )
        if outcome.best is not None:
            offer(outcome.best)
        self.count(
            minizinc_runs=outcome.runs - 1,
            nodes=outcome.nodes,
            backtracks=outcome.backtracks,
            flatten_time=outcome.flatten_time,
            solve_time=outcome.solve_time,
        )
        if outcome.failure and not self.clock.stopped:
            self.fail(outcome.failure)
        return outcome

    def fail(self, reason: str) -> None:
        """Record that the solver failed. It is asked nothing more."""
        self.limited_by = Stop.SOLVER_FAILURE
        self.notify(reason)

    @property
    def solver_failed(self) -> bool:
        return self.limited_by is Stop.SOLVER_FAILURE
