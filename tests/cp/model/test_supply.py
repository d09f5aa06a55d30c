"""JSON, Python objects and attributes, taken as the model's declared types say."""

import enum
import json
import pickle
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from backends import ONE_RUNTIME, on_both_runtimes, write
from commandline import command, refusal

import mzn_sdp
from mzn_sdp import formats
from mzn_sdp.cp.model.files import Model
from mzn_sdp.cp.model.names.given import PythonData
from mzn_sdp.formats.objects import columns_by_label
from mzn_sdp.graph.graph import Graph
from mzn_sdp.options import Options

INCLUDE = 'include "stable_set.mzn";\n'
PATH = nx.path_graph("abc")


class Land(enum.Enum):
    DK = "Denmark"
    NO = "Norway"


def solve(text, graph=PATH, **options):
    options = ONE_RUNTIME | {"method": "cp"} | options
    return mzn_sdp.solve(graph, model_text=INCLUDE + text, **options)


def supplied(text, data=None, graph=PATH):
    """What a model is given, without a call of MiniZinc. A text as `data` is JSON."""
    graph = graph if isinstance(graph, Graph) else Graph.from_networkx(graph)
    define = [PythonData.of(data, graph) if isinstance(data, dict) else data] if data else []
    return Model(Options(model_text=INCLUDE + text, define=define), graph=graph).supplied


def rules(cases):
    """A model that declares each case's parameter, and that holds only if each condition does."""
    checks = (f'{kind}: {name}; constraint assert({ok}, "{name}");' for name, kind, _, ok in cases)
    return "\n".join(checks), {name: value for name, _, value, _ in cases}


