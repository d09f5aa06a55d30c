"""The estimate of how much of a proof is left, and how it is shown."""

import numpy as np
import pytest
from commandline import made_result
from long_proofs import DENSE, a_slice, as_graph
from reference import gnp_instance
from scheduling import STAGES, without

from mzn_sdp.cli.progress import describe
from mzn_sdp.options import Options
from mzn_sdp.pipeline import solve_graph
from mzn_sdp.proof.cover.search import CoverSearch
from mzn_sdp.proof.forecast import Forecast
from mzn_sdp.proof.node import FREE, Node
from mzn_sdp.result import Progress, Stats, Status, Stop
from mzn_sdp.run.clock import Clock
from mzn_sdp.text import forecast


@pytest.mark.parametrize(
    "instance", [DENSE, gnp_instance(160, 0.15, 1, 1)], ids=["dense", "sparse"]
)
def test_a_few_passes_come_within_a_factor_of_three_of_the_work(instance):
    best = solve_graph(as_graph(instance), Options()).result.weight
    search, root = CoverSearch(instance), Node(10**9, np.full(instance.n, FREE, np.int8))
    search.load(root)
    search.advance(best, 10**12)
    estimate = Forecast(lambda: CoverSearch(instance), 0, 0)
    while estimate.passes < 3:
        estimate.advance(best, 0, lambda: [root])
    assert 1 / 3 < estimate.left(0) / search.tally().work < 3


def test_a_result_tells_a_short_proof_from_a_hopeless_one(monkeypatch):
    monkeypatch.setattr("mzn_sdp.proof.long._REPORT_SECONDS", -1)
    without(monkeypatch, *STAGES)
    short = a_slice(monkeypatch, as_graph(DENSE), 40)
    hopeless = a_slice(monkeypatch, as_graph(gnp_instance(900, 0.1, 1, 1)), 20)
    assert hopeless.stats.proof_done < 1e-6 < 0.1 < short.stats.proof_done < 1
    assert hopeless.stats.seconds_left > 1e5 * short.stats.seconds_left
    assert short.history[-1].proof_done == short.stats.proof_done


@pytest.mark.parametrize(
    ("done", "seconds", "text"),
    [
        (0.99, 0.01, "about 99% done, 1 second left"),
        (0.12, 100, "about 12% done, 100 seconds left"),
        (0.0031, 7300, "about 0.31% done, 2 hours left"),
        (1e-9, 1e10, "under 0.01% done, 320 years left"),
        (0.0, 1e200, "under 0.01% done, over a million years left"),
    ],
)
def test_the_live_line_and_the_summary_show_it_in_few_digits(done, seconds, text):
    assert forecast(done, seconds) == text
    assert describe(Progress(1.0, "proof", 2, 3, done, seconds), Clock()).endswith(text)
    stats = Stats(proof_done=done, seconds_left=seconds)
    result = made_result(status=Status.FEASIBLE, stopped_by=Stop.TIME_LIMIT, stats=stats)
    assert f"Proof {text} (a rough estimate)" in " ".join(result.summary().split())
