"""A first clique and a first bound. They need no kernel, so a run has them while it compiles."""

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance


def weight_around(graph: Instance) -> Ints:
    """The weight of each vertex and its neighbours, which no clique through it exceeds."""
    sums = np.zeros(len(graph.indices) + 1, np.int64)
    np.cumsum(graph.weight[graph.indices], out=sums[1:])  # It may wrap, but no difference does.
    return graph.weight + np.diff(sums[graph.indptr])


def first_clique(graph: Instance, around: Ints) -> Ints:
    """Prefers the vertices with the most weight `around` them."""
    useful = np.flatnonzero(graph.weight > 0)
    return greedy_clique(graph, useful[np.argsort(-around[useful], kind="stable")])


def greedy_clique(graph: Instance, order: Ints) -> Ints:
    """Take each vertex of `order` that is adjacent to all that were taken before it."""
    clique, beside = [], np.zeros(graph.n, bool)
    while len(order):
        clique.append(vertex := int(order[0]))
        beside[graph.neighbours(vertex)] = True
        order = order[beside[order]]
        beside[graph.neighbours(vertex)] = False
    return np.array(clique, np.int64)