IN_JSON = [
    ("groups", "array[int] of set of Vertex", [[], [1, 2], ["c"]], "groups = [{}, {1, 2}, {3}]"),
    ("whole", "int", 9.0, "whole = 9"),
    ("big", "int", 3_000_000_000, "big div 1000 = 3000000"),
    ("tiny", "0.0..1.0", 1e-7, "tiny = 0.0000001"),
    ("costs", "array[Vertex] of 0..9", [9.0, 1, 4], "costs = [9, 1, 4]"),
    ("size", "array[1..n] of int", {"c": 3, "a": 1, "b": 2}, "size = [1, 2, 3]"),
    ("quota", "array[Kind] of int", {"Q": 2, "P": 1}, "quota[P] = 1 /\\ quota[Q] = 2"),
    ("shifted", "array[0..1] of int", [5, 6], "shifted[0] = 5"),
    ("yearly", "array[int] of int", {"2021": 6, "2020": 5}, "yearly[2020] = 5"),
    (
        "grid",
        "array[Vertex, Kind] of int",
        {"c": [5, 6], "a": {"Q": 2, "P": 1}, "b": [3, 4]},
        "array1d(grid) = [1, 2, 3, 4, 5, 6]",
    ),
    ("sized", "array[1..n + 0] of int", {"c": 3, "a": 1, "b": 2}, "sized = [1, 2, 3]"),
    ("flat", "array[1..2, 1..2] of int", [1, 2.0, 3, 4], "flat[2, 1] = 3"),
    ("none", "array[int] of set of Kind", [], "length(none) = 0"),
    ("gaps", "array[1..2] of opt int", [None, None], "absent(gaps[1])"),
    ("spans", "set of int", {"set": [[1, 3], 7]}, "spans = {1, 2, 3, 7}"),
    ("kinds", "set of Kind", ["Q"], "kinds = {Q}"),
    ("tagged", "Kind", {"e": "Q"}, "tagged = Q"),
    ("late", "P..Q", "Q", "late = Q"),
    ("hub", "Vertex", "b", "hub = 2"),
    ("town", "string", 'Å"\\(1)', 'town = "Å\\"\\\\(1)"'),
    ("flag", "bool", 1, "flag"),
]
IN_PYTHON = [
    ("home", "Land", Land.NO, "home = NO"),
    ("origin", "array[Vertex] of Land", ["Norway", "DK", Land.DK], "origin = [NO, DK, DK]"),
    ("most", "array[Land] of int", {Land.NO: 2, Land.DK: 1}, "most[NO] = 2"),
    ("least", "array[Land] of int", pd.Series({"NO": 2.0, "DK": 1.0}), "least[NO] = 2"),
    ("plain", "array[1..2] of float", pd.Series([0.5, Decimal("0.25")]), "plain[2] = 0.25"),
    ("short", "array[int] of float", np.float32([0.1]), "short[1] = 0.1"),
    ("near", "array[Vertex] of set of Vertex", {"a": {"b"}, "b": (), "c": []}, "near[1] = {2}"),
    ("steps", "array[int] of set of int", (range(1, 3), frozenset({4})), "steps = [1..2, {4}]"),
    (
        "far",
        "array[Vertex, Land] of int",
        pd.DataFrame({"NO": [6, 2, 4], "DK": [5, 1, 3]}, list("cab")),
        "array1d(far) = [1, 2, 3, 4, 5, 6]",
    ),
    (
        "bare",
        "array[1..2, 1..2] of int",
        pd.DataFrame({"p": [1, 3], "q": [2, 4]}),
        "bare[2, 1] = 3",
    ),
    ("one", "array[Vertex] of int", pd.DataFrame({"v": [3, 1, 2]}, list("cab")), "one = [1, 2, 3]"),
    (
        "pair",
        "array[Land, 1..1] of int",
        {("NO", 1): 8, (Land.DK, 1): 7},
        "array1d(pair) = [7, 8]",
    ),
    ("keys", "array[int] of int", {3: 0, 1: 0}.keys(), "keys = [3, 1]"),
    ("any_size", "array[1..3] of int", pd.Series([3, 1, 2], list("cab")), "any_size = [1, 2, 3]"),
    (
        "square",
        "array[int, int] of int",
        pd.DataFrame(np.diag([3, 1, 2]), list("cab"), list("cab")),
        "square[1, 1] = 1",
    ),
]
#: MiniZinc 2.6.4 has none of these types.
STRUCTURED = [
    ("jobs", "array[int] of Job", [{"days": [2.0], "at": "c"}], "jobs[1] = (at: 3, days: {2})"),
    ("both", "tuple(int, string)", (4.0, "x"), "both.1 = 4"),
    ("slot", "Slot", {"c": "Day", "e": 2}, "slot = Day(2)"),
]
AS_ATTRIBUTES = [
    ("rank", "array[Vertex] of 1..3", [1, np.int64(2), "3"], "rank = [1, 2, 3]"),
    ("price", "array[1..n] of float", [0.1, 0.2, 1e-7], "price = [0.1, 0.2, 0.0000001]"),
    ("open", "array[int] of bool", [True, "no", 1], "open = [true, false, true]"),
    ("note", "array[Vertex] of string", ["x", 5, "z"], 'concat(note) = "x5z"'),
    ("colour", "array[Vertex] of Colour", ["red", "blue", "red"], "colour = [red, blue, red]"),
    ("state", "array[Vertex] of State", ["DK", "New Zealand", "DK"], "card(State) = 2"),
    ("partner", "array[Vertex] of Vertex", ["c", "a", "b"], "partner = [3, 1, 2]"),
    (
        "limit",
        "array[Vertex] of opt int",
        [4, float("nan")],
        "absent(limit[2]) /\\ absent(limit[3])",
    ),
]


@on_both_runtimes
def test_each_form_of_data_arrives_with_its_value(runtime, tmp_path):
    text, data = rules(IN_JSON)
    is_new = runtime["runtime"] == "portable"
    more, objects = rules(IN_PYTHON + STRUCTURED * is_new)
    if is_new:
        more += "type Job = record(Vertex: at, set of int: days); enum Slot = {Off} ++ Day(1..2);"
    filled, attributes = rules(AS_ATTRIBUTES)
    graph = PATH.copy()
    for name, values in attributes.items():
        nx.set_node_attributes(graph, dict(zip("abc", values, strict=False)), name)
    file = write(tmp_path, {"d.json": json.dumps(data | {"Kind": ["P", "Q"], "about": {"a": 1}})})
    options = {"data": objects | {"Land": Land}, "define": file.read_text(), **runtime}
    known = "-c-d 4" if runtime["solver"] == "gecode" else "--restart none"
    options |= {"minizinc_flags": "-D 'by_flag = 2'", "solver_flags": known}
    text += "int: by_flag; constraint sum(x) = by_flag;"
    enums = "enum Kind; enum Land; enum Colour = {blue, red}; enum State;"
    result = solve("\n".join([enums, text, more, filled]), graph, **options)
    assert (result.status, result.vertices) == ("optimal", ["a", "c"])
    assert pickle.loads(pickle.dumps(result)).options.define == result.options.define


