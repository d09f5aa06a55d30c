"""The heaviest maximal cliques of a sparse graph, without its complement."""

import numpy as np

from ...clique.maximal import maximal_cliques
from ...graph.arrays import Ints
from ...graph.graph import Graph
from ...graph.instance import Instance
from ...graph.scaling import Scale
from ...run.clock import Stopped
from ..run import Run
from .ranking import Entry, Ranking


def list_cliques(run: Run, ranking: Ranking, problem: Graph, scale: Scale, free: Ints) -> bool:
    """Whether `ranking` is now complete. Only the `free` vertices take part."""

    def threshold() -> int:
        reach = ranking.entries[0].weight if ranking.reach is None else ranking.reach
        return ranking.threshold(scale.unit, reach)

    graph = Instance.from_edges(scale.integers, problem.edges)
    among = np.isin(np.arange(graph.n), free)
    try:
        for clique in maximal_cliques(graph, among, threshold, run.clock):
            chosen = frozenset(clique.tolist())
            ranking.add(Entry(problem.weight_of(chosen), chosen))
    except Stopped:
        return False
    return True
