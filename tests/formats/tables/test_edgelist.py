"""Edge lists and the second file with their weights."""

from fractions import Fraction

import pytest
from graph_files import edges

pytestmark = pytest.mark.usefixtures("_any_block_size")

NAMES = "Ann,Bob\nBob,Cy\n"


@pytest.mark.parametrize(
    "content",
    [
        "30 7\n7 12\n",
        "# Nodes: 3 Edges: 3\n30\t7\n7\t30\n% more\n7 12\n",
        "30,7\n\n7, 12\n,\n",
        '"30";"7"\n"7" ;"12"\n',
        "30\t\t7\n\t7\t12\n",
        "from to\n30 7 1\n7 12 1\n",
        "30|7\n7|12\n",
        pytest.param("# a banner \n" * 99 + "30 7\n7 12\n", id="banner"),
        "sep=;\n30;7\n7;12\n",
        "source,target\n30,7\n7,12\n",
        "FromNodeId\tToNodeId\n30\t7\n7\t12\n",
        "u v\n30 7\n7 12\n",
        "Person,Friend,\n30,7,\n7,12,\n",
        "Our network,\n,\nPerson,Friend\n30,7\n7,12\n",
        "Our small network\nfrom to\n30 7\n7 12\n",
        "#source,target\n30,7\n7,12\n",
        "id,Target,note,Source\n0,7,x,30\n1,12,,7\n",
        ",source,target\n0,30,7\n1,7,12\n",
        "id,node1,node2\n0,30,7\n1,7,12\n",
        "30 7 0.5\n7 12 2\n",
        "30 7 0,5\n7 12 2,5\n",
        "30;7;0,5\n7;12;2\n",
        "30 7 {'weight': 3, 'c': 1}\n7 12 {}\n",
        "30 7 # first\n7 12\n",
    ],
)
def test_integer_labels_ascend(files, content):
    assert list(files.read(content).weights.items()) == [(7, 1), (12, 1), (30, 1)]
    assert files.read(content, "g.csv").edges == edges("30-7 7-12")


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        (NAMES, ["Ann", "Bob", "Cy"]),
        ("Source,Target\nZoe,Al\n", ["Zoe", "Al"]),
        ("target,source\nZoe,Al\n", ["Al", "Zoe"]),
        ("007 7\n7 8\n", ["007", "7", "8"]),
        ("-1 5\n5 99999999999999999999\n", [-1, 5, 10**20 - 1]),
        ("5 123456789012\n5 6\n", [5, 6, 123456789012]),
        ("a b\nc d\n", ["a", "b", "c", "d"]),
        ("n1,n2\nn3,n4\n", ["n1", "n2", "n3", "n4"]),
        ("node1,node2\nnode2,node3\n", ["node1", "node2", "node3"]),
        ("hub 1\nhub 2\n", ["hub", "1", "2"]),
        ("a b\nb c\nd\n", ["a", "b", "c", "d"]),
        ("from,to\na,b\nNew York,\n", ["a", "b", "New York"]),
        ("New York\tSan José\nSan José\tLima\n", ["New York", "San José", "Lima"]),
        ('"New York" Lima\nLima "a ""b"""\n', ["New York", "Lima", 'a "b"']),
        ('from,to\n"a,\nb",c\n"#d",c\n', ["a,\nb", "c", "#d"]),
        ("Zo\u00eb,Al\nZoe\u0308,Bo\n", ["Zo\u00eb", "Al", "Bo"]),
        ('"from","to"\n"a"",""b","c"\n', ['a","b', "c"]),
        ("a,b\nb,c\nfrom,to\n", ["a", "b", "c", "from", "to"]),
        ("1e2,100\n100,ff\n", ["1e2", "100", "ff"]),
        ("NA,null\nnull,nan\n", ["NA", "null", "nan"]),
        ("go,from\nfrom,to\nto,go\n", ["go", "from", "to"]),
    ],
)
def test_labels_are_kept(files, content, labels):
    assert files.read(content).labels == labels


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Person,Friend\n" + NAMES, "line 1: 'Person,Friend' may be an edge or a header"),
        ("u,v\na,b\nb,c\n", "--header"),
        ("1,000 2,000\n2,000 3,000\n", "not two plain labels"),
        ("id,weight\n1,5\n2,7\n", "belongs after --weights"),
        ("source target\nNew York Boston\nBoston Lima\n", "line 2: 'New York Boston' has 3"),
        ("3;2\n2\n1;3\n2\n", "may be METIS"),
        ("Graph 1\n1 2\n2 3\n", "--header"),
        ("Network\n1 2\n2 3\n", "--header"),
        ("5\n1 2\n2 3\n", "--header"),
        ("5 3\n1 2\n2 3\n3 4\n", "the vertex and edge counts"),
        ("5 9\n1 2\n2 3\n3 4\n1 4\n1 3\n2 4\n", "the vertex and edge counts"),
        ("5 3\n1 2 1\n2 3 1\n3 4 -1\n", "--header"),
        ("0 1 0 0 0\n" * 300, "looks like a matrix"),
        ("a b c\nb c\nc\n", "--format adjlist"),
        ("1 2 3\n2\n3\n", "--format adjlist"),
        ("10 20 30\n20 10 30\n30 10 20\n", "adjacency list"),
        ("0 1 2 3\n1 2\n2 3\n", "--format"),
        ("1: 2\n2: 1\n", "not two plain labels"),
        ("(1, 2)\n(2, 3)\n", "not two plain labels"),
        ("1 -- 2\n2 -- 3\n", "not two plain labels"),
        ("New York Boston\nBoston Lima\n", "double quotes"),
        ("id,person,friend\n1,5,6\n2,6,7\n", "Name them source and target"),
        ("1,2\n2,3\n1,234,5\n", "line 3: '1,234,5' has 3 columns"),
        ("1,2\n2,3\n3,4\n4 5\n", "line 4: expected an edge's two ends"),
        ("1,2\n,3\n", "line 2: expected an edge's two ends"),
        ("1E+00,2\n2,1\n", "may be the vertex '1'"),
        ("1,000\t2\n2\t1000\n", "may be the vertex '1000'"),
        ("1,2\n#N/A,2\n2,3\n", "line 2: '#N/A' is a spreadsheet's error"),
        ("1,2.0\n2,3.0\n", "may be the vertex '2'"),
        ("1,2\n2,3\n3,4\n4,5\n5,6\nTotal,20\n", "line 6: 'Total' is a lone word"),
        ("from,to\na,b\nfrom,to\nb,c\n", "--header"),
        ("from,to\n#tag,b\nb,c\n", "line 2: '#tag,b' may be a comment or an edge"),
        ('from,to\n"a,b\nb,c\n', "line 2: the quotes"),
        ("# Nodes: 4 Edges: 4\n1 2\n2 3\n", "promises 4 edges and it has 2"),
        ("source,target\n", "no edges"),
        ("# only a comment\n", "nothing but comments"),
        ("Ann\nBob\nCy\n", "--"),
    ],
)
def test_what_may_be_misread_is_refused(files, content, message):
    assert message in files.refusal(content)


