"""The search by prices against brute force. No other technique and no heuristic takes part."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from reference import from_networkx, gnp_instance, stable_sets, weight_of
from row_systems import KINDS, random_system, solutions
from scheduling import HEURISTICS, TECHNIQUES, all_stages_at_once, scheduled, without
from scipy.optimize import Bounds as Box
from scipy.optimize import LinearConstraint, milp

from mzn_sdp.lagrangian import core, search
from mzn_sdp.lagrangian.prices import Knapsack, Priced
from mzn_sdp.rows.inequalities import Row
from mzn_sdp.rows.plain import PlainPart
from mzn_sdp.rows.system import Rows, System
from mzn_sdp.run.bounds import Bounds


@pytest.fixture(autouse=True)
def no_repairs(monkeypatch):
    monkeypatch.setattr(search, "round_within_rows", lambda _, order, __: order[:0])


def answered(system, rng, lazy, stopped):
    """The component after all questions. A `lazy` answer is any stable set at all, at first."""
    component = Bounds().add(system.instance)
    if (part := PlainPart.of(system, system.instance.n)) is None:
        return None
    lagrangian = search.LagrangianSearch(component, part, stopped)
    if rng.random() < 0.5:
        lagrangian.hint = rng.exponential(3, len(system.rows.limit)) * rng.integers(2)
    n, questions, answer = lagrangian.graph.n, lagrangian.questions(), None
    sets = np.array([np.isin(np.arange(n), list(s)) for s in stable_sets(lagrangian.graph)])
    while True:
        try:
            question = questions.send(answer)
        except StopIteration:
            return component
        values = sets @ question.weight
        component.tighten(question.bound(int(values.max())))
        allowed = (values == values.max()) | (lazy and rng.random() < 0.5)
        answer = sets[rng.choice(np.flatnonzero(allowed))], int(values.max())


def check(system, seed, stopped=bool):
    """Whether the search closed the gap. Either way, its set and its bound must be right."""
    feasible = solutions(system)
    component = answered(system, np.random.default_rng(seed), bool(seed % 2), stopped)
    if component is None:
        assert not feasible
        return True
    assert component.best is None or frozenset(component.best.vertices.tolist()) in feasible
    assert all(weight_of(system.instance, s) <= component.bound for s in feasible)
    return component.closed


@pytest.mark.parametrize("kind", KINDS)
def test_its_bound_holds_and_it_closes_the_gap_under_a_few_rows_on_the_vertices(kind):
    closed = Counter(check(random_system(seed, kind, most=11), seed) for seed in range(80))
    assert closed[True] > {"helpers": 20, "clauses": 70}.get(kind, 79)


@pytest.mark.parametrize("cap", ["_MOST_PARTIAL", "_MOST_COMBINED"])
def test_a_core_that_is_cut_short_proves_nothing(monkeypatch, cap):
    monkeypatch.setattr(core, cap, 1)
    systems = (random_system(seed, KINDS[seed % 3], most=11) for seed in range(120))
    assert Counter(check(system, seed) for seed, system in enumerate(systems))[False] > 2


def test_a_stop_at_any_moment_leaves_the_bound_right():
    for seed in range(40):
        system = random_system(seed, KINDS[seed % 3], most=10)
        for looks in range(3, 16):
            calls = itertools.count()
            check(system, 2 * seed, lambda: next(calls) >= looks)  # noqa: B023


def test_equal_weights_on_a_long_strip_are_given_up_after_bounded_work():
    graph = from_networkx(nx.grid_2d_graph(16, 150))
    knapsack = Knapsack(graph.weight, np.ones((1, graph.n), int), np.array([600]))
    nothing, priced = np.zeros(graph.n, bool), Priced.of(knapsack, np.ones(1))
    outcome = core.search_core(graph, knapsack, priced, nothing, ~nothing, 0, bool)
    assert (outcome.complete, outcome.work < 10**9) == (False, True)


def test_answers_that_the_scheduler_has_not_proven_do_not_count_as_proven(monkeypatch):
    without(monkeypatch, *HEURISTICS, "linear_rows")
    for name, value in (("LARGE", 0), ("_PATIENCE", 0), ("_SHARE_IF_OPEN", 1000.0)):
        monkeypatch.setattr(f"{TECHNIQUES}.priced_graph.{name}", value)
    for seed in range(5):
        instance = gnp_instance(70, 0.1, seed, heaviest=100)
        sizes = np.random.default_rng(seed).integers(1, 30, (1, 70))
        assert proven(instance, sizes, 250, threads=1) == by_mip(instance, sizes, 250)


def test_a_hint_that_nothing_can_widen_is_dropped():
    """With no weights, each share of the hint is 0."""
    for seed in range(30):
        system = random_system(seed, "equations", most=8)
        system, calls = system.reweighted(0 * system.instance.weight), itertools.count()
        check(system, 2 * seed, lambda: next(calls) > 2000)  # noqa: B023
        assert next(calls) < 2000


def test_any_prices_give_the_optimum(monkeypatch):
    for seed in range(100):
        prices = np.random.default_rng(seed).exponential(3, 9)
        monkeypatch.setattr(search, "best_prices", lambda k, _, y=prices: y[: len(k.limits)])
        assert check(random_system(seed, KINDS[seed % 3], most=10), seed)


@pytest.mark.parametrize("heavier", [0, 10**6, 10**13, 10**17])
def test_near_ties_between_huge_weights_and_sizes_leave_the_bound_right(heavier):
    for seed in range(15):
        instance, rng = gnp_instance(11, 0.2, seed), np.random.default_rng(seed)
        sizes = dict(enumerate((10**14 + rng.integers(0, 9, 11)).tolist()))
        rows = Rows.build([Row(sizes, 4 * 10**14 + 14)], [0] * 11, [1] * 11, 11)
        check(System(instance.reweighted(instance.weight + heavier), rows, exact=True), seed)


@pytest.mark.parametrize(("budgets", "threads"), [(1, 1), (1, 3), (2, 1)])
def test_budgets_on_a_large_grid_are_proven_without_the_search_under_rows(
    monkeypatch, budgets, threads
):
    without(monkeypatch, "priced_theta", "linear_rows")
    rng, n = np.random.default_rng(budgets), 33**2
    instance = from_networkx(nx.grid_2d_graph(33, 33), rng.integers(1, 100, n))
    sizes = rng.integers(1, 30, (budgets, n))
    assert proven(instance, sizes, 4000, threads) == by_mip(instance, sizes, 4000)


def test_the_notices_of_a_relaxation_stay_out_of_the_result(monkeypatch):
    refused = []
    without(monkeypatch, "priced_theta", "linear_search", "linear_rows")
    all_stages_at_once(monkeypatch)
    monkeypatch.setattr(f"{TECHNIQUES}.cover_search._FIRST_TRY", -1)
    monkeypatch.setattr("mzn_sdp.sdp.root.why_too_big", lambda *_: refused.append(1) or "too big")
    instance = gnp_instance(100, 0.1, 1, heaviest=100)
    rows = Rows.build([Row(dict.fromkeys(range(100), 1), 40)], [0] * 100, [1] * 100, 100)
    monkeypatch.setattr(PlainPart, "rows_are_idle", lambda *_: False)
    monitor = scheduled(instance, System(instance, rows, exact=True), threads=1)
    assert (monitor.closed, bool(refused), monitor.notices) == (True, True, [])


def proven(instance, sizes, limit, threads):
    n, rows = instance.n, [Row(dict(enumerate(line.tolist())), limit) for line in sizes]
    system = System(instance, Rows.build(rows, [0] * n, [1] * n, n), exact=True)
    bounds, _ = scheduled(instance, system, threads=threads).tracked[0]
    assert bounds.closed
    return bounds.weight


def by_mip(instance, sizes, limit):
    pairs = np.zeros((len(instance.edges), instance.n))
    pairs[np.arange(len(pairs))[:, None], instance.edges] = 1
    limits = [LinearConstraint(pairs, ub=1), LinearConstraint(sizes, ub=limit)]
    exact = {"mip_rel_gap": 0}
    found = milp(
        -instance.weight, integrality=1, bounds=Box(0, 1), constraints=limits, options=exact
    )
    return round(-found.fun)
