"""A result as a few lines of plain text."""

import json
from collections.abc import Hashable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from ..text import Rows, counted, forecast, label_text, percentage, printable, shortened, table
from .records import (
    NO_SOLVER,
    GraphInfo,
    ResultFields,
    Stats,
    Status,
    Stop,
    ThetaResult,
    json_outputs,
)

_MOST_VERTICES = 200
_MOST_SETS = 10
_MOST_CHARACTERS = 400


def summarise(result: ResultFields) -> str:
    """The answer first, then the problem and the effort."""
    options = result.options
    rows = [("Status", _status(result))]
    if result.weight is not None:
        rows.append(("Weight", str(result.weight)))
    lower = result.sense == "minimize"
    if result.objective is not None and result.sense in ("maximize", "minimize"):
        rows.append(("Objective", f"{result.objective} ({'minimised' if lower else 'maximised'})"))
    if result.upper_bound is not None and result.sense != "satisfy":
        gap = f" (gap {percentage(result.gap)})" if result.gap else ""
        rows.append(("Lower bound" if lower else "Upper bound", f"{result.upper_bound}{gap}"))
    done, left = result.stats.proof_done, result.stats.seconds_left
    if result.stopped_by and done is not None and left is not None:
        rows.append(("Proof", f"{forecast(done, left)} (a rough estimate)"))
    if result.stopped_by and options.checkpoint:
        rows.append(("Checkpoint", f"{printable(options.checkpoint)}: the same command goes on"))
    if result.sdp_bound is not None and result.sense != "satisfy":
        rows.append(("SDP bound", _rounded(result.sdp_bound, down=lower)))
    if result.vertices is not None:
        rows.append(("Clique" if options.clique else "Stable set", _vertices(result.vertices)))
    rows += _listing(result)
    if cover := result.cover:
        state = "proven" if cover.weight == cover.lower_bound else f"at least {cover.lower_bound}"
        rows.append(("Cover", f"weight {cover.weight} ({state}), {_vertices(cover.vertices)}"))
    for name, value in json_outputs(result.outputs).items():
        text = f"{name} = {json.dumps(value, ensure_ascii=False)}"
        rows.append(("Output", shortened(printable(text), _MOST_CHARACTERS)))
    rows.append(("Graph", _size(result.graph)))
    if result.custom_model:
        unnamed = "stable_set.mzn, edited" if options.model_text is None else "given as text"
        texts = [shortened(text, 60) for text in options.define]
        rows.append(("Model", ", ".join([options.model or unnamed, *options.data, *texts])))
    if result.stats.rows is not None:
        rows.append(("Understood", _understood(result.stats)))
    rows.append(("Method", _method(result)))
    return table(rows + _effort(result.stats))


def summarise_techniques(result: ResultFields) -> str:
    """A table of what each technique has cost and gained."""
    lines = [f"{'Technique':24}{'Seconds':>8}{'Sets':>7}{'Objective':>15}{'Bound':>15}"]
    for each in result.techniques:
        gains = "".join(f"{gain:15.10g}" for gain in (each.objective_gain, each.bound_gain))
        lines.append(f"{each.technique:24}{each.seconds:8.2f}{each.sets:7}{gains}")
    return "\n".join(lines)


def summarise_theta(result: ThetaResult) -> str:
    """The estimate and the certified bound, and why the SDP stopped if it did so early."""
    reasons: dict[Stop | None, str] = {
        Stop.TIME_LIMIT: "stopped at the time limit",
        Stop.INTERRUPT: "interrupted",
    }
    end = "converged" if result.converged else reasons.get(result.stopped_by, "stopped early")
    of = " of the complement" if result.clique else ""
    return table(
        [
            ("Theta", f"{result.theta:.7g} ({'' if result.converged else 'rough '}estimate{of})"),
            ("Upper bound", f"{_rounded(result.upper_bound)} (certified)"),
            ("Graph", _size(result.graph)),
            ("Method", f"{result.sdp}, {result.formulation} form"),
            ("SDP", f"{end} after {counted(result.iterations, 'iteration')}"),
            ("Time", f"{result.seconds:.2f} s"),
        ]
    )


def _status(result: ResultFields) -> str:
    if result.status == Status.OPTIMAL and result.sense == "satisfy":
        return "optimal: the model asks for any set that meets its constraints"
    if result.status == Status.OPTIMAL:
        return "optimal (proven)"
    if result.status == Status.INFEASIBLE:
        return "infeasible: no set meets the model's constraints (proven)"
    reasons: dict[Stop | None, str] = {
        Stop.TIME_LIMIT: "the time limit was reached",
        Stop.INTERRUPT: "the run was interrupted",
        Stop.DISCREPANCY: f"the search ended at discrepancy {result.options.max_discrepancy}; "
        "raise --max-discrepancy or use --method hybrid",
        Stop.SOLVER_FAILURE: "the solver failed",
        Stop.PRECISION: "the weights have too many digits for an exact search",
        Stop.SIZE: "a part of the graph is too big for a complete search",
    }
    state = "not proven" if result.status == Status.FEASIBLE else "no set found"
    reason = reasons.get(result.stopped_by)
    return f"{result.status.value}, {state}" + (f": {reason}" if reason else "")


