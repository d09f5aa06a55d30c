"""One answer from each solver, in the graph's own units."""

import json
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from harness import Case, ours, timed
from specialists import SPECIALISTS, Specialist, complement_text

from mzn_sdp.graph.graph import Graph
from mzn_sdp.graph.scaling import scale_weights
from mzn_sdp.graph.weights import nearest

NAMES = ("hybrid", "cp", "cp-sat", "cliquer", "chils")

CLIQUER = Specialist(
    suits=lambda _: True,
    file="graph.clq",
    text=complement_text,
    arguments="-q -q {file}",
    proof=r"weight=(\d+)",
)


@dataclass(frozen=True)
class Setting:
    limit: float
    #: Our threads, and CP-SAT's.
    threads: int
    workers: int
    #: The executables of the specialised solvers, by name.
    programs: Mapping[str, Path] = field(default_factory=dict)


@dataclass(frozen=True)
class Answer:
    proven: bool
    weight: float | None
    bound: float | None
    #: The time to proof. A run without one counts as the limit.
    seconds: float
    megabytes: float
    #: False if the solver was not started on this graph.
    ran: bool = True

    @classmethod
    def not_run(cls, limit: float) -> "Answer":
        return cls(False, None, None, limit, 0, ran=False)

    @property
    def gap(self) -> float:
        assert self.bound is not None
        return (self.bound - (self.weight or 0)) / self.bound


def answer(name: str, case: Case, setting: Setting) -> Answer:
    limit = setting.limit
    if name in ("hybrid", "cp"):
        result, process = ours(case, limit, "--method", name, "--threads", setting.threads)
        # The start-up counts against the limit, as it does for a peer that is killed at it.
        proven = result["status"] == "optimal" and process.seconds <= limit
        seconds = process.seconds if proven else limit
        return Answer(proven, result["weight"], result["upper_bound"], seconds, process.megabytes)
    with tempfile.TemporaryDirectory() as folder:
        if name == "cliquer":
            return _executable(CLIQUER, "cliquer", case, Path(folder), limit)
        if name in SPECIALISTS:
            return _executable(SPECIALISTS[name], setting.programs[name], case, Path(folder), limit)
        return _python_peer(name, case.problem(), Path(folder, "graph.json"), setting)


def _executable(
    peer: Specialist, program: Path | str, case: Case, folder: Path, limit: float
) -> Answer:
    """It is killed at the limit, and nothing that it prints before its proof counts."""
    if not peer.suits(case.shape):
        return Answer.not_run(limit)
    problem = case.problem()
    scale = scale_weights(problem.weights, peer.capacity, plain=True)
    if not scale.exact:
        return Answer.not_run(limit)
    numbered = Graph(range(1, problem.n + 1), scale.integers.tolist(), problem.edges)
    (folder / peer.file).write_text(peer.text(numbered))
    # Its own limit lies beyond ours, so that it never presents an unproven set as its result.
    arguments = peer.arguments.format(file=peer.file, limit=2 * limit + 60).split()
    process = timed([program, *arguments], limit, folder)
    optimum = peer.optimum(process.output, numbered) if process.seconds < limit else None
    if optimum is None:
        if process.seconds < limit:
            print(f"{program} ended early on {case.name}, with no proof", file=sys.stderr)
        return Answer(False, None, None, limit, process.megabytes)
    weight = nearest(scale.bound(optimum))
    return Answer(True, weight, weight, process.seconds, process.megabytes)


def _python_peer(name: str, problem: Graph, path: Path, setting: Setting) -> Answer:
    scale, limit = scale_weights(problem.weights, 2**53, plain=True), setting.limit
    path.write_text(
        json.dumps({"weights": scale.integers.tolist(), "edges": problem.edges.tolist()})
    )
    script = Path(__file__).with_name("peer.py")
    process = timed([sys.executable, script, name, path, limit, setting.workers], limit + 60)
    found = json.loads(process.output.splitlines()[-1])
    assert not len(problem.edges_within(found["vertices"]))
    weight = nearest(problem.weight_of(found["vertices"]))
    bound = found["bound"] and nearest(scale.bound(found["bound"]))
    proven = found["proven"] and scale.exact
    return Answer(proven, weight, bound, process.seconds if proven else limit, process.megabytes)
