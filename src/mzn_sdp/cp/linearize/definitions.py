"""Helpers that are functions of other variables, stated only from the side that matters.

A penalty that the objective pushes down needs no row to keep it from being too high, and a helper
that nothing reads needs no row at all. The rows then have the same solutions in x, and for each the
same best objective.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ...rows.formulas import All, Any, Formula, Program, atoms
from ...rows.inequalities import Row

_TRUE = All([])


class Definition(NamedTuple):
    """`formula` says that a helper is the value of a function."""

    formula: Formula
    #: The predicate that it was read from.
    name: str
    #: Whether the function is known to stay within the helper's bounds.
    bounded: bool


def needed_sides(
    program: Program, definitions: dict[int, Definition]
) -> Iterator[tuple[Formula, str]]:
    """Yield what has to be said of each definition. The caller posts it before taking the next."""
    reads = {
        v: {u for row in atoms(each.formula) for u in row.terms if u != v and u in definitions}
        for v, each in definitions.items()
    }
    readers = Counter(u for others in reads.values() for u in others)
    ready, seen = [v for v in definitions if not readers[v]], 0
    #: The signs that a helper has in the rows. It would like to go the other way.
    signs: defaultdict[int, set[int]] = defaultdict(set)
    for v, gain in program.objective.terms.items():
        signs[v].add(-1 if gain > 0 else 1)
    while ready:
        for row in program.rows[seen:]:
            for u in row.terms.keys() & definitions.keys():
                signs[u].add(1 if row.terms[u] > 0 else -1)
        seen, v = len(program.rows), ready.pop()
        formula, name, bounded = definitions[v]
        for sign in (1, -1):
            beyond = program.low[v] - 1 if sign > 0 else program.high[v] + 1
            if -sign not in signs[v] and (
                bounded or _rules_out(program, definitions[v].formula, v, beyond)
            ):
                formula = _without(formula, v, sign)
        yield formula, name
        for u in reads.pop(v):
            readers[u] -= 1
            ready += [u] * (not readers[u])
    yield from (definitions[v][:2] for v in reads)  # These depend on a circle.


def _without(formula: Formula, v: int, sign: int) -> Formula:
    """The formula with each inequality taken as true in which v has this sign."""
    if isinstance(formula, Row):
        return _TRUE if formula.terms.get(v, 0) * sign > 0 else formula
    parts = [_without(part, v, sign) for part in formula.parts]
    if isinstance(formula, Any):
        return _TRUE if _TRUE in parts else Any(parts)
    return All([part for part in parts if part != _TRUE])


def _rules_out(program: Program, formula: Formula, v: int, value: float) -> bool:
    """Whether the bounds show that the function is never this `value` or further out."""
    if not isinstance(formula, Row):
        found = (_rules_out(program, part, v, value) for part in formula.parts)
        return all(found) if isinstance(formula, Any) else any(found)
    factor = formula.terms.get(v, 0)
    if factor * (value - program.low[v]) <= 0:
        return False
    least, _ = program.span({u: a for u, a in formula.terms.items() if u != v})
    return least + factor * value > formula.limit
