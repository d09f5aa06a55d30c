"""Plain, slow references for the property tests, and seeded graphs to run them on."""

import os
import shutil
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from mzn_sdp.graph.instance import Instance

ROOT = Path(__file__).resolve().parent.parent


def needs(program):
    """Skips a test without this program. CI has them all, and skips none."""
    missing = not shutil.which(program) and not os.environ.get("CI")
    return pytest.mark.skipif(missing, reason=f"{program} is not installed")


needs_native = needs("minizinc")


def random_instance(seed, most=12, lowest=1, fewest=0):
    """A small graph whose size, density and kind of weights vary with the seed."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(fewest, most + 1))
    density = rng.choice([0, 0.12, 0.2, 0.3, 0.3, 0.5, 0.8])
    edges = np.argwhere(np.triu(rng.random((n, n)) < density, 1))
    return Instance.from_edges(rng.integers(lowest, rng.choice([1, 3, 50]) + 1, n), edges)


def gnp_instance(n, density, seed, heaviest=None):
    rng = np.random.default_rng(seed)
    edges = np.argwhere(np.triu(rng.random((n, n)) < density, 1))
    return Instance.from_edges(rng.integers(1, (heaviest or n) + 1, n), edges)


def as_networkx(instance):
    graph = nx.Graph()
    graph.add_nodes_from((v, {"weight": int(w)}) for v, w in enumerate(instance.weight))
    graph.add_edges_from(instance.edges.tolist())
    return graph


def stable_sets(instance):
    """Every stable set, the empty one included, as a frozenset."""
    sets = [frozenset()]
    for v in range(instance.n):
        neighbours = set(instance.neighbours(v).tolist())
        sets += [chosen | {v} for chosen in sets if not chosen & neighbours]
    return sets


def weight_of(instance, vertices):
    return sum(int(instance.weight[v]) for v in vertices)


def optimum(instance, accepts=lambda chosen: True):
    """The heaviest accepted stable set's weight by brute force; None if there is none."""
    weights = [weight_of(instance, s) for s in stable_sets(instance) if accepts(s)]
    return max(weights, default=None)


def branching_optimum(instance):
    """The optimum by plain branching with a memory, for graphs beyond `stable_sets`."""
    around = [sum(1 << u for u in instance.neighbours(v).tolist()) for v in range(instance.n)]
    weight = instance.weight.tolist()

    @cache
    def best(free):
        if not free:
            return 0
        v = free.bit_length() - 1
        return max(best(free ^ 1 << v), weight[v] + best((free ^ 1 << v) & ~around[v]))

    return best((1 << instance.n) - 1)


def from_networkx(graph, weights=None, seed=None):
    """With a `seed`, the vertices are shuffled."""
    graph = nx.convert_node_labels_to_integers(graph)
    n = len(graph)
    place = np.arange(n) if seed is None else np.random.default_rng(seed).permutation(n)
    weight = np.ones(n, int) if weights is None else np.array(weights)[np.argsort(place)]
    return Instance.from_edges(weight, place[np.array(graph.edges, int).reshape(-1, 2)])


def symmetric_instance(seed, most=30):
    """A circulant, a product or copies of one graph, whose weights keep some of the symmetry."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(most // 2, most + 1))
    piece = nx.gnp_random_graph(n // 3, 0.4, seed)
    graph = [
        nx.circulant_graph(n, rng.choice(np.arange(1, n // 2), 3).tolist()),
        nx.cartesian_product(nx.cycle_graph(3), piece),
        nx.disjoint_union_all([piece] * 3),
    ][seed % 3]
    period = rng.integers(1, 6, n // 3 if seed % 3 else 2)
    return from_networkx(graph, np.resize(period, len(graph)) if seed % 2 else None, seed)


def with_two_giants(seed, weight):
    """Two adjacent heavy vertices. A struction at vertex 2 copies the first into many rivals."""
    rng = np.random.default_rng(seed)
    end = 3 + int(rng.integers(8, 15))
    n = end + int(rng.integers(10, 22))
    adjacent = rng.random((n, n)) < 0.4
    adjacent[:3] = False
    adjacent[0, 1:3] = adjacent[2:end, 2:end] = True
    adjacent[0, end:], adjacent[1, 3:] = rng.random(n - end) < 0.2, rng.random(n - 3) < 0.3
    weights = rng.integers(50, 100, n)
    weights[:3] = weights[0] + weight, weights[1] + weight, 100
    return Instance.from_edges(weights, np.argwhere(np.triu(adjacent, 1)))
