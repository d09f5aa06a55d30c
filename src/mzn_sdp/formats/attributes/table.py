"""A table with a header, a row for each vertex and a column for each attribute."""

from collections import ChainMap
from typing import Any, cast

from ...graph.attributes import Column
from ..shared.messages import counted, quote
from ..shared.parsed import Parsed, in_order
from ..shared.request import Request
from ..shared.source import Source
from ..shared.table import Table, plain_name
from ..weights.columns import Columns, attribute_columns, finder, weight_columns


def has_weights(source: Source, name: str) -> bool:
    """Whether the header has the column that the weights are to come from."""
    sample = Table(source).sample
    return bool(sample and weight_columns(sample[0], name))


def apply(parsed: Parsed, source: Source, request: Request, may_add: bool) -> Parsed:
    """`parsed` with the file's attributes. With `may_add`, new labels are isolated vertices."""
    table, find = Table(source), finder(parsed.labels)
    columns = attribute_columns(table, request, find)
    assert columns.label is not None
    lines: dict[str, int] = {}
    for row in table.rows(columns.start):
        if len(row.cells) > columns.width or not any(row.cells[columns.label :][:1]):
            expected = f"a label and at most {counted(columns.width, 'cell')}"
            raise source.error(f"expected {expected}, found {table.show(row)}", row.line)
        table.check_text(row.cells[columns.label], row.line)
        lines.setdefault(row.cells[columns.label], row.line)
    new = [name for name in lines if find(name) is None]
    missing = set(range(len(parsed.labels))).difference(map(find, lines))
    if new and missing:
        raise source.error(
            f"the graph has no vertex {quote(new[0])}, while {quote(parsed.labels[min(missing)])} "
            "has no row: spell the labels alike in both files",
            lines[new[0]],
        )
    if new and may_add and not {"total", "sum"}.intersection(map(plain_name, new)):
        source.note(f"added {counted(len(new), 'vertex')} on no edge, such as {quote(new[0])}")
        parsed = Parsed(*in_order([*map(str, parsed.labels), *new], parsed.pairs)[:2])
    elif new:
        source.note(f"ignored {counted(len(new), 'row')} for no vertex, such as {quote(new[0])}")
    return with_columns(parsed, table, columns)


def with_columns(parsed: Parsed, table: Table, columns: Columns) -> Parsed:
    """`parsed` with the table's named columns as attributes. They replace those of the graph."""
    named = [(at, name) for at, name in enumerate(columns.names) if name]
    if columns.label is None or not named or columns.names[1:] == ["weight"]:
        return parsed
    find = finder(parsed.labels)
    cells: dict[str, list[Any]] = {name: [None] * len(parsed.labels) for _, name in named}
    for row in table.rows(columns.start):
        if (vertex := find(row.cells[columns.label])) is not None:
            for at, name in named:
                if at < len(row.cells) and (text := row.cells[at]):
                    cells[name][vertex] = text if cells[name][vertex] in (None, text) else ...
    own = {name: Column(each, table.separator == ";") for name, each in cells.items()}
    return parsed._replace(attributes=ChainMap(own, cast(Any, parsed.attributes)))
