import threading

import networkx as nx
import pytest
from reference import as_networkx, gnp_instance

import mzn_sdp

HARD = as_networkx(gnp_instance(450, 0.06, seed=1))


def test_the_callback_follows_a_run_to_its_end_on_the_callers_thread():
    seen = []
    result = mzn_sdp.solve(
        nx.petersen_graph(), progress=lambda p: seen.append((p, threading.get_ident()))
    )
    assert {thread for _, thread in seen} == {threading.get_ident()}
    assert (seen[-1][0].phase, seen[-1][0].weight, result.status) == ("done", 4, "optimal")


def test_it_can_stop_a_proof_that_has_no_news():
    seen = []

    def stop_when_nothing_changes(point):
        seen.append((point.phase, point.weight, point.upper_bound))
        return point.phase == "proof" and seen[-3:] == seen[-1:] * 3

    result = mzn_sdp.solve(HARD, progress=stop_when_nothing_changes, max_discrepancy=0)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert result.weight >= seen[-1][1] > 0


def test_its_error_ends_the_run_and_is_raised():
    with pytest.raises(KeyError, match="mine"):
        mzn_sdp.solve(HARD, progress=lambda _: {}["mine"])
