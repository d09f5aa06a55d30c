"""Adjacency matrices and adjacency lists."""

import io

import networkx as nx
import pytest
from graph_files import edges

from mzn_sdp.graph import limits


def sample(n, labels):
    graph = nx.relabel_nodes(nx.gnp_random_graph(n, 0.5, seed=n), dict(enumerate(labels)))
    nx.set_edge_attributes(graph, 2.5, "weight")
    return graph


@pytest.mark.parametrize(
    ("separator", "weight"),
    [(",", None), (",", "weight"), (";", None), ("\t", "weight"), (" ", None), (" ", "weight")],
)
@pytest.mark.parametrize("n", [3, 4, 8])
@pytest.mark.parametrize("labels", [range(8), range(1, 9), "hgfedcba"])
def test_matrices_as_pandas_writes_them(files, separator, weight, n, labels):
    graph = sample(n, labels)
    frame = nx.to_pandas_adjacency(graph, weight=weight)
    for options in ({}, {"index_label": "id"}, {"index": False}, {"header": False}):
        seen = files.read(frame.to_csv(sep=separator, **options))
        assert (seen.labels, seen.edges) == (list(graph), set(map(frozenset, graph.edges)))
    bare = files.read(frame.to_csv(sep=separator, index=False, header=False))
    assert bare.edges == set(map(frozenset, sample(n, range(1, 9)).edges))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('"a" "b" "c"\n"a" 0 1 0\n"b" 1 0 1\n"c" 0 1 0\n', "a-b b-c"),
        ('"V1" "V2" "V3"\n"1" 0 1 0\n"2" 1 0 1\n"3" 0 1 0\n', "1-2 2-3"),
        ('"","X5","X6"\n"5",0,1\n"6",1,0\n', "5-6"),
        (",c,a,b\na,0,0,1\nb,1,1,0\nc,0,0,1\n", "a-b b-c"),
        ("Conflicts;;;\n;;;\n;a;b;c\na;;x;\nb;;;0,5\nc;;;\n", "a-b b-c"),
        (",a,b,c\na,-,TRUE,FALSE\nb,TRUE,-,1e-400\nc,0,0,-\n", "a-b b-c"),
        (",a,b,c\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", "a-b b-c"),
        (",A,B,C\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "a-b b-c"),
        ("name,C,A,B\na,0,0,1\nb,1,1,0\nc,0,0,1\n", "a-b b-c"),
        ("c,A,b,name\n0,0,2.5,a\n3,2.5,0,b\n0,0,3,c\n", "a-b b-c"),
        ("1,2,3,\n0,1,0,1\n1,0,1,2\n0,1,0,3\n", "1-2 2-3"),
        ("0,1,0,a\n1,0,1,b\n0,1,0,c\n", "a-b b-c"),
        ("name,a,b,c,info\na,0,1,0,new\nb,1,0,1,\nc,0,1,0,see b\n", "a-b b-c"),
        ("note,name,a,b,c\n7,a,0,1,0\n,b,1,0,1\n,c,0,1,0\n", "a-b b-c"),
        (",a,b,c\na,0,1,0\nb,1,0,1,checked\nc,0,1,0\n", "a-b b-c"),
        ("a,b,c,Remarks\n0,1,0,new\n1,0,1,\n0,1,0,\n", "a-b b-c"),
        (",a,b,c,Total\na,0,1,0,1\nb,1,0,1,2\nc,0,1,0,1\nTotal,1,2,1,4\n", "a-b b-c"),
        (",0,1\n0,0,5\n1,5,0\n", "0-1"),
        ("1 1 1\n1 1 1\n1 1 1\n", "1-2 1-3 2-3"),
    ],
)
def test_other_matrices(files, content, expected):
    assert files.read(content).edges == edges(expected)
    assert files.read(content, format="matrix").edges == edges(expected)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1 2 3\n2 3 4\n3 4 5\n", "1-2 2-3 3-4"),
        ("0 1 2\n1 2 3\n2 0 4\n", "0-1 1-2 2-0"),
        ("0 1\n1 0\n", "0-1"),
        ("a b\nb x\n", "a-b b-x"),
        (",0,1\n0,0,1\n1,1,2\n", "0-1 1-2"),
        ('"V1" "V2"\n"1" 1 2\n"2" 2 3\n', "1-2 2-3"),
    ],
)
def test_square_edge_lists_stay_edge_lists(files, content, expected):
    assert files.read(content).edges == edges(expected)


