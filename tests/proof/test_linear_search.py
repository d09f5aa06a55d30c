"""The search on the linear relaxation against brute force. No heuristic takes part."""

import pickle
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from reference import from_networkx, gnp_instance
from row_systems import KINDS, meet, points, random_rows, weighted_system
from scipy.optimize import Bounds, LinearConstraint, milp

from mzn_sdp.proof.linear.root import LinearRoot
from mzn_sdp.proof.linear.search import LinearSearch
from mzn_sdp.proof.node import EXHAUSTED, IMPROVED, TAKEN
from mzn_sdp.rows.inequalities import Row
from mzn_sdp.rows.system import Rows, System

NOTHING, ANY_STATE = -(2**61), np.zeros(0, np.int8)


def solved(system):
    root = LinearRoot.of(system)
    while root and not root.solved:
        root.step()
    return root


def finish(system, best, rng, pausing=False, diving=False):
    """The best value, and the lowest bound that the root or the open nodes ever gave."""
    root = solved(system)
    core = root and root.core(best, ANY_STATE)[0]
    if not core:
        return best, best
    searches = [LinearSearch(core, diving), LinearSearch(pickle.loads(pickle.dumps(core)))]
    pool, bounds = [core.root(2**61)], [max(best, root.bound)]
    while pool:
        search = searches[rng.integers(2)]
        search.load(pool.pop())
        while (event := search.advance(best, 1 if pausing else 10**9)) != EXHAUSTED:
            if event == IMPROVED:
                values = (found := search.last_node()).variables
                chosen = found.vertices(TAKEN, system.instance.n)
                assert chosen.tolist() == np.flatnonzero(values[: system.instance.n]).tolist()
                assert system.instance.is_stable(chosen)
                assert meet(system.rows.inequalities, values[None]).all()
                assert best < found.value == values @ system.objective
                best = found.value
            if pausing and search.open_nodes() and rng.random() < 0.4:
                pool.append(search.give())
            held = [search.open_bound()] if search.open_nodes() else []
            bounds.append(max([best, *held, *(node.bound for node in pool)]))
    return best, min([best, *bounds])


@pytest.mark.parametrize("kind", KINDS)
def test_it_finds_the_optimum_and_the_open_nodes_always_bound_it(kind):
    seen = Counter()
    for seed in range(120):
        system, rng = weighted_system(seed, kind), np.random.default_rng(seed)
        expected = int((points(system) @ system.objective).max(initial=NOTHING))
        seen[expected > NOTHING] += 1
        for start in {NOTHING, max(expected - 1, NOTHING)}:
            found = finish(system, start, rng, pausing=seed % 2 == 0, diving=seed % 5 == 0)
            assert found == (expected, expected), (seed, start)
    assert seen[True] > 50
    assert seen[False] or kind == "budgets"


@pytest.mark.parametrize("kind", KINDS)
def test_the_core_holds_each_better_solution_that_has_the_given_state(kind):
    shrunk = 0
    for seed in range(100):
        system, rng = weighted_system(seed, kind, most=10), np.random.default_rng(seed)
        if not len(every := points(system)):
            continue
        values, state = every @ system.objective, rng.choice([0, 1, 1, 1, 2], 3).astype(np.int8)
        best = int(values.max()) - 1 - seed % 4
        wanted = every[(values > best) & (np.abs(2 * every[:, :3] - state) < 2).all(axis=1)]
        core, _ = solved(system).core(best, state)
        if core is None:
            assert not len(wanted)
            continue
        inside = points(core.system)
        whole = np.tile(core.low, (len(inside), 1))
        whole[:, core.free] = inside[:, :-1]
        assert set(map(tuple, wanted)) <= set(map(tuple, whole)) <= set(map(tuple, every))
        assert (inside @ core.system.objective == whole @ system.objective).all()
        assert meet(core.relaxation, inside).all()
        shrunk += len(whole) < len(every) / 4
    assert shrunk > 3


@pytest.mark.parametrize("kind", KINDS[:4])
def test_on_larger_graphs_it_agrees_with_a_mip_solver_when_one_unit_is_left(kind):
    for seed in range(8):
        rng, n = np.random.default_rng(seed), 40 + 4 * seed
        instance = gnp_instance(n, 0.08 + 0.04 * (seed % 3), seed, [1, 50][seed % 2])
        repeats = 1 + 4 * (kind == "clauses")
        rows = [row for _ in range(repeats) for row in random_rows(rng, kind, n)[0]]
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
        assert finish(system, max(expected - 1, NOTHING), rng)[0] == expected


@pytest.mark.parametrize("heavier", [0, 10**9, 10**17])
def test_near_ties_between_huge_weights_and_sizes_are_told_apart(heavier):
    for seed in range(25):
        rng, instance = np.random.default_rng(seed), gnp_instance(12, 0.2, seed)
        sizes = dict(enumerate((10**14 + rng.integers(0, 9, 12)).tolist()))
        rows = Rows.build([Row(sizes, 4 * 10**14 + 14)], [0] * 12, [1] * 12, 12)
        system = System(instance.reweighted(instance.weight + heavier), rows)
        assert finish(system, NOTHING, rng)[0] == (points(system) @ system.objective).max()


def test_a_simplex_method_that_gets_nowhere_costs_only_time(monkeypatch):
    """Its costs are all wrong, so no price and no value that it gives is of use."""
    create = LinearSearch.__init__

    def misled(self, core, diving=False):
        create(self, core, diving)
        self._tools.simplex.cost[:] = -self._tools.simplex.cost[::-1]

    monkeypatch.setattr(LinearSearch, "__init__", misled)
    for seed in range(60):
        system = weighted_system(seed, KINDS[seed % len(KINDS)], most=9)
        expected = int((points(system) @ system.objective).max(initial=NOTHING))
        assert finish(system, NOTHING, np.random.default_rng(seed)) == (expected, expected)


def test_the_root_is_as_strong_as_the_relaxation_over_all_cliques():
    graph, rng = nx.random_geometric_graph(150, 0.15, seed=1), np.random.default_rng(1)
    instance, sizes = from_networkx(graph, rng.integers(1, 99, 150)), rng.integers(1, 30, 150)
    rows = Rows.build([Row(dict(enumerate(sizes.tolist())), 300)], [0] * 150, [1] * 150, 150)
    cliques = [np.isin(np.arange(150), clique) for clique in nx.find_cliques(graph)]
    limits = [LinearConstraint(np.array(cliques, float), ub=1), LinearConstraint(sizes, ub=300)]
    theirs = -milp(-instance.weight, bounds=Bounds(0, 1), constraints=limits).fun
    assert solved(System(instance, rows)).bound == pytest.approx(theirs, abs=0.01)
