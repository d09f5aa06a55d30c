"""The search under rows against brute force. No heuristic takes part."""

from collections import Counter

import numpy as np
import pytest
from reference import gnp_instance, weight_of
from row_systems import KINDS, random_rows, random_system, solutions

from mzn_sdp.proof.node import EXHAUSTED, FREE, IMPROVED, LEAF, TAKEN
from mzn_sdp.proof.priced.search import PricedSearch, Rules
from mzn_sdp.rows.inequalities import Row
from mzn_sdp.rows.system import Rows, System
from mzn_sdp.run.clock import Clock
from mzn_sdp.sdp.priced import PricedTheta
from mzn_sdp.sdp.priced_root import find_prices

NOTHING = -(2**61)
each_bound = pytest.mark.parametrize("theta", [False, True], ids=["cover", "theta"])


def started(system, rules, rng):
    """From the root's solution, or from arbitrary prices."""
    search, root = PricedSearch(system, rng.permutation(system.instance.n), rules), None
    if rng.random() < 0.5:
        root = find_prices(system, Clock())
    prices = rng.exponential(5, system.rows.priced)
    start = root.iterate if root else PricedTheta.create(system.instance).first_iterate(prices)
    return search, search.root(2**61, start)


def finish(system, theta, best, rng, pausing=False, feasible=None):
    """The best weight, and the lowest bound that the open nodes ever gave."""
    search, root = started(system, Rules(theta), rng)
    pool, bounds = [root], []
    while pool:
        search.load(pool.pop())
        while (event := search.advance(best, 1 if pausing else 10**9, pausing)) != EXHAUSTED:
            assert event != LEAF
            if event == IMPROVED:
                chosen = frozenset(np.flatnonzero(search.last_node().state == TAKEN).tolist())
                assert feasible is None or chosen in feasible
                assert weight_of(system.instance, chosen) > best
                best = weight_of(system.instance, chosen)
            if pausing and search.open_nodes() and rng.random() < 0.4:
                pool.append(search.give())
            held = [search.open_bound()] if search.open_nodes() else []
            bounds.append(max([best, *held, *(node.bound for node in pool)]))
    return best, min([best, *bounds])


@pytest.mark.parametrize("kind", KINDS)
def test_both_bounds_find_the_optimum_and_the_open_nodes_always_bound_it(kind):
    seen = Counter()
    for seed in range(120):
        system, rng = random_system(seed, kind), np.random.default_rng(seed)
        feasible = solutions(system)
        expected = max((weight_of(system.instance, s) for s in feasible), default=NOTHING)
        seen[bool(feasible)] += 1
        for theta in (False, True):
            for start in {NOTHING, max(expected - 1, NOTHING)}:
                found = finish(system, theta, start, rng, seed % 2 == 0, feasible)
                assert found == (expected, expected), (seed, theta, start)
    assert seen[True] > 60
    assert seen[False] or kind == "budgets"


@pytest.mark.parametrize("kind", KINDS[:4])
def test_on_larger_graphs_both_agree_with_a_mip_solver_when_one_unit_is_left(kind):
    from scipy.optimize import Bounds, LinearConstraint, milp

    for seed in range(8):
        rng, n = np.random.default_rng(seed), 40 + 2 * seed
        instance = gnp_instance(n, 0.08 + 0.04 * (seed % 3), seed)
        rows = [
            row for _ in range(1 + 4 * (kind == "clauses")) for row in random_rows(rng, kind, n)[0]
        ]
        if kind == "budgets":
            rows = [Row(row.terms, sum(row.terms.values()) // 6) for row in rows]
        everything = rows + [Row({u: 1, v: 1}, 1) for u, v in instance.edges.tolist()]
        matrix = [[row.terms.get(v, 0) for v in range(n)] for row in everything]
        limits = LinearConstraint(matrix, ub=[row.limit for row in everything])
        exact = {"mip_rel_gap": 0}
        theirs = milp(
            -instance.weight, integrality=1, bounds=Bounds(0, 1), constraints=limits, options=exact
        )
        expected = round(-theirs.fun) if theirs.success else NOTHING
        system = System(instance, Rows.build(rows, [0] * n, [1] * n, n))
        for theta in (False, True):
            assert finish(system, theta, max(expected - 1, NOTHING), rng)[0] == expected


@each_bound
def test_near_ties_between_huge_weights_and_sizes_are_told_apart(theta):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        instance = gnp_instance(12, 0.2, seed)
        sizes = dict(enumerate((10**14 + rng.integers(0, 9, 12)).tolist()))
        rows = Rows.build([Row(sizes, 4 * 10**14 + 14)], [0] * 12, [1] * 12, 12)
        system = System(instance.reweighted(instance.weight + 10**17), rows)
        expected = max(weight_of(system.instance, s) for s in solutions(system))
        assert finish(system, theta, NOTHING, rng)[0] == expected


@each_bound
@pytest.mark.parametrize("leaf_size", [0, 4])
def test_where_minizinc_decides_each_heavier_set_lies_in_exactly_one_leaf(theta, leaf_size):
    for seed in range(100):
        system = random_system(seed, KINDS[seed % len(KINDS)], most=11)
        weights = {s: weight_of(system.instance, s) for s in solutions(system)}
        floor, rules = (
            max(weights.values(), default=0) * 2 // 3 - 9,
            Rules(theta, False, leaf_size),
        )
        search, root = started(system, rules, np.random.default_rng(seed))
        search.load(root)
        leaves = []
        while (event := search.advance(floor, 10**8, certify=bool(seed % 2))) != EXHAUSTED:
            assert event != IMPROVED
            leaves += [search.last_node()] if event == LEAF else []
        sides = [[set(np.flatnonzero(n.state == s)) for s in (TAKEN, FREE)] for n in leaves]
        for chosen in (s for s in weights if weights[s] > floor):
            (i,) = (i for i, (taken, free) in enumerate(sides) if taken <= chosen <= taken | free)
            assert leaves[i].bound >= weights[chosen]


@each_bound
def test_the_bound_with_a_budget_refutes_what_the_graph_alone_cannot(theta):
    instance = gnp_instance(100, 0.1, seed=1)
    system = System(
        instance, Rows.build([Row(dict.fromkeys(range(100), 1), 6)], [0] * 100, [1] * 100, 100)
    )
    search = PricedSearch(system, np.arange(100), Rules(theta))
    search.load(search.root(10**9, find_prices(system, Clock()).iterate))
    assert search.advance(int(np.sort(instance.weight)[-6:].sum()), 10**9) == EXHAUSTED
    assert search.tally().nodes == 1
