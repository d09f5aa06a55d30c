"""The searches and their single steps, against brute force and against each other."""

import networkx as nx
import numpy as np
import pytest
from reference import (
    branching_optimum,
    from_networkx,
    gnp_instance,
    optimum,
    random_instance,
    symmetric_instance,
)

from mzn_sdp.graph.instance import Instance
from mzn_sdp.proof import orbital
from mzn_sdp.proof.cover.partition import partition_order
from mzn_sdp.proof.cover.search import CoverSearch
from mzn_sdp.proof.linear_search import LinearSearch
from mzn_sdp.proof.node import EXHAUSTED, FREE, IMPROVED, LEAF, TAKEN, Node
from mzn_sdp.proof.priced.root import Root
from mzn_sdp.proof.priced.search import Rules
from mzn_sdp.run.clock import Clock


def total(instance):
    return int(np.maximum(instance.weight, 0).sum())


def theta_search(instance):
    new_search, root = Root.without_rows(instance, Clock()).search(Rules(True), total(instance))
    return new_search(), root


def cover_search(instance, leaf_size=0):
    return CoverSearch(instance, leaf_size), Node(total(instance), np.full(instance.n, FREE))


def on_whole(make):
    return lambda instance: (make(instance), cover_search(instance)[1])


def with_orbits(make):
    def wrapped(instance):
        search, root = make(instance)
        return orbital.OrbitalSearch(instance, search), root

    return wrapped


SEARCHES = {
    "cover": cover_search,
    "cover by cliques": on_whole(lambda g: CoverSearch(g, order=partition_order(g))),
    "linear": on_whole(LinearSearch),
    "linear, smoothed": on_whole(lambda g: LinearSearch(g, smoothed=True)),
    "theta": theta_search,
}


def holds(node, chosen):
    taken, free = (set(np.flatnonzero(node.state == kind)) for kind in (TAKEN, FREE))
    return taken <= chosen <= taken | free


def finish(instance, search, root, best=0, rng=None):
    """With `rng`, it pauses all the time, moves nodes through a pool, and notes each bound."""
    pool, bounds = [root], []
    while pool:
        search.load(pool.pop())
        while (event := search.advance(best, 1 if rng else 10**8, bool(rng))) != EXHAUSTED:
            if event == IMPROVED:
                chosen = np.flatnonzero(search.last_node().state == TAKEN)
                assert instance.is_stable(chosen)
                assert instance.weight_of(chosen) > best
                best = instance.weight_of(chosen)
            if rng and search.open_nodes() and rng.random() < 0.4:
                pool += [search.give()] if rng.random() < 0.5 else search.spare(3)
            held = [search.open_bound()] if search.open_nodes() else []
            bounds.append(max([best, *held, *(node.bound for node in pool)]))
    return best, min([best, *bounds])


@pytest.mark.parametrize("make", SEARCHES.values(), ids=SEARCHES)
def test_a_search_finds_the_optimum_and_its_open_nodes_always_bound_it(make):
    for seed in range(150):
        instance = random_instance(seed, most=16, fewest=1)
        expected = optimum(instance)
        for start in (0, expected - 1):
            rng = np.random.default_rng(seed)
            assert finish(instance, *make(instance), start, rng) == (expected, expected)


@pytest.mark.parametrize("heaviest", [1, 30])
def test_spared_children_and_what_the_cover_search_keeps_hold_each_better_set_once(heaviest):
    instance = gnp_instance(70, 0.75, 1, heaviest)
    search, root = cover_search(instance)
    best = finish(instance, *cover_search(instance))[0] // 2
    search.load(root)
    search.advance(best, 1)
    nodes = search.spare(20)
    assert len(nodes) > 5
    while search.open_nodes():
        nodes.append(search.give())
    complement = nx.from_numpy_array(~instance.adjacency() & ~np.eye(70, dtype=bool))
    for chosen in nx.enumerate_all_cliques(complement):
        holders = sum(holds(node, set(chosen)) for node in nodes)
        assert holders == 1 if instance.weight_of(chosen) > best else holders <= 1


@pytest.mark.parametrize("heaviest", [1, 100, 10**15])
def test_the_searches_agree_on_larger_graphs_when_one_unit_is_left_to_gain(heaviest):
    for seed in range(10):
        instance = gnp_instance(45 + 5 * seed, 0.06 + 0.03 * (seed % 4), seed, heaviest)
        expected, _ = finish(instance, *cover_search(instance))
        for make in SEARCHES.values():
            assert finish(instance, *make(instance), expected - 1)[0] == expected


