"""Each variable of a flattened model as a sum of the variables of a `Program`."""

import math
from collections import Counter
from collections.abc import Collection
from typing import Any as Value

from ...rows.formulas import All, Program, Sum, at_most, equal, weighted
from ...rows.inequalities import Row
from ..model.flatzinc import Constraint, FlatModel, Interval, Variable
from ..model.ranges import ends
from .definitions import Definition

#: The most cases in one constraint or domain: each costs a helper variable in the search.
MOST_CASES = 200
#: A variable with holes gets a Boolean for each value if it has at most this many. That makes
#: tighter rows than its bounds do, and more variables.
_FEW_VALUES = 16
#: A variable stands for the sum that defines it up to this depth. A long chain of partial sums
#: would take quadratic time.
_DEEPEST = 5


class Unread(Exception):
    """No rows say the same as this constraint."""


def constant(value: int) -> Sum:
    return Sum({}, int(value))


class Terms:
    """The first variables of `program` are the entries of x."""

    def __init__(self, model: FlatModel) -> None:
        self.program, self.n = Program(), len(model.x)
        self._x = [self.program.variable(0, 1) for _ in model.x]
        self._sums: dict[Variable, Sum] = {}
        #: For an integer, a Boolean for each value. For a set, one for each possible member.
        self._booleans: dict[Variable, dict[int, Sum]] = {}
        for entry, vertex in zip(model.x, self._x, strict=True):
            if isinstance(entry, Variable):
                self._sums.setdefault(entry, vertex)
        #: The model's constraints, without each `bool2int` that only gives a sum another name.
        self.constraints: list[Constraint] = []
        for constraint in model.constraints:
            new = constraint.name == "bool2int" and constraint.arguments[1]
            if isinstance(new, Variable) and new not in self._sums:
                self._sums[new] = self.sum(constraint.arguments[0])
            else:
                self.constraints.append(constraint)
        for name, arguments, _ in self.constraints:
            if name == "int_lin_eq":
                self._name_alike(*arguments)
        self._split_by_value(model)
        #: The helpers that are functions of others, and the product of each pair of Booleans.
        self.definitions: dict[int, Definition] = {}
        self._products: dict[tuple[int, int], Sum] = {}
        self._expand_definitions()
        for entry, vertex in zip(model.x, self._x, strict=True):
            if self.sum(entry) != vertex:
                self.program.post(equal(vertex, self.sum(entry)))

    def sum(self, value: Value) -> Sum:
        """A constant, an integer or a Boolean as a sum. Raises Unread for any other value."""
        if isinstance(value, Variable) and value.type in ("bool", "int"):
            return self._sums.get(value) or self._sums.setdefault(value, self._new_variable(value))
        if isinstance(value, int):
            return constant(value)
        raise Unread

    def dot(self, factors: Value, values: Value) -> Sum:
        return weighted(zip(factors, map(self.sum, values), strict=True))

    def values(self, value: Value) -> Collection[int]:
        """All values that an integer may have, and perhaps more, if they are few."""
        own = self.sum(value)
        if value in self._booleans:
            return self._booleans[value].keys()
        least, most = self.program.span(*own)
        if most - least == math.inf:
            raise Unread
        values = range(int(least), int(most) + 1, math.gcd(*own.terms.values()) or 1)
        if len(values) > MOST_CASES:
            raise Unread
        return values

    def has_cases(self, value: Value) -> bool:
        """Whether an integer variable has a Boolean for each value already."""
        integer = isinstance(value, Variable) and value.type == "int"
        return integer and self.sum(value) is not None and value in self._booleans

    def cases(self, value: Value) -> dict[int, Sum]:
        """For each value of an integer, a sum that is 1 if it has that value, and otherwise 0."""
        own, values = self.sum(value), list(self.values(value))
        if len(values) == 1:
            return {values[0]: constant(1)}
        if value not in self._booleans and len(values) == 2:
            step = values[1] - values[0]
            upper = Sum(
                {v: a // step for v, a in own.terms.items()}, (own.constant - values[0]) // step
            )
            return {values[0]: weighted([(-1, upper)], 1), values[1]: upper}
        if value not in self._booleans:
            self.program.post(equal(own, self._one_of(value, values)))
        return self._booleans[value]

    def members(self, variable: Value) -> dict[int, Sum]:
        """For each possible member of a set, a sum that is 1 if it is one, and otherwise 0."""
        if isinstance(variable, range | frozenset) and len(variable) <= MOST_CASES + len(self._x):
            return dict.fromkeys(variable, constant(1))
        plain = isinstance(variable, Variable) and variable.value is None
        if not (plain and isinstance(variable.domain, range | frozenset)):
            raise Unread
        if len(variable.domain) > MOST_CASES + len(self._x):
            raise Unread
        if variable not in self._booleans:
            self._booleans[variable] = {i: self.program.variable(0, 1) for i in variable.domain}
        return self._booleans[variable]

    def _split_by_value(self, model: FlatModel) -> None:
        """An integer that is compared with most of its values gets a Boolean for each."""
        compared = Counter(
            arguments[0]
            for name, arguments, _ in model.constraints
            if name.startswith(("int_eq_", "int_ne_")) and isinstance(arguments[1], int)
        )
        for variable, count in compared.items():
            plain = isinstance(variable, Variable) and isinstance(variable.domain, range)
            if plain and variable not in self._sums:
                size = len(variable.domain)
                if 2 < size <= min(2 * count, MOST_CASES):
                    self._sums[variable] = self._one_of(variable, list(variable.domain))

    def _expand_definitions(self) -> None:
        """Let variables stand for the sums and products that define them, to spare their rows."""
        defining: dict[Variable, Constraint] = {}
        for constraint in self.constraints:
            name, arguments, _ = constraint
            if name == "int_times" or (name == "int_lin_eq" and constraint.annotations):
                defined = arguments[2] if name == "int_times" else constraint.defines
                if isinstance(defined, Variable) and defined.type == "int":
                    defining.setdefault(defined, constraint)
        for _ in range(_DEEPEST):
            expanded = {
                variable: found
                for variable, constraint in defining.items()
                if variable not in self._sums
                and (found := self._expansion(variable, constraint, defining)) is not None
            }
            expanded = {v: found for v, found in expanded.items() if v not in self._sums}
            self._sums |= expanded
            spent = {id(defining[variable]) for variable in expanded}
            self.constraints = [c for c in self.constraints if id(c) not in spent]
            if not expanded:
                break

    def _expansion(
        self, variable: Variable, constraint: Constraint, defining: Collection[Variable]
    ) -> Sum | None:
        """None if an operand has yet to be expanded, or the variable's own bounds say more."""
        name, arguments, _ = constraint
        operands = arguments[:2] if name == "int_times" else arguments[1]
        waiting = [v for v in operands if v in defining and v not in self._sums]
        if waiting != ([] if name == "int_times" else [variable]):
            return None
        if name == "int_times":
            found = self._product(*map(self.sum, operands))
        elif abs(own := arguments[0][operands.index(variable)]) == 1:
            others = zip(arguments[0], operands, strict=True)
            parts = ((-own * a, self.sum(v)) for a, v in others if v is not variable)
            found = weighted(parts, own * arguments[2])
            (least, most), (low, high) = self.program.span(*found), ends(variable)
            if least < low or most > high or isinstance(variable.domain, frozenset):
                return None
        else:
            return None
        return found

    def _product(self, one: Sum, other: Sum) -> Sum | None:
        """The product of two sums that have one Boolean each."""
        if not len(one.terms) == len(other.terms) == 1:
            return None
        (u, a), (v, b) = *one.terms.items(), *other.terms.items()
        if self.program.span({u: 1}) != (0, 1) or self.program.span({v: 1}) != (0, 1):
            return None
        pair = min(u, v), max(u, v)
        if u != v and pair not in self._products:
            self._products[pair] = self.program.variable(0, 1)
            (y,) = self._products[pair].terms
            rows = Row({y: 1, u: -1}, 0), Row({y: 1, v: -1}, 0), Row({u: 1, v: 1, y: -1}, 1)
            self.definitions[y] = Definition(All(rows), "int_times", bounded=True)
        both = self._products.get(pair, Sum({u: 1}))
        return weighted([(a * b, both), (one.constant, other), (other.constant, Sum(one.terms))])

    def _name_alike(self, factors: Value, pair: Value, total: int) -> None:
        """Let a variable be the multiple of another that an equation makes it, to spare a row."""
        for own, other in ((0, 1), (1, 0)) if len(pair) == 2 else ():
            new = isinstance(pair[own], Variable) and pair[own] not in self._sums
            if new and abs(factors[own]) == 1 and pair[other] in self._sums:
                rest = weighted([(-factors[other], self._sums[pair[other]])], total)
                self._sums[pair[own]] = weighted([(factors[own], rest)])

    def _new_variable(self, variable: Variable) -> Sum:
        """Its domain is posted as a constraint too, so this may allow more."""
        domain = range(2) if variable.type == "bool" else variable.domain
        if isinstance(domain, Interval):
            ends = domain.low, domain.high
            return self.program.variable(*(float(e) if math.isinf(e) else int(e) for e in ends))
        if not domain:
            return self.program.variable(-math.inf, math.inf)
        if isinstance(domain, range):
            return self.program.variable(domain[0], domain[-1])
        if len(domain) <= min(_FEW_VALUES, max(domain) - min(domain)):
            return self._one_of(variable, sorted(domain))
        return self.program.variable(min(domain), max(domain))

    def _one_of(self, variable: Variable, values: list[int]) -> Sum:
        """New Booleans of which at most one holds, with the first value for none of them."""
        booleans = {value: self.program.variable(0, 1) for value in values[1:]}
        none = weighted(((-1, boolean) for boolean in booleans.values()), 1)
        self.program.post(at_most(constant(0), none))
        self._booleans[variable] = {values[0]: none, **booleans}
        return weighted(self._booleans[variable].items())
