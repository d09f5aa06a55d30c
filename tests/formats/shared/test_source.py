"""Compression, encodings, line ends, standard input and files that are no graphs."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys

import pytest

from mzn_sdp import InputError, formats

SAMPLES = {
    "g.col": "c Zoë's graph\np edge 3 1\nn 1 0.6\ne 1 3\n",
    "g.graph": "% Zoë's graph\n3 1\n3\n\n1\n",
    "g.csv": "from,to\nZoë,Al\nAl,Bo\n",
    "g.gml": 'graph [\nnode [ id 1 label "Zoë" ]\n]\n',
}
SAVED = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip twice": lambda text: gzip.compress(gzip.compress(text.encode())),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz of utf-16": lambda text: lzma.compress(text.encode("utf-16")),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "crlf twice": lambda text: text.replace("\n", "\r\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "mixed": lambda text: text.replace("\n", "\r\n", 2),
    "no last line end": str.rstrip,
    "dos end mark": lambda text: text + "\x1a",
    "trailing spaces": lambda text: text.replace("\n", " \n"),
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")
    },
}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("way", SAVED)
def test_a_file_saved_another_way_is_the_same_graph(files, name, way):
    assert files.read(SAVED[way](SAMPLES[name]), name) == files.read(SAMPLES[name], name)


def test_a_code_page_matters_only_in_labels(files):
    for name in ("g.col", "g.graph"):
        assert files.read(SAMPLES[name].encode("cp1252")) == files.read(SAMPLES[name])
    legacy = SAMPLES["g.csv"].encode("cp1252")
    assert files.read(legacy).labels == ["Zoë", "Al", "Bo"]
    assert "assumed Windows-1252" in files.read(legacy).notes[0]
    assert files.read(SAMPLES["g.csv"], weights="Zoë;3\n".encode("cp1252")).weights["Zoë"] == 3
    assert not files.read(b"# Zo\xeb\n" + SAMPLES["g.csv"].encode()).notes
    assert r"line 2: 'Zo\xeb' is not UTF-8 text" in files.refusal(legacy, encoding="utf-8")
    assert "is not UTF-8 text" in files.refusal(legacy + "Bo,Zoë\n".encode())
    assert files.read(legacy, encoding="cp1252").labels == ["Zoë", "Al", "Bo"]
    assert "is not ascii text" in files.refusal(legacy, encoding="ascii")
    for encoding in ("klingon", "zlib"):
        assert "is unknown" in files.refusal(legacy, encoding=encoding)


def test_standard_input(monkeypatch):
    packed = gzip.compress(SAMPLES["g.graph"].encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert formats.load("-").edges.tolist() == [[0, 2]]
    with pytest.raises(InputError, match="standard input: it is empty"):
        formats.load("-")
    with pytest.raises(InputError, match="cannot both"):
        formats.load("-", weights="-")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n\n", "it is empty"),
        (gzip.compress(b"p edge 1 0\n", mtime=0)[:-3], "the archive ends early"),
        (b"\x1f\x8b" + bytes(30), "the archive is damaged"),
        (b"PK\x03\x04" + bytes(30), "save the sheet as CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary data"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n", "Git LFS"),
        ("<!DOCTYPE html>\n<html>", "web page"),
        ("graph G {\na -- b\n}\n", "DOT"),
        ('{"nodes": []}', "JSON"),
        ("/* by igraph */\ngraph {\n1 -- 0;\n}\n", "DOT"),
        ("LEDA.GRAPH\nstring\nvoid\n", "LEDA"),
        ('<?xml version="1.0"?>\n<Workbook/>', "spreadsheet"),
    ],
)
def test_what_is_no_graph_file_is_named(files, content, message):
    assert message in files.refusal(content)


def test_paths_and_formats_that_do_not_exist(tmp_path):
    with pytest.raises(InputError, match=r"no\\x1bfile: no such file"):
        formats.load(tmp_path / "no\x1bfile")
    with pytest.raises(InputError, match="this is a folder"):
        formats.load(tmp_path)
    with pytest.raises(InputError, match="choose from dimacs"):
        formats.load(tmp_path, format="dot")


@pytest.mark.parametrize(
    ("name", "hinted"),
    [("a.clq", True), ("A.CLQ.b", True), ("a.wclq.gz", True), ("a.col", False), ("-", False)],
)
def test_clique_hint(name, hinted):
    assert ("--clique" in (formats.clique_hint(name) or "")) == hinted


def test_libraries_load_only_when_needed(files):
    script = (
        "import sys; from mzn_sdp import formats; import mzn_sdp.formats.write;"
        "print('numpy' in sys.modules); formats.load(sys.argv[1]);"
        "print(bool({'networkx', 'scipy', 'numba'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, files.write("1 2\n", "g")]
    assert subprocess.check_output(command, text=True).split() == ["False", "False"]
