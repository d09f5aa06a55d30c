"""The assignments of a .dzn file, read without a model: literals only, with numbers as text."""

import re
from typing import NamedTuple

from ..shared.source import Source, quote

_TOKEN = re.compile(
    r"""(%.*|/\*[\s\S]*?\*/)|"(?:\\.|[^"\\\n])*+"|'[^'\n]*+'|\[\s*\||\|\s*\]|\.\.|"""
    r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|\w+|\S"
)
_INTEGER = re.compile(r"-?[0-9]{1,18}")
_CLOSING = {"[": "]", "{": "}", "(": ")"}


class Set(NamedTuple):
    members: list[str]


class Array(NamedTuple):
    """A table is an array of arrays, and so is an array of tuples."""

    items: list["Value"]
    #: The index set, where the file gives it.
    names: list[str] | None = None


Value = str | Set | Array


def is_integer(value: Value) -> bool:
    return isinstance(value, str) and bool(_INTEGER.fullmatch(value))


class Parser:
    """Reads by recursive descent. `token` is the next one, and is empty at the end."""

    def __init__(self, source: Source) -> None:
        self.source, self.text = source, source.data.decode(errors="surrogateescape")
        self.tokens = (match for match in _TOKEN.finditer(self.text) if not match[1])
        self.token, self.offset, self.members = "", 0, 0
        self.take()

    def take(self) -> str:
        taken, match = self.token, next(self.tokens, None)
        self.token, self.offset = (match[0], match.start()) if match else ("", self.offset)
        if self.token[:1] in ("[", "|"):
            self.token = "".join(self.token.split())
        return taken

    def expect(self, token: str) -> None:
        if self.token != token:
            raise self.unexpected()
        self.take()

    def unexpected(self) -> Exception:
        found = f"unexpected {quote(self.token)}" if self.token else "the file ends early"
        limit = "a graph in MiniZinc data can have only numbers, names, sets and arrays"
        return self.error(f"{found}: {limit}")

    def error(self, message: str) -> Exception:
        return self.source.error(message, self.text.count("\n", 0, self.offset) + 1)

    def assignments(self) -> dict[str, Value]:
        values = {}
        while self.token:
            name = self.take().strip("'")
            self.expect("=")
            if name in values:
                raise self.source.error(f"{quote(name)} is assigned twice")
            values[name] = self.value(0)
            if self.token:
                self.expect(";")
        return values

    def value(self, depth: int) -> Value:
        self.source.check_depth(depth)
        if self.token == "[|":
            return self.table(depth)
        if self.token in _CLOSING:
            opening = self.take()
            items = self.items(depth, _CLOSING[opening])
            self.take()
            if opening == "{":
                members = [member for item in items for member in self.scalars(item)]
                # Integers ascend in a set, and so in an array over it, however they are listed.
                return Set(sorted(members, key=int) if all(map(is_integer, members)) else members)
            return Array(items)
        if not re.match(r"""-?\w|".|'.""", self.token):
            raise self.unexpected()
        word = self.take()
        if self.token == "(" and re.fullmatch("array[1-6]d", word):
            return self.shaped(depth)
        if self.token == ".." and is_integer(word):
            self.take()
            if not is_integer(self.token):
                raise self.unexpected()
            numbers = range(int(word), int(self.take()) + 1)
            self.members += len(numbers)
            self.source.check_items(self.members // 4)  # index sets repeat the vertices
            return Set([*map(str, numbers)])
        return re.sub(r'\\(["\\])', r"\1", word[1:-1]) if word[0] in "\"'" else word

    def scalars(self, value: Value) -> list[str]:
        if isinstance(value, Array):
            return [f"({', '.join(part for item in value.items for part in self.scalars(item))})"]
        return value.members if isinstance(value, Set) else [value]

    def items(self, depth: int, *ends: str) -> list[Value]:
        """The values up to one of the tokens `ends`, which is left."""
        items = []
        while self.token not in ends:
            items.append(self.value(depth + 1))
            if self.token not in ends:
                self.expect(",")
        return items

    def table(self, depth: int) -> Array:
        rows: list[Value] = []
        while self.take() != "|]":
            if row := self.items(depth, "|", "|]"):
                rows.append(Array(row))
        return Array(rows)

    def shaped(self, depth: int) -> Array:
        """A call such as array2d(1..m, 1..2, [...]), whose index sets may use names."""
        self.take()
        sets: list[list[str]] = []
        while self.token not in ("[", "[|", ""):
            sets.append([])
            while (token := self.take()) not in (",", ""):
                sets[-1].append(token)
        array = self.value(depth + 1)
        self.expect(")")
        assert isinstance(array, Array)
        rows, columns, *_ = [*map(_span, sets), range(0), range(0)]
        items = [x for row in array.items for x in (row.items if isinstance(row, Array) else [row])]
        index = [*map(str, rows)] if 0 < len(rows) <= len(items) else None
        if len(sets) != 2 or not items:
            return Array(array.items if items else [], index)
        side = round(len(items) ** 0.5) if sets[0] == sets[1] else 0
        width = len(columns) or (len(items) // len(rows) if rows else side)
        if not width or len(items) % width or len(rows) not in (0, len(items) // width):
            advice = "write those as numbers"
            raise self.error(f"the entries of an array2d do not fit its index sets: {advice}")
        return Array([Array(items[at : at + width]) for at in range(0, len(items), width)], index)


def _span(tokens: list[str]) -> range:
    """An index set such as 1..4. Empty if it is written with names."""
    numbers = tokens[1:2] == [".."] and len(tokens) == 3 and all(map(is_integer, tokens[::2]))
    return range(int(tokens[0]), int(tokens[2]) + 1) if numbers else range(0)
