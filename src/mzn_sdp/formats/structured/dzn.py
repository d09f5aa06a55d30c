"""A graph in a .dzn file. No model says what its arrays mean, so names and shapes must."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from ..shared.entries import entry
from ..shared.messages import counted, quote
from ..shared.parsed import Parsed
from ..shared.request import Request
from ..shared.source import Source
from ..shared.table import plain_name
from ..tables.ends import candidate_ends, named_ends
from .dzn_values import Array, Set, Value, assignments, is_integer
from .network import Network, check_items

_VERTICES = re.compile(
    r"n|(n|nb|no|nr|num|number)?(of)?(v|nodes?|verts?|vertex|vertexes|vertices)(count)?"
)
_EDGES = re.compile(r"e|es|.*(edge|arc|link|pair|clique).*")
_NEIGHBOURS = re.compile(r"a|g|.*(adj|neighbo|graph|matrix).*")
_WEIGHTS = re.compile(r"(node|vertex)?(w|weights?)")


class _Found(NamedTuple):
    """The edges that some of the file's arrays hold."""

    arrays: list[str]
    meaning: str
    pairs: list[tuple[str, str]]
    #: The vertices, where the arrays have a row for each.
    vertices: list[str] | None = None


def read(source: Source, request: Request) -> Parsed:
    values = assignments(source)
    declared = _declared_vertices(source, values)
    found = _find_edges(source, values, declared, request.columns)
    lists = {
        name: cells
        for name, value in values.items()
        if name not in found.arrays and (cells := _scalars(value)) is not None
    }
    weights = request.own_weights or next((k for k in lists if _is(_WEIGHTS, k)), None)
    vertices = found.vertices or declared
    if vertices is None:
        vertices = _implied_vertices(source, values, found, lists.get(weights or ""))
    elif "0" not in vertices and _starts_at_zero(found, vertices):
        vertices = [*map(str, range(len(vertices)))]
    source.note(f"took {' and '.join(map(quote, found.arrays))} as {found.meaning}")
    if weights in lists and not request.own_weights:
        _check_weights(source, weights, len(lists[weights]), len(vertices), found, request)
        if len(lists[weights]) == len(vertices) and not request.weights:
            source.note(f"took {quote(weights)} as the weights of the vertices")
            lists["weight"] = lists.pop(weights)
    network = Network(source)
    own = {name: cells for name, cells in lists.items() if len(cells) == len(vertices)}
    for v, name in enumerate(vertices):
        network.add_node(name, {key: cells[v] for key, cells in own.items()}, None)
    for u, w in found.pairs:
        network.add_edge(u, w, None)
    return network.convert(request)


def _is(pattern: re.Pattern[str], name: str) -> bool:
    return bool(pattern.fullmatch(plain_name(name)))


def _bare(name: str) -> str:
    """An array's name as that of a column: without a word for edges, and in the singular."""
    return re.sub("(?i)^(edges?|arcs?|links?|e_)|s?(_?(of_?)?(edge|arc|link)s?)?$", "", name)


def _scalars(value: Value) -> list[str] | None:
    if not isinstance(value, Array):
        return None
    cells = [item for item in value.items if isinstance(item, str)]
    return cells if len(cells) == len(value.items) else None


def _from_one(source: Source, n: int) -> list[str]:
    check_items(source, n)
    return [*map(str, range(1, n + 1))]


def _declared_vertices(source: Source, values: dict[str, Value]) -> list[str] | None:
    """The vertices that a count such as n, or a set such as NODE, declares."""
    named = {name: value for name, value in values.items() if _is(_VERTICES, name)}
    sets = [value.members for value in named.values() if isinstance(value, Set)]
    counts = {int(str(value)) for value in named.values() if is_integer(value)}
    if len(counts | {*map(len, sets)}) > 1:
        names = " and ".join(map(quote, list(named)[:3]))
        raise source.error(f"{names} disagree on the number of vertices: keep one of them")
    return sets[0] if sets else _from_one(source, counts.pop()) if counts else None


def _starts_at_zero(found: _Found, vertices: list[str]) -> bool:
    ends = {end for pair in found.pairs for end in pair}
    return "0" in ends and vertices[-1:] == [str(len(vertices))] and vertices[-1] not in ends


def _implied_vertices(
    source: Source, values: dict[str, Value], found: _Found, weights: list[str] | None
) -> list[str]:
    """The vertices of a file that does not declare them by a known name."""
    ends = dict.fromkeys(end for pair in found.pairs for end in pair)
    sets = [v.members for v in values.values() if isinstance(v, Set) and {*v.members} >= {*ends}]
    if not all(map(is_integer, ends)):
        return sets[0] if len(sets) == 1 else list(ends)
    first = 0 if "0" in ends else 1
    n = max(map(int, ends), default=0) + 1 - first
    sizes = {int(str(value)) for value in values.values() if is_integer(value)}
    sizes = (sizes - {len(found.pairs)}) | {*map(len, sets)}
    if weights is not None and len(weights) != len(found.pairs):
        n = max(n, len(weights))
    elif max([*sizes, len(weights or ())]) > n or not ends:
        raise source.error("it does not say how many vertices there are: add a line 'n = COUNT;'")
    else:
        source.note(f"no n gives the number of vertices: took {n:,}, up to the last on an edge")
    return [str(int(v) - 1 + first) for v in _from_one(source, n)]


