"""The work of a run: scale the weights, read the model, and hand over to the chosen method."""

from dataclasses import replace
from typing import NamedTuple

from ..clique.first import first_clique, weight_around
from ..cp.dispatcher import Dispatcher
from ..errors import InputError
from ..graph.arrays import Ints
from ..graph.graph import Graph
from ..graph.instance import Instance
from ..graph.scaling import KERNEL_LIMIT, Scale, scale_weights
from ..graph.selection import Selection
from ..graph.weights import Exact
from ..heuristics.greedy import greedy_set, promising_order
from ..presolve.cover_bound import cover_shares
from ..result import Stop
from ..rows.system import System
from ..run.blas import blas_threads
from ..run.bounds import Bounds, Component
from ..run.clock import Stopped
from ..run.conclusion import heaviest
from .listing.listing import Listing
from .objective import restate, solve_guided
from .paper import solve_cp, solve_paper
from .plain.hybrid import prove_components, solve_hybrid
from .reading import check_and_read
from .run import Run
from .solver_turn import confirm_set
from .start import offer_start

#: Up to this many edges, a first bound in plain Python takes a small part of a second.
_FEW_EDGES = 30_000


class Task(NamedTuple):
    """What the search is given."""

    problem: Graph
    #: The vertices that the search leaves out and each set holds, and their weight.
    included: Ints
    offset: Exact
    start: Ints | None
    listing: Listing | None

    @classmethod
    def of(cls, run: Run, graph: Graph, selection: Selection) -> "Task":
        """A custom model has the selection as a constraint instead."""
        problem = graph.complement() if run.options.clique and not run.sparse_clique else graph
        included = selection.included if run.plain else selection.included[:0]
        problem = selection.rest_of(graph, problem) if run.plain else problem
        listing = Listing(run, graph, problem, selection) if run.options.solutions else None
        return cls(problem, included, graph.weight_of(included.tolist()), selection.start, listing)


def solve(run: Run, task: Task) -> None:
    problem, monitor = task.problem, run.monitor
    scale = replace(integer_weights(run, problem), offset=task.offset)
    instance = Instance.from_edges(scale.integers, problem.edges)
    # A bound on the weight may be none on a model's own objective, so that is read first.
    whole = None if monitor.sense else _open_account(run, instance, scale)
    system = None
    if run.solver and not run.plain:
        reading = run.options.method != "cp" or task.listing is not None
        system = check_and_read(run.solver, instance, reading)
        monitor.sense = run.solver.backend.sense
        if monitor.sense:
            return _solve_for_objective(run, run.solver, scale, system, task.start)
    whole = whole or _open_account(run, instance, scale)
    _offer_starts(run, whole, task.start)
    saved = run.keeper and run.keeper.saved and run.keeper.saved.proof
    # The best set for weights rounded up may still be the best when its own are rounded down.
    if (rounded_down := saved.scale.rounded_down if saved else None) is None:
        _solve_scaled(run, whole, scale, system, resuming=True)
        if not (scale.exact or run.preparing) and monitor.accounts[-1][0].closed:
            best = heaviest(monitor, problem, run.plain)
            rounded_down, saved = None if best is None else best.vertices, None
    if rounded_down is not None:
        second = scale.against(problem.weights, rounded_down)
        whole = _open_account(run, instance.reweighted(second.integers), second)
        reweighted = system and system.reweighted(second.integers)
        _solve_scaled(run, whole, second, reweighted, resuming=bool(saved))
    if not scale.exact and monitor.accounts[-1][0].closed:
        monitor.limited_by = Stop.PRECISION
    idle = run.solver and run.options.asks_for_solver and not monitor.stats.minizinc_runs
    best = heaviest(monitor, problem, run.plain) if idle or task.listing else None
    if idle and run.solver and run.plain and best is not None:
        among = instance.induced(best.vertices)
        confirm_set(run, run.solver, among.complement() if run.sparse_clique else among)
    if task.listing and best is not None:
        task.listing.search(best.vertices, scale, system)


