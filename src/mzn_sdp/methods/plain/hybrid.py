"""The default method on the plain problem: reduce, split, give the solver its turn, prove."""

import threading

from ...graph.instance import Instance
from ...graph.scaling import Scale
from ...heuristics.rounding import round_solution
from ...lds.partition import set_partition
from ...proof.small import SMALL, search_small
from ...run.blas import blas_threads
from ...run.bounds import Bounds, Component
from ...run.threads import run_in_threads
from ...sdp.relaxation import Relaxation
from ..run import Run
from ..solver_turn import first_waves, fits

#: The root SDPs that the solver's turn has solved.
_Relaxed = dict[Component, Relaxation | None]


def solve_hybrid(run: Run, whole: Component, scale: Scale) -> None:
    if whole.instance.n <= SMALL and not run.options.leaf_size:
        _solvers_turn(run, [whole])
        if run.preparing:
            return
        run.monitor.enter("proof")
        with run.monitor.timing("proof_time"):
            run.monitor.count(proof_nodes=search_small(whole))
    if not (whole.closed or run.clock.stopped):
        from .presolve import presolve

        run.monitor.enter("reduce")
        start = whole.best.vertices if whole.best else None
        with blas_threads(1):
            bounds = presolve(whole.instance, run.clock, start, hurried=not run.options.checkpoint)
            run.monitor.adopt(bounds, scale)
            if run.keeper and not run.clock.stopped:
                run.keeper.follow(bounds, scale)
            prove_components(run, bounds)


def prove_components(run: Run, bounds: Bounds) -> None:
    """Those of a reduced graph, smallest first."""
    from .component import ComponentSolver

    relaxed = _solvers_turn(run, bounds.components[::-1])
    workers = []
    for component in bounds.components:
        if not (component.closed or run.clock.stopped or run.preparing):
            leaf_size = _leaf_size(run, component.instance)
            worker = ComponentSolver(run, component, leaf_size, relaxed.get(component))
            worker.open()
            workers += [] if component.closed else [worker]
    for worker in workers:
        if not run.clock.stopped:
            worker.relax()
        worker.release(0)
    over = threading.Event()

    def work(thread: int) -> None:
        left = [worker for worker in workers if not worker.component.closed]
        while left and not (over.is_set() or run.clock.stopped):
            for worker in left:
                if not run.clock.stopped:
                    worker.step(thread)
            left = [worker for worker in left if not worker.finished]
        over.set()

    if not all(worker.component.closed for worker in workers):
        run.monitor.enter("proof")
        with run.monitor.timing("proof_time"):
            run_in_threads(run.options.thread_count, work, over)


def _solvers_turn(run: Run, components: list[Component]) -> _Relaxed:
    """The paper's steps, on the first component that its rounded set leaves open."""
    relaxed: _Relaxed = {}
    if not run.options.asks_for_solver or run.monitor.stats.partition is not None:
        return relaxed
    for component in components:
        if component.closed or run.clock.stopped:
            continue
        with blas_threads(1):
            relaxed[component] = run.relax(component, thorough=False)
        run.monitor.enter("rounding")
        suggested = round_solution(component)
        component.offer(suggested)
        set_partition(component, suggested, run.monitor.stats)
        if not component.closed:
            if run.solver:
                first_waves(run, run.solver, component)
            break
    return relaxed


def _leaf_size(run: Run, instance: Instance) -> int:
    if run.options.leaf_size and run.solver and not fits(run.solver, instance):
        run.monitor.notify(
            "the weights are beyond the solver's integers, so leaves are finished in place"
        )
        return 0
    return run.options.leaf_size or 0