def test_a_square_with_two_readings_needs_an_option(files):
    content = "0 2 3\n4 0 0\n5 0 0\n"
    assert "--format matrix for a matrix, and for edges --columns 1 2" in files.refusal(content)
    assert files.read(content, format="matrix").edges == edges("1-2 1-3")
    assert files.read(content, columns=(1, 2)).edges == edges("0-2 4-0 5-0")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",x,y,z\na,0,1,0\nb,1,0,1\nc,0,1,1\n", "a row 'a' and no such column"),
        (",x,y\na,0,1\nb,1,0\nc,1,1\n", "a row and a column for each vertex"),
        (",a,b,c\na,0,1,0\nb,1,0,1\n", "a row and a column for each vertex"),
        (",a,b,c,size\na,0,1,0,7\nb,1,0,1,8\nc,0,1,0,9\n", "a column 'size' and no such row"),
        ("name,a,b,c\na,0,2,0\nb,2,0,3\nd,0,3,1\n", "a row 'd' and no such column"),
        ("a,b,c,name\n0,NA,0,a\n1,0,1,b\n0,1,0,c\n", "line 2: the entry in column 2 is not a"),
        (",a,b,c\na,0,NA,0\nb,1,0,1\nc,0,1,0\n", "line 2: the entry in column 2 is not a number"),
        ("a,b,c,d,e\nb,c,,,\nc,,,,\nd,,,,\ne,,,,\n", "--format adjlist"),
    ],
)
def test_what_is_no_adjacency_matrix(files, content, message):
    assert message in files.refusal(content)


def test_a_matrix_is_not_read_as_an_edge_list_or_beyond_the_limit(files, monkeypatch):
    content = ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n"
    assert "--format matrix" in files.refusal(content, format="edgelist")
    monkeypatch.setattr(limits, "MAX_MATRIX_VERTICES", 2)
    assert "limit of 2 vertices" in files.refusal(content)


@pytest.mark.parametrize("write", [nx.write_adjlist, nx.write_multiline_adjlist])
@pytest.mark.parametrize("delimiter", " ,\t")
@pytest.mark.parametrize("labels", [range(9), range(1, 10), "abcdefghi"])
@pytest.mark.parametrize("n", [1, 2, 3, 9])
def test_lists_as_networkx_writes_them(files, write, delimiter, labels, n):
    graph, file = sample(n, labels), io.BytesIO()
    write(graph, file, delimiter=delimiter)
    seen = files.read(file.getvalue())
    assert (set(seen.labels), seen.edges) == (set(graph), set(map(frozenset, graph.edges)))


def test_labels_with_spaces_are_not_split_into_neighbours(files):
    graph, file = nx.path_graph(["Ann Lee", "Bo", "Cy"]), io.BytesIO()
    nx.write_adjlist(graph, file)
    assert "labels have spaces" in files.refusal(file.getvalue())


def test_lists_without_their_opening_comments(files):
    assert files.read("0 1\n1 {}\n1 1\n2 {}\n2 0\n").edges == edges("0-1 1-2")
    assert files.read("a 2\nb\nc\nb 0\nc 0\n").edges == edges("a-b a-c")
    assert "ends early" in files.refusal("a 2\nb {}\n")
    assert files.read("a b c\nb c\nc\n", format="adjlist").edges == edges("a-b a-c b-c")


def test_two_edges_are_no_matrix_of_one_vertex(files):
    assert files.read("a 1\nb 1\n").labels == ["a", "1", "b"]
