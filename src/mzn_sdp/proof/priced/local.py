"""Short searches of single subproblems under rows: neighbourhoods, and leaves before a launch."""

import numpy as np

from ...graph.arrays import Ints
from ...rows.system import System
from ...sdp.priced import Iterate
from ..node import DROPPED, FREE, SECOND, TAKEN, Node
from .search import PricedSearch, Rules

#: The work for one subproblem: more settles larger ones, and leaves time for fewer.
_WORK = SECOND // 400
#: What a call costs in Python.
_OVERHEAD = 150_000


class LocalProof:
    """Searches with the cover alone, which is faster on few vertices. It serves one thread."""

    def __init__(self, system: System, order: Ints, start: Iterate) -> None:
        self._search = PricedSearch(system, order, Rules(theta=False))
        self._root = self._search.root(0, start)
        self.work = 0

    def node(self, taken: Ints, free: Ints, bound: int) -> Node:
        state = np.full_like(self._root.state, DROPPED)
        state[taken], state[free] = TAKEN, FREE
        return Node(bound, state)

    def search(self, node: Node, best: int) -> tuple[int, Node]:
        """The first event in the search for a set above `best`, and the node that it is about."""
        self._search.load(node._replace(warm=self._root.warm))
        event = self._search.advance(best, _WORK)
        self.work += self._search.tally().work + _OVERHEAD
        return event, self._search.last_node()
