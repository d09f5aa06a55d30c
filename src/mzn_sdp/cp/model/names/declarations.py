"""What a model declares, what its data sets, and which names it uses without declaring them."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from ..source import Item

#: The parameters that each call sets.
_STOCK = ("n", "weight", "edge_cliques", "search_order")
_COMMENT_OR_STRING = re.compile(r'%[^\n]*|/\*.*?\*/|"(?:[^"\\\n]|\\.)*"', re.DOTALL)
_INTRODUCING = (":", "enum", "type", "predicate", "test", "annotation")
_ALL_VERTICES = ("Vertex", "1..n", "index_set(x)", "index_set(weight)")


class Declared(NamedTuple):
    """A top-level parameter or variable."""

    name: str
    #: The text of each index set. Empty unless it is an array.
    indices: list[str]
    #: The words of its type, or of its entries' type.
    entry: list[str]
    item: Item

    def by_vertex(self) -> list[bool]:
        """For each index set, whether it is the vertices."""
        return [index in _ALL_VERTICES for index in self.indices]


class Declarations:
    """`dzn` and `json` are the texts of the data."""

    def __init__(self, items: Sequence[Item], dzn: Sequence[str], json: Sequence[str]) -> None:
        self.items, self._dzn, self._json = items, dzn, "\n".join(json)
        self.all = [found for item in items if (found := _declared(item))]
        self.enums = {i.tokens[1].text for i in items if i.kind == "enum" and len(i.tokens) > 1}

    @cached_property
    def _data(self) -> str:
        return "\n".join(_COMMENT_OR_STRING.sub(" ", text) for text in self._dzn).replace("'", "")

    def _definition(self, name: str) -> list[str] | None:
        """The words after the `=` that gives a name its value in the model's own files."""
        for item in self.items:
            outer = [token.text.strip("'") for token in item.outer]
            declared = item.declared()
            named = declared.text.strip("'") if declared else outer[item.kind == "enum" :][:1]
            if named in (name, [name]) and "=" in outer:
                start = item.outer[outer.index("=")].start
                return [token.text for token in item.tokens if token.start > start]
        return None

    def _in_data(self, name: str) -> bool:
        name = re.escape(name)
        in_json = re.search(rf'"{name}"\s*:', self._json)
        return bool(in_json or re.search(rf"{name}(?<!\w{name})\s*=", self._data))

    def is_set(self, name: str) -> bool:
        return self._definition(name) is not None or self._in_data(name)

    def _parameters(self) -> Iterator[Declared]:
        own = (each for each in self.all if each.name not in _STOCK)
        return (each for each in own if each.indices and not each.item.declares_variable())

    def unset_arrays(self) -> list[Declared]:
        """The arrays that may be over the vertices, and that nothing gives a value."""
        arrays = (p for p in self._parameters() if p.by_vertex() == [True] or p.indices == ["int"])
        return [array for array in arrays if not self.is_set(array.name)]

    def positional_arrays(self) -> Iterator[str]:
        """The arrays over the vertices whose values are listed one by one."""
        for array in self._parameters():
            if any(array.by_vertex()):
                words = self._definition(array.name) or []
                listed = words[:1] == ["["] and ("|" not in words or words[1] == "|")
                if listed or self._in_data(array.name):
                    yield array.name

    def lacks(self, name: str, function: bool = False) -> bool:
        """Whether the model uses a name to which it gives no meaning itself, in any scope."""
        used = indexed = False
        for item in (item for item in self.items if name in item.words):
            words = ["", *(token.text.strip("'") for token in item.tokens), "", ""]
            for at in (at for at, word in enumerate(words) if word == name):
                if (words[at + 1] == "(") != function or words[at - 1] == ".":
                    continue
                if _introduces(words, at) or self._lists_members(item, words, at):
                    return False
                used, indexed = True, indexed or words[at + 1] == "["
        if not used or indexed:
            return used
        # The data may define an enum that has it as a member or a constructor.
        in_data = re.search(rf"\b{name}\b", self._data) or f'"{name}"' in self._json
        return not (self.enums and in_data) or (function and not self._constructs(name))

    def _constructs(self, name: str) -> bool:
        in_dzn = re.search(
            rf"\b({'|'.join(map(re.escape, self.enums))})\s*=[^;]*\b{name}\s*\(", self._data
        )
        return bool(in_dzn or re.search(rf'"c"\s*:\s*"{name}"', self._json))

    def _lists_members(self, item: Item, words: list[str], at: int) -> bool:
        defines_enum = item.kind == "enum" or (words[1] in self.enums and words[2] == "=")
        return defines_enum and words[at + 1] != "["


def _introduces(words: list[str], at: int) -> bool:
    """Whether a word is being declared, names a record's field, or is a generator's variable."""
    if words[at + 1] == "[":
        return False
    if words[at - 1] in _INTRODUCING or words[at + 1] in (":", "="):
        return True
    while words[at + 1] == "," and words[at + 2].isidentifier():
        at += 2
    return words[at + 1] == "in"


def _declared(item: Item) -> Declared | None:
    if (name := item.declared()) is None:
        return None
    kind = [token for token in item.tokens if token.start < name.start][:-1]
    outer = [token.text if token.depth == 0 else "" for token in kind]
    indices, start = [], 0
    if outer[:1] == ["array"] and "of" in outer:
        start = outer.index("of") + 1
        inside = (";" if t.text == "," and t.depth == 1 else t.text for t in kind[2 : start - 2])
        indices = "".join(inside).split(";")
    return Declared(name.text.strip("'"), indices, [token.text for token in kind[start:]], item)