def _solve_for_objective(
    run: Run, solver: Dispatcher, scale: Scale, system: System | None, start: Ints | None
) -> None:
    if (goal := solver.backend.goal) is None:  # The clock stopped first.
        return
    if run.options.solutions or run.options.cover:
        flag = "--solutions" if run.options.solutions else "--cover"
        raise InputError(f"{flag} goes by weight, so the model must end in `maximize objective`")
    scale, system = restate(solver, goal, scale, system)
    whole = _open_account(run, goal.search, scale, goal.lowest)
    _offer_starts(run, whole, start)
    if goal.guided and goal.given.n and run.options.method != "cp":
        if run.options.long_proof:
            run.monitor.notify(
                "the solver has to give this proof, so it stays on this machine, and a checkpoint "
                "keeps only its best set"
            )
        with blas_threads(1):
            solve_guided(run, whole, goal, system)
    else:
        _solve_scaled(run, whole, scale, system, resuming=True)


def _offer_starts(run: Run, whole: Component, start: Ints | None) -> None:
    """The user's starting set, and the checkpoint's."""
    keeper = run.keeper
    for vertices in (start, keeper.saved.best if keeper and keeper.saved else None):
        if vertices is not None:
            offer_start(run, whole, vertices)
    if keeper:
        keeper.under_way = not (keeper.saved and (run.clock.stopped or run.monitor.solver_failed))


def _open_account(run: Run, instance: Instance, scale: Scale, lowest: int = 0) -> Component:
    """The whole problem, with what is known of it at once."""
    method, bounds = run.options.method, Bounds()
    whole = bounds.add(instance, lowest=lowest)
    if run.sparse_clique:
        around = weight_around(instance)
        whole.offer(first_clique(instance, around))
        whole.tighten(int(around.max(initial=0)))
    elif run.plain and method == "hybrid":
        whole.offer(greedy_set(instance, promising_order(instance)))
    elif len(instance.edges) <= _FEW_EDGES:
        whole.tighten(int(cover_shares(instance).sum()))
    run.monitor.adopt(bounds, scale)
    return whole


def _solve_scaled(
    run: Run, whole: Component, scale: Scale, system: System | None, resuming: bool
) -> None:
    """If `resuming`, a checkpoint's proof is one for this scale."""
    method, instance = run.options.method, whole.instance
    if keeper := run.keeper:
        from .resume import resume_plain, resume_under_model

        saved = keeper.saved.proof if keeper.saved and resuming else None
        if not run.plain:
            try:
                resume_under_model(run, keeper, whole, scale, system, saved)
            except Stopped:
                return
            if whole.closed:
                return
        elif saved:
            with blas_threads(1):
                return prove_components(run, resume_plain(run, keeper, saved))
    # With no vertex there is nothing to relax, and a model only has to be satisfied.
    if method == "cp" or not (instance.n or run.plain):
        return solve_cp(run, whole)
    if run.sparse_clique:
        from .plain.sparse_clique import solve_sparse_clique

        return solve_sparse_clique(run, whole, scale)
    if method == "hybrid" and run.plain:
        return solve_hybrid(run, whole, scale)
    with blas_threads(1):
        if method == "paper":
            solve_paper(run, whole, system)
        elif run.solver and system:
            from .side.hybrid import solve_constrained

            solve_constrained(run, run.solver, whole, system)


def integer_weights(run: Run, problem: Graph, for_minizinc: bool = False) -> Scale:
    """Weights within the range of whatever has to prove the optimum."""
    backend = run.solver.backend if run.solver else None
    in_kernels = run.plain and run.options.method == "hybrid" and not for_minizinc
    limit = KERNEL_LIMIT if in_kernels or backend is None else backend.integer_limit
    scale = scale_weights(problem.weights, limit, run.plain and not for_minizinc)
    if backend and (backend.custom or for_minizinc):
        if not scale.exact and backend.reads_weights:
            raise InputError(
                f"the weights add up to more than {backend.info.name} can hold ({limit:,} as whole "
                "numbers), and rounding them would change the model's own constraints on `weight` "
                "or `objective`: give the weights in coarser units"
            )
        if scale.exact and scale.unit != 1:
            run.monitor.notify(
                f"the model sees `weight` and `objective` multiplied by {1 / scale.unit}"
            )
    return scale
