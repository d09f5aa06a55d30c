"""From exact weights to integers that a kernel or a solver can hold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from .arrays import Ints
from .weights import Exact

#: The kernels add weights in 64 bits, with room to spare.
KERNEL_LIMIT = 2**61


@dataclass(frozen=True)
class Scale:
    """Any set weighs at most `unit` times its weight in `integers`, plus `slack` and `offset`."""

    integers: Ints
    unit: Exact
    #: Whether every set weighs exactly `unit` times its weight in `integers`.
    exact: bool
    slack: Exact = 0
    #: The weight of the vertices that each set has to hold, which `integers` leaves out, or
    #: the constant in a model's own objective.
    offset: Exact = 0
    #: The vertices that `against` has rounded down.
    rounded_down: Ints | None = None

    def bound(self, integer_bound: Exact) -> Exact:
        return integer_bound * self.unit + self.slack + self.offset

    def weight(self, integer_weight: int) -> Exact:
        """What a set of this integer weight weighs at least: rounding adds under 1 a vertex."""
        lost = 0 if self.exact else len(self.integers)
        return (integer_weight - lost) * self.unit + self.offset

    def against(self, weights: Sequence[Exact], chosen: Ints) -> "Scale":
        """The same unit, with the weights of `chosen` rounded down and the others still up.

        That favours every other set over `chosen`. If `chosen` is the best even so, it is the best
        for the exact weights, and `bound` gives its exact weight.
        """
        integers = self.integers.copy()
        integers[chosen] = [weights[v] // self.unit for v in chosen.tolist()]
        slack = sum(weights[v] - int(integers[v]) * self.unit for v in chosen.tolist())
        return replace(self, integers=integers, slack=slack, rounded_down=chosen)


def scale_weights(weights: Sequence[Exact], limit: int, plain: bool) -> Scale:
    """Integers whose sizes add up to at most `limit`: exact if possible, else rounded up.

    For the `plain` problem a negative weight is as good as 0, and a common factor is divided out.
    A modeller sees the weights as they are, or decimals times a power of ten.
    """
    if plain and min(weights, default=0) < 0:
        weights = [max(w, 0) for w in weights]
    distinct = set(weights)
    denominator = 1
    for other in {w.denominator for w in distinct}:
        denominator = math.lcm(denominator, other)
        if denominator > 10**1000:  # Unrelated fractions: no exact scale is small enough.
            return _rounded(weights, limit)
    factor = 1
    if plain:
        factor = math.gcd(*(int(w * denominator) for w in distinct)) or 1
    elif 10 ** denominator.bit_length() % denominator == 0:
        denominator = next(10**k for k in range(4000) if 10**k % denominator == 0)
    integer = {w: int(w * denominator) // factor for w in distinct}
    integers = [integer[w] for w in weights]
    if sum(map(abs, integers)) > limit:
        return _rounded(weights, limit)
    unit = factor if denominator == 1 else Fraction(factor, denominator)
    return Scale(np.array(integers, np.int64), unit, exact=True)


def _rounded(weights: Sequence[Exact], limit: int) -> Scale:
    # Rounding adds less than 1 for each weight; the factor covers the error of the float sum.
    total = math.fsum(abs(float(w)) for w in weights) * (1 + 1e-9)
    unit = Fraction(2) ** math.ceil(math.log2(total / max(limit - len(weights), 1)))
    return Scale(np.array([-(-w // unit) for w in weights], np.int64), unit, exact=False)
