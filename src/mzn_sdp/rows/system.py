"""Linear rows over bounded integers, in the arrays that kernels take."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..graph.arrays import Ints
from ..graph.instance import Instance
from .inequalities import Inequalities, Row, starts

#: No row may reach further than this, so that sums are exact as integers and as floats.
LARGEST = 2**52

#: The lines of a propagator's state.
LOW, HIGH, SLACK = range(3)


class Rows(NamedTuple):
    """The vertices are the first variables, and the others are the model's helper variables."""

    low: Any
    high: Any
    limit: Any
    #: The first rows hold vertices alone. They are this many, and only they get a price in theta.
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
        return cls.of(Inequalities.of(rows), low, high, vertices)

    @classmethod
    def of(cls, rows: Inequalities, low: ArrayLike, high: ArrayLike, vertices: int) -> "Rows":
        priced = rows.sums(rows.variable >= vertices) == 0
        rows = rows if priced.all() else rows.only(priced).joined(rows.only(~priced))
        low, high = np.array(low, np.int64), np.array(high, np.int64)
        number, (start, variable, factor, limit) = rows.row, rows
        reach = np.abs(factor) * (high - low)[variable]
        by_row, by_column = np.lexsort((-reach, number)), np.argsort(variable, kind="stable")
        return cls(
            low,
            high,
            limit,
            int(priced.sum()),
            start,
            variable[by_row],
            factor[by_row],
            reach[by_row],
            starts(np.bincount(variable, minlength=len(low))),
            number[by_column],
            factor[by_column],
        )

    @property
    def inequalities(self) -> Inequalities:
        return Inequalities(self.start, self.variable, self.factor, self.limit)

    def unpacked(self) -> list[Row]:
        variable, factor, start = self.variable.tolist(), self.factor.tolist(), self.start.tolist()
        return [
            Row(dict(zip(variable[a:b], factor[a:b], strict=True)), limit)
            for a, b, limit in zip(start, start[1:], self.limit.tolist(), strict=False)
        ]


@dataclass(frozen=True, eq=False)
class System:
    """A graph with rows. Each set that the model accepts is stable in it and meets its rows.

    After the user's vertices, `instance` may have one for each Boolean helper variable. A set is
    worth the most that its weight and that of the helpers can come to.
    """

    instance: Instance
    rows: Rows
    #: Whether the converse holds too: the model accepts each set that meets the rows.
    exact: bool = False
    #: The weights of the first helpers that are no vertices. A constant is a fixed one.
    helper_weight: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    @classmethod
    def without_rows(cls, instance: Instance) -> "System":
        low, high = np.zeros(instance.n, np.int64), np.ones(instance.n, np.int64)
        return cls(instance, Rows.build([], low, high, instance.n))

    @property
    def has_helpers(self) -> bool:
        """Whether some rows hold more than vertices."""
        return self.rows.priced < len(self.rows.limit)

    @cached_property
    def objective(self) -> Ints:
        """The weight of each variable."""
        known = np.concatenate([self.instance.weight, self.helper_weight])
        return np.append(known, np.zeros(len(self.rows.low) - len(known), np.int64))

    @property
    def weighs_vertices(self) -> bool:
        """Whether the objective is a constant plus the weight of the vertices."""
        return not (self.objective * (self.rows.low < self.rows.high))[self.instance.n :].any()

    def reweighted(self, weight: Ints) -> "System":
        """With these weights for the user's vertices, and none for the helpers."""
        padded = np.concatenate([weight, np.zeros(self.instance.n - len(weight), np.int64)])
        return System(self.instance.reweighted(padded), self.rows, self.exact)

    def with_rows(self, more: Sequence[Row]) -> "System":
        """The priced rows keep their numbers, and those of `more` follow them."""
        rows, joined = self.rows, self.rows.inequalities.joined(Inequalities.of(more))
        return replace(self, rows=Rows.of(joined, rows.low, rows.high, self.instance.n))

    def within(self, low: Ints, high: Ints) -> "System":
        """The free variables between these propagated bounds, and a constant for the others."""
        free, n = low < high, self.instance.n
        instance, left = self.instance.induced(np.flatnonzero(free[:n])), self.rows.inequalities
        ends = np.append(low[free], 1), np.append(high[free], 1)
        rows = Rows.of(left.within(low, high), *ends, instance.n)
        constant = self.objective[~free] @ low[~free]
        return System(instance, rows, self.exact, np.append(self.objective[n:][free[n:]], constant))
