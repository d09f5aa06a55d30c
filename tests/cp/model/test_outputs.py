"""The modeller's variables are printed as they are, and checked against the model."""

import networkx as nx
import pytest
from backends import ONE_RUNTIME

import mzn_sdp
from mzn_sdp.cp.answers import decoded
from mzn_sdp.cp.confirm import _Question


def solve(text, **options):
    text = f'include "stable_set.mzn";\n{text}'
    return mzn_sdp.solve(nx.path_graph(5), model_text=text, **{**ONE_RUNTIME, **options})


def test_optional_values_and_outputs_that_are_only_computed():
    result = solve("""var opt 0..9: t :: add_to_output; constraint occurs(t) /\\ t = sum(x);
        array[1..2] of var opt 0..9: u :: add_to_output; constraint absent(u[1]) /\\ u[2] = t;
        float: rest :: output_only :: add_to_output = sum(v in 1..n)(0.1 * fix(x[v])) - 0.3;
        constraint 0.25 * sum(x) <= 1.0;""")
    assert (result.status, result.outputs) == ("optimal", {"t": 3, "u": [None, 3], "rest": 0.0})


def test_an_optional_value_that_is_declared_with_any():
    text = "any: t = let { var opt 0..9: u; constraint occurs(u) /\\ deopt(u) = sum(x) } in u;"
    assert solve(text, runtime="auto").outputs == {"t": 3}


def test_records_and_sets_of_floats_are_not_taken_for_enums_and_integers():
    printed = [{"c": 4, "e": 8}, {"e": 4, "i": 1}, {"e": 2}, {"set": [[0.5, 1.5]]}]
    assert decoded(printed) == [*printed[:3], {"0.5..1.5"}]


def test_a_tuple_of_variables():
    text = "tuple(var 0..9, var bool): t; constraint t.1 = sum(x) /\\ t.2 = x[2];"
    result = solve(text, runtime="portable")
    assert (result.status, result.outputs) == ("optimal", {"t": [3, False]})


@pytest.mark.parametrize("method", ["hybrid", "paper"])
def test_a_set_comprehension_over_x(method):
    text = "var set of Vertex: s = {v | v in Vertex where x[v]}; constraint card(s) <= 2;"
    result = solve(text, method=method, max_discrepancy=5)
    assert (result.status, result.weight, result.stats.failed_runs) == ("optimal", 2, 0)
    assert result.outputs == {"s": [v + 1 for v in result.vertices]}


def test_an_output_that_the_model_rejects_voids_the_proof(monkeypatch):
    values = _Question._values

    def misprinted(self, transcript):
        found = values(self, transcript)
        return found and found | {"s": {"set": [2]}}

    monkeypatch.setattr(_Question, "_values", misprinted)
    result = solve("var set of 1..3: s; constraint s = {1, 3};")
    assert result.status != "optimal"
    assert "outputs that the model rejects" in result.notices[-1]
    assert result.outputs.get("s") != [2]
