"""BLAS gets only the cores that nothing else uses."""

import os

import networkx as nx
import pytest
from threadpoolctl import threadpool_info

import mzn_sdp
from mzn_sdp.run.blas import blas_threads
from mzn_sdp.sdp import theta


@pytest.mark.parametrize(
    ("loads", "asked", "threads"),
    [([0, 3, 0], None, 2), ([100, 3, 0], None, 1), ([100, 100, 0], None, 1), ([100] * 3, 2, 2)],
)
def test_a_large_sdp_takes_the_idle_cores_unless_told_otherwise(monkeypatch, loads, asked, threads):
    seen = []
    with blas_threads(1):  # A thread that lives on must not keep the right to set limits.
        pass
    monkeypatch.setattr("psutil.cpu_percent", lambda *_, **__: loads)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    monkeypatch.setattr(theta, "relax", lambda *_: seen.extend(threadpool_info()) or 1 / 0)
    with pytest.raises(ZeroDivisionError):
        mzn_sdp.theta(nx.cycle_graph(1501), threads=asked)
    assert max(each["num_threads"] for each in seen if each["user_api"] == "blas") == threads
