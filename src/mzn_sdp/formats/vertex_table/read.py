"""Give a graph the weights and the attributes in tables of its vertices."""

import re
from collections import ChainMap
from collections.abc import Hashable, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

from ...graph import limits
from ...graph.columns import Column
from ...text import counted
from ..shared.cells import TOTAL, is_named
from ..shared.numerals import NUMBER, Weights, is_count
from ..shared.parsed import Parsed, in_order, spelling
from ..shared.request import Request
from ..shared.source import Source, quote
from ..shared.table import MOST_TITLES, Row, Table
from .layout import WEIGHT, Finder, Layout, Wanted

_SPACED = re.compile(r"[^\s,;]+ +-?\d+,\d+")


class VertexTables:
    """The files of --weights and --attributes. The second is the first if it has the weights."""

    def __init__(self, request: Request) -> None:
        self.request, name = request, request.weight_attribute
        weights, attributes = self._open(request.weights), self._open(request.attributes)
        named = Wanted(name, required=True)
        if attributes and not weights and name is not None:
            # Only the graph's labels would show the header, so any of the first rows may be it.
            rows = _table(attributes, _finder([]), named).sample[: MOST_TITLES + 1]
            if any(map(named.columns, rows)):  # Then the graph need not have this attribute.
                self.request = replace(request, weights=request.attributes)
                weights, attributes = attributes, None
        further = None if weights or name else Wanted("weight", required=False)
        self._tables = [pair for pair in ((weights, named), (attributes, further)) if pair[0]]

    def _open(self, path: str | PathLike[str] | None) -> Any:
        if path is None:
            return None
        source = Source.open(path, self.request)
        source.make_text()
        source.assume_code_page()
        return source

    def apply(self, parsed: Parsed, graph: Source, may_add: bool) -> Parsed:
        """Add the tables to a graph. With `may_add`, a label that it lacks is a further vertex."""
        for source, wanted in self._tables:
            find = _finder(parsed.labels)
            layout = Layout(_table(source, find, wanted), find, wanted)
            parsed = _Rows(layout, len(parsed.labels), may_add and bool(wanted)).added_to(parsed)
            if layout.weight is not None:  # Advice on where to find weights is now of no use.
                graph.notes = [note for note in graph.notes if "--weight" not in note]
            graph.notes += source.notes
        return parsed


