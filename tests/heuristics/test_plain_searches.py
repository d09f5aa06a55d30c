"""The breakout search, and the regions that are searched exactly."""

import networkx as nx
import numpy as np
from reference import from_networkx, optimum, random_instance

from mzn_sdp.heuristics.breakout import Breakout
from mzn_sdp.heuristics.greedy import greedy_set
from mzn_sdp.heuristics.regions import Regions

NONE = np.zeros(0, int)


def test_the_breakout_search_reports_stable_sets_and_mostly_the_best():
    hits = 0
    for seed in range(60):
        instance = random_instance(seed, most=14, fewest=1)
        search = Breakout(instance, NONE, seed)
        for _ in range(instance.n + 3):
            search.advance(search.weight)
            assert instance.is_stable(search.best)
            assert instance.weight_of(search.best) == search.weight
        hits += search.weight == optimum(instance)
    assert hits > 55


def test_the_breakout_search_finds_a_set_that_is_hidden_among_cliques():
    graph = nx.disjoint_union_all([nx.complete_graph(12)] * 20)
    noise = nx.gnp_random_graph(240, 0.2, seed=1).edges
    graph.add_edges_from((u, v) for u, v in noise if u % 12 or v % 12)
    search = Breakout(from_networkx(graph, seed=1), NONE, 0)
    for _ in range(200):
        if search.weight < 20:
            search.advance(search.weight)
    assert search.weight == 20


def test_a_region_has_no_neighbour_in_the_rest_of_the_set():
    instance = from_networkx(nx.random_geometric_graph(600, 0.07, seed=2))
    regions, rng = Regions(instance, 0), np.random.default_rng(0)
    for turn in range(100):
        inside = np.zeros(instance.n, bool)
        inside[greedy_set(instance, rng.permutation(instance.n))] = True
        region = regions.draw(inside)
        regions.adapt(turn % 3 > 0)
        assert 0 < len(region) == len(set(region.tolist())) < instance.n
        inside[region] = False
        assert not instance.adjacency()[region][:, inside].any()


def test_a_hub_in_the_set_does_not_let_the_whole_graph_into_a_region():
    inside = np.arange(5001) == 0
    region = Regions(from_networkx(nx.star_graph(5000)), 0).draw(inside)
    assert region[0] == 0
    assert len(region) < 500
