"""The main job outside the checkout. Only the dependencies come from this environment."""

import json
import os
import shutil
import site
import subprocess
import sys

import pytest
from reference import ROOT


def pip_install(source, target):
    command = ["-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", target]
    subprocess.run([sys.executable, *command, source], check=True, capture_output=True)


def wheel(folder):
    command = ["-m", "build", "--no-isolation", "--outdir", folder / "dist", ROOT]
    subprocess.run([sys.executable, *command], check=True, capture_output=True)
    return next((folder / "dist").glob("*.whl"))


def git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_solves_a_graph(tmp_path, source):
    pip_install(source(tmp_path), tmp_path / "site")
    # -S keeps the checkout's own editable install out of sight.
    paths = os.pathsep.join([str(tmp_path / "site"), *site.getsitepackages()])
    options = ["--solver", "gecode", "--method", "paper", "--max-discrepancy", "1", "--json"]
    shutil.copy(ROOT / "instances" / "1zc.128.col", tmp_path)
    run = subprocess.run(
        [sys.executable, "-S", "-m", "mzn_sdp", "1zc.128.col", *options],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": paths},
        capture_output=True,
        check=True,
    )
    result = json.loads(run.stdout)
    assert (result["upper_bound"], result["stats"]["minizinc_runs"]) == (20, 1)
    assert not result["custom_model"]
    assert (tmp_path / "site" / "mzn_sdp" / "models" / "examples" / "budget.mzn").exists()
