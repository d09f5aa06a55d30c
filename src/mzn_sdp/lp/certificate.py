"""From any prices on cliques to a bound, in exact integers.

Let each clique have a price of 0 or more, and let a vertex's surplus be its weight less the prices
of its cliques. A stable set meets a clique once at most, so it weighs at most the sum of the prices
and of the positive surpluses. That holds whatever the solver that proposed the prices has done.
"""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Floats, Ints, Mask
from .cliques import Cliques

#: Prices are rounded to multiples of 2 to the minus this, or fewer bits where the weights are huge.
_BITS = 24


class Certificate(NamedTuple):
    """`total` and `surplus` are in units of 2 to the minus `bits`."""

    total: int
    surplus: Ints
    bits: int

    @property
    def bound(self) -> int:
        return self.total >> self.bits

    def decided(self, needed: int) -> tuple[Mask, Mask]:
        """The vertices that each set of the `needed` weight holds, and those that none holds.

        Going against a surplus lowers the bound by its size.
        """
        room = min(self.total - (needed << self.bits), 2**63 - 1)
        return self.surplus > room, -self.surplus > room


def certify(weight: Ints, cliques: Cliques, prices: Floats) -> Certificate:
    """`weight` must be 0 or more, and is 0 for a vertex that is not free."""
    sizes, prices = cliques.sizes, np.clip(np.nan_to_num(prices), 0, weight.max(initial=0))
    span = float(weight.sum()) + float(prices @ sizes)
    if span >= 2.0**62.5:
        prices, span = np.zeros_like(prices), float(weight.sum())
    bits = int(np.clip(61 - int(span).bit_length(), 0, _BITS))
    whole = np.rint(np.ldexp(prices, bits)).astype(np.int64)
    surplus = weight << bits
    np.subtract.at(surplus, cliques.members, np.repeat(whole, sizes))
    return Certificate(int(whole.sum()) + int(np.maximum(surplus, 0).sum()), surplus, bits)
