"""A search whose open nodes are a list. It suits nodes that take a millisecond or more each."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from .node import DROPPED, EXHAUSTED, FREE, IMPROVED, PAUSED, TAKEN, Node, Tally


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
