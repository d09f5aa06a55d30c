"""The search under a few rows, as a series of questions to the plain search.

The first questions find the best prices, and the heaviest stable set S under the priced weights.
A set that meets the rows and comes near the bound can lose only some amount g against S. So each
vertex outside a *core* is then made better by g + 1 on the side that S does not take. If S is still
the heaviest, every such set agrees with it outside the core. Otherwise the core grows by where the
heavier set differs. `core` has the rest of the search.
"""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Floats, Ints, Mask
from ..graph.scaling import KERNEL_LIMIT
from ..heuristics.row_rounding import round_within_rows
from ..presolve.components import Forest
from ..rows.completion import offer_within_rows
from ..rows.plain import PlainPart
from ..run.bounds import Component
from .core import search_core
from .prices import Knapsack, Priced, best_prices, near

#: The most rows that get a price. The questions grow with their number, and so does the core.
_MOST_ROWS = 6
#: The prices are good enough once the bound is within one unit of weight over this of the best.
_TOLERANCE = 4
#: What a question costs here, for each vertex and each set so far, with some more of either.
_QUESTION_WORK, _FLAT_VERTICES, _FLAT_SETS = 15, 2000, 30
#: What a repair costs for each entry of the rows and of the graph.
_REPAIR_WORK = 150
#: The prices stay within this share of the hint, and the second times further once that binds.
#: From a share of 1 on, the hint is dropped.
_FIRST_TRUST, _TRUST_GROWTH = 0.03, 4
#: The first core serves the sets within one typical weight over this of the bound, and each later
#: one reaches the second factor further.
_FIRST_REACH, _WIDENING = 100, 2


class Question(NamedTuple):
    """Find a stable set of the free vertices above `enough`, or else a proven best one."""

    weight: Ints
    start: Mask
    enough: int
    #: Turns a bound on the stable sets under `weight` into one on the component.
    bound: Callable[[int], int]


#: An answer is a stable set, and a proven bound on all of them.
Questions = Generator[Question, tuple[Mask, int], None]