def _method(result: ResultFields) -> str:
    """The solver counts as having worked only if a run of it did."""
    method, solver, stats = result.options.method, result.solver, result.stats
    if solver == NO_SOLVER:
        return f"{method}, without MiniZinc: --solver NAME adds the waves"
    minizinc = f"{solver.runtime} MiniZinc {solver.minizinc_version}"
    if not stats.minizinc_runs:
        reader = f"; {minizinc} read the model" if stats.rows is not None else ""
        return f"{method}, with no search on a solver{reader}"
    back_end = f"{solver.name} {solver.version} ({minizinc})"
    if stats.failed_runs >= stats.minizinc_runs:
        return f"{method}; {back_end} failed"
    if not stats.answered_runs:
        return f"{method}; {back_end} gave no answer in time"
    return f"{method}, with {back_end}"


def _vertices(labels: Sequence[Hashable]) -> str:
    count = counted(len(labels), "vertex", "vertices")
    if len(labels) > _MOST_VERTICES:
        first = " ".join(map(label_text, labels[:20]))
        return f"{count}: {first} ... (--output FILE saves them all)"
    return f"{count}: {' '.join(map(label_text, labels))}" if labels else "empty"


def _size(graph: GraphInfo) -> str:
    return f"{counted(graph.vertices, 'vertex', 'vertices')}, {counted(graph.edges, 'edge')}"


def _listing(result: ResultFields) -> Rows:
    if result.solutions is None:
        return []
    count, which = len(result.solutions), result.options.solutions
    if not result.solutions_complete:
        verdict = "the list is not proven complete"
    elif which == "optimal":
        verdict = "all of the best weight (proven)"
    else:
        verdict = "the heaviest (proven)" if count == which else "all that there are (proven)"
    rows = [("Solutions", f"{counted(count, 'set')}: {verdict}")]
    for listed in result.solutions[:_MOST_SETS]:
        rows.append(("", f"weight {listed.weight}, {_vertices(listed.vertices)}"))
    return rows + [("", "... (--output FILE saves them all)")] * (count > _MOST_SETS)


def _understood(stats: Stats) -> str:
    """How much of a custom model the bound and the search could use."""
    left, priced = stats.left_to_minizinc, stats.rows_in_bound or 0
    used = f"{counted(priced, 'row')} in the bound"
    if stats.implied_edges:
        used += f", {counted(stats.implied_edges, 'more edge')}"
    if propagated := (stats.rows or 0) - priced:
        used += f", {counted(propagated, 'row')} only propagated"
    if left:
        rest = f"{counted(left, 'flattened constraint')} left to MiniZinc"
        some = stats.rows or stats.implied_edges
        used = f"part of the model: {used}; {rest}" if some else f"no row; {rest}"
    elif stats.objective_in_bound is False:
        used = f"all constraints: {used}"
    else:
        used = f"the whole model: {used}"
    seen = {True: "; the objective in full", False: "; of the objective, only its sum over the set"}
    return used + ("" if stats.objective_in_bound is None else seen[stats.objective_in_bound])


def _effort(stats: Stats) -> Rows:
    search = []
    if stats.rounded is not None:
        search.append(f"rounding gave {stats.rounded}")
    if stats.best_discrepancy is not None:
        search.append(f"best set at discrepancy {stats.best_discrepancy}")
    failed = f" ({stats.failed_runs} failed)" if stats.failed_runs else ""
    search.append(counted(stats.minizinc_runs, "MiniZinc run") + failed)
    counts = {"backtrack": stats.backtracks, "proof node": stats.proof_nodes}
    search += [counted(count, noun) for noun, count in counts.items() if count]
    if stats.cluster_tasks:
        search.append(f"{counted(stats.cluster_tasks, 'task')} on the cluster")
    times = {"SDP": stats.sdp_time, "MiniZinc": stats.subproblem_time, "proof": stats.proof_time}
    parts = ", ".join(f"{name} {seconds:.2f} s" for name, seconds in times.items() if seconds)
    total = f"{stats.total_time:.2f} s"
    return [("Search", ", ".join(search)), ("Time", f"{total} ({parts})" if parts else total)]


def _rounded(bound: float, down: bool = False) -> str:
    """Seven digits that are still a bound."""
    context = Context(prec=7, rounding=ROUND_FLOOR if down else ROUND_CEILING)
    return f"{float(context.create_decimal(repr(float(bound)))):.7g}"
