import cvxpy as cp
import numpy as np
import pytest
from reference import gnp_instance, weight_of
from row_systems import KINDS, random_system, solutions

from mzn_sdp.options import Options
from mzn_sdp.rows.inequalities import Row
from mzn_sdp.rows.system import Rows, System
from mzn_sdp.run.bounds import Bounds
from mzn_sdp.run.clock import Clock
from mzn_sdp.run.monitor import Monitor
from mzn_sdp.sdp import engines
from mzn_sdp.sdp.priced_root import solve_priced_root


def solved(system, thorough, notices=None):
    component = Bounds().add(system.instance)
    monitor = Monitor(Clock(), print if notices is None else notices.append)
    return component, solve_priced_root(component, system, Options(), monitor, None, thorough)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("route", ["sweeps", "engine", "cover"])
def test_the_root_bound_holds_for_every_set_that_meets_the_rows(monkeypatch, kind, route):
    if route == "cover":
        monkeypatch.setitem(engines.MAX_ORDER, "admm", -1)
    for seed in range(40):
        system = random_system(seed, kind, most=11)
        component, root = solved(system, route == "engine")
        for chosen in solutions(system):
            weight = weight_of(system.instance, chosen)
            assert weight <= root.bound(root.weight[list(chosen)].sum())
            assert weight <= component.bound
            assert route == "cover" or weight <= component.sdp_bound


@pytest.mark.parametrize("seed", range(3))
def test_the_root_bound_is_that_of_the_lifted_sdp_with_the_rows(seed):
    instance, rng = gnp_instance(40, 0.15, seed, heaviest=100), np.random.default_rng(seed)
    use = rng.integers(1, 30, (2, 40))
    matrix = cp.Variable((41, 41), PSD=True)
    x, (u, v) = cp.diag(matrix)[1:], instance.edges.T + 1
    constraints = [matrix[0, 0] == 1, x == matrix[0, 1:], matrix[u, v] == 0, use @ x <= 110]
    value = cp.Problem(cp.Maximize(instance.weight @ x), constraints).solve(cp.SCS, eps=1e-6)
    rows = [Row(dict(enumerate(line.tolist())), 110) for line in use]
    system = System(instance, Rows.build(rows, [0] * 40, [1] * 40, 40))
    for thorough in (False, True):
        assert value * 0.9999 <= solved(system, thorough)[0].sdp_bound <= value * 1.01
