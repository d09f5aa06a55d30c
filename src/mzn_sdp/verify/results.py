"""The checks on a result of `solve`."""

import json
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InputError
from ..graph.graph import Graph
from ..graph.selection import find_vertices
from ..graph.weights import Exact, nearest
from ..result import SENSES, Status, json_label
from ..text import counted
from .saved import NULL, Untrue, Verdict, finite_number, get, vertex_name


def check_result(graph: Graph, saved: dict[str, Any], verdict: Verdict) -> None:
    """Check all that needs no search, and record the rest in `verdict` as unchecked."""
    status = get(saved, "status", str)
    if status not in tuple(Status):
        raise InputError(f"`status` must be one of {', '.join(Status)}, not {status[:40]!r}")
    clique = get(get(saved, "options", dict), "clique", bool)
    custom = get(saved, "custom_model", bool)
    labels = get(saved, "vertices", list, NULL)
    weight, bound = finite_number(saved, "weight"), finite_number(saved, "upper_bound")
    sense = saved.get("sense")
    if sense is not None and not (custom and sense in SENSES):
        raise Untrue(f"the sense must be null or, with a custom model, one of {', '.join(SENSES)}")

    has_set = status in (Status.OPTIMAL, Status.FEASIBLE)
    if (labels is not None) != has_set or (weight is not None) != has_set:
        needs = "needs both a set and" if has_set else "allows neither a set nor"
        raise Untrue(f"the status {status} {needs} a weight")
    if status in (Status.OPTIMAL, Status.INFEASIBLE) and saved.get("stopped_by") is not None:
        raise Untrue(f"the status is {status}, but the run stopped without a proof")
    if status == Status.INFEASIBLE and not custom:
        raise Untrue("the status is infeasible, but without a custom model the empty set will do")

    if weight is None:
        verdict.claim = f"the status is {status}, so there is no set to check"
    else:
        sets, kind = _Sets(graph, saved["options"]), "clique" if clique else "stable set"
        sets.check(chosen := sets.indices(labels))
        size = counted(len(chosen), "distinct vertex", "distinct vertices")
        verdict.checked.append(f"the set has {size} of the graph, and is a {kind}")
        total = graph.weight_of(chosen)
        if nearest(total) != weight:
            raise Untrue(f"the file says weight {weight}, but the set weighs {nearest(total)}")
        verdict.checked.append(f"its weight, added up exactly, is {weight}")
        _check_bounds(saved, _objective(saved, total), status == Status.OPTIMAL)
        if status == Status.OPTIMAL and not custom:
            sets.check_maximal(chosen)
        if records := get({"solutions": None} | saved, "solutions", list, NULL):
            _check_solutions(sets, records, saved, verdict)
        if saved.get("cover") is not None:
            _check_cover(sets, saved["cover"], verdict)
        verdict.checked.append("the status, the weight, the bounds and the gap agree")
        verdict.claim = f"a {kind} of weight {weight}"

    if sense and weight is not None:
        verdict.unchecked.append("the model's own objective: its value rests on MiniZinc")
    if status == Status.INFEASIBLE:
        verdict.on_trust("that no set is feasible")
    elif status == Status.OPTIMAL and not sense:
        verdict.on_trust("that no set is heavier")
    elif bound is not None:
        beats = "objective is better" if sense else "set weighs more"
        verdict.on_trust(f"that no {beats} than {bound}")
    if custom:
        verdict.on_trust("the custom model's constraints and outputs", "they rest on MiniZinc")


