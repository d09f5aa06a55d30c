"""DIMACS, PACE, METIS, Matrix Market and CSDP."""

import itertools
from fractions import Fraction

import graph_files
import pytest
from graph_files import edges

pytestmark = pytest.mark.usefixtures("_any_block_size")

PATH = edges("1-2 2-3")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g", "p edge 4 2\ne 1 2\ne 2 3\n"),
        ("g", "p edges 4 2\ne 1 2\ne 2 3"),
        ("g", "P COL 4 2\n\nE\t1\t2\n  e 2 3  \n\n"),
        ("g", "p band 4 2\ne 1 2 10\ne 2 3 0.5 x\n"),
        ("g", "My graph, 2nd try\ne 1 2\np edge 4 2\nc between\ne 2 3\n"),
        ("g", "p edge 4 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n"),
        ("g", "p edge 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n"),
        ("g", "p edge 4 3\ne 1 2\ne 2 1\ne 2 3\n"),
        ("g", "p edge 4 2\nd 2 L2\nv 1 5\nx SEED 3\ne 1 2\ne 2 3\n"),
        ("g", "p new 4 2\n1 2\n2 3\n"),
        ("g", "p sp 4 2\na 1 2 7\na 3 2 7\n"),
        ("g.csv", "p;edge;4;2\ne;1;2;\ne;2;3;\n;;;\n"),
        ("g.graph", "p edge 4 2\ne 1 2\ne 2 3\n"),
        ("g", "c PACE\np td 4 2\n1 2\nc between\n2 3\n"),
        ("g", "4 2\n2\n1 3\n2\n\n"),
        ("g", "% comment\n\n4 2 000\n2\n% between\n1 3\n2"),
        ("g.graph", "4 2\n\n2\n\n1 3\n\n2\n\n\n\n"),
        ("g.graph", "4 4\n2\n1 3\n2\n\n"),
        ("g", "4 2 1\n2 9\n1 9 3 0.5\n2 0.5\n\n"),
        ("g", "4 2 100\n5 2\n5 1 3\n5 2\n5\n"),
        ("g", "%%MatrixMarket matrix coordinate real general\n4 4 3\n1 2 .5\n2 1 .5\n3 2 -1\n"),
        ("g", "%matrixmarket matrix coordinate pattern symmetric\n% c\n\n4 4 2\n2 1\n3 2\n"),
        ("g", "4 4 2\n2 1\n3 2\n"),
        ("g", "4 4 2\n2 1 5\n3 2 5\n"),
        ("g", "4\n2\n1 2\n2 3\n"),
    ],
)
def test_a_path_and_an_isolated_vertex(files, name, content):
    assert files.read(content, name) == ({1: 1, 2: 1, 3: 1, 4: 1}, PATH, [])


@pytest.mark.parametrize(
    ("name", "content", "note"),
    [
        ("g", "p edge 3 4\ne 1 2\ne 2 3\n", "counts both directions"),
        ("g", "p edge 3 1\ne 1 2\ne 2 3\n", "promises 1 edge; read all 2"),
        ("g", "p edge 3 4\ne 1 1\ne 1 2\ne 2 3\ne 3 3\n", "ignored 2 self-loops"),
        ("g.graph", "3 2\n2\n3\n\n", "at one end only"),
        ("g.graph", "3 2\n1 2\n1 3\n2\n", "ignored 1 self-loop"),
        ("g", "My graph\n3 2\n2\n1 3\n2\n", "skipped line 1 as a title"),
        ("g.mtx", "3 3 2\n2 1 0.0e0\n3 2 1\n", "the 1 entry of value 0"),
    ],
)
def test_quirks_get_one_notice(files, name, content, note):
    seen = files.read(content, name)
    assert seen.edges == PATH
    assert len(seen.notes) == 1
    assert note in seen.notes[0]


def test_weights_stand_anywhere_and_default_to_one(files):
    seen = files.read("n 3 0.6\np edge 4 1\nn 1 -2\ne 1 2\nN 2 1e30\nn 1 -2.0\n")
    assert seen.weights == {1: -2, 2: 10**30, 3: Fraction(3, 5), 4: 1}
    assert "weight 1 for 1 of 4 vertices" in seen.notes[0]


def test_v_lines_are_weights_unless_the_graph_is_geometric(files):
    assert files.read("p edge 2 1\nv 1 5\nv 2 6\ne 1 2\n").weights == {1: 5, 2: 6}


@pytest.mark.parametrize("body", ["\n3\n2\n", "3\n2\n", "\n\n\n3\n \n2\n"])
def test_lost_or_stray_blank_lines_do_not_shift_metis_vertices(files, body):
    assert files.read("3 1\n" + body, "g.graph")[:2] == ({1: 1, 2: 1, 3: 1}, edges("2-3"))


