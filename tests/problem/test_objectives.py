"""A modeller's own solve item, against brute force."""

import json
import shlex
import subprocess
from fractions import Fraction
from functools import partial

import networkx as nx
import pytest
from backends import ONE_RUNTIME, on_both_runtimes, write
from commandline import command
from long_proofs import as_graph, slices
from random_objectives import random_objective
from reference import ROOT, as_networkx, gnp_instance, needs_native, stable_sets, weight_of
from scheduling import proof_alone

import mzn_sdp
from mzn_sdp.cp import backend as backend_module
from mzn_sdp.cp.backend import Backend
from mzn_sdp.options import Options
from mzn_sdp.pipeline import solve_graph
from mzn_sdp.run.clock import Clock

INCLUDE = 'include "stable_set.mzn";\n'
COST = "sum(v in 1..n)(v * x[v])"
OVER = f"var int: over = max(0, {COST} - 9);"


def cost(chosen):
    return sum(chosen) + len(chosen)


#: For each model, its objective for a set and that set's weight. None rules the set out.
CASES = {
    "linear": (f"solve maximize 2 * objective - {COST} + 7;", lambda s, w: 2 * w - cost(s) + 7),
    "penalty": (
        f"{OVER} solve maximize objective - 3 * over;",
        lambda s, w: w - 3 * max(0, cost(s) - 9),
    ),
    "free penalty": (
        f"var int: p; constraint p >= 0 /\\ p >= {COST} - 6; solve maximize objective - 2 * p;",
        lambda s, w: w - 2 * max(0, cost(s) - 6),
    ),
    "either sign": (
        "var int: p = (sum(x) - 2) * (x[1] - 5 * x[2] + 2); solve maximize objective - 4 * p;",
        lambda s, w: w - 4 * (len(s) - 2) * ((0 in s) - 5 * (1 in s) + 2),
    ),
    "free bonus": (
        "var 0..40: b; constraint b <= 12 * sum(x) /\\ (x[3] -> b <= 5);"
        "solve maximize objective + b;",
        lambda s, w: w + min(12 * len(s), 5 if 2 in s else 40),
    ),
    "least cost": (
        f"constraint objective >= 12; solve minimize {COST};",
        lambda s, w: cost(s) if w >= 12 else None,
    ),
    "bottleneck": (
        "var 0..n: last; constraint sum(x) >= 3 /\\ forall(v in 1..n)(x[v] -> last >= v);"
        "solve minimize last;",
        lambda s, w: max(s) + 1 if len(s) >= 3 else None,
    ),
    "decimals": (
        f"solve maximize 0.1 * objective - 0.07 * {COST} + 0.2;",
        lambda s, w: Fraction(10 * w - 7 * cost(s) + 20, 100),
    ),
    "decimal penalty": (
        f"{OVER} solve minimize 0.3 * over - objective / 4;",
        lambda s, w: Fraction(3 * max(0, cost(s) - 9), 10) - Fraction(w, 4),
    ),
    "satisfy": (
        f"constraint {COST} = 11; solve satisfy;",
        lambda s, w: 0 if cost(s) == 11 else None,
    ),
    "impossible": (
        f"{OVER} constraint 2 * sum(x) > n + 6; solve minimize over;",
        lambda s, w: None,
    ),
}


def check(name, seed, **options):
    text, worth = CASES[name]
    instance = gnp_instance(9, 0.3, seed)
    values = {s: worth(s, weight_of(instance, s)) for s in stable_sets(instance)}
    sign = -1 if "minimize" in text else 1
    best = max((sign * value for value in values.values() if value is not None), default=None)
    graph = as_networkx(instance)
    result = mzn_sdp.solve(graph, model_text=INCLUDE + text, threads=1, **options)
    if best is None:
        assert (result.status, result.objective) == ("infeasible", None)
        return result
    assert result.status == "optimal", result.notices
    assert result.objective == result.upper_bound == float(sign * best)
    assert values[frozenset(result.vertices)] == sign * best
    assert result.weight == weight_of(instance, result.vertices)
    for bound in [result.sdp_bound, *(point.upper_bound for point in result.history)]:
        assert bound is None or sign * bound >= float(best)
    return result


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize(("seed", "method"), [(1, "hybrid"), (2, "cp"), (3, "paper")])
def test_each_objective_agrees_with_brute_force(name, seed, method):
    check(name, seed, method=method, max_discrepancy=2 + 9 * (method == "paper"), **ONE_RUNTIME)


def check_random(seed, solve):
    """`solve` takes a graph and options, and gives the results of one or more runs."""
    instance, (items, minimises, worth) = gnp_instance(11, 0.2, seed), random_objective(seed, 11)
    values = [value for s in stable_sets(instance) if (value := worth(s)) is not None]
    results = solve(as_graph(instance), model_text=INCLUDE + items, **ONE_RUNTIME)
    if not values:
        assert results[-1].status == "infeasible"
        return results
    sign, best = (-1, min(values)) if minimises else (1, max(values))
    assert (results[-1].status, results[-1].objective) == ("optimal", best)
    assert results[-1].stats.objective_in_bound
    for result in results:
        chosen = result.vertices and frozenset(v - 1 for v in result.vertices)
        assert chosen is None or worth(frozenset(chosen)) == result.objective
        bounds = (point.upper_bound for point in result.history)
        assert all(bound is None or sign * bound >= sign * best for bound in bounds)
    return results


