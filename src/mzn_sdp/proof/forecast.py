"""An estimate of the work that a proof has left. It is shown, and may shift effort to local search.

It walks down the tree with one node standing for all of about its size, which is Chen's stratified
sampling (1992). That varies far less than random dives do, and works with any search.
"""

import math
import random
from collections.abc import Callable

from .node import LEAF, SECOND, Node, Search
from .orbital import OrbitalSearch

#: A node is searched for this long, and what is then open are its children.
_PROBE = SECOND // 4000
#: What a probe costs in Python, and about what MiniZinc needs for a leaf.
_PROBE_WORK, _LEAF_WORK = SECOND // 4000, SECOND // 2000
#: Sizes count as the same within about one part in this many.
_FINENESS = 30
#: A new estimate counts for at least this much, beside the earlier ones.
_LEAST_WEIGHT = 0.2
#: A proof that outruns its estimate is taken to have this share of it left, or its excess again.
_LEFT_OVER = 0.1


class Forecast:
    """One thread at a time may use it. `done` is always the work that the proof has done so far."""

    def __init__(self, new_search: Callable[[], Search], left: float, done: int) -> None:
        """`left` is a first guess."""
        self._new_search = new_search
        self._search: Search | None = None
        self._left, self._since = left, done
        #: For each size, a node and how many it stands for.
        self._strata: dict[int, tuple[Node, float]] = {}
        self._random = random.Random(0)
        self._sum, self._began = 0.0, 0
        self.passes = self.work = 0

    def guess(self, left: float, done: int) -> None:
        """It counts until the first pass has ended."""
        if not self.passes:
            self._left, self._since = left, done

    def left(self, done: int) -> float:
        since = done - self._since
        return max(self._left - since, _LEFT_OVER * self._left, since - self._left)

    def advance(self, best: int, done: int, frontier: Callable[[], list[Node] | None]) -> None:
        """One probe, of a pass that starts from the `frontier`."""
        self.work += _PROBE_WORK
        if not self._strata:
            self._sum, self._began = 0.0, done
            return self._add(frontier() or [], 1.0, best)
        node, count = self._strata.pop(max(self._strata))
        children, work = self._probe(node, best)
        self._sum += count * work
        self._add(children, count, best)
        if not self._strata:
            self.passes += 1
            weight = max(1 / self.passes, _LEAST_WEIGHT)
            new = max(self._sum - (done - self._began), _LEFT_OVER * self._sum)
            self._left = new if weight == 1 else (1 - weight) * self.left(done) + weight * new
            self._since = done

    def _probe(self, node: Node, best: int) -> tuple[list[Node], int]:
        search = self._search = self._search or self._new_search()
        search.load(node)
        # This makes a search around orbits split the node, as it would after a longer try.
        event = search.advance(best, _PROBE, certify=isinstance(search, OrbitalSearch))
        work, children = search.tally().work, search.spare(node.size)
        while search.open_nodes():
            children.append(search.give())
        self.work += work + _PROBE_WORK * len(children) // 20 + node.size**2
        return children, work + _LEAF_WORK * (event == LEAF)

    def _add(self, nodes: list[Node], count: float, best: int) -> None:
        for node in nodes:
            if node.bound > best:
                size = int(_FINENESS * math.log1p(node.size))
                other, others = self._strata.get(size, (node, 0.0))
                takes_over = self._random.random() * (others + count) < count
                self._strata[size] = node if takes_over else other, others + count
