"""Limited discrepancy search: the subproblems of a partition, and their runs on MiniZinc.

Wave k holds the sets that leave out exactly k of the suggested vertices, so the waves from 0 to
the number of suggested vertices hold each set once.
"""

import math
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..cp.dispatcher import Dispatcher
from ..cp.job import Job, Subproblem, Wave
from ..graph.arrays import Ints
from ..heuristics.rounding import ranking
from ..options import Options
from ..run.bounds import Component
from ..sdp.engines import why_too_big
from ..sdp.relaxation import Request
from .cuts import cut_bound, resolved_cap
from .partition import subproblems

#: Subproblems in one call: more save launches, fewer let a better set raise the floor sooner.
_BATCH = 1000


@dataclass
class Waves:
    """Runs waves around `suggested`. A method tells whether it searched all it was given."""

    solver: Dispatcher
    options: Options
    component: Component
    suggested: Ints
    seconds: float = math.inf
    threads: int = 1
    cancel: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        self._deadline = time.monotonic() + self.seconds
        self._monitor = self.solver.monitor
        self._order = ranking(self.component)

    def search(self, lowest: int, highest: int, together: bool = False) -> bool:
        """The waves `lowest` to `highest`: `together` in one call where the options allow it."""
        options, size = self.options, len(self.suggested)
        highest = min(highest, size)
        everything = lowest == 0 and highest == size
        if lowest == 0 and self._first_wave_is_settled():
            lowest = 1
        singly = options.cuts or options.resolve or options.granularity == "subproblem"
        if together and not singly and lowest <= highest:
            searched = self._whole(lowest, highest, self.component.bound)
        else:
            searched = all(self._wave(k) for k in range(lowest, highest + 1))
        if searched and everything:
            self.component.tighten(self.component.weight)
        return searched

    def _first_wave_is_settled(self) -> bool:
        """Without side constraints, it holds no gain if the suggested set cannot be extended."""
        (only,) = subproblems(self.component.instance, self.suggested, 0)
        return not self.solver.backend.custom and only.cap <= self.component.weight

    def _left(self) -> float:
        if self.component.closed or self.cancel.is_set() or self._monitor.solver_failed:
            return 0.0
        return min(self._deadline - time.monotonic(), self._monitor.clock.remaining())

    def _wave(self, discrepancy: int) -> bool:
        monitor, component, cap = self._monitor, self.component, self.component.bound
        if self._left() <= 0:
            return False
        n = component.instance.n
        if self.options.cuts and not why_too_big(n, "scs", self._left()):
            request = Request(monitor.clock, 1e-3, seconds=self._left())
            with monitor.timing("sdp_time"):
                bound = cut_bound(component.instance, self.suggested, discrepancy, request)
            monitor.count(sdp_solves=1)
            cap = math.floor(bound) if bound < cap else cap
            if cap <= component.weight:
                monitor.count(refuted_by_bound=math.comb(len(self.suggested), discrepancy))
                return True
        if self.options.granularity == "wave" and not self.options.resolve:
            return self._whole(discrepancy, discrepancy, cap)
        return self._one_by_one(subproblems(component.instance, self.suggested, discrepancy), cap)

    def _whole(self, lowest: int, highest: int, cap: int) -> bool:
        size = len(self.suggested)
        count = sum(math.comb(size, k) for k in range(lowest, highest + 1))
        return self._ask(count, cap, wave=Wave(self.suggested, lowest, highest))

    def _one_by_one(self, wave: Iterable[Subproblem], cap: int) -> bool:
        monitor, component = self._monitor, self.component
        size = _BATCH if self.options.granularity == "wave" else 1
        batch: list[Subproblem] = []
        for subproblem in wave:
            if self._left() <= 0:
                return False
            if self.options.resolve and subproblem.cap > component.weight:
                subproblem = subproblem._replace(
                    cap=resolved_cap(component.instance, subproblem, self.options, monitor)
                )
            if subproblem.cap <= component.weight:
                monitor.count(refuted_by_bound=1)
                continue
            batch.append(subproblem)
            if len(batch) == size:
                if not self._ask(size, cap, batch=batch):
                    return False
                batch = []
        return not batch or self._ask(len(batch), cap, batch=batch)

    def _ask(
        self, count: int, cap: int, wave: Wave | None = None, batch: Iterable[Subproblem] = ()
    ) -> bool:
        component, left = self.component, self._left()
        if left <= 0:
            return False
        job = Job(component.instance, self._order, component.weight + 1, cap, wave, tuple(batch))
        self._monitor.count(sent_to_minizinc=count)
        seconds = left if left < math.inf else None
        return self.solver.ask(component, job, seconds, self.threads, self.cancel).complete