@pytest.mark.parametrize("seed", range(18))
def test_random_objectives_agree_with_brute_force(monkeypatch, seed):
    if seed < 12:
        proof_alone(monkeypatch, linear=True)
    check_random(seed, lambda graph, **options: [solve_graph(graph, Options(**options)).result])


def test_a_proof_under_an_objective_goes_on_through_a_checkpoint(monkeypatch, tmp_path):
    proof_alone(monkeypatch, linear=True)
    resumed = 0
    for seed in (0, 2, 4, 13):
        path = str(tmp_path / f"{seed}.proof")
        solve = partial(slices, monkeypatch, steps=3, work=1, checkpoint=path)
        resumed += len(check_random(seed, solve)) - 1
    assert resumed > 2


def test_the_summary_and_a_notice_say_what_the_bound_saw_of_the_objective():
    seen = check("penalty", 1, **ONE_RUNTIME)
    assert "the whole model: 1 row in the bound; the objective in full" in " ".join(
        seen.summary().split()
    )
    assert (seen.notices, seen.stats.minizinc_runs) == ([], 0)
    text = f"{INCLUDE} solve maximize objective - abs((sum(x) - 3) div 2);"
    missed = mzn_sdp.solve(nx.petersen_graph(), model_text=text, **ONE_RUNTIME)
    assert (missed.objective, missed.stats.objective_in_bound) == (4, False)
    assert "of the objective, only its sum over the set" in " ".join(missed.summary().split())
    assert "restate what flattens to int_div" in " ".join(missed.notices)


def test_the_final_check_is_given_the_packing_that_the_search_has_found(monkeypatch):
    given, confirm = [], backend_module.confirm
    monkeypatch.setattr(backend_module, "confirm", lambda *a: given.append(a[3]) or confirm(*a))
    proof_alone(monkeypatch, linear=True)
    text = f"""{INCLUDE} array[Vertex] of var 0..3: bin;
        constraint forall(v in Vertex)(x[v] <-> bin[v] > 0);
        constraint forall(b in 1..3)(sum(v in Vertex)((v + 3) * (bin[v] = b)) <= 17);"""
    result = mzn_sdp.solve(nx.empty_graph(9), model_text=text, **ONE_RUNTIME)
    assert (result.status, result.weight, given) == ("optimal", 7, [result.outputs["bin"]])


@pytest.mark.parametrize("name", ["free penalty", "decimal penalty", "satisfy"])
def test_on_the_portable_runtime(name):
    check(name, 4, solver="chuffed", runtime="portable")


def test_a_linear_objective_and_a_search_annotation_need_no_solver_in_the_search():
    assert check("linear", 5).stats.minizinc_runs == 0
    text = "solve :: int_search(x, first_fail, indomain_min) maximize objective;"
    result = mzn_sdp.solve(nx.petersen_graph(), model_text=INCLUDE + text)
    assert (result.objective, result.sense, result.stats.minizinc_runs) == (4, None, 0)


@pytest.mark.parametrize(
    ("name", "bonus"),
    [("penalty", False), ("free penalty", False), ("either sign", True), ("free bonus", True)],
)
def test_the_sign_of_a_penalty_is_read_from_the_flattened_model(name, bonus):
    instance = gnp_instance(9, 0.3, 1)
    options = Options(model_text=INCLUDE + CASES[name][0], **ONE_RUNTIME)
    with Backend(options, Clock(), print) as backend:
        backend.check_model(instance)
    assert backend.goal.search.weight.tolist() == instance.weight.tolist()
    assert (backend.goal.offset > 0, backend.goal.has_bonus) == (bonus, bonus)


def test_a_minimised_sum_keeps_its_factors_beside_a_penalty():
    options = Options(model_text=INCLUDE + f"{OVER} solve minimize sum(x) + over;", **ONE_RUNTIME)
    with Backend(options, Clock(), print) as backend:
        backend.check_model(gnp_instance(9, 0.3, 1))
    assert (backend.goal.search.weight.tolist(), backend.goal.offset) == ([-1] * 9, 0)


def test_the_second_route_confirms_the_value_and_not_only_the_set():
    instance = gnp_instance(9, 0.3, 1)
    options = Options(model_text=INCLUDE + CASES["penalty"][0], **ONE_RUNTIME)
    with Backend(options, Clock(), print) as backend:
        backend.check_model(instance)
        # A set that no job returned is claimed at its full weight, which a penalty denies.
        assert backend.confirm(instance.indices[:0]).accepted
        heavy = next(s for s in stable_sets(instance) if cost(s) > 9)
        assert backend.confirm(list(heavy)).accepted is False
        # The rows may overstate a penalty, and then MiniZinc's own value counts.
        worth = CASES["penalty"][1](heavy, weight_of(instance, heavy))
        assert backend.confirm(list(heavy), worth - 5).value == worth


