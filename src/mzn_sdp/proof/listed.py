"""A search whose open nodes are a list. It suits nodes that take a millisecond or more each."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from .node import DROPPED, EXHAUSTED, FREE, IMPROVED, PAUSED, SECOND, TAKEN, Node, Tally

#: A dive favours a child by this power of its size, as most of a tree lies below the large ones.
_FAVOUR = 12
#: A dive that goes this far beyond its work is too deep for a tree that could be finished.
_OVERDRAFT = SECOND // 10


class Outcome(NamedTuple):
    #: They hold every set of the node that is heavier than the best one and than `found`. The last
    #: is searched first.
    children: list[Node]
    work: int
    #: A stable set that was found on the way.
    found: Ints | None = None


class ListedSearch(ABC):
    """A `Search` for the plain problem."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._open: list[Node] = []
        self._found: Ints = np.zeros(0, np.int64)
        self._work = self._nodes = self._refuted = 0

    @abstractmethod
    def examine(self, node: Node, best: int) -> Outcome: ...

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

    def estimate(self, node: Node, best: int, work: int) -> float:
        """Knuth's estimate of the work to finish `node`, from random dives that take `work`."""
        rng, total, dives = np.random.default_rng(0), 0.0, 0
        while work > 0:
            children, siblings, dives = [node], 1.0, dives + 1
            while children:
                odds = np.array([child.size + 1.0 for child in children]) ** _FAVOUR
                pick = rng.choice(len(odds), p=odds / odds.sum())
                siblings *= odds.sum() / odds[pick]
                children, spent, _ = self.examine(children[pick], best)
                total, work = total + siblings * spent, work - spent
                if work < -_OVERDRAFT:
                    return math.inf
        return total / dives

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

    def take(self, state: Ints, vertices: Ints) -> bool:
        """Take these free vertices. False if two of them are adjacent."""
        for v in vertices.tolist():
            if state[v] != FREE:
                return False
            state[self.instance.neighbours(v)], state[v] = DROPPED, TAKEN
        return True

    def branches(self, node: Node, v: int) -> list[Node]:
        """The children without and with v."""
        without, holding = node.state.copy(), node.state.copy()
        without[v] = DROPPED
        self.take(holding, np.array([v]))
        return [node._replace(state=without), node._replace(state=holding)]