@pytest.mark.parametrize("name", SEARCHES)
def test_propagation_and_fixing_below_the_root_keep_the_last_unit(name):
    for seed in range(120):
        instance = gnp_instance(36, 0.15 + 0.1 * (seed % 4), seed, [1, 2, 10, 10**15][seed // 30])
        expected = branching_optimum(instance)
        assert finish(instance, *SEARCHES[name](instance), expected - 1)[0] == expected


@pytest.mark.parametrize("heaviest", [1, 30])
@pytest.mark.parametrize(("n", "density"), [(64, 0.3), (65, 0.3), (128, 0.55), (200, 0.7)])
def test_the_cover_search_is_right_for_any_number_of_words_and_across_frames(n, density, heaviest):
    for seed in range(2):
        instance = gnp_instance(n, density, seed, heaviest)
        expected = branching_optimum(instance)
        for name in ("cover", "cover by cliques"):
            assert finish(instance, *SEARCHES[name](instance))[0] == expected
            rng = np.random.default_rng(seed)
            found = finish(instance, *SEARCHES[name](instance), expected - 1, rng)
            assert found == (expected, expected)


def test_the_cover_search_is_right_with_several_blocks_of_cliques():
    for seed in range(12):
        pieces = [gnp_instance(12, 0.3, 10 * seed + i, [1, 9][seed % 2]) for i in range(7)]
        edges = np.concatenate([piece.edges + 12 * i for i, piece in enumerate(pieces)])
        instance = Instance.from_edges(np.concatenate([piece.weight for piece in pieces]), edges)
        expected = sum(map(optimum, pieces))
        assert finish(instance, *cover_search(instance), expected - 1)[0] == expected


@pytest.mark.parametrize("name", ["cover", "theta", "linear"])
def test_branching_on_orbits_keeps_the_optimum_and_its_bound(name):
    for seed in range(60):
        instance, rng = symmetric_instance(seed), np.random.default_rng(seed)
        expected = branching_optimum(instance)
        for start in (0, expected - 1):
            found = finish(instance, *with_orbits(SEARCHES[name])(instance), start, rng)
            assert found == (expected, expected)


def test_the_children_of_an_orbital_split_hold_a_best_set():
    split = 0
    for seed in range(200):
        instance = symmetric_instance(seed, most=24)
        children, _ = orbital.split_by_orbits(instance, cover_search(instance)[1])
        best = [
            instance.weight_of(child.vertices(TAKEN, instance.n))
            + branching_optimum(instance.induced(child.vertices(FREE, instance.n)))
            for child in children
        ]
        assert not children or max(best) == branching_optimum(instance)
        split += bool(children)
    assert split > 150


def test_the_partition_finds_planted_cliques_in_any_order():
    for seed in range(5):
        graph = nx.disjoint_union_all([nx.complete_graph(12)] * 15)
        graph.add_edges_from(nx.gnp_random_graph(180, 0.12, seed).edges)
        search, root = SEARCHES["cover by cliques"](from_networkx(graph, seed=seed))
        search.load(root)
        assert search.open_bound() == 15


def test_near_ties_between_huge_weights_are_told_apart():
    for seed in range(30):
        instance = random_instance(seed, most=16, fewest=8)
        instance = instance.reweighted(instance.weight + 10**17)
        for name in ("theta", "cover", "linear"):
            assert finish(instance, *SEARCHES[name](instance))[0] == optimum(instance)


def test_vectors_of_several_blocks_give_the_same_optimum():
    instance = gnp_instance(96, 0.9, seed=2)
    expected, _ = finish(instance, *cover_search(instance))
    assert len(instance.edges) > 4000
    assert finish(instance, *theta_search(instance), expected - 1)[0] == expected


def test_the_cover_search_leaves_the_optimum_in_a_leaf_of_the_size_asked_for():
    for seed in range(100):
        instance = random_instance(seed, most=14, fewest=1)
        search, root = cover_search(instance, leaf_size=5)
        search.load(root)
        reached = 0
        while (event := search.advance(optimum(instance) - 1, 10**8)) != EXHAUSTED:
            state = search.last_node().state
            free = np.flatnonzero(state == FREE)
            assert len(free) <= 5
            assert (event == LEAF) == bool(len(free))
            taken = instance.weight_of(np.flatnonzero(state == TAKEN))
            reached = max(reached, taken + optimum(instance.induced(free)))
        assert reached == optimum(instance)


def test_theta_refutes_a_node_only_if_it_holds_no_better_set():
    refuted = 0
    for seed in range(50):
        instance, rng = gnp_instance(40, 0.2, seed, heaviest=50), np.random.default_rng(seed)
        search, root = theta_search(instance)
        for _ in range(4):
            node = root._replace(state=(rng.random(instance.n) < 0.8).astype(np.int8) * FREE)
            best = branching_optimum(instance.induced(node.vertices(FREE, instance.n)))
            search.load(node)
            search.advance(best - 1, 1, certify=True)
            assert search.open_bound() >= best
            search.tally()
            search.load(node)
            event = search.advance(best * 21 // 20 + 1, 1)
            refuted += event == EXHAUSTED and search.tally().sdp_solves == 1
    assert refuted > 50


def test_the_estimate_of_the_cover_search_has_the_right_size():
    instance = gnp_instance(110, 0.2, seed=1, heaviest=1)
    search, root = cover_search(instance)
    best, _ = finish(instance, search, root)
    estimate = search.estimate(root, best, 10**7)
    search.tally()
    finish(instance, search, root, best)
    assert 0.2 < estimate / search.tally().work < 5
