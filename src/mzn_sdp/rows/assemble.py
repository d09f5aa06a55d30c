"""From a model's rows to the `System` that the search takes."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ..graph.instance import Instance
from .eliminate import eliminate
from .formulas import Program, Sum, weighted
from .inequalities import Row
from .probing import probed_domain, with_implied_edges
from .recovery import Origin
from .system import HIGH, LARGEST, LOW, Rows, System

#: Boolean helpers become vertices if there are at most this many for each vertex. Their rows then
#: count in the bound and in local search, and every node takes longer.
_HELPER_VERTICES = 3
#: The rows are rewritten again if probing fixes this share of their helpers.
_WORTH_REWRITING = 0.25


def assemble(
    instance: Instance, program: Program, exact: bool, stopped: Callable[[], bool] = bool
) -> tuple[System, Origin]:
    """The program's objective adds to the weights. Raises Stopped.

    `exact` says whether the rows are the whole model.
    """
    program = eliminate(program, instance.n, stopped)
    gains, bounds = program.objective.terms, list(zip(program.low, program.high, strict=True))
    costly = {
        v for v, gain in gains.items() if v >= instance.n and gain < 0 and bounds[v] == (0, 1)
    }
    program = _negated(program, costly)
    system, helpers = _system(instance, program, exact)
    if system.has_helpers and (domain := probed_domain(system)) is not None:
        low, high = list(program.low), list(program.high)
        for at, v in enumerate(helpers, instance.n):
            low[v], high[v] = int(domain[LOW, at]), int(domain[HIGH, at])
        if sum(low[v] == high[v] for v in helpers) >= _WORTH_REWRITING * len(helpers):
            program = eliminate(replace(program, low=low, high=high), instance.n, stopped)
            system, helpers = _system(instance, program, exact)
    variables = np.append(np.arange(instance.n), np.array(helpers, np.int64))
    return with_implied_edges(system), Origin(variables, np.isin(variables, list(costly)))


def _negated(program: Program, costly: set[int]) -> Program:
    """Replace these Booleans by their negations. One that gains is more like a vertex."""

    def turned(terms: Mapping[int, int]) -> Sum:
        constant = sum(terms[v] for v in terms.keys() & costly)
        return Sum({v: -a if v in costly else a for v, a in terms.items()}, constant)

    if not costly:
        return program
    sums = (turned(row.terms) for row in program.rows)
    rows = [Row(s.terms, row.limit - s.constant) for s, row in zip(sums, program.rows, strict=True)]
    objective = weighted([(1, turned(program.objective.terms))], program.objective.constant)
    return replace(program, rows=rows, objective=objective)


def _system(instance: Instance, program: Program, exact: bool) -> tuple[System, list[int]]:
    """Also gives the program's numbers of the variables that follow the user's vertices."""
    n = instance.n
    rows = [row for row in program.rows if _fits(program, row)]
    exact &= len(rows) == len(program.rows)
    gains, constant = _objective(program, n)
    exact &= gains is not None
    gains = gains or {}
    helpers = sorted(v for v in {*gains, *(v for row in rows for v in row.terms)} if v >= n)
    boolean = all((program.low[v], program.high[v]) == (0, 1) for v in helpers)
    vertices = n + len(helpers) if boolean and len(helpers) <= _HELPER_VERTICES * n else n
    variables = [*range(n), *helpers]
    number = {v: i for i, v in enumerate(variables)}
    rows += [
        shadow
        for row in (program.rows if vertices == n else ())
        if (shadow := _on_vertices(program, row, n))
    ]
    rows = [Row({number[v]: a for v, a in row.terms.items()}, row.limit) for row in rows]
    ends = [(program.low[v], program.high[v]) for v in variables] + [(1, 1)] * bool(constant)
    weight = np.array([gains.get(v, 0) for v in variables] + [constant] * bool(constant), np.int64)
    weight[:n] += instance.weight
    graph = instance if vertices == n else Instance.from_edges(weight[:vertices], instance.edges)
    graph, rows = _with_pairs_as_edges(graph.reweighted(weight[:vertices]), rows)
    low, high = np.array(ends, np.int64).reshape(-1, 2).T
    return System(graph, Rows.build(rows, low, high, vertices), exact, weight[vertices:]), helpers


def _objective(program: Program, n: int) -> tuple[dict[int, int] | None, int]:
    """The weights of the vertices and the free helpers, and the constant. None if too large."""
    (terms, constant), low, high = program.objective, program.low, program.high
    if not _fits(program, Row(terms, constant)):
        return None, 0
    free = {v: gain for v, gain in terms.items() if v < n or low[v] < high[v]}
    return free, constant + sum(gain * int(low[v]) for v, gain in terms.items() if v not in free)


def _fits(program: Program, row: Row) -> bool:
    """Whether 64 bits hold all that propagation computes for the row."""
    sizes = (abs(a) * max(abs(program.low[v]), abs(program.high[v])) for v, a in row.terms.items())
    return sum(sizes) + abs(row.limit) < LARGEST


def _on_vertices(program: Program, row: Row, n: int) -> Row | None:
    """What a row with helpers says of the vertices whatever the helpers are, if anything."""
    own = {v: a for v, a in row.terms.items() if v < n}
    least, _ = program.span({v: a for v, a in row.terms.items() if v >= n})
    if len(own) == len(row.terms) or least == -math.inf:
        return None
    shadow = Row(own, row.limit - int(least))
    return shadow if program.span(own)[1] > shadow.limit and _fits(program, shadow) else None


def _with_pairs_as_edges(graph: Instance, rows: list[Row]) -> tuple[Instance, list[Row]]:
    """A row against a pair becomes an edge, and one against two vertices of a clique is idle."""

    def at_most_one(row: Row) -> bool:
        return row.limit == 1 and all(a == 1 and v < graph.n for v, a in row.terms.items())

    candidates = [sorted(row.terms) for row in rows if at_most_one(row)]
    if not candidates:
        return graph, rows
    edges = {*map(tuple, graph.edges.tolist()), *(tuple(c) for c in candidates if len(c) == 2)}
    left = [
        row
        for row in rows
        if not (at_most_one(row) and edges.issuperset(itertools.combinations(sorted(row.terms), 2)))
    ]
    return Instance.from_edges(graph.weight, list(edges)), left
