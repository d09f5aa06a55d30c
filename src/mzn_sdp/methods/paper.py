"""The two methods of the paper: its Algorithm 1, and its baseline of the model alone."""

import threading

import numpy as np

from ..cp.dispatcher import Dispatcher
from ..cp.job import Job
from ..graph.arrays import Ints
from ..heuristics.greedy import promising_order
from ..heuristics.rounding import round_solution
from ..lds.partition import set_partition
from ..lds.waves import Waves
from ..result import Stop
from ..rows.system import System
from ..run.bounds import Component
from .run import Run


def solve_paper(run: Run, component: Component, system: System | None) -> None:
    """Relax, round, partition, and search the waves up to the maximum discrepancy."""
    suggested = partition(run, component, system)
    if run.solver is None or component.closed:
        return
    run.monitor.enter("waves")
    waves = Waves(run.solver, run.options, component, suggested, threads=solver_threads(run))
    if waves.search(0, run.options.max_discrepancy):
        run.monitor.limited_by = Stop.DISCREPANCY


def partition(run: Run, component: Component, system: System | None) -> Ints:
    """The suggested vertices. They are a solution too, unless MiniZinc has to judge that."""
    if system is None:
        run.relax(component, thorough=True)
        run.monitor.enter("rounding")
        suggested = round_solution(component)
    else:
        from .priced_root import relax_and_round

        root = relax_and_round(run, component, system, thorough=True)
        suggested = np.zeros(0, np.int64) if root is None else root.rounded
    set_partition(component, suggested, run.monitor.stats)
    if run.plain:
        component.offer(suggested)
    return suggested


def solve_cp(run: Run, component: Component) -> None:
    """One call of the model with no SDP. The cap, from a clique cover, is seldom tight."""
    run.monitor.enter("cp")
    if run.solver:
        search_whole(run.solver, component, threads=solver_threads(run))


def search_whole(
    solver: Dispatcher,
    component: Component,
    seconds: float | None = None,
    threads: int = 1,
    cancel: threading.Event | None = None,
) -> None:
    """Ask the model alone for a heavier set. A call that ends by itself closes the component."""
    instance = component.instance
    job = Job(instance, promising_order(instance), component.weight + 1, component.bound)
    if not solver.ask(component, job, seconds, threads, cancel).complete:
        return
    if component.best is None and not solver.backend.custom:
        name = solver.backend.info.name
        solver.fail(f"{name} found no solution, though the empty set is one")
    else:
        component.tighten(component.weight)


def solver_threads(run: Run) -> int:
    """The solver runs in parallel only when asked to, as its counts then vary from run to run."""
    return run.options.threads or 1
