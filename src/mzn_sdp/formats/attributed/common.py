"""What the formats that networkx reads share: their limits, labels and weight attribute."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ...graph import limits
from ...graph.arrays import Ints
from ..shared.messages import quote
from ..shared.parsed import Parsed, as_integers
from ..shared.source import Source
from ..shared.table import not_text
from ..shared.weight_text import NUMBER, Weights

_ADVICE = "for this format: DIMACS, METIS and edge lists can be larger"


def check_bytes(source: Source) -> None:
    if len(source.data) > limits.MAX_NETWORKX_BYTES:
        most = limits.MAX_NETWORKX_BYTES // 2**20
        raise source.error(f"it is larger than the limit of {most} MiB {_ADVICE}")


def check_items(source: Source, count: int) -> None:
    if count > limits.MAX_NETWORKX_ITEMS:
        raise source.error(
            f"it has more than the limit of {limits.MAX_NETWORKX_ITEMS:,} vertices and edges "
            f"{_ADVICE}"
        )


def check_depth(source: Source, depth: int, line: int) -> None:
    if depth > limits.MAX_NESTING:
        raise source.error(f"it is nested deeper than the limit of {limits.MAX_NESTING}", line)


def pairs_of(graph: Any) -> Ints:
    index = {node: v for v, node in enumerate(graph)}
    ends = (index[end] for edge in graph.edges() for end in edge)
    return np.fromiter(ends, np.int32).reshape(-1, 2)


def convert(
    source: Source,
    graph: Any,
    names: Sequence[str],
    lines: Sequence[int],
    attribute: str | None,
    defaults: Mapping[str, str],
) -> Parsed:
    """`names` and `lines` follow the graph's vertices, whose attributes are still text."""
    present = dict.fromkeys([*defaults, *(key for data in graph.nodes.values() for key in data)])
    wanted = attribute or "weight"
    key = wanted if wanted in present else None
    key = key or next((name for name in present if name.lower() == wanted.lower()), None)
    weights = Weights(source, len(names))
    if key is not None:
        for v, data in enumerate(graph.nodes.values()):
            if (text := data.get(key, defaults.get(key))) is not None:
                weights.put(v, str(text), lines[v])
    elif attribute is not None:
        known = ", ".join(map(quote, list(present)[:10])) or "none"
        raise source.error(
            f"no vertex has {quote(attribute)} for --weight-attribute; they have {known}"
        )
    else:
        first: dict[str, Any] = next(iter(graph.nodes.values()), {})
        numeric = [k for k, value in first.items() if k != "label" and NUMBER.fullmatch(str(value))]
        if numeric:
            source.note(
                "every vertex weighs 1; --weight-attribute takes the weights from an attribute "
                f"such as {quote(numeric[0])}"
            )
    for name, line in zip(names, lines, strict=True):
        if any("\ud800" <= c <= "\udfff" for c in name if not name.isascii()):
            raise not_text(source, name, line)
    labels: Sequence[Hashable] = as_integers(names) or names
    return Parsed(labels, pairs_of(graph), weights.or_ones(f"no attribute {quote(wanted)}"))
