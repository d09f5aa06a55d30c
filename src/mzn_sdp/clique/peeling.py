"""Weighted cores: the vertices that a clique above a given weight can hold."""

import numpy as np

from ..graph.arrays import Mask
from ..graph.instance import Instance
from ..jit import Array, kernel


def peel(graph: Instance, among: Mask, weight: int) -> Mask:
    """A part of `among` that holds each of its cliques that is heavier than `weight`.

    A vertex goes once it and its remaining neighbours weigh no more than that together.
    """
    kept = among.copy()
    around, gone = np.zeros(graph.n, np.int64), np.empty(graph.n, np.int32)
    _peel(graph.indptr, graph.indices, graph.weight * among, weight, kept, around, gone)
    return kept


@kernel
def _peel(
    indptr: Array, indices: Array, weight: Array, best: int, kept: Array, around: Array, gone: Array
) -> None:
    count = 0
    for v in range(len(kept)):
        if kept[v]:
            total = weight[v]
            for p in range(indptr[v], indptr[v + 1]):
                total += weight[indices[p]]
            around[v] = total
            if total <= best:
                kept[v], gone[count] = False, v
                count += 1
    while count:
        count -= 1
        v = gone[count]
        for p in range(indptr[v], indptr[v + 1]):
            u = indices[p]
            if kept[u]:
                around[u] -= weight[v]
                if around[u] <= best:
                    kept[u], gone[count] = False, u
                    count += 1
