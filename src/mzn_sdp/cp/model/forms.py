"""Linear expressions in exact fractions, from the floats that MiniZinc printed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .flatzinc import Variable
from .ranges import ends


@dataclass
class Form:
    """A constant plus a sum of integer variables with rational factors."""

    factors: dict[Variable, Fraction] = field(default_factory=dict)
    constant: Fraction = Fraction(0)
    #: How far MiniZinc's floating-point arithmetic may have moved the constant.
    noise: float = 0.0

    def add(self, other: "Form", times: Fraction) -> "Form":
        for variable, factor in other.factors.items():
            self.factors[variable] = self.factors.get(variable, 0) + factor * times
        self.constant += other.constant * times
        self.noise += other.noise * abs(float(times))
        return self

    def span(self) -> tuple[Any, Any]:
        """Its least and its greatest value."""
        terms = [sorted(f * end for end in ends(v)) for v, f in self.factors.items() if f]
        return self.constant + sum(t[0] for t in terms), self.constant + sum(t[1] for t in terms)


def difference(terms: Iterable[tuple[Any, Any]], right: Any, forms: dict[Variable, Form]) -> Form:
    """The sum of the terms less `right`, with the floats in `forms` replaced by their values."""
    total, size = Form(), 1.0
    constants = [(-1, right)]
    for factor, operand in terms:
        size += abs(float(factor))
        if isinstance(operand, Variable):
            total.add(forms.get(operand) or Form({operand: Fraction(1)}), meant(factor))
        else:
            constants.append((factor, operand))
    for factor, number in constants:
        total.add(_constant(number, size + abs(float(number))), meant(factor))
    return total


def _constant(number: Fraction | int, size: float) -> Form:
    """What a constant stands for, after arithmetic on numbers of this size."""
    if is_short(number):
        return Form({}, Fraction(number))
    short = round(Fraction(number), 12 - math.ceil(math.log10(size)))
    if abs(short - number) <= 1e-15 * size:
        return Form({}, short)
    return Form({}, Fraction(number), 0.0 if _digits(number) <= 14 else 1e-9 * size)


def is_short(number: Fraction | int) -> bool:
    """Many digits are the mark of a computed number, and a short one is taken as written."""
    return _digits(number) <= 12


def _digits(number: Fraction | int) -> int:
    return len((Decimal(number.numerator) / number.denominator).normalize().as_tuple().digits)


def meant(factor: Fraction | int) -> Fraction:
    """The number that a factor stands for: 3/10 for 0.30000000000000004, and 1/3 for 0.33...3."""
    if _digits(factor) > 14:
        for simple in (Fraction(f"{float(factor):.9e}"), Fraction(factor).limit_denominator(10**4)):
            if math.isclose(simple, factor, rel_tol=1e-13):
                return simple
    return Fraction(factor)
