"""Decimals mean what they say, or the result says that they may not.

`benchmarks/conformance.py --ties N` runs more of the generator's models.
"""

import random
from fractions import Fraction

import networkx as nx
import pytest
from backends import ONE_RUNTIME, backend
from decimal_models import SIZE, DecimalModel, decimal_model, faults
from feasible_sets import BACK_ENDS, Lister
from reference import needs_native

import mzn_sdp
from mzn_sdp.cp.model.decimals import Exact
from mzn_sdp.cp.model.forms import Form
from mzn_sdp.graph.instance import Instance

#: In floating point, this cannot reach 0.8.
EIGHT_TENTHS = "0.1 * y@[1] + 0.7 * y@[2]"


def written(text, holds, **outputs):
    """`holds` takes the four Booleans. The outputs are for the last set that it accepts."""
    sets = {s for s in range(1 << SIZE) if holds(*(s >> v & 1 for v in range(SIZE)))}
    return DecimalModel(text, sets, max(sets), {f"{k}@": value for k, value in outputs.items()})


def both(text, **outputs):
    return written(text.replace("SUM", EIGHT_TENTHS), lambda a, b, c, d: a and b, **outputs)


WRITTEN = [
    written("constraint (15000 * y@[1] + y@[2]) / 15000 <= 1;", lambda a, b, c, d: not (a and b)),
    written("constraint 30000 * y@[1] / 30000 < 1;", lambda a, b, c, d: not a),
    written("constraint 0.9 * y@[1] + y@[2] <= 0.3 * 3 * y@[1];", lambda a, b, c, d: not b),
    written(
        "constraint 600000 * y@[1] + 400000 * y@[2] <= 3000000 / 3.000000001;",
        lambda a, b, c, d: not (a and b),
    ),
    written(
        "constraint sum(y@) + length([v | v in 1..4 where v > length(y@) / 2]) <= 4;",
        lambda *y: sum(y) <= 2,
    ),
    written(
        "constraint forall(v in 1..2)(if y@[v] then [0.9, 0.2][v] else <> endif >= 0.5);",
        lambda a, b, c, d: not b,
    ),
    written(
        "constraint sum(v in 1..3)(([0.1, 0.2, <>][v] default 0.1) * y@[v]) ≤ 0.3;",
        lambda a, b, c, d: not (a and b and c),
    ),
    written(
        "constraint sum(v in 1..4)(0.1 * v * y@[v]) / sum(y@) <= 0.2;",
        lambda a, b, c, d: (a or b or c or d) and c + 2 * d <= a,
    ),
    written("constraint y@[4] -> 10 / sum(y@) >= 10 / 3;", lambda *y: not all(y)),
    written("constraint y@[1] -> y@[2] / 0.0 <= 1;", lambda a, b, c, d: not a),
    written("constraint sum(y@) <= floor(0.29 * 100) - 26;", lambda *y: not all(y)),
    written(
        "constraint let { var {0.3, 1.0}: f = 0.1 * y@[1] + 0.2 * y@[2] + 0.5 * y@[3] } in true;",
        lambda a, b, c, d: a and b and not c,
    ),
    # MiniZinc 2.6.4 drops a row of the product when it compresses chains.
    written(
        "constraint y@[2] <-> 0.4 * y@[4] <= "
        "if y@[4] then [-0.08, 3.9 * y@[1]][y@[4] + 1] else 0.4 endif;",
        lambda a, b, c, d: b == (a or not d),
    ),
    # Its output model computes `tie` again.
    written(
        "var float: mean@ = if exists(y@) then 1598 * y@[4] / (sum(y@) + 1) else 0.0 endif;"
        "var bool: tie@ = mean@ = 2237.2 / 7;",
        lambda *_: True,
        mean=Fraction(1598, 5),
        tie=True,
    ),
    written(
        "constraint y@[1] /\\ y@[2] /\\ not y@[3] /\\ not y@[4];"
        "constraint sum(v in 1..4 where y@[v])(0.1 * v) in 0.0..0.3;",
        lambda *y: y == (1, 1, 0, 0),
    ),
    written(
        "constraint [2.8, 2.1][y@[1] + 1] / (if y@[2] then 0.7 else 0.2 endif) <= 3.0;",
        lambda a, b, c, d: a and b,
    ),
    written(
        "var float: f@ = 0.3 / [0.2, 0.1][y@[1] + 1]; constraint f@ >= 3.0;",
        lambda a, b, c, d: a,
        f=3.0,
    ),
    both("var 0.8..1.0: f@ = SUM;", f=0.8),
    both("var 0.8..1.0: f@; f@ = SUM;", f=0.8),
    both("array[0..0, 1..1] of var 0.8..1.0: f@ = array2d(0..0, 1..1, [SUM]);", f=[[0.8]]),
    both("var opt float: f@ = SUM; constraint f@ >= 0.8;", f=0.8),
    both("constraint SUM in 0.8..1.0;"),
    both("constraint count([SUM >= 0.8, false]) in {1, 5};"),
    both("function var 0.8..1.0: f@(int: v) = SUM; constraint f@(1) >= 0.5;"),
    both("predicate high@(var 0.8..1.0: f) = true; constraint high@(SUM);"),
    both("float: t@ = 0.8; constraint SUM >= t@ /\\ let { set of int: t@ = {1} } in 1 in t@;"),
]


