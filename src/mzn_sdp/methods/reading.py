"""From the modeller's files to the rows that the search uses."""

import contextlib

from ..cp.dispatcher import Dispatcher
from ..cp.linear.reader import read_linear
from ..cp.model.flatzinc import FlatModel
from ..graph.instance import Instance
from ..rows.system import System
from ..run.clock import Stopped
from ..run.threads import run_detached

#: The most seconds and share of the time left for decomposing the global constraints.
_SECONDS, _SHARE = 3.0, 0.1
#: A decomposition with more constraints than this for each vertex and each constraint of the model
#: takes longer to read and to propagate than it is likely to gain.
_LARGEST_GROWTH = 40


def check_and_read(solver: Dispatcher, instance: Instance, reading: bool) -> System | None:
    """Check a custom model, and read it if asked to. None too if the clock stops first."""
    checking = run_detached(lambda: solver.backend.check_model(instance))
    if reading:  # The kernels load while MiniZinc flattens.
        from ..rows.propagate import Propagator

        Propagator.create(System.without_rows(Instance.from_edges([], []))).root()
    if (model := checking.result()) is not None and reading:
        with contextlib.suppress(Stopped):
            return _read_system(solver, model, instance)
    return None


def _read_system(solver: Dispatcher, model: FlatModel, instance: Instance) -> System:
    """Also tells the statistics how much of the model that is. Raises Stopped."""
    from ..rows.assemble import assemble

    clock, stats = solver.monitor.clock, solver.monitor.stats

    def stopped() -> bool:
        return clock.stopped

    program, unread = read_linear(model, stopped)
    if unread and model.predicates:
        decomposed = solver.backend.decomposed_model(min(_SECONDS, _SHARE * clock.remaining()))
        largest = _LARGEST_GROWTH * (instance.n + len(model.constraints))
        if decomposed is not None and len(decomposed.constraints) <= largest:
            program, unread = read_linear(decomposed, stopped)
    system = assemble(instance, program, not unread, stopped)
    stats.rows, stats.rows_in_bound = len(system.rows.limit), system.rows.priced
    stats.implied_edges = len(system.instance.edges) - len(instance.edges)
    stats.left_to_minizinc = sum(unread.values()) or int(not system.exact)
    return system
