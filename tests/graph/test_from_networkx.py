"""The keyword `weight` of the Python functions."""

import networkx as nx
import pytest

import mzn_sdp
from mzn_sdp.formats.objects import as_graph


def path(attribute):
    graph = nx.path_graph(3)
    graph.nodes[1][attribute] = 5
    return graph


@pytest.mark.parametrize("function", [mzn_sdp.solve, mzn_sdp.theta])
@pytest.mark.parametrize("weight", ["proft", len, True])
def test_a_weight_that_no_vertex_has_is_refused(function, weight):
    with pytest.raises(mzn_sdp.InputError, match="no vertex has"):
        function(path("profit"), weight=weight)


@pytest.mark.parametrize("name", ["profit", 7, ("profit", 2024)])
def test_any_name_that_a_vertex_has_is_taken(name):
    assert as_graph(path(name), name, print).weights == [1, 5, 1]


def test_the_default_and_an_empty_graph_need_no_attribute():
    assert as_graph(path("profit"), "weight", print).weights == [1, 1, 1]
    assert as_graph(nx.Graph(), "profit", print).n == 0
