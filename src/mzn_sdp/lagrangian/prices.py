"""Prices for a few rows in exact integers, by Kelley's cutting planes."""

from typing import Any, NamedTuple

import numpy as np

from ..graph.arrays import Floats, Ints, Mask

#: A price is a multiple of 1 over this many times the largest factor, so that rounding it moves
#: the bound by well under one unit of weight.
_FINENESS = 16
#: All priced weights and limits add up to less than this, which leaves room for a margin on each.
_LARGEST = 2**56


class Knapsack(NamedTuple):
    """The heaviest stable set x with `factors` @ x <= `limits` is sought."""

    weight: Ints
    factors: Ints
    limits: Ints


class Priced(NamedTuple):
    """For a set that meets the rows, `scale` times its weight is at most `constant` + its `value`.

    It falls short of that by the `prices` of the slack that it leaves.
    """

    scale: int
    prices: Ints
    constant: int
    weight: Ints

    @classmethod
    def of(cls, knapsack: Knapsack, prices: Floats) -> "Priced":
        """Round any prices, and drop them if the integers would grow too large."""
        weight, factors, limits = knapsack
        prices = np.maximum(np.nan_to_num(prices), 0)
        size = np.abs(weight).sum() + prices @ (np.abs(factors).sum(axis=1) + np.abs(limits))
        if not (prices.any() and size < _LARGEST):
            return cls(1, np.zeros(len(limits), np.int64), 0, weight)
        scale = min(_FINENESS * int(np.abs(factors).max()), int(_LARGEST / (size + 1)) or 1)
        whole = np.floor(prices * scale).astype(np.int64)
        return cls(scale, whole, int(whole @ limits), scale * weight - whole @ factors)

    def value(self, chosen: Mask) -> int:
        return int(self.weight[chosen].sum())


def best_prices(knapsack: Knapsack, sets: list[Mask]) -> Floats:
    """The prices that would give the lowest bound if these were all stable sets."""
    weight, factors, limits = knapsack
    if not len(limits):
        return np.zeros(0)
    import highspy

    # The variables are the prices and the bound. Each is scaled so that HiGHS sees numbers near 1.
    unit, units = np.abs(weight).max() + 1.0, np.abs(factors).max(axis=1) + 1.0
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(len(limits), np.zeros(len(limits)), 2 * units)
    highs.addCol(1.0, -np.inf, np.inf, 0, [], [])
    for chosen in sets:
        line = np.append((factors @ chosen - limits) / units, 1.0)
        highs.addRow(weight[chosen].sum() / unit, np.inf, len(line), np.arange(len(line)), line)
    highs.run()
    return np.array(highs.getSolution().col_value[:-1]) * unit / units


def near(knapsack: Knapsack, prices: Floats, hint: Floats, share: float) -> Floats:
    """The nearest prices that differ from `hint` by this share of it, or of a low typical price.

    The first sets say little, and far from the best prices the plain problem may be much harder.
    """
    typical = np.abs(knapsack.weight).sum() / np.maximum(np.abs(knapsack.factors).sum(axis=1), 1)
    reach = share * np.maximum(hint, typical / 10)
    return np.clip(prices, hint - reach, hint + reach)
