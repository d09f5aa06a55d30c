"""The default method under side constraints.

The model's rows join the graph. Where they are the whole model, the search finishes in place, and
MiniZinc only accepts the set. Otherwise they are a relaxation, and MiniZinc finishes the leaves.
"""

import math
from functools import partial

from ...cp.dispatcher import Dispatcher
from ...lds.partition import set_partition
from ...proof.cover.search import MAX_VERTICES
from ...proof.leaves import send_leaves
from ...proof.node import SECOND
from ...proof.pool import FinishLeaves
from ...rows.system import System
from ...run.bounds import Bounds, Component
from ..priced_root import Root, relax_and_round
from ..run import Run
from ..solver_turn import first_waves
from .bands import LEAF_SIZE, BandedProof
from .cardinality import with_count_row
from .in_place import RowSolver, leave_open
from .turns import Turns

#: Most problems are proven within this. The others are worth a look at their number of vertices.
_TRIAL = SECOND // 5
#: The most seconds and share of the time limit before the solver joins, if it is to join at all.
_ALONE_SECONDS, _ALONE_SHARE = 2.0, 0.1


def solve_constrained(run: Run, solver: Dispatcher, component: Component, system: System) -> None:
    engine_asked_for = run.options.sdp is not None or run.options.formulation != "trace"
    if (root := relax_and_round(run, component, system, engine_asked_for)) is None:
        return
    alone = min(_ALONE_SECONDS, _ALONE_SHARE * run.clock.limit) * SECOND
    if system.exact:
        _finish_in_place(run, solver, component, root, alone)
    else:
        _finish_on_solver(run, solver, component, root, alone / 2)


def _finish_in_place(
    run: Run, solver: Dispatcher, component: Component, root: Root, alone: float
) -> None:
    set_partition(component, root.rounded, run.monitor.stats)
    if run.options.names_solver:
        first_waves(run, solver, component)
    leaves = partial(send_leaves, solver)
    root, rows = _start(run, component, root, leaves, run.options.leaf_size or 0)
    if rows.can_prove and len(root.system.rows.low) == component.instance.n:
        return rows.solve(math.inf)
    # The solver may know helper variables better than their rows do, and it has no limit on size.
    rows.solve(alone * run.options.thread_count)
    if not component.closed:
        Turns(run, solver, component, root, rows.take_turn).follow()


def _finish_on_solver(
    run: Run, solver: Dispatcher, component: Component, root: Root, alone: float
) -> None:
    """The relaxation is solved briefly first, for a bound and a set to start the waves from."""
    relaxed = Bounds().add(component.instance)
    # The component's own bound may come from a checkpoint, and then it is none for the relaxation.
    if component.sdp_bound is not None:
        relaxed.tighten(math.floor(component.sdp_bound))
    root, rows = _start(run, relaxed, root, leave_open, 0)
    if not run.records[component].resumed:
        rows.solve(alone)
    component.tighten(relaxed.bound)
    proposal = root.rounded if relaxed.best is None else relaxed.best.vertices
    set_partition(component, proposal, run.monitor.stats)
    if component.closed:
        return
    prove = None
    if root.system.instance.n <= MAX_VERTICES:
        size = LEAF_SIZE if run.options.leaf_size is None else run.options.leaf_size
        prove = BandedProof(run, solver, component, root, size).take_turn
    Turns(run, solver, component, root, prove).follow()


def _start(
    run: Run, component: Component, root: Root, finish_leaves: FinishLeaves, leaf_size: int
) -> tuple[Root, RowSolver]:
    """A short try, after which the rows may gain one on the number of vertices."""
    rows = RowSolver(run, component, root, finish_leaves, leaf_size)
    rows.solve(_TRIAL)
    if (
        rows.finished
        or run.clock.stopped
        or not (system := with_count_row(run, component, root, rows))
    ):
        return root, rows
    root = relax_and_round(run, component, system, thorough=False) or root
    return root, RowSolver(run, component, root, finish_leaves, leaf_size)