class LagrangianSearch:
    """It offers its sets and bounds to the component. Not thread-safe."""

    def __init__(self, component: Component, part: PlainPart, stopped: Callable[[], bool]) -> None:
        self._component, self._part = component, part
        self._stopped = lambda: component.closed or stopped()
        self.graph = part.system.instance.induced(part.free)
        self._offset = part.offset
        nothing = np.zeros((0, self.graph.n), np.int64)
        self._knapsack = Knapsack(self.graph.weight, nothing, np.zeros(0, np.int64))
        #: The numbers of those rows in the system.
        self._numbers: list[int] = []
        #: Another relaxation's prices for all rows, if they are known.
        self.hint: Floats | None = None
        self._sets = [np.zeros(self.graph.n, bool)]
        #: The weight of the heaviest set seen that meets the rows which have a price.
        self._relaxed = component.weight
        #: The work beside that on the questions.
        self.work = 0

    @property
    def has_prices(self) -> bool:
        return bool(len(self._knapsack.limits))

    @property
    def promising(self) -> bool:
        """False while a set shows that the other rows matter too."""
        return self._relaxed <= self._component.weight

    def questions(self) -> Questions:
        """End once the component is closed, or once this search can do no more for it."""
        trust = _FIRST_TRUST
        while not self._stopped():
            knapsack = self._knapsack
            best = prices = best_prices(knapsack, self._sets)
            if self.hint is not None and trust < 1:
                prices = near(knapsack, best, self.hint[self._numbers], trust)
            priced = Priced.of(knapsack, prices)
            self.work += (
                _QUESTION_WORK * (self.graph.n + _FLAT_VERTICES) * (len(self._sets) + _FLAT_SETS)
            )
            start = max(self._sets, key=priced.value)
            enough = priced.value(start) + priced.scale // _TOLERANCE
            chosen, proven = yield Question(priced.weight, start, enough, self._bound(priced, 0))
            self._see(chosen)
            if self.has_prices:
                self._repair(chosen, priced)
            if proven <= priced.value(chosen) <= enough and knapsack is self._knapsack:
                if (prices != best).any():
                    trust *= _TRUST_GROWTH
                    continue
                yield from self._close(priced, chosen)
                if knapsack is self._knapsack:
                    return

    def _bound(self, priced: Priced, more: int) -> Callable[[int], int]:
        return lambda plain: self._offset + (priced.constant + more + plain) // priced.scale

    def _see(self, chosen: Mask) -> None:
        """Offer a stable set, or give a price to the row that it breaks most."""
        part, (weight, factors, limits) = self._part, self._knapsack
        self._sets.append(chosen)
        if (factors @ chosen > limits).any():
            return
        vertices = np.concatenate([part.taken, part.free[chosen]])
        if len(limits) < _MOST_ROWS and (row := part.broken_row(chosen)):
            number, own, limit = row
            self._numbers.append(number)
            self._knapsack = Knapsack(weight, np.vstack([factors, own]), np.append(limits, limit))
        else:
            offer_within_rows(self._component, part.system, vertices)
            self._relaxed = max(self._relaxed, self._offset + int(weight[chosen].sum()))

    def _repair(self, chosen: Mask, priced: Priced) -> None:
        """Take the set's vertices and then others, by priced weight, as far as the rows allow."""
        system, free = self._part.system, self._part.free[np.lexsort((-priced.weight, ~chosen))]
        order = np.concatenate([self._part.taken, free])
        self.work += _REPAIR_WORK * (len(system.rows.factor) + len(system.instance.indices))
        repaired = round_within_rows(system, order, np.zeros(system.instance.n))
        offer_within_rows(self._component, system, repaired)

    def _close(self, priced: Priced, optimum: Mask) -> Questions:
        """Seek the best set in ever wider bands below the bound."""
        component, knapsack, core = self._component, self._knapsack, np.zeros(self.graph.n, bool)
        ceiling = priced.constant + priced.value(optimum)
        reach = int(np.abs(knapsack.weight).sum()) // (self.graph.n or 1) // _FIRST_REACH
        while knapsack is self._knapsack and self.has_prices and self.promising:
            if self._stopped():
                return
            target = max(component.bound - reach, component.weight + 1)
            room = ceiling - priced.scale * (target - self._offset)
            if (room + 1) * self.graph.n + int(np.abs(priced.weight).sum()) > KERNEL_LIMIT:
                return
            yield from self._grow(core, priced, optimum, room + 1)
            found = search_core(self.graph, knapsack, priced, optimum, core, room, self._stopped)
            self.work += found.work
            if found.best is not None:
                self._see(found.best)
                target = self._offset + self.graph.weight_of(np.flatnonzero(found.best)) + 1
            if found.complete:
                component.tighten(target - 1)
            if found.best is not None:  # What is left of the band needs less of a core.
                core[:] = False
            elif found.complete:
                reach = _WIDENING * reach + 1
            else:
                return

    def _grow(self, core: Mask, priced: Priced, optimum: Mask, margin: int) -> Questions:
        """Add to the core until each set that differs from `optimum` outside it loses `margin`."""
        while True:
            weight = priced.weight + margin * np.where(optimum, -1, 1) * ~core
            bound = self._bound(priced, margin * int((optimum & ~core).sum()))
            enough = int(weight[optimum].sum())
            chosen, proven = yield Question(weight, optimum, enough, bound)
            if proven <= enough:
                return
            # Each component of the difference is an exchange that can be made on its own.
            differing = np.flatnonzero(chosen != optimum)
            exchange = Forest.of(self.graph.induced(differing)).component
            gain = np.zeros(len(differing), np.int64)
            np.add.at(gain, exchange, np.where(chosen, weight, -weight)[differing])
            core[differing[gain[exchange] > 0]] = True
