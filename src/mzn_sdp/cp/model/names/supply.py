"""Complete a model with the values that the graph and the user's data have for its names."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from ....graph.graph import Graph
from ..source import Item, items
from .declarations import Declarations
from .labels import graph_text, order_notice


class DataFile(Protocol):
    #: As the user would name it.
    path: Path
    #: Of the copy that MiniZinc gets. It ends in .dzn or .json.
    name: str
    text: str


@dataclass
class Supplied:
    """What a model gets beside its own files."""

    names: Declarations
    #: MiniZinc items that give the model its values. Empty if it needs none.
    text: str = ""
    #: New texts for the copies of data files, by name.
    copies: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    #: The MiniZinc texts and the JSON texts that together decide the model's values.
    sources: tuple[Sequence[str], Sequence[str]] = ((), ())

    def fingerprint(self) -> list[str]:
        """Texts that change with the data, but not with file names or MiniZinc comments."""
        minizinc, json = self.sources
        return [*(item.digest for text in minizinc for item in items(text)), *json]


def supply(model: Sequence[Item], data: Sequence[DataFile], graph: Graph | None) -> Supplied:
    """Find the values for a model's names. Without a graph, only the names are read."""
    dzn, json = ([f.text for f in data if f.name.endswith(s)] for s in (".dzn", ".json"))
    names = Declarations(model, dzn, json)
    if graph is None:
        return Supplied(names, sources=(dzn, json))
    text, notice = graph_text(names, graph), order_notice(names, graph)
    return Supplied(names, text, {}, [notice] if notice else [], ([text, *dzn], json))
