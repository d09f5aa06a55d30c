"""Formats that are not read are refused by name, whatever the flags that a message may advise."""

import pytest
from graph_files import edges


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("# a\nb\nc\n# b\nc\nd\n", "LGL"),
        ("# a\nb 1.5\nc 2\n# b\nc 3\n", "LGL"),
        ("# 1\n2 5\n3 7\n# 2\n3 1\n", "LGL"),
        ("# lone\n# hub\nb 0.5\nc\n", "LGL"),
        ("1 Ann\n2 Bo\n3 Cy\n#\n1 2\n2 3\n", "Trivial Graph Format"),
        ("DL\nformat = edgelist1\nn = 3\ndata:\n1 2\n2 3\n", "UCINET"),
        ("nodedef>name,label\ns1,A\ns2,B\nedgedef>node1,node2\ns1,s2\n", "GDF"),
        ("*Node data\nID age\na 1\nb 2\n*Tie data\nfrom to\na b\n", "VNA"),
        ("Nodes\na\nb\nc\nEdges\na b\nb c\n", "two files"),
        ("% a path\nedge(1,2).\nedge(2,3).\n", "Prolog"),
    ],
)
def test_no_flag_reads_another_format_as_an_edge_list(files, content, name):
    for options in ({}, {"header": False}, {"header": True}, {"columns": (1, 2)}):
        assert name in files.refusal(content, **options)


@pytest.mark.parametrize(
    "content",
    ["3 2\n5\n6\n7\n1 2\n2 3\n", "3\n5 6 7\n1 2\n2 3\n", "0\n1 0\n0 1 0\n", "a-b\nb-c\n"],
)
def test_no_header_flag_is_advised_where_each_would_misread(files, content):
    assert "header" not in files.refusal(content)


@pytest.mark.parametrize(
    "content",
    ["a\tb,c\nb\ta,c\n", 'town,near\n1,"2;3"\n2,3\n', "a\nb c\nd e\n", "1\n2\n3\n#\n1 2\n"],
)
def test_header_is_not_advised_where_it_would_lose_edges_or_vertices(files, content):
    assert "--header" not in files.refusal(content)


@pytest.mark.parametrize("content", ["Our network\nAnn,Bo\nBo,Cy\n", "Friends\nAnn Bo\nCy Bo\n"])
def test_header_skips_a_title_and_not_the_first_edge_below_it(files, content):
    assert "or --header" in files.refusal(content)
    assert files.read(content, header=True).edges == edges("Ann-Bo Bo-Cy")


@pytest.mark.parametrize(
    "content", ["# old\n1 2\n# new\n2 3\n", "# 2023\n1 2\n# 2024\n2 3\n", "1 2\n#\n2 3\n"]
)
def test_short_comments_in_an_edge_list_stay_comments(files, content):
    assert files.read(content).edges == edges("1-2 2-3")
