"""Branching on orbits, around any search.

If a best set of a node meets an orbit of its free vertices, an automorphism gives another that
holds the orbit's first vertex. So one child takes that vertex, and the others drop the whole orbit
(Ostrowski, Linderoth, Rossi and Smriglio 2011).
"""

from collections.abc import Callable

import numpy as np

from ..graph.instance import Instance
from ..presolve.orbits import find_orbits
from .node import DROPPED, EXHAUSTED, FREE, PAUSED, SECOND, TAKEN, Node, Search, Tally

#: A node is searched for this many times the recent cost of orbits before its own are sought, and
#: at least for the second. Longer spends less on orbits, and more on work that a split throws away.
_TRIAL_FACTOR, _LEAST_TRIAL = 2, SECOND // 500
#: The most work on one node's orbits.
_ORBIT_WORK = SECOND // 2


def split_by_orbits(instance: Instance, node: Node) -> tuple[list[Node], int]:
    """Children that hold a best set of `node`, or none if it has no symmetry, and the work."""
    free = node.vertices(FREE, instance.n)
    graph = instance.induced(free)
    first, work = find_orbits(graph, _ORBIT_WORK)
    sizes = np.bincount(first, minlength=1)
    leaders = np.flatnonzero(sizes > 1)
    children, rest = [], node.state.copy()
    # Dropping a large orbit, or taking a vertex of many neighbours, leaves the least to search.
    for v in leaders[
        np.argsort(-sizes[leaders] * graph.degree[leaders] ** 2, kind="stable")
    ].tolist():
        taken = rest.copy()
        taken[free[graph.neighbours(v)]], taken[free[v]] = DROPPED, TAKEN
        children.append(node._replace(state=taken))
        rest[free[first == v]] = DROPPED
    return [*children, node._replace(state=rest)] if children else [], work


class OrbitalSearch:
    """A `Search` that splits each node which `inner` does not finish at once."""

    def __init__(self, instance: Instance, inner: Search) -> None:
        self._instance, self._inner = instance, inner
        self._waiting: list[Node] = []
        #: The node that `inner` has in whole, while it may still be split.
        self._on_trial: Node | None = None
        self._trial = _LEAST_TRIAL
        self._left = 0
        self._tally = np.zeros(len(Tally._fields), np.int64)

    def load(self, node: Node) -> None:
        self._waiting.append(node)

    def advance(self, best: int, work: int, certify: bool = False) -> int:
        if not self._inner.open_nodes():
            if not self._waiting:
                return EXHAUSTED
            self._on_trial, self._left = self._waiting.pop(), self._trial
            self._inner.load(self._on_trial)
        event = self._inner.advance(
            best, min(work, self._left) if self._on_trial else work, certify
        )
        tally = self._inner.tally()
        self._tally += tally
        self._left -= tally.work
        if event == PAUSED and self._on_trial and (self._left <= 0 or certify):
            self._split(self._on_trial)
        return PAUSED if event == EXHAUSTED and self._waiting else event

    def last_node(self) -> Node:
        return self._inner.last_node()

    def open_nodes(self) -> int:
        inner = self._inner.open_nodes()
        return len(self._waiting) + (min(inner, 1) if self._on_trial else inner)

    def open_bound(self) -> int:
        bounds = [node.bound for node in self._waiting]
        return max(bounds + ([self._inner.open_bound()] if self._inner.open_nodes() else []))

    def copies(self) -> list[Node]:
        return self._waiting + self._inner.copies()

    def give(self) -> Node:
        if self._waiting:
            return self._waiting.pop(0)
        self._on_trial = None
        return self._inner.give()

    def spare(self, most: int) -> list[Node]:
        if self._waiting:
            return [self.give()] if self.open_nodes() > 1 else []
        return [] if self._on_trial else self._inner.spare(most)

    def tally(self) -> Tally:
        tally = Tally(*self._tally.tolist())
        self._tally[:] = 0
        return tally

    def _split(self, node: Node) -> None:
        self._on_trial = None
        if self._inner.open_nodes():
            children, work = split_by_orbits(
                self._instance, node._replace(bound=self._inner.open_bound())
            )
            self._tally[0] += work
            self._trial = max(_LEAST_TRIAL, (self._trial + _TRIAL_FACTOR * work) // 2)
            while children and self._inner.open_nodes():
                self._inner.give()
            self._waiting += reversed(children)


def around_orbits(instance: Instance, new_inner: Callable[[], Search]) -> OrbitalSearch:
    return OrbitalSearch(instance, new_inner())
