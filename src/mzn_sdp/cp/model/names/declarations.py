"""What a model declares, what its data sets, and which names it uses without declaring them."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from ..source import Item, items
from .types import Tokens, Type, Types

#: The parameters that each call sets.
STOCK_PARAMETERS = ("n", "weight", "edge_cliques", "search_order")
_COMMENT_OR_STRING = re.compile(r'%[^\n]*|/\*.*?\*/|"(?:[^"\\\n]|\\.)*"', re.DOTALL)
_INTRODUCING = (":", "enum", "type", "predicate", "test", "annotation")


class Declared(NamedTuple):
    """A top-level parameter or variable."""

    name: str
    #: The name as the model writes it, which may be in quotes.
    written: str
    type: Type
    is_variable: bool

    @property
    def is_own_parameter(self) -> bool:
        return not self.is_variable and self.name not in STOCK_PARAMETERS


class Declarations:
    """The top-level names of a model.

    `dzn` and `json` are the texts of its data, and `in_json` the names that the latter set.
    """

    def __init__(
        self,
        model: Sequence[Item],
        dzn: Sequence[str],
        json: Sequence[str],
        in_json: Collection[str],
    ) -> None:
        self.items, self._dzn, self._json, self._in_json = model, dzn, "\n".join(json), in_json
        self._definitions = _definitions(model)
        types = Types(model, self._definitions)
        self.enums = types.enums
        self.all = {
            name: Declared(name, token.text, types.of(name), item.declares_variable())
            for item in model
            if (token := item.declared()) and (name := token.text.strip("'"))
        }

    @cached_property
    def _data(self) -> str:
        return "\n".join(_COMMENT_OR_STRING.sub(" ", text) for text in self._dzn).replace("'", "")

    @cached_property
    def _dzn_definitions(self) -> dict[str, Tokens]:
        return _definitions([item for text in self._dzn for item in items(text)])

    @cached_property
    def words(self) -> set[str]:
        """Every word of the model, without quotes."""
        return {word for item in self.items for word in item.words}

    def definition(self, name: str) -> Tokens | None:
        """The expression that the model or a .dzn text gives a name as its value."""
        if name in self._definitions or not self._in_dzn(name):
            return self._definitions.get(name)
        return self._dzn_definitions.get(name)

    def _in_dzn(self, name: str) -> bool:
        """A quick test, which spares splitting large data into items."""
        name = re.escape(name)
        return bool(re.search(rf"{name}(?<!\w{name})\s*=", self._data))

    def _in_data(self, name: str) -> bool:
        return name in self._in_json or self._in_dzn(name)

    def _arrays(self) -> Iterator[Declared]:
        return (each for each in self.all.values() if each.is_own_parameter and each.type.indices)

    def unset_arrays(self) -> list[Declared]:
        """The arrays that may be over the vertices, and that nothing gives a value."""
        unset = (array for array in self._arrays() if array.name not in self._definitions)
        return [a for a in unset if a.type.may_be_a_column and not self._in_data(a.name)]

    def listed_arrays(self) -> Iterator[Declared]:
        """The arrays that the data sets, or that the model lists one by one."""
        for array in self._arrays():
            words = [token.text for token in self._definitions.get(array.name, ())]
            listed = words[:1] == ["["] and ("|" not in words or words[1] == "|")
            if listed or self._in_data(array.name):
                yield array

    def lacks(self, name: str, function: bool = False) -> bool:
        """Whether the model uses a name to which it gives no meaning itself, in any scope."""
        used = indexed = False
        for item in (item for item in self.items if name in item.words):
            words = ["", *(token.text.strip("'") for token in item.tokens), "", ""]
            defines_enum = item.kind == "enum" or (words[1] in self.enums and words[2] == "=")
            for at in (at for at, word in enumerate(words) if word == name):
                if (words[at + 1] == "(") != function or words[at - 1] == ".":
                    continue
                if _introduces(words, at) or (defines_enum and words[at + 1] != "["):
                    return False
                used, indexed = True, indexed or words[at + 1] == "["
        if not used or indexed:
            return used
        # The data may define an enum that has it as a member or a constructor.
        in_data = re.search(rf"\b{name}\b", self._data) or f'"{name}"' in self._json
        return not (self.enums and in_data) or (function and not self._constructs(name))

    def _constructs(self, name: str) -> bool:
        enums = "|".join(map(re.escape, self.enums))
        in_dzn = re.search(rf"\b({enums})\s*=[^;]*\b{name}\s*\(", self._data)
        return bool(in_dzn or re.search(rf'"c"\s*:\s*"{name}"', self._json))


def _introduces(words: list[str], at: int) -> bool:
    """Whether a word is being declared, names a record's field, or is a generator's variable."""
    if words[at + 1] == "[":
        return False
    if words[at - 1] in _INTRODUCING or words[at + 1] in (":", "="):
        return True
    while words[at + 1] == "," and words[at + 2].isidentifier():
        at += 2
    return words[at + 1] == "in"


def _definitions(model: Sequence[Item]) -> dict[str, Tokens]:
    """The tokens after the `=` of each parameter, variable, enum and type alias that has one."""
    found: dict[str, Tokens] = {}
    for item in model:
        outer = item.outer
        equals = next((token for token in outer if token.text == "="), None)
        if equals is None or item.kind not in ("declaration", "enum", "type"):
            continue
        name = item.declared() or outer[item.kind != "declaration"]
        if name is outer[0] and outer[1] is not equals:
            continue  # A function without its keyword.
        found[name.text.strip("'")] = [token for token in item.tokens if token.start > equals.start]
    return found
