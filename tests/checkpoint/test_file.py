"""Which files are refused, and that those of format version 1 stay readable."""

import hashlib
import json
import shutil

import pytest
from backends import ONE_RUNTIME
from commandline import INSTANCES, SAVED, command, refusal
from faults import faulty_minizinc
from long_proofs import content

from mzn_sdp.formats import load
from mzn_sdp.options import Options
from mzn_sdp.pipeline import solve_graph

GRAPH = INSTANCES / "g100d010.col"
BUDGET = 'include "stable_set.mzn";\nint: most;\nconstraint sum(x) <= most;\n'


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "proof.checkpoint"
    assert command(GRAPH, "--checkpoint", path).status == 0
    return path


def refused_untouched(path, *words):
    before = path.read_bytes()
    message = refusal(*words, "--checkpoint", path)
    assert path.read_bytes() == before
    return message


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([INSTANCES / "g125d010.col"], "another graph"),
        ([GRAPH, "--clique"], "--clique"),
        ([GRAPH, "--include", 1], "--include"),
        ([GRAPH, "--exclude", 1], "--exclude"),
        ([GRAPH, "--method", "paper"], "needs the method hybrid"),
        ([GRAPH, "--solutions", 2], "not for solutions"),
    ],
)
def test_one_for_another_problem_is_refused(path, words, cause):
    assert cause in refused_untouched(path, *words)


def test_the_model_and_its_data_count_but_not_their_names_or_comments(tmp_path, path):
    model, moved = tmp_path / "m.mzn", tmp_path / "moved.mzn"
    model.write_text(BUDGET)
    assert "another model" in refused_untouched(path, GRAPH, "--model", model, "-D", "most=3")
    path.unlink()
    first = command(GRAPH, "--model", model, "-D", "most=3", "--checkpoint", path, "--json").json
    assert "another model" in refused_untouched(path, GRAPH)
    assert "other data" in refused_untouched(path, GRAPH, "--model", model, "-D", "most=4")
    moved.write_text(f"% At most so many.\n{BUDGET}")
    again = command(GRAPH, "--model", moved, "-D", "most = 3;", "--checkpoint", path, "--json").json
    assert (again["weight"], again["stats"]["proof_nodes"]) == (first["weight"], 0)
    model.write_text(BUDGET.replace("<=", "<"))
    assert "another model" in refused_untouched(path, GRAPH, "--model", model, "-D", "most=3")


def test_a_faulty_model_leaves_no_checkpoint_in_the_way_of_the_mended_one(tmp_path):
    (tmp_path / "m.mzn").write_text(f"{BUDGET}constraint nonesuch;")
    words = (GRAPH, "--model", tmp_path / "m.mzn", "-D", "most=3", "--checkpoint", tmp_path / "c")
    refusal(*words, "--runtime", ONE_RUNTIME["runtime"])
    assert not (tmp_path / "c").exists()


def resealed(text):
    """With a vertex that the graph lacks, and a checksum to match."""
    stored = json.loads(text)
    stored["content"]["proof"]["chosen"].append(10**6)
    canonical = json.dumps(stored["content"], sort_keys=True, separators=(",", ":"))
    return json.dumps(stored | {"sha256": hashlib.sha256(canonical.encode()).hexdigest()})


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: "", "it is empty"),
        (lambda text: text[: len(text) // 2], "not whole"),
        (lambda text: text.replace('"offset":1', '"offset":2'), "checksum"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "version 2"),
        (lambda text: GRAPH.read_text(), "no checkpoint"),
        (lambda text: (SAVED / "result-v1.json").read_text(), "no checkpoint"),
        (resealed, "out of range"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused(path, damage, cause):
    path.write_text(damage(path.read_text()))
    assert cause in refused_untouched(path, GRAPH)


def test_a_place_that_cannot_hold_it_is_refused_before_the_run(tmp_path, path):
    assert "regular file" in refusal(GRAPH, "--checkpoint", "/dev/null")
    assert "nowhere" in refusal(GRAPH, "--checkpoint", tmp_path / "nowhere" / "c")
    assert "would overwrite" in refusal(GRAPH, "--checkpoint", GRAPH)
    assert "would overwrite" in refused_untouched(path, GRAPH, "--output", path)


def test_a_failed_save_costs_a_notice_and_not_the_result(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    ran = command(GRAPH, "--checkpoint", tmp_path / "c")
    assert (ran.status, "optimal" in ran.out, list(tmp_path.iterdir())) == (0, True, [])
    assert ran.err.count("no space left") == 1


@pytest.mark.parametrize(
    ("name", "words", "optimum"),
    [
        ("checkpoint-v1.json", [], 4400),
        ("checkpoint-model-v1.json", ["--model", SAVED / "limit.mzn", "-D", "most=35"], 3845),
    ],
)
def test_a_checkpoint_of_version_1_goes_on_to_the_optimum(tmp_path, name, words, optimum):
    path = tmp_path / name
    shutil.copy(SAVED / name, path)
    (saved,) = content(path)["proof"]["components"]
    assert len(saved["nodes"]) > 1
    result = command(INSTANCES / "g150d005.col", *words, "--checkpoint", path, "--json").json
    assert (result["status"], result["weight"]) == ("optimal", optimum)
    assert "reduce" not in [point["phase"] for point in result["history"]]


def test_flags_that_name_files_are_refused_as_those_may_change(tmp_path):
    (tmp_path / "m.mzn").write_text(BUDGET)
    words = (GRAPH, "--model", tmp_path / "m.mzn", "-D", "most=3", "--checkpoint", tmp_path / "c")
    for flags in (f"-I {tmp_path}", "-d most.dzn"):
        ran = command(*words, f"--minizinc-flags={flags}")
        assert (ran.status, "--minizinc-flags change" in ran.err) == (2, True)
    assert command(*words, "--minizinc-flags=-O1").status == 0


def test_a_solver_that_fails_on_the_saved_set_leaves_the_file_as_it_was(tmp_path):
    (tmp_path / "m.mzn").write_text(BUDGET)
    words = (GRAPH, "--model", tmp_path / "m.mzn", "-D", "most=3", "--checkpoint", tmp_path / "c")
    assert command(*words).status == 0
    before = (tmp_path / "c").read_bytes()
    ran = command(*words, "--minizinc", faulty_minizinc(tmp_path, "crash"))
    assert (ran.status, (tmp_path / "c").read_bytes()) == (1, before)
    assert "left as it was" in ran.err


def test_a_run_stops_saving_once_another_has_written_there(path):
    def another_run(point):
        if point.phase == "start":
            path.write_text("newer")

    solved = solve_graph(load(GRAPH), Options(checkpoint=path), on_progress=another_run)
    assert (solved.result.status, path.read_text()) == ("optimal", "newer")
    assert "no longer saves" in solved.result.notices[0]
