import json
import subprocess
import sys
import time

import pytest
from backends import ONE_RUNTIME
from faults import faulty_minizinc, launches, survivors
from reference import needs_native

from mzn_sdp import pipeline
from mzn_sdp.compare.workers import steps
from mzn_sdp.cp.launcher import Launcher
from mzn_sdp.cp.runtime.portable import WORKER
from mzn_sdp.cp.runtime.process import Workspace
from mzn_sdp.graph.graph import Graph
from mzn_sdp.options import Options

RING = Graph.build(range(9), [(v, (v + 1) % 9) for v in range(9)])
#: It fits no graph of fewer vertices, and is more than plain rows.
RULE = "constraint x[9] /\\ sum(x) mod 2 = 1;"


@pytest.fixture(autouse=True)
def rehearsed(monkeypatch):
    monkeypatch.setattr(steps, "_rehearsed", {"cp"})
    monkeypatch.setattr(steps, "_WARM_UP_SECONDS", 60)


def options_for(**changes):
    return Options(**{"method": "cp", "threads": 1, "time_limit": 60} | changes)


def perform(started=bool, **changes):
    return steps.solve(RING, options_for(**changes), None, started)


def model(folder):
    (folder / "m.mzn").write_text(f'include "stable_set.mzn";\n{RULE}\n')
    return str(folder / "m.mzn")


def test_the_warm_up_is_in_no_time_and_no_count():
    starts = []
    result = perform(lambda: starts.append(time.monotonic()), **ONE_RUNTIME)
    since_warm = time.monotonic() - starts[-1]
    assert len(starts) == 2
    assert result["stats"]["total_time"] <= since_warm + 0.001
    assert result["history"][-1]["seconds"] <= since_warm + 0.001
    plain = pipeline.solve_graph(RING, options_for(**ONE_RUNTIME)).result.to_dict()
    for key in ("status", "weight", "notices"):
        assert result[key] == plain[key]
    for key in ("minizinc_runs", "nodes", "backtracks"):
        assert result["stats"][key] == plain["stats"][key]


@pytest.mark.parametrize(
    ("solver", "custom"),
    [("chuffed", False), pytest.param("gecode", True, marks=needs_native)],
)
def test_a_run_finds_its_portable_worker_warm(solver, custom, tmp_path, monkeypatch):
    events, start = [], Workspace.start

    def watched_start(workspace, command, *rest):
        events.extend(["worker"] * (str(WORKER) in command))
        return start(workspace, command, *rest)

    def watched(call):
        def wrapper(*arguments, **keywords):
            transcript = call(*arguments, **keywords)
            events.append(transcript.status)
            return transcript

        return wrapper

    monkeypatch.setattr(Workspace, "start", watched_start)
    monkeypatch.setattr(Launcher, "solve", watched(Launcher.solve))
    monkeypatch.setattr(Launcher, "ask", watched(Launcher.ask))
    path = model(tmp_path) if custom else None
    result = perform(lambda: events.append("started"), solver=solver, model=path)
    assert (result["status"], result["weight"]) == ("optimal", 3 if custom else 4)
    assert result["solver"]["runtime"] == "portable"
    assert events.count("worker") == 1
    assert events[events.index("worker") :][:3] == ["worker", "OPTIMAL_SOLUTION", "started"]


def test_a_solve_has_no_warm_up_and_a_compared_run_has_one(tmp_path):
    minizinc = faulty_minizinc(tmp_path, "none")
    pipeline.solve_graph(RING, options_for(minizinc=minizinc))
    assert len(launches(minizinc)) == 1
    assert perform(minizinc=minizinc)["stats"]["minizinc_runs"] == 1
    assert len(launches(minizinc)) == 3


@pytest.mark.parametrize("fault", ["crash", "nonsense", "error"])
def test_a_solver_that_fails_in_the_warm_up_fails_its_run(fault, tmp_path):
    minizinc = faulty_minizinc(tmp_path, fault)
    assert perform(minizinc=minizinc)["stopped_by"] == "solver_failure"
    assert survivors(minizinc) == []


def test_a_warm_up_that_hangs_ends_and_leaves_the_run_its_whole_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(steps, "_WARM_UP_SECONDS", 0.6)
    minizinc, starts = faulty_minizinc(tmp_path, "hang"), []
    result = perform(lambda: starts.append(time.monotonic()), minizinc=minizinc, time_limit=0.4)
    assert result["stopped_by"] == "time_limit"
    assert 0.4 <= result["stats"]["total_time"] <= time.monotonic() - starts[-1] + 0.001
    assert survivors(minizinc) == []


FIRST_RUN = """
import json, sys
from mzn_sdp.compare.workers.steps import solve
from mzn_sdp.graph.graph import Graph
from mzn_sdp.jit import cache
from mzn_sdp.options import Options

kernels, modules, read = [], set(), cache.read
cache.read = lambda name: kernels.append(str(name)) or read(name)
options = Options(threads=1, time_limit=60, model=sys.argv[1] or None, runtime=sys.argv[2])
graph = Graph.build(range(29), [(v, (v + d) % 29) for v in range(29) for d in (1, 4, 6)])
started = lambda: (kernels.clear(), modules.update(sys.modules))
result = solve(graph, options, None, started)
print(json.dumps([result["status"], kernels, sorted(set(sys.modules) - modules)]))
"""


@pytest.mark.parametrize("custom", [False, True])
def test_the_first_run_of_a_process_loads_no_kernel_and_no_module(custom, tmp_path):
    words = [
        sys.executable,
        "-c",
        FIRST_RUN,
        model(tmp_path) if custom else "",
        ONE_RUNTIME["runtime"],
    ]
    assert json.loads(subprocess.check_output(words)) == ["optimal", [], []]
