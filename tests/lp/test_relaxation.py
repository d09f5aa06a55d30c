"""The relaxation over cliques: its rows, and its bound for any prices at all."""

import itertools

import networkx as nx
import numpy as np
import pytest
from reference import as_networkx, random_instance, stable_sets, weight_of

from mzn_sdp.lp.certificate import certify
from mzn_sdp.lp.cliques import Cliques, violated_cliques
from mzn_sdp.lp.program import Program


def all_cliques(instance):
    found = list(nx.find_cliques(as_networkx(instance)))
    return Cliques(np.cumsum([0, *map(len, found)]), np.concatenate(found).astype(np.int32))


def test_each_row_is_a_violated_maximal_clique_and_comes_once():
    rows = 0
    for seed in range(200):
        instance, rng = random_instance(seed, most=25, fewest=1), np.random.default_rng(seed)
        x = rng.random(instance.n) * (rng.random(instance.n) < 0.8)
        cliques, _ = violated_cliques(instance, x, rng)
        found = [
            frozenset(cliques.members[a:b].tolist()) for a, b in itertools.pairwise(cliques.start)
        ]
        assert len(set(found)) == len(found)
        assert set(found) <= set(map(frozenset, nx.find_cliques(as_networkx(instance))))
        assert all(x[list(clique)].sum() > 1 for clique in found)
        rows += len(found)
    assert rows > 500


@pytest.mark.parametrize("offset", [0, 10**17])
def test_any_prices_bound_every_set_and_decide_no_vertex_wrongly(offset):
    decided = 0
    for seed in range(200):
        instance, rng = random_instance(seed, most=11, fewest=1), np.random.default_rng(seed)
        instance = instance.reweighted(instance.weight + offset)
        cliques, weights = (
            all_cliques(instance),
            {s: weight_of(instance, s) for s in stable_sets(instance)},
        )
        prices = Program(instance.weight, cliques).solve(np.ones(instance.n, bool), 10**9).prices
        if seed % 2:
            prices = prices * rng.choice([1, 1, 0.99, 3, -1, 1e30, np.nan], len(prices))
        certificate, needed = (
            certify(instance.weight, cliques, prices),
            max(weights.values()) - seed % 3,
        )
        assert certificate.bound >= max(weights.values())
        held, missed = (set(np.flatnonzero(mask)) for mask in certificate.decided(needed))
        assert all(held <= s and not missed & s for s in weights if weights[s] >= needed)
        decided += bool(held or missed)
    assert decided > 50


def test_the_bound_of_a_perfect_graph_is_its_optimum_to_the_last_unit():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        worth = rng.integers(10**9, 10**9 + 10, (6, 6))
        rows = np.arange(36, dtype=np.int32).reshape(6, 6)
        cliques = Cliques(6 * np.arange(13), np.concatenate([rows.ravel(), rows.T.ravel()]))
        prices = Program(worth.ravel(), cliques).solve(np.ones(36, bool), 10**9).prices
        best = max(worth[range(6), order].sum() for order in itertools.permutations(range(6)))
        assert certify(worth.ravel(), cliques, prices).bound == best
