"""Linear inequalities joined by "and" and "or", and the rows that say the same."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from .inequalities import Row

#: An integer, or plus or minus infinity.
End: TypeAlias = int | float


class Sum(NamedTuple):
    """A constant, plus factor * variable for each of `terms`."""

    terms: Mapping[int, int]
    constant: int = 0


def weighted(parts: Iterable[tuple[int, Sum]], constant: int = 0) -> Sum:
    """The sum of some multiples of sums."""
    terms: dict[int, int] = {}
    for times, part in parts:
        constant += times * part.constant
        for variable, factor in part.terms.items():
            terms[variable] = terms.get(variable, 0) + times * factor
    return Sum({variable: factor for variable, factor in terms.items() if factor}, constant)


@dataclass(frozen=True)
class All:
    parts: Sequence["Formula"]


@dataclass(frozen=True)
class Any:
    parts: Sequence["Formula"]


Formula: TypeAlias = Row | All | Any


def at_most(left: Sum, right: Sum, gap: int = 0) -> Row:
    """left + gap <= right."""
    difference = weighted([(1, left), (-1, right)], gap)
    return Row(difference.terms, -difference.constant)


def equal(left: Sum, right: Sum) -> Formula:
    row = at_most(left, right)
    return All([row, Row({v: -factor for v, factor in row.terms.items()}, -row.limit)])


def holds(boolean: Sum) -> Row:
    return at_most(Sum({}, 1), boolean)


def negated(formula: Formula) -> Formula:
    if isinstance(formula, Row):
        return Row({v: -factor for v, factor in formula.terms.items()}, -formula.limit - 1)
    parts = [negated(part) for part in formula.parts]
    return Any(parts) if isinstance(formula, All) else All(parts)


def is_true(formula: Formula) -> bool:
    """For a formula without variables."""
    if isinstance(formula, Row):
        assert not formula.terms
        return formula.limit >= 0
    return (all if isinstance(formula, All) else any)(map(is_true, formula.parts))


def atoms(formula: Formula) -> Iterator[Row]:
    if isinstance(formula, Row):
        yield formula
    else:
        for part in formula.parts:
            yield from atoms(part)


class Unbounded(Exception):
    """A row can only be made conditional if its sum has a highest value."""


@dataclass
class Program:
    """Rows over integer variables, which are numbered from 0."""

    low: list[End] = field(default_factory=list)
    high: list[End] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    #: What is maximised, if that is more than the weight of the vertices.
    objective: Sum = field(default_factory=lambda: Sum({}))

    def variable(self, low: End, high: End) -> Sum:
        self.low.append(low)
        self.high.append(high)
        return Sum({len(self.low) - 1: 1})

    def span(self, terms: Mapping[int, int], constant: int = 0) -> tuple[End, End]:
        """The lowest and the highest value that the variables' bounds allow a sum."""
        least: End = constant
        most: End = constant
        for v, factor in terms.items():
            low, high = self.low[v], self.high[v]
            least += factor * (low if factor > 0 else high)
            most += factor * (high if factor > 0 else low)
        return least, most

    def post(self, formula: Formula, unless: Sequence[Sum] = ()) -> None:
        """Add rows which say that `formula` holds, or one of the 0/1 sums `unless` is 1.

        They may have new variables, which can be given values exactly when that is so.
        """
        if isinstance(formula, All):
            for part in formula.parts:
                self.post(part, unless)
        elif isinstance(formula, Any):
            self._post_any(formula, list(unless))
        elif not unless:
            self.rows.append(formula)
        elif (excess := self.span(formula.terms)[1] - formula.limit) == math.inf:
            raise Unbounded
        elif excess > 0:  # Each way out adds enough to the limit for any values.
            left = weighted([(1, Sum(formula.terms)), *((-int(excess), way) for way in unless)])
            self.rows.append(Row(left.terms, formula.limit - left.constant))

    def _post_any(self, formula: Any, unless: list[Sum]) -> None:
        """Each part but the last that is no single Boolean gets a new one, which implies it."""
        others = []
        for part in formula.parts:
            truth = self._truth(part) if isinstance(part, Row) else None
            if truth is None:
                others.append(part)
            elif truth == Sum({}, 1):
                return
            else:
                unless.append(truth)
        for part in others[:-1]:
            chosen = self.variable(0, 1)
            self.post(part, [weighted([(-1, chosen)], 1)])
            unless.append(chosen)
        self.post(others[-1] if others else Row({}, -1), unless)

    def _truth(self, row: Row) -> Sum | None:
        """A sum that is 1 where the row holds and 0 elsewhere, if there is a plain one."""
        least, most = self.span(row.terms)
        if most <= row.limit or least > row.limit:
            return Sum({}, int(most <= row.limit))
        if len(row.terms) > 1:
            return None
        ((v, factor),) = row.terms.items()
        if self.high[v] - self.low[v] != 1:
            return None
        return Sum({v: -1}, int(self.high[v])) if factor > 0 else Sum({v: 1}, -int(self.low[v]))
