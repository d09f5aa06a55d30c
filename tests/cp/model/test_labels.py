"""Labels, neighbours and attributes in a model."""

import json
import re
import shlex
import subprocess

import networkx as nx
import pytest
from backends import NATIVE, ONE_RUNTIME, PORTABLE, on_both_runtimes, write
from commandline import command, refusal
from reference import ROOT, needs_native

import mzn_sdp
from mzn_sdp.cp.model.files import Model
from mzn_sdp.cp.model.names.labels import by_label
from mzn_sdp.graph.graph import Graph
from mzn_sdp.options import Options

INCLUDE = 'include "stable_set.mzn";\n'
ROADS, TOWNS, MODEL = (
    ROOT / "models" / "examples" / name for name in ("roads.csv", "towns.csv", "towns.mzn")
)
READING = ["--attributes", TOWNS, "--weight-attribute", "profit"]
RUNTIME = ["--runtime", ONE_RUNTIME["runtime"]]
DECIMAL = "constraint 0.5 * sum(x) <= 40.5;"
ODD = ['a"b', "c\\d", "e\\(n)", "f\ng", "h\r\ti", "Ελλάδα 東京 🙂", "'; %", "", "j\x01\u2028", "\\"]
ODD += ["k", "l"]
TEXTS = ["n", "in", "x", "-", "it's", 'a"\\b', "first_fail", "domain", "Side", "label", "P", "ok"]


def solve(graph, text, **options):
    return mzn_sdp.solve(graph, model_text=INCLUDE + text, **(ONE_RUNTIME | options))


def path(**attributes):
    graph = nx.path_graph(["a", "b", "c"])
    for name, values in attributes.items():
        nx.set_node_attributes(graph, dict(zip("abc", values, strict=False)), name)
    return graph


@pytest.mark.parametrize(
    "flags",
    [
        READING,
        ["--weights", TOWNS, "--weight-attribute", "profit", "--method", "cp"],
        ["--weights", TOWNS, *READING, "--method", "paper"],
    ],
    ids=range(3),
)
def test_the_towns_need_no_data_file(flags):
    result = command(ROADS, *flags, "--model", MODEL, "-D", "budget=2", "--json").json
    assert (result["status"], result["weight"], result["objective"]) == ("optimal", 11, 11)
    assert (result["vertices"], result["notices"]) == (["Cork", "Derry"], [])


def test_data_by_position_still_works_and_shows_the_order():
    data = ["-D", "budget = 2; cost = [9, 9, 1, 1, 9];"]
    result = command(ROADS, *READING, "--model", MODEL, *data, "--json").json
    assert result["weight"] == 7
    assert "order Oslo, Bergen, Cork, Aarhus, Derry" in result["notices"][0]


@pytest.mark.parametrize(
    ("kind", "values", "message"),
    [
        ("int", [1, 2], "vertex c has no value for `a`"),
        ("int", [1, 2.5, 3], "vertex b has 2.5 for `a`, which takes a whole number"),
        ("float", [1, "n", 3], "vertex b has n for `a`, which takes a number"),
        ("bool", [1, 0, 2], "vertex c has 2 for `a`"),
        ("E", ["P", "n", "Q"], "vertex b has n for `a`, which takes a member of E"),
        ("string", ["", "\0", ""], "strings cannot hold"),
        ("int", [], "must be defined.*--attributes"),
    ],
)
def test_a_value_that_does_not_fit_names_its_vertex(kind, values, message):
    with pytest.raises(mzn_sdp.InputError, match=message):
        solve(path(a=values), f"enum E = {{P, Q}}; array[Vertex] of {kind}: a;")


