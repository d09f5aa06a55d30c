"""The default method on the plain problem: reduce, split, relax, round, run the waves, prove."""

import math
import threading

from ...graph.instance import Instance
from ...graph.scaling import Scale
from ...lds.partition import set_partition
from ...lds.waves import Waves
from ...run.bounds import Component
from ...run.threads import run_in_threads
from ..run import Run
from .component import ComponentSolver
from .presolve import presolve

#: The waves run on this many of the open components, largest first.
_WAVE_COMPONENTS = 3
#: Beyond this many edges times subproblems, a wave would take seconds away from the proof.
_WAVE_SIZE = 3_000_000
#: A solver that hangs holds the proof up for no longer than this.
_WAVE_SECONDS = 20.0


def solve_hybrid(run: Run, whole: Component, scale: Scale) -> None:
    instance = whole.instance
    start = whole.best.vertices if whole.best else None
    run.monitor.enter("reduce")
    bounds = presolve(instance, run.clock, start)
    run.monitor.adopt(bounds, scale)
    workers = []
    for component in bounds.components:
        if not (component.closed or run.clock.stopped):
            worker = ComponentSolver(run, component, _leaf_size(run, component.instance))
            worker.open()
            workers += [] if component.closed else [worker]
    for worker in workers:
        if not run.clock.stopped:
            worker.relax()
    workers = [worker for worker in workers if not worker.component.closed]
    for worker in reversed(workers):
        assert worker.component.best is not None
        set_partition(worker.component, worker.component.best.vertices, run.monitor.stats)
    if workers and run.solver:
        _search(run, workers)


def _fits(run: Run, instance: Instance) -> bool:
    return run.solver is None or int(instance.weight.sum()) <= run.solver.backend.integer_limit


def _leaf_size(run: Run, instance: Instance) -> int:
    if run.options.leaf_size and not _fits(run, instance):
        run.monitor.notify(
            "the weights are beyond the solver's integers, so leaves are finished in place"
        )
        return 0
    return run.options.leaf_size or 0


def _search(run: Run, workers: list[ComponentSolver]) -> None:
    """The waves, then the proof. With several threads, the others start the proof at once."""
    over = threading.Event()

    def work(thread: int) -> None:
        if thread == 0:
            run.monitor.enter("waves")
            for worker in workers[: -_WAVE_COMPONENTS - 1 : -1]:
                _first_waves(run, worker.component, over)
            run.monitor.enter("proof")
        left = workers
        while left and not (over.is_set() or run.clock.stopped):
            for worker in left:
                if not run.clock.stopped:
                    worker.step(thread)
            left = [worker for worker in left if not worker.finished]
        over.set()

    for worker in workers:
        worker.release(0)
    waves_before = run.monitor.stats.subproblem_time
    with run.monitor.timing("proof_time"):
        run_in_threads(run.options.thread_count, work, over)
    if run.options.thread_count == 1:
        run.monitor.count(proof_time=waves_before - run.monitor.stats.subproblem_time)


def _first_waves(run: Run, component: Component, cancel: threading.Event) -> None:
    assert component.suggested is not None
    assert run.solver is not None
    size, edges = len(component.suggested), len(component.instance.indices) // 2
    highest = run.options.max_discrepancy
    while 0 < highest <= 2 and math.comb(size, highest) * edges > _WAVE_SIZE * 10 ** (2 - highest):
        highest -= 1
    if not highest:
        return
    if _fits(run, component.instance):
        seconds = min(_WAVE_SECONDS, run.clock.remaining() / 4)
        Waves(
            run.solver, run.options, component, component.suggested, seconds, cancel=cancel
        ).search(0, highest, together=True)
    else:
        run.monitor.notify(
            "the weights are beyond the solver's integers, so the proof runs without waves"
        )