def test_a_blank_line_in_weighted_metis_is_an_isolated_vertex(files):
    seen = files.read("3 1 10\n5 3\n\n7 1\n", "g.graph")
    assert seen[:2] == ({1: 5, 2: 1, 3: 7}, edges("1-3"))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g", "p edge 4 3\ne 1 2\ne 2 3\n", "promises 3 edges and it has 2"),
        ("g", "p edge 4 4\ne 1 2\ne 2 1\n", "promises 4 edges and it has 2"),
        ("g", "p edge 4 3\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", "promises 3 edges and it has 2 distinct"),
        ("g", "p edge 4 1\n", "promises 1 edge and it has 0"),
        ("g", "p edge 4 2\ne 1 2\ne 2\n", "g, line 3: expected 'e VERTEX VERTEX'"),
        ("g", "p edge 4 2\ne 1 2\ne 2 5\n", "g, line 3: vertex 5 is outside the header's range"),
        ("g", "p edge 4 2\ne 1 2\ne 0 1\n", "numbers the vertices from 1"),
        ("g", "p edge 4 2\ne 1 2\ne 1 18446744073709551618\n", "line 3: vertex 1844"),
        ("g", "p edge 4 2\ne 1 2\ne 1 2.5\n", "line 3: expected a vertex number"),
        ("g", "p edge 4 2\ne 1 2\n2 3\n", "line 3: expected an edge"),
        ("g", "p edge 2 0\nn 1 nan\n", "line 2: the weight 'nan' is not a finite number"),
        ("g", "p edge 2 0\nn 1 1e999999999\n", "line 2: a weight must be 0 or between"),
        ("g", "p edge 2 0\nn 1 1 234\n", "line 2: expected 'n VERTEX WEIGHT'"),
        ("g", "p edge 2 0\nn 1 2\nn 1 3\n", "line 3: this vertex has another weight"),
        ("g", "p edge 2 0\n\x1b[2J\n", r"found '\x1b[2J'"),
        ("g", "p edge 2 1\ne 1 2\np edge 2 1\ne 1 2\n", "line 3: the file holds several graphs"),
        ("g", "p cnf 2 1\n1 2 0\n", "no plain graph"),
        ("g.col", "p edge two 1\n", "line 1: expected 'p edge VERTICES EDGES'"),
        ("g", "p td 3\n1 2\n", "line 1: expected 'p edge VERTICES EDGES'"),
        ("g.col", "e 1 2\n", "no line 'p edge"),
        ("g", "e 1 2\ne 2 3\n", "--columns"),
        ("g", "p td 3 1\n1 2 3\n", "line 2: expected two vertex numbers"),
        ("g.graph", "4 3\n2\n1 3\n", "promises 3 edges and it has 1"),
        ("g", "4 3\n2\n1 3\n", "ends early"),
        ("g.graph", "4 2\n2\n1\n", "promises 2 edges and it has 1"),
        ("g.graph", "3 1 10\n5 2\n6 1\n", "promises 3 vertices and it has weights for 2"),
        ("g.graph", "3 2\n2\n1 4\n2\n", "line 3: vertex 4 is outside"),
        ("g.graph", "3 2\n2\n1 3\n1\n", "line 4: vertex 3 lists 1 more often"),
        ("g.graph", "2 1 1\n2 5\n1\n", "line 3: the numbers in '1' do not fit"),
        ("g.graph", "2 1 10\n5 2\ninf 1\n", "line 3: the weight 'inf'"),
        ("g.graph", "2 1 10 2\n5 5 2\n5 5 1\n", "each vertex has 2 weights"),
        ("g.graph", "2 1\n2\n1\n2 1\n2\n1\n", "line 4: the file holds several graphs"),
        ("g.graph", "2 1\n2\n1\n3 1\n2\n1\n\n", "line 4: the file holds several graphs"),
        ("g.graph", "1 2\n2 3\n3 1\n", "--format"),
        ("g", "3 3\n2 3\n1 3\n1 2\n", "--format metis or --format edgelist"),
        ("g", "3 3 4\n2 1 5\n3 2 5\n", "--format mtx or --format edgelist"),
        ("g", "4 4 3\n2 1\n3 2\n", "promises 3 edges and it has 2"),
        ("g.mtx", "4 4 1\n2 1\n3 2\n", "promises 1 edge and it has 2"),
        ("g.mtx", "4 3 1\n2 1\n", "square matrix"),
        ("g", "%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n0\n", "coordinate form"),
        ("g", "%%MatrixMarket matrix\n2 2 1\n1 2\n" * 2, "line 4: the file holds several graphs"),
        ("g", "4\n3\n1 2\n2 3\n", "promises 3 edges and it has 2"),
        ("g", "4\n2\n1 2\n2 9\n", "line 4: vertex 9"),
    ],
)
def test_refusals_name_the_cause(files, name, content, message):
    assert message in files.refusal(content, name)


def test_half_of_a_list_of_both_directions_is_not_taken_for_the_whole(files):
    arcs = [f"e {u} {v}\n" for u, v in itertools.permutations(range(1, 15), 2)]
    assert len(files.read("p edge 14 91\n" + "".join(arcs)).edges) == 91
    assert "promises 91 edges and it has 70" in files.refusal("p edge 14 91\n" + "".join(arcs[:91]))


def test_binary_dimacs_of_the_wrong_length_is_refused(files):
    content = graph_files.dimacs_binary(graph_files.Sample(9, [(1, 9)], ["1"] * 9))
    assert "take 10 bytes of bits and it has 9" in files.refusal(content[:-1])
    assert "is damaged" in files.refusal(content + b"\x01")
