"""The reader of FlatZinc."""

import math
from fractions import Fraction

import pytest

from mzn_sdp.cp.model.flatzinc import Annotation, Interval, parse
from mzn_sdp.run.clock import Stopped

TEXT = r"""% a comment; with a semicolon
predicate own(array [int] of var int: a,var int: b);
array [1..2] of int: c = [20,-1];
array [1..3] of set of int: sets = [1..2,{},{1,5}];
var bool: p :: output_var;
var -3..4: a:: var_is_introduced :: is_defined_var;
var {1,9}: b = a;
var int: free;
var 0.1..1e+100: f = 0.3;
var set of 1..3: s;
var bool: q = false;
array [1..2] of var bool: mzn_sdp_x:: output_array([1..2]) = [p,true];
constraint int_lin_eq(c,[a,free],-5):: defines_var(a):: mzn_path("a;\"b\" [c](");
constraint float_lin_le([0.1,-2.5e-07],[f,f],1.0:: mzn_path("p"):: ctx_pos);
constraint array_set_element(a,sets,s);
constraint set_in(free,1..infinity);
constraint bool_clause([],[p]);
solve :: seq_search([int_search([a],input_order,indomain_min,complete)]) maximize free;
"""


def test_declarations():
    model = parse(TEXT)
    p, a, *_ = variables = list(model.variables.values())
    assert [(v.name, v.type, v.domain, v.value) for v in variables] == [
        ("p", "bool", None, None),
        ("a", "int", range(-3, 5), None),
        ("b", "int", {1, 9}, a),
        ("free", "int", None, None),
        ("f", "float", Interval(Fraction(1, 10), 10**100), Fraction(3, 10)),
        ("s", "set", range(1, 4), None),
        ("q", "bool", None, False),
    ]
    assert a.annotations == (Annotation("var_is_introduced"), Annotation("is_defined_var"))
    assert model.x == (p, True)
    assert model.objective is model.variables["free"]


def test_constraints():
    model = parse(TEXT)
    p, a, _, free, f, s, _ = model.variables.values()
    assert [(c.name, *c.arguments) for c in model.constraints] == [
        ("int_lin_eq", (20, -1), (a, free), -5),
        ("float_lin_le", (Fraction(1, 10), Fraction(-25, 10**8)), (f, f), 1),
        ("array_set_element", a, (range(1, 3), set(), {1, 5}), s),
        ("set_in", free, Interval(1, math.inf)),
        ("bool_clause", (), (p,)),
    ]
    assert [c.defines for c in model.constraints[:2]] == [a, None]
    assert model.constraints[0].annotations[1] == ("mzn_path", ('a;"b" [c](',))


@pytest.mark.parametrize("text", ["lorem ipsum;", "var bool: p", "constraint p(1;", "int: k;"])
def test_other_text_is_refused(text):
    with pytest.raises(ValueError, match="not FlatZinc"):
        parse(text)


def test_a_long_text_can_be_stopped():
    with pytest.raises(Stopped):
        parse("constraint p(1);" * 2000, lambda: True)
