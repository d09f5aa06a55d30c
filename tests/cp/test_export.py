"""Exported folders run in plain MiniZinc, and never cost the user a file."""

import re
import shlex
import shutil
import subprocess

import numpy as np
import pytest
from backends import ONE_RUNTIME, PATH, whole, write
from faults import real_minizinc

from mzn_sdp.cp import export
from mzn_sdp.cp.backend import Backend
from mzn_sdp.cp.job import Wave
from mzn_sdp.errors import InputError
from mzn_sdp.options import Options
from mzn_sdp.run.clock import Clock


def write_jobs(folder, jobs, options):
    with Backend(options, Clock(), print) as backend:
        backend.check_model(PATH)
        return export.write_jobs(folder, jobs, backend)


def run(command, folder):
    program, *arguments = shlex.split(command)
    assert program == "minizinc"
    return subprocess.check_output([*real_minizinc(), *arguments], cwd=folder, text=True)


def test_an_export_runs_after_the_originals_are_gone(tmp_path):
    files = {
        "own/my model.mzn": 'include "stable_set.mzn"; include "../own/lib/rule.mzn";',
        "own/lib/rule.mzn": "int: banned; constraint not x[banned];",
        "own/d.dzn": "banned = 2;",
    }
    options = Options(model=write(tmp_path, files), data=tmp_path / "own/d.dzn")
    jobs = {f"wave-{k}": whole(PATH, wave=Wave(np.array([0, 2, 4]), k, k)) for k in (0, 3)}
    commands = write_jobs(tmp_path / "out", jobs, options)
    shutil.rmtree(tmp_path / "own")
    for command, weight in zip(commands, ("6", "5"), strict=True):
        said = run(command, tmp_path / "out")
        assert re.findall(r"objective = (\d+)", said)[-1] == weight
        assert "==========" in said
        assert "mzn_sdp" not in said


@pytest.mark.parametrize(
    ("rule", "weight"),
    [
        ('include "globals.mzn"; constraint cumulative([0, 0], [2 * x[2], 1], [1, 1], 1);', "7"),
        ("constraint x[1] + x[5] != 0 \\/ 3 * x[2] + 3 * x[4] != 6;", "7"),
        ("constraint 0.1 * x[2] + 0.2 * x[4] + x[1] <= 0.3;", "9"),
    ],
    ids=["globals", "reified", "decimals"],
)
def test_an_export_has_the_library_and_the_flags_of_the_run(tmp_path, rule, weight):
    model = write(tmp_path, {"m.mzn": f'include "stable_set.mzn"; {rule}'})
    options = Options(model=model, **ONE_RUNTIME)
    (command,) = write_jobs(tmp_path / "out", {"all": whole(PATH)}, options)
    assert "-I library-gecode" in command
    assert re.findall(r"\bobjective = (\d+)", run(command, tmp_path / "out"))[-1] == weight


def test_a_second_export_replaces_only_the_first(tmp_path):
    write(tmp_path, {"notes.dzn": "mine"})
    write_jobs(tmp_path, dict.fromkeys("abc", whole(PATH)), Options())
    write(tmp_path, {"c.dzn": "edited"})
    write_jobs(tmp_path, {"a": whole(PATH, floor=8)}, Options())
    assert "floor = 8" in (tmp_path / "a.dzn").read_text()
    assert sorted(path.name for path in tmp_path.glob("*.dzn")) == ["a.dzn", "c.dzn", "notes.dzn"]


@pytest.mark.parametrize("name", ["run.mzn", "a.dzn", "model/stable_set.mzn", "model"])
def test_a_users_file_is_never_overwritten(tmp_path, name):
    mine = write(tmp_path, {name: "mine"})
    with pytest.raises(InputError, match="another folder"):
        write_jobs(tmp_path, {"a": whole(PATH)}, Options())
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [mine]
    assert mine.read_text() == "mine"
