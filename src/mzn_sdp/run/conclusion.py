"""From the state of a run to its result. Each claim is checked on the graph as given, exactly."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..graph.arrays import Floats, Ints
from ..graph.graph import Graph
from ..graph.scaling import Scale
from ..graph.weights import Exact, at_least, nearest
from ..options import Options
from ..result import Cover, Progress, Result, SolverInfo, Stats, Status, Stop
from .bounds import Bounds, Solution
from .monitor import Monitor


class Verdict(NamedTuple):
    """What a second route says of a set under a custom model."""

    #: None if it could not tell.
    accepted: bool | None
    #: Who said so, or why nobody did.
    source: str
    outputs: dict[str, Any] | None = None
    #: Whether MiniZinc had returned the set during the search.
    returned: bool = False
    #: The value with which it accepted the set, under a model's own objective.
    value: int | None = None


def heaviest(monitor: Monitor, problem: Graph, plain: bool) -> Solution | None:
    """The best set of the run, and on a tie the latest.

    Under a model's own objective, its value is in the units of the first scale.
    """
    found = [(bounds.solution(), scale) for bounds, scale in reversed(monitor.tracked)]
    sets = [solution for solution, _ in found if solution is not None]
    if monitor.sense and sets:
        worths = [scale.weight(s.value or 0) for s, scale in found if s is not None]
        worth, first = max(worths), monitor.tracked[0][1]
        return sets[worths.index(worth)]._replace(value=(worth - first.offset) // first.unit)
    if plain:  # The search saw a negative weight as 0, so a solver may have taken the vertex.
        useful = np.array([w > 0 for w in problem.weights], bool)
        sets = [s._replace(vertices=s.vertices[useful[s.vertices]]) for s in sets]
    return max(sets, key=lambda s: problem.weight_of(s.vertices.tolist()), default=None)


def conclude(
    monitor: Monitor,
    graph: Graph,
    problem: Graph,
    options: Options,
    solver: SolverInfo,
    confirm: Callable[[Solution | None], Verdict] | None,
    included: Ints,
) -> tuple[Result, Ints | None]:
    """The result, and its set by vertex number.

    `problem` is what was searched: `graph` or its complement. The `included` vertices weigh 0
    there, and are added to its set.
    Under a custom model, `confirm` judges a set by a second route, or for None looks for any set.
    """
    plain = confirm is None
    # A thread that was given up on may still be at work. A bound only holds for sets heavier than
    # the best of its moment, so the bounds are read before the sets.
    bounds = [scale.bound(each.bound) for each, scale in list(monitor.tracked)]
    infeasible = any(each.closed and each.unsolved for each, _ in monitor.tracked)
    best = heaviest(monitor, problem, plain)
    if best is None and plain:
        best = Solution(np.zeros(0, np.int64), {})
    confirmed, refuted = True, False
    if confirm and best is not None:
        verdict = confirm(best)
        if monitor.sense and monitor.tracked[0][1].weight(verdict.value or 0) > min(bounds):
            verdict = verdict._replace(accepted=verdict.accepted and False)
        best = _after_check(monitor, best, verdict)
        confirmed, refuted = bool(verdict.accepted), verdict.accepted is False
    elif confirm and infeasible and (verdict := confirm(None)).accepted:
        refuted = True
        monitor.fail(
            f"the search found no feasible set, but {verdict.source} finds one: one of them has "
            "a fault, so there is no proof; try another --solver"
        )
    if refuted:  # The bounds may rest on the same fault.
        bounds, infeasible, monitor.refuted = [], False, True
    bound: Exact = min(bounds) if bounds else sum(w for w in graph.weights if w > 0)
    own = monitor.sense is not None
    if not own and all(w.denominator == 1 for w in graph.weights):
        bound = math.floor(bound)
    status = Status.INFEASIBLE if infeasible else Status.UNKNOWN
    weight = objective = labels = gap = chosen = None
    upper_bound = None if infeasible or (own and not bounds) else at_least(bound)
    if best is not None:
        chosen = sorted({*best.vertices.tolist(), *included.tolist()})
        exact = graph.weight_of(chosen)
        weight = nearest(exact)
        if own:
            exact = monitor.tracked[0][1].weight(best.value or 0)
        if graph.conflict(chosen, options.clique) or exact > bound or infeasible:
            raise AssertionError("the result failed its final check; please report this graph")
        labels, objective = [graph.labels[v] for v in chosen], nearest(exact)
        if exact == bound and not own and not _printable(graph, chosen, exact):
            monitor.limited_by = Stop.PRECISION
            upper_bound = math.nextafter(at_least(bound), math.inf)
            status = Status.FEASIBLE
        elif exact == bound and confirmed:
            status, upper_bound = Status.OPTIMAL, objective
        else:
            status = Status.FEASIBLE
        assert upper_bound is not None
        gap = _gap(objective, upper_bound)
    objective, upper_bound = monitor.signed(objective), monitor.signed(upper_bound)
    stopped_by = None if status in (Status.OPTIMAL, Status.INFEASIBLE) else _why_open(monitor)
    monitor.enter("done")
    stats = _stats(monitor)
    if stopped_by is None:
        stats.proof_done, stats.seconds_left = 1.0, 0.0
    elif stopped_by not in (Stop.TIME_LIMIT, Stop.INTERRUPT):  # More time would not help.
        stats.proof_done = stats.seconds_left = None
    forecast = stats.proof_done, stats.seconds_left
    last = Progress(round(monitor.clock.elapsed(), 4), "done", objective, upper_bound, *forecast)
    result = Result(
        status=status,
        weight=weight,
        objective=objective,
        sense=monitor.sense,
        vertices=labels,
        upper_bound=upper_bound,
        gap=gap,
        sdp_bound=None if refuted else monitor.signed(_sdp_bound(monitor)),
        stopped_by=stopped_by,
        custom_model=not plain,
        outputs=best.outputs if best else {},
        graph=graph.info(),
        solver=solver,
        options=options,
        stats=stats,
        techniques=[replace(effort) for effort in list(monitor.efforts.values())],
        notices=list(monitor.notices),
        history=[*(point for point in list(monitor.history) if point.phase != "done"), last],
    )
    return result, None if chosen is None else np.array(chosen, np.int64)


def _after_check(monitor: Monitor, best: Solution, verdict: Verdict) -> Solution | None:
    """The set that may be reported: one that MiniZinc has accepted and no route has rejected."""
    if verdict.accepted:
        return Solution(best.vertices, verdict.outputs or {}, verdict.value)
    if verdict.accepted is False:
        monitor.fail(
            f"the search's best set breaks the model according to {verdict.source}: one of them "
            "has a fault, so there is no set and no proof; try another --solver"
        )
        return None
    effect = "there is no proof" if verdict.returned else "it is not reported"
    message = f"the best set could not be checked by a second route ({verdict.source}), so {effect}"
    (monitor.notify if monitor.clock.stopped else monitor.fail)(message)
    return best if verdict.returned else None


def _gap(weight: float, bound: float) -> float:
    return (bound - weight) / (max(abs(bound), abs(weight)) or 1)


def _printable(problem: Graph, chosen: list[int], exact: Exact) -> bool:
    """Whether the printed weight still shows each vertex: 1e20 + 0.1 prints as 1e20."""
    if exact.denominator == 1 or Fraction(repr(float(exact))) == exact:
        return True
    return all(not 0 < abs(float(problem.weights[v])) < math.ulp(float(exact)) for v in chosen)


def _why_open(monitor: Monitor) -> Stop:
    reason = monitor.limited_by
    if reason is None or monitor.clock.reason is Stop.INTERRUPT:
        reason = monitor.clock.reason or Stop.TIME_LIMIT
    if reason is Stop.PRECISION or any(not scale.exact for _, scale in monitor.tracked):
        monitor.notify(
            "the weights have more digits between them than the search can hold, so they were "
            "rounded: the set and the bound are valid, but the last digits are not proven"
        )
    return reason


def _relaxed(monitor: Monitor) -> tuple[Bounds, Scale] | None:
    """The first bounds for which an SDP was solved or a partition made."""
    for bounds, scale in monitor.tracked:
        if any(c.sdp_bound is not None or c.suggested is not None for c in bounds.components):
            return bounds, scale
    return None


def _sdp_bound(monitor: Monitor) -> float | None:
    """The components without an SDP count with the bound that they have."""
    relaxed = _relaxed(monitor)
    if relaxed is None or all(c.sdp_bound is None for c in relaxed[0].components):
        return None
    bounds, scale = relaxed
    each = (c.bound if c.sdp_bound is None else Fraction(c.sdp_bound) for c in bounds.components)
    total = scale.bound(bounds.offset + sum(each))
    return float(total) if float(total) >= total else math.nextafter(float(total), math.inf)


def _stats(monitor: Monitor) -> Stats:
    stats = replace(monitor.stats, total_time=monitor.clock.elapsed())
    if (relaxed := _relaxed(monitor)) is None:
        return stats
    bounds, scale = relaxed
    if monitor.sense is None and any(c.rounded is not None for c in bounds.components):
        rounded = sum(c.weight if c.rounded is None else c.rounded for c in bounds.components)
        stats.rounded = nearest(scale.weight(bounds.offset + rounded))
    if stats.partition is not None and not bounds.unsolved:
        stats.best_discrepancy = sum(
            len(np.setdiff1d(c.suggested, c.best.vertices))
            for c in bounds.components
            if c.suggested is not None and c.best is not None
        )
    return stats


def sdp_solution(monitor: Monitor, n: int) -> tuple[Floats | None, Ints | None]:
    """Return each vertex's value in its SDP or NaN, and the partition's good side.

    A vertex made by folding has the place of one. Without a partition, the best set stands for it.
    """
    if (relaxed := _relaxed(monitor)) is None:
        return None, None
    bounds, values, suggested = relaxed[0], np.full(n, np.nan), []
    for each in bounds.components:
        originals = each.vertices if bounds.origin is None else bounds.origin[each.vertices]
        if each.fractional is not None:
            values[originals] = each.fractional
        if each.suggested is not None:
            suggested += originals[each.suggested].tolist()
        elif each.fractional is not None and each.best is not None:
            suggested += originals[each.best.vertices].tolist()
    return None if np.isnan(values).all() else values, np.array(suggested, np.int64)


def cover_of(graph: Graph, result: Result, chosen: Ints) -> Cover:
    """Make the vertex cover that a stable set leaves, with a lower bound from the result's."""
    if result.solutions:  # The set that is shown is then maximal: it may have more of weight 0.
        shown = set(result.vertices or ())
        chosen = np.setdiff1d(np.flatnonzero([v in shown for v in graph.labels]), graph.loops)
    rest = np.setdiff1d(np.arange(graph.n), chosen).tolist()
    weight, total = graph.weight_of(rest), sum(graph.weights)
    lower_bound = nearest(weight)
    if result.status is not Status.OPTIMAL or nearest(total - weight) != result.weight:
        highest = max(Fraction(repr(result.upper_bound)), total - weight)
        lower_bound = -at_least(highest - total)
    return Cover([graph.labels[v] for v in rest], nearest(weight), lower_bound)
