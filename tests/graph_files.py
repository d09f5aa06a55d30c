"""Reading graphs from text in tests, and plain writers for the formats that have our own parser."""

import functools
import itertools
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pytest

from mzn_sdp import InputError, formats


class Seen(NamedTuple):
    """A graph in a form that compares well: weights by label in vertex order, edges as text."""

    weights: dict
    edges: set
    notes: list

    @property
    def labels(self):
        return list(self.weights)


class Files:
    """Writes content to a folder and loads it."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, content, name):
        path = self.folder / name
        path.unlink(missing_ok=True)  # A file system may flush a file that is overwritten.
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, content, name="graph", weights=None, **options):
        if weights is not None:
            options["weights"] = self.write(weights, "weights.csv")
        notes = []
        graph = formats.load(self.write(content, name), notify=notes.append, **options)
        weights = dict(zip(graph.labels, graph.weights, strict=True))
        assert len(weights) == graph.n
        edges = {frozenset((graph.labels[u], graph.labels[v])) for u, v in graph.edges.tolist()}
        return Seen(weights, edges, notes)

    def refusal(self, content, name="graph", **options):
        with pytest.raises(InputError) as caught:
            self.read(content, name, **options)
        message = str(caught.value)
        assert message.isprintable()
        assert len(message) < 600
        return message.replace(f"{self.folder}/", "")


def edges(text):
    """edges("1-2 2-a") is the set of {1, 2} and {2, "a"}."""
    pairs = (pair.split("-") for pair in text.split())
    return {frozenset(int(end) if end.isdigit() else end for end in pair) for pair in pairs}


class Sample(NamedTuple):
    n: int
    #: Pairs u < v of vertices 1..n.
    pairs: list
    #: As text.
    weights: list

    def edges(self):
        return set(map(frozenset, self.pairs))

    def exact_weights(self):
        return {v: Fraction(Decimal(text)) for v, text in enumerate(self.weights, 1)}


@functools.cache
def random_sample(seed, fewest=0, most=25):
    rng = np.random.default_rng(seed)
    n, density = int(rng.integers(fewest, most + 1)), rng.choice([0, 0.1, 0.2, 0.5, 1])
    pairs = [p for p in itertools.combinations(range(1, n + 1), 2) if rng.random() < density]
    pool = [["3", "0", "17"], ["0.1", "-2", "1.125", "2e3", "1" + "0" * 25 + ".5", "4"]][seed % 2]
    return Sample(n, [pairs[i] for i in rng.permutation(len(pairs))], [*rng.choice(pool, n)])


def _rows(sample, form):
    return "".join(form.format(u, v) + "\n" for u, v in sample.pairs)


def _preamble(sample):
    weights = "".join(f"n {v} {w}\n" for v, w in enumerate(sample.weights, 1))
    return f"c a sample\np edge {sample.n} {len(sample.pairs)}\n{weights}"


def dimacs(sample):
    return (_preamble(sample) + _rows(sample, "e {} {}")).encode()


def dimacs_binary(sample):
    rows = [bytearray(i // 8 + 1) for i in range(sample.n)]
    for u, v in sample.pairs:
        rows[v - 1][(u - 1) // 8] |= 128 >> (u - 1) % 8
    return f"{len(_preamble(sample))}\n{_preamble(sample)}".encode() + b"".join(rows)


def metis(sample, code=0):
    lines = [[w] if code >= 10 else [] for w in sample.weights]
    for pair in sample.pairs:
        for u, v in (pair, pair[::-1]):
            lines[u - 1] += [str(v), "7"] if code % 10 else [str(v)]
    header = f"{sample.n} {len(sample.pairs)} {code or ''}\n"
    return (header + "".join(" ".join(line) + "\n" for line in lines)).encode()


def mtx(sample):
    banner = "%%MatrixMarket matrix coordinate real symmetric\n"
    size = f"{sample.n} {sample.n} {len(sample.pairs)}\n"
    return (banner + size + _rows(sample, "{1} {0} 2.5")).encode()


def pace(sample):
    return (f"p td {sample.n} {len(sample.pairs)}\n" + _rows(sample, "{} {}")).encode()


def csdp(sample):
    return (f"{sample.n}\n{len(sample.pairs)}\n" + _rows(sample, "{} {}")).encode()


def snap(sample):
    n = len({v for pair in sample.pairs for v in pair})
    return (f"# Nodes: {n} Edges: {len(sample.pairs)}\n" + _rows(sample, "{}\t{}")).encode()


def csv(sample):
    return ("source,target\n" + _rows(sample, '"v, {}","v, {}"')).encode()
