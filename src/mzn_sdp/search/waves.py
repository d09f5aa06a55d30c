"""Limited discrepancy search: the subproblems of a partition, and their runs on MiniZinc.

Wave k holds the sets that leave out exactly k of the suggested vertices, so the waves from 0 to
the number of suggested vertices hold each set once.
"""

import itertools
import math
import threading
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..cp.job import Job, Subproblem, Wave
from ..graph import Ints
from ..instance import Instance
from ..sdp.certificate import certified_bound
from ..sdp.relaxation import Request, relax, why_too_big
from .ledger import Part
from .root import ranking
from .run import Run

_BATCH = 1000


def subproblems(instance: Instance, suggested: Ints, discrepancy: int) -> Iterator[Subproblem]:
    """One subproblem for each way to leave out `discrepancy` of the suggested vertices."""
    blocked = np.bincount(
        instance.indices[np.isin(instance.tails, suggested)], minlength=instance.n
    )
    blocked[suggested] = instance.n
    for places in itertools.combinations(range(len(suggested)), discrepancy):
        still = blocked.copy()
        for place in places:
            still[instance.neighbours(suggested[place])] -= 1
        taken, free = np.delete(suggested, np.array(places, int)), np.flatnonzero(still == 0)
        cap = instance.weight_of(taken) + int(np.maximum(instance.weight[free], 0).sum())
        yield Subproblem(taken, free, cap)


def cut_bound(instance: Instance, suggested: Ints, discrepancy: int, request: Request) -> float:
    """A bound on one wave, from the SDP with its discrepancy cut.

    Each set of the wave holds `count` suggested vertices. So adding any price to their weights,
    and taking price * count off again, leaves its weight as it was; the cut's dual is the best one.
    """
    from ..sdp.conic import solve_lifted

    count, weight = len(suggested) - discrepancy, instance.weight.astype(float)
    found, price = solve_lifted(weight, instance.edges, request, (suggested, count))
    weight[suggested] += price
    bound = certified_bound(np.maximum(weight, 0), instance.edges, found.multipliers)
    return bound - price * count + 1e-12 * (abs(price) * count + abs(bound))


def resolved_cap(run: Run, instance: Instance, subproblem: Subproblem) -> int:
    """The subproblem's bound from an SDP of its own."""
    free = instance.induced(subproblem.free)
    if why_too_big(free.n, run.options.engine, run.clock.remaining()):
        return subproblem.cap
    found = relax(free.weight.astype(float), free.edges, run.options, Request(run.clock, 1e-3))
    run.count(sdp_solves=1, sdp_time=found.seconds)
    return min(subproblem.cap, instance.weight_of(subproblem.taken) + math.floor(found.bound))


@dataclass
class Waves:
    """Runs waves around `suggested`. A method tells whether it searched all it was given."""

    run: Run
    part: Part
    suggested: Ints
    seconds: float = math.inf
    threads: int = 1
    cancel: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        self._deadline = time.monotonic() + self.seconds
        self._order = ranking(self.part)

    def search(self, lowest: int, highest: int, together: bool = False) -> bool:
        """The waves `lowest` to `highest`: `together` in one call where the options allow it."""
        options, size = self.run.options, len(self.suggested)
        highest = min(highest, size)
        everything = lowest == 0 and highest == size
        if lowest == 0 and self._first_wave_is_settled():
            lowest = 1
        singly = options.cuts or options.resolve or options.granularity == "subproblem"
        if together and not singly and lowest <= highest:
            searched = self._whole(lowest, highest, self.part.bound)
        else:
            searched = all(self._wave(k) for k in range(lowest, highest + 1))
        if searched and everything:
            self.part.tighten(self.part.weight)
        return searched

    def _first_wave_is_settled(self) -> bool:
        """Without side constraints, it holds no gain if the suggested set cannot be extended."""
        (only,) = subproblems(self.part.instance, self.suggested, 0)
        return self.run.plain and only.cap <= self.part.weight

    def _left(self) -> float:
        if self.part.closed or self.cancel.is_set() or self.run.solver_failed:
            return 0.0
        return min(self._deadline - time.monotonic(), self.run.clock.remaining())

    def _wave(self, discrepancy: int) -> bool:
        run, part, cap = self.run, self.part, self.part.bound
        if self._left() <= 0:
            return False
        n = part.instance.n
        if run.options.cuts and n and not why_too_big(n, "scs", self._left()):
            request = Request(run.clock, 1e-3, seconds=self._left())
            with run.timing("sdp_time"):
                bound = cut_bound(part.instance, self.suggested, discrepancy, request)
            run.count(sdp_solves=1)
            cap = math.floor(bound) if bound < cap else cap
            if cap <= part.weight:
                run.count(refuted_by_bound=math.comb(len(self.suggested), discrepancy))
                return True
        if run.options.granularity == "wave" and not run.options.resolve:
            return self._whole(discrepancy, discrepancy, cap)
        return self._one_by_one(subproblems(part.instance, self.suggested, discrepancy), cap)

    def _whole(self, lowest: int, highest: int, cap: int) -> bool:
        size = len(self.suggested)
        count = sum(math.comb(size, k) for k in range(lowest, highest + 1))
        return self._ask(count, cap, wave=Wave(self.suggested, lowest, highest))

    def _one_by_one(self, wave: Iterable[Subproblem], cap: int) -> bool:
        run, part = self.run, self.part
        size = _BATCH if run.options.granularity == "wave" else 1
        batch: list[Subproblem] = []
        for subproblem in wave:
            if self._left() <= 0:
                return False
            if run.options.resolve and subproblem.cap > part.weight:
                subproblem = subproblem._replace(cap=resolved_cap(run, part.instance, subproblem))
            if subproblem.cap <= part.weight:
                run.count(refuted_by_bound=1)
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
        part, left = self.part, self._left()
        if left <= 0:
            return False
        job = Job(part.instance, self._order, part.weight + 1, cap, wave, tuple(batch))
        self.run.count(sent_to_minizinc=count)
        seconds = left if left < math.inf else None
        return self.run.ask(part, job, seconds, self.threads, self.cancel).complete
