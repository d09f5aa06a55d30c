"""A linear program in HiGHS. It only proposes values and prices."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from ..graph.arrays import Floats, Ints, Mask
from ..rows.inequalities import Inequalities
from .cliques import Cliques
from .matrix import scales

#: The highest cost that HiGHS sees. Its tolerances are absolute, so higher tells more digits apart,
#: until its arithmetic suffers.
_HIGHEST_COST = 1e6
#: What a call costs, and each row and column in it.
_CALL_WORK, _LINE_WORK = 150_000, 250
#: What an iteration costs, and each row in it, up to a number from which HiGHS skips most.
_ITERATION_WORK, _ROW_WORK, _SPARSE_FROM = 8000, 15, 4000
#: What each entry of the longest row adds to that, since a budget is in most ratio tests.
_LONGEST_WORK = 2


class Solution(NamedTuple):
    #: All 0 if there are none to offer.
    x: Floats
    prices: Floats
    #: False if the next call may come to better prices, from where this one ended.
    settled: bool
    work: int


class LinearProgram:
    """Maximise the weight of values between bounds that meet the `rows`."""

    def __init__(self, weight: Ints, low: Ints, high: Ints) -> None:
        n, self._unit = len(weight), max(1.0, np.abs(weight).max(initial=0) / _HIGHEST_COST)
        highs: Any = highspy.Highs()
        self._highs = highs
        for option, value in (("output_flag", False), ("presolve", "off"), ("solver", "simplex")):
            highs.setOptionValue(option, value)
        highs.addVars(n, 1.0 * low, 1.0 * high)
        highs.changeColsCost(n, np.arange(n), -weight / self._unit)
        self._low, self._high = low, high
        self.rows, self._scale = Inequalities.of([]), np.zeros(0)

    def add(self, rows: Inequalities) -> None:
        scale, count = scales(rows), len(rows.limit)
        entries = len(rows.factor), rows.start[:-1], rows.variable, rows.factor * scale[rows.row]
        self._highs.addRows(count, np.full(count, -np.inf), rows.limit * scale, *entries)
        self.rows, self._scale = self.rows.joined(rows), np.append(self._scale, scale)

    def solve(self, high: Ints, work: int) -> Solution:
        """Solve with these upper bounds, from the last basis."""
        highs, n, rows, entries = self._highs, len(high), len(self._scale), len(self.rows.factor)
        changed, self._high = np.flatnonzero(high != self._high), high
        highs.changeColsBounds(len(changed), changed, 1.0 * self._low[changed], 1.0 * high[changed])
        call = _CALL_WORK + _LINE_WORK * (n + rows) + 20 * entries
        each = _ITERATION_WORK + _ROW_WORK * min(rows, _SPARSE_FROM) + min(entries, 10**5) // 2
        each += _LONGEST_WORK * int(self.rows.sizes.max(initial=0))
        highs.setOptionValue("simplex_iteration_limit", max(work, 10 * call) // each + 1)
        highs.run()
        found, status = highs.getSolution(), highs.getModelStatus()
        optimal = status == highspy.HighsModelStatus.kOptimal
        x = np.clip(found.col_value, self._low, high) if optimal else np.zeros(n)
        prices = -np.array(found.row_dual) * self._unit if found.dual_valid else np.zeros(rows)
        iterations = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        settled = status != highspy.HighsModelStatus.kIterationLimit
        return Solution(x, prices * self._scale, settled, call + each * iterations)


class Program:
    """Maximise the weight of values from 0 to 1 that add up to at most 1 on each clique."""

    def __init__(self, weight: Ints, cliques: Cliques | None = None) -> None:
        self._program = LinearProgram(weight, np.zeros_like(weight), np.ones_like(weight))
        self.cliques = Cliques.none()
        if cliques:
            self.add(cliques)

    def add(self, cliques: Cliques) -> None:
        self._program.add(cliques.rows)
        self.cliques = self.cliques.joined(cliques)

    def solve(self, free: Mask, work: int) -> Solution:
        """Solve with the other vertices at 0."""
        return self._program.solve(free.astype(np.int64), work)