def _check_weights(
    source: Source, name: str, count: int, n: int, found: _Found, request: Request
) -> None:
    """An array of weights may belong to the edges."""
    of_edges = count == len(found.pairs) and found.vertices is None
    if request.weights:
        return
    if count != n and not of_edges:
        raise source.error(f"{quote(name)} has {count:,} entries for {counted(n, 'vertex')}")
    if count != n:
        source.note(f"ignored {quote(name)}, which has an entry for each edge")
    elif of_edges and plain_name(name) == "w":
        raise source.error(
            f"{quote(name)} may weigh the vertices or the edges: call it vertex_weight or "
            "edge_weight"
        )


def _find_edges(
    source: Source,
    values: dict[str, Value],
    vertices: list[str] | None,
    columns: Sequence[str | int] | None,
) -> _Found:
    lists = {name: cells for name, v in values.items() if (cells := _scalars(v)) is not None}
    names = list(lists)
    bare = [*map(_bare, names)]
    couples = [[names[a], names[b]] for a, b in candidate_ends(bare)]
    couples = [couple for couple in couples if plain_name(couple[0]) != "x"]  # coordinates
    if columns:
        couples = [[*map(str, columns)]]
        for name in set(couples[0]) - set(lists):
            raise source.error(f"no array of one dimension is named {quote(name)} (--columns)")
    found = []
    for first, second in couples:
        if len(lists[first]) != len(lists[second]):
            raise source.error(f"{quote(first)} and {quote(second)} differ in length")
        pairs = list(zip(lists[first], lists[second], strict=True))
        found.append(_Found([first, second], "the ends of the edges", pairs))
    for name, value in values.items():
        if isinstance(value, Array) and not columns:
            found += filter(None, [_in_array(source, name, value, vertices)])
    telling = [
        one
        for one in found
        if named_ends([*map(_bare, one.arrays)])
        or _is(_EDGES, one.arrays[0])
        or _is(_NEIGHBOURS, one.arrays[0])
    ]
    if len(found := telling or found) > 1:
        one, other = (quote(each.arrays[0]) for each in found[:2])
        raise source.error(f"the edges may be in {one} or in {other}: keep one of them")
    if not found:
        raise source.error(
            "this MiniZinc data has no evident graph: give it as a square matrix, as an array "
            "'edges' of pairs, or as the arrays 'from' and 'to'"
        )
    return found[0]


def _in_array(source: Source, name: str, array: Array, vertices: list[str] | None) -> _Found | None:
    """The edges in a table or in an array of sets, if it has a shape for them."""
    items, n = array.items, len(array.items)
    if not items:
        return _Found([name], "the edges", []) if _is(_EDGES, name) else None
    each = n == len(vertices) if vertices is not None else True
    own = array.names or vertices or _from_one(source, n)
    sets = [item.members for item in items if isinstance(item, Set)]
    if len(sets) == n:
        if _is(_NEIGHBOURS, name) and each:
            pairs = [(u, v) for u, members in zip(own, sets, strict=True) for v in members]
            return _Found([name], "each vertex's neighbours", pairs, own)
        if "clique" in name.lower() or (all(len(s) == 2 for s in sets) and _is(_EDGES, name)):
            check_items(source, sum(len(s) * (len(s) - 1) // 2 for s in sets))
            pairs = [pair for members in sets for pair in itertools.combinations(members, 2)]
            return _Found([name], "sets of adjacent vertices", pairs)
        return None
    rows = [row for item in items if (row := _scalars(item))]
    if len(rows) != n or len({*map(len, rows)}) != 1:
        return None
    width = len(rows[0])
    if width == n and each and (arcs := _in_matrix(rows, own, _is(_NEIGHBOURS, name))) is not None:
        return _Found([name], "an adjacency matrix", arcs, own)
    if width == 2 or (width == 3 and n > 2 and _is(_EDGES, name)):
        return _Found([name], "an edge in each row", [(row[0], row[1]) for row in rows])
    if n == 2 and width != 3 and _is(_EDGES, name):
        return _Found([name], "an edge in each column", list(zip(*rows, strict=True)))
    return None


def _in_matrix(rows: list[list[str]], own: list[str], named: bool) -> list[tuple[str, str]] | None:
    entries = [[*map(entry, row)] for row in rows]
    seen = {value for row in entries for value in row}
    hollow = not any(row[v] for v, row in enumerate(entries))
    if None in seen or not (hollow or seen <= {0, 1} or (named and len(rows) > 2)):
        return None
    return [(own[u], own[v]) for u, row in enumerate(entries) for v, x in enumerate(row) if x]
