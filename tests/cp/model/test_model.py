"""Modellers' files: what is accepted, what is refused, and what the messages name."""

import json
import shutil
import threading
from functools import partial

import numpy as np
import pytest
from backends import (
    ONE_RUNTIME,
    PATH,
    PORTABLE,
    backend,
    best_weight,
    on_both_runtimes,
    whole,
    write,
)
from reference import ROOT, gnp_instance, optimum, random_instance

from mzn_sdp import formats
from mzn_sdp.cp.job import Subproblem
from mzn_sdp.cp.model import files as model_module
from mzn_sdp.cp.model.files import STOCK_ITEMS, Model
from mzn_sdp.errors import InputError
from mzn_sdp.graph.instance import Instance
from mzn_sdp.options import Options

STOCK = (ROOT / "models" / "stable_set.mzn").read_text()
INCLUDE = 'include "stable_set.mzn";\n'
EDGES = "constraint forall(clique in edge_cliques)(sum(v in clique)(x[v]) <= 1);"
SUM = "sum(v in Vertex)(weight[v] * x[v])"
SEARCH = ":: int_search([x[v] | v in search_order], input_order, indomain_max, complete)"


def edited(*replacements):
    text = STOCK
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def solved(path, instance=PATH, notify=None, **options):
    with backend(notify, model=path, **{**ONE_RUNTIME, **options}) as solver:
        solver.check_model(instance)
        return solver.run(whole(instance))


@pytest.fixture
def models(tmp_path, monkeypatch):
    """A copy of models/ that stands in for the real folder."""
    folder = shutil.copytree(ROOT / "models", tmp_path / "models")
    monkeypatch.setattr(model_module, "models_folder", lambda: folder)
    return folder


def test_the_recorded_digests_are_those_of_the_stock_model():
    assert {item.digest for item in Model(Options()).items} == STOCK_ITEMS


def test_an_edit_in_place_makes_a_custom_model_but_a_comment_does_not(models):
    write(models, {"stable_set.mzn": "/* mine; */ % too\r\n" + STOCK.replace(" = ", "\t=  ")})
    assert not Model(Options()).custom
    write(models, {"stable_set.mzn": STOCK + "constraint not x[2];"})
    with backend() as solver:
        assert solver.custom
        assert best_weight(solver.run(whole(PATH)), PATH) == 7


def allowed(k, budget, forced, banned, s):
    return len(s) <= k and sum(s) + len(s) <= budget and forced <= s and not banned & s


def test_random_side_constraints_agree_with_brute_force(tmp_path):
    text = """int: k; int: budget; set of int: forced; set of int: banned;
        constraint sum(x) <= k /\\ sum(v in 1..n)(v * x[v]) <= budget;
        constraint forall(v in forced)(x[v]) /\\ forall(v in banned)(not x[v]);"""
    path, answers = write(tmp_path, {"m.mzn": INCLUDE + text}), []
    for seed in range(10):
        rng, instance = np.random.default_rng(seed), random_instance(seed, lowest=-9, fewest=4)
        k, budget = int(rng.integers(1, 5)), int(rng.integers(4, 30))
        forced, banned = (set(rng.integers(0, instance.n, 2).tolist()) for _ in range(2))
        sets = [{v + 1 for v in vertices} for vertices in (forced, banned)]
        data = write(
            tmp_path, {"d.dzn": f"k={k}; budget={budget}; forced={sets[0]}; banned={sets[1]};"}
        )
        answers.append(optimum(instance, partial(allowed, k, budget, forced, banned)))
        assert best_weight(solved(path, instance, data=data), instance) == answers[-1]
    assert None in answers
    assert len(set(answers)) > 2


@on_both_runtimes
def test_nested_includes_data_and_outputs(tmp_path, runtime):
    main = """include "lib/rules.mzn"; include "alldifferent.mzn";
        enum Colour = {red, blue}; var Colour: colour; constraint colour = blue;
        var int: size = sum(x); var set of 1..3: some = {3, 1}; var 0..1: hidden :: no_output;
        array[1..2, 1..1] of var 1..2: grid; constraint alldifferent(grid) /\\ grid[1, 1] = 2;
        output ["size; \\(size) of \\("a;" ++ show(objective))"];"""
    files = {
        "my models/knapsack.mzn": ("\ufeff" + main).replace("\n", "\r\n"),
        "my models/lib/rules.mzn": INCLUDE
        + 'include "../../table.mzn"; int: a; constraint not x[a];',
        "table.mzn": "% caf\xe9\nint: b; constraint not x[b];".encode("latin-1"),
        "one/d.dzn": "a = 2;".encode("utf-16"),
        "two/d.json": '{"b": 4}',
    }
    data = [tmp_path / "one/d.dzn", tmp_path / "two/d.json"]
    outcome = solved(write(tmp_path, files), data=data, **runtime)
    assert best_weight(outcome, PATH) == 6
    expected = {"colour": "blue", "size": 3, "some": [1, 3], "grid": [[2], [1]]}
    assert json.loads(json.dumps(outcome.best.outputs)) == expected


