"""What FlatZinc's predicates say, as formulas over linear sums."""

import itertools
import math
from collections.abc import Callable
from typing import Any as Value

from ...rows.formulas import All, Any, Formula, Sum, at_most, equal, holds, negated, weighted
from ..model.flatzinc import Interval, Variable
from .terms import MOST_CASES, Terms, Unread, constant

#: The most values of which a minimum or a maximum is read: each costs a helper variable.
_MOST_COMPARED = 2000
#: The most Booleans for each variable of a global constraint, on average.
_VALUES_PER_VARIABLE = 12


def _runs(values: Value) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive members of a constant set."""
    if isinstance(values, range):
        return [(values[0], values[-1])] if values else []
    if not isinstance(values, frozenset):
        raise Unread
    groups = itertools.groupby(enumerate(sorted(values)), lambda pair: pair[1] - pair[0])
    runs = [[value for _, value in group] for _, group in groups]
    if len(runs) > MOST_CASES:
        raise Unread
    return [(run[0], run[-1]) for run in runs]


class Predicates:
    """`read_NAME` gives the formula of the predicate NAME, or raises Unread.

    `define_NAME` does so with variables of its own, so its formula cannot be negated.
    """

    def __init__(self, terms: Terms) -> None:
        self.terms = terms

    def _truths(self, values: Value) -> list[Formula]:
        return [holds(self.terms.sum(value)) for value in values]

    def read_int_lin_le(self, factors: Value, values: Value, limit: Value) -> Formula:
        return at_most(self.terms.dot(factors, values), self.terms.sum(limit))

    def read_int_lin_eq(self, factors: Value, values: Value, total: Value) -> Formula:
        return equal(self.terms.dot(factors, values), self.terms.sum(total))

    def read_int_lin_ne(self, factors: Value, values: Value, total: Value) -> Formula:
        return negated(self.read_int_lin_eq(factors, values, total))

    def read_int_le(self, a: Value, b: Value) -> Formula:
        return at_most(self.terms.sum(a), self.terms.sum(b))

    def read_int_lt(self, a: Value, b: Value) -> Formula:
        return at_most(self.terms.sum(a), self.terms.sum(b), gap=1)

    def read_int_eq(self, a: Value, b: Value) -> Formula:
        return equal(self.terms.sum(a), self.terms.sum(b))

    def read_int_ne(self, a: Value, b: Value) -> Formula:
        terms = self.terms
        if all(terms.program.span(*terms.sum(side)) == (0, 1) for side in (a, b)):
            return self.read_int_plus(a, b, 1)
        return negated(self.read_int_eq(a, b))

    def read_int_plus(self, a: Value, b: Value, total: Value) -> Formula:
        return self.read_int_lin_eq([1, 1], [a, b], total)

    def read_bool_clause(self, true: Value, false: Value) -> Formula:
        return Any([*self._truths(true), *map(negated, self._truths(false))])

    def read_array_bool_or(self, values: Value) -> Formula:
        return Any(self._truths(values))

    def read_array_bool_and(self, values: Value) -> Formula:
        return All(self._truths(values))

    def read_bool_or(self, a: Value, b: Value) -> Formula:
        return Any(self._truths([a, b]))

    def read_bool_and(self, a: Value, b: Value) -> Formula:
        return All(self._truths([a, b]))

    def read_set_in(self, member: Value, among: Value) -> Formula:
        value = self.terms.sum(member)
        if isinstance(among, Variable):
            members = self.terms.members(among)
            possible = (i for i in self.terms.values(member) if i in members)
            cases = [All([equal(value, constant(i)), holds(members[i])]) for i in possible]
            return Any(cases)
        runs = _runs(among)
        if not runs:
            return Any([])
        holes = (
            Any([at_most(value, constant(below)), at_most(constant(above), value)])
            for (_, below), (above, _) in itertools.pairwise(runs)
        )
        ends = at_most(constant(runs[0][0]), value), at_most(value, constant(runs[-1][1]))
        return All([*ends, *holes])

    def within(self, variable: Value, interval: Interval) -> Formula:
        """A range of integers may have one end at infinity."""
        value, ends = self.terms.sum(variable), ((-1, interval.low), (1, interval.high))
        finite = [(sign, int(end)) for sign, end in ends if not math.isinf(end)]
        return All([at_most(weighted([(s, value)]), constant(s * end)) for s, end in finite])

    def read_set_card(self, among: Value, size: Value) -> Formula:
        return equal(
            weighted((1, m) for m in self.terms.members(among).values()), self.terms.sum(size)
        )

    def read_set_union(self, a: Value, b: Value, union: Value) -> Formula:
        """A set comprehension with a variable `where` becomes a chain of these."""
        *operands, result = map(self.terms.members, (a, b, union))
        rows = []
        for i in sorted(set(result).union(*operands)):
            member, parts = result.get(i, constant(0)), [s[i] for s in operands if i in s]
            rows += [at_most(part, member) for part in parts]
            rows.append(at_most(member, weighted((1, part) for part in parts)))
        return All(rows)

    def read_int_times(self, a: Value, b: Value, product: Value) -> Formula:
        """One case for each value of the factor that has fewer."""

        def width(value: Value) -> float:
            least, most = self.terms.program.span(*self.terms.sum(value))
            return 2 if self.terms.has_cases(value) else most - least

        few, other = sorted([a, b], key=width)
        return self._by_cases(few, lambda i: self.read_int_lin_eq([i], [other], product))

    def read_array_int_element(self, index: Value, values: Value, chosen: Value) -> Formula:
        def case(i: int) -> Formula:
            return self.read_int_eq(values[i - 1], chosen) if 0 < i <= len(values) else Any([])

        return self._by_cases(index, case)

    def _by_cases(self, variable: Value, case: Callable[[int], Formula]) -> Formula:
        """Whichever value it has, that value's case holds."""
        value, cases = self.terms.sum(variable), []
        for i in self.terms.values(variable):
            below, above = at_most(value, constant(i - 1)), at_most(constant(i + 1), value)
            cases.append(Any([below, above, case(i)]))
        return All(cases)

    def _extreme(self, result: Sum, values: list[Sum], sign: int) -> Formula:
        """`result` is the highest of the values, or with the `sign` -1 the lowest."""
        if len(values) > _MOST_COMPARED:
            raise Unread
        result, *values = (weighted([(sign, value)]) for value in (result, *values))
        reached = Any([at_most(result, value) for value in values])
        return All([*(at_most(value, result) for value in values), reached])

    def read_array_int_maximum(self, result: Value, values: Value) -> Formula:
        return self._extreme(self.terms.sum(result), list(map(self.terms.sum, values)), 1)

    def read_array_int_minimum(self, result: Value, values: Value) -> Formula:
        return self._extreme(self.terms.sum(result), list(map(self.terms.sum, values)), -1)

    def read_int_max(self, a: Value, b: Value, result: Value) -> Formula:
        return self.read_array_int_maximum(result, [a, b])

    def read_int_min(self, a: Value, b: Value, result: Value) -> Formula:
        return self.read_array_int_minimum(result, [a, b])

    def read_int_abs(self, a: Value, result: Value) -> Formula:
        return self._extreme(
            self.terms.sum(result), [self.terms.sum(a), self.terms.dot([-1], [a])], 1
        )

    def define_array_bool_xor(self, values: Value) -> Formula:
        pairs = self.terms.program.variable(0, len(values) // 2)
        return equal(self.terms.dot([1] * len(values), values), weighted([(2, pairs)], 1))

    def _divide(self, a: Value, divisor: Value) -> tuple[Sum, Sum, Formula]:
        """The quotient and the remainder, where rounding towards 0 is rounding down."""
        least, most = self.terms.program.span(*self.terms.sum(a))
        if not (isinstance(divisor, int) and divisor > 0 and least >= 0 and most < math.inf):
            raise Unread
        quotient = self.terms.program.variable(0, most // divisor)
        remainder = self.terms.program.variable(0, divisor - 1)
        whole = weighted([(divisor, quotient), (1, remainder)])
        return quotient, remainder, equal(self.terms.sum(a), whole)

    def define_int_div(self, a: Value, divisor: Value, result: Value) -> Formula:
        quotient, _, formula = self._divide(a, divisor)
        return All([formula, equal(quotient, self.terms.sum(result))])

    def define_int_mod(self, a: Value, divisor: Value, result: Value) -> Formula:
        _, remainder, formula = self._divide(a, divisor)
        return All([formula, equal(remainder, self.terms.sum(result))])

    def _counts(self, variables: Value) -> dict[int, Sum]:
        """For each value, how many of the variables have it."""
        values = sum(len(self.terms.values(v)) for v in variables)
        if values > _VALUES_PER_VARIABLE * len(variables):
            raise Unread
        having: dict[int, list[tuple[int, Sum]]] = {}
        for variable in variables:
            for value, boolean in self.terms.cases(variable).items():
                having.setdefault(value, []).append((1, boolean))
        return {value: weighted(booleans) for value, booleans in having.items()}

    def read_all_different(self, variables: Value) -> Formula:
        return All([at_most(count, constant(1)) for count in self._counts(variables).values()])

    def read_global_cardinality(self, variables: Value, cover: Value, counts: Value) -> Formula:
        having, pairs = self._counts(variables), zip(cover, counts, strict=True)
        return All([equal(having.get(i, constant(0)), self.terms.sum(count)) for i, count in pairs])

    def read_disjunctive(self, starts: Value, lengths: Value) -> Formula:
        return self.read_cumulative(starts, lengths, [1] * len(starts), 1)

    def read_cumulative(
        self, starts: Value, lengths: Value, heights: Value, limit: Value
    ) -> Formula:
        """Only for tasks that all take time, and of which no two fit side by side."""
        terms, span, nothing = self.terms, self.terms.program.span, constant(0)
        tasks, parts = [], list[Formula]()
        for start, length, height in zip(starts, lengths, heights, strict=True):
            used = [value for value in terms.values(height) if value]
            if not isinstance(limit, int) or span(*terms.sum(length))[0] < 1:
                raise Unread
            if any(2 * value <= limit for value in used):
                raise Unread
            begin, end = terms.sum(start), terms.dot([1, 1], [start, length])
            parts.append(at_most(terms.sum(height), constant(limit)))
            tasks.append(
                (span(*begin)[0], span(*end)[1], begin, end, at_most(terms.sum(height), nothing))
            )
        tasks.sort(key=lambda task: task[0])
        for i, (_, latest, begin, end, idle) in enumerate(tasks):
            for earliest, _, other_begin, other_end, other_idle in tasks[i + 1 :]:
                if earliest >= latest:
                    break
                parts.append(
                    Any([idle, other_idle, at_most(end, other_begin), at_most(other_end, begin)])
                )
        return All(parts)
