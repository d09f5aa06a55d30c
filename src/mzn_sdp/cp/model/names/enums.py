"""The members of a model's enums: which texts they have, and what MiniZinc calls them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from ....errors import InputError
from .declarations import Declarations
from .given import listed

#: Texts that not even quotes make a name: operators, and the names in MiniZinc's library.
_NO_NAME = re.compile(
    r"|.*['\"\\].*|[-+*/^<>=!.~]+|in|not|xor|div|mod|union|diff|symdiff|intersect|subset|superset"
    r"|(mzn|MZN|X_INTRODUCED|ctx|promise|indomain|outdomain|afc|activity)_\w*"
    r"|bounds|complete|domain|impact|indomain|largest|occurrence|random|smallest|output"
    r"|(anti_)?first_fail|input_order|max_regret|most_constrained|dom_w_deg|restart_none"
    r"|(add_to|no)_output|output_(only|var)|(bounds|domain|value)_propagation|no_cse|cache_result"
    r"|is_defined_var|is_reverse_map|var_is_introduced|maybe_partial|debug_mode|empty_annotation"
    r"|annotated_expression|array_check_form|domain_change_constraint"
)
#: The name of a member whose own text cannot be one. It has the enum's number and the text in hex.
_STAND_IN = re.compile(r"mzn_sdp_member_\d+_((?:[0-9a-f]{2})*)_")
_LISTED = re.compile(r"\{( \w+| '[^']*'| ,)* \}( \+\+ \{( \w+| '[^']*'| ,)* \})*")


@dataclass
class Members:
    """One enum."""

    #: The members in order, by their texts, with their names in MiniZinc.
    names: dict[str, str] = field(default_factory=dict)
    #: Other texts for them: a member of a Python enum has a name and a value.
    aliases: dict[str, str] = field(default_factory=dict)
    #: What defines it: "model" for MiniZinc text, "data" for JSON or Python, or else "values".
    source: str = "values"
    #: False for a definition that only MiniZinc can evaluate, such as one with constructors.
    known: bool = True

    @property
    def is_open(self) -> bool:
        """Whether its members are still being collected from the values."""
        return self.source == "values" and not any(self.names.values())

    @property
    def has_stand_ins(self) -> bool:
        return self.source != "model" and any(name[:1] != "'" for name in self.names.values())


class Enums(dict[str, Members]):
    """A model's enums by name. Call `name_members` once all values have been met."""

    def __init__(self, names: Declarations, given: Mapping[str, Any]) -> None:
        self._names = names
        #: What the model may call a member, as a name or in a string.
        self._used = {word.strip('"') for word in names.words - {*names.all}}
        for enum in names.enums:
            if (tokens := names.definition(enum)) is not None:
                words = [token.text for token in tokens]
                known = bool(_LISTED.fullmatch(" ".join(words)))
                own = {w.strip("'"): w for w in words if w not in ("{", "}", ",", "++")}
                self[enum] = Members(own, source="model", known=known)
            else:
                self[enum] = self._from_data(given[enum]) if enum in given else Members()

    def _from_data(self, value: Any) -> Members:
        members = Members(source="data")
        values = listed(value.get("set") if isinstance(value, Mapping) else value)
        for member in values or ():
            member = member["e"] if isinstance(member, Mapping) and [*member] == ["e"] else member
            if isinstance(member, Mapping | list):
                members.known = False
            text = self.spellings(member)[0]
            members.names[text] = ""
            if isinstance(member, Enum):
                members.aliases |= {member.name: text, str(member.value): text}
        members.known &= values is not None
        return members

    def spellings(self, value: Any) -> list[str]:
        """The texts that a value has as a member. The preferred one comes first."""
        if not isinstance(value, Enum) or not all(isinstance(m.value, str) for m in type(value)):
            return [value.name if isinstance(value, Enum) else str(value)]
        # The whole class goes by its names or by its values, whichever the model uses more.
        lead = sum((m.value in self._used) - (m.name in self._used) for m in type(value))
        by_value = lead > 0 or (lead == 0 and isinstance(value, str))
        return [value.value, value.name] if by_value else [value.name, value.value]

    def find(self, enum: str, value: Any) -> str | None:
        """The text of the member that a value means."""
        members, texts = self[enum], self.spellings(value)
        texts += [members.aliases[text] for text in texts if text in members.aliases]
        return next((text for text in texts if text in members.names), None)

    def name_members(self, reserved: set[str]) -> None:
        """Name each member by its own text, or by a stand-in where that is taken or is no name."""
        taken = {*reserved, *self._names.all, *self}
        for item in self._names.items:
            if item.kind in ("annotation", "type", "predicate", "test"):
                words = [token.text.strip("'") for token in item.tokens[1:3]]
                taken.update(words[:1] if "(" not in words else ())
        taken.update(text for own in self.values() if own.source == "model" for text in own.names)
        for number, (enum, members) in enumerate(self.items(), 1):
            for text in members.names if members.known and members.source != "model" else ():
                free = text.isprintable() and text not in taken and not _NO_NAME.fullmatch(text)
                stand_in = f"mzn_sdp_member_{number}_{text.encode(errors='replace').hex()}_"
                members.names[text] = f"'{text}'" if free else stand_in
                taken.add(text)
                if text in self._names.all:
                    self._refuse_comparison(enum, text)

    def _refuse_comparison(self, enum: str, text: str) -> None:
        """MiniZinc would let `side[v] = n` compare the member's position with the number n."""
        declared = self._names.all
        arrays = [d.name for d in declared.values() if d.type.parts and d.type.entry.enum == enum]
        if not arrays or declared[text].type.enum == enum:
            return
        entry, name = rf" ({'|'.join(map(re.escape, arrays))}) \[[^][]*\]", re.escape(text)
        compared = rf"{entry} (==?|!=|in \{{( \S+ ,)*) {name} (?![-+*\[(])| {name} (==?|!=){entry}"
        for item in self._names.items:
            words = " ".join(token.text.strip("'") for token in item.tokens)
            if found := re.search(compared, f" {words} "):
                array = found[1] or found[5]
                raise InputError(
                    f"the model compares `{array}` with `{text}`, which is the model's own "
                    f'`{text}` and not that member of {enum}: write show({array}[v]) = "{text}"'
                )


def restored(output: str) -> str:
    """A string from MiniZinc's output, with each stand-in replaced by its member's text."""
    return _STAND_IN.sub(lambda match: bytes.fromhex(match[1]).decode(errors="replace"), output)
