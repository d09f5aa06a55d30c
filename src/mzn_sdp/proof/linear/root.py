"""The linear relaxation of a whole graph with rows, solved by HiGHS in rounds that add cliques."""

import math

import numpy as np

from ...graph.arrays import Floats, Ints
from ...lp.conflicts import Conflicts
from ...lp.matrix import Matrix
from ...lp.priced_bound import PricedBound, fix_by_cost, priced_bound
from ...lp.program import LinearProgram
from ...rows.propagate import Propagator, propagate, restrict
from ...rows.system import System
from ..node import SECOND
from .search import Core

#: The most work in HiGHS before the bound is passed on.
_SOLVE_WORK = SECOND // 20
#: What a step costs in Python, and each entry of the relaxation in it.
_STEP_WORK, _ENTRY_WORK = SECOND // 1000, 100
#: With these values, a clique is grown from each vertex.
_FIRST_VALUE = 0.6
#: A row is long beyond this many entries.
_LONG = 2000
#: With more variables a tree has few nodes anyway, and spare cliques would only slow them.
_SPARE_UP_TO = 2000


class LinearRoot:
    """Not thread-safe until it is `solved`."""

    def __init__(self, system: System, domain: Ints) -> None:
        """`domain` is the propagator's root."""
        self.system, self._domain, self._conflicts = system, domain, Conflicts(system)
        self._low, self._high = domain[:2, : len(system.objective)]
        self._program = LinearProgram(system.objective, self._low, self._high)
        #: The relaxation for searches.
        self._rows = system.rows.inequalities
        self.solved, self.work = False, 0
        #: The lowest bound so far, with its prices for the system's rows and its reduced weights.
        self.bound, self.prices = math.inf, np.zeros(len(system.rows.limit))
        self.reduced: Floats = np.zeros(len(self._low))
        #: The last solution, which may break cliques until the root is solved.
        self.x: Floats = np.full(len(self._low), _FIRST_VALUE)

    @classmethod
    def of(cls, system: System) -> "LinearRoot | None":
        """None if propagation shows that no set meets the rows."""
        domain = Propagator.create(system).root()
        return None if domain is None else cls(system, domain)

    def step(self) -> int:
        """Solve for a while, and add the cliques that a solution breaks. Returns the work."""
        program, system = self._program, self.system
        if not self.work:
            program.add(system.rows.inequalities)
            self._price_budget()
            program.add(self._conflicts.violated(self.x)[0])
        x, prices, settled, work = program.solve(self._high, _SOLVE_WORK)
        matrix, self._rows = Matrix.of(program.rows, len(x)), program.rows
        certificate = PricedBound.create(matrix, system.objective, self._low, self._high)
        bound, _ = priced_bound(certificate, prices / matrix.scale, 1.0, self._domain)
        if bound <= self.bound:
            self.bound, self.reduced = bound, certificate.reduced
            self.prices = np.maximum(prices[: len(self.prices)], 0)
        if settled and np.array_equal(x, self.x):  # There is no solution, or HiGHS has failed.
            self.solved = True
        elif settled:
            more, spent = self._conflicts.violated(x)
            if len(more.limit):
                program.add(more)
            elif len(x) <= _SPARE_UP_TO:
                self._rows, spent = self._conflicts.widened(program.rows, x)
            self.x, self.solved, work = x, not len(more.limit), work + spent
        work += _STEP_WORK + _ENTRY_WORK * len(matrix.factor)
        self.work += work
        return work

    def _price_budget(self) -> None:
        """Have the tightest long budget priced, while only the variables that fill it are free.

        HiGHS would come to the same basis, but in time quadratic in the number of the others.
        """
        rows, weight = self._rows, self.system.objective
        surplus: Ints = np.zeros(0, np.int64)
        for row in np.flatnonzero((rows.sizes > _LONG) & (rows.sums(rows.factor < 0) == 0)):
            entries = slice(*rows.start[row : row + 2])
            variables, factors = rows.variable[entries], rows.factor[entries]
            order = np.argsort(-weight[variables] / factors)
            fitting = np.searchsorted(np.cumsum(factors[order]), rows.limit[row], "right")
            surplus = max(surplus, variables[order[fitting + 1 :]], key=len)
        if len(surplus):
            high = self._high.copy()
            high[surplus] = self._low[surplus]
            self._program.solve(high, 0)

    def room(self, best: int) -> float:
        """The most that a solution above `best` can fall short of the bound."""
        return max(self.bound - math.nextafter(best + 1, -math.inf), 0.0)

    def core(self, best: int, state: Ints) -> tuple[Core | None, int]:
        """What the reduced weights leave of the solutions above `best`, and the work.

        The first vertices have this `state`. None if there is no such solution.
        """
        propagator, domain = Propagator.create(self.system), self._domain.copy()
        work = _STEP_WORK + _ENTRY_WORK * len(self._rows.factor) // 2
        fix_by_cost(self.reduced, self.room(best), propagator, domain)
        if not (propagate(propagator, domain) and restrict(propagator, domain, state)):
            return None, work // 4
        return Core.of(self.system, self._rows, domain), work
