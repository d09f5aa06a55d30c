"""The largest numbers in a flattened model. Beyond its range, a solver gives wrong answers."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from .flatzinc import Constraint, FlatModel, Interval, Variable, variables_in

_LINEAR = re.compile(r"int_(lin_)?(le|lt|eq|ne)(_reif|_imp)?")
#: The most terms to visit while bounds are followed from one constraint to the next.
_EFFORT = 300_000

Span = tuple[Any, Any]


class Sizes(NamedTuple):
    #: Of a written integer, a product or a value that a variable without bounds has to take.
    number: int
    #: Of a linear sum.
    total: int
    #: The variables that neither a domain nor the linear constraints bound on both sides.
    unbounded: list[Variable]


class _Row(NamedTuple):
    """The sum of the terms is at most `limit`."""

    terms: list[tuple[int, Any]]
    limit: int
    #: False for one side of a reified constraint, which may hold or not.
    certain: bool
    source: Constraint


def ends(value: Any) -> Span:
    """The least and the greatest value of a constant, a set or a variable."""
    if isinstance(value, Variable):
        if value.value is not None:
            return ends(value.value)
        if value.domain is None:
            return (0, 1) if value.type == "bool" else (-math.inf, math.inf)
        value = value.domain
    if isinstance(value, range):
        return value.start, value.stop - 1
    if isinstance(value, Interval):
        return value.low, value.high
    if isinstance(value, frozenset):
        return min(value, default=0), max(value, default=0)
    return value, value


def sizes(model: FlatModel) -> Sizes:
    """Find the largest number and the largest linear sum that a solver has to hold.

    A solver gives a variable without bounds its whole range, and so cuts off any set for which that
    variable would have to go further. How far it has to go is estimated.
    """
    spans = {v: ends(v) for v in model.variables.values() if v.type != "float"}
    free = {v for v, span in spans.items() if v.type == "int" and not _finite(span)}
    unbounded = _estimate(model, spans, free) if free else []
    size = dict(zip(spans, map(cache(_size), spans.values()), strict=True))

    def size_of(value: Any) -> int:
        if type(value) is int:
            return abs(value)
        if type(value) is tuple:
            return max(map(size_of, value), default=0)
        return size.get(value, 0) if isinstance(value, Variable) else _size(ends(value))

    number, total = max(size.values(), default=0), 0
    for name, arguments, _ in model.constraints:
        if name == "bool2int" or name == "bool_clause":
            continue
        number = max(number, size_of(arguments))
        if name.startswith("int_lin_"):
            terms = zip(arguments[0], arguments[1], strict=True)
            total = max(total, sum(abs(factor) * size_of(operand) for factor, operand in terms))
        elif name == "int_times":
            number = max(number, size_of(arguments[0]) * size_of(arguments[1]))
    return Sizes(number, total, unbounded)


def proven_spans(model: FlatModel) -> dict[Variable, Span]:
    """Bounds that hold in every solution: the domains, tightened by what they leave out."""
    spans = {v: ends(v) for v in model.variables.values() if v.type in ("int", "bool")}
    for name, arguments, _ in model.constraints:
        square = (name == "int_times" and arguments[0] is arguments[1]) or (
            "int_pow" in name and arguments[1] == 2
        )
        if (square or name == "int_abs") and (result := arguments[-1]) in spans:
            spans[result] = max(spans[result][0], 0), spans[result][1]
    free = {variable for variable, span in spans.items() if not _finite(span)}
    if free:
        _propagate(model, spans, free)
    return spans


def _propagate(
    model: FlatModel, spans: dict[Variable, Span], free: set[Variable]
) -> tuple[list[_Row], list[Constraint], int]:
    """Tighten the spans of the `free` variables by their linear constraints.

    Returns those as rows, their other constraints, and how many rounds over both are affordable.
    """
    involved = [c for c in model.constraints if not free.isdisjoint(variables_in(c.arguments))]
    rows = [row for constraint in involved for row in _rows(constraint)]
    others = [constraint for constraint in involved if not _LINEAR.fullmatch(constraint.name)]
    work = sum(len(row.terms) for row in rows) + len(others) + 1
    # A chain of constraints passes each variable once.
    rounds = min(len(free) + 1, max(_EFFORT // work, 3))
    for _ in range(rounds):
        if not sum(_tighten(row, spans, free) for row in rows if row.certain):
            break
    return rows, others, rounds


def _finite(span: Span) -> bool:
    return span[0] > -math.inf and span[1] < math.inf


def _size(span: Span) -> int:
    return max((abs(end) for end in span if isinstance(end, int)), default=0)


def _estimate(model: FlatModel, spans: dict[Variable, Span], free: set[Variable]) -> list[Variable]:
    """Give the `free` variables finite spans. Returns those for which the span is an estimate."""
    rows, others, rounds = _propagate(model, spans, free)
    limits = {variable: spans[variable] for variable in free}
    for variable, (low, high) in limits.items():
        spans[variable] = (min(max(0, low), high),) * 2
    for _ in range(rounds):
        before = [spans[variable] for variable in free]
        for variable, value in [*_pushed(rows, spans, limits), *_computed(others, spans, free)]:
            # Far enough to be refused, and small enough to compute with.
            value = min(max(value, limits[variable][0], -(2**80)), limits[variable][1], 2**80)
            spans[variable] = min(spans[variable][0], value), max(spans[variable][1], value)
        if before == [spans[variable] for variable in free]:
            break
    return [v for v in model.variables.values() if v in limits and not _finite(limits[v])]


def _rows(constraint: Constraint) -> Iterator[_Row]:
    if not (match := _LINEAR.fullmatch(constraint.name)):
        return
    arguments, relation = constraint.arguments, match[2]
    if match[1]:
        terms, limit = list(zip(arguments[0], arguments[1], strict=True)), arguments[2]
    else:
        terms, limit = [(1, arguments[0]), (-1, arguments[1])], 0
    terms = [term for term in terms if term[0]]
    limit -= relation == "lt"
    certain = not match[3] and relation != "ne"
    yield _Row(terms, limit, certain, constraint)
    if relation != "le" and relation != "lt":
        yield _Row([(-factor, v) for factor, v in terms], -limit, certain, constraint)
    elif not certain:
        yield _Row([(-factor, v) for factor, v in terms], -limit - 1, False, constraint)


def _extremes(row: _Row, spans: dict[Variable, Span], greatest: bool) -> list[Any]:
    """The least or the greatest value of each term."""
    return [f * (spans.get(v) or ends(v))[(f > 0) == greatest] for f, v in row.terms]


def _tighten(row: _Row, spans: dict[Variable, Span], free: set[Variable]) -> bool:
    """Bound each free variable by what the other terms leave at most."""
    least, changed = _extremes(row, spans, greatest=False), False
    endless = least.count(-math.inf)
    known = sum(value for value in least if value > -math.inf)
    for (factor, variable), own in zip(row.terms, least, strict=True):
        if variable in free and endless == (own == -math.inf):
            room = (row.limit - known + (0 if endless else own)) // abs(factor)
            low, high = spans[variable]
            span = (low, min(high, room)) if factor > 0 else (max(low, -room), high)
            # An empty span means that there is no solution, which the solver will find too.
            if span != (low, high) and span[0] <= span[1]:
                spans[variable], changed = span, True
    return changed


def _pushed(
    rows: list[_Row], spans: dict[Variable, Span], limits: dict[Variable, Span]
) -> Iterator[tuple[Variable, int]]:
    """For each row, how far one of its free variables must go to meet it whatever the others do."""
    uses = Counter(variable for row in rows for _, variable in row.terms)
    for row in rows:
        most = _extremes(row, spans, greatest=True)
        if (excess := sum(most) - row.limit) <= 0:
            continue
        moves = {
            variable: (own - excess) // abs(factor) * (1 if factor > 0 else -1)
            for (factor, variable), own in zip(row.terms, most, strict=True)
            if variable in limits
        }
        if (defined := row.source.defines) and defined in moves:
            chosen = [defined]
        elif "_eq" not in row.source.name:
            fitting = [v for v, value in moves.items() if limits[v][0] <= value <= limits[v][1]]
            chosen = [min(fitting, key=uses.__getitem__)] if fitting else list(moves)
        elif len(moves) <= 2:
            chosen = list(moves)
        else:
            # If each answered for the others in turn, they would drive each other ever further.
            size = {variable: abs(factor) for factor, variable in row.terms}
            chosen = [min(moves, key=lambda v: (_finite(limits[v]), size[v], uses[v]))]
        yield from ((variable, moves[variable]) for variable in chosen)


def _computed(
    constraints: list[Constraint], spans: dict[Variable, Span], free: set[Variable]
) -> Iterator[tuple[Variable, int]]:
    """How far the free variables of the other constraints may have to go."""
    for constraint in constraints:
        name, arguments = constraint.name, constraint.arguments
        operands = [part for a in arguments for part in (a if isinstance(a, tuple) else (a,))]
        size = [_size(spans.get(operand) or ends(operand)) for operand in operands]
        if name == "int_times":
            moved, reach = [operands[2]], size[0] * size[1]
        elif "int_pow" in name:
            moved, reach = [operands[2]], size[0] ** min(size[1], 80)
        elif name == "int_plus":
            moved, reach = [operands[2]], size[0] + size[1]
        elif name == "int_div":
            moved, reach = [operands[2]], size[0]
        else:
            # A result, such as a maximum, is no larger than an operand.
            moved, reach = [constraint.defines] if constraint.defines else operands, max(size)
        for variable in free.intersection(moved):
            yield from ((variable, -reach), (variable, reach))
        if name == "int_div" and operands[0] in free and operands[2] not in free:
            reach = (size[2] + 1) * size[1]
            yield from ((operands[0], -reach), (operands[0], reach))
