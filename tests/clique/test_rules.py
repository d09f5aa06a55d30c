"""Each rule and search alone, against brute force."""

import networkx as nx
import numpy as np
import pytest
from cliques import all_cliques, bare_search, heaviest_by_first_vertex, in_order, small_graph
from reference import as_networkx, gnp_instance

from mzn_sdp.clique import neighbourhoods, scan
from mzn_sdp.clique.first import first_clique, weight_around
from mzn_sdp.clique.maximal import maximal_cliques
from mzn_sdp.clique.order import colour_bounds, degeneracy_order, later_neighbours
from mzn_sdp.clique.peeling import peel
from mzn_sdp.clique.tabu import Tabu, tabu_search
from mzn_sdp.graph.instance import Instance
from mzn_sdp.run.clock import Clock

ENDLESS = 10**15


def some_vertices(graph, seed):
    return np.random.default_rng(seed).random(graph.n) < 0.85


def test_peeling_keeps_each_heavier_clique_and_no_light_vertex():
    for seed in range(150):
        graph = small_graph(seed, lowest=0)
        cliques = all_cliques(graph, among := some_vertices(graph, seed))
        weight = max(cliques.values()) - seed % 3
        kept = peel(graph, among, weight)
        assert not (kept & ~among).any()
        assert all(kept[list(c)].all() for c, w in cliques.items() if w > weight)
        assert (weight_around(graph.induced(np.flatnonzero(kept))) > weight).all()


def test_the_order_takes_a_vertex_of_least_degree_and_lists_each_edge_once():
    for seed in range(100):
        graph = small_graph(seed)
        ordered = degeneracy_order(graph, among := some_vertices(graph, seed))
        left = as_networkx(graph).subgraph(np.flatnonzero(among).tolist()).copy()
        for place, v in enumerate(ordered.original.tolist()):
            later = later_neighbours(ordered, place)
            assert (np.diff(later) > 0).all()
            assert sorted(ordered.original[later]) == sorted(left[v])
            assert len(later) == min(degree for _, degree in left.degree)
            left.remove_node(v)
        assert not left


def test_the_cheap_bounds_hold_and_the_first_set_is_a_clique():
    for seed in range(150):
        graph = small_graph(seed, lowest=0)
        ordered, around, cliques = in_order(graph), weight_around(graph), all_cliques(graph)
        bound = colour_bounds(ordered)
        assert (bound >= heaviest_by_first_vertex(graph, ordered)).all()
        assert all((around[list(c)] >= w).all() for c, w in cliques.items())
        assert frozenset(first_clique(graph, around).tolist()) in cliques


def test_tabu_search_finds_cliques_above_the_weight_to_beat():
    optimal = 0
    for seed in range(100):
        if (graph := small_graph(seed)).n:
            cliques, tabu = all_cliques(graph), Tabu.for_size(graph.n)
            adjacent = (graph.adjacency() @ (1 << np.arange(graph.n)))[:, None].copy()
            size = tabu_search(tabu, adjacent, graph.weight, graph.n, 200, 0)
            optimum = max(cliques.values())
            optimal += cliques[frozenset(tabu.best[:size].tolist())] == optimum
            assert not tabu_search(tabu, adjacent, graph.weight, graph.n, 200, optimum)
    assert optimal > 80


def test_the_weight_around_survives_sums_beyond_64_bits():
    star = Instance.from_edges([2**60] + [1] * 40, [(0, v) for v in range(1, 41)])
    assert weight_around(star).tolist() == [2**60 + 40] + [2**60 + 1] * 40


@pytest.mark.parametrize("patience", [0, 300, 900, ENDLESS])
def test_a_scan_leaves_a_valid_bound_for_each_vertex(patience):
    for seed in range(100):
        graph = small_graph(seed, lowest=0)
        ordered, cliques = in_order(graph), all_cliques(graph)
        bound = np.full(graph.n, 10**6)
        scanner = scan.Scanner(ordered, bound)
        for v, heaviest in enumerate(heaviest_by_first_vertex(graph, ordered).tolist()):
            best = heaviest - (1, 0, heaviest)[(seed + v) % 3]
            scanned = scanner.advance(np.array([v]), best, ENDLESS, patience)
            found = max(best, cliques[frozenset(scanned.clique.tolist())])
            assert bound[v] >= heaviest
            assert scanned.hard or bound[v] == found == heaviest
            assert not scanned.hard or patience < ENDLESS


@pytest.mark.parametrize(("density", "spokes"), [(0.15, 64), (0.15, 140), (0.4, 65)])
def test_a_scan_of_thin_and_thick_neighbourhoods_of_several_words(density, spokes):
    for heaviest in (1, 200):
        rim = gnp_instance(spokes, density, spokes, heaviest)
        inner = in_order(rim)
        wheel = inner._replace(
            start=np.append(0, inner.start + spokes),
            later=np.append(np.arange(spokes), inner.later).astype(np.int32) + 1,
            weight=np.append(7, inner.weight),
            original=np.arange(spokes + 1, dtype=np.int32),
        )
        optimum = 7 + nx.max_weight_clique(as_networkx(rim))[1]
        for best in (0, optimum - 1):
            bound = np.full(spokes + 1, 10**6)
            clique = scan.Scanner(wheel, bound).advance(np.array([0]), best, 1, ENDLESS).clique
            assert bound[0] == wheel.weight[clique].sum() == optimum


@pytest.mark.parametrize(
    ("patience", "largest", "threads"), [(ENDLESS, 99, 1), (0, 99, 1), (ENDLESS, 2, 1), (0, 99, 3)]
)
def test_the_search_is_valid_at_each_step_and_ends_at_the_optimum(
    monkeypatch, patience, largest, threads
):
    monkeypatch.setattr(neighbourhoods, "_PATIENCE", patience)
    monkeypatch.setattr(neighbourhoods, "SLICE", 1)
    monkeypatch.setattr(scan, "_LARGEST", largest)
    for seed in range(60 // threads):
        cliques = all_cliques(graph := small_graph(seed))
        search, whole = bare_search(graph, threads)
        optimum, bounds = max(cliques.values()), [whole.bound]
        whole.whole.changed = lambda bounds=bounds, whole=whole: bounds.append(whole.bound)
        if seed % 2:
            search.dive()
        while search.scan(search.hard + 1):
            inside = search.remainder()
            assert all(inside[list(c)].all() for c, w in cliques.items() if w > whole.weight)
        search.finish()
        assert cliques[frozenset(whole.best.vertices.tolist())] == optimum
        assert min(bounds) == whole.bound == optimum


def test_each_maximal_clique_above_the_threshold_comes_once():
    for seed in range(120):
        graph = small_graph(seed, lowest=0)
        among = some_vertices(graph, seed)
        inside = as_networkx(graph).subgraph(np.flatnonzero(among).tolist())
        weights = {tuple(sorted(c)): graph.weight_of(c) for c in nx.find_cliques(inside)}
        threshold = max(weights.values(), default=0) * (seed % 4) // 3 - 1
        found = maximal_cliques(graph, among, lambda t=threshold: t, Clock())
        expected = sorted(c for c, weight in weights.items() if weight > threshold)
        assert sorted(tuple(sorted(c.tolist())) for c in found) == expected
