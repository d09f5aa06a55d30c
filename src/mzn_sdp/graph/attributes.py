"""The values that a graph's vertices carry for a model to use."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple


class Column(NamedTuple):
    """One attribute of all vertices."""

    #: A file's text or a Python object. None where a vertex has no value, `...` where it has two.
    cells: Sequence[Any]
    #: Whether it is from a table with semicolons, where 1.000 may be a thousand.
    semicolons: bool = False
    #: Whether its file declares it to be text.
    textual: bool = False

    @classmethod
    def of(cls, values: Iterable[Any], textual: bool = False) -> "Column":
        """pandas marks a missing value as NaN or NA."""

        def missing(value: Any) -> bool:
            return (isinstance(value, float) and value != value) or type(value).__name__ == "NAType"

        return cls([None if missing(value) else value for value in values], textual=textual)


@dataclass(eq=False)
class Records(Mapping[str, Column]):
    """A dictionary for each vertex. Only an attribute that is asked for becomes a column."""

    rows: Sequence[Mapping[Any, Any]]
    defaults: Mapping[str, Any] = field(default_factory=dict)
    textual: Collection[str] = ()

    @cached_property
    def _names(self) -> dict[str, None]:
        keys = (key for row in [self.defaults, *self.rows] for key in row)
        return dict.fromkeys(key for key in keys if isinstance(key, str))

    def __getitem__(self, name: str) -> Column:
        if name not in self._names:
            raise KeyError(name)
        default = self.defaults.get(name)
        return Column.of((row.get(name, default) for row in self.rows), name in self.textual)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
