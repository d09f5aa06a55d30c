"""From a flattened model to rows.

A constraint is either translated exactly, or left out. So each solution of the model meets the
rows, and if nothing was left out, each solution of the rows is one of the model.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any as Value
from typing import NamedTuple

from ...rows.formulas import (
    All,
    Any,
    Formula,
    Program,
    Sum,
    Unbounded,
    at_most,
    equal,
    holds,
    is_true,
    negated,
    weighted,
)
from ...run.clock import Stopped
from ..model.flatzinc import Constraint, FlatModel, Interval, Variable, variables_in
from .definitions import Definition, needed_sides
from .predicates import Predicates
from .terms import Terms, Unread

#: If more constraints are conditional than this, and the second number for each vertex, none of
#: those is read. Their rows cost time to read and at each node, and seldom tighten the bound.
_MOST_CONDITIONAL, _CONDITIONAL_PER_VERTEX = 25_000, 10
#: These compare one integer with a constant, unless both arguments are variables.
_ON_ONE_VALUE = ("int_le", "int_lt", "int_eq", "int_ne", "set_in")

#: These have no suffix, although their last argument says whether the rest holds.
_REIFIED = {"array_bool_and": 2, "array_bool_or": 2, "bool_and": 3, "bool_or": 3, "bool_xor": 3}
#: Which argument of these is a function of the others.
_RESULT = {
    "int_max": 2,
    "int_min": 2,
    "int_abs": 1,
    "int_times": 2,
    "array_int_element": 2,
    "array_int_maximum": 0,
    "array_int_minimum": 0,
}
#: Predicates that say the same as another. The last are the solvers' own global constraints.
_SAME_AS = {
    "bool2int": "int_eq",
    "bool_eq": "int_eq",
    "bool_ne": "int_ne",
    "bool_not": "int_ne",
    "bool_xor": "int_ne",
    "bool_le": "int_le",
    "bool_lt": "int_lt",
    "bool_lin_eq": "int_lin_eq",
    "bool_lin_le": "int_lin_le",
    "array_bool_element": "array_int_element",
    "array_var_bool_element": "array_int_element",
    "array_var_int_element": "array_int_element",
    "fzn_all_different_int": "all_different",
    "gecode_all_different_int": "all_different",
    "gecode_global_cardinality": "global_cardinality",
    "chuffed_disjunctive_strict": "disjunctive",
    "gecode_schedule_unary": "disjunctive",
    "chuffed_cumulative_vars": "cumulative",
    "gecode_cumulatives": "cumulative",
}


class Linear(NamedTuple):
    """The first variables of `program` are the entries of x."""

    program: Program
    #: How many constraints of each name were left out, and variables as in "var float".
    unread: Counter[str]
    #: The modeller's own integer variables, as `Prepared` lists them.
    own: list[Sum]


def read_linear(
    model: FlatModel, stopped: Callable[[], bool] = bool, objective: bool = False
) -> Linear:
    """Read the constraints, and perhaps the `objective`. Raises Stopped once `stopped` says so."""
    predicates, unread = Predicates(Terms(model)), Counter[str]()
    program = predicates.terms.program
    conditional = Counter(c.name for c in model.constraints if c.name.endswith(("_reif", "_imp")))
    if conditional.total() > _MOST_CONDITIONAL + _CONDITIONAL_PER_VERTEX * len(model.x):
        unread = conditional
    items: list[Variable | Constraint] = [*model.variables.values()]
    items += [c for c in predicates.terms.constraints if c.name not in unread]
    for item in items:
        if stopped():
            raise Stopped
        try:
            if isinstance(item, Variable):
                _declare(predicates, item)
            else:
                _constrain(predicates, item)
        except (Unread, Unbounded):
            unread[f"var {item.type}" if isinstance(item, Variable) else item.name] += 1
    if objective:
        program.objective = predicates.terms.sum(model.objective or 0)
    for formula, name in needed_sides(program, predicates.terms.definitions):
        if stopped():
            raise Stopped
        try:
            program.post(formula)
        except Unbounded:
            unread[name] += 1
    own = model.arrays.get("mzn_sdp_watched", ())
    return Linear(program, unread, list(map(predicates.terms.sum, own)))


def _declare(predicates: Predicates, variable: Variable) -> None:
    terms = predicates.terms
    if variable.type == "set":
        terms.members(variable)
        return
    own = terms.sum(variable)
    if variable.value is not None:
        terms.program.post(equal(own, terms.sum(variable.value)))
    if isinstance(domain := variable.domain, Interval):
        terms.program.post(predicates.within(variable, domain))
    elif isinstance(domain, range):
        least, most = terms.program.span(*own)
        if least < domain.start or most >= domain.stop:
            _constrain(predicates, Constraint("set_in", (variable, domain)))
    elif domain is not None:
        _constrain(predicates, Constraint("set_in", (variable, domain)))


def _constrain(predicates: Predicates, constraint: Constraint) -> None:
    terms, (name, arguments, _) = predicates.terms, constraint
    base, _, suffix = name.rpartition("_")
    if suffix not in ("reif", "imp"):
        base, suffix = name, "reif" if _REIFIED.get(name) == len(arguments) else ""
    base = _SAME_AS.get(base, base)
    read = getattr(predicates, f"read_{base}", None)
    if read is None and not suffix:
        read = getattr(predicates, f"define_{base}", None)
    arguments, boolean = (arguments[:-1], arguments[-1]) if suffix else (arguments, True)
    if read is None or read.__code__.co_argcount != len(arguments) + 1:
        raise Unread
    condition, post = terms.sum(boolean), terms.program.post
    if base in _ON_ONE_VALUE and (truth := _truth(terms, read, arguments)) is not None:
        post((at_most if suffix == "imp" else equal)(condition, truth))
        return
    formula = read(*arguments)
    if suffix and (v := _defined(terms, boolean, arguments)) is not None:
        sides = [Any([negated(holds(condition)), formula])]
        sides += [Any([holds(condition), negated(formula)])] if suffix == "reif" else []
        terms.definitions[v] = Definition(All(sides), name, bounded=True)
        return
    at = None if suffix else _RESULT.get(base)
    others = tuple(each for i, each in enumerate(arguments) if i != at)
    if at is not None and (v := _defined(terms, arguments[at], others)) is not None:
        terms.definitions[v] = Definition(formula, name, bounded=False)
        return
    post(formula, [weighted([(-1, condition)], 1)] if suffix else [])
    if suffix == "reif":
        post(negated(formula), [condition])


def _defined(terms: Terms, result: Value, operands: tuple[Value, ...]) -> int | None:
    """The helper that is the result, unless it is an operand too or has a definition already."""
    own = terms.sum(result)
    if own.constant or list(own.terms.values()) != [1]:
        return None
    (v,) = own.terms
    numbers = (each for each in variables_in(operands) if each.type != "set")
    taken = v < terms.n or v in terms.definitions or any(v in terms.sum(u).terms for u in numbers)
    return None if taken else v


def _truth(terms: Terms, read: Callable[..., Formula], arguments: tuple[Value, ...]) -> Sum | None:
    """For a test of one variable that has a Boolean for each value: the sum of those that pass."""
    variables = [each for each in arguments if isinstance(each, Variable)]
    if len(variables) != 1 or not terms.has_cases(variable := variables[0]):
        return None
    return weighted(
        (1, boolean)
        for value, boolean in terms.cases(variable).items()
        if is_true(read(*(value if each is variable else each for each in arguments)))
    )