def test_fixed_vertices_and_a_start_apply_but_a_list_by_weight_is_refused():
    graph, text = nx.path_graph(5), INCLUDE + f"{OVER} solve minimize 9 * over - objective;"
    result = mzn_sdp.solve(graph, model_text=text, include=[1], start=[1], **ONE_RUNTIME)
    assert (result.status, result.objective) == ("optimal", -2)
    assert 1 in result.vertices
    for option in ({"solutions": 2}, {"cover": True}):
        with pytest.raises(mzn_sdp.InputError, match="goes by weight"):
            mzn_sdp.solve(graph, model_text=text, **option, **ONE_RUNTIME)


def test_decimal_weights_reach_an_objective_in_whole_units():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: 0.6, 1: 1.1, 2: 0.6}, "weight")
    result = mzn_sdp.solve(graph, model_text=INCLUDE + "solve maximize objective / 10 - sum(x);")
    assert (result.objective, result.weight) == (0.1, 1.1)
    assert any("`objective / 10`" in notice for notice in result.notices)
    stock = (ROOT / "models" / "stable_set.mzn").read_text()
    spelt = stock.replace("maximize objective", "maximize sum(v in 1..n)(weight[v] * x[v])")
    result = mzn_sdp.solve(graph, model_text=spelt)
    assert (result.objective, result.upper_bound, result.sense) == (1.2, 1.2, None)


@pytest.mark.parametrize(
    ("text", "weight", "message"),
    [
        ("var int: b; solve maximize objective + b;", 1, "model_text:2: nothing seems to limit"),
        ("var 0.0..1.0: f; solve maximize objective - f;", 1, "cannot be made exact"),
        ("solve maximize objective - sum(x);", 10**12 + 1, "coarser units"),
    ],
)
def test_an_objective_that_cannot_be_proven_is_refused(text, weight, message):
    graph = nx.path_graph(3)
    graph.nodes[0]["weight"] = weight
    with pytest.raises(mzn_sdp.InputError, match=message):
        mzn_sdp.solve(graph, model_text=INCLUDE + text, **ONE_RUNTIME)


@on_both_runtimes
def test_an_open_minimum_has_a_lower_bound_that_verify_checks(tmp_path, runtime):
    model = write(tmp_path, {"m.mzn": INCLUDE + f"{OVER} solve minimize over - objective;"})
    graph, saved = ROOT / "instances" / "g50d010.col", tmp_path / "r.json"
    flags = ["--method", "paper", "--max-discrepancy", 0, "--runtime", runtime["runtime"]]
    assert "Lower bound" in command(graph, "--model", model, *flags, "--output", saved).out
    result = json.loads(saved.read_text())
    assert result["status"] == "feasible"
    assert result["upper_bound"] < result["objective"]
    assert command("verify", graph, saved).status == 0
    saved.write_text(json.dumps(result | {"objective": result["upper_bound"] - 1}))
    assert "above the set's own objective" in command("verify", graph, saved).words


@needs_native
@pytest.mark.parametrize("name", ["penalty", "bottleneck", "decimals"])
def test_the_exported_waves_hold_the_optimum(tmp_path, name):
    text, worth = CASES[name]
    instance = gnp_instance(7, 0.25, 1)
    model, graph = write(tmp_path, {"m.mzn": INCLUDE + text}), tmp_path / "g.graphml"
    nx.write_graphml(as_networkx(instance), graph)
    found = []
    for wave in range(8):
        flags = ["--output", tmp_path / "out", "--discrepancy", wave, "--runtime", "native"]
        if (ran := command("export", graph, "--model", model, *flags)).status:
            break
        words = [*shlex.split(ran.out.splitlines()[1]), "--output-mode", "json"]
        out = subprocess.run(words, cwd=tmp_path / "out", capture_output=True, text=True).stdout
        if "UNSATISFIABLE" not in out:
            x = json.loads(out.partition("-----")[0])["mzn_sdp_x"]
            found.append(frozenset(v for v in range(7) if x[v]))
    best = min if "minimize" in text else max

    def optimum(sets):
        return best(v for s in sets if (v := worth(s, weight_of(instance, s))) is not None)

    assert optimum(found) == optimum(stable_sets(instance))


def test_an_export_follows_the_weights_where_the_objective_has_no_sum_over_the_set(tmp_path):
    text = "solve maximize 3 * sum(v in 1..n - 1)(x[v] * x[v + 1]) - abs(sum(x) - 4);"
    model, graph = write(tmp_path, {"m.mzn": INCLUDE + text}), ROOT / "instances" / "g50d010.col"
    flags = ["--output", tmp_path / "out", "--discrepancy", 1, "--runtime", ONE_RUNTIME["runtime"]]
    assert command("export", graph, "--model", model, *flags).status == 0
