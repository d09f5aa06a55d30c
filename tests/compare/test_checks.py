import pytest
from comparing import made_identity, made_row

from mzn_sdp.compare.checks import conflicts, warnings
from mzn_sdp.compare.presentation.standings import standings, verdict
from mzn_sdp.compare.row import Row

OTHER = made_identity(solver="chuffed")


def answer(status, weight, bound, run=None, **more):
    return made_row(
        run, status=status, weight=weight, upper_bound=bound, **{"sdp_bound": None} | more
    )


@pytest.mark.parametrize(
    ("first", "second", "claim"),
    [
        (("optimal", 7, 7), ("optimal", 6, 6), "the optimum 6"),
        (("feasible", 7, 9), ("optimal", 6, 6), "the optimum 6"),
        (("feasible", 7, 9), ("feasible", 5, 6), "the upper bound 6"),
        (("feasible", 7, 9), ("unknown", None, 6), "the upper bound 6"),
        (("feasible", 0, 9), ("infeasible", None, None), "there is no solution"),
        (("optimal", 10**20 + 1, 10**20 + 1), ("optimal", 10**20, 10**20), "the optimum"),
        (("optimal", 1.2000001, 1.2000001), ("optimal", 1.2, 1.2), "the optimum 1.2"),
    ],
)
def test_claims_that_cannot_both_hold_conflict_in_either_order(first, second, claim):
    rows = [answer(*first), answer(*second, OTHER)]
    for order in (rows, rows[::-1]):
        (conflict,) = conflicts(order)
        assert claim in conflict.message
        assert conflict.rows == tuple(rows)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (("optimal", 7, 7), ("optimal", 7, 7)),
        (("optimal", 7, 7), ("feasible", 5, 7)),
        (("infeasible", None, None), ("unknown", None, 3)),
        # 99999999999999997.5 is printed as 1e17.
        (("feasible", 1e17, 2e17), ("feasible", 1, 99999999999999998)),
    ],
)
def test_compatible_claims_do_not_conflict(first, second):
    assert conflicts([answer(*first), answer(*second, OTHER)]) == []


def test_a_weight_above_an_sdp_bound_conflicts():
    rows = [answer("feasible", 7, 9), answer("feasible", 5, 9, OTHER, sdp_bound=6.5)]
    assert "the SDP bound 6.5" in conflicts(rows)[0].message


@pytest.mark.parametrize(
    "change",
    [
        {"graph_sha256": "x"},
        {"model_sha256": "x"},
        {"data_sha256": "x"},
        {"options": {"clique": True}},
    ],
)
def test_other_problems_may_have_other_optima(change):
    assert (
        conflicts([answer("optimal", 7, 7), answer("optimal", 3, 3, made_identity(**change))]) == []
    )


@pytest.mark.parametrize("change", [{"method": "cp"}, {"seed": 1}, {"model": "renamed.mzn"}])
def test_methods_seeds_and_names_do_not_change_the_problem(change):
    assert conflicts([answer("optimal", 7, 7), answer("optimal", 3, 3, made_identity(**change))])


def test_mixed_runtimes_and_different_partitions_are_warned_of():
    first = made_row(partition="a")
    assert list(warnings([first, made_row(OTHER, partition="a")])) == []
    (mixed,) = warnings([first, made_row(OTHER, partition="a", runtime="portable")])
    assert "native: gecode; portable: chuffed" in mixed
    (uneven,) = warnings([first, made_row(OTHER, partition="b")])
    assert "different partitions" in uneven


def test_proofs_count_before_weights_and_weights_before_time():
    rows = [
        Row.of(made_identity(solver="broken"), None, "crashed", "host"),
        answer("feasible", 6, 9, made_identity(solver="light"), seconds=0.1),
        answer("feasible", 7, 9, made_identity(solver="heavy"), seconds=0.2),
        answer("optimal", 7, 7, made_identity(solver="slow"), seconds=9),
        answer("optimal", 7, 7, made_identity(solver="fast"), seconds=2),
    ]
    table = standings(rows)["stock"]
    assert [entry.setup.solver for entry in table][:3] == ["fast", "slow", "heavy"]
    assert [entry.mean_time for entry in table] == pytest.approx([2, 9, 10, 10, 10])
    assert verdict(table).startswith("fast (hybrid) wins: 1 of 1 proven")


def test_the_solver_that_ends_the_papers_waves_sooner_wins():
    rows = [
        answer("feasible", 6, 9, seconds=3, stopped_by="max_discrepancy"),
        answer("feasible", 6, 9, OTHER, seconds=1, stopped_by="max_discrepancy"),
    ]
    assert verdict(standings(rows)["stock"]).startswith("chuffed (hybrid) wins")


def test_timing_noise_is_no_win():
    table = standings([made_row(seconds=1.0), made_row(OTHER, seconds=1.02)])["stock"]
    assert "are level" in verdict(table)


@pytest.mark.parametrize(
    ("seconds", "start"),
    [
        ([1, 1, 1, 5], "a (hybrid), b (hybrid) and c (hybrid) are level"),
        ([1, 1, 1, 1, 5], "The first 4 are level"),
        ([1, 1, 1, 1], "All 4 are level"),
    ],
)
def test_a_verdict_names_a_few_leaders_and_counts_many(seconds, start):
    rows = [made_row(made_identity(solver=s), t) for s, t in zip("abcde", seconds, strict=False)]
    assert verdict(standings(rows)["stock"]).startswith(start)
