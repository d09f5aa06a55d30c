"""Writing a value as the MiniZinc expression that its declared type asks for.

A user's text goes in as a string or as the name of an enum's member, and never as code.
"""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import Enum
from typing import Any

from ....errors import InputError
from ....formats.shared import cells
from ....graph.columns import Column
from ....graph.selection import Vertices, is_boolean
from ....text import counted, label_text
from ..data import array
from .declarations import Declared
from .enums import Enums
from .given import Given, is_missing, is_pandas, keyed, listed
from .types import Type

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t", "\r": "\\x0d"})
_NO_TEXT = re.compile("[\0\ud800-\udfff]")
_NUMBERS = ("int", "float", "other")

#: A dimension's index set if its keys give one, its keys in order, and each given key's place.
_Order = tuple[str, Sequence[Any], Sequence[int | None]]


class ForMiniZinc(Exception):
    """Only MiniZinc's own reader of JSON can take this value, as with an enum's constructors."""


def string(text: str) -> str:
    if _NO_TEXT.search(text):
        raise InputError(f"{label_text(text)} has a character that MiniZinc's strings cannot hold")
    return f'"{text.translate(_ESCAPES)}"'


class Literal:
    """Writes one parameter's value as `text`. Raises InputError and ForMiniZinc."""

    def __init__(self, parameter: Declared, given: Given, vertices: Vertices, enums: Enums) -> None:
        self.parameter, self._vertices, self._enums = parameter, vertices, enums
        self._origin = f"{given.origin}: " if given.origin else ""
        #: The keys that lead to the value in hand, each with whether it is a vertex's label.
        self._path: list[tuple[Any, bool]] = []
        #: What only MiniZinc can check: calls of `assert`, and the values for each domain.
        self._checks: list[str] = []
        self._domains: dict[str, dict[str, None]] = {}
        #: The texts met for each enum that nothing defines.
        self.met: dict[str, dict[str, None]] = {}
        #: The index sets whose entries came as a list.
        self.by_position: dict[Type, None] = {}
        #: Whether any keys or labels were matched, and whether the keys were labels.
        self.is_matched = self.goes_by_label = False
        self.notices: dict[str, None] = {}
        self.text = self._value(parameter.type, given.value)

    @property
    def checked(self) -> str:
        """The text, behind the checks whose messages name the user's file."""
        checks, start = list(self._checks), string(f"{self._origin}`{self.parameter.name}` has ")
        for domain, values in self._domains.items():
            message = f"{start} ++ show(mzn_sdp_e) ++ {string(f', which is not in {domain}')}"
            check = f"assert(mzn_sdp_e in ({domain}), {message})"
            checks.append(f"forall(mzn_sdp_e in {array(values)})({check})")
        return f'assert(forall({array(checks)}), "", {self.text})' if checks else self.text

    @property
    def is_column(self) -> bool:
        """Whether the value had a plain entry for each vertex, by label, as an attribute has."""
        kind = self.parameter.type
        return self.goes_by_label and kind.may_be_a_column and not kind.entry.parts

    def _error(self, has: str, takes: str = "") -> InputError:
        name, takes = self.parameter.name, takes and f", which takes {takes}"
        if [is_label for _, is_label in self._path] == [True]:
            vertex = label_text(self._path[0][0])
            return InputError(f"{self._origin}the vertex {vertex} has {has} for `{name}`{takes}")
        keys = ", ".join(label_text(key) for key, _ in self._path)
        return InputError(f"{self._origin}there is {has} for `{name}{keys and f'[{keys}]'}`{takes}")

    def _misfit(self, value: Any, takes: str) -> InputError:
        if isinstance(value, Mapping):
            return self._error("a dictionary", takes)
        many = listed(value)
        form = "set" if isinstance(value, set | frozenset) else "list"
        shown = label_text(str(value)) if many is None else f"a {form} of {len(many):,}"
        return self._error(shown, takes)

    def _note(self, start: str, end: str) -> None:
        """Keep a notice, with the parameter's name in place of the braces in its `start`."""
        self.notices[f"{self._origin}{start.format(f'`{self.parameter.name}`')} {end}"] = None

    def _value(self, kind: Type, value: Any) -> str:
        if value is ...:
            raise self._error("two different values")
        if is_missing(value):
            if kind.optional:
                return "<>"
            raise self._error("no value")
        if kind.base == "array":
            return self._array(kind, value)
        if kind.base == "set":
            return self._set(kind.parts[0], value)
        if kind.parts:
            return self._fields(kind, value)
        if isinstance(value, Mapping) and not {"e", "c"}.isdisjoint(value):
            if len(value) > 1 or kind.base not in ("enum", "other"):
                raise ForMiniZinc
            value = value.get("e")
        text = self._scalar(kind, value)
        if kind.domain and not kind.is_all_vertices and kind.domain.strip("'") != kind.enum:
            self._domains.setdefault(kind.domain, {})[text] = None
        return text

    def _scalar(self, kind: Type, value: Any) -> str:
        if kind.base == "vertex":
            return self._vertex(kind, value)
        plain = isinstance(value, str | int | float | tuple)
        if not plain and (isinstance(value, Mapping) or listed(value) is not None):
            raise self._misfit(value, "a single value")
        if kind.base == "string":
            return string(self._enums.spellings(value)[0])
        if kind.base == "bool":
            if (truth := cells.truth(value)) is None:
                raise self._misfit(value, "true or false")
            return str(truth).lower()
        if kind.base == "enum":
            return self._member(kind.enum, value)
        return self._number(kind, value)

    def _number(self, kind: Type, value: Any) -> str:
        number = cells.number(value.value if isinstance(value, Enum) else value)
        if kind.base != "float" and isinstance(number, int) and abs(number) < 2**63:
            return str(number)
        if kind.base == "int":
            raise self._misfit(value, "a whole number (for decimals, declare it `of float`)")
        if number is not None:
            return repr(float(number))
        if kind.base == "other":  # Such as a range of an enum.
            for enum, members in self._enums.items():
                if members.known and self._enums.find(enum, value) is not None:
                    return self._member(enum, value)
            if not self.goes_by_label:
                raise ForMiniZinc
        raise self._misfit(value, "a number")

    def _vertex(self, kind: Type, value: Any) -> str:
        """Write a vertex. An integer is its number, except in an array that goes by label."""
        vertex, n = self._vertices.find(value), len(self._vertices.labels)
        number = None if is_boolean(value) else cells.number(value)
        if any(is_label for _, is_label in self._path) or isinstance(value, str) or number is None:
            literals = re.findall(r"(?<=[{,]) ?(-?\d+) ?(?=[,}])", kind.domain)
            if str(value) in literals and vertex is not None and number != vertex + 1:
                raise self._misfit(value, f"{kind.domain}, so that is both a label and a number")
            if vertex is not None:
                self.is_matched = True
                return str(vertex + 1)
            if number is None or kind.is_all_vertices:
                raise self._misfit(value, "the label of a vertex")
        if not isinstance(number, int) or (kind.is_all_vertices and not 1 <= number <= n):
            raise self._misfit(value, f"a vertex's number from 1 to {n}, or its label as a string")
        if 1 <= number <= n and self._vertices.mistakable:
            advice = "to name vertices by label, write the labels as strings"
            self._note("the integers in {} count the vertices from 1 in the graph's order:", advice)
        return str(number)

    def _member(self, enum: str, value: Any) -> str:
        members, text = self._enums[enum], self._enums.find(enum, value)
        if members.is_open:
            self.met.setdefault(enum, {})[self._enums.spellings(value)[0]] = None
            return ""
        if text is None and members.known:
            raise self._misfit(value, f"a member of {enum}")
        if members.known and (members.source == "values" or not self.is_column):
            return members.names[str(text)]
        if not self.is_column:
            raise ForMiniZinc
        # MiniZinc looks the text up, which works for every way to define an enum.
        text = self._enums.spellings(value)[0] if text is None else text
        vertex, own = label_text(self._path[0][0]), self.parameter.name
        misfit = f"the vertex {vertex} has {label_text(text)} for `{own}`, which takes a member of "
        shown = f"[show(mzn_sdp_e) | mzn_sdp_e in {enum}]"
        return f"mzn_sdp_member({enum}, {shown}, {string(text)}, {string(misfit + enum)})"

    def _set(self, element: Type, value: Any) -> str:
        """Write a collection, or the {"set": [...]} of MiniZinc's JSON, where a pair is a range."""
        spans: list[Any] = []
        if isinstance(value, Mapping) and [*value] == ["set"] and listed(value["set"]) is not None:
            spans = [part for part in value["set"] if isinstance(part, list | tuple)]
            value = [part for part in value["set"] if not isinstance(part, list | tuple)]
        if (members := listed(value)) is None or any(len(span) != 2 for span in spans):
            raise self._misfit(value, "a set: give it as a list in JSON or Python data")
        parts = ["..".join(self._value(element, end) for end in span) for span in spans]
        if members or not spans:
            parts.append(f"{{{', '.join(self._value(element, each) for each in members)}}}")
        return " union ".join(parts)

    def _fields(self, kind: Type, value: Any) -> str:
        """A tuple or a record."""
        if kind.base == "tuple":
            if (values := listed(value)) is None or len(values) != len(kind.parts):
                raise self._misfit(value, f"a tuple of {len(kind.parts)}")
            texts = (self._value(*field) for field in zip(kind.parts, values, strict=True))
            return f"({', '.join(texts)},)"
        if (pairs := keyed(value._asdict() if hasattr(value, "_asdict") else value)) is None:
            raise self._misfit(value, "a record, given as a dictionary")
        fields = []
        for name, part in zip(kind.fields, kind.parts, strict=True):
            self._path.append((name, False))
            fields.append(f"{name}: {self._value(part, dict(pairs).get(name.strip(chr(39))))}")
            self._path.pop()
        return f"({', '.join(fields)},)"

    def _array(self, kind: Type, value: Any) -> str:
        indices, entry = kind.indices, kind.entry
        if is_pandas(value) and value.shape[1:] == (1,) and len(indices) == 1 and not entry.parts:
            value = value.iloc[:, 0]
        shape: dict[int, tuple[str, int]] = {}
        texts = self._entries(kind, value, shape, 0)
        if set(texts) == {"<>"}:  # MiniZinc 2.6.4 needs one entry to have a type.
            plain = entry.base if entry.base in ("float", "bool", "string") else "int"
            texts[0] = f"let {{ opt {entry.enum or plain}: mzn_sdp_none = <> }} in mzn_sdp_none"
        if self.is_column and not self._path:
            return array(texts)
        sets = []
        for depth, index in enumerate(indices):
            own, size = shape.get(depth, ("", 0))
            sets.append(own or index.domain or f"1..{size}")
            if depth in shape and index.domain and not index.is_all_vertices:
                fits = f"({own}) = ({index.domain})" if own else f"card({index.domain}) = {size}"
                has = f"the keys {own}" if own else counted(size, "value")
                message = str(self._error(f"a list with {has}", f"one for each of {index.domain}"))
                self._checks.append(f"assert({fits}, {string(message)})")
        return f"array{len(sets)}d({', '.join(sets)}, {array(texts)})"

    def _entries(
        self, kind: Type, value: Any, shape: dict[int, tuple[str, int]], depth: int
    ) -> list[str]:
        """The entries below one dimension, row by row. `shape` gets each one's keys and size."""
        if not (left := len(kind.indices) - depth):
            return [self._value(kind.entry, value)]
        if is_missing(value):
            raise self._error("no value")
        index, n = kind.indices[depth], len(self._vertices.labels)
        own, keys, rows = self._rows(index, _nested(value, left), kind)
        flat = rows and all(isinstance(row, int | float | str | Decimal) for row in rows)
        if flat and depth == 0 and left > 1 and index in self.by_position:
            raise ForMiniZinc  # It cuts a flat list into rows.
        if index.is_all_vertices and len(rows) != n:
            raise self._misfit(value, f"a value for each of {counted(n, 'vertex')}")
        if (first := shape.setdefault(depth, (own, len(rows)))) != (own, len(rows)):
            raise self._misfit(value, f"{first[0] or counted(first[1], 'value')} in each row")
        texts = []
        for key, row in zip(keys, rows, strict=True):
            self._path.append((key, keys is self._vertices.labels))
            texts += self._entries(kind, row, shape, depth + 1)
            self._path.pop()
        return texts

    def _rows(self, index: Type, value: Any, kind: Type) -> tuple[str, Sequence, Sequence]:
        """One dimension: its index set if keys give one, its keys, and the entry for each key."""
        labels = self._vertices.labels
        if isinstance(value, Column):
            self.is_matched = self.goes_by_label = True
            numeric = kind.entry.base in _NUMBERS
            return "", labels, cells.with_numbers(value) if numeric else value.cells
        pairs = keyed(value)
        given, has_index = [key for key, _ in pairs or ()], is_pandas(value)
        if pairs is None or not (order := self._order(index, given, has_index, kind)):
            unordered = isinstance(value, set | frozenset) and index.base in ("vertex", "enum")
            if (rows := listed(value)) is None or unordered:
                raise self._misfit(value, "a list or a dictionary")
            self.by_position[index] = None
            return "", range(1, len(rows) + 1), rows
        (own, keys, places), entries = order, dict[int, Any]()
        self.is_matched = True
        self.goes_by_label |= keys is labels
        for place, (_, entry) in zip(places, pairs, strict=True):
            if place is not None and entries.setdefault(place, entry) is not entry:
                self._path.append((keys[place], keys is labels))
                raise self._error("more than one value")
        return own, keys, [*map(entries.get, range(len(keys)))]

    def _order(self, index: Type, keys: list[Any], has_index: bool, kind: Type) -> _Order | None:
        """Match a dimension's keys. None if they are only an index of pandas that names nothing."""
        unnamed = has_index and keys == list(range(len(keys)))
        numbers = [cells.number(key) for key in keys if not is_boolean(key)]
        whole = [number for number in numbers if isinstance(number, int)]
        vertices, labels = [*map(self._vertices.find, keys)], self._vertices.labels
        found = set(vertices) - {None}
        complete = bool(found) and len(found) == len(labels)
        unsized = kind.may_be_a_column and found and (complete or len(whole) < len(keys))
        if unsized or (index.is_all_vertices and (found or not unnamed)):
            if None in vertices and not complete:
                stray = label_text(keys[vertices.index(None)])
                self._note("{} lacks some vertices, and has", f"{stray}, which is no vertex")
            return "", labels, vertices
        if unnamed or not keys:
            return None
        if len(whole) == len(keys) and not index.enum:
            span = range(min(whole), min(whole) + len(whole))
            if sorted(whole) == list(span) or not (has_index or complete):
                if complete and self._vertices.mistakable:
                    self._note("the keys of {} are its indices:", "for labels, index it by Vertex")
                places = [number - span.start if number in span else None for number in whole]
                return f"{span.start}..{span.stop - 1}", span, places
        fitting = (enum for enum in self._enums if self._enums.find(enum, keys[0]) is not None)
        if enum := index.enum or (index.base == "other" and next(fitting, "")):
            return self._by_member(enum, index, keys)
        if complete:  # Only MiniZinc knows the index set, and checks its size.
            return "", labels, vertices
        if has_index:
            return None
        raise self._error(f"the key {label_text(str(keys[0]))}", "a list, or integers as keys")

    def _by_member(self, enum: str, index: Type, keys: list[Any]) -> _Order:
        members = self._enums[enum]
        if not members.known:
            raise self._error("a dictionary", f"a list, as {enum} is more than a list of names")
        if members.is_open:
            self.met.setdefault(enum, {}).update({self._enums.spellings(k)[0]: None for k in keys})
            return "", keys, range(len(keys))
        texts, places = list(members.names), []
        order = {text: at for at, text in enumerate(texts)}
        for key in keys:
            if (text := self._enums.find(enum, key)) is None:
                raise self._error(f"the key {label_text(str(key))}", f"members of {enum} as keys")
            places.append(order[text])
        if index.domain.strip("'") == enum:
            return "", texts, places
        first, last = min(places), max(places)  # of a part of the enum
        own = f"{members.names[texts[first]]}..{members.names[texts[last]]}"
        return own, texts[first : last + 1], [place - first for place in places]


def _nested(value: Any, dimensions: int) -> Any:
    """A dictionary or a Series whose keys are tuples of indices, as a dictionary of rows."""
    flat = isinstance(value, Mapping) or (is_pandas(value) and value.ndim == 1)
    pairs = keyed(value) if flat and dimensions > 1 else None
    if not pairs or not all(isinstance(key, tuple) and len(key) == dimensions for key, _ in pairs):
        return value
    if keyed(pairs[0][1]) is not None or listed(pairs[0][1]) is not None:
        return value  # The tuples are labels.
    rows: dict[Any, dict[Any, Any]] = {}
    for (first, *rest), entry in pairs:
        rows.setdefault(first, {})[tuple(rest) if rest[1:] else rest[0]] = entry
    return rows
