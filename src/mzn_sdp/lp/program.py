"""The linear program over cliques in HiGHS. It only proposes values and prices."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from ..graph.arrays import Floats, Ints, Mask
from .cliques import Cliques

#: The highest cost that HiGHS sees. Its tolerances are absolute, so higher tells more digits apart,
#: until its arithmetic suffers.
_HIGHEST_COST = 1e6
#: What a call costs, and each row and column in it.
_CALL_WORK, _LINE_WORK = 150_000, 250
#: What an iteration costs, and each row in it, up to a number from which HiGHS skips most.
_ITERATION_WORK, _ROW_WORK, _SPARSE_FROM = 8000, 15, 4000


class Solution(NamedTuple):
    #: All 0 if there are none to offer.
    x: Floats
    prices: Floats
    #: False if the next call may come to better prices, from where this one ended.
    settled: bool
    work: int


class Program:
    """Maximise the weight of values from 0 to 1 that add up to at most 1 on each clique."""

    def __init__(self, weight: Ints, cliques: Cliques | None = None) -> None:
        n, self._unit = len(weight), max(1.0, weight.max(initial=0) / _HIGHEST_COST)
        highs: Any = highspy.Highs()
        self._highs = highs
        for option, value in (("output_flag", False), ("presolve", "off"), ("solver", "simplex")):
            highs.setOptionValue(option, value)
        highs.addVars(n, np.zeros(n), np.ones(n))
        highs.changeColsCost(n, np.arange(n), -weight / self._unit)
        self._free = np.ones(n, bool)
        self.cliques = Cliques.none()
        if cliques:
            self.add(cliques)

    def add(self, cliques: Cliques) -> None:
        count, entries = len(cliques.sizes), len(cliques.members)
        limits = np.full(count, -np.inf), np.ones(count)
        rows = cliques.start[:-1], cliques.members, np.ones(entries)
        self._highs.addRows(count, *limits, entries, *rows)
        self.cliques = self.cliques.joined(cliques)

    def solve(self, free: Mask, work: int) -> Solution:
        """Solve with the other vertices at 0, from the last basis."""
        highs, n, rows = self._highs, len(free), len(self.cliques.sizes)
        changed, self._free = np.flatnonzero(free != self._free), free
        highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), 1.0 * free[changed])
        call = _CALL_WORK + _LINE_WORK * (n + rows) + 20 * len(self.cliques.members)
        each = (
            _ITERATION_WORK
            + _ROW_WORK * min(rows, _SPARSE_FROM)
            + min(len(self.cliques.members), 10**5) // 2
        )
        highs.setOptionValue("simplex_iteration_limit", max(work, 10 * call) // each + 1)
        highs.run()
        found, status = highs.getSolution(), highs.getModelStatus()
        optimal = status == highspy.HighsModelStatus.kOptimal
        x = np.array(found.col_value) if optimal else np.zeros(n)
        prices = -np.array(found.row_dual) * self._unit if found.dual_valid else np.zeros(rows)
        iterations = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        settled = status != highspy.HighsModelStatus.kIterationLimit
        return Solution(np.clip(x, 0, 1) * free, prices, settled, call + each * iterations)
