"""One answer from each solver, in the graph's own units."""

import json
import re
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness import Case, ours, timed

from mzn_sdp.formats.write import dimacs_text
from mzn_sdp.graph.graph import Graph
from mzn_sdp.graph.scaling import scale_weights
from mzn_sdp.graph.weights import nearest

NAMES = ("hybrid", "cp", "cp-sat", "cliquer", "chils")


@dataclass(frozen=True)
class Answer:
    proven: bool
    weight: float | None
    bound: float | None
    #: The time to proof. A run without one counts as the limit.
    seconds: float
    megabytes: float

    @property
    def gap(self) -> float:
        assert self.bound is not None
        return (self.bound - (self.weight or 0)) / self.bound


def answer(name: str, case: Case, limit: float) -> Answer:
    if name in ("hybrid", "cp"):
        result, process = ours(case, limit, "--method", name, "--threads", 2)
        proven, weight, bound = (
            result["status"] == "optimal",
            result["weight"],
            result["upper_bound"],
        )
        return Answer(
            proven, weight, bound, process.seconds if proven else limit, process.megabytes
        )
    problem = case.problem()
    with tempfile.TemporaryDirectory() as folder:
        if name == "cliquer":
            return cliquer(problem, Path(folder, "graph.clq"), limit)
        return _python_peer(name, problem, Path(folder, "graph.json"), limit)


def cliquer(problem: Graph, path: Path, limit: float) -> Answer:
    """Cliquer seeks cliques, so it gets the complement. It reports nothing before its proof."""
    scale = scale_weights(problem.weights, 2**31 - 1, plain=True)
    numbered = Graph(range(1, problem.n + 1), scale.integers.tolist(), problem.edges)
    path.write_text(dimacs_text(numbered.complement()))
    process = timed(["cliquer", "-q", "-q", path], limit)
    found = re.search(r"weight=(\d+)", process.output)
    if not (process.finished and found and scale.exact):
        return Answer(False, None, None, limit, process.megabytes)
    weight = nearest(scale.bound(int(found[1])))
    return Answer(True, weight, weight, process.seconds, process.megabytes)


def _python_peer(name: str, problem: Graph, path: Path, limit: float) -> Answer:
    scale = scale_weights(problem.weights, 2**53, plain=True)
    path.write_text(
        json.dumps({"weights": scale.integers.tolist(), "edges": problem.edges.tolist()})
    )
    script = Path(__file__).with_name("peer.py")
    process = timed([sys.executable, script, name, path, limit], limit + 60)
    found = json.loads(process.output.splitlines()[-1])
    assert not len(problem.edges_within(found["vertices"]))
    weight = nearest(problem.weight_of(found["vertices"]))
    bound = found["bound"] and nearest(scale.bound(found["bound"]))
    proven = found["proven"] and scale.exact
    return Answer(proven, weight, bound, process.seconds if proven else limit, process.megabytes)
