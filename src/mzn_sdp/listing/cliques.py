"""The heaviest maximal cliques of a sparse graph, without its complement."""

import numpy as np

from ..clique.maximal import maximal_cliques
from ..graph.arrays import Ints
from ..graph.graph import Graph
from ..graph.instance import Instance
from ..graph.scaling import Scale
from ..run.clock import Clock, Stopped
from .ranking import Entry, Ranking


def list_cliques(clock: Clock, ranking: Ranking, problem: Graph, scale: Scale, free: Ints) -> bool:
    """Add the maximal cliques among the `free` vertices. True if `ranking` is then complete."""

    def threshold() -> int:
        reach = ranking.entries[0].weight if ranking.reach is None else ranking.reach
        return ranking.threshold(scale.unit, reach)

    graph = Instance.from_edges(scale.integers, problem.edges)
    among = np.isin(np.arange(graph.n), free)
    try:
        for clique in maximal_cliques(graph, among, threshold, clock):
            chosen = frozenset(clique.tolist())
            ranking.add(Entry(problem.weight_of(chosen), chosen))
    except Stopped:
        return False
    return True
