"""The types that a model declares, as far as they say how to read a value."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..source import Item, Token

Tokens = Sequence[Token]

_PLAIN = ("int", "float", "bool", "string")
_ALL_VERTICES = ("Vertex", "1..n", "1..card(Vertex)", "index_set(x)", "index_set(weight)")
_WHOLE = re.compile(r"\d+|[-+*,{}()]|<?\.\.<?|union|diff|intersect|div|mod")
_DECIMAL = re.compile(r"\d+[.eE].*|/")


class Type(NamedTuple):
    """A type, with its aliases and named sets looked up."""

    #: int, float, bool, string, vertex, enum, set, array, tuple or record. It is "other" for a
    #: domain whose kind only MiniZinc can tell.
    base: str
    #: The set that holds its values, as MiniZinc text. Empty for a type such as plain `int`.
    domain: str = ""
    #: The name of an enum.
    enum: str = ""
    optional: bool = False
    #: A set's element, an array's indices and then its entry, or the fields of a tuple or record.
    parts: tuple["Type", ...] = ()
    #: The names of a record's fields.
    fields: tuple[str, ...] = ()

    @property
    def indices(self) -> tuple["Type", ...]:
        return self.parts[:-1] if self.base == "array" else ()

    @property
    def entry(self) -> "Type":
        """The type of an array's entries or of a set's elements. Any other type is its own."""
        return self.parts[-1] if self.base in ("array", "set") else self

    @property
    def is_all_vertices(self) -> bool:
        return self.base == "vertex" and self.domain in _ALL_VERTICES

    @property
    def enums(self) -> set[str]:
        """The enums that it is made of."""
        return {self.enum}.union(*(part.enums for part in self.parts)) - {""}

    def lists(self, enum: str) -> bool:
        """Whether it is an array over the vertices or over this enum."""
        return any(index.is_all_vertices or index.enum == enum for index in self.indices)

    @property
    def may_be_a_column(self) -> bool:
        """Whether it is an array of one dimension that may have an entry for each vertex."""
        return len(self.indices) == 1 and (self.parts[0].is_all_vertices or self.parts[0] == _INT)


_INT = Type("int")


class Types:
    """Reads the types of a model's top-level names. A syntax error makes a type "other"."""

    def __init__(self, model: Sequence[Item], definitions: Mapping[str, Tokens]) -> None:
        self._definitions = definitions
        self.enums, self._aliases = (
            [i.tokens[1].text.strip("'") for i in model if i.kind == kind and i.tokens[1:]]
            for kind in ("enum", "type")
        )
        self._declared = {
            name.text.strip("'"): [token for token in item.tokens if token.start < name.start][:-1]
            for item in model
            if (name := item.declared())
        }
        self._known: dict[str, Type] = {}

    def of(self, name: str) -> Type:
        """The type of a parameter or a variable, or the one that an alias stands for."""
        if name not in self._known:
            self._known[name] = Type("other")  # Ends a circle of definitions.
            own = self._definitions if name in self._aliases else self._declared
            self._known[name] = self._read(own.get(name, ()))
        return self._known[name]

    def _read(self, tokens: Tokens) -> Type:
        words = [token.text for token in tokens]
        match words:
            case ["var" | "par", *_]:
                return self._read(tokens[1:])
            case ["opt", *_]:
                return self._read(tokens[1:])._replace(optional=True)
            case ["set", "of", *_]:
                return Type("set", parts=(self._read(tokens[2:]),))
            case ["list", "of", *_]:
                return Type("array", parts=(_INT, self._read(tokens[2:])))
            case ["array", "[", *_] if "of" in words:
                at = words.index("of")
                indices = map(self._index, _split(tokens[2 : at - 1], ","))
                return Type("array", parts=(*indices, self._read(tokens[at + 1 :])))
            case ["tuple", "(", *_, ")"] if _is_one_call(tokens):
                return Type("tuple", parts=tuple(map(self._read, _split(tokens[2:-1], ","))))
            case ["record", "(", *_, ")"] if _is_one_call(tokens):
                fields = _split(tokens[2:-1], ",")
                parts = tuple(self._read(field[:-2]) for field in fields)
                return Type("record", parts=parts, fields=tuple(f[-1].text for f in fields))
            case [word] if word in _PLAIN:
                return Type(word)
            case [word] if word in self._aliases:
                return self.of(word)
        return self._domain(tokens)

    def _index(self, tokens: Tokens) -> Type:
        """As an index set, `1..n` is the vertices, though as a domain it holds plain numbers."""
        index = self._read(tokens)
        return index._replace(base="vertex") if index.domain in _ALL_VERTICES else index

    def _domain(self, tokens: Tokens) -> Type:
        """The type of the members of a set."""
        words = [token.text.strip("'") for token in tokens]
        gaps = [0, *(after.start > before.end for before, after in pairwise(tokens))]
        text = "".join(" " * gap + token.text for gap, token in zip(gaps, tokens, strict=False))
        if (compact := "".join(words)) in _ALL_VERTICES:
            return Type("vertex" if compact == "Vertex" else "int", compact)
        if len(words) == 1:
            return self._named_set(words[0], text)
        operands = _split(tokens, "union", "diff", "intersect")
        if len(operands) > 1 and any(self._domain(part).base == "vertex" for part in operands):
            return Type("vertex", text)
        bases = {self._base(word) for word in words}
        if bases == {"int"}:
            return Type("int", text)
        return Type("float" if bases == {"int", "float"} else "other", text)

    def _named_set(self, name: str, text: str) -> Type:
        if name in self.enums:
            return Type("enum", text, name)
        if (declared := self.of(name)).base != "set":
            return Type("other", text)
        element = declared.parts[0]
        if element == _INT and name in self._definitions:
            self._known[name] = Type("other")
            defined = self._domain(self._definitions[name])
            self._known[name] = declared
            if defined.domain in _ALL_VERTICES or defined.base == "vertex":
                return defined
        return element._replace(domain=text)

    def _base(self, word: str) -> str:
        if _WHOLE.fullmatch(word):
            return "int"
        if _DECIMAL.fullmatch(word):
            return "float"
        declared = self.of(word)
        return (declared.parts[0] if declared.base == "set" else declared).base


def _split(tokens: Tokens, *separators: str) -> list[Tokens]:
    """The stretches between the separators that no further bracket encloses."""
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.text in separators and token.depth == tokens[0].depth:
            parts.append([])
        else:
            parts[-1].append(token)
    return [part for part in parts if part]


def _is_one_call(tokens: Tokens) -> bool:
    """Whether the bracket after the first word closes at the end, unlike in `A(..) ++ B(..)`."""
    return all(token.depth > tokens[0].depth for token in tokens[2:-1])
