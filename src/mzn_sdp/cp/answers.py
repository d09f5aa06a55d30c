"""Checking a solver's solutions against the graph and the job, in exact arithmetic."""

import math
from typing import Any

import numpy as np

from ..graph.arrays import Ints, Mask
from ..run.bounds import Solution
from .job import Job
from .model.goal import Goal
from .model.names.enums import restored
from .model.outputs import own_outputs


class Rejected(Exception):
    """A solution is no answer to its job. The text says why."""


class WrongModel(Rejected):
    """A solution that an edited model could be to blame for."""

    def __init__(self, symptom: str, diagnosis: str) -> None:
        super().__init__(symptom)
        self.diagnosis = diagnosis


def checked(values: dict[str, Any], job: Job, goal: Goal | None = None) -> Solution:
    """The solution that MiniZinc's output `values` describe. Raises Rejected."""
    instance = job.instance
    x = values.get("mzn_sdp_x")
    if not isinstance(x, list) or len(x) != instance.n or not all(type(v) is bool for v in x):
        raise Rejected("x is not one Boolean for each vertex")
    chosen = np.array(x, bool)
    vertices = np.flatnonzero(chosen)
    inside = instance.edges[chosen[instance.edges[:, 0]] & chosen[instance.edges[:, 1]]]
    if len(inside):
        u, v = inside[0] + 1
        raise WrongModel(
            f"x[{u}] and x[{v}] both hold although an edge joins them", "it drops edge constraints"
        )
    weight = instance.weight_of(vertices)
    objective = values.get("mzn_sdp_objective")
    if goal:
        value = objective - goal.offset if isinstance(objective, int) else math.inf
        if value > weight or (goal.linear and value < weight):
            raise Rejected(f"the set cannot have the objective {str(objective)[:40]}")
        weight = int(value)
    elif objective != weight:
        raise WrongModel(
            f"a set of weight {weight} has the objective {str(objective)[:40]}",
            "its objective is no longer the set's weight",
        )
    if not _in_job(chosen, vertices, weight, job):
        raise Rejected("the set lies outside the subproblem")
    outputs = _plain(own_outputs(values))
    return Solution(vertices, outputs, weight)


def _in_job(chosen: Mask, vertices: Ints, weight: int, job: Job) -> bool:
    def count(among: Ints) -> int:
        return int(chosen[np.asarray(among, np.int64)].sum())

    if (job.floor is not None and weight < job.floor) or (job.cap is not None and weight > job.cap):
        return False
    if job.wave is not None:
        discrepancy = len(job.wave.suggested) - count(job.wave.suggested)
        if not job.wave.lowest <= discrepancy <= job.wave.highest:
            return False
    members = set(vertices.tolist())
    return not job.subproblems or any(
        weight <= part.cap
        and members.issuperset(part.taken.tolist())
        and not members.difference(part.taken.tolist(), part.free.tolist())
        for part in job.subproblems
    )


def decoded(value: Any) -> Any:
    """A value of MiniZinc's JSON output as minizinc-python gives it, or as it prints it."""
    match value:
        case list():
            return [decoded(part) for part in value]
        case {"set": list(parts)} if len(value) == 1:
            return set().union(*map(_members, parts))
        case {"e": str(name)} if len(value) == 1:
            return name
        case {"c": str(constructor), "e": argument} if len(value) == 2:
            return f"{constructor}({decoded(argument)})"
        case {"e": str(name), "i": number} if len(value) == 2:
            return f"to_enum({name},{number})"
        case dict():
            return {name: decoded(part) for name, part in value.items()}
    return value


def _members(part: Any) -> Any:
    """Those of one part of a set: a single value, or a range. A range of floats is its text."""
    if not isinstance(part, list):
        return [decoded(part)]
    whole = all(isinstance(end, int) for end in part)
    return range(part[0], part[1] + 1) if whole else [f"{part[0]}..{part[1]}"]


def _plain(value: Any) -> Any:
    """A value that JSON can hold: a set becomes a sorted list, an enum's member its name."""
    if isinstance(value, set):
        return sorted(map(_plain, value), key=lambda member: (isinstance(member, str), member))
    if isinstance(value, list):
        return [_plain(part) for part in value]
    if isinstance(value, dict):
        return {name: _plain(part) for name, part in value.items()}
    if isinstance(value, str):
        return restored(value)
    if value is None or isinstance(value, int):
        return value
    return value if isinstance(value, float) and math.isfinite(value) else str(value)