class _Sets:
    """Reads and checks the sets of a file, under the options that it states."""

    def __init__(self, graph: Graph, options: dict[str, Any]) -> None:
        self.graph, self._clique = graph, options["clique"]
        self._index = {_key(json_label(label)): v for v, label in enumerate(graph.labels)}
        self._included, self._excluded = (
            set(find_vertices(graph, get({key: []} | options, key, list, NULL), key).tolist())
            for key in ("include", "exclude")
        )

    def name(self, *vertices: int) -> str:
        return " and ".join(vertex_name(self.graph, v) for v in vertices)

    def indices(self, labels: list[Any]) -> list[int]:
        for key, count in Counter(map(_key, labels)).items():
            if key not in self._index:
                shown = key[0] if isinstance(key, tuple) else json.dumps(key, ensure_ascii=False)
                raise Untrue(f"the graph has no vertex {shown[:60]}")
            if count > 1:
                raise Untrue(f"vertex {self.name(self._index[key])} is listed {count} times")
        return [self._index[_key(label)] for label in labels]

    def weighed(self, record: Any, name: str) -> list[int]:
        """Read the vertices of an object that also states their weight."""
        if not isinstance(record, dict):
            raise InputError(f"{name} must be an object")
        vertices = self.indices(get(record, "vertices", list))
        if (total := nearest(self.graph.weight_of(vertices))) != finite_number(record, "weight"):
            raise Untrue(f"{name} is said to weigh {record['weight']}, but it weighs {total}")
        return vertices

    def check(self, chosen: list[int]) -> None:
        """See that it is a stable set or a clique, with all included and no excluded vertices."""
        if pair := self.graph.conflict(chosen, self._clique):
            fault = "no clique: no" if self._clique else "not stable: an"
            raise Untrue(f"the set is {fault} edge joins {self.name(*pair)}")
        for v in self._included.difference(chosen):
            raise Untrue(f"vertex {self.name(v)} was to be included, but a set lacks it")
        for v in self._excluded.intersection(chosen):
            raise Untrue(f"vertex {self.name(v)} was to be excluded, but a set holds it")

    def check_maximal(self, chosen: list[int]) -> None:
        """Refute `optimal` in the cheap way: one vertex more, or one fewer, is heavier."""
        graph, member = self.graph, np.isin(np.arange(self.graph.n), chosen)
        beside = np.bincount(graph.edges[member[graph.edges[:, ::-1]]], minlength=graph.n)
        fits = ~member & (beside == (len(chosen) if self._clique else 0))
        for v in np.flatnonzero(fits).tolist():
            if graph.weights[v] > 0 and v not in self._excluded:
                raise Untrue(f"the status is optimal, but vertex {self.name(v)} can be added")
        for v in chosen:
            if graph.weights[v] < 0 and v not in self._included:
                raise Untrue(f"the status is optimal, but vertex {self.name(v)} lowers the weight")


def _key(label: Any) -> Any:
    """Python takes true and 1.0 for 1, and a file must not."""
    return label if type(label) in (int, str) else (json.dumps(label),)


def _check_solutions(sets: _Sets, records: list, saved: dict[str, Any], verdict: Verdict) -> None:
    listed = [sets.weighed(record, "a listed set") for record in records]
    for each in listed:
        sets.check(each)
    if len(set(map(frozenset, listed))) < len(listed):
        raise Untrue("a set is listed twice")
    weights, bound = [record["weight"] for record in records], saved["upper_bound"]
    if weights != sorted(weights, reverse=True) or (bound is not None and weights[0] > bound):
        raise Untrue("the listed sets are not in falling order of weight, from the bound down")
    count = counted(len(listed), "listed set")
    verdict.checked.append(f"the {count} likewise, each once and in order")
    if saved.get("solutions_complete"):
        verdict.on_trust("that the list is complete")


def _check_cover(sets: _Sets, record: Any, verdict: Verdict) -> None:
    graph, cover = sets.graph, sets.weighed(record, "the cover")
    for u, v in graph.edges_within(np.setdiff1d(np.arange(graph.n), cover)):
        raise Untrue(f"the cover misses the edge between {sets.name(u, v)}")
    for v in set(graph.loops).difference(cover):
        raise Untrue(f"the cover misses the self-loop at vertex {sets.name(v)}")
    if (finite_number(record, "lower_bound") or 0) > record["weight"]:
        raise Untrue("the cover's lower bound is above its own weight")
    verdict.checked.append(f"the cover meets every edge, and weighs {record['weight']}")
    verdict.on_trust("the cover's lower bound")


def _objective(saved: dict[str, Any], total: Exact) -> Exact:
    """What the bounds refer to, for a set that weighs `total`. A file may lack the key."""
    stated = finite_number(saved, "objective") if "objective" in saved else nearest(total)
    if saved.get("sense") is None:
        if stated != nearest(total):
            raise Untrue(f"the file says objective {stated}, but the set weighs {nearest(total)}")
        return total
    if stated is None or "objective" not in saved:
        raise Untrue("there is a set, but no objective")
    return stated if isinstance(stated, int) else Fraction(repr(stated))


def _check_bounds(saved: dict[str, Any], total: Exact, optimal: bool) -> None:
    weight, bound = nearest(total), finite_number(saved, "upper_bound")
    what = "objective" if saved.get("sense") else "weight"
    sign, side = (-1, "above") if saved.get("sense") == "minimize" else (1, "below")
    if optimal and bound != weight:
        raise Untrue(f"the status is optimal, but the bound is {bound} and the {what} {weight}")
    for name in ("upper_bound", "sdp_bound"):
        value = finite_number(saved, name)
        # The printed weight may have been rounded either way, so the exact one counts too.
        if (
            value is not None
            and sign * value < sign * weight
            and sign * (Fraction(repr(value)) - total) < 0
        ):
            raise Untrue(f"the {name} {value} is {side} the set's own {what}, {weight}")
    gap = finite_number(saved, "gap")
    if bound is not None and gap is not None:
        high, low = Fraction(bound), Fraction(weight)
        true_gap = sign * (high - low) / (max(abs(high), abs(low)) or 1)
        if abs(Fraction(gap) - true_gap) > 1e-9:
            raise Untrue(f"the file says gap {gap}, but {what} and bound give {float(true_gap)}")
