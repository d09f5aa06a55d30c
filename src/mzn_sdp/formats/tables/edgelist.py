"""Edge lists with any labels: SNAP, CSV and TSV."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...graph.arrays import Ints
from ..shared import integers
from ..shared.numbering import check_count, check_header, ends_early, is_count
from ..shared.parsed import Parsed
from ..shared.request import Request
from ..shared.source import Source
from ..shared.table import ERROR_CELL, Row, Table
from . import konect, matrix
from .header import numbers_its_columns
from .layout import Layout, find_layout
from .lookalikes import COUNTS, ambiguous_header
from .named_edges import NamedEdges

_SNAP = re.compile(rb"^# *Nodes: *([0-9]{1,20})\s+Edges: *([0-9]{1,20})", re.MULTILINE)
_COMMENT = re.compile(rb"^(?!%b)[#%%].*" % ERROR_CELL.pattern.encode(), re.MULTILINE)


def read(source: Source, request: Request) -> Parsed:
    """If the user named this format, what only looks like another one is read anyway."""
    if opening := konect.SIGNATURE.match(source.data):
        source.data = source.data.replace(b"\t", b" ")  # KONECT mixes the two
    table, declared = Table(source), request.format is not None
    if declared and not (request.columns or opening) and matrix.has_no_other_reading(table):
        raise source.error("this is an adjacency matrix, and no edge list: pass --format matrix")
    if opening and table.sample and all(map(is_count, table.sample[0].cells[:2])):
        request = replace(request, header=bool(request.header), format="edgelist")
    layout = find_layout(table, request)
    parsed = _read_integers(table, layout) or NamedEdges(table, layout, declared).read()
    if layout.doubtful and not declared:
        if _opens_with_counts(table, parsed):
            raise ambiguous_header(table, table.sample[0], COUNTS)
        _check_column_numbers(table, parsed)
    if layout.header:
        parsed = _apply_counts(source, layout.header, parsed)
    _check_snap_header(source, layout, parsed)
    if layout.width > 2:
        source.note(
            "ignored all columns but an edge's two ends; --weights reads vertex weights from a file"
        )
    return konect.apply(source, opening, parsed) if opening else parsed


def _read_integers(table: Table, layout: Layout) -> Parsed | None:
    """The fast path, for a table of nothing but canonical integers."""
    source, parts = table.source, []
    separator = (table.separator or "").encode()
    for _, block in source.blocks(source.offset_of(layout.start)):
        if b"#" in block or b"%" in block:
            block = _COMMENT.sub(b"", block)
        if block.isspace():
            continue
        rows = integers.table(block.replace(separator or b" ", b" "), canonical=True)
        if rows is None or rows.shape[1] != layout.width:
            return None
        if separator and not _one_in_each_cell(block, separator, rows):
            return None
        ends = rows[:, layout.ends]
        parts.append(ends.astype(np.int32) if ends.max() < 2**31 else ends)
    if not parts:
        return None
    values = np.concatenate(parts).ravel()
    values.sort()
    distinct = np.concatenate(([True], values[1:] != values[:-1]))
    check_header(source, int(distinct.sum()), 0, 0)
    values = values[distinct]
    lowest, highest = int(values[0]), int(values[-1])
    if highest - lowest < len(values):
        pairs = np.concatenate([(part - values[0]).astype(np.int32) for part in parts])
        return Parsed(range(lowest, highest + 1), pairs)
    pairs = np.concatenate([np.searchsorted(values, part).astype(np.int32) for part in parts])
    return Parsed(values.tolist(), pairs)


def _one_in_each_cell(block: bytes, separator: bytes, rows: Ints) -> bool:
    packed = b"\n" + block.replace(b" ", b"")
    empty = (2 * separator, b"\n" + separator, separator + b"\n")
    return packed.count(separator) == rows.size - len(rows) and not any(e in packed for e in empty)


def _highest(labels: Sequence[Any], pairs: Ints) -> int | None:
    """The largest label on an edge, if the labels are integers from 0 up."""
    if not len(pairs) or not isinstance(labels[0], int) or labels[0] < 0:
        return None
    return labels[int(pairs.max())]


def _opens_with_counts(table: Table, parsed: Parsed) -> bool:
    cells = table.sample[0].cells
    highest = _highest(parsed.labels, parsed.pairs[1:])
    if len(cells) != 2 or highest is None or highest > int(cells[0]):
        return False
    n, promised, found = int(cells[0]), int(cells[1]), len(parsed.pairs) - 1
    if table.separator not in (None, "\t"):
        return promised == found > 2
    return promised == found or (found > 2 and (promised >= n or 2 * promised == found))


def _check_column_numbers(table: Table, parsed: Parsed) -> None:
    """pandas heads columns that have no names with 0 and 1, which look like an edge."""
    first = table.sample[0]
    if not (numbers_its_columns(table, first) and len(parsed.pairs) > 1):
        return
    alone = not np.isin(parsed.pairs[1:], parsed.pairs[0]).any()
    # Vertices that are numbered from 0 go on with the next numbers, but for a few isolated ones.
    if alone and not any(label in (2, 3, 4) for label in parsed.labels[:3]):
        raise ambiguous_header(table, first)
    if alone or table.separator == ",":
        table.source.note(f"took {table.show(first)} as an edge; --header takes it as a header")


def _apply_counts(source: Source, header: Row, parsed: Parsed) -> Parsed:
    """A header "VERTICES [EDGES]" adds the isolated vertices, and guards against a cut."""
    highest = _highest(parsed.labels, parsed.pairs)
    if len(header.cells) > 2 or not all(map(is_count, header.cells)) or highest is None:
        return parsed
    labels: Sequence[Any] = parsed.labels
    n, first = int(header.cells[0]), min(1, labels[0])
    if labels[-1] >= first + n:
        return parsed
    check_header(source, n, 0, header.line)
    pairs = (np.asarray(labels, np.int32) - first)[parsed.pairs]
    for promised in header.cells[1:]:
        check_count(source, int(promised), pairs, n)
    return Parsed(range(first, first + n), pairs)


def _check_snap_header(source: Source, layout: Layout, parsed: Parsed) -> None:
    counts = _SNAP.search(source.data, 0, source.offset_of(layout.start))
    if counts:
        n, promised = map(int, counts.groups())
        if len(parsed.pairs) < promised:
            if len(parsed.labels) < n:
                raise ends_early(source, promised, len(parsed.pairs))
            check_count(source, promised, parsed.pairs, len(parsed.labels))
        if len(parsed.labels) < n:
            source.note(
                f"the header counts {n:,} vertices and the edges name {len(parsed.labels):,}: "
                "list the isolated ones in a --weights file to keep them"
            )
