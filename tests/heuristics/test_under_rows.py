import numpy as np
import pytest
from reference import gnp_instance, weight_of
from row_systems import KINDS, points, random_system, solutions

from mzn_sdp.graph.instance import Instance
from mzn_sdp.heuristics.greedy import greedy_set, promising_order
from mzn_sdp.heuristics.neighbourhoods import Neighbourhoods
from mzn_sdp.heuristics.row_anneal import RowAnnealer
from mzn_sdp.heuristics.row_rounding import round_within_rows
from mzn_sdp.rows.inequalities import Row
from mzn_sdp.rows.propagate import EFFORT, Propagator
from mzn_sdp.rows.system import Rows, System
from mzn_sdp.run.clock import Clock
from mzn_sdp.sdp.priced_root import find_prices


@pytest.mark.parametrize("kind", KINDS[:4])
def test_annealing_keeps_only_sets_that_meet_the_rows_and_nearly_always_the_best(kind):
    missed = 0
    for seed in range(40):
        system = random_system(seed, kind)
        feasible, root = solutions(system), find_prices(system, Clock())
        if root is None:
            continue
        annealer = RowAnnealer(system, root.iterate.prices, seed)
        for _ in range(5):
            annealer.advance()
        if annealer.best is not None:
            assert frozenset(annealer.best.tolist()) in feasible
            assert annealer.weight == system.instance.weight_of(annealer.best)
        missed += any(weight_of(system.instance, s) > annealer.weight for s in feasible)
    assert missed <= 2


def test_annealing_follows_helpers_that_have_their_rows_to_themselves():
    missed = 0
    for seed in range(60):
        rng, instance = np.random.default_rng(seed), gnp_instance(8, 0.2, seed)
        factors = rng.choice([-3, -1, 0, 0, 1, 2], (5, 8)).tolist()
        rows = [
            Row({v: a for v, a in enumerate(line) if a} | {8 + i % 3: own}, int(rng.integers(4)))
            for i, (line, own) in enumerate(
                zip(factors, rng.choice([-2, -1, 1, 3], 5), strict=True)
            )
        ]
        built = Rows.build(rows, [0] * 8 + [-1] * 3, [1] * 8 + [3] * 3, 8)
        system = System(instance, built, True, rng.integers(-9, 10, 3))
        annealer, every = RowAnnealer(system, np.zeros(0), seed), points(system)
        for _ in range(3):
            annealer.advance()
        same = (every[:, :8] == np.isin(np.arange(8), annealer.best)).all(axis=1)
        assert annealer.weight == (every[same] @ system.objective).max()
        missed += annealer.weight < (every @ system.objective).max()
    assert missed <= 2


def test_rounding_in_a_dead_end_does_not_run_through_a_long_row_for_each_vertex(monkeypatch):
    """Half of a path's vertices must be taken, and the first two choices rule that out."""
    n, efforts, create = 20_000, [], Propagator.create
    monkeypatch.setattr(Propagator, "create", lambda s: efforts.append(create(s)) or efforts[-1])
    path = Instance.from_edges([1] * n, [(v, v + 1) for v in range(n - 1)])
    rows = Rows.build([Row(dict.fromkeys(range(n), -1), -n // 2)], [0] * n, [1] * n, n)
    order = np.random.default_rng(0).permutation(n)
    assert path.is_stable(round_within_rows(System(path, rows), order, np.zeros(n)))
    assert efforts[0].count[EFFORT] < n * n // 10


def test_rounding_meets_budgets_and_leaves_no_room_for_another_vertex():
    for seed in range(60):
        system = random_system(seed, "budgets")
        n, feasible = system.instance.n, solutions(system)
        order = np.random.default_rng(seed).permutation(n)
        chosen = frozenset(round_within_rows(system, order, np.zeros(n)).tolist())
        assert chosen in feasible
        gains = set(np.flatnonzero(system.instance.weight > 0).tolist()) - chosen
        assert all(chosen | {v} not in feasible for v in gains)


def test_a_neighbourhood_frees_all_that_fits_and_its_size_follows_the_outcomes():
    instance = gnp_instance(80, 0.08, seed=1)
    centre = greedy_set(instance, promising_order(instance))
    neighbourhoods, sizes = Neighbourhoods(instance, np.full(80, 0.3), seed=0), []
    for finished in [True] * 20 + [False] * 20:
        taken, free = neighbourhoods.draw(centre)
        assert set(taken) <= set(centre)
        fits = [v for v in range(80) if v not in taken and instance.is_stable([*taken, v])]
        assert free.tolist() == fits
        sizes.append(len(centre) - len(taken))
        neighbourhoods.adapt(finished, centre)
    assert (sizes[0], sizes[20], sizes[-1]) == (6, len(centre), 1)
