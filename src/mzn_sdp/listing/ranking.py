"""The heaviest sets that are known so far, and which sets are still worth finding."""

import bisect
import math
import threading
from fractions import Fraction
from typing import NamedTuple

from ..graph.weights import Exact


class Entry(NamedTuple):
    weight: Exact
    vertices: frozenset[int]


class Ranking:
    """Keeps the `count` heaviest sets that weigh at most `reach` less than the best.

    Of equal sets the earlier ones stay. Safe across threads.
    """

    def __init__(self, count: int, reach: Exact | None, first: Entry) -> None:
        self.count, self.reach = count, reach
        #: Heaviest first.
        self.entries = [first]
        self._seen = {first.vertices}
        self._lock = threading.Lock()

    @property
    def full(self) -> bool:
        return len(self.entries) == self.count

    def wants(self, weight: Exact) -> bool:
        entries = self.entries
        if self.reach is not None and weight < entries[0].weight - self.reach:
            return False
        return len(entries) < self.count or weight > entries[-1].weight

    def add(self, entry: Entry) -> None:
        with self._lock:
            if self.wants(entry.weight) and entry.vertices not in self._seen:
                self._seen.add(entry.vertices)
                entries = self.entries.copy()  # A reader never sees it half changed.
                bisect.insort(entries, entry, key=lambda each: -each.weight)
                while (
                    self.reach is not None and entries[-1].weight < entries[0].weight - self.reach
                ):
                    entries.pop()
                self.entries = entries[: self.count]

    def threshold(self, unit: Exact, reach: Exact) -> int:
        """A set within `reach` of the best is of interest only if it has more units than this.

        A set weighs at most its units, as weights are rounded up to them.
        """
        entries = self.entries
        lowest = math.ceil(Fraction(entries[0].weight - reach) / unit) - 1
        return max(lowest, entries[-1].weight // unit) if len(entries) == self.count else lowest
