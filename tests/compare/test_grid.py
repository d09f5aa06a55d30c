import dataclasses
import json
import shutil
from pathlib import Path

import pytest
from comparing import PENTAGON
from reference import ROOT

from mzn_sdp.compare import grid
from mzn_sdp.cp.model import files as model_module
from mzn_sdp.options import Options

FILES = {
    "g.col": PENTAGON,
    "m.mzn": 'include "stable_set.mzn";\ninclude "parts/limit.mzn";\n',
    "parts/limit.mzn": "int: k;\nconstraint sum(x) <= k;\n",
    "k.dzn": "k = 1;\n",
    "s.msc": json.dumps({"id": "s", "version": "1", "executable": "parts/limit.mzn"}),
}


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("parts").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)


def read(*paths):
    return grid.read_graphs(paths, {"weights": None}, False, print)


def only_run(graph="g.col", model="m.mzn", data=("k.dzn",), **options):
    models = [grid.Model(model, data)]
    (run,) = grid.build(read(graph), models, ["cp"], [0], ["s.msc"], Options(**options))
    return run


@pytest.mark.parametrize(
    ("name", "old", "new", "change"),
    [
        ("g.col", "e 5 1", "e 5 2", "the graph g.col"),
        ("g.col", "e 5 1", "e 5 1\nn 2 9", "the graph g.col"),
        ("m.mzn", ";\n", "; constraint x[1];\n", "the model m.mzn"),
        ("parts/limit.mzn", "<=", "<", "the model m.mzn"),
        ("k.dzn", "1", "2", "the data of m.mzn"),
        ("s.msc", '"1"', '"2"', "the solver s.msc"),
    ],
)
def test_a_changed_file_makes_another_run(files, name, old, new, change):
    before = only_run().identity
    Path(name).write_text(FILES[name].replace(old, new))
    after = only_run().identity
    assert after.key != before.key
    assert after.changes_since(before) == [change]


def test_new_labels_make_another_run(files):
    keys = set()
    for text in ("a b\nb c\n", "a b\nb d\n"):
        Path("g.txt").write_text(text)
        keys.add(only_run("g.txt").identity.key)
    assert len(keys) == 2


def test_each_option_that_can_change_a_result_makes_another_run(files):
    others = {"granularity": "subproblem", "sdp": "scs", "formulation": "lifted"}
    others |= {"minizinc": "other", "runtime": "portable"}
    others |= {"minizinc_flags": "-O2", "solver_flags": "-a"}
    before = only_run().identity
    for field in dataclasses.fields(Options):
        own = ("solver", "method", "model", "model_text", "data", "define", "seed")
        if field.name not in (*own, "checkpoint", "scheduler"):  # A grid has no long proofs.
            value = not field.default if isinstance(field.default, bool) else 7
            after = only_run(**{field.name: others.get(field.name, value)}).identity
            assert (after.key == before.key) == (field.name == "download"), field.name


def test_editing_the_stock_model_in_place_makes_another_run(files, monkeypatch):
    shutil.copytree(ROOT / "models", "models")
    monkeypatch.setattr(model_module, "models_folder", lambda: Path("models"))
    before = [only_run(), only_run(model=None, data=())]
    with open("models/stable_set.mzn", "a") as stock:
        stock.write("constraint not x[1];\n")
    after = [only_run(), only_run(model=None, data=())]
    assert len({run.identity.problem for run in before + after}) == 4
    assert "not x[1]" in after[1].files.model[0].text


def test_the_way_a_path_is_written_does_not_matter(files, tmp_path):
    absolute = only_run(str(tmp_path / "g.col"), "./m.mzn", (str(tmp_path / "k.dzn"),))
    assert absolute.identity == only_run().identity


def test_a_snapshot_needs_none_of_the_users_files(files, tmp_path):
    run = only_run()
    for name in FILES:
        Path(name).unlink()
    Path("worker").mkdir()
    options = run.files.unpack(tmp_path / "worker", run.options)
    assert {"k", "x"} <= model_module.Model(options).declared
    assert Path(options.data[0]).read_text() == FILES["k.dzn"]
    executable = json.loads(Path(options.solver).read_text())["executable"]
    assert executable == str(tmp_path / "parts/limit.mzn")


def test_folders_give_their_graphs_in_natural_order_with_names_that_differ(files):
    for name in ("a/g100.col", "a/g50.col", "a/README.md", "a/.hidden", "b/g50.col"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(PENTAGON)
    assert list(read("a", "b", "./a/g100.col")) == ["a/g50.col", "g100.col", "b/g50.col"]


def test_repeated_flags_make_one_run(files):
    models = [grid.Model(None)] * 2
    runs = grid.build(read("g.col"), models, ["cp"] * 2, [0, 0], ["gecode"] * 2, Options())
    assert len(runs) == 1
