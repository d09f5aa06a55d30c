"""Random graphs come back as written, and damaged files give a graph or our own error."""

import bz2
import contextlib
import gzip
import json
import lzma
from functools import partial

import graph_files as write
import networkx as nx
import numpy as np
import pytest

from mzn_sdp import InputError

NUMBERED = {
    "dimacs": (write.dimacs, "g.col", True),
    "dimacs-binary": (write.dimacs_binary, "g.col.b", True),
    "metis": (write.metis, "g.graph", False),
    "metis-1": (partial(write.metis, code=1), "g.graph", False),
    "metis-10": (partial(write.metis, code=10), "g.graph", True),
    "metis-11": (partial(write.metis, code=11), "g.graph", True),
    "mtx": (write.mtx, "g.mtx", False),
    "pace": (write.pace, "g.gr", False),
    "csdp": (write.csdp, "g", False),
}


def as_networkx(sample):
    graph = nx.Graph()
    graph.add_nodes_from((v, {"weight": v / 4}) for v in range(1, sample.n + 1))
    graph.add_edges_from(sample.pairs)
    return graph


WRITERS = {name: entry[:2] for name, entry in NUMBERED.items()} | {
    "snap": (write.snap, "g.txt"),
    "csv": (write.csv, "g.csv"),
    "gzip": (lambda s: gzip.compress(write.dimacs(s)), "g.col.gz"),
    "bzip2": (lambda s: bz2.compress(write.metis(s)), "g.graph.bz2"),
    "xz": (lambda s: lzma.compress(write.mtx(s), preset=0), "g.mtx.xz"),
    "utf-16": (lambda s: write.csv(s).decode().encode("utf-16"), "g.csv"),
    "graph6": (lambda s: nx.to_graph6_bytes(as_networkx(s)), "g.g6"),
    "sparse6": (lambda s: nx.to_sparse6_bytes(as_networkx(s)), "g.s6"),
    "gml": (lambda s: "\n".join(nx.generate_gml(as_networkx(s))).encode(), "g.gml"),
    "graphml": (lambda s: "\n".join(nx.generate_graphml(as_networkx(s))).encode(), "g.graphml"),
    "gexf": (lambda s: "\n".join(nx.generate_gexf(as_networkx(s))).encode(), "g.gexf"),
    "json": (lambda s: json.dumps(nx.node_link_data(as_networkx(s))).encode(), "g.json"),
    "pajek": (lambda s: "\n".join(nx.generate_pajek(nx.Graph(s.pairs))).encode(), "g.net"),
    "matrix": (lambda s: nx.to_pandas_adjacency(as_networkx(s)).to_csv().encode(), "g.csv"),
    "multiline": (
        lambda s: "\n".join(["#", *nx.generate_multiline_adjlist(as_networkx(s))]).encode(),
        "g.adjlist",
    ),
    "konect": (lambda s: b"% bip unweighted\n% 0 7 7\n" + write.snap(s), "out.g"),
    "dzn": (
        lambda s: f"n = {s.n}; edges = {s.pairs}; w = array1d(1..n, {[2] * s.n});".encode(),
        "g.dzn",
    ),
}
PIECES = [
    *(bytes([c]) for c in b'\n\r \t0123456789-.,;"#%epnc[]<>&:~\0\xff\x1b'),
    *(b"9" * 12, b"9" * 5000, b"1e999999999", b"nan", "²".encode(), b"p edge 2 1\n"),
]


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(min(len(content), rng.choice([20, 10**6])) + 1)
        piece = PIECES[rng.integers(len(PIECES))] * rng.integers(2)
        content[at : at + rng.choice([0, 1, 1, 7])] = piece
    return bytes(content)


@pytest.mark.usefixtures("_any_block_size")
@pytest.mark.parametrize("kind", NUMBERED)
def test_numbered_formats_come_back(files, kind):
    writer, name, weighted = NUMBERED[kind]
    for seed in range(10):
        sample = write.random_sample(seed)
        seen = files.read(writer(sample), name)
        assert seen.labels == list(range(1, sample.n + 1))
        assert seen.edges == sample.edges()
        assert seen.weights == (
            sample.exact_weights() if weighted else dict.fromkeys(seen.labels, 1)
        )
        assert not seen.notes


@pytest.mark.usefixtures("_any_block_size")
@pytest.mark.parametrize(("writer", "label"), [(write.snap, int), (write.csv, "v, {}".format)])
def test_edge_lists_come_back_with_their_weights(files, writer, label):
    for seed in range(12):
        sample = write.random_sample(seed, fewest=3)
        if sample.pairs:
            rows = "".join(f'"{label(v)}",{w}\n' for v, w in enumerate(sample.weights, 1))
            seen = files.read(writer(sample), weights=rows)
            assert seen.edges == {frozenset(map(label, pair)) for pair in sample.pairs}
            assert seen.weights == {label(v): w for v, w in sample.exact_weights().items()}


@pytest.mark.parametrize("kind", [*NUMBERED, "bare-mtx", "bare-list"])
def test_without_an_extension_a_file_is_read_right_or_names_the_option(files, kind):
    writer = {
        "bare-mtx": lambda sample: write.mtx(sample).partition(b"\n")[2],
        "bare-list": lambda sample: write.snap(sample).partition(b"\n")[2],
    }.get(kind) or NUMBERED[kind][0]
    samples = [write.random_sample(seed, fewest=2, most=12) for seed in range(60)]
    samples = [sample for sample in samples if sample.pairs]
    refusals = []
    for sample in samples:
        try:
            assert files.read(writer(sample)).edges == sample.edges()
        except InputError as error:
            refusals.append(str(error))
    assert all("--format" in message or "--header" in message for message in refusals)
    assert len(refusals) <= len(samples) * 0.1


@pytest.mark.parametrize("kind", [*NUMBERED, "snap", "gzip", "bzip2", "xz", "graph6", "graphml"])
def test_a_file_cut_at_a_line_end_never_loses_an_edge_silently(files, kind):
    writer, name = WRITERS[kind]
    for seed in range(4):
        sample = write.random_sample(seed, fewest=4, most=9)
        content = writer(sample)
        ends = [at + 1 for at, byte in enumerate(content[:-1]) if byte == 10]
        for end in ends or [len(content) // 2]:
            try:
                seen = files.read(content[:end], name)
            except InputError:
                continue
            assert len(seen.edges) == len(sample.pairs) or "both directions" in seen.notes[0]


@pytest.mark.parametrize("kind", WRITERS)
def test_damaged_files_give_a_graph_or_our_error(files, kind):
    writer, name = WRITERS[kind]
    rng, refusals = np.random.default_rng(1), []
    for seed in range(48):
        content = writer(write.random_sample(seed, most=7))
        content = mutated(content, rng) if seed % 4 else content[: rng.integers(len(content))]
        try:
            seen = files.read(content, name if seed % 3 else "unnamed")
            assert all(len(edge) == 2 for edge in seen.edges)
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert all(m.isprintable() and m.startswith(str(files.folder)) for m in refusals)


def test_damaged_weight_files_give_weights_or_our_error(files):
    rng, read = np.random.default_rng(2), 0
    for seed in range(150):
        content = [b"id,weight\n1,2\n2,0.5\n3,7\n", b"4\n5\n6\n", b"1 2\n2 3,5\n"][seed % 3]
        with contextlib.suppress(InputError):
            assert files.read("1 2\n2 3\n", weights=mutated(content, rng)).edges
            read += 1
    assert 0 < read < 150
