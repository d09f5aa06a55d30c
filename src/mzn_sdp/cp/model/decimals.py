"""Restating a flattened model's floats in integers, wherever their meaning is beyond doubt.

`templates/decimals.mzn` has kept MiniZinc from computing with float variables. Here each of them
becomes a `Form` over integer variables, and each comparison a row. What cannot stays in floats.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from .flatzinc import Constraint, FlatModel, Interval, Variable, variables_in
from .forms import MARGIN, ROUNDING, Form, common_unit
from .ranges import ends

COMPARISON = re.compile(r"float_(lin_)?(le|lt|eq|ne)(_reif)?")
_OPERATION = re.compile(r"(?:float|mzn_sdp)_(times|div|max|min|abs)")
_EQUATIONS = ("int2float", "mzn_sdp_linear", "float_eq", "float_lin_eq")
#: What a solver's floats get for rounding, relative to the numbers concerned.
_ROOM = Fraction(1, 10**9)
_ONE = Form.of(1)


class _Inexact(Exception):
    """An expression has a true float, a number in doubt, or integers beyond the solver's range."""


class _Ratio(NamedTuple):
    """Two forms over integers. The denominator is positive in every solution."""

    numerator: Form
    denominator: Form


def mentions_floats(model: FlatModel) -> bool:
    return any(variable.type == "float" for variable in model.variables.values()) or any(
        map(is_on_floats, model.constraints)
    )


def is_on_floats(constraint: Constraint) -> bool:
    return "float" in constraint.name or constraint.name.startswith("mzn_sdp_")