def test_all_globals_can_be_included_even_with_debians_gecode(tmp_path):
    text = 'include "globals.mzn"; constraint count([1 * b | b in x], 1) <= 1 /\\ increasing(x);'
    assert best_weight(solved(write(tmp_path, {"m.mzn": INCLUDE + text})), PATH) == 3


def test_a_modeller_may_pick_the_outputs(tmp_path):
    text = "var int: size :: add_to_output = sum(x); var 0..0: other;"
    assert solved(write(tmp_path, {"m.mzn": INCLUDE + text})).best.outputs == {"size": 2}


@pytest.mark.parametrize(
    "files",
    [
        {"stable_set.mzn": STOCK + "constraint not x[2];"},
        {"m.mzn": INCLUDE, "stable_set.mzn": STOCK + "constraint not x[2];"},
        {"m.mzn": edited(SEARCH, "", "array[int] of Vertex: search_order", "constraint not x[2]")},
        {
            "m.mzn": edited(
                *(SEARCH, ":: restart_none :: bool_search(x, first_fail, indomain_min)"),
                *(f" =\n    {SUM}", f"; constraint objective = {SUM} /\\ not x[2]"),
                *(
                    EDGES,
                    "constraint forall(c in edge_cliques, u, v in c)(u < v -> x[u] + x[v] < 2);",
                ),
            )
        },
    ],
)
def test_an_edited_copy_runs_batches_too(tmp_path, files):
    parts = [Subproblem(np.array([v]), np.setdiff1d(range(5), [v]), 99) for v in (4, 3)]
    seen = []
    with backend(model=write(tmp_path, files), **ONE_RUNTIME) as solver:
        solver.check_model(PATH)
        outcome = solver.run(whole(PATH, subproblems=parts), on_solution=seen.append)
    assert best_weight(outcome, PATH) == 7
    assert 4 in seen[0].vertices


def test_chuffed_takes_a_search_on_booleans_of_which_one_is_fixed(tmp_path):
    text = edited("int_search", "bool_search") + "constraint not x[2];"
    with backend(model=write(tmp_path, {"m.mzn": text}), **PORTABLE) as solver:
        assert best_weight(solver.run(whole(PATH)), PATH) == 7


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (edited("maximize objective", ""), r"m.mzn:\d+: the solve item lacks"),
        (edited("maximize objective", "satisfy", EDGES, ""), "drops edge constraints"),
        (edited("maximize objective", "minimize sum(x)", "<= 1", "<= 2"), "drops edge"),
        (edited(SUM, f"{SUM} - x[57] * x[58]"), "objective is no longer"),
        (edited(f" =\n    {SUM}", f"; constraint objective = {SUM} + x[60]"), "no longer"),
        (edited(EDGES, ""), "drops edge constraints"),
        (edited("<= 1", "<= 2"), "drops edge constraints"),
        (edited("in edge_cliques)", "in edge_cliques where not (60 in clique))"), "drops edge"),
        (INCLUDE + "solve satisfy;\nsolve maximize sum(x);", "m.mzn:3: a second solve item"),
        (
            INCLUDE + "solve :: goal_hierarchy([int_max_goal(sum(x))]) satisfy;",
            "m.mzn:2: goal_hierarchy is not supported",
        ),
        ("constraint sum(x) <= 1;", 'include "stable_set.mzn"'),
        ("constraint sum(x <= 1;\n" + INCLUDE, "m.mzn:1: syntax error"),
        (edited("<= 1);", "<= 1)"), r"m.mzn:\d+: syntax error"),
    ],
    ids=range(13),
)
def test_a_model_of_another_problem_is_refused_up_front(tmp_path, monkeypatch, text, reason):
    monkeypatch.setattr("mzn_sdp.cp.check._PROBE_SECONDS", 60)
    path = write(tmp_path, {"m.mzn": text})
    with pytest.raises(InputError, match=reason), backend(model=path, **ONE_RUNTIME) as solver:
        solver.check_model(gnp_instance(60, 0.1, 1))


def test_a_changed_objective_that_escaped_the_check_is_refused_when_it_shows(tmp_path):
    path = write(tmp_path, {"m.mzn": edited(SUM, f"{SUM} - x[2] * x[4]")})
    with (
        backend(model=path) as solver,
        pytest.raises(InputError, match="weight 9 has the objective 8"),
    ):
        solver.run(whole(PATH, floor=9))


