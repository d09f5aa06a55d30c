"""What every reader returns, and how text becomes a label."""

import re
import unicodedata
from array import array
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...graph import limits
from ...graph.arrays import Ints
from ...graph.columns import Column
from ...graph.weights import Exact
from .source import Source

_CANONICAL = re.compile(r"0|-?[1-9][0-9]{0,39}")
_NAMED = "named vertices: use a list of plain integers"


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


def in_order(names: Sequence[str], pairs: Ints) -> tuple[Parsed, Sequence[int]]:
    """Put the vertices in order: integers ascend, and text stays. Also gives their old places."""
    numbers = as_integers(names)
    if numbers is None:
        return Parsed(names, pairs), range(len(names))
    order = sorted(range(len(numbers)), key=numbers.__getitem__)
    index = np.empty(len(order), np.int32)
    index[order] = np.arange(len(order))
    return Parsed([numbers[i] for i in order], index[pairs]), order


class Labelled:
    """Collects edges between labels, which are numbered as they first appear."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.index: dict[str, int] = {}
        self.names: list[str] = []
        #: The line on which each vertex first appears, and the two ends of each edge in turn.
        self.lines, self.ends = array("i"), array("i")

    def add(self, name: str, line: int) -> int:
        """The vertex of this name, which may be a new one."""
        if name in self.index:
            return self.index[name]
        if not name.isprintable():
            self.source.check_text(name, line)
        vertex = self.index[name] = self.index.setdefault(spelling(name), len(self.names))
        if vertex == len(self.names):
            self.source.check_limit(vertex + 1, limits.MAX_NAMED_VERTICES, _NAMED)
            self.names.append(name)
            self.lines.append(line)
        return vertex

    def parsed(self) -> Parsed:
        return in_order(self.names, np.frombuffer(self.ends, np.intc).reshape(-1, 2))[0]
