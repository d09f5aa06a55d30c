"""The open nodes of a depth-first search under rows, in the arrays that its kernel works on."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..jit import Array, kernel
from ..rows.propagate import Propagator, restrict
from .node import PAUSED, Node, Tally

#: The bound of a node whose rows cannot be met.
EMPTY = -(2**62)
#: A kernel's verdict that a node must be branched on, and its request for a longer stack.
BRANCH, FULL = -1, -2


class Stack(NamedTuple):
    """Arrays with a line for each level: its bound, its domain, and each field of its `warm`."""

    bound: Array
    domain: Array
    warm: Any
    #: The open nodes are at ends[0] <= i < ends[1], modulo the number of levels.
    ends: Array
    #: The level of the node that the kernel came back for, as an array of one number.
    last: Array


class StackSearch(ABC):
    """All of a `Search` but its kernel, which adds the fields of a `Tally` up in `count`."""

    def __init__(self, propagator: Propagator, count: Ints) -> None:
        self._propagator, self._count = propagator, count
        self._n, self._root = len(propagator.indptr) - 1, propagator.root()
        self._stack = self._empty_stack(8)

    @abstractmethod
    def _run(self, best: int, work: int, certify: bool) -> int:
        """As `advance`, or else FULL."""

    @abstractmethod
    def _blank_warm(self, size: int) -> tuple[Any, ...]: ...

    def load(self, node: Node) -> None:
        """Unlike other searches, this one may still have open nodes, which are forgotten."""
        stack = self._stack
        stack.bound[0], stack.ends[:] = EMPTY, (0, 1)
        for array, values in zip(stack.warm, node.warm, strict=True):
            array[0] = values
        if self._root is not None:
            stack.domain[0] = self._root
            if restrict(self._propagator, stack.domain[0], node.state[: self._n]):
                stack.bound[0] = node.bound

    def advance(self, best: int, work: int, certify: bool = False) -> int:
        if (verdict := self._run(best, work, certify)) != FULL:
            return verdict
        old, places = self._stack, self._open_levels()
        new = self._empty_stack(2 * len(old.bound))
        for source, target in zip((*old[:2], *old.warm), (*new[:2], *new.warm), strict=True):
            target[: len(places)] = source[places]
        new.ends[1], self._stack = len(places), new
        return PAUSED

    def last_node(self) -> Node:
        return self._node(self._stack.last[0], warm=False)

    def copies(self) -> list[Node]:
        return list(map(self._node, self._open_levels().tolist()))

    def give(self) -> Node:
        node = self._node(self._stack.ends[0] % len(self._stack.bound))
        self._stack.ends[0] += 1
        return node

    def spare(self, most: int) -> list[Node]:
        return [self.give()] if self.open_nodes() > 1 else []

    def open_nodes(self) -> int:
        return int(self._stack.ends[1] - self._stack.ends[0])

    def open_bound(self) -> int:
        return int(self._stack.bound[self._open_levels()].max())

    def tally(self) -> Tally:
        tally = Tally(*self._count.tolist())
        self._count[:] = 0
        return tally

    def _open_levels(self) -> Ints:
        return np.arange(*self._stack.ends) % len(self._stack.bound)

    def _node(self, at: int, warm: bool = True) -> Node:
        stack = self._stack
        arrays = tuple(array[at].copy() for array in stack.warm) if warm else ()
        low, high = stack.domain[at, :2, : self._n]  # DROPPED, FREE and TAKEN are 0, 1 and 2.
        return Node(int(stack.bound[at]), (low + high).astype(np.int8), arrays)

    def _empty_stack(self, size: int) -> Stack:
        rows = self._propagator.rows
        domain = np.zeros((size, 3, max(len(rows.low), len(rows.limit))), np.int64)
        ends, last = np.zeros(2, np.int64), np.zeros(1, np.int64)
        return Stack(np.zeros(size, np.int64), domain, self._blank_warm(size), ends, last)


@kernel
def copy_level(array: Array, source: int, target: int) -> None:
    lines = array.reshape(len(array), array.size // len(array))
    for i in range(lines.shape[1]):
        lines[target, i] = lines[source, i]


@kernel
def whole_units(bound: float, available: int) -> int:
    """A float bound as an integer, at most `available`. Weights are integers, so round down."""
    return min(int(np.floor(max(bound, -4e18))), available) if bound < available else available
