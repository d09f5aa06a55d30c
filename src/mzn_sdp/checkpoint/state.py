"""What a checkpoint holds, and the same as JSON. Version 1 must stay readable for good."""

import base64
import zlib
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..graph.scaling import KERNEL_LIMIT, Scale
from ..graph.weights import Exact
from ..presolve.lifting import Log
from ..proof.node import TAKEN, Node
from ..proof.pool import NO_BOUND
from ..proof.record import Frontier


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


class State(NamedTuple):
    problem: dict[str, Any]
    best: Ints | None
    #: Vertices that are in no set heavier than `best`.
    ruled_out: Ints
    proof: SavedProof | None


def to_json(state: State) -> dict[str, Any]:
    proof = state.proof
    return {
        "problem": state.problem,
        "best": _listed(state.best),
        "ruled_out": state.ruled_out.tolist(),
        "proof": proof
        and {
            "scale": {
                **{name: str(getattr(proof.scale, name)) for name in ("unit", "slack", "offset")},
                "exact": proof.scale.exact,
                "rounded_down": _listed(proof.scale.rounded_down),
            },
            "offset": proof.offset,
            "chosen": proof.chosen.tolist(),
            "components": list(map(_component_json, proof.components)),
            "reductions": list(map(_log_json, proof.logs)),
            "origin": proof.origin.tolist(),
            "helpers": proof.helpers,
        },
    }


def from_json(stored: dict[str, Any], n: int) -> State:
    """For a graph of n vertices. Raises ValueError, TypeError or LookupError for nonsense."""
    best, proof = _numbers_or_none(stored["best"], n), stored["proof"]
    ruled_out = _numbers(stored["ruled_out"], n)
    if proof is None:
        return State(stored["problem"], best, ruled_out, None)
    logs, size = [], n
    for each in proof["reductions"]:
        logs.append(_log(each, size))
        size = len(logs[-1].kept)
    scale = proof["scale"]
    unit, slack, offset = (_exact(scale[name]) for name in ("unit", "slack", "offset"))
    rounded_down = _numbers_or_none(scale["rounded_down"], n)
    saved = SavedProof(
        Scale(np.zeros(n, np.int64), unit, bool(scale["exact"]), slack, offset, rounded_down),
        int(proof["offset"]),
        _numbers(proof["chosen"], size),
        [_component(each, size) for each in proof["components"]],
        logs,
        _numbers(proof["origin"], n),
        proof["helpers"],
    )
    return State(stored["problem"], best, ruled_out, saved)


def _component_json(component: SavedComponent) -> dict[str, Any]:
    frontier = component.frontier
    return {
        "vertices": component.vertices.tolist(),
        "weights": component.instance.weight.tolist(),
        "edges": _packed(component.instance),
        "best": _listed(component.best),
        "weight": component.weight,
        "bound": component.bound,
        "threshold": frontier.threshold if frontier and frontier.threshold != NO_BOUND else None,
        "nodes": frontier
        and [
            {"bound": int(node.bound), "state": (node.state + ord("0")).tobytes().decode()}
            for node in frontier.nodes
        ],
        "notes": component.hints,
    }


def _component(stored: dict[str, Any], size: int) -> SavedComponent:
    vertices, weights = _numbers(stored["vertices"], size), stored["weights"]
    if len(weights) != len(vertices) or sum(map(abs, weights)) > KERNEL_LIMIT:
        raise ValueError("the weights do not fit")
    instance = Instance.from_edges(weights, _unpacked(stored["edges"], len(vertices)))
    frontier, threshold = None, stored["threshold"]
    if stored["nodes"] is not None:
        nodes = [_node(each, instance.n) for each in stored["nodes"]]
        frontier = Frontier(nodes, NO_BOUND if threshold is None else int(threshold))
    best = _numbers_or_none(stored["best"], instance.n)
    if best is not None and not instance.is_stable(best):
        raise ValueError("a set is not stable")
    hints = {name: int(value) for name, value in dict(stored["notes"]).items()}
    return SavedComponent(
        vertices, instance, best, int(stored["weight"]), int(stored["bound"]), frontier, hints
    )


def _packed(instance: Instance) -> str:
    """As a list, the millions of edges of a dense graph would take seconds at each save."""
    keys = np.sort(instance.edges[:, 0].astype(np.int64) * instance.n + instance.edges[:, 1])
    gaps = np.diff(keys, prepend=0).astype("<i8")
    return base64.b64encode(zlib.compress(gaps.tobytes(), 1)).decode()


def _unpacked(text: str, n: int) -> Ints:
    try:
        gaps = np.frombuffer(zlib.decompress(base64.b64decode(text)), "<i8")
    except zlib.error as error:
        raise ValueError(error) from None
    return np.column_stack(np.divmod(_numbers(np.cumsum(gaps), n * n), max(n, 1)))


def _node(stored: dict[str, Any], n: int) -> Node:
    state = np.frombuffer(str(stored["state"]).encode(), np.uint8) - np.uint8(ord("0"))
    if len(state) < n or state.max(initial=0) > TAKEN:
        raise ValueError("a node has no state for some vertex")
    return Node(int(stored["bound"]), state.astype(np.int8))


def _log_json(log: Log) -> dict[str, Any]:
    """Only the lists that lifting reads are kept."""
    freed = log.rows[log.rows[:, 1] < 0, 0]
    lengths = log.length[freed]
    places = np.repeat(log.start[freed] - (np.cumsum(lengths) - lengths), lengths)
    return {
        "size": len(log.start),
        "kept": log.kept.tolist(),
        "rows": log.rows.ravel().tolist(),
        "degrees": lengths.tolist(),
        "neighbours": log.pool[places + np.arange(len(places))].tolist(),
    }


def _log(stored: dict[str, Any], n: int) -> Log:
    size = int(stored["size"])
    rows = _numbers(stored["rows"], size, lowest=-1).astype(np.int32).reshape(-1, 2)
    pool = _numbers(stored["neighbours"], size).astype(np.int32)
    lengths = _numbers(stored["degrees"], len(pool) + 1)
    if size < n or lengths.sum() != len(pool) or (rows[:, 0] < 0).any():
        raise ValueError("a reduction is inconsistent")
    start, length = np.zeros((2, size), np.int64)
    freed = rows[rows[:, 1] < 0, 0]
    start[freed], length[freed] = np.cumsum(lengths) - lengths, lengths
    return Log(n, _numbers(stored["kept"], size), rows, start, length, pool)


def _numbers(values: Any, below: int, lowest: int = 0) -> Ints:
    numbers = np.array(values, np.int64)
    if numbers.ndim != 1 or not ((lowest <= numbers) & (numbers < below)).all():
        raise ValueError("a vertex is out of range")
    return numbers


def _numbers_or_none(values: Any, below: int) -> Ints | None:
    return None if values is None else _numbers(values, below)


def _listed(numbers: Ints | None) -> list[int] | None:
    return None if numbers is None else numbers.tolist()


def _exact(text: str) -> Exact:
    value = Fraction(text)
    return value.numerator if value.denominator == 1 else value
