"""The proof in a checkpoint, to and from JSON. Version 1 must stay readable for good.

The readers raise ValueError, TypeError or LookupError for nonsense.
"""

import base64
import zlib
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..graph.scaling import KERNEL_LIMIT, Scale
from ..graph.weights import Exact
from ..presolve.lifting import Lifting, Log
from ..proof.node import TAKEN, Node
from ..proof.pool import NO_BOUND
from ..proof.record import Frontier, Record
from ..run.bounds import Bounds, Component

Json = dict[str, Any]


class SavedComponent(NamedTuple):
    #: As the reduced graph numbers them.
    vertices: Ints
    instance: Instance
    best: Ints | None
    weight: int
    bound: int
    frontier: Frontier | None
    hints: dict[str, int]


class SavedProof(NamedTuple):
    """The optimum is `offset` plus those of the open `components`, in the units of `scale`."""

    scale: Scale
    offset: int
    #: The best vertices of the components that are closed.
    chosen: Ints
    components: list[SavedComponent]
    logs: list[Log]
    origin: Ints
    #: Under a model, a digest of what a node's states beyond the vertices stand for.
    helpers: str | None


def write_proof(
    bounds: Bounds, scale: Scale, helpers: str | None, records: Mapping[Component, Record]
) -> Json:
    """Describe a proof that may be under way. NumPy arrays stand for JSON's lists."""
    offset, chosen, components = bounds.offset, [], []
    lifting = bounds.lift if isinstance(bounds.lift, Lifting) else None
    for component in bounds.components:
        if lifting and component.closed and component.best:
            offset += component.weight
            chosen += component.vertices[component.best.vertices].tolist()
        else:
            components.append(_write_component(component, records.get(component) or Record()))
    units = {name: str(getattr(scale, name)) for name in ("unit", "slack", "offset")}
    return {
        "scale": units | {"exact": scale.exact, "rounded_down": scale.rounded_down},
        "offset": offset,
        "chosen": chosen,
        "components": components,
        "reductions": list(map(_write_log, lifting.logs if lifting else [])),
        "origin": [] if bounds.origin is None else bounds.origin,
        "helpers": helpers,
    }


def read_proof(proof: Json, n: int) -> SavedProof:
    """Read the proof for a graph of n vertices."""
    logs, size, scale = [], n, proof["scale"]
    for each in proof["reductions"]:
        logs.append(_read_log(each, size))
        size = len(logs[-1].kept)
    unit, slack, offset = (_exact(scale[name]) for name in ("unit", "slack", "offset"))
    rounded_down = numbers_or_none(scale["rounded_down"], n)
    return SavedProof(
        Scale(np.zeros(n, np.int64), unit, bool(scale["exact"]), slack, offset, rounded_down),
        int(proof["offset"]),
        numbers(proof["chosen"], size),
        [_read_component(each, size) for each in proof["components"]],
        logs,
        numbers(proof["origin"], n),
        proof["helpers"],
    )


def _write_component(component: Component, record: Record) -> Json:
    """The nodes hold only for the sets that beat the best, so that is read after them."""
    record.refresh()
    frontier, hints, instance = record.frontier, dict(record.hints), component.instance
    with component.whole.lock:
        best, weight, bound = component.best, component.weight, component.bound
    nodes = frontier and [
        {"bound": int(node.bound), "state": (node.state + ord("0")).tobytes().decode()}
        for node in frontier.nodes
        if min(node.bound, bound) > weight
    ]
    # As a list, the millions of edges of a dense graph would take seconds at each save.
    keys = np.sort(instance.edges[:, 0].astype(np.int64) * instance.n + instance.edges[:, 1])
    gaps = np.diff(keys, prepend=0).astype("<i8")
    return {
        "vertices": component.vertices,
        "weights": instance.weight,
        "edges": base64.b64encode(zlib.compress(gaps.tobytes(), 1)).decode(),
        "best": best and best.vertices,
        "weight": weight,
        "bound": bound,
        "threshold": frontier.threshold if frontier and frontier.threshold != NO_BOUND else None,
        "nodes": nodes,
        "notes": hints,
    }


def _read_component(stored: Json, size: int) -> SavedComponent:
    vertices, weights = numbers(stored["vertices"], size), stored["weights"]
    if (n := len(weights)) != len(vertices) or sum(map(abs, weights)) > KERNEL_LIMIT:
        raise ValueError("the weights do not fit")
    keys = np.cumsum(np.frombuffer(zlib.decompress(base64.b64decode(stored["edges"])), "<i8"))
    edges = np.column_stack(np.divmod(numbers(keys, n * n), max(n, 1)))
    instance = Instance.from_edges(weights, edges)
    frontier, threshold = None, stored["threshold"]
    if stored["nodes"] is not None:
        nodes = [_read_node(each, n) for each in stored["nodes"]]
        frontier = Frontier(nodes, NO_BOUND if threshold is None else int(threshold))
    best = numbers_or_none(stored["best"], n)
    if best is not None and not instance.is_stable(best):
        raise ValueError("a set is not stable")
    weight, bound = int(stored["weight"]), int(stored["bound"])
    hints = {name: int(value) for name, value in dict(stored["notes"]).items()}
    return SavedComponent(vertices, instance, best, weight, bound, frontier, hints)


def _read_node(stored: Json, n: int) -> Node:
    state = np.frombuffer(str(stored["state"]).encode(), np.uint8) - np.uint8(ord("0"))
    if len(state) < n or state.max(initial=0) > TAKEN:
        raise ValueError("a node has no state for some vertex")
    return Node(int(stored["bound"]), state.astype(np.int8))


def _write_log(log: Log) -> Json:
    """Only the lists that lifting reads are kept."""
    freed = log.rows[log.rows[:, 1] < 0, 0]
    lengths = log.length[freed]
    places = np.repeat(log.start[freed] - (np.cumsum(lengths) - lengths), lengths)
    return {
        "size": len(log.start),
        "kept": log.kept,
        "rows": log.rows.ravel(),
        "degrees": lengths,
        "neighbours": log.pool[places + np.arange(len(places))],
    }


def _read_log(stored: Json, n: int) -> Log:
    size = int(stored["size"])
    rows = numbers(stored["rows"], size, lowest=-1).astype(np.int32).reshape(-1, 2)
    pool = numbers(stored["neighbours"], size).astype(np.int32)
    lengths = numbers(stored["degrees"], len(pool) + 1)
    if size < n or lengths.sum() != len(pool) or (rows[:, 0] < 0).any():
        raise ValueError("a reduction is inconsistent")
    start, length = np.zeros((2, size), np.int64)
    freed = rows[rows[:, 1] < 0, 0]
    start[freed], length[freed] = np.cumsum(lengths) - lengths, lengths
    return Log(n, numbers(stored["kept"], size), rows, start, length, pool)


def numbers(values: Any, below: int, lowest: int = 0) -> Ints:
    found = np.array(values, np.int64)
    if found.ndim != 1 or not ((lowest <= found) & (found < below)).all():
        raise ValueError("a vertex is out of range")
    return found


def numbers_or_none(values: Any, below: int) -> Ints | None:
    return None if values is None else numbers(values, below)


def _exact(text: str) -> Exact:
    value = Fraction(text)
    return value.numerator if value.denominator == 1 else value