def test_python_and_json_give_the_same_items():
    text, data = rules(IN_JSON)
    text = f"enum Kind = {{P, Q}}; {text}"
    assert supplied(text, data).text == supplied(text, json.dumps(data)).text


@pytest.mark.parametrize(
    ("text", "data", "message"),
    [
        ("int: k;", {"k": 2.5}, "there is 2.5 for `k`, which takes a whole number"),
        ("int: k;", {"k": [1]}, "a list of 1 for `k`, which takes a single value"),
        ("int: k;", {"k": None}, "no value for `k`"),
        ("int: k = 1;", {"k": 2}, "`k` has a value already"),
        ("", {"weight": {"a": 1, "b": 1, "c": 1}}, "`weight` .* the graph gives it"),
        ("array[Vertex] of int: k;", {"k": [1, 2]}, "`k`, which takes a value for each of 3"),
        ("array[Vertex] of int: k;", {"k": {"a": 1, "B": 2}}, "vertex b has no value for `k`"),
        ("array[Vertex] of int: k;", {"k": {"p": 1, "q": 2, "r": 3}}, "vertex a has no value"),
        ("array[int, int] of int: k;", {"k": [[1, 2], [3]]}, r"`k\[2\]`, which takes 2 values"),
        ("array[int] of set of Vertex: k;", {"k": [[0]]}, r"0 for `k\[1\]`.* number from 1 to 3"),
        ("set of Vertex: k;", {"k": [True, True, True]}, "True for `k`"),
        ("array[Vertex, 1..1] of int: k;", {"k": {"a": [1]}}, "vertex b has no value for `k`"),
        ("set of int: k;", {"k": 3}, "3 for `k`, which takes a set"),
        ("enum E = {P, Q}; array[E] of int: k;", {"k": {"P": 1}}, r"no value for `k\[Q\]`"),
        ("enum E = {P}; array[E] of int: k;", {"k": {"P": 1, "R": 1}}, "the key R for `k`"),
        ("enum E = {P}; E: k;", {"k": "n"}, "n for `k`, which takes a member of E"),
        ("enum E; array[Vertex] of E: e; E: k;", {"e": [*"PPQ"], "k": "p"}, "p for `k`"),
        ("array[1..2, 1..1] of int: k;", {"k": [1, 2**40]}, "`k` .* more than 32 bits"),
    ],
)
def test_what_cannot_be_taken_names_the_file_and_the_parameter(tmp_path, text, data, message):
    file = write(tmp_path, {"d.json": json.dumps(data)})
    options = Options(model_text=INCLUDE + text, data=file)
    with pytest.raises(mzn_sdp.InputError, match=rf"d\.json: .*{message}"):
        Model(options, graph=Graph.from_networkx(PATH))
    with pytest.raises(mzn_sdp.InputError, match=rf"^data: .*{message}"):
        supplied(text, data)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("array[1..2] of 0..2 * n: k;", "d.json: `k` has 7, which is not in 0..2 * n"),
        ("array[1..n + 1] of int: k;", "d.json: there is a list with 2 values for `k`"),
    ],
)
def test_so_does_what_only_minizinc_can_check(tmp_path, text, message):
    graph = write(tmp_path, {"g": "1 2\n2 3\n", "m.mzn": INCLUDE + text, "d.json": '{"k": [1, 7]}'})
    words = ["--model", tmp_path / "m.mzn", "--data", tmp_path / "d.json"]
    assert message in refusal(graph, *words, "--runtime", ONE_RUNTIME["runtime"])


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"k": 1,\n"m" 2}', "data:2: bad JSON"), ('{"k": 1, "k": 2}', "`k` has two different")],
)
def test_bad_json_is_refused(text, message):
    with pytest.raises(mzn_sdp.InputError, match=message):
        supplied("int: k;", text)


