import re
import shlex
import subprocess

import pytest
from faults import real_minizinc
from reference import as_networkx, gnp_instance, optimum

from mzn_sdp import InputError
from mzn_sdp.export import export
from mzn_sdp.graph.graph import Graph
from mzn_sdp.options import Options

INSTANCE = gnp_instance(9, 0.5, seed=4)
GRAPH = Graph.from_networkx(as_networkx(INSTANCE))


@pytest.mark.parametrize("granularity", ["wave", "subproblem"])
def test_the_exported_jobs_hold_the_optimum_and_run_in_plain_minizinc(tmp_path, granularity):
    best = 0
    for command in export(GRAPH, Options(granularity=granularity), tmp_path, [0, 1, 2]):
        words = [*real_minizinc(), *shlex.split(command)[1:], "--output-objective"]
        words += ["--output-mode", "dzn"]
        run = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True)
        assert "==========" in run.stdout
        best = max(best, *map(int, re.findall(r"_objective = (\d+)", run.stdout)))
    assert best == optimum(INSTANCE)


def test_a_wave_that_does_not_exist_is_refused(tmp_path):
    with pytest.raises(InputError, match="there is no wave 10"):
        export(GRAPH, Options(), tmp_path, [10])
