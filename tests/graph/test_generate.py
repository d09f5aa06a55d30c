import itertools

import networkx as nx
import numpy as np
import pytest
from reference import ROOT

from mzn_sdp import InputError
from mzn_sdp.formats.write import dimacs_text
from mzn_sdp.graph.generate import describe, generate


def swapped(word, i, j):
    letters = list(word)
    letters[i], letters[j] = word[j], word[i]
    return "".join(letters)


RECEIVED = {
    "1dc": lambda w: set(itertools.combinations(w, len(w) - 1)),
    "2dc": lambda w: set(itertools.combinations(w, len(w) - 2)),
    "1tc": lambda w: {w} | {swapped(w, i - 1, i) for i in range(1, len(w))},
    "1et": lambda w: {w} | {swapped(w, i - 1, i) for i in range(len(w))},
    "1zc": lambda w: {w} | {w[:i] + "0" + w[i + 1 :] for i in range(len(w))},
}


@pytest.mark.parametrize("family", RECEIVED)
@pytest.mark.parametrize("bits", [2, 3, 6])
def test_code_graphs_follow_their_definitions(family, bits):
    balls = [RECEIVED[family](f"{word:0{bits}b}") for word in range(2**bits)]
    pairs = itertools.combinations(range(2**bits), 2)
    expected = [[u, v] for u, v in pairs if balls[u] & balls[v]]
    assert generate(f"{family}.{2**bits}").edges.tolist() == expected


@pytest.mark.parametrize(
    ("name", "edges"),
    [("1dc.128", 1471), ("2dc.128", 5173), ("1tc.256", 1312), ("1et.128", 672), ("1zc.128", 1120)],
)
def test_code_graphs_have_the_published_sizes(name, edges):
    assert len(generate(name).edges) == edges


def test_random_graphs_have_their_density_and_weights():
    graph = generate("g1000d015", seed=3)
    assert len(graph.edges) == pytest.approx(0.15 * 499_500, rel=0.02)
    assert 1 <= min(graph.weights) < 20 < 980 < max(graph.weights) <= 1000
    assert np.bincount(graph.edges.ravel(), minlength=graph.n).min() > 100
    assert graph.info() == generate("g1000d015", seed=3).info() != generate("g1000d015").info()
    assert nx.density(generate("g9d100").to_networkx()) == 1
    assert not len(generate("g9d000").edges)


@pytest.mark.parametrize(
    ("name", "seed", "message"),
    [
        ("petersen", 0, "as in g100d010"),
        ("g100d10", 0, "as in g100d010"),
        ("1dc.100", 0, "power of two"),
        ("2dc.1099511627776", 0, "power of two from 4 to"),
        ("g100d101", 0, "percentage"),
        ("g0d010", 0, "choose from 1"),
        ("g1000000d050", 0, "the limit is"),
        ("g10d010", -1, "seed"),
    ],
)
def test_bad_names_say_what_would_do(name, seed, message):
    with pytest.raises(InputError, match=message):
        generate(name, seed)


def test_the_instances_are_what_generate_writes():
    paths = sorted((ROOT / "instances").glob("*.col"))
    assert len(paths) >= 11
    for path in paths:
        assert path.read_text() == dimacs_text(generate(path.stem), describe(path.stem))
