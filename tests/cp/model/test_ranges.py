"""How large the numbers of a flattened model get, also where a variable has no bounds."""

import pytest

from mzn_sdp.cp.model.flatzinc import parse
from mzn_sdp.cp.model.ranges import sizes

FREE = "var 0..9: a; var int: s; var int: t; var int: u; var bool: p;"


@pytest.mark.parametrize(
    ("constraints", "number", "total", "unbounded"),
    [
        (["int_lin_le([-20,3],[a,a],5)"], 20, 207, "stu"),
        (["int_lin_eq([20,-1],[a,t],-5)"], 185, 365, "su"),
        (["int_times(a,a,t)", "int_times(t,t,u)"], 6561, 0, "stu"),
        # s >= 300 a and t = 500 s, in either order of the terms.
        (["int_lin_le([300,-1],[a,s],0)", "int_lin_eq([1,-500],[t,s],0)"], 1350000, 2700000, "stu"),
        (["int_lin_le([300,-1],[a,s],0)", "int_lin_eq([-500,1],[s,t],0)"], 1350000, 2700000, "stu"),
        (["int_lin_le([300,1],[a,s],0)", "int_lin_le([-50,1],[s,t],0)"], 135000, 270000, "stu"),
        (["int_lin_le_reif([300,-1],[a,s],0,p)", "int_times(s,s,u)"], 7290000, 5400, "stu"),
        # Nothing drives these far, although each sum feeds the others.
        (["int_lin_eq([1,1,1],[s,t,u],10)", "int_le(a,s)", "int_le(a,t)"], 10, 28, "stu"),
        (["int_le(0,s)", "int_le(0,t)", "int_lin_le([1,1],[s,t],70)"], 70, 0, "u"),
    ],
    ids=range(9),
)
def test_sizes(constraints, number, total, unbounded):
    found = sizes(parse(FREE + "".join(f"constraint {text};" for text in constraints)))
    assert (found.number, found.total) == (number, total)
    assert "".join(variable.name for variable in found.unbounded) == unbounded


def test_domains_count_but_names_floats_and_strings_do_not():
    text = """var -7000000..3: X_123456789_; var 0.1234567891..1e+100: f;
        constraint p(f) :: mzn_path("99999999");"""
    assert sizes(parse(text)).number == 7000000
