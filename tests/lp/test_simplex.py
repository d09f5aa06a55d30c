"""The simplex method against HiGHS, and the bound that any prices give against brute force."""

import math
from collections import Counter

import numpy as np
import pytest
from row_systems import KINDS, meet, points, weighted_system
from scipy.optimize import linprog

from mzn_sdp.lp.basis import describe
from mzn_sdp.lp.conflicts import Conflicts
from mzn_sdp.lp.matrix import Matrix
from mzn_sdp.lp.priced_bound import PricedBound, fix_by_cost, priced_bound
from mzn_sdp.lp.simplex import BELOW, OPTIMAL, Simplex, go_to, set_bounds, solve
from mzn_sdp.rows.inequalities import Inequalities, Row
from mzn_sdp.rows.propagate import Propagator, propagate
from mzn_sdp.rows.system import HIGH, LOW


def test_each_change_of_bounds_and_of_the_basis_leads_to_the_optimum():
    seen = Counter()
    for seed in range(40):
        rng = np.random.default_rng(seed)
        n, m = rng.integers(2, 40, 2)
        dense = rng.choice([-3, -1, 1, 1, 1, 7], (m, n)) * (rng.random((m, n)) < 0.25)
        weight, limit = rng.integers(-5, rng.choice([2, 100]), n), rng.integers(0, 6, m)
        terms = ({int(v): int(line[v]) for v in np.flatnonzero(line)} for line in dense)
        matrix = Matrix.of(Inequalities.of(list(map(Row, terms, limit))), n)
        low, high = -rng.integers(0, 2, n), rng.integers(1, 4, n)
        simplex = Simplex.create(matrix, weight, high - low)
        certificate = PricedBound.create(matrix, weight, low, high)
        bases = [np.arange(n + m) < n, rng.random(n + m) < n / (n + m)]
        for _ in range(8):
            domain = np.array([low, high, low])
            for v in rng.permutation(n)[: n // 5]:
                domain[:2, v] = rng.integers(low[v], high[v] + 1)
            go_to(simplex, bases[rng.integers(len(bases))])
            set_bounds(simplex, domain)
            status = solve(simplex, -1e6, 10_000)
            bound, _ = priced_bound(certificate, simplex.dual[n:], simplex.unit, domain)
            theirs = linprog(-weight, dense, limit, bounds=domain[:2].T)
            seen[status] += 1
            if theirs.success:
                assert status == OPTIMAL
                assert -theirs.fun - 1e-6 <= bound <= -theirs.fun + 0.05
            else:
                assert (status, bound < -1e6) == (BELOW, True)
            describe(simplex.basis, active := np.zeros(n + m, bool))
            bases.append(active)
    assert min(seen[OPTIMAL], seen[BELOW]) > 50


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("heavier", [0, 10**17])
def test_any_prices_bound_every_solution_and_fix_no_variable_wrongly(kind, heavier):
    fixed = 0
    for seed in range(120):
        system, rng = weighted_system(seed, kind, most=10), np.random.default_rng(seed)
        rows, weight, every = system.rows, system.objective + heavier, points(system)
        if not len(every):
            continue
        propagator, values = Propagator.create(system), (every @ weight).tolist()
        domain, matrix = propagator.root(), Matrix.of(rows.inequalities, len(weight))
        certificate = PricedBound.create(matrix, weight, rows.low, rows.high)
        prices = rng.choice([0, 0, 0, 1, 2.5, 9, -1, 1e17, 1e300, np.nan], len(rows.limit))
        bound, _ = priced_bound(certificate, prices, 1.0, domain)
        assert bound >= max(values)
        needed, before = max(values) - seed % 3, domain.copy()
        room = bound - math.nextafter(needed, -math.inf)
        fix_by_cost(certificate.reduced, room, propagator, domain)
        assert propagate(propagator, domain)
        good, n = every[np.array(values) >= needed], len(weight)
        assert ((domain[LOW, :n] <= good) & (good <= domain[HIGH, :n])).all()
        fixed += (domain != before).any()
    assert fixed > 3 or heavier


def test_each_clique_of_literals_holds_for_all_solutions():
    negated = 0
    for seed in range(300):
        system = weighted_system(seed, "clauses" if seed % 4 else "helpers", most=7)
        x = np.random.default_rng(seed).random(len(system.objective))
        cliques, _ = Conflicts(system).violated(x)
        assert meet(cliques, points(system)).all()
        sums = np.bincount(cliques.row, cliques.factor * x[cliques.variable])
        assert (sums > cliques.limit).all()
        negated += (cliques.factor < 0).any()
    assert negated > 50
