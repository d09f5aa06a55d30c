"""The checks on a theta certificate."""

import math
from typing import Any

import numpy as np

from ..errors import InputError
from ..graph.graph import Graph
from .saved import NUMBER, Untrue, Verdict, get, is_finite, vertex_name

#: Another machine's LAPACK rounds differently, so a recomputed bound may be this much higher.
_EIGENVALUE_SLACK = 1e-11


def check_theta(graph: Graph, saved: dict[str, Any], verdict: Verdict) -> None:
    if saved.get("certificate") is None:
        raise InputError(
            "this theta result has no certificate: save one with `theta --certificate`"
        )
    blocks = _blocks(get(saved, "certificate", list))
    claimed = get(saved, "upper_bound", *NUMBER)
    clique = get(saved, "clique", bool)
    if clique:
        graph = graph.complement()
    _check_partition(graph, blocks)
    verdict.checked.append("the certificate's blocks partition the vertices of positive weight")
    _check_multipliers(graph, blocks, "of the complement " if clique else "")
    verdict.checked.append("its multipliers are finite, and each has an edge of its own")

    bound = _recomputed(graph, blocks)
    if not is_finite(claimed) or not bound * (1 - _EIGENVALUE_SLACK) <= claimed:
        raise Untrue(f"the file claims the bound {claimed}, but its certificate gives {bound}")
    verdict.checked.append("the bound, recomputed from the largest eigenvalue of each block")
    kind = "clique" if clique else "stable set"
    verdict.claim = f"theta, and so the weight of any {kind}, is at most {bound}"
    verdict.on_trust("the estimate of theta", "how tight the bound is rests on the SDP solver")


def _recomputed(graph: Graph, blocks: list[dict[str, Any]]) -> float:
    import psutil

    from ..sdp.theta import bound_of_blocks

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
        if any(type(v) is not int for v in get(block, "vertices", list)):
            raise InputError("a block's `vertices` must be whole numbers")
        for entry in get(block, "multipliers", list):
            kinds = list(map(type, entry)) if isinstance(entry, list) else None
            if kinds not in ([int, int, float], [int, int, int]):
                raise InputError("each of `multipliers` must be [vertex, vertex, number]")
    return certificate


def _check_partition(graph: Graph, blocks: list[dict[str, Any]]) -> None:
    """Theta of a graph is at most the sum over the parts of any partition of its vertices."""
    if not all(block["vertices"] for block in blocks):
        raise Untrue("the certificate has an empty block")
    uncovered = {v for v, weight in enumerate(graph.weights) if weight > 0}
    for v in (v for block in blocks for v in block["vertices"]):
        if v not in uncovered:
            positive = 0 <= v < graph.n and graph.weights[v] > 0
            why = "occurs twice" if positive else "is no vertex of positive weight"
            raise Untrue(f"index {v} of the certificate {why}")
        uncovered.remove(v)
    if uncovered:
        raise Untrue(f"the certificate leaves out vertex {vertex_name(graph, min(uncovered))}")


def _check_multipliers(graph: Graph, blocks: list[dict[str, Any]], which: str) -> None:
    """The bound needs C = W on the diagonal and wherever a stable set can hold both vertices."""
    pairs = []
    for block in blocks:
        members = set(block["vertices"])
        for u, v, value in block["multipliers"]:
            if u not in members or v not in members:
                raise Untrue(f"the multiplier at indices {u} and {v} lies outside its block")
            if not is_finite(value):
                raise Untrue(f"the multiplier at indices {u} and {v} is not a finite number")
            pairs.append(min(u, v) * graph.n + max(u, v))
    keys, counts = np.unique(np.array(pairs, np.int64), return_counts=True)
    is_edge = np.isin(keys, graph.edges[:, 0].astype(np.int64) * graph.n + graph.edges[:, 1])
    for wrong, why in ((~is_edge, f"no edge {which}joins them"), (counts > 1, "it occurs twice")):
        if wrong.any():
            u, v = divmod(int(keys[wrong][0]), graph.n)
            raise Untrue(f"there is a multiplier at indices {u} and {v}, but {why}")
