"""From any prices on rows to a bound, and to the values that no better solution can have.

For prices y >= 0, a point that meets Ax <= b has w'x <= y'b + (w - A'y)'x, which is highest at a
corner of its domain. That holds whatever proposed the prices. The sums are in floating point, with
a margin that covers all of their rounding.
"""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..jit import Array, kernel
from ..rows.propagate import TRAIL, Propagator, narrow
from ..rows.system import HIGH, LOW
from .basis import add_row
from .matrix import Matrix

#: Four times the most by which one operation rounds.
_ROUNDING = 2.0**-51


class PricedBound(NamedTuple):
    matrix: Matrix
    weight: Array
    #: The sum of the sizes that the terms can have: in the objective, and in each row.
    reach: float
    row_reach: Array
    reduced: Array

    @classmethod
    def create(cls, matrix: Matrix, weight: Ints, low: Ints, high: Ints) -> "PricedBound":
        size, m = np.maximum(np.abs(low), np.abs(high)).astype(float), len(matrix.limit)
        row = np.repeat(np.arange(m), np.diff(matrix.start))
        reach = np.bincount(row, np.abs(matrix.factor) * size[matrix.variable], m)
        own = float(np.abs(weight) @ size)
        return cls(matrix, weight, own, reach + np.abs(matrix.limit), np.zeros(len(weight)))


@kernel
def priced_bound(c: PricedBound, prices: Array, unit: float, domain: Array) -> tuple[float, int]:
    """The bound under `unit` times the `prices`, and the work. Sets `reduced`."""
    n, total, size, work = len(c.weight), 0.0, c.reach, 4 * len(c.weight) + len(prices)
    for v in range(n):
        c.reduced[v] = c.weight[v]
    for row in range(len(prices)):
        price = prices[row] * unit
        if 0.0 < price < 1e100:
            total += price * c.matrix.limit[row]
            size += price * c.row_reach[row]
            work += add_row(c.matrix, row, -price, c.reduced)
    for v in range(n):
        total += max(c.reduced[v] * domain[LOW, v], c.reduced[v] * domain[HIGH, v])
    return total + _ROUNDING * (n + len(prices) + 8) * size, work


@kernel
def fix_by_cost(reduced: Array, room: float, p: Propagator, domain: Array) -> None:
    """After `priced_bound`: rule out each value that lowers the bound by more than `room`.

    `propagate` must follow.
    """
    p.count[TRAIL], room = 0, room * (1 + 4 * _ROUNDING)
    for v in range(len(reduced)):
        # An earlier vertex may have dropped this one. Its best end is then further away still.
        low, high, cost = domain[LOW, v], domain[HIGH, v], reduced[v]
        if abs(cost) * (high - low) > room:
            steps = np.int64(room / abs(cost))
            low, high = (high - steps, high) if cost > 0 else (low, low + steps)
            narrow(p, domain, v, low, high)