@pytest.mark.parametrize("back_end", [pytest.param("native", marks=needs_native), "portable"])
def test_feasible_sets_and_outputs_agree_with_fractions(tmp_path, back_end):
    with Lister(tmp_path, **BACK_ENDS[back_end]) as lister:
        assert faults(lister, WRITTEN + [decimal_model(seed) for seed in range(36)]) == []


@needs_native
def test_a_wrong_set_or_output_would_be_noticed(tmp_path):
    wrong = [both("constraint SUM > 0.6;"), both("var 0.8..1.0: f@ = SUM;", f=0.9)]
    with Lister(tmp_path, **BACK_ENDS["native"]) as lister:
        assert all(faults(lister, [model]) for model in wrong)


def test_the_portable_runtime_keeps_each_float_of_a_large_model():
    """Its garbage collector has a fault that the worker mends."""
    source = random.Random(1)
    cents = [source.randint(1, 9999) for _ in range(1500)]
    text = f"""include "stable_set.mzn"; array[1..n] of float: cost = {[c / 100 for c in cents]};
        constraint sum(v in 1..n)((cost[v] + 0.7 * (v mod 9)) * x[v]) / 7.5 <= 30.0;"""
    with backend(model_text=text, runtime="portable") as solver:
        flat = solver.check_model(Instance.from_edges([1] * len(cents), []))
    (row,) = (c.arguments for c in flat.constraints if c.name == "int_lin_le")
    assert (sorted(row[0]), row[2]) == (
        sorted(c + 70 * (v % 9) for v, c in enumerate(cents, 1)),
        22500,
    )


def solve(text, **options):
    graph = nx.empty_graph(3)
    nx.set_node_attributes(graph, {0: 2, 1: 2, 2: 3}, "weight")
    text = f'include "stable_set.mzn";\n{text}'
    return mzn_sdp.solve(graph, model_text=text, **(options or ONE_RUNTIME))


TIE = "constraint 0.1 * x[1] + 0.2 * x[2] + 0.3 * x[3] <= 0.3;"


def test_a_tie_that_floats_reject_gets_a_notice_with_its_line():
    result = solve(f"constraint sum(x) >= 1;\n{TIE}")
    assert (result.status, result.weight) == ("optimal", 4)
    (notice,) = result.notices
    assert notice.startswith("model_text:3: the set meets this in exact decimals")


