"""A user's starting set."""

from ..cp.job import Job, Subproblem
from ..graph.arrays import Ints
from ..heuristics.greedy import promising_order
from ..run.bounds import Component
from .run import Run


def offer_start(run: Run, component: Component, start: Ints) -> None:
    """`start` is stable. Under a custom model, MiniZinc has to accept it too."""
    instance = component.instance
    if run.plain:
        component.offer(start[instance.weight[start] > 0])
    elif run.solver:
        only = Subproblem(start, start[:0], instance.weight_of(start))
        outcome = run.solver.ask(
            component, Job(instance, promising_order(instance), subproblems=[only])
        )
        if outcome.complete and outcome.best is None:
            run.monitor.notify("the starting set breaks the model's constraints, so it is not used")