@pytest.mark.parametrize(
    ("runtime", "more"),
    [
        pytest.param(NATIVE, "", marks=needs_native, id="native"),
        pytest.param(NATIVE, DECIMAL, marks=needs_native, id="native with decimals"),
        pytest.param(PORTABLE, DECIMAL, id="portable with decimals"),
    ],
)
def test_any_text_is_a_label_and_a_member_of_an_enum(runtime, more):
    graph, texts = nx.empty_graph(ODD), dict(zip(ODD, TEXTS, strict=True))
    nx.set_node_attributes(graph, {label: label for label in ODD}, "copy")
    for name in ("side", "twin", "third"):
        nx.set_node_attributes(graph, texts, name)
    labels = """string: gone; array[Vertex] of string: copy; constraint not x[vertex(gone)];
        constraint forall(v in Vertex)(vertex(copy[v]) = v /\\ label[v] = copy[v]);
        array[Vertex] of string: seen :: add_to_output = label;
        var Vertex: hub :: add_to_output; constraint hub = vertex("e\\\\(n)");"""
    enums = """enum Side; enum Twin; enum Third; enum Kind = {P, Q}; Side: banned;
        array[Vertex] of Side: side; array[Vertex] of Twin: twin; array[Vertex] of Third: third;
        array[Side] of int: most;
        constraint forall(s in Side)(sum(v in Vertex where side[v] = s)(x[v]) <= most[s]);
        constraint forall(v in Vertex where side[v] in {banned, ok})(not x[v]);
        constraint forall(v in Vertex where show(twin[v]) = "it's")(not x[v]);
        array[Vertex] of var Third: shown :: add_to_output = third;
        var set of Twin: both :: add_to_output = {twin[1], twin[2]};"""
    most = dict.fromkeys(reversed(TEXTS), 1) | {"n": 0}
    data = {"gone": ODD[3], "banned": "in", "most": most, "Third": TEXTS}
    result = solve(graph, labels + enums + more, data=data, label_outputs=True, **runtime)
    assert result.vertices == [ODD[2], *ODD[5:11]]
    outputs = {"seen": {v: v for v in ODD}, "hub": ODD[2], "shown": texts, "both": ["in", "n"]}
    assert result.outputs == json.loads(result.to_json())["outputs"] == outputs


def test_neighbours_and_outputs_by_label():
    graph = nx.relabel_nodes(nx.star_graph(3), {0: (0, 0), 3: 7})
    text = """constraint x[vertex(7)]; var set of Vertex: around = neighbours[vertex(1)];
        array[Vertex] of var 0..3: seen = [sum(u in neighbours[v])(x[u]) | v in Vertex];"""
    result = solve(graph, text, label_outputs=True)
    assert result.outputs == {"around": [(0, 0)], "seen": {(0, 0): 3, 1: 0, 2: 0, 7: 0}}
    assert json.loads(result.to_json())["outputs"]["seen"]["(0, 0)"] == 3
    assert solve(graph, text).outputs == {"around": [1], "seen": [3, 0, 0, 0]}
    with pytest.raises(mzn_sdp.InputError, match=r'model_text:2: .*no vertex "Paris"'):
        solve(graph, 'constraint x[vertex("Paris")];')


@pytest.mark.parametrize(
    ("text", "data"),
    [
        ("constraint sum(x) < 3; % label, neighbours[1], vertex(1)", ""),
        ("array[1..n] of int: label; constraint x[label[1]];", "label = [1, 2, 3];"),
        ("var 1..3: neighbours; constraint x[neighbours];", ""),
        ("function int: vertex(int: i) = i; constraint x[vertex(1)];", ""),
        ("predicate vertex(int: label) = x[label]; constraint vertex(1);", ""),
        ("enum E = {label, neighbours} ++ vertex(1..2); var E: e = label;", ""),
        ("enum E; constraint x[label] /\\ x[vertex(1)];", "E = {label} ++ vertex(1..2);"),
        ("enum E; constraint x[neighbours];", '{"E": ["neighbours"]}'),
        ("constraint forall(label, neighbours in 1..1, vertex in 1..1)(x[label + vertex]);", ""),
        ("constraint let {array[1..1] of int: label = [1]} in x[label[1]];", ""),
        ("array[Vertex] of int: size; size = [1, 2, 3];", ""),
        ("array[Vertex] of int: size;", '{"size": [1, 2, 3]}'),
        ("array[Vertex] of var 1..2: size;", ""),
    ],
    ids=range(13),
)
def test_a_model_with_names_of_its_own_gets_nothing_added(text, data):
    graph = path(size=[7, 8, 9])
    converted = Graph.from_networkx(graph)
    options = Options(model_text=INCLUDE + text, define=[data] if data else [])
    added = Model(options, graph=converted).graph_text
    assert not re.search(r"mzn_sdp_labels|neighbours =|7, 8, 9", added)
    assert bool(added) == data.startswith("{")


