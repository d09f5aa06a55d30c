"""From the state of a run to its result. Each claim is checked on the graph as given, exactly."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .cp.job import Solution
from .graph import Floats, Graph, Ints
from .result import Progress, Result, Stats, Status, Stop
from .scaling import Scale
from .search.ledger import Ledger, Part
from .search.run import Run
from .weights import Exact, at_least, nearest


def heaviest(run: Run, problem: Graph) -> Solution | None:
    """The heaviest set of the run. On a tie, that of the latest ledger."""
    found = [ledger.solution() for ledger, _ in reversed(run.ledgers)]
    sets = [solution for solution in found if solution is not None]
    if run.plain:  # The search saw a negative weight as 0, so a solver may have taken the vertex.
        useful = np.array([w > 0 for w in problem.weights], bool)
        sets = [s._replace(vertices=s.vertices[useful[s.vertices]]) for s in sets]
    return max(sets, key=lambda s: problem.weight_of(s.vertices.tolist()), default=None)


def conclude(run: Run, graph: Graph, problem: Graph) -> Result:
    """`problem` is `graph`, or its complement in a clique search."""
    assert run.backend is not None
    # A thread that was given up on may still be at work. A bound only holds for sets heavier than
    # the best of its moment, so the bounds are read before the sets.
    bounds = [scale.bound(ledger.bound) for ledger, scale in list(run.ledgers)]
    infeasible = any(ledger.closed and ledger.unsolved for ledger, _ in run.ledgers)
    best = heaviest(run, problem)
    if best is None and run.plain:
        best = Solution(np.zeros(0, np.int64), {})
    bound: Exact = min(bounds) if bounds else sum(w for w in problem.weights if w > 0)
    if all(w.denominator == 1 for w in problem.weights):
        bound = math.floor(bound)
    status = Status.INFEASIBLE if infeasible else Status.UNKNOWN
    weight = labels = gap = None
    upper_bound = None if infeasible else at_least(bound)
    if best is not None:
        chosen = sorted(set(best.vertices.tolist()))
        exact = problem.weight_of(chosen)
        if len(problem.edges_within(chosen)) or exact > bound or infeasible:
            raise AssertionError("the result failed its final check; please report this graph")
        labels, weight = [graph.labels[v] for v in chosen], nearest(exact)
        if exact == bound and not _printable(problem, chosen, exact):
            run.limited_by = Stop.PRECISION
            upper_bound = math.nextafter(at_least(bound), math.inf)
            status = Status.FEASIBLE
        elif exact == bound:
            status, upper_bound = Status.OPTIMAL, weight
        else:
            status = Status.FEASIBLE
        assert upper_bound is not None
        gap = _gap(weight, upper_bound)
    stopped_by = None if status in (Status.OPTIMAL, Status.INFEASIBLE) else _why_open(run)
    run.enter("done")
    last = Progress(round(run.clock.elapsed(), 4), "done", weight, upper_bound)
    return Result(
        status=status,
        weight=weight,
        vertices=labels,
        upper_bound=upper_bound,
        gap=gap,
        sdp_bound=_sdp_bound(run),
        stopped_by=stopped_by,
        custom_model=not run.plain,
        outputs=best.outputs if best else {},
        graph=graph.info(),
        solver=run.backend.info,
        options=run.options,
        stats=_stats(run),
        notices=list(run.notices),
        history=[*(point for point in list(run.history) if point.phase != "done"), last],
    )


def _gap(weight: float, bound: float) -> float:
    return (bound - weight) / (max(abs(bound), abs(weight)) or 1)


def _printable(problem: Graph, chosen: list[int], exact: Exact) -> bool:
    """Whether the printed weight still shows each vertex: 1e20 + 0.1 prints as 1e20."""
    if exact.denominator == 1 or Fraction(repr(float(exact))) == exact:
        return True
    return all(not 0 < abs(float(problem.weights[v])) < math.ulp(float(exact)) for v in chosen)


def _why_open(run: Run) -> Stop:
    reason = run.limited_by
    if reason is None or run.clock.reason is Stop.INTERRUPT:
        reason = run.clock.reason or Stop.TIME_LIMIT
    if reason is Stop.PRECISION or any(not scale.exact for _, scale in run.ledgers):
        run.notify(
            "the weights have more digits between them than the search can hold, so they were "
            "rounded: the set and the bound are valid, but the last digits are not proven"
        )
    return reason


def _relaxed(run: Run) -> Iterator[tuple[Ledger, Scale]]:
    """The first ledger in which an SDP was solved or a partition made, if there is one."""
    for ledger, scale in run.ledgers:
        if any(p.relaxation or p.suggested is not None for p in ledger.parts):
            yield ledger, scale
            return


def _sdp_bound(run: Run) -> float | None:
    """The parts without an SDP count with the bound that they have."""
    for ledger, scale in _relaxed(run):
        if any(part.relaxation for part in ledger.parts):
            parts = (
                Fraction(p.relaxation.bound) if p.relaxation else p.bound for p in ledger.parts
            )
            total = (ledger.offset + sum(parts)) * scale.unit + scale.slack
            return float(total) if float(total) >= total else math.nextafter(float(total), math.inf)
    return None


def _stats(run: Run) -> Stats:
    stats = replace(run.stats, total_time=run.clock.elapsed())
    for ledger, scale in _relaxed(run):
        parts = ledger.parts
        if any(part.rounded is not None for part in parts):
            rounded = sum(p.weight if p.rounded is None else p.rounded for p in parts)
            stats.rounded = nearest(scale.weight(ledger.offset + rounded))
        if not ledger.unsolved:
            stats.best_discrepancy = sum(
                len(np.setdiff1d(part.suggested, part.best.vertices))
                for part in parts
                if part.suggested is not None and part.best is not None
            )
    return stats


def _originals(ledger: Ledger, part: Part) -> Ints:
    return part.vertices if ledger.origin is None else ledger.origin[part.vertices]


def fractional_values(run: Run, n: int) -> Floats | None:
    """Each vertex's value in its SDP, or NaN. A vertex made by folding has the place of one."""
    values = np.full(n, np.nan)
    for ledger, _ in _relaxed(run):
        for part in ledger.parts:
            if part.relaxation is not None:
                values[_originals(ledger, part)] = part.relaxation.fractional
    return None if np.isnan(values).all() else values


def suggested_vertices(run: Run) -> Ints | None:
    """The partition's good side. Where none was needed, the best set stands for it."""
    for ledger, _ in _relaxed(run):
        sides: list[Ints] = [np.zeros(0, np.int64)]
        for part in ledger.parts:
            if part.suggested is not None:
                sides.append(_originals(ledger, part)[part.suggested])
            elif part.relaxation is not None and part.best is not None:
                sides.append(_originals(ledger, part)[part.best.vertices])
        return np.concatenate(sides)
    return None
