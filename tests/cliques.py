"""Brute force for cliques, and the neighbourhood search set up with no heuristic."""

import numpy as np

from mzn_sdp.clique.neighbourhoods import Neighbourhoods
from mzn_sdp.clique.order import degeneracy_order
from mzn_sdp.graph.graph import Graph
from mzn_sdp.graph.instance import Instance
from mzn_sdp.run.bounds import Bounds
from mzn_sdp.run.clock import Clock
from mzn_sdp.run.monitor import Monitor


def small_graph(seed, lowest=1):
    """Up to 13 vertices, of any density, with few or many distinct weights."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(0, 14))
    edges = np.argwhere(np.triu(rng.random((n, n)) < rng.choice([0.1, 0.25, 0.5, 0.8]), 1))
    return Instance.from_edges(rng.integers(lowest, rng.choice([1, 3, 50]) + 1, n), edges)


def all_cliques(graph, among=None):
    """Each clique with its weight, the empty one included."""
    found = {frozenset(): 0}
    for v in range(graph.n) if among is None else np.flatnonzero(among).tolist():
        beside, own = set(graph.neighbours(v).tolist()), int(graph.weight[v])
        found |= {c | {v}: weight + own for c, weight in found.items() if c <= beside}
    return found


def heaviest_by_first_vertex(graph, ordered):
    place = {v: i for i, v in enumerate(ordered.original.tolist())}
    heaviest = np.zeros(graph.n, np.int64)
    for clique, weight in all_cliques(graph).items():
        if clique:
            first = min(place[v] for v in clique)
            heaviest[first] = max(heaviest[first], weight)
    return heaviest


def in_order(graph):
    return degeneracy_order(graph, np.ones(graph.n, bool))


def bare_search(graph, threads=1):
    """The search and its component, which starts from the empty clique."""
    whole = Bounds().add(graph)
    whole.offer(np.zeros(0, np.int64))
    return Neighbourhoods(in_order(graph), whole, Monitor(Clock(), print), threads), whole


def planted(n, size, density=1.0, copies=1, seed=0):
    """Two random edges for each vertex, and dense parts of `size` on the first vertices."""
    rng = np.random.default_rng(seed)
    parts = [
        np.argwhere(np.triu(rng.random((size, size)) < density, 1)) + size * copy
        for copy in range(copies)
    ]
    return Graph.build(range(1, n + 1), np.concatenate([rng.integers(0, n, (2 * n, 2)), *parts]))