def test_the_user_settles_the_first_row(files):
    content = "Person,Friend\n" + NAMES
    assert files.read(content, header=True).edges == edges("Ann-Bob Bob-Cy")
    assert files.read(content, header=False).edges == edges("Person-Friend Ann-Bob Bob-Cy")
    assert files.read("from,to\n1,2\n", header=False).labels == ["from", "to", "1", "2"]
    assert files.read("Network\n1 2\n2 3\n", header=True).edges == edges("1-2 2-3")
    assert files.read("Network\n" + content, header=True).edges == edges("Ann-Bob Bob-Cy")
    assert files.read("3 3\n2 3\n1 3\n1 2\n", format="edgelist").edges == edges("2-3 1-3 1-2")
    assert files.read("a b x\nb c y z\n", format="edgelist").edges == edges("a-b b-c")


def test_a_header_of_counts_keeps_isolated_vertices_and_notices_a_cut(files):
    assert files.read("4 2\n1 2\n2 3\n", header=True).labels == [1, 2, 3, 4]
    assert files.read("4\n0 1\n1 2\n", header=True).labels == [0, 1, 2, 3]
    assert "promises 3 edges and it has 2" in files.refusal("4 3\n1 2\n2 3\n", header=True)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("source,target,weight\n1,2,5\n", "--weights reads vertex weights"),
        ("ann,Bob\nBob,Ann\n", "'ann' and 'Ann' are different vertices"),
        ("Ann,Bob\nBob.,Ann\n", "'Bob' and 'Bob.' are different vertices"),
        ("# Nodes: 5 Edges: 1\n1 2\n", "counts 5 vertices and the edges name 2"),
        ("Exported,today\nfrom,to\na,b\n", "skipped line 1 as a title"),
        ("Person,Friend\n1,2\n", "took line 1 as a header"),
    ],
)
def test_notices(files, content, note):
    assert note in "".join(files.read(content).notes)


