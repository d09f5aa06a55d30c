"""Branch and bound with the linear relaxation over cliques."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..graph.arrays import Floats, Ints, Mask
from ..graph.instance import Instance
from ..heuristics.greedy import greedy_set
from ..jit import compiled
from ..lp.certificate import certify
from ..lp.cliques import Cliques, violated_cliques
from ..lp.program import Program
from ..lp.smoothed import SmoothedProgram
from .node import DROPPED, EXHAUSTED, FREE, IMPROVED, PAUSED, SECOND, TAKEN, Node, Tally

#: The most work in HiGHS before a node reports its bound.
_SOLVE_WORK = SECOND // 50
#: On more vertices than this, the simplex method can take minutes to a first useful bound.
_SIMPLEX_UP_TO = 5000
#: What a node costs in Python, and each entry of the graph in it.
_NODE_WORK, _ENTRY_WORK = 250_000, 4
#: Below the root, cliques are added until there are this many for each vertex: more tighten the
#: bound, and slow each iteration.
_ROWS_PER_VERTEX = 3


class Outcome(NamedTuple):
    #: They hold every set of the node that is heavier than the best one and than `found`. The last
    #: is searched first.
    children: list[Node]
    work: int
    #: A stable set that was found on the way.
    found: Ints | None = None


class LinearSearch:
    """A `Search` for the plain problem. Each node takes a millisecond, so a list holds them."""

    def __init__(
        self, instance: Instance, cliques: Cliques | None = None, smoothed: bool = False
    ) -> None:
        self.instance = instance
        self._open: list[Node] = []
        self._found: Ints = np.zeros(0, np.int64)
        self._work = self._nodes = self._refuted = 0
        self._positive = np.maximum(instance.weight, 0)
        self.program = (SmoothedProgram if smoothed else Program)(self._positive, cliques)
        self._smoothed = smoothed
        self._rng = np.random.default_rng(0)
        self.at_root = cliques is None
        #: A guess at how far further cliques can bring the last program's value down.
        self.floor = 0.0

    def load(self, node: Node) -> None:
        self._open.append(node)

    def advance(self, best: int, work: int, certify: bool = False) -> int:
        until = self._work + work
        while self._open and self._work < until:
            if (node := self._open.pop()).bound <= best:
                continue
            children, spent, found = self.examine(node, best)
            self._open += children
            self._work += spent
            self._nodes += 1
            self._refuted += not children
            if found is not None and self.instance.weight_of(found) > best:
                self._found = found
                return IMPROVED
        return PAUSED if self._open else EXHAUSTED

    def last_node(self) -> Node:
        state = np.full(self.instance.n, DROPPED, np.int8)
        state[self._found] = TAKEN
        return Node(self.instance.weight_of(self._found), state)

    def open_nodes(self) -> int:
        return len(self._open)

    def open_bound(self) -> int:
        return max(node.bound for node in self._open)

    def copies(self) -> list[Node]:
        return list(self._open)

    def give(self) -> Node:
        return self._open.pop(0)

    def spare(self, most: int) -> list[Node]:
        return [self.give()] if len(self._open) > 1 else []

    def tally(self) -> Tally:
        tally = Tally(self._work, self._nodes, self._refuted, 0, 0)
        self._work = self._nodes = self._refuted = 0
        return tally

    def examine(self, node: Node, best: int) -> Outcome:
        """A node is its own child while its program is unfinished or has gained rows."""
        instance, state = self.instance, node.state.copy()
        free, taken = (state == FREE) & (self._positive > 0), node.vertices(TAKEN, instance.n)
        base = instance.weight_of(taken)
        x, prices, settled, work = self.program.solve(free, _SOLVE_WORK)
        work += _NODE_WORK + _ENTRY_WORK * len(instance.indices)
        certificate = certify(self._positive * free, self.program.cliques, prices)
        node = Node(min(node.bound, base + certificate.bound), state)
        if node.bound <= best:
            return Outcome([], work)
        if not (settled or x.any()):
            return Outcome([node], work)
        found = np.concatenate([taken, self._rounded(x, free)])
        best = max(best, instance.weight_of(found))
        held, missed = certificate.decided(best + 1 - base)
        state[missed & free] = DROPPED
        if node.bound <= best or not self._take(state, np.flatnonzero(held)):
            return Outcome([], work, found)
        if self.at_root or len(prices) < _ROWS_PER_VERTEX * instance.n:
            cliques, spent = violated_cliques(instance, x, self._rng)
            work += spent
            self.floor = float(cliques.scaled_down(x) @ self._positive)
            if len(cliques.sizes):
                self.program.add(cliques)
                settled &= self._smoothed  # Its values always break some clique a little.
        if not settled:
            return Outcome([node], work, found)
        self.at_root = False
        left = free & (state == FREE)
        if not left.any():
            return Outcome([node] if free.any() else [], work, found)
        v, without, holding = self._branching_vertex(x, left), state.copy(), state.copy()
        without[v] = DROPPED
        self._take(holding, np.array([v]))
        return Outcome([Node(node.bound, without), Node(node.bound, holding)], work, found)

    def _take(self, state: Ints, vertices: Ints) -> bool:
        """Take these free vertices. False if two of them are adjacent."""
        for v in vertices.tolist():
            if state[v] != FREE:
                return False
            state[self.instance.neighbours(v)], state[v] = DROPPED, TAKEN
        return True

    def _rounded(self, x: Floats, free: Mask) -> Ints:
        order = np.flatnonzero(free)
        order = order[np.lexsort((-self._positive[order], -x[order]))]
        return greedy_set(self.instance, order, compiled)

    def _branching_vertex(self, x: Floats, free: Mask) -> int:
        """The vertex with the most fractional weight, times that of its neighbours."""
        instance, value = self.instance, x * self._positive
        sums = np.concatenate([[0], np.cumsum(value[instance.indices])])
        around = np.diff(sums[instance.indptr])
        return int(np.where(free, value * around * (1.001 - x), -1).argmax())


class LinearSearches:
    """Makes a search for each thread. Later ones start with the cliques of the first."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._first: LinearSearch | None = None

    def __call__(self) -> LinearSearch:
        smoothed = self._instance.n > _SIMPLEX_UP_TO
        search = LinearSearch(
            self._instance, self._first.program.cliques if self._first else None, smoothed
        )
        self._first = self._first or search
        return search

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets the cliques, as HiGHS cannot travel."""
        cliques = self._first.program.cliques if self._first else None
        return partial, (LinearSearch, self._instance, cliques)

    @property
    def at_root(self) -> bool:
        return self._first is None or self._first.at_root

    @property
    def floor(self) -> float:
        return self._first.floor if self._first else 0.0
