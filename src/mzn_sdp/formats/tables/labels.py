"""A table's labels, numbered as they first appear."""

from array import array

from ...graph import limits
from ..shared.parsed import spelling
from ..shared.table import Table


class Labels:
    def __init__(self, table: Table) -> None:
        self.table, self.source = table, table.source
        self.index: dict[str, int] = {}
        self.names: list[str] = []
        #: The line on which each vertex first appears.
        self.lines = array("i")

    def add(self, name: str, line: int) -> int:
        """The vertex of this name, which may be a new one."""
        if name in self.index:
            return self.index[name]
        if not name.isprintable():
            self.table.check_text(name, line)
        if len(self.names) >= limits.MAX_NAMED_VERTICES:
            raise self.source.error(
                f"it has more than the limit of {limits.MAX_NAMED_VERTICES:,} named vertices: "
                "use a list of plain integers"
            )
        vertex = self.index[name] = self.index.setdefault(spelling(name), len(self.names))
        if vertex == len(self.names):
            self.names.append(name)
            self.lines.append(line)
        return vertex
