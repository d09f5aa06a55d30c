"""What the techniques that call MiniZinc have in common."""

import time
from collections.abc import Callable

import numpy as np

from ...cp.dispatcher import Dispatcher
from ...proof.node import SECOND
from ..agenda import Activity, Agenda

#: Below this share of the bound, the rows and the graph say little about the optimum.
_LOOSE = 0.8
#: Where the rows are the whole model, they have these seconds alone, or this share of the limit.
_ALONE_SECONDS, _ALONE_SHARE = 2.0, 0.1
#: A resumed run starts with the proof, whose work is the only one that lasts, for these seconds.
_RESUMING = 10.0


def solver_of(agenda: Agenda) -> Dispatcher:
    assert agenda.problem.solver is not None
    return agenda.problem.solver


def solver_threads(agenda: Agenda) -> int:
    """The solver runs in parallel only when asked to, as its counts then vary from run to run."""
    return agenda.options.threads or 1


def needs_solver(agenda: Agenda) -> bool:
    """Whether the search under rows may not be enough.

    The solver may know helper variables better than their rows do, unless only the objective has
    them. Where a graph is too large for the priced search, the linear one or the solver takes it.
    """
    problem, root = agenda.problem, agenda.root
    if problem.solver is None or root is None:
        return False
    helpers = not root.system.objective[agenda.component.instance.n :].all()
    unsearched = not (agenda.linear or (root.searchable and root.system.weighs_vertices))
    return problem.rest or helpers or unsearched


def leaf_size(agenda: Agenda) -> int:
    """The size of the leaves that the user wants on the solver, or 0 if it cannot take them."""
    solver, size = agenda.problem.solver, agenda.options.leaf_size
    if not (solver and size):
        return 0
    total = int(np.abs(agenda.component.instance.weight).sum())
    if agenda.problem.plain and total > solver.backend.integer_limit:
        agenda.monitor.notify(
            "the weights are beyond the solver's integers, so leaves are finished in place"
        )
        return 0
    return size


def work_alone(agenda: Agenda) -> float:
    """The work that each thread gives the rows before the solver joins."""
    return min(_ALONE_SECONDS, _ALONE_SHARE * agenda.context.clock.limit) * SECOND


def add_solver_activity(
    agenda: Agenda,
    call: Callable[[int], bool | None],
    phase: str,
    shares: tuple[float, float],
    wanted: Callable[[], bool] = lambda: True,
    single: bool = False,
    complete: bool = False,
) -> None:
    """Have `call` made again and again. Its work goes by the clock, unless it returns True.

    It has the first of the `shares` under a tight bound, and the second under a loose one.
    """
    component, monitor, root = agenda.component, agenda.monitor, agenda.root
    assert root is not None
    wait = 0 if agenda.problem.rest else work_alone(agenda)
    if agenda.record.resumed and root.searchable:
        wait = min(_RESUMING, monitor.clock.remaining() / 2) * SECOND
    wait *= agenda.options.thread_count

    def share() -> float:
        if monitor.solver_failed or agenda.spent < wait or not wanted():
            return 0.0
        gap = component.bound - component.weight
        tight = component.best is None or gap <= (1 - _LOOSE) * abs(component.bound)
        return shares[0] if tight and (root.searchable or agenda.linear) else shares[1]

    def step(thread: int) -> int:
        monitor.enter(phase)
        began = time.monotonic()
        free = call(thread)
        return 0 if free else int((time.monotonic() - began) * SECOND)

    agenda.add(Activity(step, share, complete=complete, slow=True, single=lambda: single))
