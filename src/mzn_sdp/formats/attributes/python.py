"""Attributes and a model's data, to and from Python's objects."""

import json
import numbers
import re
from collections import ChainMap
from collections.abc import Mapping, Set
from dataclasses import replace
from decimal import Decimal
from enum import Enum
from typing import Any, cast

import numpy as np

from ...errors import InputError
from ...graph.attributes import Column
from ...graph.graph import Graph
from .values import typed


def as_networkx(graph: Graph) -> Any:
    """With each attribute that a vertex has a value for. `weight` stays the weight."""
    converted = graph.to_networkx()
    for name, column in graph.attributes.items():
        for label, value in zip(graph.labels, typed(column), strict=True):
            if value is not None:
                converted.nodes[label].setdefault(name, value)
    return converted


def split_data(data: Mapping[str, Any], graph: Graph) -> tuple[Graph, list[str]]:
    """The graph with the entries that go by label as attributes, and a JSON text for any others."""
    attributes, rest = ChainMap[str, Column]({}, cast(Any, graph.attributes)), []
    for name, value in data.items():
        if not isinstance(name, str):
            raise InputError(f"the keys of data are the names of parameters, and {name!r} is none")
        if _goes_by_label(value, graph):
            attributes[name] = Column.of(map(value.get, graph.labels))
            continue
        try:
            text = json.dumps(value, ensure_ascii=False, allow_nan=False, default=_plain)
        except (TypeError, ValueError) as error:
            raise InputError(f"data[{name!r}] cannot go to MiniZinc: {error}") from None
        rest.append(f"{json.dumps(name, ensure_ascii=False)}: {text}")
    texts = [_for_minizinc(f"{{{', '.join(rest)}}}")] if rest else []
    return replace(graph, attributes=attributes), texts


def _for_minizinc(text: str) -> str:
    """Its JSON reader knows only four escapes, and in 2.6.4 no exponents."""

    def plain(match: re.Match[str]) -> str:
        if match[0][0] == '"':
            return re.sub(
                r"\\(u....|.)",
                lambda m: m[0] if m[1] in '"\\nt' else json.loads(f'"{m[0]}"'),
                match[0],
            )
        return np.format_float_positional(float(match[0]), trim="0")

    return re.sub(r'"(?:[^"\\]|\\.)*"|(?<![\d.])[\d.]++e[-+]\d+', plain, text)


def _goes_by_label(value: Any, graph: Graph) -> bool:
    """A dictionary or a pandas Series does, unless none of its keys is a vertex."""
    keyed = isinstance(value, Mapping) or (hasattr(value, "keys") and value.ndim == 1)
    return keyed and not set(graph.labels).isdisjoint(value.keys())


def _plain(value: Any) -> Any:
    if isinstance(value, Set | range):
        return sorted(value)
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, numbers.Real | Decimal):
        return float(value)
    raise TypeError(f"it holds a {type(value).__name__}")
