"""The paper's baseline: the model alone on the solver, with the best weight as its floor."""

import time

from ...cp.job import Job
from ...heuristics.greedy import promising_order
from ..agenda import Agenda, technique
from .solver import add_solver_activity, needs_solver, solver_of, solver_threads


def _search_to_the_end(agenda: Agenda) -> None:
    if agenda.problem.guide:
        agenda.context.say_unrecorded("the solver has to give this proof", "only its best set")
    if not agenda.monitor.solver_failed:
        agenda.monitor.enter("cp")
        _search(agenda, None, solver_threads(agenda))


def _is_empty(agenda: Agenda) -> bool:
    return agenda.problem.constrained and not agenda.component.instance.n


model_alone = technique("model alone")(_search_to_the_end)
#: With no vertex there is nothing to relax, and a model only has to be satisfied.
empty_model = technique("model alone", _is_empty)(_search_to_the_end)
#: No bound on the weights says anything of such an objective.
unbounded_model = technique("model alone", lambda agenda: agenda.problem.guide)(_search_to_the_end)


@technique("model alone", needs_solver)
def restarted_model(agenda: Agenda) -> None:
    """Call the model again and again, each time for as long as all calls before took."""
    spent = 0.0

    def search(_: int) -> None:
        nonlocal spent
        began = time.monotonic()
        _search(agenda, spent + solver_of(agenda).launch_seconds, threads=1)
        spent += time.monotonic() - began

    add_solver_activity(agenda, search, "cp", (0.3, 10.0), single=True, complete=True)


def _search(agenda: Agenda, seconds: float | None, threads: int) -> None:
    """Ask the model for a heavier set. A call that ends by itself closes the component."""
    solver, component = solver_of(agenda), agenda.component
    instance = component.instance
    job = Job(instance, promising_order(instance), component.weight + 1, component.bound)
    cancel = None if seconds is None else component.proven
    if not solver.ask(component, job, seconds, threads, cancel).complete:
        return
    if component.best is None and agenda.problem.plain:
        solver.fail(f"{solver.backend.info.name} found no solution, though the empty set is one")
    else:
        component.tighten(component.weight)
