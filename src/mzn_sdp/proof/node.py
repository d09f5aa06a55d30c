"""What the proof and its searches have in common.

Effort is counted as work: an estimate of nanoseconds from the operations done. Unlike the clock,
it is the same in each run, so one thread and one seed always give the same answer.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np

from ..graph.arrays import Ints
from ..run.bounds import Component

SECOND = 10**9

#: The state of a vertex in a node.
DROPPED, FREE, TAKEN = 0, 1, 2

#: Why `Search.advance` came back. After IMPROVED and LEAF, `Search.last_node` holds the node.
EXHAUSTED, PAUSED, IMPROVED, LEAF = range(4)


class Node(NamedTuple):
    """A subproblem. No set in it weighs more than `bound`."""

    bound: int
    state: Ints
    #: What the search that made the node needs to go on from there.
    warm: tuple[Any, ...] = ()
    #: After IMPROVED: what the set that it has taken is worth, if helpers may add to its weight,
    #: and the values of all variables, if they are known.
    value: int | None = None
    variables: Ints | None = None

    @classmethod
    def whole(cls, component: Component) -> "Node":
        """The root, in which all vertices are free."""
        return cls(component.bound, np.full(component.instance.n, FREE, np.int8))

    def vertices(self, state: int, among: int) -> Ints:
        """Those in this state, of the first so many: a search may have helpers of its own."""
        return np.flatnonzero(self.state[:among] == state)

    def offer_to(self, component: Component) -> None:
        """After IMPROVED."""
        component.offer(self.vertices(TAKEN, component.instance.n), {}, self.value, self.variables)

    @property
    def size(self) -> int:
        """The number of free vertices."""
        return int(np.count_nonzero(self.state == FREE))


class Tally(NamedTuple):
    work: int
    nodes: int
    refuted: int
    finished: int
    sdp_solves: int


#: The places of its fields in a kernel's array. The amounts added to WORK are measured nanoseconds
#: for each operation.
WORK, NODES, REFUTED, FINISHED, SOLVES = range(5)


class Search(Protocol):
    """A depth-first search that can pause, and give open nodes away."""

    def load(self, node: Node) -> None:
        """Start on `node`. The search must have no open node."""

    def advance(self, best: int, work: int, certify: bool = False) -> int:
        """Look for sets heavier than `best`. `certify` asks for tight bounds on open nodes."""

    def last_node(self) -> Node: ...

    def open_nodes(self) -> int: ...

    def open_bound(self) -> int:
        """The highest bound of an open node. There must be one."""

    def copies(self) -> list[Node]:
        """All open nodes. The search keeps them too."""

    def give(self) -> Node:
        """Hand over the open node that is nearest the root."""

    def spare(self, most: int) -> list[Node]:
        """Hand over some work from near the root, if there is enough to keep some too."""

    def tally(self) -> Tally:
        """The effort since the last tally."""
