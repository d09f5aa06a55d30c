"""What a run with an empty cache says and leaves behind."""

import os
import subprocess
import sys

from commandline import INSTANCES
from comparing import alive, eventually, running

SMALL_KERNELS = """
import pathlib, sys, numpy
sys.path.append(pathlib.Path("nowhere"))
from mzn_sdp.graph.instance import Instance
from mzn_sdp.heuristics.greedy import greedy_set
from mzn_sdp.jit import compiled
from mzn_sdp.precompile.background import compiling
from mzn_sdp.presolve.components import Forest

edge = Instance.from_edges([1, 1], [(0, 1)])
with compiling(print, ["clique"]):
    Forest.of(edge), greedy_set(edge, numpy.arange(2), compiled)
"""


def cache_in(folder):
    return {"NUMBA_CACHE_DIR": str(folder / "own"), "XDG_CACHE_HOME": str(folder / "user")}


def said(folder):
    command = [sys.executable, "-c", SMALL_KERNELS]
    return subprocess.check_output(
        command, env=os.environ | cache_in(folder), text=True
    ).splitlines()


def test_one_line_says_that_it_compiles_and_the_next_run_is_silent(tmp_path):
    (line,) = said(tmp_path)
    assert line.startswith("compiling the search")
    assert said(tmp_path) == []


def test_it_says_so_if_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    (line,) = said(tmp_path / "file")
    assert "cannot be saved" in line
    assert "NUMBA_CACHE_DIR" in line


def test_a_killed_run_keeps_its_progress_and_takes_the_second_compiler_with_it(tmp_path):
    words = ("mzn_sdp", INSTANCES / "g125d010.col", "--threads", 2)
    with running(*words, scratch=tmp_path, env=cache_in(tmp_path)) as run:
        helpers = eventually(run.children)
        eventually(lambda: list(tmp_path.rglob("remove-*.part")))
        run.kill()
        eventually(lambda: not alive(helpers))
    (part,) = tmp_path.rglob("remove-*.part")
    written = part.stat().st_mtime_ns
    with running(*words[:2], "--threads", 1, scratch=tmp_path, env=cache_in(tmp_path)) as run:
        eventually(lambda: list(tmp_path.rglob("take_heavy-*.part")))
        assert run.children() == []
    assert part.stat().st_mtime_ns == written
