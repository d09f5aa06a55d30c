"""The attributes of a graph's vertices, as columns that can fill a model's arrays."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any


@dataclass(frozen=True)
class Column:
    """One attribute of all vertices."""

    #: A file's text or a Python object. None where a vertex has no value, `...` where it has two.
    cells: Sequence[Any]
    #: Whether it is from a table with semicolons, where 1.000 may be a thousand.
    semicolons: bool = False
    #: Whether its file declares it to be text.
    textual: bool = False
    #: The file's name for messages, if it has one.
    origin: str = field(default="", repr=False)


class Key(str):
    """An attribute's name in a networkx node, which remembers the cell behind the node's value.

    `read_graph` gives the number 1.1 for the text 1.10, and a model must still get the text. On the
    name, the cell survives copies and new labels, and leaves the value a plain number.
    """

    value: Any
    cell: Any
    semicolons: bool


@dataclass(eq=False)
class Records(Mapping[str, Column]):
    """Columns from a dictionary for each vertex. A column is made only when it is asked for."""

    rows: Sequence[Mapping[Any, Any]]
    defaults: Mapping[str, Any] = field(default_factory=dict)
    textual: Collection[str] = ()
    origin: str = ""

    @cached_property
    def names(self) -> dict[str, None]:
        keys = (key for row in [self.defaults, *self.rows] for key in row)
        return dict.fromkeys(key for key in keys if isinstance(key, str))

    def __getitem__(self, name: str) -> Column:
        if name not in self.names:
            raise KeyError(name)
        cells, semicolons = [], False
        for row in self.rows:
            cell = row.get(name, self.defaults.get(name))
            key = next((key for key in row if isinstance(key, Key) and key == name), None)
            # A value that the user has changed since is theirs.
            if key is not None and type(cell) is type(key.value) and cell == key.value:
                cell, semicolons = key.cell, semicolons or key.semicolons
            cells.append(cell)
        return Column(cells, semicolons, name in self.textual, self.origin)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)