def test_an_object_that_is_no_data_is_refused():
    with pytest.raises(mzn_sdp.InputError, match=r"data\['k'\] cannot go to MiniZinc"):
        solve(path(), "int: k;", data={"k": object()})


@pytest.mark.parametrize(("labels", "nobody"), [("abc", 0), ([2, 1, 0], None)])
def test_only_vertices_become_labels(labels, nobody):
    text = """set of int: Maybe = {0} union Vertex; set of Vertex: Hubs = {1, 3};
        var {0} union Vertex: none; var Vertex union {0}: last; array[1..2] of var Maybe: pair;
        var Hubs: hub; var 0..n: count; var set of Maybe: some; var opt Vertex: gone;
        array[Vertex, 1..1] of var set of Vertex: nested; tuple(var Vertex, var 1..3): both;"""
    outputs = {"none": 0, "last": 3, "pair": [0, 1], "hub": 3, "count": 3, "some": [0, 1]}
    outputs |= {"gone": None, "nested": [[[2]], [[]], [[]]], "both": [1, 1]}
    a, b, c = labels
    expected = {"none": nobody, "last": c, "pair": [nobody, a], "hub": c, "some": [nobody, a]}
    expected |= {"nested": {a: [[b]], b: [[]], c: [[]]}, "both": [a, 1]}
    names = Model(Options(model_text=INCLUDE + text)).names
    assert by_label(outputs, names, labels) == outputs | expected


@on_both_runtimes
def test_flags_reach_the_solver(runtime):
    result = mzn_sdp.solve(path(), solver_flags="--no-such-flag", method="cp", **runtime)
    assert result.stopped_by == "solver_failure"


def test_bad_data_and_flags_are_refused():
    assert "for -D to set" in refusal(ROADS, "-D", "k=1")
    assert "-D:1: syntax error" in refusal(
        ROADS, *READING, "--model", MODEL, "-D", "budget", *RUNTIME
    )
    assert "--solver-flags cannot be read" in refusal(ROADS, "--solver-flags='")


@needs_native
def test_an_export_has_the_attributes_and_the_replaced_solve_item(tmp_path):
    text = MODEL.read_text() + 'solve maximize objective; output ["\\(objective) \\(label[1])"];'
    flags = ["--model", write(tmp_path, {"m.mzn": text}), "-D", "budget=2", "--discrepancy", 0]
    ran = command("export", ROADS, *READING, *flags, "--output", tmp_path / "out")
    words = shlex.split(ran.out.splitlines()[1])
    assert subprocess.check_output(words, cwd=tmp_path / "out", text=True).startswith('11 "Oslo"')


def test_a_comparison_runs_again_only_if_an_attribute_that_it_reads_changes(tmp_path):
    text = MODEL.read_text() + "constraint sum(x) > 0; solve minimize objective;"
    model = write(tmp_path, {"m.mzn": text, "t.csv": TOWNS.read_text()})
    words = ["compare", ROADS, "--attributes", tmp_path / "t.csv", "--weight-attribute", "profit"]
    words += [
        "--model",
        model,
        "-D",
        "budget=1",
        "--method",
        "cp",
        *RUNTIME,
        "--output",
        tmp_path / "out",
    ]
    for old, new in [("", ""), ("DK", "SE"), ("Derry,4,1", "Derry,4,2")]:
        write(tmp_path, {"t.csv": TOWNS.read_text().replace(old, new)})
        assert command(*words).status == 0
    lines = (tmp_path / "out" / "results.jsonl").read_text().splitlines()
    assert [json.loads(line)["objective"] for line in lines] == [4, 7]
