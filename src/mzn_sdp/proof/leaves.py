"""Finishing the leaves of a proof on MiniZinc."""

from ..cp.dispatcher import Dispatcher
from ..cp.job import Job, Subproblem
from ..heuristics.rounding import ranking
from ..run.bounds import Component
from .node import FREE, SECOND, TAKEN, Node

#: About what a launch costs, and each leaf in it.
_LAUNCH_WORK, _LEAF_WORK = SECOND // 5, SECOND // 2000


def as_subproblem(node: Node, component: Component) -> Subproblem:
    n = component.instance.n
    return Subproblem(node.vertices(TAKEN, n), node.vertices(FREE, n), node.bound)


def send_leaves(
    solver: Dispatcher, component: Component, batch: list[Node], to_beat: int
) -> tuple[int, int | None]:
    """With `solver` bound, a `FinishLeaves`: one call for all leaves that can beat `to_beat`."""
    leaves = [as_subproblem(node, component) for node in batch if node.bound > to_beat]
    solver.monitor.count(refuted_by_bound=len(batch) - len(leaves), sent_to_minizinc=len(leaves))
    if not leaves:
        return 0, None
    cap = min(component.bound, max(leaf.cap for leaf in leaves))
    job = Job(component.instance, ranking(component), to_beat + 1, cap, subproblems=leaves)
    failed = solver.monitor.solver_failed
    finished = not failed and solver.ask(component, job, cancel=component.proven).complete
    return _LAUNCH_WORK + len(leaves) * _LEAF_WORK, None if finished else cap


def leave_open(component: Component, batch: list[Node], to_beat: int) -> tuple[int, int | None]:
    """A `FinishLeaves` without a solver: what the search leaves undecided stays in the bound."""
    return 0, max(node.bound for node in batch)
