"""Rewriting rows so that as few helper variables as possible are left in them.

Every step keeps the set of values of x for which the rows have a solution in whole numbers, and for
each of them the highest value of the objective.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from ..run.clock import Stopped
from .formulas import End, Program, Sum, weighted
from .inequalities import Row

#: The entries that all rewriting may write, for each one of the model and beyond a flat amount:
#: more unfolds longer chains of sums, in more than linear time.
_ENTRIES_PER_ENTRY, _FLAT_ENTRIES = 10, 200_000
#: A variable in more rows than this is only eliminated by an equation: pairing them takes long.
_MOST_ROWS = 12

_Key = frozenset[tuple[int, int]]


def eliminate(program: Program, kept: int, stopped: Callable[[], bool] = bool) -> Program:
    """The same variables, of which those from number `kept` on may have left all rows.

    Raises Stopped once `stopped` says so.
    """
    work = _Rewriter(program, kept)
    work.fix_one_sided(program.rows)
    for row in program.rows:
        if stopped():
            raise Stopped
        work.add(row)
    work.run(stopped)
    work.bound_objective()
    return replace(work.bounds, rows=list(work.rows.values()), objective=work.objective)


def _combined(first: Row, times_first: int, second: Row, times_second: int) -> Row:
    parts = (times_first, Sum(*first)), (times_second, Sum(*second))
    return Row(*weighted(parts))


def _quotient(amount: End, factor: int) -> End:
    return amount if math.isinf(amount) else amount // factor


class _Rewriter:
    def __init__(self, program: Program, kept: int) -> None:
        self.bounds, self._kept = Program(list(program.low), list(program.high)), kept
        self.objective = program.objective
        #: By their terms, so that of two parallel rows only the tighter stays.
        self.rows: dict[_Key, Row] = {}
        # Dictionaries stand in for sets here, as their order is the same in each run.
        self._rows_of: defaultdict[int, dict[_Key, None]] = defaultdict(dict)
        #: Variables whose bounds have moved, and helpers whose rows have changed.
        self._moved: dict[int, None] = {}
        self._touched: dict[int, None] = {}
        #: Each variable of a long row asks for this.
        self._negated = cache(lambda key: frozenset((v, -a) for v, a in key))
        entries = sum(len(row.terms) for row in program.rows)
        self._budget = _ENTRIES_PER_ENTRY * entries + _FLAT_ENTRIES

    def fix_one_sided(self, rows: list[Row]) -> None:
        """A helper that the objective and all rows push the same way may as well be at that end."""
        low, high = self.bounds.low, self.bounds.high
        signs = {(v, a > 0) for row in rows for v, a in row.terms.items() if v >= self._kept}
        signs |= {(v, a < 0) for v, a in self.objective.terms.items() if v >= self._kept}
        for v, positive in signs:
            end = low[v] if positive else high[v]
            if (v, not positive) not in signs and abs(end) < math.inf:
                low[v] = high[v] = end

    def bound_objective(self) -> None:
        """Give ends to the helpers in the objective, which give way only as far as rows force."""
        low, high = self.bounds.low, self.bounds.high
        for v, gain in self.objective.terms.items():
            if high[v] - low[v] < math.inf:
                continue
            # With its sign turned so that it gains, each of these rows is an upper limit on it.
            sign = 1 if gain > 0 else -1
            worst = best = high[v] if gain > 0 else -low[v]
            for row in (self.rows[key] for key in self._rows_of[v]):
                if (factor := sign * row.terms[v]) > 0:
                    least, most = self.bounds.span({u: a for u, a in row.terms.items() if u != v})
                    best = min(best, _quotient(row.limit - least, factor))
                    worst = min(worst, _quotient(row.limit - most, factor))
            worst = max(worst, low[v] if gain > 0 else -high[v])
            if worst <= best:
                low[v], high[v] = (worst, best) if gain > 0 else (-best, -worst)

    def run(self, stopped: Callable[[], bool]) -> None:
        """Equations go first, as pairing rows can hide one."""
        waiting: dict[int, None] = {}
        for v in self._touched.keys() & self.objective.terms:  # These are replaced first.
            self._touched[v] = self._touched.pop(v)
        while self._budget > 0 and (self._moved or self._touched or waiting):
            if stopped():
                raise Stopped
            if self._moved:
                keys = {key: None for v in self._moved for key in self._rows_of[v]}
                self._moved = {}
                for row in [self._remove(key) for key in keys]:
                    self.add(row)
            elif self._touched:
                v, _ = self._touched.popitem()
                if not self._substitute(v):
                    waiting[v] = None
            else:
                self._project(waiting.popitem()[0])

    def add(self, row: Row) -> None:
        self._budget -= len(row.terms)
        if (simple := self._simplified(row)) is None:
            return
        key = frozenset(simple.terms.items())
        if key in self.rows and self.rows[key].limit <= simple.limit:
            return
        if (implied := self._resolved(simple)) is not None:
            return self.add(implied)
        self.rows[key] = simple
        for v in simple.terms:
            self._rows_of[v][key] = None
            if v >= self._kept:
                self._touched[v] = None

    def _resolved(self, row: Row) -> Row | None:
        """For "a or b" where "a or not b" is there already: the row "a", which says as much."""
        low, high = self.bounds.low, self.bounds.high
        if len(row.terms) != 2 or any(high[v] - low[v] != 1 for v in row.terms):
            return None
        # In lowest terms, such a row forbids just the two worst ends together.
        for (v, a), (u, b) in itertools.permutations(row.terms.items()):
            twin = self.rows.get(frozenset([(v, a), (u, -b)]))
            if twin is not None and self.bounds.span(twin.terms)[1] > twin.limit:
                return Row({v: a}, int(max(a * low[v], a * high[v])) - 1)
        return None

    def _remove(self, key: _Key) -> Row:
        for v, _ in key:
            del self._rows_of[v][key]
            if v >= self._kept:
                self._touched[v] = None
        return self.rows.pop(key)

    def _simplified(self, row: Row) -> Row | None:
        """The row in lowest terms, or None if the bounds now say as much."""
        low, high = self.bounds.low, self.bounds.high
        terms = {v: a for v, a in row.terms.items() if low[v] != high[v]}
        limit = row.limit - sum(a * int(low[v]) for v, a in row.terms.items() if v not in terms)
        least, most = self.bounds.span(terms)
        if most <= limit:
            return None
        if least > limit:
            return Row({}, -1)
        if len(terms) == 1:
            self._bound(*terms.popitem(), limit)
            return None
        if forced := [v for v, a in terms.items() if abs(a) > limit - least]:
            for v in forced:  # One step from its best end would break the row.
                self._bound(v, terms[v], terms[v] * int(low[v] if terms[v] > 0 else high[v]))
            return self._simplified(row)
        if most < math.inf:
            # One step of a variable from its worst end gains more than the row needs: it may as
            # well gain just that.
            excess = int(most) - limit
            for v, a in terms.items():
                if abs(a) > excess:
                    terms[v] = excess if a > 0 else -excess
                    limit -= (a - terms[v]) * int(high[v] if a > 0 else low[v])
        divisor = math.gcd(*terms.values())
        return Row({v: a // divisor for v, a in terms.items()}, limit // divisor)

    def _bound(self, v: int, factor: int, limit: int) -> None:
        if factor > 0:
            self.bounds.high[v] = limit // factor
        else:
            self.bounds.low[v] = -(limit // -factor)
        self._moved[v] = None

    def _take_rows(self, v: int) -> list[Row]:
        """All rows of v, with its bounds as two more. It is left without any."""
        rows = self._bound_rows(v) + [self._remove(key) for key in list(self._rows_of[v])]
        self.bounds.low[v] = self.bounds.high[v] = 0
        return rows

    def _bound_rows(self, v: int) -> list[Row]:
        ends = (1, self.bounds.high[v]), (-1, -self.bounds.low[v])
        return [Row({v: sign}, int(limit)) for sign, limit in ends if limit < math.inf]

    def _substitute(self, v: int) -> bool:
        """Replace v by the shortest sum that an equation makes it equal to."""
        for key in sorted(self._rows_of[v], key=len):
            row = self.rows[key]
            if row.terms[v] == 1:
                opposite = self.rows.get(self._negated(key))
                if opposite is not None and opposite.limit == -row.limit:
                    if gain := self.objective.terms.get(v):
                        definition = Sum(row.terms, -row.limit)
                        self.objective = weighted([(1, self.objective), (-gain, definition)])
                        self._budget -= len(self.objective.terms)
                    for other in self._take_rows(v):
                        self.add(_combined(other, 1, row, -other.terms[v]))
                    return True
        return False

    def _project(self, v: int) -> None:
        """Pair each upper bound on v with each lower one, if that makes no more rows.

        This is Fourier and Motzkin's elimination. A whole number lies between the two bounds
        whenever any number does, provided that one of them has the factor 1.
        """
        if not 0 < len(self._rows_of[v]) <= _MOST_ROWS or v in self.objective.terms:
            return
        rows = self._bound_rows(v) + [self.rows[key] for key in self._rows_of[v]]
        uppers, lowers = ([row for row in rows if sign * row.terms[v] > 0] for sign in (1, -1))
        paired = []
        for upper in uppers:
            for lower in lowers:
                if min(upper.terms[v], -lower.terms[v]) > 1:
                    return
                row = _combined(upper, -lower.terms[v], lower, upper.terms[v])
                if self.bounds.span(row.terms)[1] > row.limit:
                    paired.append(row)
        if len(paired) <= len(self._rows_of[v]):
            self._take_rows(v)
            for row in paired:
                self.add(row)
