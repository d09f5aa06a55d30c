"""Where the searches under rows start from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...graph.arrays import Ints
from ...rows.system import System
from ...sdp.engines import MAX_ORDER
from ...sdp.priced_root import PricedRoot
from ..cover.search import MAX_VERTICES, cover_order
from ..node import Node
from .local import LocalProof
from .row_search import RowRules, RowSearch

#: From this edge density on, the cover search is far ahead of the theta search.
_DENSE = 0.22
#: The free vertices of a leaf for MiniZinc: more mean fewer leaves, and more of the search left to
#: a solver that has no SDP.
LEAF_SIZE = 25


@dataclass(frozen=True, eq=False)
class Root:
    """A graph with rows, and the solution of its relaxation."""

    system: System
    priced: PricedRoot
    #: A stable set of the user's vertices, which need not meet the rows.
    rounded: Ints

    @property
    def searchable(self) -> bool:
        """Whether the graph is small enough for a search."""
        return self.system.instance.n <= MAX_VERTICES

    def suits_theta(self, leniency: float = 1.0) -> bool:
        """Whether the graph is sparse enough for the theta search to lead, and small enough."""
        instance = self.system.instance
        sparse = len(instance.indices) < leniency * _DENSE * instance.n**2
        return sparse and instance.n <= MAX_ORDER["admm"]

    def search(self, rules: RowRules, bound: int) -> tuple[Callable[[], RowSearch], Node]:
        """A way to make searches with these rules, and their first node."""
        new_search = partial(RowSearch, self.system, self._order, rules)
        return new_search, new_search().root(bound, self.priced.iterate)

    def local_search(self) -> LocalProof:
        return LocalProof(self.system, self._order, self.priced.iterate)

    @cached_property
    def _order(self) -> Ints:
        """The order for the covers. Of those tried, the plain problem's makes the least trees."""
        instance = self.system.instance
        return cover_order(instance.reweighted(np.maximum(instance.weight, 0)))
