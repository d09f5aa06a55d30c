"""Making the linear constraints with decimal coefficients exact, by scaling them to integers."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from .comparisons import ZEROS
from .flatzinc import Constraint, FlatModel, Interval, Variable, variables_in
from .forms import Form, difference, is_short, meant
from .ranges import ends

_LINEAR = re.compile(r"float_(lin_)?(le|lt|eq|ne)(_reif)?")
#: Far above a double's rounding error, relative to the numbers concerned.
_ROOM = Fraction(1, 10**9)


@dataclass
class Exact:
    model: FlatModel
    #: For each float variable that is no longer in the model, its value.
    forms: dict[Variable, Form]

    @property
    def has_floats(self) -> bool:
        """Whether the solver still has to reason about floats."""
        arguments = (constraint.arguments for constraint in self.model.constraints)
        return any(variable.type == "float" for variable in variables_in(arguments))


def make_exact(model: FlatModel, largest: int) -> Exact:
    """A row stays in floats if one of its variables is truly a float, or if its whole numbers
    would be above `largest`.
    """
    model = replace(model, variables=dict(model.variables), constraints=list(model.constraints))
    forms, definitions = _definitions(model)
    while _operations_to_integers(model, forms, largest):
        forms, definitions = _definitions(model)
    _objective_to_integer(model, forms, largest)
    defining = set(map(id, definitions.values()))
    constraints: list[Constraint] = []
    for constraint in model.constraints:
        if id(constraint) not in defining:
            constraints.append(_rewritten(constraint, forms, largest) or constraint)
    for variable in forms:
        for bound in _bounds(variable, forms[variable]):
            constraints.append(_rewritten(bound, forms, largest) or bound)
    # The floats that are still used keep their definitions, and so do those that these use.
    used: set[Variable] = set()
    pending = list(variables_in(c.arguments for c in constraints))
    while pending:
        if (variable := pending.pop()) not in used:
            used.add(variable)
            pending += variables_in([variable.value])
            if variable in definitions:
                constraints.append(definitions[variable])
                pending += variables_in(definitions[variable].arguments)
    gone = {variable: form for variable, form in forms.items() if variable not in used}
    for variable in used:
        if variable.name in ZEROS:
            variable.value = Fraction(0)
        elif variable.type == "float" and isinstance(domain := variable.domain, Interval):
            variable.domain = Interval(_outward(domain.low, -1), _outward(domain.high, 1))
    variables = {name: v for name, v in model.variables.items() if v not in gone}
    return Exact(replace(model, variables=variables, constraints=constraints), gone)


def _objective_to_integer(model: FlatModel, forms: dict[Variable, Form], largest: int) -> None:
    """Maximise a whole multiple of an objective with decimals, if one is within `largest`."""
    objective = model.objective
    if not (
        isinstance(objective, Fraction) or (isinstance(objective, Variable) and objective in forms)
    ):
        return
    form = difference([(1, objective)], 0, forms)
    factors = {variable: factor for variable, factor in form.factors.items() if factor}
    scale = math.lcm(*(factor.denominator for factor in factors.values()))
    whole = {variable: int(factor * scale) for variable, factor in factors.items()}
    span = Form({variable: Fraction(factor) for variable, factor in whole.items()}).span()
    if any(largest < abs(size) < math.inf for size in (*span, *whole.values())):
        return
    finite = all(abs(end) < math.inf for end in span)
    domain = range(int(span[0]), int(span[1]) + 1) if finite else None
    scaled = Variable("mzn_sdp_scaled_objective", "int", domain)
    model.objective = model.variables[scaled.name] = scaled
    model.constraints.append(Constraint("int_lin_eq", ((*whole.values(), -1), (*whole, scaled), 0)))
    model.unit, model.constant = Fraction(1, scale), form.constant


def _outward(bound: Any, direction: int) -> Any:
    """MiniZinc rounds the bounds that it computes to the nearest, which can cut sqrt(3.0) off."""
    computed = isinstance(bound, Fraction) and not is_short(bound)
    return bound + direction * abs(bound) * _ROOM if computed else bound


def loosen_equations(model: FlatModel) -> None:
    """Replace each linear equation of floats by two inequalities that leave room for rounding."""
    constraints = []
    for constraint in model.constraints:
        if constraint.name != "float_lin_eq":
            constraints.append(constraint)
            continue
        factors, operands, right = constraint.arguments
        room = (abs(right) + sum(map(abs, factors))) * _ROOM
        for sign in (1, -1):
            row = tuple(sign * factor for factor in factors), operands, sign * right + room
            constraints.append(Constraint("float_lin_le", row))
    model.constraints = constraints


def _definitions(model: FlatModel) -> tuple[dict[Variable, Form], dict[Variable, Constraint]]:
    """The floats that equations tie to integers: the value of each, and the equation."""
    floats = [variable for variable in model.variables.values() if variable.type == "float"]
    forms = {variable: Form() for variable in floats if variable.name in ZEROS}
    definitions: dict[Variable, Constraint] = {}
    waiting = [Constraint("float_eq", (v, v.value)) for v in floats if v.value is not None]
    waiting += [c for c in model.constraints if c.name in ("int2float", "float_eq", "float_lin_eq")]
    waiting.sort(key=lambda constraint: constraint.name != "int2float")
    while waiting:
        rest = []
        for constraint in waiting:
            terms, constant = _terms(constraint)
            unknown = [term for term in terms if _is_unknown(term[1], forms)]
            if len(unknown) > 1:
                rest.append(constraint)
            elif unknown and unknown[0][0]:
                (factor, variable), *_ = unknown
                others = difference(
                    (term for term in terms if term[1] is not variable), constant, forms
                )
                forms[variable] = Form().add(others, -1 / meant(factor))
                definitions[variable] = constraint
        waiting = rest if len(rest) < len(waiting) else []
    return forms, definitions


def _operations_to_integers(model: FlatModel, forms: dict[Variable, Form], largest: int) -> bool:
    """Compute each product, maximum, minimum and absolute value of decimals in integers.

    Its float result is then tied to an integer by an equation. Returns whether there was one.
    """

    def declare(kind: Any, domain: Any) -> Variable:
        variable = Variable(f"mzn_sdp_scaled_{len(model.variables)}", kind, domain)
        return model.variables.setdefault(variable.name, variable)

    def scaled(form: Form, scale: int) -> Variable:
        low, high = form.span()
        variable = declare("int", range(int(low * scale), int(high * scale) + 1))
        factors = (*(int(factor * scale) for factor in form.factors.values()), -1)
        row = factors, (*form.factors, variable), int(-form.constant * scale)
        model.constraints.append(Constraint("int_lin_eq", row))
        return variable

    before = len(model.variables)
    for at, (name, (*operands, result), _) in _operations(model):
        if any(_is_unknown(operand, forms) for operand in operands):
            continue
        parts = [difference([(1, operand)], 0, forms) for operand in operands]
        scales = [
            math.lcm(*(f.denominator for f in (p.constant, *p.factors.values()))) for p in parts
        ]
        product = name == "float_times"
        scales = scales if product else [math.lcm(*scales)] * len(parts)
        sizes = [
            max(map(abs, part.span())) * scale for part, scale in zip(parts, scales, strict=True)
        ]
        size, scale = (math.prod(sizes), math.prod(scales)) if product else (max(sizes), scales[0])
        if not max(size, *sizes, scale) <= largest // 2 or any(part.noise for part in parts):
            continue
        integers = list(map(scaled, parts, scales))
        whole, as_float = declare("int", range(-int(size), int(size) + 1)), declare("float", None)
        model.constraints[at] = Constraint(name.replace("float", "int"), (*integers, whole))
        model.constraints += [
            Constraint("int2float", (whole, as_float)),
            Constraint("float_lin_eq", ((Fraction(1), Fraction(-scale)), (as_float, result), 0)),
        ]
    return len(model.variables) > before


def _operations(model: FlatModel) -> list[tuple[int, Constraint]]:
    names = ("float_times", "float_max", "float_min", "float_abs")
    return [(at, c) for at, c in enumerate(model.constraints) if c.name in names]


def _is_unknown(value: object, forms: dict[Variable, Form]) -> bool:
    return isinstance(value, Variable) and value.type == "float" and value not in forms


def _terms(constraint: Constraint) -> tuple[list[tuple[Any, Any]], Any]:
    """The factors and operands of its left side, and its right side."""
    arguments = constraint.arguments
    if constraint.name.startswith("float_lin_"):
        return list(zip(arguments[0], arguments[1], strict=True)), arguments[2]
    return [(1, arguments[0]), (-1, arguments[1])], 0


def _bounds(variable: Variable, form: Form) -> Iterator[Constraint]:
    """The ends of its domain that say more than its definition. MiniZinc computed the others."""
    if not isinstance(variable.domain, Interval | frozenset):
        return
    (low, high), (least, most) = ends(variable), form.span()
    if low - least > 1e-13 * abs(low):
        yield Constraint("float_le", (low, variable))
    if most - high > 1e-13 * abs(high):
        yield Constraint("float_le", (variable, high))


def _rewritten(
    constraint: Constraint, forms: dict[Variable, Form], largest: int
) -> Constraint | None:
    """The same constraint on integers, if there is one."""
    match = _LINEAR.fullmatch("float_eq" if constraint.name == "int2float" else constraint.name)
    if not match:
        return None
    terms, right = _terms(constraint)
    if any(_is_unknown(operand, forms) for _, operand in terms) or isinstance(right, float):
        return None
    form, relation = difference(terms, right, forms), match[2]
    factors = {variable: factor for variable, factor in form.factors.items() if factor}
    scale = Fraction(math.lcm(*(factor.denominator for factor in factors.values())))
    scale /= math.gcd(*(int(factor * scale) for factor in factors.values())) or 1
    whole = tuple(int(factor * scale) for factor in factors.values())
    limit = -form.constant * scale
    if abs(limit - round(limit)) <= min(form.noise * scale, 1e-3):
        limit = Fraction(round(limit))
    control = constraint.arguments[-1:] if match[3] else ()
    least, most = Form({v: Fraction(f) for v, f in zip(factors, whole, strict=True)}).span()
    if relation in ("le", "lt"):
        relation, bound = "le", math.floor(limit) if relation == "le" else math.ceil(limit) - 1
        decided = True if most <= bound else False if least > bound else None
    else:
        bound = int(limit)
        possible = limit == bound and least <= bound <= most
        decided = None if possible and whole else possible == (relation == "eq")
    if decided is not None:
        return Constraint("bool_eq", (*(control or (True,)), decided))
    if sum(map(abs, whole)) + abs(bound) > largest:
        return None
    name = f"int_lin_{relation}{match[3] or ''}"
    return Constraint(name, (whole, tuple(factors), bound, *control))
