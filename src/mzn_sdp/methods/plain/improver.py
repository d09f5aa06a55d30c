"""Local search on one component: three kinds take turns, and the last to gain gets more."""

from collections.abc import Callable

import numpy as np

from ...graph.arrays import Ints
from ...heuristics.anneal import Annealer
from ...heuristics.breakout import Breakout
from ...heuristics.regions import Regions
from ...proof.reduce_search import reduce_and_search
from ...run.bounds import Component

#: Each step of the breakout search looks at every vertex, so it only runs up to this many.
_BREAKOUT_UP_TO = 5000
#: Regions pay where a set has at least this many vertices, so that its parts vary on their own.
_REGIONS_FROM = 60
#: The turns of the kind that gained last count as this many times less work.
_FAVOUR = 3


class Improver:
    """It serves one thread."""

    def __init__(self, component: Component, seed: int) -> None:
        instance = component.instance
        self._component, self._seed = component, seed
        self._annealer, self._regions = Annealer(instance, seed), Regions(instance, seed)
        self._breakout: Breakout | None = None
        self.polish(self._best)
        self._spent: dict[Callable[[], int], float] = {self._anneal: 0}
        if instance.n <= _BREAKOUT_UP_TO:
            self._spent[self._break_out] = 0
        if len(self._best) >= _REGIONS_FROM:
            self._spent[self._search_region] = 0
        self._leader: Callable[[], int] | None = None

    def polish(self, vertices: Ints) -> None:
        """Search near this stable set for a moment."""
        self._annealer.polish(vertices)
        self._component.offer(self._annealer.best)

    def advance(self) -> int:
        """Search for a few milliseconds, and return the work done."""
        kind, before = min(self._spent, key=self._spent.__getitem__), self._component.weight
        work = kind()
        if self._component.weight > before:
            self._leader = kind
        self._spent[kind] += work / (_FAVOUR if kind == self._leader else 1)
        return work

    @property
    def _best(self) -> Ints:
        assert self._component.best is not None
        return self._component.best.vertices

    def _anneal(self) -> int:
        work = self._annealer.advance()
        if self._annealer.weight > self._component.weight:
            self._component.offer(self._annealer.best)
        return work

    def _break_out(self) -> int:
        component = self._component
        self._breakout = self._breakout or Breakout(component.instance, self._best, self._seed)
        work = self._breakout.advance(component.weight)
        if self._breakout.weight > component.weight:
            component.offer(self._breakout.best)
        return work

    def _search_region(self) -> int:
        instance = self._component.instance
        inside = np.zeros(instance.n, bool)
        inside[self._best] = True
        region = self._regions.draw(inside)
        held = instance.weight_of(region[inside[region]])
        found, open_at, work = reduce_and_search(instance.induced(region), held)
        self._regions.adapt(finished=open_at is None)
        if found is not None:
            inside[region] = False
            inside[region[found]] = True
            self._component.offer(np.flatnonzero(inside))
        return work + 3 * instance.n
