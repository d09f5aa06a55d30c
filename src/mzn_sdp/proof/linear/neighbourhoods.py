"""Large neighbourhood search with the linear relaxation, each time on just what is left free."""

import itertools

import numpy as np

from ...graph.arrays import Ints, Mask
from ...heuristics.neighbourhoods import Neighbourhoods
from ...heuristics.regions import REGIONS_FROM, Regions
from ...run.bounds import Component
from ..node import EXHAUSTED, FREE, IMPROVED, SECOND, TAKEN
from .root import LinearRoot
from .search import LinearSearch

#: The work for one neighbourhood: more settles larger ones, and leaves time for fewer.
_WORK = SECOND // 50
#: A value this near 1 counts as that.
_WHOLE = 1e-6
#: The cheap vertices that are let in at first, and the factor by which their number adapts.
_CHEAP, _GROWTH = 30.0, 1.1
#: Added to each value of the relaxation, so that no vertex is ruled out for good.
_LEAST_VALUE = 0.05


class LinearNeighbourhoods:
    """Serves one thread, and offers what it finds to the component."""

    def __init__(self, component: Component, root: LinearRoot, first: Ints, seed: int) -> None:
        """`first` is the centre while there is no set."""
        self._component, self._root, n = component, root, component.instance.n
        self._first, self._x = first[first < n], root.x[:n]
        graph = root.system.instance.induced(np.arange(n))
        self._scattered, self._regions = Neighbourhoods(graph, self._x, seed), Regions(graph, seed)
        self._rng, self._turns, self._cheap = np.random.default_rng(seed), itertools.count(), _CHEAP

    def round(self) -> int:
        """Search among the sets that hold each vertex to which the relaxation gives 1."""
        root, state = self._root, np.where(self._x > 1 - _WHOLE, TAKEN, FREE).astype(np.int8)
        return self._search(state, max(_WORK, root.work // 4))[1]

    def step(self) -> int:
        """Search one neighbourhood, of each kind in turn. Returns the work."""
        component, turn = self._component, next(self._turns) % 3
        work = 10 * len(component.instance.indices)
        centre = self._first if component.best is None else component.best.vertices
        inside = np.zeros(len(self._x), bool)
        inside[centre] = True
        state = np.where(inside, TAKEN, FREE).astype(np.int8)
        if turn == 0:
            state[self._in_the_way(inside)] = FREE
            finished, spent = self._search(state, _WORK)
            self._cheap = min(self._cheap * (_GROWTH if finished else 1 / _GROWTH), len(inside))
        elif turn == 1 and len(centre) >= REGIONS_FROM:
            state[self._regions.draw(inside)] = FREE
            finished, spent = self._search(state, _WORK)
            self._regions.adapt(finished)
        else:
            state[self._scattered.draw(centre)[1]] = FREE
            finished, spent = self._search(state, _WORK)
            self._scattered.adapt(finished, centre)
        return work + spent

    def _in_the_way(self, inside: Mask) -> Ints:
        """The neighbours of some vertices outside the set that the relaxation finds cheap."""
        graph, outside = self._component.instance, np.flatnonzero(~inside)
        cost = (np.abs(self._root.reduced[outside]) + 0.5) / (self._x[outside] + _LEAST_VALUE)
        order = np.argsort(cost * np.sqrt(self._rng.exponential(size=len(outside))))
        wanted = np.isin(np.arange(graph.n), outside[order[: int(self._cheap) + 1]])
        return graph.indices[wanted[graph.tails]]

    def _search(self, state: Ints, effort: int) -> tuple[bool, int]:
        """Whether it came to its end, and the work."""
        component = self._component
        core, work = self._root.core(component.weight, state)
        event, until = EXHAUSTED, work + effort
        if core:
            search, event = LinearSearch(core, diving=True), IMPROVED
            search.load(core.root(component.bound))
            while work < until and event != EXHAUSTED:
                event = search.advance(component.weight, until - work)
                work += search.tally().work
                if event == IMPROVED:
                    search.last_node().offer_to(component)
        if event == EXHAUSTED and (state == FREE).all():
            component.tighten(component.weight)
        return event == EXHAUSTED, work
