"""Exact weights: how numbers come in, and how they go out."""

import math
import numbers
from collections.abc import Hashable, Iterable
from decimal import Context, Decimal
from fractions import Fraction

from ..errors import InputError
from ..result import Number
from .limits import MAX_EXPONENT

Exact = int | Fraction

_LARGEST = 10**MAX_EXPONENT
_MAX_DIGITS = 400
OUT_OF_RANGE = (
    f"a weight must be 0 or between 1e-{MAX_EXPONENT} and 1e{MAX_EXPONENT} in size, "
    f"with at most {_MAX_DIGITS} digits"
)


def exact(value: object) -> Exact:
    """The exact value of a weight. A float means the decimal that it prints as: 0.1 is 1/10."""
    if isinstance(value, int | numbers.Integral):
        number: Exact = int(value)
    elif isinstance(value, Fraction):
        number = value
    else:
        number = _from_text(str(value))
    if abs(number) > _LARGEST or 0 < abs(number) * _LARGEST < 1:
        raise InputError(OUT_OF_RANGE)
    return number.numerator if number.denominator == 1 else number


def exact_weights(labels: Iterable[Hashable], values: Iterable[object]) -> list[Exact]:
    """The exact value of each vertex's weight. An error names the vertex."""
    weights = []
    for label, value in zip(labels, values, strict=True):
        try:
            weights.append(exact(value))
        except InputError as error:
            raise InputError(f"vertex {label!r}: {error}") from None
    return weights


def _from_text(text: str) -> Fraction:
    decimal = Decimal(text, Context(traps=[]))  # NaN for what is no number
    if "_" in text or not decimal.is_finite():
        raise InputError(f"the weight {text[:40]!r} is not a finite number")
    if not decimal:
        return Fraction(0)
    # Checked before converting: 1e999999999 would take minutes to write out.
    if abs(decimal.adjusted()) > MAX_EXPONENT or len(decimal.as_tuple().digits) > _MAX_DIGITS:
        raise InputError(OUT_OF_RANGE)
    return Fraction(decimal)


def nearest(value: Exact) -> Number:
    """An integer as it is, any other value as the nearest float."""
    return value.numerator if value.denominator == 1 else float(value)


def at_least(value: Exact) -> Number:
    """As `nearest`, but the printed number is never below `value`, so that a bound stays one."""
    number = nearest(value)
    if isinstance(number, float) and Fraction(repr(number)) < value:
        return math.nextafter(number, math.inf)
    return number
