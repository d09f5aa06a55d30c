"""Whole runs under rows, on real MiniZinc."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import scheduling
from backends import ONE_RUNTIME, write
from reference import as_networkx, gnp_instance, weight_of
from row_systems import KINDS, points, random_system, solutions

import mzn_sdp
from mzn_sdp.cp.dispatcher import Dispatcher
from mzn_sdp.graph.graph import Graph
from mzn_sdp.graph.instance import Instance
from mzn_sdp.methods.techniques import count_row, solver_neighbourhoods
from mzn_sdp.options import Options
from mzn_sdp.pipeline import solve_graph
from mzn_sdp.result import Stop
from mzn_sdp.rows.plain import PlainPart
from mzn_sdp.rows.system import Rows, System
from mzn_sdp.run.clock import Clock

#: No rows say this: the set's size is 3 give or take at least 2.
UNREAD = "constraint (sum(x) - 3) div 2 != 0;"


def model(folder, *lines):
    return write(folder, {"m.mzn": "\n".join(['include "stable_set.mzn";', *lines])})


def written(system):
    rows, n = system.rows, system.instance.n
    names = [*(f"x[{v + 1}]" for v in range(n)), *(f"h{i}" for i in range(len(rows.low) - n))]
    lines = [f"var {rows.low[v]}..{rows.high[v]}: {names[v]};" for v in range(n, len(names))]
    for terms, limit in rows.unpacked():
        total = " + ".join(f"({a}) * {names[v]}" for v, a in terms.items())
        lines.append(f"constraint {total} <= {limit};")
    return lines


def budget(sizes, capacity):
    return f"constraint sum(v in 1..n)({list(map(int, sizes))}[v] * x[v]) <= {capacity};"


def check(result, instance, feasible):
    expected = max((weight_of(instance, s) for s in feasible), default=None)
    assert result.status == ("optimal" if feasible else "infeasible")
    assert result.weight == result.upper_bound == expected
    assert not feasible or frozenset(result.vertices) in feasible


@pytest.fixture
def proof_alone(monkeypatch):
    """No rounding, local search, plain problem, wave, neighbourhood or model alone."""
    scheduling.proof_alone(monkeypatch)


@pytest.mark.usefixtures("proof_alone")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("partly", [False, True], ids=["linear", "partly linear"])
def test_the_proof_alone_agrees_with_brute_force(tmp_path, kind, partly):
    for seed in range(3 * partly, 2 + 3 * partly):
        system = random_system(seed, kind)
        feasible = {s for s in solutions(system) if not partly or abs(len(s) - 3) >= 2}
        path = model(tmp_path, *written(system), UNREAD * partly)
        options = {"threads": 1 + seed % 2, "leaf_size": 3 if partly else None, **ONE_RUNTIME}
        result = mzn_sdp.solve(as_networkx(system.instance), model=path, **options)
        check(result, system.instance, feasible)
        assert partly or result.stats.minizinc_runs == 0


@pytest.mark.usefixtures("proof_alone")
def test_a_launch_is_spent_only_on_leaves_that_the_rows_do_not_refute(tmp_path, monkeypatch):
    instance, jobs, ask = gnp_instance(16, 0.2, seed=1), [], Dispatcher.ask
    monkeypatch.setattr(
        Dispatcher, "ask", lambda s, c, job, **k: jobs.append(job) or ask(s, c, job, **k)
    )
    path = model(tmp_path, "constraint sum(x) <= 4;", UNREAD)
    result = mzn_sdp.solve(as_networkx(instance), model=path, leaf_size=6, threads=1, **ONE_RUNTIME)
    assert (result.status, result.weight) == ("optimal", instance.weight.max())
    assert result.stats.proof_nodes > 50
    for job in jobs:
        for taken, free, _ in job.subproblems:
            room = np.sort(instance.weight[free])[::-1][: 4 - len(taken)]
            assert len(taken) <= 4
            assert instance.weight_of(taken) + room.sum() >= job.floor


def test_neighbourhoods_on_the_solver_find_sets_that_only_it_can_judge(tmp_path, monkeypatch):
    """The rule allows no two chosen vertices to sum to 31, in a form that is not read."""

    def five_calls(self):
        weights.append(self._component.weight)
        if len(weights) > 5:
            self._solver.monitor.clock.stop(Stop.INTERRUPT)
        else:
            call(self)

    weights, instance, call = [], gnp_instance(30, 0.1, seed=2), solver_neighbourhoods._Search.call
    scheduling.without(monkeypatch, "bands", "later_waves", "restarted_model")
    monkeypatch.setattr(solver_neighbourhoods._Search, "call", five_calls)
    monkeypatch.setattr(solver_neighbourhoods, "_SECONDS", 60)
    monkeypatch.setattr("mzn_sdp.cp.backend._OVERTIME", 60)
    rule = "constraint forall(v in 1..15)((1 - 3 * x[v] - 3 * x[31 - v]) div 4 = 0);"
    result = mzn_sdp.solve(
        as_networkx(instance), model=model(tmp_path, rule), threads=1, **ONE_RUNTIME
    )
    assert result.stats.left_to_minizinc
    assert weights[0] < 0 < weights[1] < result.weight
    assert not {29 - v for v in result.vertices} & set(result.vertices)


def test_a_small_count_is_proven_in_place_and_minizinc_gives_the_outputs(tmp_path, monkeypatch):
    scheduling.without(monkeypatch, "linear_rows")
    instance = gnp_instance(100, 0.1, seed=1)
    result = mzn_sdp.solve(as_networkx(instance), model=model(tmp_path, "var 0..6: size = sum(x);"))
    assert (result.status, result.outputs, result.stats.minizinc_runs) == (
        "optimal",
        {"size": 6},
        0,
    )
    assert result.weight <= result.sdp_bound < 1.01 * result.weight
    assert "Understood the whole model: 1 row in the bound" in " ".join(result.summary().split())


def test_at_a_time_limit_minizinc_still_accepts_the_set_and_gives_its_outputs(tmp_path):
    graph = as_networkx(gnp_instance(600, 0.05, seed=1, heaviest=1))
    path = model(tmp_path, "var 0..n: size = sum(x);", "constraint x[1] /\\ x[2] -> x[3];")
    clock = Clock()

    def stop_at_a_set(point):
        if point.phase == "proof" and point.weight:
            clock.limit = 0

    solved = solve_graph(
        Graph.from_networkx(graph), Options(model=path), clock=clock, on_progress=stop_at_a_set
    )
    result = solved.result
    assert (result.status, result.stopped_by) == ("feasible", "time_limit")
    assert result.outputs == {"size": result.weight}


def test_a_set_that_a_misreading_lets_through_is_neither_reported_nor_proven(tmp_path, monkeypatch):
    monkeypatch.setattr("mzn_sdp.cp.linearize.reader._constrain", lambda *_: None)
    result = mzn_sdp.solve(nx.empty_graph(5), model=model(tmp_path, "constraint sum(x) <= 2;"))
    assert (result.status, result.stopped_by) == ("unknown", "solver_failure")
    assert result.upper_bound >= 2


def test_the_papers_partition_and_cap_come_from_the_sdp_with_the_rows(tmp_path):
    graph, path = (
        as_networkx(gnp_instance(60, 0.1, seed=1)),
        model(tmp_path, "constraint sum(x) <= 5;"),
    )
    result = mzn_sdp.solve(graph, model=path, method="paper", max_discrepancy=0)
    assert len(result.vertices) == 5
    assert result.stats.rounded == result.weight > 0.97 * result.upper_bound


def test_where_profit_follows_size_a_row_on_the_count_closes_the_gap(tmp_path, monkeypatch):
    """Any 9 vertices fit, and no 10 do: theta with the budget alone counts 9.9 of them."""
    monkeypatch.setattr(count_row, "_AFTER", 2 * 10**7)
    sizes = np.random.default_rng(0).integers(0, 4, 150) + np.where(np.arange(150) % 2, 100, 130)
    instance = gnp_instance(150, 0.1, seed=1).reweighted(sizes + 50)
    result = mzn_sdp.solve(
        as_networkx(instance), model=model(tmp_path, budget(sizes, 995)), threads=1
    )
    assert (result.status, result.weight) == ("optimal", 995 + 9 * 50)
    assert result.stats.proof_nodes < 20_000


@pytest.mark.parametrize("rule", ["constraint not x[1] /\\ x[2];", "constraint sum(x) <= 2999;"])
def test_rows_that_do_not_bind_leave_a_big_graph_to_the_reductions(tmp_path, rule):
    weights = np.random.default_rng(0).integers(1, 9, 6000)
    instance = Instance.from_edges(weights, [(v, (v + 1) % 6000) for v in range(6000)])
    graph = as_networkx(instance)
    result = mzn_sdp.solve(graph, model=model(tmp_path, rule), threads=1)
    if "not" in rule:
        graph.remove_nodes_from([0, 2])
    assert (result.status, result.weight) == ("optimal", mzn_sdp.solve(graph).weight)


@pytest.mark.parametrize(
    ("rule", "factor"),
    [
        ("constraint sum(x) <= n div 2;", 1),
        ("solve maximize 2 * objective;", 2),
        ("solve minimize 0 - 3 * objective;", -3),
    ],
)
def test_a_model_with_only_idle_rows_or_other_weights_is_the_plain_problem(rule, factor):
    graph = as_networkx(gnp_instance(130, 0.1, seed=1, heaviest=1))
    plain = mzn_sdp.solve(graph, threads=1)
    text = f'include "stable_set.mzn"; var int: size = sum(x); {rule}'
    result = mzn_sdp.solve(graph, model_text=text, threads=1, **ONE_RUNTIME)
    assert (result.status, result.objective) == ("optimal", factor * plain.weight)
    assert (result.vertices, result.outputs) == (plain.vertices, {"size": plain.weight})
    assert result.stats.proof_nodes == plain.stats.proof_nodes > 0


def test_edges_and_fixed_vertices_from_a_model_leave_the_plain_problem():
    instance = gnp_instance(90, 0.1, seed=1)
    graph, u = as_networkx(instance), int(instance.neighbours(0)[0])
    graph.nodes[0]["weight"] = -7
    rules = "x[1] /\\ not x[2] /\\ forall(v in 10..40)(not (x[v] /\\ x[v + 45]))"
    text = f'include "stable_set.mzn"; constraint {rules} /\\ sum(x[50..54]) <= 1;'
    result = mzn_sdp.solve(graph, model_text=text, **ONE_RUNTIME)
    graph.add_edges_from([*((v, v + 45) for v in range(9, 40)), *combinations(range(49, 54), 2)])
    assert result.weight == mzn_sdp.solve(graph, include=[0], exclude=[1]).weight
    assert (result.status, 0 in result.vertices, u in result.vertices) == ("optimal", True, False)
    assert "row search" not in [each.technique for each in result.techniques]


def test_a_relaxation_without_a_solution_ends_its_rounds_and_is_refuted():
    text = """include "stable_set.mzn"; constraint (x[1] \\/ x[5]) /\\ sum(x) >= 9;
        var int: p = max(0, sum(x[1..10]) - 2); var int: q = max(0, sum(x[11..20]) - 2);
        constraint p + q <= 4; solve maximize objective - 2 * p - 3 * q;"""
    assert mzn_sdp.solve(nx.cycle_graph(20), model_text=text, **ONE_RUNTIME).status == "infeasible"


def test_variables_that_are_in_no_row_do_not_make_a_core_too_large(monkeypatch):
    scheduling.proof_alone(monkeypatch, linear=True)
    monkeypatch.setattr("mzn_sdp.lp.basis.MOST_TIGHT", 30)
    system = random_system(1, "budgets")
    n, expected = system.instance.n + 50, (points(system) @ system.objective).max()
    graph = Instance.from_edges([*system.instance.weight, *[0] * 50], system.instance.edges)
    padded = System(graph, Rows.of(system.rows.inequalities, [0] * n, [1] * n, n), exact=True)
    monkeypatch.setattr(PlainPart, "rows_are_idle", lambda *_: False)
    bounds, _ = scheduling.scheduled(graph, padded, threads=1).tracked[0]
    assert (bounds.closed, bounds.weight) == (True, expected)
