"""Which of the modeller's variables a call prints, and under which names."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from .data import template
from .files import File, Model
from .source import Edit, Item, apply, items

#: MiniZinc 2.10 can crash on printing a tuple under its own name, so it gets a second one.
_SECOND = "mzn_sdp_output_"
#: MiniZinc 2.6.4 prints 0 for an optional integer whose value is first used once it is known to
#: occur. This declaration uses it before any constraint does.
_USE = (
    "any: 'mzn_sdp_used_{}' = [deopt(mzn_sdp_e) | mzn_sdp_e in {} where not is_fixed(mzn_sdp_e)];\n"
)


class Outputs:
    """All top-level variables, unless the modeller has picked some with `add_to_output`."""

    def __init__(self, model: Model) -> None:
        #: The edits that mark them in each file, by its name, and the items that add second names.
        self.edits: dict[str, list[Edit]] = {file.name: [] for file in model.files}
        self.text = ""
        #: Those whose types MiniZinc may have to put together from several variables.
        self.compound: list[str] = []
        self._picked = any("add_to_output" in item.words for item in model.items)
        for file, item, kind in model.declarations():
            self._add(file, item, kind)

    def _add(self, file: File, item: Item, kind: set[str]) -> None:
        token, outer = item.declared(), [token.text for token in item.outer]
        assert token is not None
        name = token.text.strip("'")
        marks = [token for token in item.outer if token.text in ("output", "add_to_output")]
        wanted = marks or (not self._picked and kind & {"var", "any"})
        if not wanted or name in ("x", "objective") or "no_output" in outer:
            return
        has_fields = not kind.isdisjoint({"tuple", "record"})
        if "any" in kind or ("var" in kind and (has_fields or kind & {"opt", "set"})):
            self.compound.append(name)
        if kind >= {"var", "opt"} and not has_fields:
            entries = f"array1d('{name}')" if kind & {"array", "list"} else f"['{name}']"
            self.text += _USE.format(name, entries)
        may_be_tuple = "any" in kind and ("=", "(") in pairwise(outer)
        if (has_fields or may_be_tuple) and "output_only" not in outer:
            self.text += f"any: '{_SECOND}{name}' :: add_to_output = '{name}';\n"
            self.edits[file.name] += [Edit(mark.start, mark.end, "no_output") for mark in marks]
        elif "add_to_output" not in outer:
            self.edits[file.name].append(Edit(token.end, token.end, " :: add_to_output"))


def with_exact_arithmetic(output_model: str) -> str:
    """Add decimals.mzn to an output model, which may compute a variable again from its definition.

    MiniZinc has copied those of its functions that the outputs call by name, but no operators.
    """
    exact = template("decimals.mzn")
    names = set(re.findall(r"mzn_sdp_\w+", exact))
    edits = []
    for item in items(output_model):
        name = next((a.text for a, b in pairwise(item.outer) if b.text == "("), None)
        is_ours = name in {*names, "sum"} and item.words & names
        if item.kind in ("function", "predicate", "test") and is_ours:
            edits.append(Edit(item.tokens[0].start, item.tokens[-1].end, "constraint true"))
    return apply(output_model, edits) + exact


def own_outputs(values: Mapping[str, Any]) -> dict[str, Any]:
    """The modeller's outputs among those of a call, under their own names."""
    outputs = {}
    for name, value in values.items():
        if name.startswith(_SECOND):
            outputs[name.removeprefix(_SECOND)] = value
        elif not (name.startswith("mzn_sdp_") or name in ("x", "objective")):
            outputs[name] = value
    return outputs
