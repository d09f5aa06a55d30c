"""What an attribute's cells mean. A file's text gets its type only when it is used."""

import contextlib
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ...errors import InputError
from ...graph.attributes import Column
from ...graph.weights import Exact, exact
from ..shared.parsed import as_integers
from ..shared.table import plain_name
from ..shared.weight_text import read_numbers

_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def find(attributes: Mapping[str, Column], name: str) -> Column | None:
    """The attribute of this name, or else the only one that differs in case and punctuation."""
    alike = [key for key in attributes if plain_name(key) == plain_name(name)]
    return attributes.get(alike[0] if len(alike) == 1 else name)


def truth(cell: object) -> bool | None:
    return _TRUTHS.get(str(cell).strip().lower().removesuffix(".0"))


def numbers(column: Column) -> list[Exact | None]:
    """None for a cell that is no number. Text is read as weights are."""
    texts = [cell if isinstance(cell, str) else "" for cell in column.cells]
    found = read_numbers(texts, column.semicolons)
    for v, cell in enumerate(column.cells):
        if isinstance(cell, bool | np.bool_):
            found[v] = int(cell)
        elif cell is not None and not isinstance(cell, str):
            with contextlib.suppress(InputError):
                found[v] = exact(cell)
    return found


def typed(column: Column) -> list[Any]:
    """A file's cells as Booleans, integers or floats if they all are. 007 stays text."""
    cells = [None if cell is ... else cell for cell in column.cells]
    texts = [cell for cell in cells if cell is not None]
    if column.textual:
        return cells
    if all(text.lower() in ("true", "false") for text in texts):
        return [None if cell is None else truth(cell) for cell in cells]
    found = numbers(column)
    padded = any(text.isdigit() and not as_integers([text]) for text in texts)
    if padded or len(found) - found.count(None) < len(texts):
        return cells
    return [_as_float(number) if isinstance(number, Fraction) else number for number in found]


def _as_float(number: Fraction) -> float | Fraction:
    """Unless that would lose digits."""
    return float(number) if Fraction(repr(float(number))) == number else number
