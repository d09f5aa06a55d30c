"""Reading a modeller's own objective as vertex weights that never fall short of it.

A set's *value* is its objective, as an integer to be maximised, less an offset. No set's value is
above its weight under the weights found here, so every bound on those weights bounds the value.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ...errors import InputError
from ...graph.instance import Instance
from .flatzinc import Constraint, FlatModel, Variable
from .ranges import ends, proven_spans

#: Equations are followed this deep. What lies deeper counts with its bounds alone.
_DEEPEST = 50


@dataclass(frozen=True)
class Goal:
    #: The graph with the weights that the model sees, and with those that the search uses.
    given: Instance
    search: Instance
    #: The integer objective is the value plus this.
    offset: int
    #: No set has a lower value.
    lowest: int
    #: Whether each set's value is its weight in `search`, so that no solver has to tell it.
    linear: bool
    #: Whether the part that is not linear can raise the objective.
    has_bonus: bool
    #: The modeller's objective, negated if they minimise, is `unit` * integer + `constant`.
    unit: Fraction
    constant: Fraction

    def worth(self, value: int) -> Fraction:
        return (value + self.offset) * self.unit + self.constant

    @property
    def guided(self) -> bool:
        """Whether the search's weights say nothing, so that the given ones have to guide it."""
        return not (self.linear or self.search.weight.any())


class _Limit(NamedTuple):
    """An expression is at most `constant` + `rest` plus the weights of the chosen vertices."""

    weights: Counter[int]
    constant: int = 0
    #: The most that the parts which are not linear add. None if there are none.
    rest: Any = None

    @property
    def highest(self) -> Any:
        return self.constant + (self.rest or 0) + sum(w for w in self.weights.values() if w > 0)


def require_whole(model: FlatModel, place: str) -> None:
    """Refuse an objective that is still a float. `place` is that of the solve item."""
    if isinstance(model.objective, Variable) and model.objective.type == "float":
        raise InputError(
            f"{place}: the objective has floats that cannot be made exact within the solver's "
            "range, so no optimum can be proven: state it in whole numbers or in short decimals"
        )


def read_goal(model: FlatModel, instance: Instance, largest: int, place: str) -> Goal:
    """`largest` is the solver's range. Raises InputError."""
    objective = model.objective or 0  # MiniZinc drops it from a model that has no solution.
    reader = _Reader(model)
    limit = reader.limit(objective, 1)
    if limit.rest == math.inf:
        raise InputError(
            f"{place}: nothing seems to limit how good the objective can get: "
            "give its variables domains"
        )
    offset = limit.constant + (limit.rest or 0)
    search = instance.reweighted([limit.weights[v] for v in range(instance.n)])
    lowest = max(-reader.limit(objective, -1).highest, -largest) - offset
    linear, bonus = limit.rest is None, (limit.rest or 0) > 0
    return Goal(instance, search, offset, lowest, linear, bonus, model.unit, model.constant)


def is_the_weight(goal: Goal, model: FlatModel) -> bool:
    """Whether the objective is the set's weight in other words."""
    weight = _Reader(model).total(zip(goal.given.weight.tolist(), model.x, strict=True), 0)
    same = goal.search.weight.tolist() == [weight.weights[v] for v in range(goal.given.n)]
    return goal.linear and same and goal.unit == 1 and goal.worth(0) == weight.constant


class _Reader:
    """Follows the equations of a flattened model from a variable down to x."""

    def __init__(self, model: FlatModel) -> None:
        self._vertex = {x: v for v, x in enumerate(model.x) if isinstance(x, Variable)}
        self._spans = proven_spans(model)
        self._equations: dict[Variable, list[Constraint]] = defaultdict(list)
        self._known: dict[tuple[Variable, int], _Limit] = {}
        #: The ids of the equations that are being followed.
        self._open: set[int] = set()
        aliases = (v for v in model.variables.values() if v.value is not None)
        for constraint in [Constraint("int_eq", (v, v.value)) for v in aliases] + model.constraints:
            name, arguments, _ = constraint
            if name == "bool2int" and arguments[0] in self._vertex:
                self._vertex.setdefault(arguments[1], self._vertex[arguments[0]])
            else:
                self._record(constraint)

    def _record(self, constraint: Constraint) -> None:
        """File an equation under each variable that it can be solved for."""
        name, arguments, _ = constraint
        defined = constraint.defines
        if name in ("bool2int", "bool_eq", "int_eq", "bool_not"):
            row = ((1, 1), arguments, 1) if name == "bool_not" else ((1, -1), arguments, 0)
            constraint, defined = Constraint("int_lin_eq", row), None
        elif name != "int_lin_eq":
            return
        # A variable may occur more than once.
        terms: dict[Any, int] = defaultdict(int)
        factors, operands, right = constraint.arguments
        for factor, operand in zip(factors, operands, strict=True):
            terms[operand] += factor
        constraint = Constraint("int_lin_eq", (tuple(terms.values()), tuple(terms), right))
        for variable, factor in terms.items():
            if isinstance(variable, Variable) and abs(factor) == 1 and defined in (None, variable):
                # Its own definition comes first, and then the equations that the modeller stated.
                own = self._equations[variable]
                own.insert(0 if defined or name == "bool2int" else len(own), constraint)

    def total(self, terms: Any, constant: int) -> _Limit:
        """The limit of a constant plus some pairs of a factor and an operand."""
        weights, rest = Counter[int](), None
        for factor, operand in terms:
            if isinstance(operand, Variable) and (v := self._vertex.get(operand)) is not None:
                weights[v] = weights.get(v, 0) + factor
            elif factor:
                part, size = self.limit(operand, 1 if factor > 0 else -1), abs(factor)
                weights.update({v: size * w for v, w in part.weights.items()})
                constant += size * part.constant
                rest = rest if part.rest is None else (rest or 0) + size * part.rest
        return _Limit(weights, constant, rest)

    def limit(self, operand: Any, sign: int) -> _Limit:
        """The limit of `sign` times a constant or a variable."""
        if not isinstance(operand, Variable):
            return _Limit(Counter(), sign * int(operand))
        if operand in self._vertex:
            return _Limit(Counter({self._vertex[operand]: sign}))
        if (operand, sign) not in self._known:
            self._known[operand, sign] = self._best_limit(operand, sign)
        return self._known[operand, sign]

    def _best_limit(self, variable: Variable, sign: int) -> _Limit:
        low, high = self._spans.get(variable) or ends(variable)
        if low == high:
            return _Limit(Counter(), sign * low)
        best = alone = _Limit(Counter(), 0, high if sign > 0 else -low)
        for equation in self._equations[variable] if len(self._open) < _DEEPEST else ():
            if id(equation) in self._open:
                continue
            found = self._solved(equation, variable, sign)
            if found.rest is None:
                return found
            # A penalty that cannot be negative is not traded for a sum that seems able to be.
            is_penalty = alone.rest <= 0 and self._open
            informative = found.rest < math.inf and any(found.weights.values()) and not is_penalty
            if best is alone and (informative or found.highest <= alone.rest):
                best = found
        return best

    def _solved(self, equation: Constraint, variable: Variable, sign: int) -> _Limit:
        factors, operands, right = equation.arguments
        at = operands.index(variable)
        sign *= factors[at]
        others = [(-sign * f, operands[i]) for i, f in enumerate(factors) if i != at]
        self._open.add(id(equation))
        found = self.total(others, sign * right)
        self._open.remove(id(equation))
        return found
