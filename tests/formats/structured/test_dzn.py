from fractions import Fraction

import pytest
from graph_files import edges

from mzn_sdp import InputError
from mzn_sdp.compare.grid import read_graphs


@pytest.mark.parametrize(
    "content",
    [
        "n = 4;\nedges = [| 1, 2 | 2, 3 |];\n",
        "% a path\nn=4; m=2; /* ends */ from=[1,2]; to=[2,3]",
        "num_nodes = 4; edge_from = [1, 2,]; edge_to = [2, 3]; x = [5,5,6,6]; y = [0,1,0,1];",
        "nodes = 1..4; E = array2d(1..2, 1..2, [1, 2, 2, 3]);",
        "n = 4; m = 2; E = array2d(1..m, 1..2, [1, 2, 2, 3]);",
        "nbV = 4; nbE = 2; tails = [1, 2]; heads = [2, 3];",
        "num_v = 4; arc_sources = [1, 2]; arc_targets = [2, 3];",
        "n = 4; tail_of_edge = [1, 2]; head_of_edge = [2, 3];",
        "n = 4; edges = [(1, 2), (2, 3)];",
        "n = 4; edges = [{1, 2}, {2, 3}];",
        "n = 4; edges = [| 1, 2, 7 | 2, 3, 7 | 2, 1, 7 |];",
        "n = 4; edge_cliques = [1..2, {2, 3}]; search_order = [4, 3, 2, 1];",
        "neighbours = [{2}, {1, 3}, {2}, {}];",
        "adj = [|0,1,0,0|1,0,1,0|0,1,0,0|0,0,0,0|]; dist = [|0,1,2,3|1,0,1,2|2,1,0,1|3,2,1,0|];",
        "n = 4; g = array2d(1..n, 1..n, [false,true,false,false, false,false,true,false"
        + ", false" * 8
        + "]);",
        "conflicts = [| 1, 2 | 2, 3 |]; weight = [1, 1, 1, 1];",
        "n = 4; from = [1, 2]; to = [2, 3]; weight = [8, 9];",
    ],
)
def test_each_way_to_give_a_graph(files, content):
    assert files.read(content)[:2] == (dict.fromkeys([1, 2, 3, 4], 1), edges("1-2 2-3"))


@pytest.mark.parametrize(
    ("content", "labels", "expected"),
    [
        ("n = 2; a = [| 0, 1 | 1, 0 |];", [1, 2], "1-2"),
        ("n = 2; a = [| 0, 0 | 0, 0 |];", [1, 2], ""),
        ("n = 3; e = [| 0, 1 | 1, 2 |];", [0, 1, 2], "0-1 1-2"),
        ("e = [| 1, 2 | 2, 3 |];", [1, 2, 3], "1-2 2-3"),
        ("n = 2; edges = [| |];", [1, 2], ""),
        (
            "TOWN = {Oslo, Cork, Rome}; from = [Cork]; to = [Oslo];",
            ["Oslo", "Cork", "Rome"],
            "Cork-Oslo",
        ),
    ],
)
def test_vertices(files, content, labels, expected):
    seen = files.read(content)
    assert (seen.labels, seen.edges) == (labels, edges(expected))


def test_an_array_follows_a_set_of_integers_in_ascending_order(files):
    seen = files.read("nodes = {30, 10, 20}; adj = [{20}, {10}, {}]; weight = [4, 5, 6];")
    assert seen[:2] == ({10: 4, 20: 5, 30: 6}, edges("10-20"))


def test_weights_labels_and_columns(files):
    content = 'n = 2; p = [1]; q = [2]; w = [0.1, 3]; profit = [4, 5]; name = ["a;", "b%"];'
    assert "no evident graph" in files.refusal(content)
    assert files.read(content, columns=("p", "q")).weights == {1: Fraction(1, 10), 2: 3}
    seen = files.read(
        content, columns=("p", "q"), weight_attribute="profit", label_attribute="name"
    )
    assert seen.weights == {"a;": 4, "b%": 5}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("n = 2; edges = [| 1, 3 |];", "'3', which is no node"),
        ("n = 3; edges = [| 1, 2 |]; weight = [1, 2];", "2 entries for 3 vertices"),
        ("n = 3; from = [1, 2, 3]; to = [2, 3, 1]; w = [1, 2, 3];", "the vertices or the edges"),
        ("people = 5; edges = [| 1, 2 |];", "how many vertices"),
        ("n = 3; from = [1, 2]; to = [2];", "differ in length"),
        ("n = 3; likes = [| 1, 2 |]; hates = [| 2, 3 |];", "'likes' or in 'hates'"),
        ("n = 3;\nedges = [(i, i + 1) | i in 1..2];", "line 2: unexpected '+'"),
        ("n = 3; edges = [| 1, 2 | 2", "ends early"),
        ("n = 2000000000; edges = [];", "limit"),
        ("v = 1..2000000000; edges = [];", "limit"),
        ("a = " + "[" * 100, "levels of nesting"),
    ],
)
def test_refusals_name_the_cause(files, content, message):
    assert message in files.refusal(content, "g.dzn")


def test_a_folders_data_files_are_graphs_only_if_the_format_says_so(files):
    files.write("n = 2; edges = [| 1, 2 |];", "g.dzn")
    folder = [str(files.folder)]
    assert list(read_graphs(folder, {"weights": None, "format": "dzn"}, False, print)) == ["g.dzn"]
    with pytest.raises(InputError, match="holds no graph files"):
        read_graphs(folder, {"weights": None}, False, print)
