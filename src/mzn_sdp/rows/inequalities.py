"""Linear inequalities in whole numbers: one as a dictionary, and many as arrays."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints, Mask


class Row(NamedTuple):
    """The sum of factor * variable over `terms` is at most `limit`."""

    terms: Mapping[int, int]
    limit: int


class Inequalities(NamedTuple):
    """Row r has the entries `start[r]` to `start[r + 1]` - 1."""

    start: Ints
    variable: Ints
    factor: Ints
    limit: Ints

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Inequalities":
        return cls(
            starts(np.array([len(row.terms) for row in rows], np.int64)),
            np.array([v for row in rows for v in row.terms], np.int64),
            np.array([a for row in rows for a in row.terms.values()], np.int64),
            np.array([row.limit for row in rows], np.int64),
        )

    @property
    def sizes(self) -> Ints:
        return np.diff(self.start)

    @property
    def row(self) -> Ints:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.limit)), self.sizes)

    def sums(self, entries: Ints | Mask) -> Ints:
        """For each row, the exact sum of its `entries`, if that fits in 64 bits."""
        return np.diff(np.append(0, np.cumsum(entries))[self.start])

    def joined(self, other: "Inequalities") -> "Inequalities":
        start = np.concatenate([self.start, other.start[1:] + self.start[-1]])
        return Inequalities(start, *map(np.concatenate, zip(self[1:], other[1:], strict=True)))

    def only(self, kept: Mask) -> "Inequalities":
        entries = np.repeat(kept, self.sizes)
        start = starts(self.sizes[kept])
        return Inequalities(start, self.variable[entries], self.factor[entries], self.limit[kept])

    def within(self, low: Ints, high: Ints) -> "Inequalities":
        """The rows that these bounds can still break, on the variables that they leave free."""
        free, ends = low < high, self.factor * low[self.variable]
        kept = self.sums(np.maximum(ends, self.factor * high[self.variable])) > self.limit
        is_free = free[self.variable]
        entries = is_free & np.repeat(kept, self.sizes)
        limit = self.limit - self.sums(ends * ~is_free)
        variable = (np.cumsum(free) - 1)[self.variable[entries]]
        start = starts(self.sums(is_free)[kept])
        return Inequalities(start, variable, self.factor[entries], limit[kept])


def starts(sizes: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)
