"""What a run returns. The fields are the keys of the JSON object."""

import json
import numbers
from collections.abc import Hashable
from dataclasses import dataclass, field, is_dataclass
from enum import StrEnum
from typing import Any

from ..options import LABEL_OPTIONS, Options

FORMAT_VERSION = 1

Number = int | float

#: What a model can ask of an objective of its own.
SENSES = ("maximize", "minimize", "satisfy")


class Status(StrEnum):
    """What is known of the optimum."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Stop(StrEnum):
    """Why a run ended without a proof."""

    TIME_LIMIT = "time_limit"
    INTERRUPT = "interrupt"
    DISCREPANCY = "max_discrepancy"
    SOLVER_FAILURE = "solver_failure"
    PRECISION = "precision"
    SIZE = "size"


@dataclass(frozen=True)
class GraphInfo:
    """The graph as given, also under `clique`."""

    vertices: int
    edges: int
    sha256: str


@dataclass(frozen=True)
class SolverInfo:
    """The MiniZinc back end. `runtime` is "native" or "portable"."""

    id: str
    name: str
    version: str
    runtime: str
    minizinc_version: str


#: Stands for the back end of a run that never looked for MiniZinc.
NO_SOLVER = SolverInfo("none", "none", "", "none", "")


@dataclass
class Stats:
    """Where the effort went. Times are in seconds."""

    total_time: float = 0.0
    #: The root SDPs. Those inside the proof count as `proof_time`.
    sdp_time: float = 0.0
    #: All MiniZinc calls by the wall clock; flattening and solving are parts of it.
    subproblem_time: float = 0.0
    flatten_time: float = 0.0
    solve_time: float = 0.0
    proof_time: float = 0.0
    #: The weight of the rounded SDP solution.
    rounded: Number | None = None
    #: How many vertices of the partition's suggestion the best set leaves out.
    best_discrepancy: int | None = None
    #: A digest of the first partition: equal digests mean the same subproblems.
    partition: str | None = None
    minizinc_runs: int = 0
    nodes: int = 0
    backtracks: int = 0
    proof_nodes: int = 0
    sdp_solves: int = 0
    refuted_by_bound: int = 0
    finished_in_place: int = 0
    sent_to_minizinc: int = 0
    #: What was read from a custom model: linear rows, those of them that the bound could use, edges
    #: that they imply, and the flattened constraints that were not understood. None if not read.
    rows: int | None = None
    rows_in_bound: int | None = None
    implied_edges: int | None = None
    left_to_minizinc: int | None = None
    #: Whether the bound sees all of a model's own objective. None if it has none.
    objective_in_bound: bool | None = None
    #: The MiniZinc runs that came to a search, and those that crashed or gave a false answer.
    answered_runs: int = 0
    failed_runs: int = 0
    #: Estimates: the share of the proof that is done, with that of earlier runs on the checkpoint,
    #: and the time for the rest. None if no search has begun.
    proof_done: float | None = None
    seconds_left: float | None = None
    #: The tasks that a cluster's workers have finished.
    cluster_tasks: int = 0


@dataclass(frozen=True)
class Progress:
    """The state of a run at one moment. A phase lasts until a later point names another."""

    seconds: float
    phase: str
    weight: Number | None
    upper_bound: Number | None
    #: As in `Stats`.
    proof_done: float | None = None
    seconds_left: float | None = None


@dataclass
class Effort:
    """What one technique has cost and gained. Its seconds are summed over the threads."""

    technique: str
    seconds: float = 0.0
    #: How often it found a better set, and how far it moved the objective and the bound in all.
    sets: int = 0
    objective_gain: Number = 0
    bound_gain: Number = 0

    def credit(self, before: Progress, after: Progress) -> None:
        self.sets += before.weight != after.weight
        if before.weight is not None and after.weight is not None:
            self.objective_gain += abs(after.weight - before.weight)
        if before.upper_bound is not None and after.upper_bound is not None:
            self.bound_gain += abs(after.upper_bound - before.upper_bound)


@dataclass(frozen=True)
class ListedSet:
    weight: Number
    vertices: list[Hashable]


@dataclass(frozen=True)
class Cover:
    """Vertices that meet every edge. No such set weighs less than `lower_bound`."""

    vertices: list[Hashable]
    weight: Number
    lower_bound: Number


class _Outcome:
    def to_dict(self) -> dict[str, Any]:
        """Return the JSON object. A label that JSON cannot hold becomes its `str`."""
        return {"format_version": FORMAT_VERSION} | _as_json(self)

    def to_json(self) -> str:
        return json.dumps(self.to_dict())


@dataclass(frozen=True)
class ResultFields(_Outcome):
    """What a `Result` holds. docs/api.md describes each field."""

    status: Status
    weight: Number | None
    vertices: list[Hashable] | None
    upper_bound: Number | None
    #: (upper_bound - weight) / max(|upper_bound|, |weight|); None without both.
    gap: float | None
    sdp_bound: float | None
    stopped_by: Stop | None
    #: Whether a modeller's constraints applied.
    custom_model: bool
    #: The custom model's own output variables in the best solution.
    outputs: dict[str, Any]
    graph: GraphInfo
    solver: SolverInfo
    options: Options
    stats: Stats
    notices: list[str]
    history: list[Progress]
    format_version: int = FORMAT_VERSION
    solutions: list[ListedSet] | None = None
    solutions_complete: bool | None = None
    cover: Cover | None = None
    #: What the bounds and the gap refer to: the weight, or the model's own objective.
    objective: Number | None = None
    #: "maximize", "minimize" or "satisfy" for a model's own objective, and None for the weight.
    sense: str | None = None
    techniques: list[Effort] = field(default_factory=list)


@dataclass(frozen=True)
class ThetaResult(_Outcome):
    """The outcome of `mzn_sdp.theta`: an estimate, and a bound that is never below theta."""

    theta: float
    upper_bound: float
    converged: bool
    stopped_by: Stop | None
    iterations: int
    seconds: float
    sdp: str
    formulation: str
    clique: bool
    graph: GraphInfo
    #: The dual solution behind `upper_bound`, where it was asked for: see docs/verifying.md.
    certificate: list[dict[str, Any]] | None = field(default=None, repr=False)
    format_version: int = FORMAT_VERSION


def json_options(options: Options) -> dict[str, Any]:
    """The options as a result file holds them."""
    labels = {name: json_label(own) for name in LABEL_OPTIONS if (own := getattr(options, name))}
    lists = {"data": list(options.data), "define": list(options.define)}
    return vars(options) | labels | lists | {"solver": str(options.solver)}


def _as_json(value: Any, key: str = "") -> Any:
    """Convert the value of a `key`: its records to objects, and its labels to JSON's."""
    own: dict[str, Any] = {"vertices": json_label, "outputs": json_outputs, "options": json_options}
    if value is not None and key in own:
        return own[key](value)
    if is_dataclass(value):
        return {name: _as_json(part, name) for name, part in vars(value).items()}
    if isinstance(value, list):
        return list(map(_as_json, value))
    return value.value if isinstance(value, StrEnum) else value


def json_outputs(value: Any) -> Any:
    """Outputs as a result file holds them. They may have labels as keys and as values."""
    if isinstance(value, dict):
        return {str(key): json_outputs(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(json_outputs, value))
    return value if value is None or isinstance(value, float) else json_label(value)


def json_label(label: Hashable) -> Any:
    """A vertex label as a result file holds it."""
    if isinstance(label, str | int):
        return label
    if isinstance(label, numbers.Integral):
        return int(label)
    if isinstance(label, tuple | list):
        return [json_label(part) for part in label]
    return str(label)
