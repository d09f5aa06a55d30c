from fractions import Fraction

import networkx as nx
import pytest
from graph_files import edges


@pytest.mark.parametrize(
    "content",
    [
        '% a comment\n*Vertices 4\n*Edges\n1 2 0.5\n*Arcs :2 "likes"\n3 2\n',
        "*Network n\n*vertices 4\n*Edgeslist\n2 1 3\n4\n",
        "*Partition p\n*Vertices 4\n1\n2\n1\n1\n*Network n\n*Vertices 4\n*Arcs\n1 2\n2 3\n",
        "*Vector v\n*Vertices 4\n.5\n2\n1\n1\n*Vertices 4\n*Arcs\n1 2\n2 3\n",
        "*Partition p\n1\n2\n1\n1\n*Vertices 4\n*Edges\n1 2\n2 3\n",
        "*Vertices 4\n*Edges\n1 2\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n*Arcs\n2 3\n",
        "*Cluster c\n1\n2\n*Network n\n*Vertices 4\n*Edges\n1 2\n2 3\n",
        "*Vertices 4\n*Arcs\n3: 1 2 0.5\n*Edgeslist\n4:2 3\n",
        "*Vertices 4\n*Matrix\n0 1 0 0\n0 0 2.5 0\n0 0 0 0\n0 0 0 0\n",
        '*Vertices 4\n1 "a"\n2 "a"\n*Arcslist\n2 1 3\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n',
    ],
)
def test_each_way_to_give_edges(files, content):
    assert files.read(content)[:2] == (dict.fromkeys([1, 2, 3, 4], 1), edges("1-2 2-3"))


def test_the_matrix_of_two_sides(files):
    assert files.read("*Vertices 4 2\n*Matrix\n1 0\n1 1\n").edges == edges("1-3 2-3 2-4")


def test_what_networkx_writes(files):
    graph = nx.path_graph(["New York", "Lima"])
    nx.set_node_attributes(graph, {"New York": "0.6", "Lima": "2"}, "weight")
    seen = files.read("\n".join(nx.generate_pajek(graph)))
    assert seen == ({"New York": Fraction(3, 5), "Lima": 2}, {frozenset(graph)}, [])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: vertex 3 is outside"),
        ("*Vertices 2\n*Edges\n1\n", "line 3: expected two vertex numbers"),
        ("*Vertices 2\n1 a\n", "ends early"),
        ("*Vertices 2\n*Matrix\n0 1\n", "cannot have 2 entries"),
        ("*Vertices 2\n*Edges\n*Vertices 2\n*Edges\n", "several graphs"),
        ("*Vertices 2000000000\n*Edges\n", "limit"),
        ("*Vertices many\n", "*Vertices COUNT"),
    ],
)
def test_refusals_name_the_cause(files, content, message):
    assert message in files.refusal(content)
