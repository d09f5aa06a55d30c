"""Where the priced searches start from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...graph.arrays import Ints
from ...graph.instance import Instance
from ...rows.system import System
from ...run.clock import Clock
from ...sdp.engines import MAX_ORDER
from ...sdp.priced_root import PricedRoot, find_prices
from ..cover.search import MAX_VERTICES, cover_order
from ..node import Node
from .local import LocalProof
from .search import PricedSearch, Rules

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

    @classmethod
    def without_rows(cls, instance: Instance, clock: Clock) -> "Root":
        system = System.without_rows(instance)
        priced = find_prices(system, clock)
        assert priced is not None
        return cls(system, priced, np.zeros(0, np.int64))

    @property
    def searchable(self) -> bool:
        """Whether the graph is small enough for a search."""
        return self.system.instance.n <= MAX_VERTICES

    @property
    def fits_theta(self) -> bool:
        return self.system.instance.n <= MAX_ORDER["admm"]

    def suits_theta(self, leniency: float = 1.0) -> bool:
        """Whether the graph is sparse enough for the theta search to lead, and small enough."""
        instance = self.system.instance
        return self.fits_theta and len(instance.indices) < leniency * _DENSE * instance.n**2

    def search(self, rules: Rules, bound: int) -> tuple[Callable[[], PricedSearch], Node]:
        """A way to make searches with these rules, and their first node."""
        new_search = partial(PricedSearch, self.system, self._order, rules)
        return new_search, new_search().root(bound, self.priced.iterate)

    def local_search(self) -> LocalProof:
        return LocalProof(self.system, self._order, self.priced.iterate)

    @cached_property
    def _order(self) -> Ints:
        """The order for the covers. Of those tried, the plain problem's makes the least trees."""
        instance = self.system.instance
        return cover_order(instance.reweighted(np.maximum(instance.weight, 0)))
