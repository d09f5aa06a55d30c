"""The default method on the kinds of graph that each of its parts is there for."""

import networkx as nx
import numpy as np
import pytest
from reference import (
    branching_optimum,
    from_networkx,
    gnp_instance,
    optimum,
    symmetric_instance,
    with_two_giants,
)
from scheduling import all_stages_at_once, proof_alone
from scipy.optimize import linear_sum_assignment

from mzn_sdp.graph.graph import Graph
from mzn_sdp.graph.instance import Instance
from mzn_sdp.methods import decompose
from mzn_sdp.methods.race import Entrant
from mzn_sdp.options import Options
from mzn_sdp.pipeline import solve_graph
from mzn_sdp.proof.linear_search import LinearSearch
from mzn_sdp.proof.node import FREE, Node
from mzn_sdp.run.bounds import Bounds
from mzn_sdp.run.clock import Clock

pytestmark = pytest.mark.usefixtures("kernels_only")


def solved(instance, threads=1):
    graph = Graph.build(range(instance.n), instance.edges, instance.weight.tolist())
    result = solve_graph(graph, Options(threads=threads, max_discrepancy=0)).result
    assert result.status == "optimal"
    return result


def decomposed(instance):
    return decompose.decompose(Bounds().add(instance), Clock())[0]


def assignment(size, seed):
    worth = np.random.default_rng(seed).integers(1000, 1010, (size, size))
    rooks = nx.cartesian_product(nx.complete_graph(size), nx.complete_graph(size))
    return from_networkx(rooks, worth.ravel(), seed), worth[linear_sum_assignment(-worth)].sum()


def disks(n, radius, seed):
    weights = np.random.default_rng(seed).integers(500, 1000, n)
    return from_networkx(nx.random_geometric_graph(n, radius, seed=seed), weights)


@pytest.mark.parametrize("threads", [1, 3])
def test_all_stages_and_searches_in_turn_agree_with_brute_force(monkeypatch, threads):
    """There is no local search and no first try, each stage runs, and the searches alternate."""
    proof_alone(monkeypatch)
    all_stages_at_once(monkeypatch)
    monkeypatch.setattr(Entrant, "work_left", property(lambda self: self.proof.work))
    searched = 0
    for seed in range(40):
        random = gnp_instance(44, [0.12, 0.17, 0.3][seed % 3], seed, [1, 50, 10**15][seed // 2 % 3])
        instance = symmetric_instance(seed, most=36) if seed % 2 else random
        result = solved(instance, threads)
        assert result.weight == branching_optimum(instance)
        searched += result.stats.proof_nodes > 0
    assert searched > 15


def test_presolving_with_trials_of_structions_and_small_components_keeps_the_optimum(monkeypatch):
    monkeypatch.setattr(decompose, "_TRIALS_FROM", 1)
    monkeypatch.setattr(decompose, "_FLOW_FROM", 1)
    monkeypatch.setattr(decompose, "_MANY", 2)
    monkeypatch.setattr(decompose, "_SMALL", 20)
    for seed in range(40):
        pieces = [gnp_instance(n, 0.25, seed + n, 1 + seed % 3 * 20) for n in (16, 20, 34)]
        edges = np.concatenate(
            [p.edges + first for p, first in zip(pieces, (0, 16, 36), strict=True)]
        )
        instance = Instance.from_edges(np.concatenate([p.weight for p in pieces]), edges)
        bounds, best = decomposed(instance), sum(map(branching_optimum, pieces))
        assert bounds.offset + sum(branching_optimum(c.instance) for c in bounds.components) == best
        assert instance.is_stable(bounds.solution().vertices)
        assert (
            bounds.weight <= instance.weight_of(bounds.solution().vertices) <= best <= bounds.bound
        )


def test_many_small_components_are_solved_before_any_becomes_a_component():
    piece = from_networkx(nx.random_regular_graph(5, 16, seed=0))
    edges = piece.edges[None] + 16 * np.arange(3000)[:, None, None]
    bounds = decomposed(Instance.from_edges([1] * 48_000, edges))
    assert (bounds.components, bounds.offset) == ([], 3000 * optimum(piece))


def test_hard_small_components_are_given_up_after_one_batch(monkeypatch):
    calls, search_groups = [], decompose.search_groups
    monkeypatch.setattr(decompose, "search_groups", lambda *a: calls.append(1) or search_groups(*a))
    piece = gnp_instance(200, 0.1, seed=0, heaviest=1)
    edges = piece.edges[None] + 200 * np.arange(120)[:, None, None]
    assert len(decomposed(Instance.from_edges([1] * 24_000, edges)).components) == 120
    assert len(calls) == 1


def test_leaves_are_finished_in_place_where_structions_outgrow_the_solvers_integers():
    outgrown = 0
    for seed in range(975, 990):
        instance = with_two_giants(seed, 4 * 10**8)
        graph = Graph.build(range(instance.n), instance.edges, instance.weight.tolist())
        result = solve_graph(graph, Options(leaf_size=30, max_discrepancy=0)).result
        assert (result.status, result.weight) == ("optimal", branching_optimum(instance))
        outgrown += any("beyond the solver's integers" in notice for notice in result.notices)
    assert outgrown


def test_trials_of_structions_shrink_a_geometric_graph_far_more(monkeypatch):
    def left():
        bounds = decomposed(disks(1500, 0.052, seed=1))
        return sum(c.instance.n for c in bounds.components)

    with_trials = left()
    monkeypatch.setattr(decompose, "_TRIALS_FROM", 10**9)
    assert with_trials < left() / 2


def test_an_assignment_with_near_ties_is_proven():
    instance, best = assignment(14, seed=1)
    assert solved(instance).weight == best


def test_a_code_graph_is_proven_by_its_symmetry():
    """Binary words of length 8 at distance 3 or more: there are at most 20."""
    close = nx.power(nx.hypercube_graph(8), 2)
    result = solved(from_networkx(close, seed=0))
    assert result.weight == 20


def test_loosely_joined_clusters_are_proven():
    graph = nx.disjoint_union_all([nx.complement(nx.mycielski_graph(4))] * 25)
    planted = {11 * i + j for i in range(25) for j in (0, 1)}
    noise = nx.gnp_random_graph(275, 0.02, seed=0).edges
    graph.add_edges_from(edge for edge in noise if not planted.issuperset(edge))
    assert solved(from_networkx(graph, seed=0)).weight == 50


def test_the_sweeps_for_large_graphs_come_within_two_percent_of_the_simplex_method():
    instance, bounds = disks(800, 0.09, seed=0), []
    for smoothed in (False, True):
        search, nodes = LinearSearch(instance, smoothed=smoothed), [Node(10**9, np.full(800, FREE))]
        while search.at_root and nodes:
            bound, nodes = nodes[0].bound, search.examine(nodes[0], 0).children
        bounds.append(bound)
    assert 0.99 * bounds[0] < bounds[1] < 1.02 * bounds[0]
