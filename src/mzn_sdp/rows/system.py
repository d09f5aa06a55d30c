"""Linear rows over bounded integers, in the arrays that kernels take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..graph.arrays import Ints
from ..graph.instance import Instance

#: No row may reach further than this, so that sums are exact as integers and as floats.
LARGEST = 2**52

#: The lines of a propagator's state.
LOW, HIGH, SLACK = range(3)


class Row(NamedTuple):
    """The sum of factor * variable over `terms` is at most `limit`."""

    terms: Mapping[int, int]
    limit: int


class Rows(NamedTuple):
    """The vertices are the first variables, and the others are the model's helper variables."""

    low: Any
    high: Any
    limit: Any
    #: The first rows hold vertices alone. They are this many, and only they get a price.
    priced: int
    #: Row r has the entries start[r] to start[r + 1] - 1, by falling `reach`.
    start: Any
    variable: Any
    factor: Any
    #: How far an entry can move its row's sum.
    reach: Any
    #: The same entries by variable, each variable's by rising row.
    column_start: Any
    column_row: Any
    column_factor: Any

    @classmethod
    def build(cls, rows: Sequence[Row], low: ArrayLike, high: ArrayLike, vertices: int) -> "Rows":
        priced = [row for row in rows if max(row.terms, default=-1) < vertices]
        rows = priced + [row for row in rows if max(row.terms, default=-1) >= vertices]
        low, high = np.array(low, np.int64), np.array(high, np.int64)
        sizes = np.array([len(row.terms) for row in rows], np.int64)
        number = np.repeat(np.arange(len(rows)), sizes)
        variable = np.array([v for row in rows for v in row.terms], np.int64)
        factor = np.array([a for row in rows for a in row.terms.values()], np.int64)
        reach = np.abs(factor) * (high - low)[variable]
        by_row, by_column = np.lexsort((-reach, number)), np.argsort(variable, kind="stable")
        return cls(
            low,
            high,
            np.array([row.limit for row in rows], np.int64),
            len(priced),
            _starts(sizes),
            variable[by_row],
            factor[by_row],
            reach[by_row],
            _starts(np.bincount(variable, minlength=len(low))),
            number[by_column],
            factor[by_column],
        )

    def unpacked(self) -> list[Row]:
        variable, factor, start = self.variable.tolist(), self.factor.tolist(), self.start.tolist()
        return [
            Row(dict(zip(variable[a:b], factor[a:b], strict=True)), limit)
            for a, b, limit in zip(start, start[1:], self.limit.tolist(), strict=False)
        ]


@dataclass(frozen=True, eq=False)
class System:
    """A graph with rows. Each set that the model accepts is stable in it and meets its rows.

    After the user's vertices, `instance` may have one of weight 0 for each Boolean helper variable.
    """

    instance: Instance
    rows: Rows
    #: Whether the converse holds too: the model accepts each set that meets the rows.
    exact: bool = False

    @classmethod
    def without_rows(cls, instance: Instance) -> "System":
        low, high = np.zeros(instance.n, np.int64), np.ones(instance.n, np.int64)
        return cls(instance, Rows.build([], low, high, instance.n))

    @property
    def has_helpers(self) -> bool:
        """Whether some rows hold more than vertices."""
        return self.rows.priced < len(self.rows.limit)

    def reweighted(self, weight: Ints) -> "System":
        """With these weights for the user's vertices."""
        padded = np.concatenate([weight, np.zeros(self.instance.n - len(weight), np.int64)])
        return System(self.instance.reweighted(padded), self.rows, self.exact)

    def with_rows(self, more: Sequence[Row]) -> "System":
        """The priced rows keep their numbers, and those of `more` follow them."""
        rows = self.rows
        joined = Rows.build([*rows.unpacked(), *more], rows.low, rows.high, self.instance.n)
        return System(self.instance, joined, self.exact)


def _starts(sizes: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)
