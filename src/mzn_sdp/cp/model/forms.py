"""Linear expressions in exact fractions, from the floats that MiniZinc printed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any

from .flatzinc import Variable
from .ranges import ends

#: The most by which a printed float is off, relative to its size.
ROUNDING = Fraction(2, 10**15)
#: The odds that we allow for a simple number to lie within that error by chance.
_ODDS = Fraction(1, 10**5)
#: How many times its error a number must be from another to differ beyond doubt.
MARGIN = 100


class Unbounded(Exception):
    """A model computes with infinity, as it does if it asks for a bound that is not known."""


@dataclass
class Form:
    """A constant plus a sum of variables with rational factors."""

    factors: dict[Variable, Fraction] = field(default_factory=dict)
    constant: Fraction = Fraction(0)
    #: How far each factor, and the constant, may be from its true value. 0 where that is known.
    factor_error: Fraction = Fraction(0)
    constant_error: Fraction = Fraction(0)

    @classmethod
    def of(cls, value: Variable | Fraction | int) -> "Form":
        """A variable, or a number that is known to be exact."""
        if isinstance(value, Variable):
            return cls({value: Fraction(1)})
        return cls({}, Fraction(value))

    @classmethod
    def printed(cls, number: Fraction | int | float) -> "Form":
        """The number that a float stands for, or that float with its error if this is in doubt."""
        if isinstance(number, float):
            raise Unbounded
        number = Fraction(number)
        error = abs(number) * ROUNDING
        meant = number if number.denominator == 1 else simplest(number, error)
        return cls({}, number, constant_error=error) if meant is None else cls.of(meant)

    @property
    def is_number(self) -> bool:
        return not (self.factors or self.factor_error)

    def add(self, other: "Form", times: "Form | Fraction | int" = 1) -> "Form":
        """Add a multiple of another form in place. `times` has no variables."""
        times = times if isinstance(times, Form) else Form.of(times)
        size, error = times.constant, times.constant_error
        # Errors add up only where two terms meet in one factor.
        meets = not self.factors.keys().isdisjoint(other.factors)
        for variable, factor in other.factors.items():
            if total := self.factors.get(variable, 0) + factor * size:
                self.factors[variable] = total
            else:
                self.factors.pop(variable, None)
        self.constant += other.constant * size
        if error or other.factor_error or other.constant_error:
            largest = max(map(abs, other.factors.values()), default=0)
            added = other.factor_error * abs(size) + largest * error
            self.factor_error = (
                self.factor_error + added if meets else max(self.factor_error, added)
            )
            self.constant_error += other.constant_error * abs(size) + abs(other.constant) * error
        return self

    def __mul__(self, times: "Form | Fraction | int") -> "Form":
        return Form().add(self, times)

    def __sub__(self, other: "Form") -> "Form":
        return Form().add(self).add(other, -1)

    def span(self) -> tuple[Any, Any]:
        """Its least and its greatest value."""
        terms = [sorted(f * end for end in ends(v)) for v, f in self.factors.items()]
        return self.constant + sum(t[0] for t in terms), self.constant + sum(t[1] for t in terms)

    def in_integers(self) -> "Form | None":
        """A positive multiple whose factors are integers with no common divisor.

        Factors in doubt may still have simple ratios. None if they have not. The constant is
        exact, or else beyond doubt between the same two integers as its true value.
        """
        form = self
        if self.factor_error and self.factors:
            pivot = max(map(abs, self.factors.values()))
            error = 2 * self.factor_error / pivot
            ratios = {v: simplest(f / pivot, error) for v, f in self.factors.items()}
            if None in ratios.values() or error > _ODDS**2:
                return None
            constant = self.constant / pivot
            form = Form({v: ratio for v, ratio in ratios.items() if ratio}, constant)
            form.constant_error = self.constant_error / pivot + abs(constant) * error
        form = form * (1 / common_unit(form.factors.values()))
        if form.constant_error:
            whole = round(form.constant)
            if abs(form.constant - whole) <= form.constant_error <= _ODDS:
                form.constant = Fraction(whole)
            elif abs(form.constant - whole) <= form.constant_error * MARGIN:
                return None
        return form


def common_unit(numbers: Iterable[Fraction]) -> Fraction:
    """The largest number of which all are whole multiples. 1 if all are 0."""
    numbers = list(numbers)
    numerator = math.gcd(*(number.numerator for number in numbers))
    return Fraction(numerator or 1, math.lcm(*(number.denominator for number in numbers)))


@lru_cache(maxsize=4096)
def simplest(number: Fraction, error: Fraction) -> Fraction | None:
    """The short decimal or simple fraction within `error`: 3/10 for 0.30000000000000004.

    None unless it is so simple that it is most unlikely to lie there by chance.
    """
    places = math.log10(_ODDS.numerator * error.denominator) - math.log10(
        _ODDS.denominator * error.numerator
    )
    decimal = round(number, math.floor(places))
    fraction = number.limit_denominator(max(math.isqrt(int(_ODDS / error)), 1))
    return next((near for near in (decimal, fraction) if abs(near - number) <= error), None)
