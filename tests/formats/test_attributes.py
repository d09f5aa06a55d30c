"""Vertex attributes, from a graph's own file and from a table."""

import networkx as nx
import pytest
from backends import write

import mzn_sdp
from mzn_sdp import formats

EDGES = "from,to\nb,a\na,c\n"
VALUES = {
    "a": {"size": 1, "price": 0.5, "land": "DK"},
    "b": {"size": 2, "price": 1.25, "land": "NO"},
    "c": {"size": 3, "price": 2.0},
}


def attributes(graph):
    return {v: {k: own[k] for k in own if k != "label"} for v, own in graph.nodes.items()}


def read(tmp_path, table, edges=EDGES, **keywords):
    path = write(tmp_path, {"edges.csv": edges, "table.csv": table})
    return mzn_sdp.read_graph(path, attributes=tmp_path / "table.csv", **keywords)


@pytest.mark.parametrize("suffix", ["gml", "graphml", "gexf"])
def test_a_files_attributes_are_kept(tmp_path, suffix):
    graph = nx.Graph([("a", "b")])
    graph.add_nodes_from(VALUES.items())
    getattr(nx, f"write_{suffix}")(graph, tmp_path / f"g.{suffix}")
    expected = {v: own | {"weight": 1} for v, own in VALUES.items()}
    assert attributes(mzn_sdp.read_graph(tmp_path / f"g.{suffix}")) == expected


def test_a_table_goes_by_label_and_adds_vertices_on_no_edge(tmp_path):
    table = "price;name;open;code\n0,5;a;TRUE;007\n2;d;false;1\n1,25;c;true;2\n;b;true;3\n"
    graph = read(tmp_path, table)
    assert list(graph) == ["b", "a", "c", "d"]
    assert graph.nodes["a"] == {"weight": 1, "price": 0.5, "name": "a", "open": True, "code": "007"}
    assert "price" not in graph.nodes["b"]


def test_a_table_may_hold_the_weights(tmp_path):
    table = "id,weight,gain\na,1,4\nb,2,5\nc,3,6\n"
    assert dict(read(tmp_path, table).nodes(data="weight")) == {"a": 1, "b": 2, "c": 3}
    assert read(tmp_path, table, weight_attribute="gain").nodes["c"]["weight"] == 6


def test_two_values_of_one_vertex_count_as_neither(tmp_path):
    path = write(tmp_path, {"e.csv": EDGES, "t.csv": "id,size\na,1\nb,2\nc,3\na,4\nb,2\n"})
    assert formats.load(path, attributes=tmp_path / "t.csv").attributes["size"].cells == [
        "2",
        ...,
        "3",
    ]


@pytest.mark.parametrize(
    ("table", "keywords", "message"),
    [
        ("a,DK\nb,NO\nc,DK\n", {}, "expected a header"),
        ("id,size\na,1\nb,2\nc,3\nSource: the census\n", {}, "line 5: expected a vertex"),
        ("id,size\n", {}, "needs a header"),
        ("id,size\na,1\nB,2\nc,3\n", {}, "no vertex 'B', while 'b' has no row"),
        ("id,size\na,1\nb,2,3\n", {}, "at most 2 cells"),
        ("id,size\na,1\n", {"weight_attribute": "gain"}, "no column is named 'gain'"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(tmp_path, table, keywords, message):
    with pytest.raises(mzn_sdp.InputError, match=message):
        read(tmp_path, table, **keywords)


@pytest.mark.parametrize(
    "table",
    [
        "Towns report,,\n,,\nname,profit,land\na,1,DK\nb,2,NO\nc,3,DK\n",
        "Year;2025\nland;profit;town\nDK;1;a\nNO;2;b\nDK;3;c\n",
        "Exported,by Ann\ntown,profit\na,1\nb,2\nc,3\n",
        "Report 2024\nid,2024,profit\nc,9,3\nb,9,2\na,9,1\n",
        '"name" "profit"\n"1" a 1\n"2" b 2\n"3" c 3\n',
        "name profit\na 1,0\nb 2,0\nc 3,0\n",
        "Towns\nprofit\n2\n1\n3\n",
    ],
)
def test_attributes_take_the_tables_that_weights_take(tmp_path, table):
    expected = {"a": 1, "b": 2, "c": 3}
    assert dict(read(tmp_path, table).nodes(data="profit")) == expected
    both = {"weight_attribute": "profit"}
    weighted = mzn_sdp.read_graph(tmp_path / "edges.csv", weights=tmp_path / "table.csv", **both)
    assert dict(weighted.nodes(data="weight")) == expected
    assert attributes(read(tmp_path, table, **both)) == attributes(weighted)


@pytest.mark.parametrize("table", ["a,1\nb,2\nc,3\n", "2\n1\n3\n", ",0\na,1\nb,2\nc,3\n"])
def test_numbers_without_a_name_are_weights(tmp_path, table):
    assert dict(read(tmp_path, table).nodes(data="weight")) == {"a": 1, "b": 2, "c": 3}


def test_words_below_the_header_are_a_vertex_and_a_sum_is_none(tmp_path):
    graph = read(tmp_path, "Our towns\ntown,land\nd,SE\na,DK\nb,NO\nc,DK\nTotal,\n")
    assert dict(graph.nodes(data="land")) == {"a": "DK", "b": "NO", "c": "DK", "d": "SE"}
