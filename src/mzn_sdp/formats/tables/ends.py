"""Which two columns of a table hold the ends of its edges, going by their names."""

import re
from collections.abc import Sequence

from ..shared.cells import is_unnamed, plain_name
from ..shared.table import Row, Table, column

Ends = tuple[int, int]

#: An edge list has up to this many columns without a header: two ends, a weight and a time.
WIDEST_LIST = 4
#: The names of columns that describe an edge.
EDGE_DATA = re.compile(
    r"(edge)?(w|weights?|values?|costs?|length|dist(ance)?|time(stamp)?|score"
    r"|remarks?|notes?|comments?)"
)

_THING = r"(?:node|vertex|vertice)?(?:id|name|label|index)?"
_ROLES = (
    "source-target source-destination source-dest src-dst src-dest src-tgt src-trg from-to "
    "origin-destination start-end tail-head parent-child"
)
_PAIRS = [[re.compile(_THING + end + _THING) for end in ends.split("-")] for ends in _ROLES.split()]
#: Names that are columns in some files and vertices in others: node1 and node2, u and v.
_TWINS = (("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"), ("x", "y"))
#: A decimal, a date or a time of day.
_MEASURE = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*([eE].*)?|\d{1,4}([-/.])\d+\2\d+.*|\d+:\d\d.*")
_IDENTIFIER = re.compile(r"id|name|label|node|vertex|sample")


def named_ends(cells: Sequence[str]) -> Ends | None:
    """The columns whose names say that they are an edge's ends, such as source and target."""
    return next(iter(_by_role(cells)), None)


def twin_ends(cells: Sequence[str]) -> list[Ends]:
    """The pairs of names that differ only in their endings, such as gene_a and gene_b."""
    names = [plain_name(cell) for cell in cells[:100]]
    found = []
    for first, second in _TWINS:
        for i, name in enumerate(names):
            twin = name[:-1] + second
            twins = name.endswith(first) and twin in names and not name.isdigit()
            if twins and name[:-1] + chr(ord(second) + 1) not in names[2:]:
                found.append((i, names.index(twin)))
    return found


def candidate_ends(cells: Sequence[str]) -> list[Ends]:
    """Each pair of columns that is named like an edge's ends, the most telling first."""
    return list(dict.fromkeys([*_by_role(cells), *twin_ends(cells)]))


def choose_ends(table: Table, header: Row, data: Sequence[Row]) -> Ends | None:
    """The pair of columns that the header names as ends. Two rival pairs are an error."""
    names = [plain_name(cell) for cell in header.cells]
    pairs = candidate_ends(header.cells)
    if not pairs:
        return None

    def is_measure(ends: Ends) -> bool:
        cells = column(data, ends[0])
        return bool(EDGE_DATA.fullmatch(names[ends[0]][:-1])) or any(map(_MEASURE.fullmatch, cells))

    chosen, *rivals = [ends for ends in pairs if not is_measure(ends)] or pairs[:1]
    by_role = [ends for ends in _by_role(header.cells) if "start" not in names[ends[0]]]
    if chosen in by_role:
        rivals = [e for e in rivals if e in by_role or _IDENTIFIER.search(names[e[0]])]
    for rival in rivals:
        if data and not _determines(table, data[0].line, chosen, rival):
            one, other = (" and ".join(map(header.name, ends)) for ends in (chosen, rival))
            doubt = f"an edge's ends may be the columns {one}, or {other}"
            raise table.source.error(f"{doubt}: name them with --columns", header.line)
    if len(header.cells) > 2 and (len(pairs) > 1 or chosen not in by_role):
        note_guess(table, header, chosen)
    return chosen


def note_guess(table: Table, header: Row | None, ends: Ends) -> Ends:
    """Tell the user that these `ends` are a guess, and return them."""
    names = " and ".join(header.name(at) if header else str(at + 1) for at in ends)
    table.source.note(f"took the columns {names} as an edge's ends; --columns names others")
    return ends


def by_elimination(table: Table, header: Row) -> Ends | None:
    """The only two columns that do not describe the edge, where others stand before them."""
    names = [plain_name(cell) for cell in header.cells]
    left = [at for at, name in enumerate(names) if not EDGE_DATA.fullmatch(name)]
    if len(left) != 2 or left == [0, 1]:
        return None
    if any(is_unnamed(header.cells[at]) or _IDENTIFIER.fullmatch(names[at]) for at in left):
        return None  # A table of vertices.
    return note_guess(table, header, (left[0], left[1]))


def _by_role(cells: Sequence[str]) -> list[Ends]:
    names = [plain_name(cell) for cell in cells[:100]]
    found = []
    for patterns in _PAIRS:
        first, second = ([i for i, name in enumerate(names) if p.fullmatch(name)] for p in patterns)
        if len(first) == len(second) == 1:
            found.append((first[0], second[0]))
    return found


def _determines(table: Table, start: int, ends: Ends, others: Ends) -> bool:
    """Whether `others` only describe the vertices of `ends`, as a family describes a person."""
    seen: dict[str, str] = {}
    for row in table.rows(start):
        cells = dict(enumerate(row.cells))
        for end, other in zip(ends, others, strict=True):
            value = cells.get(other, "")
            if seen.setdefault(cells.get(end, ""), value) != value:
                return False
    return True
