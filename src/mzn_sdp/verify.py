"""Check a saved result or theta certificate against its graph, with no solver of any kind.

Nothing in the file is trusted. A file of the wrong shape raises InputError; one that is well
formed but untrue is rejected.
"""

import json
import math
import sys
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from .errors import InputError
from .graph import Graph
from .limits import MAX_UNPACKED_BYTES
from .result import FORMAT_VERSION, Status, json_label
from .summary import counted, label_text
from .weights import Exact, Number, nearest

#: Another machine's LAPACK rounds differently, so a recomputed bound may be this much higher.
_EIGENVALUE_SLACK = 1e-11

_NULL = type(None)
_NUMBER = (int, float)
_KINDS = {
    dict: "an object",
    list: "a list",
    str: "text",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    _NULL: "null",
}


@dataclass
class Verdict:
    """What holds, and what was taken on trust. `fault` is the reason for a rejection."""

    claim: str = ""
    fault: str | None = None
    checked: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)


class _Untrue(Exception):
    """The file claims something that does not hold."""


def read_saved(path: str) -> dict[str, Any]:
    """The JSON object in a file, or on standard input for "-"."""
    name = "standard input" if path == "-" else path
    try:
        if path == "-":
            content = sys.stdin.buffer.read(MAX_UNPACKED_BYTES + 1) if sys.stdin else b""
        else:
            with open(path, "rb") as file:
                content = file.read(MAX_UNPACKED_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {str(error.strerror).lower()}") from None
    if len(content) > MAX_UNPACKED_BYTES:
        raise InputError(f"{name} is over {MAX_UNPACKED_BYTES >> 20} MiB, too big for a result")
    try:
        saved = json.loads(content, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is not one JSON object ({error}): after the graph, give a file from "
            "`solve --output` or `theta --certificate`"
        ) from None
    if not isinstance(saved, dict):
        raise InputError(f"{name} holds {_KINDS[type(saved)]}, and a result is a JSON object")
    return saved


def verify(graph: Graph, saved: dict[str, Any]) -> Verdict:
    """Check the JSON object of a `Result`, or of a `ThetaResult` with its certificate."""
    version = _get(saved, "format_version", int)
    if version != FORMAT_VERSION:
        raise InputError(
            f"the file has format version {version}, and this release reads version "
            f"{FORMAT_VERSION}: upgrade mzn-sdp"
        )
    verdict = Verdict()
    try:
        _check_graph(graph, _get(saved, "graph", dict))
        verdict.checked.append("the file belongs to this graph: same edges, weights and order")
        (_check_theta if "theta" in saved else _check_result)(graph, saved, verdict)
    except _Untrue as fault:
        verdict.fault = str(fault)
    return verdict


def _check_graph(graph: Graph, claimed: dict[str, Any]) -> None:
    info = graph.info()
    vertices, edges = _get(claimed, "vertices", int), _get(claimed, "edges", int)
    if (vertices, edges) != (info.vertices, info.edges):
        raise _Untrue(
            f"the file is for another graph, of {vertices:,} vertices and {edges:,} edges; "
            f"this one has {info.vertices:,} and {info.edges:,}"
        )
    if _get(claimed, "sha256", str) != info.sha256:
        raise _Untrue(
            "the file is for another graph: the size is the same, but the edges, the weights or "
            "the vertex order differ (was it read with --weights or --weight-attribute?)"
        )


def _check_result(graph: Graph, saved: dict[str, Any], verdict: Verdict) -> None:
    status = _get(saved, "status", str)
    if status not in tuple(Status):
        raise InputError(f"`status` must be one of {', '.join(Status)}, not {status[:40]!r}")
    clique = _get(_get(saved, "options", dict), "clique", bool)
    custom = _get(saved, "custom_model", bool)
    labels = _get(saved, "vertices", list, _NULL)
    weight, bound = _number(saved, "weight"), _number(saved, "upper_bound")

    has_set = status in (Status.OPTIMAL, Status.FEASIBLE)
    if (labels is not None) != has_set or (weight is not None) != has_set:
        needs = "needs both a set and" if has_set else "allows neither a set nor"
        raise _Untrue(f"the status {status} {needs} a weight")
    if status in (Status.OPTIMAL, Status.INFEASIBLE) and saved.get("stopped_by") is not None:
        raise _Untrue(f"the status is {status}, but the run stopped without a proof")
    if status == Status.INFEASIBLE and not custom:
        raise _Untrue("the status is infeasible, but without a custom model the empty set will do")

    if weight is None:
        verdict.claim = f"the status is {status}, so there is no set to check"
    else:
        chosen = _indices(graph, labels)
        (_check_clique if clique else _check_stable)(graph, chosen)
        kind = "clique" if clique else "stable set"
        size = counted(len(chosen), "distinct vertex", "distinct vertices")
        verdict.checked.append(f"the set has {size} of the graph, and is a {kind}")
        total = graph.weight_of(chosen)
        if nearest(total) != weight:
            raise _Untrue(f"the file says weight {weight}, but the set weighs {nearest(total)}")
        verdict.checked.append(f"its weight, added up exactly, is {weight}")
        _check_bounds(saved, total, status == Status.OPTIMAL)
        if status == Status.OPTIMAL and not custom:
            _check_maximal(graph, chosen, clique)
        verdict.checked.append("the status, the weight, the bounds and the gap agree")
        verdict.claim = f"a {kind} of weight {weight}"

    if status == Status.OPTIMAL:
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
            raise _Untrue(f"the graph has no vertex {shown[:60]}")
        if count > 1:
            raise _Untrue(f"vertex {_name(graph, index[label])} is listed {count} times")
    return [index[key(label)] for label in labels]


def _check_stable(graph: Graph, chosen: list[int]) -> None:
    if len(inside := graph.edges_within(chosen)):
        u, v = inside[0]
        raise _Untrue(
            f"the set is not stable: an edge joins {_name(graph, u)} and {_name(graph, v)}"
        )


def _check_clique(graph: Graph, chosen: list[int]) -> None:
    inside = graph.edges_within(chosen)
    degree = np.bincount(inside.ravel(), minlength=graph.n)
    for u in chosen:
        if degree[u] < len(chosen) - 1:
            v = min(set(chosen) - {u, *inside[(inside == u).any(axis=1)].ravel().tolist()})
            raise _Untrue(
                f"the set is no clique: no edge joins {_name(graph, u)} and {_name(graph, v)}"
            )


def _check_bounds(saved: dict[str, Any], total: Exact, optimal: bool) -> None:
    weight, bound = nearest(total), _number(saved, "upper_bound")
    if optimal and bound != weight:
        raise _Untrue(f"the status is optimal, but the bound is {bound} and the weight {weight}")
    for name in ("upper_bound", "sdp_bound"):
        value = _number(saved, name)
        # The printed weight may have been rounded either way, so the exact one counts too.
        if value is not None and value < weight and Fraction(repr(value)) < total:
            raise _Untrue(f"the {name} {value} is below the set's own weight, {weight}")
    gap = _number(saved, "gap")
    if bound is not None and gap is not None:
        high, low = Fraction(bound), Fraction(weight)
        true_gap = (high - low) / (max(abs(high), abs(low)) or 1)
        if abs(Fraction(gap) - true_gap) > 1e-9:
            raise _Untrue(f"the file says gap {gap}, but weight and bound give {float(true_gap)}")


def _check_maximal(graph: Graph, chosen: list[int], clique: bool) -> None:
    """The cheap way to refute `optimal`: one vertex more, or one fewer, is heavier."""
    member = np.zeros(graph.n, bool)
    member[chosen] = True
    chosen_neighbours = np.bincount(graph.edges[member[graph.edges[:, ::-1]]], minlength=graph.n)
    fits = ~member & (chosen_neighbours == (len(chosen) if clique else 0))
    for v in np.flatnonzero(fits).tolist():
        if graph.weights[v] > 0:
            raise _Untrue(f"the status is optimal, but vertex {_name(graph, v)} can be added")
    for v in chosen:
        if graph.weights[v] < 0:
            raise _Untrue(f"the status is optimal, but vertex {_name(graph, v)} lowers the weight")


def _check_theta(graph: Graph, saved: dict[str, Any], verdict: Verdict) -> None:
    if saved.get("certificate") is None:
        raise InputError(
            "this theta result has no certificate: save one with `theta --certificate`"
        )
    blocks = _blocks(_get(saved, "certificate", list))
    claimed = _get(saved, "upper_bound", *_NUMBER)
    clique = _get(saved, "clique", bool)
    if clique:
        graph = graph.complement()
    _check_partition(graph, blocks)
    verdict.checked.append("the certificate's blocks partition the vertices of positive weight")
    _check_multipliers(graph, blocks, "of the complement " if clique else "")
    verdict.checked.append("its multipliers are finite, and each has an edge of its own")

    bound = _recomputed(graph, blocks)
    if not _is_finite(claimed) or not bound * (1 - _EIGENVALUE_SLACK) <= claimed:
        raise _Untrue(f"the file claims the bound {claimed}, but its certificate gives {bound}")
    verdict.checked.append("the bound, recomputed from the largest eigenvalue of each block")
    kind = "clique" if clique else "stable set"
    verdict.claim = f"theta, and so the weight of any {kind}, is at most {bound}"
    verdict.unchecked.append(
        "the estimate of theta: how tight the bound is rests on the SDP solver"
    )


def _recomputed(graph: Graph, blocks: list[dict[str, Any]]) -> float:
    import psutil

    from .lovasz import bound_of_blocks

    size = max((len(block["vertices"]) for block in blocks), default=0)
    if (needed := 4 * 8 * size**2) > psutil.virtual_memory().available:  # Four dense matrices.
        raise InputError(
            f"the certificate has a block of {size:,} vertices: check it on a machine with "
            f"{needed / 1e9:,.0f} GB of free memory"
        )
    try:
        with np.errstate(all="ignore"):
            return bound_of_blocks(graph, blocks)
    except (np.linalg.LinAlgError, OverflowError):
        return math.inf


def _blocks(certificate: list[Any]) -> list[dict[str, Any]]:
    """The certificate, once it is known to have the right shape."""
    for block in certificate:
        if not isinstance(block, dict):
            raise InputError("each block of `certificate` must be an object")
        if any(type(v) is not int for v in _get(block, "vertices", list)):
            raise InputError("a block's `vertices` must be whole numbers")
        for entry in _get(block, "multipliers", list):
            kinds = list(map(type, entry)) if isinstance(entry, list) else None
            if kinds not in ([int, int, float], [int, int, int]):
                raise InputError("each of `multipliers` must be [vertex, vertex, number]")
    return certificate


def _check_partition(graph: Graph, blocks: list[dict[str, Any]]) -> None:
    """Theta of a graph is at most the sum over the parts of any partition of its vertices."""
    if not all(block["vertices"] for block in blocks):
        raise _Untrue("the certificate has an empty block")
    uncovered = {v for v, weight in enumerate(graph.weights) if weight > 0}
    for v in (v for block in blocks for v in block["vertices"]):
        if v not in uncovered:
            positive = 0 <= v < graph.n and graph.weights[v] > 0
            why = "occurs twice" if positive else "is no vertex of positive weight"
            raise _Untrue(f"index {v} of the certificate {why}")
        uncovered.remove(v)
    if uncovered:
        raise _Untrue(f"the certificate leaves out vertex {_name(graph, min(uncovered))}")


def _check_multipliers(graph: Graph, blocks: list[dict[str, Any]], which: str) -> None:
    """The bound needs C = W on the diagonal and wherever a stable set can hold both vertices."""
    pairs = []
    for block in blocks:
        members = set(block["vertices"])
        for u, v, value in block["multipliers"]:
            if u not in members or v not in members:
                raise _Untrue(f"the multiplier at indices {u} and {v} lies outside its block")
            if not _is_finite(value):
                raise _Untrue(f"the multiplier at indices {u} and {v} is not a finite number")
            pairs.append(min(u, v) * graph.n + max(u, v))
    keys, counts = np.unique(np.array(pairs, np.int64), return_counts=True)
    is_edge = np.isin(keys, graph.edges[:, 0].astype(np.int64) * graph.n + graph.edges[:, 1])
    for wrong, why in ((~is_edge, f"no edge {which}joins them"), (counts > 1, "it occurs twice")):
        if wrong.any():
            u, v = divmod(int(keys[wrong][0]), graph.n)
            raise _Untrue(f"there is a multiplier at indices {u} and {v}, but {why}")


def _get(parent: dict[str, Any], key: str, *kinds: type) -> Any:
    if key not in parent:
        raise InputError(f"the key `{key}` is missing: is this file a result of mzn-sdp?")
    if type(parent[key]) not in kinds:
        expected = " or ".join(_KINDS[k] for k in kinds if not (k is int and float in kinds))
        raise InputError(f"`{key}` must be {expected}, not {_KINDS[type(parent[key])]}")
    return parent[key]


def _number(parent: dict[str, Any], key: str) -> Number | None:
    value: Number | None = _get(parent, key, *_NUMBER, _NULL)
    if value is not None and not _is_finite(value):
        raise _Untrue(f"`{key}` is not a finite number")
    return value


def _is_finite(value: Number) -> bool:
    # Unlike math.isfinite, this takes an integer of any size.
    return abs(value) <= sys.float_info.max


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Parsers differ on which of two equal keys counts, so a checker accepts neither."""
    merged = dict(pairs)
    if len(merged) < len(pairs):
        raise ValueError("a key occurs twice")
    return merged


def _name(graph: Graph, vertex: int) -> str:
    return label_text(graph.labels[vertex])
