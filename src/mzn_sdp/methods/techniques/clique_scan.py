"""A clique of a sparse graph: peel, order, and search the neighbourhoods or a dense core."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...graph.instance import Instance
from ...result import Stop
from ...run.bounds import Bounds, Component
from ..agenda import Agenda, technique

if TYPE_CHECKING:
    from ...clique.neighbourhoods import Neighbourhoods

#: The remainder is first looked at once this many neighbourhoods were hard, then at each doubling.
#: Fewer are finished sooner than the other techniques have started.
_FIRST_LOOK = 8


@technique("clique scan", lambda agenda: agenda.problem.clique)
def clique_scan(agenda: Agenda) -> None:
    """Settle the easy neighbourhoods. A dense rest becomes a stable set problem for the others."""
    from ...clique.neighbourhoods import Neighbourhoods
    from ...clique.order import degeneracy_order
    from ...clique.peeling import peel
    from ...proof.cover.search import MAX_VERTICES

    whole, monitor, record = agenda.component, agenda.monitor, agenda.record
    graph, exact = whole.instance, agenda.problem.scale.exact
    monitor.enter("reduce")
    inside = graph.weight > 0
    if exact:  # Under rounded weights, this search's best set need not be the recorded one.
        inside[record.ruled_out()] = False
    ordered = degeneracy_order(graph, peel(graph, inside, whole.weight))
    search = Neighbourhoods(ordered, whole, monitor, agenda.options.thread_count)
    search.dive()
    if exact:
        record.ruled_out = search.ruled_out
    monitor.enter("proof")
    with monitor.timing("proof_time"):
        while search.scan(max(_FIRST_LOOK, 2 * search.hard)):
            if core := _dense_core(whole, search, agenda.context.emphasis.core_density):
                return _hand_over(agenda, core)
        lost = not whole.closed and (search.hard or not exact)
        agenda.context.say_unrecorded(
            "this clique search goes by neighbourhoods",
            "little more than its best clique" if lost else None,
        )
        search.finish()
    if not (whole.closed or monitor.clock.stopped):
        monitor.limited_by = Stop.SIZE
        monitor.notify(f"a neighbourhood of over {MAX_VERTICES:,} vertices is too big to prove")


def _hand_over(agenda: Agenda, core: Instance) -> None:
    bounds = Bounds()
    rest = bounds.add(core)
    rest.offer(agenda.best)
    rest.tighten(agenda.component.bound)
    agenda.monitor.track(bounds, agenda.problem.scale)
    agenda.restart(replace(agenda.problem, instance=core, clique=False), bounds)


def _dense_core(whole: Component, search: "Neighbourhoods", density: float) -> Instance | None:
    """Build the complement of what is left to search, if that is small and dense.

    It holds the best clique too, so its optimum is that of the whole. The other vertices keep
    their numbers, but have no weight and no edge.
    """
    from ...clique.peeling import peel
    from ...proof.cover.search import MAX_VERTICES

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