def test_a_set_that_the_text_rejects_by_more_than_a_tie_voids_the_proof(monkeypatch):
    compare = Exact._compare

    def too_lax(self, form, *rest):
        compare(self, form - Form.of(Fraction(1, 10)), *rest)

    monkeypatch.setattr(Exact, "_compare", too_lax)
    result = solve(TIE)
    assert (result.status, result.vertices) == ("unknown", None)
    assert "breaks the model" in result.notices[-1]


@pytest.mark.parametrize(
    "text",
    [
        "constraint sum(x) <= 2 + (1.4142135623730951 - 1.4 > 1.0);",
        "constraint sum(v in 1..n)(0.5 * x[v]) <= ub(0.5 * x[1] + 0.5 * x[2]);",
        "constraint sum(x) <= 2 /\\ forall(i in 1..99)(i * 0.5 > 0.0);",
    ],
    ids=["terms that cancel to no known number", "bounds", "too many steps"],
)
def test_what_is_left_to_floating_point_is_said_to_be(monkeypatch, text):
    monkeypatch.setattr("mzn_sdp.cp.check._EXACT_STEPS", 0)
    result = solve(text)
    assert (result.status, result.weight) == ("optimal", 5)
    assert "rests on MiniZinc's rounding" in result.notices[0]


@pytest.mark.parametrize(
    ("number", "rounded"),
    [
        ("pow(0.1, 2)", True),
        ("0.1 ^ 2", True),
        ("product([1 / 10, 1 / 5])", True),
        ("log(10, 1000)", True),
        ("pow(2, 3) + 2 ^ 3 + product([2, 3])", False),
    ],
)
def test_a_function_that_minizinc_rounds_gets_a_notice(number, rounded):
    result = solve(f"constraint {number} >= 0;")
    assert result.status == "optimal"
    assert any("MiniZinc's rounding" in notice for notice in result.notices) == rounded


def test_a_division_by_an_array_is_refused():
    with pytest.raises(mzn_sdp.InputError, match="type error in operator application"):
        solve("constraint sum(x) <= 10.0 / [2.0, 100.0];")


def test_cents_in_millions_are_exact_on_gecode():
    result = solve(
        "constraint 1234567.89 * x[1] + 7654321.12 * x[2] + 8888889.0 * x[3] <= 8888889.01;"
    )
    assert (result.status, result.weight) == ("optimal", 4)
    assert "cannot be made exact" not in " ".join(result.notices)


def test_a_term_that_is_rounded_away_is_not_taken_for_a_tie():
    result = solve("constraint 2000000 * x[1] <= 2000000 - 1e-9;")
    assert (result.status, result.stopped_by) == ("unknown", "solver_failure")
    assert "MiniZinc's rounding" in result.notices[0]
    assert "MiniZinc's rounding" in solve("constraint 2e6 * x[1] < 2e6 + 1e-9;").notices[0]


def test_a_maximum_and_an_objective_in_millions_of_cents_are_exact():
    spent = "(3456789.34 * x[1] + 2345678.12 * x[2] + 1234567.89 * x[3])"
    rules = f"constraint max({spent}, 1000000.0) <= 5802467.46; solve maximize {spent} * 1.19;"
    result = solve(rules)
    assert (result.status, result.objective) == ("optimal", 6904936.2774)
    assert not any("proof rests" in notice for notice in result.notices)


def test_chuffed_takes_decimals_and_keeps_their_outputs():
    text = """constraint 0.25 * x[1] + 0.5 * x[2] + 0.75 * x[3] <= 0.75;
        var float: spent = 0.25 * x[1] + 0.5 * x[2];
        enum Size = {small, large}; var Size: size; constraint size = large <-> spent >= 0.75;
        array[0..1] of var float: halves = array1d(0..1, [spent / 2, 0.5 * x[3]]);"""
    result = solve(text, solver="chuffed")
    assert (result.status, result.weight) == ("optimal", 4)
    assert result.outputs == {"spent": 0.75, "size": "large", "halves": [0.375, 0.0]}
