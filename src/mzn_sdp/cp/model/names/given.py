"""Data as the user gives it, in JSON or as Python objects, before a type says what it means."""

import json
import numbers
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import Enum, EnumMeta
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError
from ....graph.graph import Graph

_STRING = r'"(?:[^"\\]|\\.)*+"'
_ESCAPE = re.compile(r"\\(u....|.)")
#: MiniZinc's own reader lets comments and a comma before a closing bracket pass.
_LENIENT = re.compile(rf"({_STRING})|//.*|/\*[\s\S]*?\*/|,(?=\s*[\]}}])")


class Given(NamedTuple):
    value: Any
    #: The name of its file for messages, if it has one.
    origin: str


class PythonData(str):
    """A dictionary of data as the JSON that a result records, with the objects behind it.

    The entries that go by label are left out of the text, as a graph's attributes are.
    """

    entries: Mapping[str, Any]

    @classmethod
    def of(cls, data: Mapping[str, Any], graph: Graph) -> "PythonData":
        labels, recorded = set(graph.labels), []
        for name, value in data.items():
            if not isinstance(name, str):
                raise InputError(f"the keys of data name parameters, and {name!r} is no name")
            if labels.isdisjoint(key for key, _ in keyed(value) or ()):
                try:
                    recorded.append(json_text({name: value})[1:-1])
                except (TypeError, ValueError) as error:
                    raise InputError(f"data[{name!r}] cannot go to MiniZinc: {error}") from None
        text = cls(f"{{{', '.join(recorded)}}}")
        text.entries = dict(data)
        return text

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        """A result must pickle, whatever the objects are."""
        return str, (str(self),)


def entries(text: str, origin: str) -> Mapping[str, Any]:
    """The values in a JSON text by name, with exact decimals. An empty text has none."""
    if isinstance(text, PythonData):
        return text.entries

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for name, value in pairs:
            if values.setdefault(name, value) not in [value] and not name.startswith("_"):
                raise InputError(f"{origin}: `{name}` has two different values")
        return values

    text = _LENIENT.sub(lambda match: match[1] or "\n" * match[0].count("\n"), text).rstrip()
    if not text:
        return {}
    try:
        values = json.loads(text, parse_float=Decimal, object_pairs_hook=unique, strict=False)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{origin}:{error.lineno}: bad JSON: {error.msg.lower()}") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError(f"{origin}: bad JSON: a number or the nesting is too large") from None
    if not isinstance(values, dict):
        raise InputError(f'{origin}: data in JSON is one object, as in {{"budget": 2}}')
    return values


def is_pandas(value: Any) -> bool:
    return hasattr(value, "iloc")


def keyed(value: Any) -> list[tuple[Any, Any]] | None:
    """The keys and entries of a dictionary or a Series, or the rows of a DataFrame."""
    if isinstance(value, Mapping):
        return list(value.items())
    if not is_pandas(value):
        return None
    # Without `object`, a row would turn the integers beside a column of floats into floats.
    rows = value.array if value.ndim == 1 else (row for _, row in value.astype(object).iterrows())
    return list(zip(value.index.tolist(), rows, strict=True))


def listed(value: Any) -> Sequence[Any] | None:
    """The entries of a collection, without any keys. Those of a set are sorted."""
    if is_pandas(value):
        return [entry for _, entry in keyed(value) or ()]
    if isinstance(value, set | frozenset):
        try:
            return sorted(value)
        except TypeError:
            return sorted(value, key=str)
    if isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", None) == 0:
        return None
    if isinstance(value, np.ndarray):  # A float32 must still print as its own short decimal.
        short = value.dtype in (np.float16, np.float32)
        return list(np.asarray(value)) if short else value.tolist()
    collection = isinstance(value, EnumMeta) or not isinstance(value, Enum | type)
    return list(value) if collection and hasattr(value, "__len__") else None


def json_text(value: Any) -> str:
    """A value as JSON for MiniZinc, which knows only four escapes, and in 2.6.4 no exponents."""

    def plain(match: re.Match[str]) -> str:
        if match[0][0] != '"':
            return np.format_float_positional(float(match[0]), trim="0")
        return _ESCAPE.sub(lambda m: m[0] if m[1] in '"\\nt' else json.loads(f'"{m[0]}"'), match[0])

    text = json.dumps(_plain(value), ensure_ascii=False, allow_nan=False)
    return re.sub(rf"{_STRING}|(?<![\d.])[\d.]++e[-+]\d+", plain, text)


def is_missing(value: Any) -> bool:
    """Whether a value is None, or one of the marks that pandas has for that."""
    is_nan = isinstance(value, float | np.floating) and value != value
    return value is None or is_nan or type(value).__name__ in ("NAType", "NaTType")


def _plain(value: Any) -> Any:
    if is_missing(value):
        return None
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, Mapping):
        return {str(_plain(key)): _plain(entry) for key, entry in value.items()}
    if (collection := listed(value)) is not None:
        return [*map(_plain, collection)]
    if hasattr(value, "item"):
        return _plain(value.item())
    if isinstance(value, numbers.Real | Decimal):
        return float(value)
    raise TypeError(f"it holds a {type(value).__name__}")
