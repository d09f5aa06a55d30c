"""The main job outside the checkout. Only the dependencies come from this environment."""

import json
import os
import shutil
import site
import subprocess
import sys

import pytest
from reference import ROOT


def installed(source, target):
    """Install the package alone, and return a function that runs it from there."""
    command = ["-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-compile"]
    subprocess.run(
        [sys.executable, *command, "--target", target, source], check=True, capture_output=True
    )
    assert (target / "mzn_sdp" / "models" / "examples" / "budget.mzn").exists()
    # -S keeps the checkout's own editable install out of sight.
    paths = os.pathsep.join([str(target), *site.getsitepackages()])

    def solve(*words):
        command = [sys.executable, "-S", "-m", "mzn_sdp", *map(str, words), "--json"]
        environment = os.environ | {"PYTHONPATH": paths}
        return json.loads(subprocess.check_output(command, cwd=target.parent, env=environment))

    return solve


def test_a_wheel_solves_a_graph_with_minizinc(tmp_path):
    command = ["-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", ROOT]
    subprocess.run([sys.executable, *command], check=True, capture_output=True)
    solve = installed(next((tmp_path / "dist").glob("*.whl")), tmp_path / "site")
    options = ["--solver", "gecode", "--method", "paper", "--max-discrepancy", 1]
    result = solve(shutil.copy(ROOT / "instances" / "1zc.128.col", tmp_path), *options)
    assert (result["upper_bound"], result["stats"]["minizinc_runs"]) == (20, 1)
    assert not result["custom_model"]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_a_copy_from_git_solves_a_graph(tmp_path):
    solve = installed(f"git+{ROOT.as_uri()}", tmp_path / "site")
    result = solve(shutil.copy(ROOT / "tests" / "saved" / "wheel.col", tmp_path))
    assert (result["status"], result["weight"], result["custom_model"]) == ("optimal", 7, False)
