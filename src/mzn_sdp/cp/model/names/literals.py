"""Writing a value as the MiniZinc expression that its declared type asks for.

A user's text goes in as a string or as the name of an enum's member, and never as code.
"""

import re
from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from enum import Enum
from functools import cached_property
from typing import Any

from ....errors import InputError
from ....formats.shared import cells
from ....graph.columns import Column
from ....text import counted, label_text
from ..data import array
from .declarations import Declared
from .enums import Enums
from .given import is_missing, is_pandas, keyed, listed
from .types import Type

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t", "\r": "\\x0d"})
_NO_TEXT = re.compile("[\0\ud800-\udfff]")
_NUMBERS = ("int", "float", "other")


class ForMiniZinc(Exception):
    """Only MiniZinc's own reader of JSON can take this value, as with an enum's constructors."""


def string(text: str) -> str:
    if _NO_TEXT.search(text):
        raise InputError(f"{label_text(text)} has a character that MiniZinc's strings cannot hold")
    return f'"{text.translate(_ESCAPES)}"'


class Vertices:
    """Finds a vertex by its label, or by the label's text, which is all that JSON has for keys."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self.labels = labels

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        by_text: dict[Hashable, int] = {str(label): v for v, label in enumerate(self.labels)}
        return by_text | {label: v for v, label in enumerate(self.labels)}

    def find(self, label: Any) -> int | None:
        if isinstance(label, list):  # JSON's form of a tuple
            label = tuple(label)
        try:
            return self._numbers.get(label, self._numbers.get(str(label)))
        except TypeError:
            return None

    @cached_property
    def mistakable(self) -> bool:
        """Whether a vertex's number may be the label of another vertex."""
        return any(self.find(v + 1) not in (None, v) for v in range(len(self.labels)))