class Exact:
    """`model` is the given model restated, for a solver whose integers reach `largest`.

    Its linear sums reach `largest_sum`. With `loose`, an equation that stays in floats becomes two
    inequalities that allow for rounding.
    """

    def __init__(self, given: FlatModel, largest: int, largest_sum: int, loose: bool) -> None:
        self.given, self._loose = given, loose
        self._largest, self._largest_sum = largest, largest_sum
        #: The limit for a new integer: a row of `_product` adds up to four of that size.
        self._largest_own = min(largest, largest_sum // 4)
        self.model = replace(given, variables=dict(given.variables), constraints=[])
        #: Each float that an equation gives in terms of other variables.
        self._solved: dict[Variable, Form] = {}
        #: Each float that is the quotient of two integers.
        self._ratios: dict[Variable, _Ratio] = {}
        #: The equations that give no float.
        self._zeros: list[Form] = []
        #: The integer that stands for each form, and the float for each variable that needs one.
        self._integers: dict[object, Variable] = {}
        self._floats: dict[Variable, Variable] = {}
        floats = [variable for variable in given.variables.values() if variable.type == "float"]
        aliases = [Constraint("float_eq", (v, v.value)) for v in floats if v.value is not None]
        for variable in floats:
            if variable.value is None and (span := ends(variable))[0] == span[1]:
                self._solved[variable] = Form.printed(span[0])
        for constraint in self._solve_for_floats(aliases + given.constraints):
            self._restate(constraint)
        for form in self._zeros:
            self._compare(self._expanded(form), "eq")
        for variable in floats:
            if variable in self._solved:
                self._bound(variable)
        self._scale_objective()
        self._declare_floats(floats)
        left = [ends(v) for v in self.model.variables.values() if v.type == "float"]
        #: Whether the solver still has to reason about floats, and whether one lacks a bound.
        self.has_floats = bool(left)
        self.is_unbounded = any(abs(end) > 1e300 for span in left for end in span)
        #: Whether decimals.mzn wrote down any arithmetic on variables.
        self.has_operations = any(c.name.startswith("mzn_sdp_") for c in given.constraints)

    def value(self, variable: Variable, solution: Callable[[Variable], Any]) -> Any:
        """The value of one of the given model's variables, from those of `model`."""

        def total(form: Form) -> Any:
            return form.constant + sum(f * self.value(v, solution) for v, f in form.factors.items())

        if variable in self._solved:
            return total(self._form(variable))
        if ratio := self._ratios.get(variable):
            return total(ratio.numerator) / total(ratio.denominator)
        return solution(variable)

    def parts(self, variables: Iterable[Variable]) -> Iterator[Variable]:
        """The variables of `model` that `value` asks for."""
        for variable in variables:
            forms = self._ratios.get(variable) or [self._form(variable)]
            for part in (part for form in forms for part in form.factors):
                yield from self.parts([part]) if part in self._ratios else [part]

    # Floats as forms

    def _solve_for_floats(self, constraints: list[Constraint]) -> list[Constraint]:
        """Use up the equations and the operations that can be exact. Returns the others."""
        waiting = sorted(constraints, key=lambda constraint: constraint.name != "int2float")
        while len(rest := [c for c in waiting if not self._absorb(c)]) < len(waiting):
            waiting = rest
        return rest

    def _absorb(self, constraint: Constraint) -> bool:
        name, arguments, _ = constraint
        if name in _EQUATIONS:
            result = arguments[0 if name == "float_eq" else -1]
            self._equate(self._difference(constraint), result)
        elif match := _OPERATION.fullmatch(name):
            try:
                value = self._operate(match[1], *map(self._form, arguments[:-1]))
            except _Inexact:
                return False
            self._equate(value - self._form(arguments[-1]), arguments[-1])
        return name in _EQUATIONS or bool(match)

    def _equate(self, form: Form, preferred: Any) -> None:
        """State that a form is 0, by solving it for one of its floats if it has any."""
        unknown = [
            variable
            for variable, factor in form.factors.items()
            if self._is_free(variable) and abs(factor) > form.factor_error * MARGIN
        ]
        if not unknown:
            self._zeros.append(form)
            return
        variable = preferred if preferred in unknown else unknown[-1]
        factor = form.factors.pop(variable)
        # The result of an operation has the factor 1 or -1, whatever the error of the others.
        error = Fraction(0) if variable is preferred and abs(factor) == 1 else form.factor_error
        self._solved[variable] = form * _reciprocal(Form({}, -factor, constant_error=error))

    def _is_free(self, variable: Variable) -> bool:
        return variable.type == "float" and variable not in self._ratios

    def _form(self, value: Any) -> Form:
        """An operand in terms of the variables that are not solved for. Must not be changed."""
        if not isinstance(value, Variable):
            return Form.printed(value)
        pending = [value] if self._is_stale(value) else []
        while pending:  # Chains of definitions can be longer than Python's stack.
            form = self._solved[pending[-1]]
            if stale := list(filter(self._is_stale, form.factors)):
                pending += stale
            else:
                self._solved[pending.pop()] = self._expanded(form)
        return self._solved.get(value) or Form.of(value)

    def _is_stale(self, variable: Variable) -> bool:
        form = self._solved.get(variable)
        return form is not None and not self._solved.keys().isdisjoint(form.factors.keys())

    def _expanded(self, form: Form) -> Form:
        solved = {v: factor for v, factor in form.factors.items() if v in self._solved}
        result = form - Form(solved)
        for variable, factor in solved.items():
            result.add(self._form(variable), Form({}, factor, constant_error=form.factor_error))
        return result

    def _difference(self, constraint: Constraint) -> Form:
        """The left side of an equation or a comparison, less its right side."""
        name, arguments, _ = constraint
        linear = "_lin" in name
        factors, operands, right = arguments[:3] if linear else ([1], arguments[:1], arguments[1])
        total = self._form(right) * -1
        for factor, operand in zip(factors, operands, strict=True):
            total.add(self._form(operand), Form.printed(factor))
        return total

    # Operations that are not linear. Each of these raises _Inexact.

    def _operate(self, name: str, first: Form, second: Form | None = None) -> Form:
        if second is None:
            name, second = "max", first * -1
        if name == "div" and second.is_number and second.constant:
            name, second = "times", _reciprocal(second)
        if name == "times" and (first.is_number or second.is_number):
            return self._product(first, second)
        (a, b), (c, d) = self._ratio(first), self._ratio(second)
        times = self._product
        if name == "times":
            return self._quotient(times(a, c), times(b, d))
        if name == "div":
            return self._quotient(times(a, d), times(b, c))
        sign = 1 if name == "max" else -1
        larger = self._maximum(times(a, d) * sign, times(c, b) * sign)
        return self._quotient(larger * sign, times(b, d))

    def _ratio(self, form: Form) -> _Ratio:
        """Multiply out the quotients in a form."""
        quotients = {v: factor for v, factor in form.factors.items() if v in self._ratios}
        if any(map(self._is_free, form.factors)) or (quotients and form.factor_error):
            raise _Inexact
        top, bottom = form - Form(quotients), _ONE
        for variable, factor in quotients.items():
            numerator, denominator = self._ratios[variable]
            if denominator != bottom:
                top, numerator = self._product(top, denominator), self._product(numerator, bottom)
                bottom = self._product(bottom, denominator)
            top.add(numerator, factor)
        return _Ratio(top, bottom)

    def _quotient(self, top: Form, bottom: Form) -> Form:
        if bottom.is_number and bottom.constant:
            return top * _reciprocal(bottom)
        _require_exact(top, bottom)
        self._compare(bottom, "ne")
        low, high = bottom.span()
        sign = _ONE if low >= 0 else _ONE * -1 if high <= 0 else bottom
        top, bottom = self._product(top, sign), self._product(bottom, sign)
        low, high = bottom.span()
        low = max(low, common_unit([bottom.constant, *bottom.factors.values()]))
        corners = [end / divisor for end in top.span() for divisor in (low, max(low, high))]
        finite = all(map(math.isfinite, corners))
        result = self._declare("float", Interval(min(corners), max(corners)) if finite else None)
        self._ratios[result] = _Ratio(top, bottom)
        return Form.of(result)

    def _product(self, first: Form, second: Form) -> Form:
        if first.is_number or second.is_number:
            return first * second if second.is_number else second * first
        # Each is its least value plus a multiple of an integer that starts at 0.
        (a, a_unit, a_least), (b, b_unit, b_least) = map(self._from_zero, (first, second))
        a, b = sorted((a, b), key=lambda variable: ends(variable)[1])
        most = ends(a)[1] * ends(b)[1]
        result = self._integer(most)
        if ends(a)[1] == 1:  # A product with a Boolean is linear.
            self._post("int_lin_le", (1, -most), (result, a), 0)
            self._post("int_lin_le", (1, -1), (result, b), 0)
            self._post("int_lin_le", (-1, 1, most), (result, b, a), most)
        else:
            self._post("int_times", a, b, result)
        total = Form({result: a_unit * b_unit}, -a_least * b_least)
        return total.add(first, b_least).add(second, a_least)

    def _maximum(self, first: Form, second: Form) -> Form:
        _require_exact(first, second)
        spans = first.span(), second.span()
        least, most = min(low for low, _ in spans), max(high for _, high in spans)
        if most - least == math.inf:
            raise _Inexact
        shifted = [form - Form.of(least) for form in (first, second)]
        unit = common_unit(n for form in shifted for n in (form.constant, *form.factors.values()))
        result = self._integer((most - least) / unit)
        self._post("int_max", *(self._named(form * (1 / unit)) for form in shifted), result)
        return Form({result: unit}, least)

    def _from_zero(self, form: Form) -> tuple[Variable, Fraction, Fraction]:
        """An integer variable, a unit and a constant that make up the form."""
        _require_exact(form)
        (least, most), unit = form.span(), common_unit(form.factors.values())
        if most - least == math.inf:
            raise _Inexact
        return self._named((form - Form.of(least)) * (1 / unit)), unit, least

    def _named(self, form: Form) -> Variable:
        """A variable for a form of whole numbers that is never negative."""
        if list(form.factors.values()) == [1] and not form.constant:
            return next(iter(form.factors))
        key = frozenset(form.factors.items()), form.constant
        if key not in self._integers:
            terms = (abs(f) * max(1, *map(abs, ends(v))) for v, f in form.factors.items())
            if sum(terms) > self._largest_own:
                raise _Inexact
            variable = self._integers[key] = self._integer(form.span()[1])
            factors = (*map(int, form.factors.values()), -1)
            self._post("int_lin_eq", factors, (*form.factors, variable), -int(form.constant))
        return self._integers[key]

    def _integer(self, most: Any) -> Variable:
        if most > self._largest_own:
            raise _Inexact
        return self._declare("int", range(int(most) + 1))

    # The constraints of the new model

    def _restate(self, constraint: Constraint) -> None:
        name, arguments, _ = constraint
        if match := COMPARISON.fullmatch(name):
            self._compare(self._difference(constraint), match[2], *arguments[-1:] * bool(match[3]))
        elif not (name.endswith("_times") and is_on_floats(constraint) and self._switch(arguments)):
            if is_on_floats(constraint) or any(v.type == "float" for v in variables_in(arguments)):
                name = name.replace("mzn_sdp_", "float_")
                constraint = Constraint(name, self._operand(arguments))
            self.model.constraints.append(constraint)

    def _switch(self, arguments: tuple[Any, ...]) -> bool:
        """State a true float times a Boolean as two cases, which more solvers take."""
        first, second, result = map(self._form, arguments)
        for switch, value in ((first, second), (second, first)):
            whole = all(v.type == "int" for v in switch.factors) and len(switch.factors) == 1
            if whole and switch.span() == (0, 1) and set(switch.factors.values()) <= {1, -1}:
                for setting, difference in ((switch, result), (switch - _ONE, result - value)):
                    applies, holds = self._declare("bool", None), self._declare("bool", None)
                    self._compare(setting, "eq", applies)
                    self._compare(difference, "eq", holds)
                    self._post("bool_clause", (holds,), (applies,))
                return True
        return False

    def _bound(self, variable: Variable) -> None:
        """State a solved float's domain, apart from the ends that its form keeps within."""
        if isinstance(variable.domain, frozenset):
            cases = {value: self._declare("bool", None) for value in sorted(variable.domain)}
            for value, holds in cases.items():
                self._compare(self._form(variable) - Form.printed(value), "eq", holds)
            self._post("bool_clause", tuple(cases.values()), ())
        elif isinstance(variable.domain, Interval):
            form = self._form(variable)
            for sign, end, reach in zip((-1, 1), ends(variable.domain), form.span(), strict=True):
                if abs(end) < 1e300 and sign * (reach - end) > abs(end) * ROUNDING:
                    self._compare((form - Form.printed(end)) * sign, "le")

    def _compare(self, form: Form, relation: str, *control: Any) -> None:
        """State how a form compares with 0, or that the Boolean `control` says so."""
        try:
            self._compare_integers(form, relation, control)
        except _Inexact:
            factors, limit = tuple(form.factors.values()), -form.constant
            operands = tuple(map(self._as_float, form.factors))
            if self._loose and relation == "eq" and not control:
                room = (abs(limit) + sum(map(abs, factors))) * _ROOM
                self._post("float_lin_le", factors, operands, limit + room)
                self._post("float_lin_le", tuple(-f for f in factors), operands, room - limit)
                return
            if relation == "ne":  # Gecode lacks this relation on floats.
                relation, control, differs = "eq", (self._declare("bool", None),), control
                self._post("bool_not", *control, *(differs or (True,)))
            operands = operands or (self._as_float(self._integer(0)),)
            name = f"float_lin_{relation}{'_reif' * len(control)}"
            self._post(name, factors or (Fraction(1),), operands, limit, *control)

    def _compare_integers(self, form: Form, relation: str, control: tuple[Any, ...]) -> None:
        if (row := self._ratio(form).numerator.in_integers()) is None:
            raise _Inexact
        limit, row.constant = -row.constant, Fraction(0)
        least, most = row.span()
        if relation == "ne" and least < most and limit in (least, most):
            sign = 1 if limit == most else -1
            relation, row, limit = "lt", row * sign, limit * sign
            least, most = row.span()
        if relation in ("le", "lt"):
            relation, bound = "le", math.floor(limit) if relation == "le" else math.ceil(limit) - 1
            decided = True if most <= bound else False if least > bound else None
        else:
            bound = int(limit)
            possible = limit == bound and least <= bound <= most
            decided = None if possible and row.factors else possible == (relation == "eq")
        factors = tuple(map(int, row.factors.values()))
        sizes = [*map(abs, factors), abs(bound)]
        if decided is not None:
            if control or not decided:
                self._post("bool_eq", *(control or (True,)), decided)
        elif max(sizes) > self._largest or sum(sizes) > self._largest_sum:
            raise _Inexact
        else:
            name = f"int_lin_{relation}{'_reif' * len(control)}"
            self._post(name, factors, tuple(row.factors), bound, *control)

    def _scale_objective(self) -> None:
        """Maximise a whole multiple of an objective with decimals, if one is within range."""
        objective = self.given.objective
        is_float = isinstance(objective, Variable) and objective.type == "float"
        if not (is_float or isinstance(objective, Fraction)):
            return
        form = self._form(objective)
        coarsest = common_unit(form.factors.values())
        for unit in (coarsest / coarsest.numerator, coarsest):  # Checkpoints count in the first.
            whole = Form(form.factors) * (1 / unit)
            span = whole.span()
            numbers = (*span, *whole.factors.values())
            if not (beyond := any(self._largest < abs(n) < math.inf for n in numbers)):
                break
        if beyond or form.factor_error or any(v.type == "float" for v in form.factors):
            self.model.objective = self._operand(objective)
            return
        finite = all(abs(end) < math.inf for end in span)
        scaled = self._declare("int", range(int(span[0]), int(span[1]) + 1) if finite else None)
        factors = (*map(int, whole.factors.values()), -1)
        self._post("int_lin_eq", factors, (*whole.factors, scaled), 0)
        self.model.objective, self.model.unit, self.model.constant = scaled, unit, form.constant

    # What stays in floats

    def _operand(self, value: Any) -> Any:
        """An argument of a constraint that stays in floats, with a variable for each form."""
        if isinstance(value, tuple):
            return tuple(map(self._operand, value))
        if not (isinstance(value, Variable) and value.type == "float"):
            return value
        if value not in self._solved:
            return self._as_float(value)
        if value not in self._floats:
            self._floats[value] = self._equal_to(self._form(value))
        return self._floats[value]

    def _equal_to(self, form: Form) -> Variable:
        if list(form.factors.values()) == [1] and not form.constant:
            return self._as_float(next(iter(form.factors)))
        variable = self._declare("float", _widened(*form.span()))
        self._floats[variable] = variable
        self._compare(form - Form.of(variable), "eq")
        return variable

    def _as_float(self, variable: Variable) -> Variable:
        """The float of the new model that has this variable's value."""
        if variable not in self._floats:
            if variable.type != "float":
                self._floats[variable] = self._declare("float", _widened(*ends(variable)))
                self._post("int2float", variable, self._floats[variable])
            else:
                self._floats[variable] = variable
            if ratio := self._ratios.get(variable):
                self._post("float_div", *map(self._equal_to, ratio), variable)
        return self._floats[variable]

    def _declare_floats(self, given: list[Variable]) -> None:
        """Keep only the floats that a constraint has. Any value will do for the others."""
        used = set(self._floats.values())
        for variable in given:
            if variable not in used and variable not in self._solved:
                low, high = ends(variable)
                self._solved[variable] = Form.of(min(max(low, Fraction(0)), high))
        for name, variable in list(self.model.variables.items()):
            if variable.type == "float" and variable not in used:
                del self.model.variables[name]
            elif variable.type == "float" and isinstance(variable.domain, Interval):
                variable.domain = _widened(*ends(variable))

    def _declare(self, kind: Any, domain: Any) -> Variable:
        variable = Variable(f"mzn_sdp_exact_{len(self.model.variables)}", kind, domain)
        return self.model.variables.setdefault(variable.name, variable)

    def _post(self, name: str, *arguments: Any) -> None:
        self.model.constraints.append(Constraint(name, arguments))


def _require_exact(*forms: Form) -> None:
    if any(form.factor_error or form.constant_error for form in forms):
        raise _Inexact


def _reciprocal(number: Form) -> Form:
    return Form({}, 1 / number.constant, constant_error=number.constant_error / number.constant**2)


def _widened(low: Any, high: Any) -> Interval | None:
    """A domain with room at each end that no short decimal states, since that may be rounded."""

    def moved(end: Any, sign: int) -> Any:
        if abs(end) > 1e300:
            return sign * math.inf
        return Fraction(end) + (Fraction(f"{float(end):.11e}") != end) * sign * abs(end) * _ROOM

    return Interval(moved(low, -1), moved(high, 1)) if min(abs(low), abs(high)) <= 1e300 else None
