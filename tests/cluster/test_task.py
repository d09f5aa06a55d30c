"""Tasks and their pace, with no cluster."""

import numpy as np
import pytest
from reference import branching_optimum, gnp_instance

from mzn_sdp.cluster import task
from mzn_sdp.cluster.pace import Pace
from mzn_sdp.proof.cover.search import CoverSearch
from mzn_sdp.proof.node import FREE, TAKEN, Node


@pytest.mark.parametrize("heaviest", [1, 100])
def test_a_node_that_outlasts_its_task_is_split_and_nothing_is_lost(monkeypatch, heaviest):
    monkeypatch.setattr(task, "SLICE", 1)
    for seed in range(10):
        instance = gnp_instance(40, 0.3, seed, heaviest)
        search, nodes, best, widest = CoverSearch(instance), [Node(10**6, np.full(40, FREE))], 0, 0
        while nodes:
            reply = task.perform(search, task.Task([nodes.pop()], best, -1))
            nodes, widest = nodes + reply.nodes, max(widest, len(reply.nodes))
            best = instance.weight_of(reply.found.vertices(TAKEN, 40)) if reply.found else best
        assert (best, widest > 10) == (branching_optimum(instance), True)


def settled(pooled, threads, node_seconds):
    """A task's seconds, the portions, and the threads in use."""
    pace = Pace()
    for _ in range(100):
        portions = pace.portions(pooled, threads, 0)
        for _ in range(min(portions, pace.idle(threads, 0))):
            pace.record(min(pace.seconds, node_seconds * pooled / portions))
    return pace.seconds, portions, pace.idle(threads, 0)


def test_tasks_are_short_while_nodes_are_scarce_and_longer_for_more_workers():
    assert settled(3, 16, 60) == (0.05, 3, 16)
    assert settled(100, 16, 60) == (1.0, 16, 16)
    assert settled(100_000, 16, 60)[1] > 16
    assert settled(10_000, 1000, 60) == (5.0, 1000, 1000)


def test_nodes_that_end_at_once_go_to_few_threads_in_large_portions():
    _, portions, used = settled(2000, 1000, 0.0001)
    assert portions == used == 16


def test_a_task_is_short_beside_the_proof_so_far():
    pace = Pace()
    pace.portions(1000, 16, 0)
    for _ in range(320):
        pace.record(0.1)
    for _ in range(100):
        pace.portions(1000, 16, 0)
    assert pace.seconds == pytest.approx(0.3)
