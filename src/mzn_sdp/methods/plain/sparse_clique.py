"""The default method for a clique of a sparse graph: peel, order, search the neighbourhoods."""

import numpy as np

from ...clique.greedy import greedy_clique
from ...clique.neighbourhoods import Neighbourhoods
from ...clique.order import degeneracy_order
from ...clique.peeling import peel
from ...graph.instance import Instance
from ...graph.scaling import Scale
from ...proof.cover.search import MAX_VERTICES
from ...result import Stop
from ...run.bounds import Bounds, Component
from ..run import Run
from .hybrid import solve_hybrid

#: The remainder is first looked at once this many neighbourhoods were hard, then at each doubling.
#: Fewer are finished sooner than the hybrid method has started.
_FIRST_LOOK = 8
#: From this edge density on, a neighbourhood is not much smaller than the remainder itself. A long
#: proof takes the remainder at any density, as only that search can be saved and shared.
_DENSE_REMAINDER = 0.4


def solve_sparse_clique(run: Run, whole: Component, scale: Scale) -> None:
    """`whole` has the graph as given, and a first clique of it."""
    graph, monitor = whole.instance, run.monitor
    if whole.closed or run.clock.stopped:
        return
    monitor.enter("reduce")
    # Under rounded weights, the search's best set need not be the one that a checkpoint has.
    keeper, inside = run.keeper if scale.exact else None, graph.weight > 0
    if keeper:
        inside[keeper.ruled_out()] = False
    ordered = degeneracy_order(graph, peel(graph, inside, whole.weight))
    search = Neighbourhoods(ordered, whole, monitor, run.options.thread_count)
    whole.offer(greedy_clique(ordered, search.bound, whole.weight))
    if keeper:
        keeper.ruled_out = search.ruled_out
    monitor.enter("proof")
    with monitor.timing("proof_time"):
        core = None
        while core is None and search.scan(max(_FIRST_LOOK, 2 * search.hard)):
            core = _dense_core(whole, search, 0 if run.options.long_proof else _DENSE_REMAINDER)
        if core is None and not run.preparing:
            _say_what_is_lost(run, whole, scale.exact and not search.hard)
            search.finish()
    if core is not None:
        _solve_core(run, whole, core, scale)
    elif not (run.preparing or whole.closed or run.clock.stopped):
        monitor.limited_by = Stop.SIZE
        monitor.notify(f"a neighbourhood of over {MAX_VERTICES:,} vertices is too big to prove")


def _say_what_is_lost(run: Run, whole: Component, scan_saved: bool) -> None:
    """Once the scan has ended, and no core has been handed over."""
    subject = "this clique search goes by neighbourhoods"
    if run.options.scheduler:
        run.monitor.notify(f"{subject}, so it stays on this machine")
    if run.keeper and not whole.closed and not scan_saved:
        run.monitor.notify(f"{subject}, and a checkpoint keeps little more than its best clique")


def _dense_core(whole: Component, search: Neighbourhoods, density: float) -> Instance | None:
    """The complement of what is left to search, if that is small and dense.

    It holds the best clique too, so its optimum is that of the whole. The other vertices keep
    their numbers, but have no weight and no edge.
    """
    graph = whole.instance
    assert whole.best is not None
    inside = peel(graph, search.remainder(), whole.weight)
    inside[whole.best.vertices] = True
    vertices = np.flatnonzero(inside)
    if len(vertices) > MAX_VERTICES:
        return None
    core = graph.induced(vertices)
    if len(core.indices) < density * core.n * (core.n - 1):
        return None
    return Instance.from_edges(graph.weight * inside, vertices[core.complement().edges])


def _solve_core(run: Run, whole: Component, core: Instance, scale: Scale) -> None:
    assert whole.best is not None
    bounds = Bounds()
    rest = bounds.add(core)
    rest.offer(whole.best.vertices)
    rest.tighten(whole.bound)
    run.monitor.adopt(bounds, scale)
    solve_hybrid(run, rest, scale)