class Literal:
    """Writes the value of one parameter. `origin` names its file in messages."""

    def __init__(self, parameter: Declared, origin: str, vertices: Vertices, enums: Enums) -> None:
        self._parameter, self._vertices, self._enums = parameter, vertices, enums
        self._origin = f"{origin}: " if origin else ""
        #: The keys that lead to the value in hand, each with whether it is a vertex's label.
        self._path: list[tuple[Any, bool]] = []
        #: Conditions that only MiniZinc can check, as calls of `assert`.
        self.checks: dict[str, None] = {}
        self._domains: dict[str, dict[str, None]] = {}
        #: The texts met for each enum that nothing defines.
        self.met: dict[str, dict[str, None]] = {}
        #: Whether keys were matched, whether they were labels, and whether values were labels.
        self.has_keys = self.goes_by_label = self.has_labels = False
        self.notices: dict[str, None] = {}

    def text(self, value: Any) -> str:
        """The expression. Raises InputError and ForMiniZinc."""
        text = self._value(self._parameter.type, value)
        for domain, values in self._domains.items():
            start = string(f"{self._origin}`{self._parameter.name}` has ")
            message = f"{start} ++ show(mzn_sdp_e) ++ {string(f', which is not in {domain}')}"
            check = f"assert(mzn_sdp_e in ({domain}), {message})"
            self.checks[f"forall(mzn_sdp_e in {array(values)})({check})"] = None
        return text

    @property
    def is_column(self) -> bool:
        """Whether the value had a plain entry for each vertex, by label, as an attribute has."""
        kind = self._parameter.type
        return self.goes_by_label and kind.may_be_a_column and not kind.parts[-1].parts

    def _error(self, has: str, takes: str = "") -> InputError:
        name, takes = self._parameter.name, takes and f", which takes {takes}"
        if [is_label for _, is_label in self._path] == [True]:
            vertex = label_text(self._path[0][0])
            return InputError(f"{self._origin}the vertex {vertex} has {has} for `{name}`{takes}")
        keys = ", ".join(label_text(key) for key, _ in self._path)
        return InputError(f"{self._origin}there is {has} for `{name}{keys and f'[{keys}]'}`{takes}")

    def _misfit(self, value: Any, takes: str) -> InputError:
        if isinstance(value, Mapping):
            return self._error("a dictionary", takes)
        many = listed(value)
        shown = label_text(str(value)) if many is None else f"a list of {len(many):,}"
        return self._error(shown, takes)

    def _at(self, key: Any, is_label: bool, kind: Type, value: Any) -> str:
        self._path.append((key, is_label))
        text = self._value(kind, value)
        self._path.pop()
        return text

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
        if not isinstance(value, str | int | float | tuple) and (
            isinstance(value, Mapping) or listed(value) is not None
        ):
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
        """An integer is a vertex's number, except in an array that goes by label itself."""
        vertex, number = self._vertices.find(value), cells.number(value)
        n, name = len(self._vertices.labels), self._parameter.name
        if any(is_label for _, is_label in self._path) or isinstance(value, str) or number is None:
            literals = re.findall(r"(?<=[{,]) ?(-?\d+) ?(?=[,}])", kind.domain)
            if str(value) in literals and vertex is not None and number != vertex + 1:
                raise self._misfit(value, f"{kind.domain}, so that is both a label and a number")
            if vertex is not None:
                self.has_labels = True
                return str(vertex + 1)
            if number is None or kind.is_all_vertices:
                raise self._misfit(value, "the label of a vertex")
        if not isinstance(number, int) or (kind.is_all_vertices and not 1 <= number <= n):
            raise self._misfit(value, f"a vertex's number from 1 to {n}, or its label as a string")
        if 1 <= number <= n and self._vertices.mistakable:
            notice = (
                f"the integers in `{name}` count the vertices from 1 in the graph's order: to name "
                "vertices by label, write the labels as strings"
            )
            self.notices[self._origin + notice] = None
        return str(number)

    def _member(self, enum: str, value: Any) -> str:
        members, text = self._enums[enum], self._enums.find(enum, value)
        if members.source == "values":
            self.met.setdefault(enum, {})[text or self._enums.spellings(value)[0]] = None
            if text is None and not any(members.names.values()):
                return ""  # The members are still being collected.
        if text is None and members.known:
            raise self._misfit(value, f"a member of {enum}")
        name = members.names[text] if members.known and text is not None else None
        if members.source == "values" or (name is not None and not self.is_column):
            return name or ""
        if not self.is_column:
            raise ForMiniZinc
        # MiniZinc looks the text up, which works for every way to define an enum.
        text = self._enums.spellings(value)[0] if text is None else text
        vertex, own = label_text(self._path[0][0]), self._parameter.name
        misfit = f"the vertex {vertex} has {label_text(text)} for `{own}`"
        return (
            f"mzn_sdp_member({enum}, [show(mzn_sdp_e) | mzn_sdp_e in {enum}], {string(text)}, "
            f"{string(f'{misfit}, which takes a member of {enum}')})"
        )

    def _set(self, element: Type, value: Any) -> str:
        """MiniZinc's JSON has sets as {"set": [...]}, in which a pair is a range."""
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
        texts = (
            f"{name}: {self._at(name, False, part, dict(pairs).get(name.strip(chr(39))))}"
            for name, part in zip(kind.fields, kind.parts, strict=True)
        )
        return f"({', '.join(texts)},)"

    def _array(self, kind: Type, value: Any) -> str:
        indices, entry = kind.indices, kind.parts[-1]
        if is_pandas(value) and value.shape[1:] == (1,) and len(indices) == 1 and not entry.parts:
            value = value.iloc[:, 0]
        shape: list[tuple[str, int] | None] = [None] * len(indices)
        texts = self._entries(kind, value, shape, 0)
        if texts and set(texts) == {"<>"}:  # MiniZinc 2.6.4 needs one entry to have a type.
            plain = entry.enum or (
                entry.base if entry.base in ("float", "bool", "string") else "int"
            )
            texts[0] = f"let {{ opt {plain}: mzn_sdp_none = <> }} in mzn_sdp_none"
        if self.is_column and not self._path:
            return array(texts)
        sets = []
        for index, found in zip(indices, shape, strict=True):
            own, size = found or ("", 0)
            sets.append(own or index.domain or f"1..{size}")
            if found and index.domain and not index.is_all_vertices:
                fits = f"({own}) = ({index.domain})" if own else f"card({index.domain}) = {size}"
                has = f"the keys {own}" if own else counted(size, "value")
                message = str(self._error(f"a list with {has}", f"one for each of {index.domain}"))
                self.checks[f"assert({fits}, {string(message)})"] = None
        return f"array{len(sets)}d({', '.join(sets)}, {array(texts)})"

    def _entries(
        self, kind: Type, value: Any, shape: list[tuple[str, int] | None], depth: int
    ) -> list[str]:
        """The entries below one dimension, row by row. `shape` gets each dimension's keys."""
        index, last = kind.indices[depth], depth + 1 == len(shape)
        own, is_label, rows = self._rows(index, _nested(value, len(shape) - depth), kind)
        flat = rows and all(isinstance(row, int | float | str | Decimal) for _, row in rows)
        if flat and depth == 0 and not (last or self.has_keys):
            raise ForMiniZinc  # It cuts a flat list into rows.
        if index.is_all_vertices and len(rows) != (n := len(self._vertices.labels)):
            raise self._misfit(value, f"a value for each of {counted(n, 'vertex', 'vertices')}")
        if (first := shape[depth] or (own, len(rows))) != (own, len(rows)):
            raise self._misfit(value, f"{first[0] or counted(first[1], 'value')} in each row")
        shape[depth] = first
        if last:
            return [self._at(key, is_label, kind.parts[-1], row) for key, row in rows]
        texts = []
        for key, row in rows:
            self._path.append((key, is_label))
            texts += self._entries(kind, row, shape, depth + 1)
            self._path.pop()
        return texts

    def _rows(self, index: Type, value: Any, kind: Type) -> tuple[str, bool, list[tuple[Any, Any]]]:
        """One dimension: its index set if keys give one, whether they are labels, and its rows."""
        if isinstance(value, Column):
            self.has_keys = self.goes_by_label = True
            values = cells.with_numbers(value) if kind.parts[-1].base in _NUMBERS else value.cells
            return "", True, list(zip(self._vertices.labels, values, strict=True))
        pairs = keyed(value)
        if pairs is not None and (found := self._by_key(index, value, pairs, kind)) is not None:
            self.has_keys = True
            return found
        if (rows := listed(value)) is None:
            raise self._misfit(value, "a list or a dictionary")
        return "", False, list(enumerate(rows, 1))

    def _by_key(
        self, index: Type, value: Any, pairs: list[tuple[Any, Any]], kind: Type
    ) -> tuple[str, bool, list[tuple[Any, Any]]] | None:
        """As `_rows`. None if the keys are only an index of pandas that names nothing."""
        keys = [key for key, _ in pairs]
        unnamed = is_pandas(value) and keys == list(range(len(keys)))
        numbers = [None if isinstance(key, bool) else cells.number(key) for key in keys]
        whole = [number for number in numbers if isinstance(number, int)]
        vertices, labels = [*map(self._vertices.find, keys)], self._vertices.labels
        found = set(vertices) - {None}
        unsized = kind.may_be_a_column and (len(found) == len(labels) or len(whole) < len(keys))
        if (index.is_all_vertices and (found or not unnamed)) or (unsized and found):
            self.goes_by_label = True
            rows = self._placed(vertices, pairs, labels, True)
            if None in vertices and len(found) < len(labels):
                stray, name = label_text(keys[vertices.index(None)]), self._parameter.name
                notice = f"`{name}` lacks some vertices, and has {stray}, which is no vertex"
                self.notices[self._origin + notice] = None
            return "", True, rows
        if unnamed or not pairs:
            return None
        if len(whole) == len(keys) and not index.enum:
            span = range(min(whole), min(whole) + len(whole))
            if is_pandas(value) and sorted(whole) != list(span):
                return None
            places = [number - span.start if number in span else None for number in whole]
            own = f"{span.start}..{span.stop - 1}"
            return own, False, self._placed(places, pairs, span, False)
        fitting = (enum for enum in self._enums if self._enums.find(enum, keys[0]) is not None)
        if enum := index.enum or (index.base == "other" and next(fitting, "")):
            return self._by_member(enum, index, pairs)
        if is_pandas(value):
            return None
        raise self._error(f"the key {label_text(str(keys[0]))}", "a list, or integers as keys")

    def _by_member(
        self, enum: str, index: Type, pairs: list[tuple[Any, Any]]
    ) -> tuple[str, bool, list[tuple[Any, Any]]]:
        members = self._enums[enum]
        if not members.known:
            raise self._error("a dictionary", f"a list, as {enum} is more than a list of names")
        if members.source == "values" and not any(members.names.values()):
            self.met.setdefault(enum, {}).update(
                {self._enums.spellings(k)[0]: None for k, _ in pairs}
            )
            return "", False, pairs  # The members are still being collected.
        order = {text: at for at, text in enumerate(members.names)}
        places = []
        for key, _ in pairs:
            if (text := self._enums.find(enum, key)) is None:
                raise self._error(f"the key {label_text(str(key))}", f"members of {enum} as keys")
            places.append(order[text])
        texts, own = list(order), ""
        if index.domain.strip("'") != enum:  # A part of the enum.
            texts, places = texts[min(places) : max(places) + 1], [p - min(places) for p in places]
            own = f"{members.names[texts[0]]}..{members.names[texts[-1]]}"
        return own, False, self._placed(places, pairs, texts, False)

    def _placed(
        self,
        places: Sequence[int | None],
        pairs: list[tuple[Any, Any]],
        keys: Sequence[Any],
        are_labels: bool,
    ) -> list[tuple[Any, Any]]:
        """Each of `keys` with its entry, which is None where `places` has none for it."""
        entries: dict[int, Any] = {}
        for place, (_, entry) in zip(places, pairs, strict=True):
            if place is not None and entries.setdefault(place, entry) is not entry:
                self._path.append((keys[place], are_labels))
                raise self._error("more than one value")
        return [(key, entries.get(place)) for place, key in enumerate(keys)]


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
