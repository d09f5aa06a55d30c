from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from commandline import made_result

from mzn_sdp.cli.plot import draw, render
from mzn_sdp.graph.graph import Graph
from mzn_sdp.result import Progress, Status

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

EDGES = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)]
CYCLE = Graph.build(range(1, 6), EDGES)
VALUES = np.array([0.9, 0.1, 0.8, 0.2, np.nan])
NO_SET = {"weight": None, "vertices": None, "upper_bound": None, "gap": None, "sdp_bound": None}


def solved(fractional=None, suggested=None, **changes):
    return SimpleNamespace(
        result=made_result(**changes), fractional=fractional, suggested=suggested
    )


def texts(graph, run, name="graph.col"):
    root = ElementTree.fromstring(render(graph, run, name, "svg"))
    return {element.text for element in root.iter("{http://www.w3.org/2000/svg}text")}


def test_the_panels_show_the_run():
    history, values, drawing = draw(CYCLE, solved(VALUES, np.array([0, 2])), "c5").axes
    curves = {line.get_label(): line.get_ydata() for line in history.lines}
    np.testing.assert_array_equal(curves["upper bound"], [5, 2, 2])
    np.testing.assert_array_equal(curves["best set"], [np.nan, 2, 2])
    assert history.get_legend_handles_labels()[1][-2:] == ["SDP", "proof"]
    bars = {group.get_label(): list(group.datavalues) for group in values.containers}
    assert bars == {"suggested by the partition": [0.9, 0.8], "not suggested": [0.2, 0.1]}
    assert [len(dots.get_offsets()) for dots in drawing.collections[-2:]] == [3, 2]


def test_labels_and_the_file_name_stay_text():
    labels = [r"$\frac{$", "<script>", "日本", "a\x00b", "_x"]
    found = texts(Graph.build(labels, EDGES), solved(vertices=labels[:3:2]), "$a$&.col")
    assert {r"$\frac{$", "<script>", "日本", r"a\x00b", "_x"} < found
    assert "$a$&.col: weight 2, proven optimal" in found


@pytest.mark.parametrize(
    ("graph", "changes", "state"),
    [
        (CYCLE, {"status": Status.UNKNOWN, "history": [], **NO_SET}, "no set found"),
        (CYCLE, {"status": Status.INFEASIBLE, **NO_SET}, "infeasible"),
        (
            Graph.build([], np.empty((0, 2), int)),
            {"weight": 0, "vertices": [], "upper_bound": 0, "sdp_bound": None, "history": []},
            "weight 0, proven optimal",
        ),
        (
            Graph.build([1], np.empty((0, 2), int)),
            {"vertices": [1], "history": [Progress(0.0, "done", 2, 2)]},
            "weight 2, proven optimal",
        ),
        (
            CYCLE,
            {
                "status": Status.FEASIBLE,
                "weight": 10**290,
                "upper_bound": 10**290 + 1,
                "gap": 1e-290,
                "sdp_bound": 1.0000000000000002e290,
                "history": [Progress(0.1, "sdp", 10**290, 10**291)],
            },
            "weight 1e+290, not proven, gap under 0.01%",
        ),
    ],
)
def test_a_run_with_little_to_show_still_has_a_picture(graph, changes, state):
    found = texts(graph, solved(**changes))
    assert f"graph.col: {state}" in found
    assert "The SDP's solution" not in found


def test_a_long_run_keeps_its_short_first_phases_visible():
    history = [
        Progress(0.5, "sdp", None, 5),
        Progress(1, "proof", 2, 3),
        Progress(600, "done", 2, 2),
    ]
    assert draw(CYCLE, solved(history=history), "c5").axes[0].get_xscale() == "log"
    assert draw(CYCLE, solved(), "c5").axes[0].get_xscale() == "linear"


def test_a_big_graph_is_not_drawn_and_its_values_are_thinned():
    graph = Graph.build(range(60_000), EDGES)
    _, values = draw(graph, solved(np.linspace(0, 1, graph.n)), "big").axes
    assert len(values.patches) == 600
    assert "one vertex in 100" in values.get_xlabel()
