"""Reading a saved file of unknown shape, and the verdict on it."""

import json
import sys
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..graph.graph import Graph
from ..graph.limits import MAX_UNPACKED_BYTES
from ..result import Number
from ..text import label_text

NULL = type(None)
NUMBER = (int, float)
_KINDS = {
    dict: "an object",
    list: "a list",
    str: "text",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    NULL: "null",
}


@dataclass
class Verdict:
    """What holds, and what was taken on trust. `fault` is the reason for a rejection."""

    claim: str = ""
    fault: str | None = None
    checked: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)

    def on_trust(self, claim: str, reason: str = "this rests on the search") -> None:
        self.unchecked.append(f"{claim}: {reason}")


class Untrue(Exception):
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
            f"{name} is not one JSON object ({error}): give a file from "
            "`solve --output` or `theta --certificate`"
        ) from None
    if not isinstance(saved, dict):
        raise InputError(f"{name} holds {_KINDS[type(saved)]}, and a result is a JSON object")
    return saved


def saved_set(path: str) -> list[Any]:
    """The labels of the set in a saved result."""
    if not isinstance(labels := read_saved(path).get("vertices"), list):
        raise InputError(f"{path} holds no set to start from: give a file from `solve --output`")
    return labels


def get(parent: dict[str, Any], key: str, *kinds: type) -> Any:
    if key not in parent:
        raise InputError(f"the key `{key}` is missing: is this file a result of mzn-sdp?")
    if type(parent[key]) not in kinds:
        expected = " or ".join(_KINDS[k] for k in kinds if not (k is int and float in kinds))
        raise InputError(f"`{key}` must be {expected}, not {_KINDS[type(parent[key])]}")
    return parent[key]


def finite_number(parent: dict[str, Any], key: str) -> Number | None:
    value: Number | None = get(parent, key, *NUMBER, NULL)
    if value is not None and not is_finite(value):
        raise Untrue(f"`{key}` is not a finite number")
    return value


def is_finite(value: Number) -> bool:
    # Unlike math.isfinite, this takes an integer of any size.
    return abs(value) <= sys.float_info.max


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Parsers differ on which of two equal keys counts, so a checker accepts neither."""
    merged = dict(pairs)
    if len(merged) < len(pairs):
        raise ValueError("a key occurs twice")
    return merged


def vertex_name(graph: Graph, vertex: int) -> str:
    return label_text(graph.labels[vertex])
