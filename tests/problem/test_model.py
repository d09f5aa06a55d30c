"""Rules as modellers spell them, through real MiniZinc, against their feasible sets."""

import numpy as np
import pytest
from backends import ONE_RUNTIME, backend, write
from reference import gnp_instance, stable_sets

from mzn_sdp.cp.dispatcher import Dispatcher
from mzn_sdp.graph.scaling import Scale
from mzn_sdp.problem.model import read_model
from mzn_sdp.problem.problem import Problem
from mzn_sdp.rows.completion import completed
from mzn_sdp.run.clock import Clock
from mzn_sdp.run.monitor import Monitor

GRAPH = gnp_instance(9, 0.1, seed=3)
COST = [3, 1, 4, 1, 5, 9, 2, 6, 5]
HEAD = f'include "stable_set.mzn"; array[1..9] of int: cost = {COST};\n'
SPENT = "sum(v in 1..n)(cost[v] * x[v])"


def spent(s):
    return sum(COST[v - 1] for v in s)


#: These must end as rows on x alone. Vertices count from 1.
LINEAR = {
    "a sum": (f"constraint {SPENT} <= 11;", lambda s: spent(s) <= 11),
    "a helper's domain": (f"var 7..11: spent = {SPENT};", lambda s: 7 <= spent(s) <= 11),
    "a slack": (
        f"var 0..3: spare; constraint {SPENT} + spare = 11;",
        lambda s: 8 <= spent(s) <= 11,
    ),
    "a chain of helpers": (
        "array[0..n] of var 0..11: so_far; constraint so_far[0] = 0;"
        "constraint forall(v in 1..n)(so_far[v] = so_far[v - 1] + cost[v] * x[v]);",
        lambda s: spent(s) <= 11,
    ),
    "where": ("constraint sum(v in 1..n where x[v])(cost[v]) < 12;", lambda s: spent(s) <= 11),
    "if": (
        "constraint sum(v in 1..n)(if x[v] then cost[v] else 0 endif) <= 11;",
        lambda s: spent(s) <= 11,
    ),
    "decimals": (
        "constraint sum(v in 1..n)(cost[v] / 10 * x[v]) <= 1.1;",
        lambda s: spent(s) <= 11,
    ),
    "the objective": (
        "constraint objective <= 20;",
        lambda s: GRAPH.weight[[v - 1 for v in s]].sum() <= 20,
    ),
    "count": ("constraint count(v in 1..n)(x[v]) = 3;", lambda s: len(s) == 3),
    "count of a value": (
        'include "count.mzn"; constraint count([x[v] * (1 + v mod 2) | v in 1..n], 2) <= 1;',
        lambda s: sum(v % 2 for v in s) <= 1,
    ),
    "exists": (
        "constraint exists(v in 1..3)(x[v]) /\\ (x[4] -> exists(v in 6..8)(x[v]));",
        lambda s: bool(s & {1, 2, 3}) and (4 not in s or bool(s & {6, 7, 8})),
    ),
    "knapsack on 0/1 integers": (
        'include "knapsack.mzn"; array[1..n] of var 0..1: y; var 0..11: load; var 4..99: gain;'
        "constraint forall(v in 1..n)(x[v] <-> y[v] = 1);"
        "constraint knapsack(cost, [1 | v in 1..n], y, load, gain);",
        lambda s: spent(s) <= 11 and len(s) >= 4,
    ),
    "global_cardinality": (
        'include "global_cardinality.mzn"; array[1..2] of var 1..2: members;'
        "constraint global_cardinality([x[v] * (1 + v mod 2) | v in 1..n], [1, 2], members);",
        lambda s: all(1 <= sum(v % 2 == odd for v in s) <= 2 for odd in (0, 1)),
    ),
    "a set variable": (
        "var set of 1..n: chosen;"
        "constraint card(chosen) <= 2 /\\ forall(v in 1..n)(x[v] <-> v in chosen);",
        lambda s: len(s) <= 2,
    ),
    "fixed and equal entries": (
        "constraint x[1] /\\ not x[2] /\\ x[3] = x[5] /\\ x[6] != x[9];",
        lambda s: 1 in s and 2 not in s and (3 in s) == (5 in s) and (6 in s) != (9 in s),
    ),
    "nothing fits": ("constraint x[1] /\\ not x[1];", lambda s: False),
}
#: These are understood too, with helper variables.
WITH_HELPERS = {
    "opening groups": (
        "constraint sum(g in 0..2)(exists(v in 3 * g + 1..3 * g + 3)(x[v])) <= 1;",
        lambda s: len({(v - 1) // 3 for v in s}) <= 1,
    ),
    "parity": ("constraint sum(x) mod 2 = 1;", lambda s: len(s) % 2 == 1),
    "a domain with holes": (f"var {{2, 5, 9}}: spent = {SPENT};", lambda s: spent(s) in (2, 5, 9)),
    "one machine": (
        'include "cumulative.mzn"; array[1..n] of var 0..4: start;'
        "constraint cumulative(start, [2 | v in 1..n], [x[v] + 0 | v in 1..n], 1);",
        lambda s: len(s) <= 3,
    ),
    "alldifferent": (
        'include "alldifferent.mzn"; array[1..n] of var 1..11: place;'
        "constraint alldifferent(place);"
        "constraint forall(v in 1..n)(place[v] in {1, 2, 2 + v} /\\ (x[v] <-> place[v] <= 2));",
        lambda s: len(s) <= 2,
    ),
    "places counted by value": (
        "array[1..n] of var 0..9: place;"
        "constraint forall(p in 1..9)(count(v in 1..n)(place[v] = p) <= 1);"
        "constraint forall(v in 1..n)("
        "if x[v] then place[v] in {1 + v mod 2, 7} else place[v] = 0 endif);",
        lambda s: len(s) <= 2 or (len(s) == 3 and len({v % 2 for v in s}) == 2),
    ),
}
PARTLY = {
    "a division that rounds towards 0": (
        f"constraint {SPENT} <= 14 /\\ (sum(x) - 3) div 2 != 0;",
        lambda s: spent(s) <= 14 and abs(len(s) - 3) >= 2,
    ),
    "a division by a variable": (
        f"constraint {SPENT} <= 14 /\\ 14 div (sum(x) + 1) >= 3;",
        lambda s: spent(s) <= 14 and len(s) <= 3,
    ),
}


def read(tmp_path, text):
    monitor = Monitor(Clock(), print)
    with backend(model=write(tmp_path, {"m.mzn": HEAD + text}), **ONE_RUNTIME) as solver:
        unread = Problem(
            GRAPH, Scale(GRAPH.weight, 1, True), None, True, Dispatcher(solver, monitor)
        )
        return read_model(unread).system, monitor.stats


@pytest.mark.parametrize("name", LINEAR | WITH_HELPERS | PARTLY)
def test_each_row_holds_on_every_feasible_set_and_an_exact_system_allows_no_other(tmp_path, name):
    text, accepts = (LINEAR | WITH_HELPERS | PARTLY)[name]
    system, stats = read(tmp_path, text)
    sets = stable_sets(GRAPH)
    feasible = {s for s in sets if accepts({v + 1 for v in s})}
    allowed = {s for s in sets if completed(system, np.array(sorted(s), int), GRAPH.n) is not None}
    assert feasible or name == "nothing fits"
    assert feasible <= allowed < set(sets)
    assert system.exact == (name not in PARTLY) == (stats.left_to_minizinc == 0)
    assert system.exact == (allowed == feasible)
    if name in LINEAR:
        assert (len(system.rows.low), stats.rows_in_bound) == (GRAPH.n, stats.rows)
    if name == "places counted by value":  # Probing leaves two places for each vertex.
        assert stats.rows_in_bound == stats.rows
