"""Lists of sets against brute force, networkx and Cliquer."""

import re
import subprocess
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from backends import ONE_RUNTIME, PORTABLE, write
from reference import as_networkx, gnp_instance, needs, random_instance, stable_sets, weight_of

import mzn_sdp
from mzn_sdp.formats.write import dimacs_text
from mzn_sdp.graph.graph import Graph
from mzn_sdp.listing import listing, search


def maximal_sets(instance, include=(), exclude=()):
    usable = {v for v in range(instance.n) if instance.weight[v] >= 0} - {*exclude} | {*include}
    sets = {s for s in stable_sets(instance) if {*include} <= s <= usable}
    return {s for s in sets if not any(s | {v} in sets for v in usable - s)}


def check(result, instance, candidates, wanted):
    weights = sorted((weight_of(instance, s) for s in candidates), reverse=True)
    expected = [w for w in weights if w == weights[0]] if wanted == "optimal" else weights[:wanted]
    assert [listed.weight for listed in result.solutions] == expected
    sets = [frozenset(listed.vertices) for listed in result.solutions]
    assert [weight_of(instance, s) for s in sets] == expected
    assert len(set(sets)) == len(sets)
    assert set(sets) <= candidates
    assert result.solutions_complete
    assert result.status == ("optimal" if candidates else "infeasible")
    assert not candidates or result.vertices == result.solutions[0].vertices


@pytest.mark.parametrize("wanted", [1, 3, 12, 500, "optimal"])
def test_the_heaviest_maximal_sets_agree_with_brute_force(monkeypatch, wanted):
    for seed in range(25):
        monkeypatch.setattr(search, "_SMALL", 60 * (seed % 2))
        instance = random_instance(seed, most=13, lowest=-1 if seed % 3 == 0 else 1)
        order = np.random.default_rng(seed).permutation(instance.n).tolist()
        fixed = {"include": order[:1], "exclude": order[1:3]} if seed % 4 == 0 else {}
        result = mzn_sdp.solve(
            as_networkx(instance), solutions=wanted, threads=1 + seed % 2, **fixed
        )
        check(result, instance, maximal_sets(instance, **fixed), wanted)


@pytest.mark.parametrize(
    "options", [{"method": "cp"}, {"method": "paper", "max_discrepancy": 0, "sdp": "admm"}]
)
def test_the_other_methods_list_too_even_from_a_set_that_is_not_the_best(options):
    for seed in range(3):
        instance = gnp_instance(17, 0.3, seed, heaviest=3)
        result = mzn_sdp.solve(as_networkx(instance), solutions=4, **options)
        check(result, instance, maximal_sets(instance), 4)


def test_cliques_and_weights_of_any_precision_are_ranked_exactly():
    for seed in range(6):
        graph, rng = nx.gnp_random_graph(16, 0.5, seed), np.random.default_rng(seed)
        weights = [1 + Fraction(int(k), 10**25) for k in rng.integers(0, 9, 16)]
        result = mzn_sdp.solve(graph, weight=weights, clique=True, solutions=5)
        expected = sorted(
            (sum(weights[v] for v in c) for c in nx.find_cliques(graph)), reverse=True
        )
        assert [sum(weights[v] for v in s.vertices) for s in result.solutions] == expected[:5]


def count_by_networkx(instance, _):
    weights = [
        weight_of(instance, s) for s in nx.find_cliques(nx.complement(as_networkx(instance)))
    ]
    return weights.count(max(weights))


def count_by_cliquer(instance, folder):
    graph = Graph.build(range(1, instance.n + 1), instance.edges, instance.weight.tolist())
    path = write(folder, {"g.clq": dimacs_text(graph.complement())})
    said = subprocess.check_output(["cliquer", "-q", "-q", "--all", path], text=True)
    return len(re.findall("weight=", said))


