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
        chosen = _indices(graph, labels)
        (_check_clique if clique else _check_stable)(graph, chosen)
        included, excluded = (_named(graph, saved, name) for name in ("include", "exclude"))
        kind = "clique" if clique else "stable set"
        size = counted(len(chosen), "distinct vertex", "distinct vertices")
        verdict.checked.append(f"the set has {size} of the graph, and is a {kind}")
        total = graph.weight_of(chosen)
        if nearest(total) != weight:
            raise Untrue(f"the file says weight {weight}, but the set weighs {nearest(total)}")
        verdict.checked.append(f"its weight, added up exactly, is {weight}")
        _check_bounds(saved, _objective(saved, total), status == Status.OPTIMAL)
        if status == Status.OPTIMAL and not custom:
            _check_maximal(graph, chosen, clique, included | excluded)
        for listed in _check_solutions(graph, saved, clique, verdict) or [chosen]:
            _check_selection(graph, listed, included, excluded)
        _check_cover(graph, saved, verdict)
        verdict.checked.append("the status, the weight, the bounds and the gap agree")
        verdict.claim = f"a {kind} of weight {weight}"

    if sense and weight is not None:
        verdict.unchecked.append("the model's own objective: its value rests on MiniZinc")
    if sense and status != Status.INFEASIBLE:
        if bound is not None:
            verdict.unchecked.append(
                f"that no objective is better than {bound}: this rests on the search"
            )
    elif status == Status.OPTIMAL:
        verdict.unchecked.append("that no set is heavier: this rests on the search")
    elif status == Status.INFEASIBLE:
        verdict.unchecked.append("that no set is feasible: this rests on the search")
    elif bound is not None:
        verdict.unchecked.append(f"that no set weighs more than {bound}: this rests on the search")
    if custom:
        verdict.unchecked.append(
            "the custom model's constraints and outputs: they rest on MiniZinc"
        )


def _indices(graph: Graph, labels: list[Any]) -> list[int]:
    def key(label: Any) -> Any:
        # Python takes true and 1.0 for 1, and a file must not.
        return label if type(label) in (int, str) else (json.dumps(label),)

    index = {key(json_label(label)): v for v, label in enumerate(graph.labels)}
    for label, count in Counter(map(key, labels)).items():
        if label not in index:
            shown = label[0] if isinstance(label, tuple) else json.dumps(label, ensure_ascii=False)
            raise Untrue(f"the graph has no vertex {shown[:60]}")
        if count > 1:
            raise Untrue(f"vertex {vertex_name(graph, index[label])} is listed {count} times")
    return [index[key(label)] for label in labels]


def _named(graph: Graph, saved: dict[str, Any], option: str) -> set[int]:
    labels = get({option: None} | saved["options"], option, list, NULL)
    return set(find_vertices(graph, labels or (), option).tolist())


def _check_selection(
    graph: Graph, chosen: list[int], included: set[int], excluded: set[int]
) -> None:
    for v in included.difference(chosen):
        raise Untrue(f"vertex {vertex_name(graph, v)} was to be included, but a set lacks it")
    for v in excluded.intersection(chosen):
        raise Untrue(f"vertex {vertex_name(graph, v)} was to be excluded, but a set holds it")


def _weighed(graph: Graph, record: Any, name: str) -> list[int]:
    """The vertices of an object that also states their weight."""
    if not isinstance(record, dict):
        raise InputError(f"{name} must be an object")
    vertices = _indices(graph, get(record, "vertices", list))
    if (total := nearest(graph.weight_of(vertices))) != finite_number(record, "weight"):
        raise Untrue(f"{name} is said to weigh {record['weight']}, but it weighs {total}")
    return vertices


def _check_solutions(
    graph: Graph, saved: dict[str, Any], clique: bool, verdict: Verdict
) -> list[list[int]]:
    """Returns the listed sets and the main one, if there is a list."""
    if not (records := get({"solutions": None} | saved, "solutions", list, NULL)):
        return []
    sets = [_weighed(graph, record, "a listed set") for record in records]
    for each in sets:
        (_check_clique if clique else _check_stable)(graph, each)
    if len(set(map(frozenset, sets))) < len(sets):
        raise Untrue("a set is listed twice")
    weights = [record["weight"] for record in records]
    if weights != sorted(weights, reverse=True) or weights[0] > (
        saved["upper_bound"] or weights[0]
    ):
        raise Untrue("the listed sets are not in falling order of weight, from the bound down")
    verdict.checked.append(
        f"the {counted(len(sets), 'listed set')} likewise, each once and in order"
    )
    if saved.get("solutions_complete"):
        verdict.unchecked.append("that the list is complete: this rests on the search")
    return [*sets, _indices(graph, saved["vertices"])]


def _check_cover(graph: Graph, saved: dict[str, Any], verdict: Verdict) -> None:
    if (record := saved.get("cover")) is None:
        return
    cover = _weighed(graph, record, "the cover")
    for u, v in graph.edges_within(np.setdiff1d(np.arange(graph.n), cover)):
        raise Untrue(f"the cover misses the edge between {_pair(graph, u, v)}")
    for v in set(graph.loops).difference(cover):
        raise Untrue(f"the cover misses the self-loop at vertex {vertex_name(graph, v)}")
    if (finite_number(record, "lower_bound") or 0) > record["weight"]:
        raise Untrue("the cover's lower bound is above its own weight")
    verdict.checked.append(f"the cover meets every edge, and weighs {record['weight']}")
    verdict.unchecked.append("the cover's lower bound: this rests on the search")


def _check_stable(graph: Graph, chosen: list[int]) -> None:
    if len(inside := graph.edges_within(chosen)):
        u, v = inside[0]
        raise Untrue(f"the set is not stable: an edge joins {_pair(graph, u, v)}")


def _check_clique(graph: Graph, chosen: list[int]) -> None:
    if pair := graph.conflict(chosen, clique=True):
        raise Untrue(f"the set is no clique: no edge joins {_pair(graph, *pair)}")


def _pair(graph: Graph, u: int, v: int) -> str:
    return f"{vertex_name(graph, u)} and {vertex_name(graph, v)}"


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


def _check_maximal(graph: Graph, chosen: list[int], clique: bool, fixed: set[int]) -> None:
    """The cheap way to refute `optimal`: one vertex more, or one fewer, is heavier."""
    member = np.zeros(graph.n, bool)
    member[chosen] = True
    chosen_neighbours = np.bincount(graph.edges[member[graph.edges[:, ::-1]]], minlength=graph.n)
    fits = ~member & (chosen_neighbours == (len(chosen) if clique else 0))
    for v in np.flatnonzero(fits).tolist():
        if graph.weights[v] > 0 and v not in fixed:
            raise Untrue(f"the status is optimal, but vertex {vertex_name(graph, v)} can be added")
    for v in chosen:
        if graph.weights[v] < 0 and v not in fixed:
            raise Untrue(
                f"the status is optimal, but vertex {vertex_name(graph, v)} lowers the weight"
            )
