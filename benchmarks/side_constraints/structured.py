"""Seeded graphs with structure, and budgets that bind on them."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from mzn_sdp.graph.graph import Graph

from .cases import Problem


def labels(rng: Generator, n: int) -> Graph:
    """Four positions for the label of each place. The places gather in towns."""
    places = n // 4
    towns = rng.random((places // 15, 2)) * np.sqrt(places)
    points = rng.normal(towns[rng.integers(len(towns), size=places)], 1.5).repeat(4, axis=0)
    size = np.column_stack([rng.uniform(0.5, 1.6, places), [0.4] * places]).repeat(4, axis=0)
    corner = np.tile([[1, 1], [1, -1], [-1, 1], [-1, -1]], (places, 1))
    centre = points + corner * size / 2
    u, v = KDTree(centre).query_pairs(1.7, output_type="ndarray").T
    touch = (np.abs(centre[u] - centre[v]) <= (size[u] + size[v]) / 2 + 1e-9).all(axis=1)
    weights = rng.integers(10, 1001, places).repeat(4) + np.tile([3, 2, 1, 0], places)
    return Graph.build(range(1, n + 1), np.column_stack([u, v])[touch], weights.tolist())


def disks(rng: Generator, n: int) -> Graph:
    pairs = KDTree(rng.random((n, 2)) * np.sqrt(n)).query_pairs(1.55, output_type="ndarray")
    return Graph.build(range(1, n + 1), pairs, rng.integers(1, 201, n).tolist())


def weighted(rng: Generator, graph: nx.Graph, low: int = 1, high: int = 200) -> Graph:
    n, edges = len(graph), np.array(nx.convert_node_labels_to_integers(graph).edges)
    return Graph.build(range(1, n + 1), edges, rng.integers(low, high + 1, n).tolist())


def budgeted(rng: Generator, name: str, graph: Graph, fitting: int, budgets: int) -> Problem:
    """Each budget has room for about so many vertices."""
    use, supply = rng.integers(10, 51, (budgets, graph.n)).tolist(), [24 * fitting] * budgets
    return Problem(name, "resources", graph, {"resources": budgets, "use": use, "supply": supply})


def structured(seed: int, budgets: int) -> Iterator[Problem]:
    rng, rooks = np.random.default_rng(seed), nx.cartesian_product(*[nx.complete_graph(14)] * 2)
    for name, graph, fitting in (
        ("labels-1200", labels(rng, 1200), 175),
        ("labels-4800", labels(rng, 4800), 700),
        ("labels-16000", labels(rng, 16000), 2400),
        ("rooks-196", weighted(rng, rooks, 1000, 1009), 14),
        ("disks-1500", disks(rng, 1500), 340),
        ("grid-1600", weighted(rng, nx.grid_2d_graph(40, 40)), 590),
        ("triangles-1326", weighted(rng, nx.triangular_lattice_graph(50, 50)), 330),
        ("powerlaw-20000", weighted(rng, nx.barabasi_albert_graph(20_000, 2, seed)), 11_000),
        ("dense-350", weighted(rng, nx.gnp_random_graph(350, 0.35, seed), 1, 350), 14),
    ):
        yield budgeted(rng, name, graph, fitting, budgets)