def test_empty_files_have_no_data(tmp_path):
    files = {"a.json": "{}", "b.json": "", "c.dzn": "", "d.json": '// one\n{"k": [1,],}'}
    model = INCLUDE + "array[int] of int: k; constraint sum(x) <= k[1];"
    graph = write(tmp_path, {"g": "1 2\n2 3\n", "m.mzn": model} | files)
    data = [word for name in files for word in ("--data", tmp_path / name)]
    assert command(graph, "--model", tmp_path / "m.mzn", *data, "--json").json["weight"] == 1


def test_a_member_is_not_mistaken_for_a_name_of_the_model():
    text = "enum S; array[Vertex] of S: side; constraint forall(v in Vertex where {})(not x[v]);"
    for condition in ("side[v] = n", "n != side[v]", "side[v] in {s, n}"):
        with pytest.raises(mzn_sdp.InputError, match=r'write show\(side\[v\]\) = "n"'):
            supplied(text.format(condition), {"side": [*"nsn"]})


def columns(table, graph=PATH):
    return columns_by_label(table, Graph.from_networkx(graph))


def test_a_table_as_data_goes_by_label():
    text = "array[Vertex] of int: unit_cost; int: seen :: add_to_output = unit_cost[3];"
    table = pd.DataFrame({"name": [*"cabz"], "next": [*"abcc"], "Unit cost": [3.0, 1, 2, None]})
    result = solve(text, data=table)
    assert (result.outputs, result.notices) == ({"seen": 3}, [])


@pytest.mark.parametrize(
    ("labels", "table"),
    [
        ("abc", pd.DataFrame({"k": [3, 1, 2]}, list("cab"))),
        ("abc", pd.DataFrame({"k": [3, 1, 2], "town": list("cab")})),
        ("abc", pd.DataFrame({"k": [3, 1, 2], "id": list("cab")}, [5, 3, 1])),
        (range(3), pd.DataFrame({"k": [3, 1, 2], "id": [2, 0, 1]}, [1, 2, 0])),
        (range(3), pd.DataFrame({"k": [3, 1, 2], "id": ["2", "0", "1"]})),
        (range(1, 4), pd.DataFrame({"k": [3, 1, 2], "item": [3, 1, 2]})),
        (range(1, 4), pd.DataFrame({"k": [2, 3, 1], "v2": [2, 3, 1]}).set_index("v2")),
    ],
    ids=range(7),
)
def test_the_labels_of_a_table_are_found(labels, table):
    graph = nx.path_graph(labels)
    assert (
        "k = [1, 2, 3];" in supplied("array[Vertex] of int: k;", columns(table, graph), graph).text
    )


@pytest.mark.parametrize("first", [0, 1])
def test_a_column_that_is_the_labels_by_chance_is_not_taken_for_them(first):
    table = pd.DataFrame({"rank": np.array([2, 0, 1]) + first, "k": [7, 8, 9]})
    with pytest.raises(mzn_sdp.InputError, match="may be in the column 'rank'"):
        columns(table, nx.path_graph(range(first, first + 3)))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"k": {5, 6, 7}}, "a set of 3 for `k`, which takes a list or a dictionary"),
        ({"k": [1, 2, 3], "x": pd.Series([0, 1, 1])}, "`x` cannot go to MiniZinc"),
        ({"k": [1, 2, 3], "y": pd.Series([0, 1, 1], list("cab"))}, "`y` cannot go to MiniZinc"),
    ],
)
def test_an_object_whose_order_would_be_a_guess_is_refused(data, message):
    with pytest.raises(mzn_sdp.InputError, match=message):
        supplied("array[Vertex] of int: k; array[Vertex] of var 0..1: y;", data)