def test_an_infeasible_copy_passes_the_check_and_warns_once(tmp_path):
    path = write(
        tmp_path, {"m.mzn": "constraint x[1] /\\ weight[n + 1] > 0;\n" + edited("<= 1", "< 2")}
    )
    notices = []
    assert best_weight(solved(path, notify=notices.append), PATH) is None
    own = [notice for notice in notices if "installing" not in notice]
    assert len(own) == 1
    assert own[0].startswith(f"{path}:1: ")


ERRORS = [
    ("\nconstraint sum(x) <= <;", "", r"lib/inner.mzn:2: syntax error"),
    ("\n\nconstraint x[1] = mistake;", "", r"lib/inner.mzn:3: .*mistake"),
    ('int: a;\nconstraint assert(a > 1, "too few");', "a = 1;", r"inner.mzn:2: .*too few"),
    ("int: budget; constraint sum(x) < budget;", "", r"inner.mzn:1: .*budget.*--data"),
    ("", "\nn = 3;", r"d.dzn:2: .*multiple assignment"),
    ('include "absent.mzn";', "", r"inner.mzn:1: .*absent.mzn"),
]


@pytest.mark.parametrize(
    ("runtime", "inner", "data", "message"),
    [*((ONE_RUNTIME, *case) for case in ERRORS), (PORTABLE, *ERRORS[3])],
    ids=range(7),
)
def test_an_error_names_the_users_file_and_line(tmp_path, runtime, inner, data, message):
    files = {"m.mzn": INCLUDE + 'include "lib/inner.mzn";', "lib/inner.mzn": inner, "d.dzn": data}
    with pytest.raises(InputError, match=message) as error:
        solved(write(tmp_path, files), data=tmp_path / "d.dzn", **runtime)
    assert str(error.value).startswith(str(tmp_path))
    assert "mzn_sdp_" not in str(error.value).replace(str(tmp_path), "")


@on_both_runtimes
def test_a_modellers_numbers_beyond_the_solvers_range_are_refused(tmp_path, runtime):
    text = "constraint sum(v in 1..n)((3000000000 + v) * x[v]) <= 6000000005;"
    with pytest.raises(InputError, match="exact only up to"):
        solved(write(tmp_path, {"m.mzn": INCLUDE + text}), **runtime)


@pytest.mark.parametrize(
    ("text", "reads"),
    [
        (INCLUDE + 'constraint sum(x) < 3; % weight\n output ["\\(objective)"];', False),
        (edited(SEARCH, "") + 'string: note = "weight";', False),
        (INCLUDE + "constraint objective <= 5;", True),
        (STOCK + "constraint forall(v in 1..n where weight[v] > 3)(x[v]);", True),
    ],
    ids=range(4),
)
def test_reading_the_weights_is_noticed(tmp_path, text, reads):
    assert Model(Options(model=write(tmp_path, {"m.mzn": text}))).reads_weights == reads


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "absent.mzn"}, "cannot read absent.mzn"),
        ({"model": "."}, "cannot read"),
        ({"model": "d.dzn"}, "give it with --data"),
        ({"data": "d.dzn"}, "with --model"),
        ({"model": "m.mzn", "data": "absent.dzn"}, "cannot read absent.dzn"),
        ({"model": "m.mzn", "data": "m.mzn"}, "must end in .dzn or .json"),
    ],
)
def test_files_that_cannot_be_used(tmp_path, monkeypatch, options, message):
    write(tmp_path, {"m.mzn": INCLUDE, "d.dzn": "a = 1;"})
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        backend(**options)


@pytest.mark.parametrize(
    ("runtime", "name"), [(ONE_RUNTIME, "budget"), (ONE_RUNTIME, "quotas"), (PORTABLE, "slots")]
)
def test_each_example_finds_a_set_that_meets_its_constraints(runtime, name):
    graph = formats.load(ROOT / "instances" / "g125d010.col", notify=print)
    instance, found = Instance.from_edges(graph.weights, graph.edges), threading.Event()
    stem = ROOT / "models" / "examples" / name
    with backend(model=f"{stem}.mzn", data=f"{stem}.dzn", **runtime) as solver:
        job = whole(instance, floor=1000)
        best = solver.run(job, cancel=found, on_solution=lambda _: found.set(), seconds=60).best
    chosen = best.vertices + 1
    if name == "budget":
        assert best.outputs == {"spent": sum(10 + 37 * chosen % 41)}
        assert best.outputs["spent"] <= 650
    elif name == "quotas":
        assert best.outputs == {"members": np.bincount((chosen - 1) % 5).tolist()}
        assert {*best.outputs["members"]} <= {5, 6}
    else:
        slots = np.array(best.outputs["slot"])[best.vertices]
        assert len({*slots}) == len(chosen) == np.count_nonzero(best.outputs["slot"])
        assert {*(slots - 1 - chosen) % 30} <= {0, 1}
