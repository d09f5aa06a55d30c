"""Custom models against brute force."""

import networkx as nx
import numpy as np
import pytest
from reference import ROOT, as_networkx, gnp_instance, optimum, random_instance

import mzn_sdp


def write_model(folder, *lines):
    path = folder / "own.mzn"
    path.write_text("\n".join(['include "stable_set.mzn";', *lines]))
    return path


def side_constraint(kind, instance, rng):
    """A constraint's text, and the test of a set that means the same."""
    n = instance.n
    k, (forced, forbidden), cost = rng.integers(1, 5), rng.permutation(n)[:2], rng.integers(1, 9, n)
    return {
        "at most": (f"sum(x) <= {k}", lambda s: len(s) <= k),
        "exactly": (f"sum(x) = {k + 1}", lambda s: len(s) == k + 1),
        "forced": (
            f"x[{forced + 1}] /\\ not x[{forbidden + 1}]",
            lambda s: forced in s and forbidden not in s,
        ),
        "budget": (
            f"sum(v in 1..n)({cost.tolist()}[v] * x[v]) <= {4 * k}",
            lambda s: cost[list(s)].sum() <= 4 * k,
        ),
        "infeasible": (f"sum(x) > {n}", lambda s: False),
        "negative": (f"x[{forced + 1}] /\\ sum(x) >= {k}", lambda s: forced in s and len(s) >= k),
    }[kind]


def agrees_with_brute_force(folder, kind, seed, **options):
    instance = random_instance(seed, most=13, lowest=-4, fewest=6)
    if kind == "negative":
        instance = instance.reweighted(-abs(instance.weight))
    text, accepts = side_constraint(kind, instance, np.random.default_rng(seed))
    model = write_model(folder, f"constraint {text};")
    result = mzn_sdp.solve(as_networkx(instance), model=model, **options)
    expected = optimum(instance, accepts)
    assert result.status == ("infeasible" if expected is None else "optimal")
    assert result.weight == result.upper_bound == expected
    assert result.custom_model
    if expected is not None:
        assert accepts(set(result.vertices))
    return result


KINDS = ["at most", "exactly", "forced", "budget", "infeasible", "negative"]
METHODS = {
    "hybrid": {"threads": 1},
    "hybrid on threads": {"threads": 3},
    "paper": {"method": "paper", "max_discrepancy": 99, "sdp": "admm"},
    "cp": {"method": "cp"},
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", METHODS)
def test_random_side_constraints_agree_with_brute_force(tmp_path, kind, method):
    for offset in range(2):
        seed = 100 * KINDS.index(kind) + 10 * list(METHODS).index(method) + offset
        agrees_with_brute_force(tmp_path, kind, seed, **METHODS[method])


@pytest.mark.parametrize("solver", ["gecode", "chuffed"])
def test_the_budget_example_is_proven_below_the_plain_optimum(solver):
    graph = mzn_sdp.read_graph(ROOT / "instances" / "g125d010.col")
    example = ROOT / "models" / "examples" / "budget"
    files = {"model": example.with_suffix(".mzn"), "data": example.with_suffix(".dzn")}
    result = mzn_sdp.solve(graph, solver=solver, **files)
    assert result.status == "optimal"
    assert result.weight < mzn_sdp.solve(graph).weight
    assert result.outputs


@pytest.mark.parametrize("solver", ["gecode", "chuffed"])
def test_membership_in_a_set_is_not_taken_for_infeasible_on_the_portable_runtime(tmp_path, solver):
    model = write_model(tmp_path, "var 1..4: y;", "constraint set_in(y, 2..4) /\\ sum(x) < y;")
    options = {"model": model, "solver": solver, "runtime": "portable", "method": "cp"}
    result = mzn_sdp.solve(nx.empty_graph(5), **options)
    assert (result.status, result.weight) == ("optimal", 3)


def test_huge_weights_give_a_valid_set_and_bound_or_a_refusal(tmp_path):
    instance = gnp_instance(12, 0.3, seed=1, heaviest=9)
    instance = instance.reweighted(instance.weight + 10**13)
    graph, best = as_networkx(instance), optimum(instance, lambda s: len(s) <= 3)
    result = mzn_sdp.solve(graph, model=write_model(tmp_path, "constraint sum(x) <= 3;"))
    assert result.weight <= best <= result.upper_bound
    assert (result.status, result.stopped_by) == ("feasible", "precision")
    with pytest.raises(mzn_sdp.InputError, match="coarser units"):
        mzn_sdp.solve(graph, model=write_model(tmp_path, "constraint objective <= 30;"))


def test_the_empty_graph_and_decimal_weights_with_a_model(tmp_path):
    model = write_model(tmp_path, "constraint sum(x) <= 1;")
    assert mzn_sdp.solve(nx.Graph(), model=model, cuts=True).vertices == []
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: 0.6, 1: 1.1, 2: 0.6}, "weight")
    result = mzn_sdp.solve(graph, model=model)
    assert (result.status, result.weight) == ("optimal", 1.1)
    assert "multiplied by 10" in result.notices[0]
