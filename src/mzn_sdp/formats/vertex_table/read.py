"""Give a graph the weights and the attributes in a table of its vertices."""

import re
from collections import ChainMap
from typing import Any, cast

from ...graph import limits
from ...graph.columns import Column
from ..shared.messages import counted, quote
from ..shared.parsed import Parsed, in_order, spelling
from ..shared.request import Request
from ..shared.source import Source
from ..shared.table import MOST_TITLES, TOTAL, Row, Table, plain_name
from ..shared.weight_text import NUMBER, Weights
from .layout import WEIGHT, Finder, Layout, Wanted, find_layout, finder

_SPACED = re.compile(r"[^\s,;]+ +-?\d+,\d+")


def may_name(source: Source, name: str) -> bool:
    """Whether one of the first rows has this name. Only the graph's labels show the header."""
    wanted = Wanted(name, required=False)
    return any(map(wanted.columns, _table(source, finder([]), wanted).sample[: MOST_TITLES + 1]))


def apply(
    parsed: Parsed, source: Source, request: Request, wanted: Wanted | None, may_add: bool
) -> tuple[Parsed, bool]:
    """Add the table to `parsed`, and tell whether it had the weights.

    Its named columns replace the graph's attributes. With `may_add`, a label that the graph lacks
    is an isolated vertex.
    """
    find = finder(parsed.labels)
    table = _table(source, find, wanted)
    layout = find_layout(table, request, find, wanted)
    rows = _Rows(table, layout, len(parsed.labels), may_add)
    rows.read(find)
    if rows.strangers and (missing := rows.seen.find(0)) >= 0:
        name, line = next(iter(rows.strangers.values()))
        absent, lack = (
            ("the graph has no vertex", "row")
            if layout.weight is None
            else ("no edge has the vertex", "weight")
        )
        raise source.error(
            f"{absent} {quote(name)}, while {quote(parsed.labels[missing])} has no {lack}: spell "
            f"the labels alike in both files, or give every vertex a {lack}",
            line,
        )
    weights = parsed.weights if layout.weight is None else rows.weights_over(parsed.weights)
    if layout.weight is None and wanted and not weights:
        for name in [name for name in layout.names if WEIGHT.fullmatch(plain_name(name))][:1]:
            source.note(
                f"every vertex weighs 1; --weight-attribute takes a column like {quote(name)}"
            )
    ignored = [name for key, (name, _) in rows.strangers.items() if key not in rows.added]
    if ignored:
        source.note(
            f"ignored {counted(len(ignored), 'row')} for no vertex, such as {quote(ignored[0])}"
        )
    cells = rows.cells
    if rows.added:
        added = [rows.strangers[key][0] for key in rows.added]
        source.note(f"added {counted(len(added), 'vertex')} on no edge, such as {quote(added[0])}")
        labels, pairs, index = in_order([*map(str, parsed.labels), *added], parsed.pairs)
        parsed, order = Parsed(labels, pairs), index.argsort().tolist()
        weights = weights and [weights[v] for v in order]
        cells = {name: [own[v] for v in order] for name, own in cells.items()}
    semicolons = table.separator == ";"
    own = {name: Column(each, semicolons, origin=source.name) for name, each in cells.items()}
    attributes = ChainMap(own, cast(Any, parsed.attributes))
    return Parsed(parsed.labels, parsed.pairs, weights, attributes), layout.weight is not None


class _Rows:
    """What the rows say about each vertex. Those that the table adds follow the graph's `n`."""

    def __init__(self, table: Table, layout: Layout, n: int, may_add: bool) -> None:
        self.table, self.source, self.layout = table, table.source, layout
        self.n, self.may_add = n, may_add
        self.weights = Weights(self.source, n, semicolons=table.separator == ";")
        plain = layout.names[1:] == ["weight"] and layout.weight == 1  # Nothing to keep.
        self.named = [(at, name) for at, name in enumerate(layout.names) if name and not plain]
        self.cells: dict[str, list[Any]] = {name: [None] * n for _, name in self.named}
        #: 1 for each of the graph's vertices that has a row.
        self.seen = bytearray(n)
        #: The labels that the graph lacks, by `spelling`: each as written, with its first line.
        self.strangers: dict[str, tuple[str, int]] = {}
        self.added: dict[str, int] = {}

    def read(self, find: Finder) -> None:
        start, label_at, weight_at, width, _ = self.layout
        count, n = 0, self.n
        for count, row in enumerate(self.table.rows(start), 1):
            cells = row.cells + [""] * (width - len(row.cells))
            if len(cells) > width or (label_at is not None and not cells[label_at]):
                expected = "one weight" if label_at is None else "a vertex and its weight"
                if weight_at is None:
                    expected = (
                        f"{'a label and ' * (label_at is not None)}at most {counted(width, 'cell')}"
                    )
                raise self.source.error(
                    f"expected {expected}, found {self.table.show(row)}", row.line
                )
            if label_at is None:
                vertex = count - 1 if count <= n else None
            elif (vertex := find(cells[label_at])) is None:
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
        line = row.line
        self.table.check_text(name, line)
        key = spelling(name)
        self.strangers.setdefault(key, (name, line))
        if not self.may_add or TOTAL.fullmatch(plain_name(name)):
            if self.layout.weight is not None:
                raise self.source.error(f"the graph has no vertex {quote(name)}", line)
            return None
        if self.layout.width > 1 and row.may_be_a_footer:
            raise self.source.error(f"expected a vertex and its values, found {quote(name)}", line)
        if key not in self.added:
            if len(self.added) >= limits.MAX_NAMED_VERTICES:
                raise self.source.error(
                    f"it adds over the limit of {len(self.added):,} named vertices"
                )
            self.added[key] = self.weights.add_vertex()
            for own in self.cells.values():
                own.append(None)
        return self.added[key]

    def weights_over(self, earlier: list[Any] | None) -> list[Any]:
        """The table's weights. A vertex without a row keeps the `earlier` one, or weighs 1."""
        values = self.weights.finish()
        if not (missing := self.seen.count(0)):
            return values
        kept = "the graph file's weight" if earlier else "weight 1"
        self.source.note(f"{kept} for {missing:,} of {self.n:,} vertices, with no row here")
        return [(earlier[v] if earlier else 1) if w is None else w for v, w in enumerate(values)]


def _table(source: Source, find: Finder, wanted: Wanted | None) -> Table:
    """Split the file into rows. A comma in them is either a separator or a decimal mark."""
    table = Table(source, spaced=_SPACED)
    opening = table.sample[0].cells if table.sample else []
    named = wanted and wanted.name and table.sample and wanted.columns(table.sample[0])
    if (
        len(opening) == 1
        and not table.sample[0].padded
        and (named or WEIGHT.fullmatch(plain_name(opening[0])))
    ):
        single = all(NUMBER.fullmatch(",".join(row.cells)) for row in table.sample[1:])
        return Table(source, spaced=NUMBER) if single else table
    if table.separator is None:
        # "Route 6,5" is a label and a weight if the graph has such a vertex.
        labels = (" ".join(row.cells).rpartition(",")[0] for row in table.sample)
        if any(" " in label and find(label) is not None for label in labels):
            return Table(source)
    return table