@pytest.mark.parametrize(
    ("count", "sizes"),
    [
        (count_by_networkx, [40, 45]),
        pytest.param(count_by_cliquer, range(40, 81, 10), marks=needs("cliquer")),
    ],
)
def test_the_number_of_optimal_sets_agrees_with_another_solver(tmp_path, count, sizes):
    counts = []
    for n in sizes:
        for density, heaviest in (0.15, 1), (0.3, 1), (0.2, 3):
            instance = gnp_instance(n, density, n, heaviest)
            result = mzn_sdp.solve(as_networkx(instance), solutions="optimal")
            counts.append(count(instance, tmp_path))
            assert (len(result.solutions), result.solutions_complete) == (counts[-1], True)
    assert max(counts) > 10


def test_many_components_combine_and_the_limit_is_stated(monkeypatch):
    monkeypatch.setattr(listing, "MOST_SOLUTIONS", 100)
    pairs = nx.Graph((2 * i, 2 * i + 1) for i in range(110))
    result = mzn_sdp.solve(pairs, solutions="optimal")
    assert (len(result.solutions), result.solutions_complete) == (100, False)
    assert "more than 100 best sets" in result.notices[0]
    result = mzn_sdp.solve(pairs, weight=[v % 2 * (1 + v) for v in range(220)], solutions=4)
    assert [result.weight - listed.weight for listed in result.solutions] == [0, 2, 4, 6]
    assert "4 sets: the heaviest (proven)" in result.summary()


def test_a_list_that_the_time_limit_cuts_short_says_so():
    result = mzn_sdp.solve(as_networkx(gnp_instance(450, 0.06, 1)), solutions=5, time_limit=0.5)
    assert (result.status, result.solutions_complete) == ("feasible", False)
    assert result.solutions[0].weight >= result.weight
    assert "not proven complete" in result.summary()


RULES = {
    "rows": (
        "constraint sum(x) <= 3 /\\ (x[1] -> x[2]);",
        lambda s: len(s) <= 3 and (0 not in s or 1 in s),
    ),
    "helpers": ("var 0..5: k; constraint sum(x) = 2 * k;", lambda s: len(s) % 2 == 0),
    "not read": ("constraint (sum(x) - 3) div 2 != 0;", lambda s: abs(len(s) - 3) >= 2),
    "no set": ("constraint sum(x) > n;", lambda s: False),
}


@pytest.mark.parametrize(
    ("rule", "wanted"),
    [
        *(("rows", wanted) for wanted in (7, 10_000, "optimal")),
        *(("helpers", wanted) for wanted in (7, 10_000)),
        *(("not read", wanted) for wanted in (7, "optimal")),
        ("no set", 7),
    ],
)
def test_under_a_model_any_feasible_sets_are_listed(tmp_path, rule, wanted):
    text, accepts = RULES[rule]
    instance = gnp_instance(6 if wanted == 10_000 else 9, 0.25, seed=len(rule), heaviest=4)
    instance = instance.reweighted(instance.weight - 2)
    path = write(tmp_path, {"m.mzn": f'include "stable_set.mzn"; {text}'})
    result = mzn_sdp.solve(
        as_networkx(instance), model=path, solutions=wanted, exclude=[4], **ONE_RUNTIME
    )
    check(result, instance, {s for s in stable_sets(instance) if accepts(s) and 4 not in s}, wanted)


@pytest.mark.parametrize(
    "solver", [PORTABLE, PORTABLE | {"solver": "highs"}], ids=["chuffed", "highs"]
)
def test_a_solver_that_skips_subproblems_misses_no_set(tmp_path, solver):
    (text, accepts), instance = RULES["rows"], gnp_instance(8, 0.3, seed=1)
    path = write(tmp_path, {"m.mzn": f'include "stable_set.mzn"; {text}'})
    result = mzn_sdp.solve(
        as_networkx(instance), model=path, solutions=3, free_search=True, **solver
    )
    check(result, instance, set(filter(accepts, stable_sets(instance))), 3)
