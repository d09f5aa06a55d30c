"""The linear program over cliques for large graphs, by sweeps that take linear time.

With the temperature t, a vertex has the value exp(surplus / t). A sweep sets the price of each
clique in turn so that its values add up to 1, or else to 0. That descends on a smoothed dual, whose
minimum comes to that of the program as t falls.
"""

import numpy as np

from ..graph.arrays import Floats, Ints, Mask
from ..jit import Array, kernel
from .cliques import Cliques
from .program import Solution

#: The first and the last temperature in mean weights, and the factor from one call to the next.
#: A slower fall ends at a tighter bound, later.
_HOTTEST, _COLDEST, _COOLING = 0.3, 0.002, 0.85
#: The sweeps at each temperature.
_SWEEPS = 40
#: The largest exponent of a value or a factor, so that their products stay finite.
_EXPONENT = 100.0
#: What each member of a clique costs in a sweep and around the sweeps, and each vertex.
_SWEEP_WORK, _MEMBER_WORK, _VERTEX_WORK = 2, 40, 200


class SmoothedProgram:
    """As `Program`. Each call goes on from the last one's prices, and drops the unused cliques."""

    def __init__(self, weight: Ints, cliques: Cliques | None = None) -> None:
        self._weight, self._mean = weight, max(1.0, float(weight.mean()))
        self._temperature = _HOTTEST
        self.cliques = cliques or Cliques.none()
        self._prices: Floats = np.zeros(len(self.cliques.sizes))

    def add(self, cliques: Cliques) -> None:
        used = self._prices > 0
        self.cliques = self.cliques.only(used).joined(cliques)
        self._prices = np.concatenate([self._prices[used], np.zeros(len(cliques.sizes))])

    def solve(self, free: Mask, work: int) -> Solution:
        cliques, prices, t = self.cliques, self._prices, self._temperature * self._mean
        paid = np.bincount(cliques.members, np.repeat(prices, cliques.sizes), len(free))
        x = np.exp(np.clip((self._weight - paid) / t, -_EXPONENT, _EXPONENT)) * free
        factor = np.ones(len(prices))
        _sweep(cliques, x, factor, np.exp(np.minimum(prices / t, _EXPONENT)))
        self._prices = prices - t * np.log(factor)
        self._prices[self._prices < 1e-9 * t] = 0
        settled = self._temperature <= _COLDEST
        self._temperature *= 1 if settled else _COOLING
        spent = len(cliques.members) * (_SWEEPS * _SWEEP_WORK + _MEMBER_WORK)
        return Solution(np.minimum(x, 1), self._prices, settled, spent + _VERTEX_WORK * len(x))


@kernel
def _sweep(cliques: Cliques, x: Array, factor: Array, highest: Array) -> None:
    """Each clique's values are multiplied by its `factor`, which is `highest` at the price 0."""
    for _ in range(_SWEEPS):
        for i in range(len(factor)):
            members, total = cliques.members[cliques.start[i] : cliques.start[i + 1]], 1e-40
            for v in members:
                total += x[np.uint32(v)]
            step = min(1 / total, highest[i] / factor[i])
            factor[i] *= step
            for v in members:
                x[np.uint32(v)] *= step