@pytest.mark.parametrize(
    "weights",
    [
        "Ann,0.6\nBob,1234.5\nCy,-2\n",
        "Cy -2\nAnn 0,6\nBob 1234,5\n",
        "name;weight\nAnn;0,6\nBob;1.234,5\nCy;\u22122\n",
        "Name;Score\nAnn;0,6\nBob;1\xa0234,5\nCy;-2\n",
        'Ann,6e-1\nBob,"1,234.5"\nCy,-2\n',
        "Staff,,\n,,\nWeight,age,Name\n.6,30,Ann\n1234.5,31,Bob\n-2,32,Cy\n",
        "name,2024\nAnn,0.6\nBob,1234.5\nCy,-2\n",
        "0.6\n1234.5\n-2\n",
        "weight\n0,6\n1234,5\n-2\n",
    ],
)
def test_weight_files(files, weights):
    expected = {"Ann": Fraction(3, 5), "Bob": Fraction(2469, 2), "Cy": -2}
    assert files.read(NAMES, weights=weights) == (expected, edges("Ann-Bob Bob-Cy"), [])


@pytest.mark.parametrize(
    ("weights", "value"),
    [
        ("Ann\t1,234\nBob\t0,5\n", Fraction(1234, 1000)),
        ("Ann\t1,234\nBob\t0.5\n", 1234),
        ("Ann\t1,234\nBob\t1,000,000\n", 1234),
        ("Ann,1.234\n", Fraction(1234, 1000)),
        ("Ann,0.12345678901234567890123\n", Fraction(12345678901234567890123, 10**23)),
    ],
)
def test_the_other_weights_tell_what_a_mark_means(files, weights, value):
    assert files.read(NAMES, weights=weights).weights["Ann"] == value


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ("Ann\t1,234\nBob\t2\n", "line 1: the weight '1,234' is ambiguous: write 1234 or 1.2340"),
        ("Ann;1.234\nBob;2\n", "is ambiguous"),
        ("name,weight\nAnn,1,234\n", "line 2: expected a vertex and its weight"),
        ("Ann,1,234\nBob,2,500\n", "--weight-attribute"),
        ("Ann,n/a\nBob,2\n", "weights.csv, line 1: the weight 'n/a' is not a finite number"),
        ("Ann,1\nBob,\n", "line 2: the weight '' is not"),
        ("Ann,1\nAnn,2\n", "line 2: this vertex has another weight"),
        ("Ann,1\nbob,2\nCy,3\n", "line 2: no edge has the vertex 'bob', while 'Bob' has no weight"),
        ("Ann,1\nBob,2\nCy,3\nTotal,6\n", "line 4: the graph has no vertex 'Total'"),
        ("1\n2\n", "it has 2 weights and the graph has 3 vertices"),
        ("name,weight\n", "no row has a weight"),
    ],
)
def test_bad_weight_files(files, weights, message):
    assert message in files.refusal(NAMES, weights=weights)


def test_a_weight_file_adds_isolated_vertices_to_an_edge_list_only(files):
    seen = files.read("1 5\n", weights="5,50\n3,30\n1,10\n")
    assert (list(seen.weights.items()), seen.edges) == ([(1, 10), (3, 30), (5, 50)], edges("1-5"))
    assert "no vertex '3'" in files.refusal("p edge 2 0\n", weights="3,1\n")


def test_a_weight_file_overrides_only_what_it_lists(files):
    assert files.read("p edge 2 0\nn 1 4\nn 2 5\n", weights="2,9\n").weights == {1: 4, 2: 9}


def test_the_weight_column_can_be_chosen(files):
    table = "id,cost,Profit\n1,2,3\n2,4,5\n"
    assert files.read("1 2\n", weights=table, weight_attribute="profit").weights == {1: 3, 2: 5}
    assert "--weight-attribute" in files.refusal("1 2\n", weights=table)
    assert "no column is named 'x'" in files.refusal("1 2\n", weights=table, weight_attribute="x")
    assert "needs GML, GraphML or" in files.refusal("1 2\n", weight_attribute="profit")


def test_a_label_with_a_number_is_no_decimal_comma(files):
    seen = files.read("from,to\nRoute 6,Route 7\n", weights="Route 6,5\nRoute 7,8\n")
    assert seen.weights == {"Route 6": 5, "Route 7": 8}
