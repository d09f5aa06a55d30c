"""The parts that need no solver: the clique cover, the data and the readers of MiniZinc's text."""

import gc
import weakref
from itertools import combinations, count

import numpy as np
import pytest
from backends import PATH, whole
from reference import gnp_instance, random_instance

from mzn_sdp.cp.job import Subproblem
from mzn_sdp.cp.model.cover import clique_cover
from mzn_sdp.cp.model.data import Interface, _as_steps, job_data
from mzn_sdp.cp.model.source import items
from mzn_sdp.run.clock import Stopped

EDGES = Interface({"edge_cliques"})


def test_the_cliques_hold_every_edge_and_nothing_else():
    for instance in [*(random_instance(seed, most=30) for seed in range(60))]:
        pairs = {pair for clique in clique_cover(instance) for pair in combinations(clique, 2)}
        assert pairs == set(map(tuple, instance.edges.tolist()))
    assert list(clique_cover(gnp_instance(30, 1.0, 0))) == [list(range(30))]


def test_an_interrupted_cover_is_resumed_and_goes_with_its_instance():
    instance, looks = gnp_instance(30, 0.3, 0), count()
    with pytest.raises(Stopped):
        job_data(whole(instance), EDGES, lambda: next(looks) > 5)
    resumed = job_data(whole(instance), EDGES)
    assert resumed == job_data(whole(gnp_instance(30, 0.3, 0)), EDGES)
    reference = weakref.ref(instance)
    del instance
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize("largest", [0, 1, 2, 7, 8, 100])
def test_steps_add_up_to_each_amount_and_to_no_more(largest):
    steps, users = _as_steps(np.arange(largest + 1))
    assert sum(steps) == largest
    for amount in range(largest + 1):
        assert sum(s for s, used in zip(steps, users, strict=True) if amount + 1 in used) == amount


def test_items_end_at_semicolons_outside_comments_strings_and_brackets():
    text = r"""int: a; % b; c
        /* d; */ string: 'e;' = "f; \" \(g(";")) % h"; constraint let { var 0..1: i; } in i = 1;
        var int: j(int: k) = k; array[1..2] of var 0..1: l :: output; a = 1"""
    found = items(text)
    assert [(name := item.declared()) and name.text for item in found] == (
        ["a", "'e;'", None, None, "l", None]
    )
    assert [item.declares_variable() for item in found] == [False] * 4 + [True, False]
    assert "g" in found[1].words
    assert "h" not in found[1].words


def part(taken, free):
    return Subproblem(np.array(taken, int), np.array(free, int), 99)


@pytest.mark.parametrize(
    ("parts", "cliques", "x"),
    [
        ([part([1, 3], [])], "[]", "[false, true, false, true, false]"),
        ([part([0], [2, 3])], "[{3,4}]", "[true, false, _, _, false]"),
        ([part([0], [2]), part([0, 4], [3])], "[{3,4}, {4,5}]", "[true, false, _, _, _]"),
    ],
)
def test_a_job_gets_only_its_own_edges_and_its_fixed_vertices(parts, cliques, x):
    job = whole(PATH, subproblems=parts)
    assert f"edge_cliques = {cliques};\nx = {x};" in job_data(job, EDGES)
    everything = job_data(job, EDGES._replace(all_edges=True, x_as_data=False))
    assert "edge_cliques = [{1,2}, {2,3}, {3,4}, {4,5}];" in everything
    assert "\nx =" not in everything
