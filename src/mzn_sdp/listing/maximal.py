"""The heaviest maximal sets of the plain problem, or maximal cliques of a sparse graph.

Maximal means that no vertex of weight 0 or more can be added. No negative one is ever listed.
"""

from functools import partial

import numpy as np

from ..clique.maximal import maximal_cliques
from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..graph.scaling import Scale
from ..presolve.components import Forest, components
from ..proof.cover.search import MAX_VERTICES
from ..proof.node import TAKEN, Node
from ..rows.inequalities import Row
from ..rows.system import Rows, System
from ..run.clock import Clock, Stopped
from ..run.monitor import Monitor
from .ranking import Entry, Ranking
from .search import fill


def list_cliques(clock: Clock, ranking: Ranking, graph: Instance, scale: Scale, free: Ints) -> bool:
    """Add the maximal cliques among the `free` vertices. True if `ranking` is then complete."""

    def threshold() -> int:
        reach = ranking.entries[0].weight if ranking.reach is None else ranking.reach
        return ranking.threshold(scale.unit, reach)

    try:
        for clique in maximal_cliques(graph, np.isin(np.arange(graph.n), free), threshold, clock):
            ranking.add(frozenset(clique.tolist()))
    except Stopped:
        return False
    return True


def list_maximal(
    monitor: Monitor, threads: int, ranking: Ranking, graph: Instance, scale: Scale, free: Ints
) -> bool:
    """Add the maximal sets among the `free` vertices, one component at a time, likewise."""
    proven, instance = scale.exact and monitor.closed, graph.induced(free)
    first, complete = ranking.entries[0].vertices, True
    for inner, subgraph in components(instance, Forest.of(instance)):
        last, best = ranking.entries[-1].weight, ranking.entries[0].weight
        if subgraph.n == 1 or (proven and ranking.full and last == best):
            continue
        if monitor.clock.stopped:
            return False
        if subgraph.n > MAX_VERTICES:
            monitor.notify(f"a component of {subgraph.n:,} vertices is too big to list its sets")
            complete = False
            continue
        vertices = free[inner]
        reach = best - last if ranking.full else ranking.reach
        part = Ranking(ranking.graph, ranking.count, reach, first.intersection(vertices.tolist()))
        old, collect = part.entries[0], partial(_collect, part, vertices)
        complete &= fill(monitor, threads, part, _maximal_sets(subgraph), scale, collect)
        _combine(ranking, old, part.entries)
    return complete


def _collect(part: Ranking, vertices: Ints, leaves: list[Node], _: object) -> bool:
    for leaf in leaves:
        part.add(frozenset(vertices[leaf.state == TAKEN].tolist()))
    return True


def _maximal_sets(instance: Instance) -> System:
    """Each vertex is in the set or beside it. Prices on these rows would gain nothing."""
    n = instance.n
    rows = [Row(dict.fromkeys([v, *instance.neighbours(v).tolist()], -1), -1) for v in range(n)]
    return System(instance, Rows.build(rows, np.zeros(n), np.ones(n), n)._replace(priced=0))


def _combine(ranking: Ranking, old: Entry, options: list[Entry]) -> None:
    """All sets so far have `old` in this component. Add those with another option there."""
    for i, entry in enumerate(ranking.entries, 1):
        # The j-th option in the i-th set has at least i j - 1 others that are no lighter.
        for option in options[: ranking.count // i]:
            weight = entry.weight - old.weight + option.weight
            if ranking.wants(weight):
                ranking.add(entry.vertices - old.vertices | option.vertices, weight)