def test_a_class_goes_by_its_names_or_by_its_values_as_a_whole():
    crossed, level = enum.Enum("E", {"A": "B", "B": "A"}), enum.IntEnum("E", {"LO": 5, "HI": 7})
    text = "enum E; array[Vertex] of E: k; constraint k[1] = B;"
    assert "['A', 'B', 'A']" in supplied(text, {"E": crossed, "k": [*crossed, "A"]}).text
    assert "['HI', 'LO', 'HI']" in supplied(text, {"E": level, "k": [7, 5, level.HI]}).text
    text = 'array[1..2] of string: k; constraint k[1] != "Norway";'
    assert '["Denmark", "Norway"]' in supplied(text, {"k": Land}).text


def test_an_order_that_the_user_did_not_choose_is_shown():
    text = "enum E; array[Vertex] of E: kind; array[E] of int: most;"
    kinds = {"kind": {"a": "hi", "b": "lo", "c": "hi"}}
    (notice,) = supplied(text, kinds | {"most": [1, 2]}).notices
    assert "`most` go by position, and the members of E are in the order hi, lo" in notice
    assert not supplied(text, kinds | {"most": {"lo": 1, "hi": 2}}).notices
    rows = dict.fromkeys("abc", (1, 2, 3))
    assert "order a, b, c" in supplied("array[Vertex, Vertex] of int: k;", {"k": rows}).notices[0]
    keyed = supplied("array[1..3] of int: k;", {"k": {1: 5, 2: 6, 3: 7}}, nx.path_graph([3, 1, 2]))
    assert "the keys of `k` are its indices" in keyed.notices[0]


def test_numbers_that_could_be_labels_get_a_notice():
    graph = nx.path_graph(3)
    by_number, by_label = (supplied("Vertex: hub;", {"hub": hub}, graph) for hub in (1, "1"))
    assert "hub = 1;" in by_number.text
    assert "count the vertices from 1" in by_number.notices[0]
    assert ("hub = 2;" in by_label.text, by_label.notices) == (True, [])


def test_the_fingerprint_follows_the_labels_only_where_the_data_does():
    def fingerprints(data):
        graphs = (nx.path_graph(labels) for labels in ("abc", "cba"))
        return [supplied("array[Vertex] of int: k;", data, graph).fingerprint() for graph in graphs]

    assert fingerprints('{"k": [1, 2, 3]}') == [['{"k": [1, 2, 3]}']] * 2
    one, other = fingerprints('{"k": {"a": 1, "b": 2, "c": 3}}')
    assert one != other


TABLE = """name;version;open;price;code;blank;twice
a;1.10;TRUE;0,50;1e3;;1
b;1.1;false;2;+5;;2
c;2.0;True;1.234,5;7;;3
c;2.0;True;1.234,5;7;;4
"""


@pytest.mark.parametrize("name", ["version", "open", "price", "code", "blank", "twice"])
@pytest.mark.parametrize("kind", ["string", "opt E", "opt float", "bool"])
def test_python_and_the_command_line_give_a_model_the_same_data(tmp_path, name, kind):
    def given(graph):
        try:
            return supplied(f"enum E; array[Vertex] of {kind}: {name};", graph=graph).text
        except mzn_sdp.InputError as error:
            return str(error).rpartition("t.csv: ")[2]

    path, table = write(tmp_path, {"e.csv": "from,to\na,b\nb,c\n", "t.csv": TABLE}), "t.csv"
    graph = mzn_sdp.read_graph(path, attributes=tmp_path / table)
    expected = given(formats.load(path, attributes=tmp_path / table))
    assert given(graph) == given(pickle.loads(pickle.dumps(graph.copy()))) == expected


def test_read_graph_gives_plain_numbers_and_a_changed_one_counts(tmp_path):
    path = write(tmp_path, {"e.csv": "from,to\na,b\nb,c\n", "t.csv": TABLE})
    graph = mzn_sdp.read_graph(path, attributes=tmp_path / "t.csv")
    assert [type(graph.nodes["a"][key]) for key in ("version", "open")] == [float, bool]
    assert "1.1<" in "".join(nx.generate_graphml(graph))
    graph.nodes["c"]["version"] = 3.5
    text = supplied("array[Vertex] of string: version;", graph=graph).text
    assert 'version = ["1.10", "1.1", "3.5"];' in text
