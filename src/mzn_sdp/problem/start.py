"""A starting set, from the user or from a checkpoint."""

from ..cp.job import Job, Subproblem
from ..graph.arrays import Ints
from ..heuristics.greedy import promising_order
from ..run.bounds import Component
from .problem import Problem


def offer_start(problem: Problem, whole: Component, start: Ints) -> None:
    """Offer a stable set to the whole problem. Under a custom model, MiniZinc has to accept it."""
    instance, solver = whole.instance, problem.solver
    if not problem.constrained:
        whole.offer(start[instance.weight[start] > 0])
    elif solver:
        only = Subproblem(start, start[:0], instance.weight_of(start))
        outcome = solver.ask(whole, Job(instance, promising_order(instance), subproblems=[only]))
        if outcome.complete and outcome.best is None:
            solver.monitor.notify(
                "the starting set breaks the model's constraints, so it is not used"
            )
