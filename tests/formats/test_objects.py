"""Matrices, tables and weights as Python objects."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import mzn_sdp
from mzn_sdp.formats.objects import as_graph

PATH = np.array([[0, 1, 0], [1, 0, 2.5], [0, 2.5, 0]])
TABLE = pd.DataFrame({"source": ["b", "b"], "target": ["a", "c"]})


def seen(given, weight="weight"):
    notices = []
    graph = as_graph(given, weight, notices.append)
    edges = {frozenset(graph.labels[v] for v in edge) for edge in graph.edges.tolist()}
    return dict(zip(graph.labels, graph.weights, strict=True)), edges, notices


@pytest.mark.parametrize(
    "matrix",
    [
        PATH,
        PATH > 0,
        np.triu(PATH),
        sparse.csr_array(PATH),
        sparse.lil_matrix(PATH),
        sparse.coo_array(([1, 1, 0], ([0, 2, 0], [1, 1, 2])), shape=(3, 3)),
        pd.DataFrame(PATH),
        pd.DataFrame([(2, 1), (0, 1), (1, 2)]),
    ],
    ids=range(8),
)
def test_a_matrix_or_a_table_of_numbers_is_the_same_path(matrix):
    assert seen(matrix, [4, 5, 0.5])[:2] == (
        {0: 4, 1: 5, 2: 0.5},
        {frozenset({0, 1}), frozenset({1, 2})},
    )
    assert mzn_sdp.solve(matrix).vertices == [0, 2]


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.set_axis(["p", "q"], axis=1).astype("category"),
        TABLE.assign(km=[3, 4])[["km", "target", "source"]],
        nx.to_pandas_adjacency(nx.path_graph("abc"))[["c", "a", "b"]],
    ],
    ids=range(4),
)
@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_a_table_keeps_its_labels_and_weights_go_by_label(table, kind):
    weights, edges, notices = seen(table, kind({"c": 1, "a": 2, "b": 7}))
    assert (weights, edges) == ({"a": 2, "b": 7, "c": 1}, {frozenset("ab"), frozenset("bc")})
    assert len(notices) == ("km" in table)


def test_a_weight_without_an_edge_is_a_vertex_of_a_table_but_not_of_a_graph():
    weight = pd.Series({"a": 1, "b": 1, "c": 1, "z": 5})
    assert mzn_sdp.solve(TABLE, weight=weight).weight == 7
    assert "such as 'z'" in seen(TABLE, weight)[2][0]
    assert mzn_sdp.solve(nx.path_graph("abc"), weight=weight).weight == 2


@pytest.mark.parametrize("weight", [[0.6, 1.1, 0.6], (0.6, 1.1, 0.6), np.float32([0.6, 1.1, 0.6])])
def test_a_sequence_follows_the_graphs_own_order(weight):
    assert mzn_sdp.solve(nx.path_graph("cab"), weight=weight).weight == 1.2
    assert mzn_sdp.theta(PATH, weight=weight).theta == pytest.approx(1.2, rel=1e-3)


@pytest.mark.parametrize(
    ("given", "weight", "message"),
    [
        (np.ones((3, 2)), None, "must be square"),
        (PATH * np.nan, None, "must be a number"),
        (np.array([["0", "1"], ["1", "0"]]), None, "must be a number"),
        (PATH, "profit", "no vertex attributes"),
        (PATH, [1, 2], "weight has 2 values, and the graph has 3 vertices"),
        (PATH, np.ones((3, 1)), "one dimension"),
        (PATH, [1, float("nan"), 1], "vertex 1: "),
        (TABLE, {"a": 1, "b": 1}, "no value for vertex 'c'"),
        (TABLE, pd.Series([1, 2, 3]), "no value for vertex 'b'"),
        (TABLE, pd.Series([1, 2], ["a", "a"]), "more than one value for vertex 'a'"),
        (TABLE.assign(target=["a", None]), None, "row 1 of the table lacks an end"),
        (pd.DataFrame({"p": [1], "q": [2], "r": [3]}), None, "not clear which two"),
        (pd.DataFrame([(0, 1), (1, 0)]), None, "two edges or an adjacency matrix"),
        (pd.DataFrame([(1, 2, 5), (2, 3, 4), (3, 4, 7)]), None, "edges or an adjacency matrix"),
        (pd.DataFrame([(0, 1, 5), (2, 0, 4), (1, 2, 0)], [2, 0, 1]), None, "edges or an adj"),
        (pd.DataFrame([(1, 2), (2, 3)], [1, 2], [1, 2]), None, "edges or an adjacency matrix"),
        (pd.DataFrame(np.arange(1, 26).reshape(5, 5)), None, "edges or an adjacency matrix"),
        ([(0, 1)], None, "not list"),
        (np.ma.masked_equal(2 * PATH - 1, -1), None, "with 0 for no edge"),
        (PATH, pd.DataFrame({"w": [1, 2, 3]}), "give the weights as a mapping"),
        (PATH, pd.Index([1, 2, 3]), "give the weights as a mapping"),
        (TABLE.assign(target=[["a"], ["b", "c"]]), None, "must be one label"),
    ],
    ids=range(22),
)
def test_what_could_be_misread_is_refused(given, weight, message):
    with pytest.raises(mzn_sdp.InputError, match=message):
        mzn_sdp.solve(given, weight=weight)


def test_notices_from_reading_are_in_the_result(files):
    assert "only the columns" in mzn_sdp.solve(TABLE.assign(km=[3, 4])).notices[0]
    graph = mzn_sdp.read_graph(files.write("p edge 2 2\ne 1 1\ne 1 2\n", "g.col"))
    assert "ignored 1 self-loop" in mzn_sdp.solve(graph).notices[0]


def test_a_weight_that_may_be_a_thousand_is_refused_as_in_a_file(files):
    table = files.write("id;profit\n1;1.000\n2;3\n", "t.csv")
    graph = mzn_sdp.read_graph(files.write("1 2\n", "g"), attributes=table)
    with pytest.raises(mzn_sdp.InputError, match=r"'1\.000' is ambiguous"):
        mzn_sdp.solve(graph, weight="profit")
