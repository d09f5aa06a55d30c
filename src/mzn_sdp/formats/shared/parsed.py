"""What every reader returns, and how text becomes a label."""

import re
import unicodedata
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...graph.arrays import Ints
from ...graph.columns import Column
from ...graph.weights import Exact

_CANONICAL = re.compile(r"0|-?[1-9][0-9]{0,39}")


class Parsed(NamedTuple):
    labels: Sequence[Hashable]
    #: Rows of two vertex indices, with the file's repeats and self-loops.
    pairs: Ints
    weights: list[Exact] | None = None
    attributes: Mapping[str, Column] = {}


def as_integers(names: Sequence[str]) -> list[int] | None:
    """The names as integers, if each prints back as it was written: "007" stays apart from "7"."""
    return list(map(int, names)) if all(map(_CANONICAL.fullmatch, names)) else None


def spelling(name: str) -> str:
    """The same text for names that differ only in how accents and spaces are stored."""
    return name if name.isascii() else unicodedata.normalize("NFC", name).replace("\xa0", " ")


def in_order(names: Sequence[str], pairs: Ints) -> tuple[Sequence[Hashable], Ints, Ints]:
    """Labels and pairs in vertex order, and each name's index: integers ascend, text stays."""
    numbers = as_integers(names)
    if numbers is None:
        return names, pairs, np.arange(len(names))
    order = sorted(range(len(numbers)), key=numbers.__getitem__)
    index = np.empty(len(order), np.int32)
    index[order] = np.arange(len(order))
    return [numbers[i] for i in order], index[pairs], index
