"""The heaviest sets that are known so far, and which sets are still worth finding."""

import bisect
import math
import threading
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ..graph.graph import Graph
from ..graph.weights import Exact


class Entry(NamedTuple):
    weight: Exact
    vertices: frozenset[int]


class Ranking:
    """Keeps the `count` heaviest sets that weigh at most `reach` less than the best.

    Of equal sets the earlier ones stay. Safe across threads.
    """

    def __init__(self, graph: Graph, count: int, reach: Exact | None, first: Iterable[int]) -> None:
        self.graph, self.count, self.reach = graph, count, reach
        vertices = frozenset(first)
        #: Heaviest first.
        self.entries = [Entry(graph.weight_of(vertices), vertices)]
        self._seen = {vertices}
        self._lock = threading.Lock()

    @property
    def full(self) -> bool:
        return len(self.entries) == self.count

    def wants(self, weight: Exact) -> bool:
        entries = self.entries
        if self.reach is not None and weight < entries[0].weight - self.reach:
            return False
        return len(entries) < self.count or weight > entries[-1].weight

    def add(self, vertices: frozenset[int], weight: Exact | None = None) -> None:
        """Offer a set. Its `weight` need not be added up again if it is known."""
        weight = self.graph.weight_of(vertices) if weight is None else weight
        with self._lock:
            if self.wants(weight) and vertices not in self._seen:
                self._seen.add(vertices)
                entries = self.entries.copy()  # A reader never sees it half changed.
                bisect.insort(entries, Entry(weight, vertices), key=lambda each: -each.weight)
                reach = math.inf if self.reach is None else self.reach
                while entries[0].weight - entries[-1].weight > reach:
                    entries.pop()
                self.entries = entries[: self.count]

    def threshold(self, unit: Exact, reach: Exact) -> int:
        """A set within `reach` of the best is of interest only if it has more units than this.

        A set weighs at most its units, as weights are rounded up to them.
        """
        entries = self.entries
        lowest = math.ceil(Fraction(entries[0].weight - reach) / unit) - 1
        return max(lowest, entries[-1].weight // unit) if len(entries) == self.count else lowest
