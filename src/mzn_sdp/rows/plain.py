"""The plain problem that is left of a graph with rows when the rows are dropped."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints, Mask
from ..graph.instance import Instance
from .propagate import Propagator
from .system import HIGH, LOW, SLACK, System


class PlainPart(NamedTuple):
    """No set that meets the rows is heavier than `taken` and the best set among `free`."""

    system: System
    domain: Ints
    #: The number of the vertices that count: the user's, and any helpers that have a weight.
    n: int
    #: Of those, the ones that the rows force, and the free ones that can be of
    #: use: by their weight, or to a row.
    taken: Ints
    free: Ints

    @classmethod
    def of(cls, system: System, n: int) -> "PlainPart | None":
        """None if no set meets the rows."""
        if (domain := Propagator.create(system).root()) is None:
            return None
        low, high, useful = domain[LOW, :n], domain[HIGH, :n], system.instance.weight[:n] > 0
        useful[system.rows.variable[(system.rows.factor < 0) & (system.rows.variable < n)]] = True
        return cls(system, domain, n, np.flatnonzero(low), np.flatnonzero((low < high) & useful))

    @property
    def offset(self) -> int:
        """The weight of the taken vertices, and the objective's constant."""
        return int(self.system.objective @ self.domain[LOW, : len(self.system.objective)])

    def broken_row(self, chosen: Mask) -> tuple[int, Ints, int] | None:
        """The row on those vertices that these of the free ones break most, if there is any.

        Gives its number, its factors for the free vertices, and what the others leave of its limit.
        """
        rows, count = self.system.rows, len(self.system.rows.limit)
        row, x = np.repeat(np.arange(count), np.diff(rows.start)), np.zeros(len(rows.low))
        x[self.taken] = x[self.free[chosen]] = 1
        excess = np.bincount(row, rows.factor * x[rows.variable], count) - rows.limit
        excess[row[rows.variable >= self.n]] = 0
        if excess.max(initial=0) <= 0:
            return None
        worst = (excess / np.maximum(np.bincount(row, np.abs(rows.factor), count), 1)).argmax()
        factors = np.zeros(self.n, np.int64)
        factors[rows.variable[row == worst]] = rows.factor[row == worst]
        return int(worst), factors[self.free], int(rows.limit[worst] - factors[self.taken].sum())

    def rows_are_idle(self, bound: Callable[[Instance], int]) -> bool:
        """Whether all those sets meet the rows. `bound` limits the stable sets of a graph."""
        rows, instance, domain = self.system.rows, self.system.instance, self.domain
        is_free = np.isin(np.arange(len(rows.low)), self.free)
        width = (domain[HIGH] - domain[LOW])[rows.variable]
        # A free vertex counts only if a stable set can hold it, and any other vertex stays out.
        packed = (rows.factor > 0) & (rows.variable < instance.n)
        rise = np.abs(rows.factor) * width * (~packed | is_free[rows.variable])
        total = np.zeros(len(rows.limit), np.int64)
        np.add.at(total, np.repeat(np.arange(len(total)), np.diff(rows.start)), rise)
        for row in np.flatnonzero(total > domain[SLACK, : len(total)]).tolist():
            entries = np.arange(rows.start[row], rows.start[row + 1])
            entries = entries[packed[entries] & (rise[entries] > 0)]
            among = instance.induced(rows.variable[entries]).reweighted(rise[entries])
            if total[row] - among.weight.sum() + bound(among) > domain[SLACK, row]:
                return False
        return True
