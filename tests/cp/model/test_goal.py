"""The vertex weights that are read from a flattened objective never fall short of it."""

import pytest

from mzn_sdp.cp.model.flatzinc import parse
from mzn_sdp.cp.model.goal import read_goal
from mzn_sdp.graph.instance import Instance


@pytest.mark.parametrize(
    ("equation", "worth"),
    [
        ("[1,1,-6],[z,z,a],0", [0, 3]),
        ("[2,-1,-3],[z,z,a],1", [1, 4]),
        ("[1,-1,-2],[z,a,a],0", [0, 3]),
    ],
)
def test_a_variable_that_occurs_twice_in_an_equation(equation, worth):
    model = parse(f"""var bool: p; var 0..1: a; var 0..9: z;
        array [1..1] of var bool: mzn_sdp_x = [p];
        constraint bool2int(p,a); constraint int_lin_eq({equation}); solve maximize z;""")
    goal = read_goal(model, Instance.from_edges([1], []), 10**9, "here")
    limits = [goal.worth(0), goal.worth(int(goal.search.weight[0]))]
    assert limits == (worth if goal.linear else [9, 9])