class _Rows:
    """Reads what the rows say about each vertex. Any that it adds follow the graph's `n`."""

    def __init__(self, layout: Layout, n: int, may_add: bool) -> None:
        self.table, self.source, self.layout = layout.table, layout.table.source, layout
        self.n, self.may_add, self.semicolons = n, may_add, self.table.separator == ";"
        self.weights = Weights(self.source, n, semicolons=self.semicolons)
        plain = layout.names[1:] == ["weight"] and layout.weight == 1  # Nothing to keep.
        self.named = [(at, name) for at, name in enumerate(layout.names) if name and not plain]
        self.cells: dict[str, list[Any]] = {name: [None] * n for _, name in self.named}
        #: 1 for each of the graph's vertices that has a row.
        self.seen = bytearray(n)
        #: The labels that the graph lacks, by `spelling`: each as written, with its first line.
        self.strangers: dict[str, tuple[str, int]] = {}
        self.added: dict[str, int] = {}
        self._read()

    def _read(self) -> None:
        layout, count, n = self.layout, 0, self.n
        label_at, weight_at, width = layout.label, layout.weight, layout.width
        for count, row in enumerate(self.table.rows(layout.data[0].line), 1):
            cells = row.cells + [""] * (width - len(row.cells))
            if len(cells) > width or (label_at is not None and not cells[label_at]):
                what = "one weight" if label_at is None else "a vertex and its weight"
                most = f"{'a label and ' * (label_at is not None)}at most {counted(width, 'cell')}"
                raise self.table.expected(most if weight_at is None else what, row)
            if label_at is None:
                vertex = count - 1 if count <= n else None
            elif (vertex := layout.find(cells[label_at])) is None:
                vertex = self._stranger(cells[label_at], row)
            if vertex is None:
                continue
            if vertex < n:
                self.seen[vertex] = 1
            if weight_at is not None:
                self.weights.put(vertex, cells[weight_at], row.line)
            for at, name in self.named:
                if text := cells[at]:
                    own = self.cells[name]
                    own[vertex] = text if own[vertex] in (None, text) else ...
        if label_at is None and count != n:
            found = counted(count, "row" if weight_at is None else "weight")
            raise self.source.error(f"it has {found} and the graph has {counted(n, 'vertex')}")

    def _stranger(self, name: str, row: Row) -> int | None:
        """The vertex that is added for a label which the graph lacks. None if it is ignored."""
        self.source.check_text(name, row.line)
        self.strangers.setdefault(key := spelling(name), (name, row.line))
        if not self.may_add or is_named(TOTAL, name):
            if self.layout.weight is not None:
                raise self.source.error(f"the graph has no vertex {quote(name)}", row.line)
            return None
        if self.layout.width > 1 and row.may_be_a_footer:
            raise self.table.expected("a vertex and its values", row)
        if key not in self.added:
            self.added[key] = self.weights.add_vertex()
            self.source.check_limit(len(self.added), limits.MAX_NAMED_VERTICES, "named vertices")
            for own in self.cells.values():
                own.append(None)
        return self.added[key]

    def added_to(self, parsed: Parsed) -> Parsed:
        """The graph with the table's weights and vertices, and with its columns as attributes."""
        source, layout, weights, cells = self.source, self.layout, parsed.weights, self.cells
        weighs, given = layout.weight is not None, self.weights.finish()
        if self.strangers and (missing := self.seen.find(0)) >= 0:
            name, line = next(iter(self.strangers.values()))
            absent = "no edge has the vertex" if weighs else "the graph has no vertex"
            lack, other = "weight" if weighs else "row", quote(parsed.labels[missing])
            advice = f"spell the labels alike in both files, or give every vertex a {lack}"
            raise source.error(
                f"{absent} {quote(name)}, while {other} has no {lack}: {advice}", line
            )
        if weighs:
            if missing := self.seen.count(0):
                kept = "the graph file's weight" if weights else "weight 1"
                source.note(f"{kept} for {missing:,} of {self.n:,} vertices, with no row here")
            earlier = weights or [1] * self.n
            weights = [earlier[v] if w is None else w for v, w in enumerate(given)]
        elif layout.wanted and not weights:
            for name in [quote(name) for name in layout.names if is_named(WEIGHT, name)][:1]:
                source.note(f"every vertex weighs 1; --weight-attribute takes a column like {name}")
        if ignored := [name for key, (name, _) in self.strangers.items() if key not in self.added]:
            count = counted(len(ignored), "row")
            source.note(f"ignored {count} for no vertex, such as {quote(ignored[0])}")
        if added := [self.strangers[key][0] for key in self.added]:
            count = counted(len(added), "vertex")
            source.note(f"added {count} on no edge, such as {quote(added[0])}")
            parsed, order = in_order([*map(str, parsed.labels), *added], parsed.pairs)
            weights = weights and [weights[v] for v in order]
            cells = {name: [own[v] for v in order] for name, own in cells.items()}
        earlier_columns: Any = parsed.attributes
        own = {name: Column(c, self.semicolons, origin=source.name) for name, c in cells.items()}
        return Parsed(parsed.labels, parsed.pairs, weights, ChainMap(own, earlier_columns))


def _finder(labels: Sequence[Hashable]) -> Finder:
    if isinstance(labels, range):

        def find(name: str) -> int | None:
            number = int(name) if is_count(name) else -1
            return labels.index(number) if number in labels and str(number) == name else None

        return find
    index = {spelling(str(label)): v for v, label in enumerate(labels)}
    return lambda name: index.get(spelling(name))


def _table(source: Source, find: Finder, wanted: Wanted | None) -> Table:
    """Split the file into rows. A comma in them is either a separator or a decimal mark."""
    table = Table(source, spaced=_SPACED)
    first, *rest = table.first_rows()
    named = is_named(WEIGHT, first.cells[0]) or (wanted and wanted.columns(first))
    if named and len(first.cells) == 1 and not first.padded:
        single = all(NUMBER.fullmatch(",".join(row.cells)) for row in rest)
        return Table(source, spaced=NUMBER) if single else table
    # "Route 6,5" is a label and a weight if the graph has such a vertex.
    labels = (" ".join(row.cells).rpartition(",")[0] for row in table.sample)
    if table.separator is None and any(" " in text and find(text) is not None for text in labels):
        return Table(source)
    return table
