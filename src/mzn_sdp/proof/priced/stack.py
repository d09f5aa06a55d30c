"""The open nodes of a search that branches two ways and keeps arrays for each node."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from ...graph.arrays import Ints
from ...jit import Array, kernel
from ..node import PAUSED, Node, Tally

#: A kernel's verdict that a node must be branched on, and its request for a longer stack.
BRANCH, FULL = -1, -2


class Stack(NamedTuple):
    """The open nodes are at ends[0] <= i < ends[1], modulo the number of levels."""

    #: A named tuple of arrays, each with one line for each level.
    levels: Any
    bound: Array
    ends: Array


class StackSearch(ABC):
    """The part of a `Search` that does not depend on what a level holds."""

    def __init__(self, count: Ints) -> None:
        self._count = count
        self._stack = self._empty_stack(8)

    @abstractmethod
    def _empty_levels(self, size: int) -> Any: ...

    @abstractmethod
    def _state(self, first: Ints) -> Ints:
        """A node's state, from the first array of its level."""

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

    def _empty_stack(self, size: int) -> Stack:
        return Stack(self._empty_levels(size), np.zeros(size, np.int64), np.zeros(2, np.int64))

    def _open_levels(self) -> Ints:
        return np.arange(*self._stack.ends) % len(self._stack.bound)

    def _start(self, bound: int, arrays: tuple[Any, ...]) -> None:
        """Make the level with these arrays the only open one."""
        for array, values in zip(self._stack.levels, arrays, strict=True):
            array[0] = values
        self._stack.bound[0] = bound
        self._stack.ends[:] = 0, 1

    def _node(self, at: int) -> Node:
        first, *warm = (array[at].copy() for array in self._stack.levels)
        return Node(int(self._stack.bound[at]), self._state(first), tuple(warm))

    def _event(self, verdict: int) -> int:
        """What `advance` returns for a kernel's verdict. A full stack is doubled."""
        if verdict != FULL:
            return verdict
        old, places = self._stack, self._open_levels()
        new = self._stack = self._empty_stack(2 * len(old.bound))
        for source, target in zip((old.bound, *old.levels), (new.bound, *new.levels), strict=True):
            target[: len(places)] = source[places]
        new.ends[1] = len(places)
        return PAUSED


@kernel
def copy(source: Array, target: Array) -> None:
    source, target = source.reshape(source.size), target.reshape(source.size)
    for i in range(len(source)):
        target[i] = source[i]
