"""What cells mean, as names and as values. A file's text gets its type only when it is used."""

import contextlib
import numbers
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np

from ...errors import InputError
from ...graph.columns import Column
from ...graph.weights import Exact, exact
from .numerals import read_numbers

T = TypeVar("T")

#: The `plain_name` of a column that holds the labels of vertices.
LABEL = re.compile(r"(node|vertex)?(id|label|name)|node|vertex|v")
LIKE_A_LABEL = re.compile(r".*(id|label|name|node|vertex|item|key|code)|0|[vx]1")
#: The `plain_name` of a row or a column that adds the others up.
TOTAL = re.compile(r"(grand)?total|sum")
#: No name, or what pandas and R call such a column once they have read it back.
_UNNAMED = re.compile(r"|Unnamed: \d+|\.\.\.\d+")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class _Read(str):
    """A cell's text, with the number that it means among the other cells of its column."""

    number: Exact | None


def counts_up(cells: Sequence[str]) -> bool:
    """Whether these are 0, 1, 2 and so on, or 1, 2, 3."""
    return any(all(cell == str(i) for i, cell in enumerate(cells, first)) for first in (0, 1))


def is_unnamed(cell: str) -> bool:
    return bool(_UNNAMED.fullmatch(cell))


def is_named(pattern: re.Pattern[str], cell: str) -> bool:
    return bool(pattern.fullmatch(plain_name(cell)))


def plain_name(cell: str) -> str:
    """A column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", cell.casefold())


def find(attributes: Mapping[str, T], name: str) -> T | None:
    """The attribute of this name, or else the only one that differs in case and punctuation."""
    alike = [key for key in attributes if plain_name(key) == plain_name(name)]
    return attributes.get(alike[0] if len(alike) == 1 else name)


def truth(cell: object) -> bool | None:
    return _TRUTHS.get(str(cell).strip().lower().removesuffix(".0"))


def number(cell: object) -> Exact | None:
    """The exact value of a number or of a text that is written as a weight, and otherwise None."""
    if isinstance(cell, int | np.bool_):
        return int(cell)
    if isinstance(cell, str):
        return cell.number if isinstance(cell, _Read) else read_numbers([cell], False)[0]
    with contextlib.suppress(InputError):
        if isinstance(cell, numbers.Real | Decimal) or getattr(cell, "ndim", None) == 0:
            return exact(cell)
    return None


def with_numbers(column: Column) -> Sequence[Any]:
    """The cells, prepared so that `number` reads a text such as 1,234 in the light of the rest."""
    texts = {cell: _Read(cell) for cell in column.cells if isinstance(cell, str)}
    for text, value in zip(texts.values(), read_numbers([*texts], column.semicolons), strict=True):
        text.number = value
    return [texts[cell] if isinstance(cell, str) else cell for cell in column.cells]
