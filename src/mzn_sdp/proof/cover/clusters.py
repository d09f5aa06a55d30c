"""A bound for loosely joined clusters: without the edges between them, their optima add up."""

from collections.abc import Iterator

import numpy as np

from ...graph.arrays import Ints
from ...graph.instance import Instance
from ..node import SECOND
from .subgraphs import search_groups

#: The work on all clusters of one partition: more solves larger ones, whose sum is tighter.
_WORK = SECOND // 5
#: Passes in which each vertex moves to the cluster that it is most tied to.
_PASSES = 4


def cluster_bounds(instance: Instance, work: int = _WORK) -> Iterator[int]:
    """A bound for each partition whose clusters could all be solved. Weights must be positive."""
    for label in _partitions(instance):
        inside = label[instance.edges[:, 0]] == label[instance.edges[:, 1]]
        apart, count = Instance.from_edges(instance.weight, instance.edges[inside]), label.max() + 1
        chosen, finished, _ = search_groups(apart, label, np.zeros(count), work // count)
        if not finished.all():
            return
        yield instance.weight_of(np.flatnonzero(chosen))


def _partitions(instance: Instance) -> Iterator[Ints]:
    """Ever coarser communities. An edge ties its ends by the neighbours that they share."""
    import networkx

    adjacency = instance.adjacency().astype(np.float32)
    tie = adjacency * (adjacency @ adjacency + 0.5)
    graph = networkx.Graph()
    graph.add_nodes_from(range(instance.n))
    graph.add_weighted_edges_from((u, v, float(tie[u, v])) for u, v in instance.edges.tolist())
    for communities in networkx.community.louvain_partitions(graph, seed=0):
        label = np.empty(instance.n, np.int64)
        for number, community in enumerate(communities):
            label[list(community)] = number
        for v in np.tile(np.arange(instance.n), _PASSES).tolist():
            label[v] = np.bincount(label, tie[v]).argmax()
        yield label
