"""Edge lists with any labels: SNAP, KONECT, CSV and TSV, and what their headers count."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...graph.arrays import Ints
from ..shared.numbering import check_count, ends_early, integer_table
from ..shared.numerals import is_count
from ..shared.parsed import Parsed
from ..shared.source import Source
from ..shared.table import ERROR_CELL, Row, Table
from . import matrix
from .header import numbers_its_columns
from .layout import COUNTS, Layout, ambiguous_header
from .named_edges import NamedEdges

#: The kind of graph and of its weights; then the edges, and the vertices of each side.
KONECT = re.compile(
    rb"(?i)\s*%[ \t]*(bip|sym|asym)(?:[ \t]+(\w*(?:weighted|signed|positive)|dynamic)\b.*)?[ \t]*\n"
    rb"(?:%[ \t]*(\d{1,20})[ \t]+(\d{1,20})(?:[ \t]+(\d{1,20}))?[ \t]*\n)?"
)
_SNAP = re.compile(rb"^# *Nodes: *([0-9]{1,20})\s+Edges: *([0-9]{1,20})", re.MULTILINE)
_COMMENT = re.compile(rb"^(?!%b)[#%%].*" % ERROR_CELL.pattern.encode(), re.MULTILINE)


def read(source: Source) -> Parsed:
    """Read an edge list. If the user named this format, what looks like another is read anyway."""
    if konect := KONECT.match(source.data):
        source.data = source.data.replace(b"\t", b" ")  # KONECT mixes the two
    table, request = Table(source), source.request
    declared = request.format is not None
    if declared and not (request.columns or konect) and matrix.has_no_other_reading(table):
        raise source.error("this is an adjacency matrix, and no edge list: pass --format matrix")
    if konect and all(map(is_count, table.first_rows()[0].cells[:2])):
        source.request = replace(request, header=bool(request.header), format="edgelist")
    layout = Layout(table)
    parsed = _read_integers(layout) or NamedEdges(layout, declared).read()
    if layout.doubtful and not declared:
        _check_first_edge(table, parsed)
    if layout.header:
        parsed = _apply_counts(source, layout.header, parsed)
    if counts := _SNAP.search(source.data, 0, source.offset_of(layout.start)):
        _check_snap_counts(source, int(counts[1]), int(counts[2]), parsed)
    if layout.width > 2:
        hint = "--weights reads vertex weights from a file"
        source.note(f"ignored all columns but an edge's two ends; {hint}")
    return _apply_konect(source, konect, parsed) if konect else parsed


def _read_integers(layout: Layout) -> Parsed | None:
    """The fast path, for a table of nothing but canonical integers."""
    source, separator, parts = layout.table.source, (layout.table.separator or "").encode(), []
    for _, block in source.blocks(layout.start):
        if b"#" in block or b"%" in block:
            block = _COMMENT.sub(b"", block)
        if block.isspace():
            continue
        rows = integer_table(block.replace(separator or b" ", b" "), canonical=True)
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
    values = values[np.concatenate(([True], values[1:] != values[:-1]))]
    source.check_size(len(values))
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


def _check_first_edge(table: Table, parsed: Parsed) -> None:
    """Refuse a first row of two numbers that may be the counts, or pandas's names 0 and 1."""
    first, labels, later = table.sample[0], parsed.labels, parsed.pairs[1:]
    if not len(later):
        return
    if len(first.cells) == 2 and _lie_within(labels[:1], 0):
        (n, promised), found = map(int, first.cells), len(later)
        if table.separator in (None, "\t"):
            fits = promised == found or (found > 2 and (promised >= n or 2 * promised == found))
        else:
            fits = promised == found > 2
        if fits and _lie_within([labels[int(later.max())]], 0, n):
            raise ambiguous_header(table, COUNTS)
    if numbers_its_columns(table, first):
        alone = not np.isin(later, parsed.pairs[0]).any()
        # Vertices that are numbered from 0 go on with 2, 3 or 4, even if some are isolated.
        if alone and not any(label in (2, 3, 4) for label in labels[:3]):
            raise ambiguous_header(table, "an edge or a header")
        if alone or table.separator == ",":
            table.source.note(f"took {table.show(first)} as an edge; --header takes it as a header")


def _lie_within(labels: Sequence[Any], least: int, most: float = np.inf) -> bool:
    """Whether the labels are integers in this range. Those of an edge list ascend."""
    return bool(labels) and isinstance(labels[0], int) and least <= labels[0] <= labels[-1] <= most


def _with_isolated(source: Source, parsed: Parsed, first: int, n: int, line: int) -> Parsed:
    """The same edges on all `n` vertices from `first` up, as the header on `line` counts them."""
    source.check_size(n, 0, line)
    numbers = np.asarray(parsed.labels, np.int32)
    return Parsed(range(first, first + n), numbers[parsed.pairs] - first)


def _apply_counts(source: Source, header: Row, parsed: Parsed) -> Parsed:
    """Follow a header "VERTICES [EDGES]": add the isolated vertices, and refuse a cut file."""
    if len(header.cells) > 2 or not all(map(is_count, header.cells)) or not len(parsed.pairs):
        return parsed
    n, first = int(header.cells[0]), int(parsed.labels[0] != 0)
    if _lie_within(parsed.labels, first, first + n - 1):
        parsed = _with_isolated(source, parsed, first, n, header.line)
        for promised in header.cells[1:]:
            check_count(source, int(promised), parsed.pairs, n)
    return parsed


def _check_snap_counts(source: Source, n: int, promised: int, parsed: Parsed) -> None:
    if len(parsed.pairs) < promised:
        if len(parsed.labels) < n:
            raise ends_early(source, promised, len(parsed.pairs))
        check_count(source, promised, parsed.pairs, len(parsed.labels))
    if len(parsed.labels) < n:
        source.note(
            f"the header counts {n:,} vertices and the edges name {len(parsed.labels):,}: "
            "list the isolated ones in a --weights file to keep them"
        )


def _apply_konect(source: Source, opening: re.Match[bytes], parsed: Parsed) -> Parsed:
    """Follow KONECT's two opening comments: set the two sides apart, and add isolated vertices."""
    if (opening[2] or b"").lower() == b"dynamic":
        advice = "list those of one moment"
        raise source.error(f"this KONECT file adds and removes edges over time: {advice}")
    promised, left, right = (int(count or 0) for count in opening.groups()[2:])
    names, ends = parsed.labels, parsed.pairs
    if len(ends) < promised:
        raise ends_early(source, promised, len(ends))
    if opening[1].lower() != b"bip":
        return _with_isolated(source, parsed, 1, left, 2) if _lie_within(names, 1, left) else parsed
    sides = [np.unique(own) for own in ends.T]
    numbers = np.asarray(names)[ends] if right and _lie_within(names, 1, 2**62) else None
    if numbers is not None and (numbers <= (left, right)).all():
        source.check_size(left + right, 0, 2)
        names, ends = range(1, max(left, right) + 1), numbers - 1
        sides = [np.arange(left), np.arange(right)]
    elif not len(np.intersect1d(sides[0], sides[1])):
        return parsed  # The labels tell the sides apart already.
    source.note("each side of this bipartite graph has its own numbers: they are L1... and R1...")
    labels = [f"{side}{names[v]}" for side, own in zip("LR", sides, strict=True) for v in own]
    u, v = map(np.searchsorted, sides, ends.T)
    return Parsed(labels, np.column_stack([u, v + len(sides[0])]))
