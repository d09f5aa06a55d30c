"""A graph in a .dzn file. No model says what its arrays mean, so names and shapes must."""

import itertools
import re
from typing import NamedTuple

from ...text import counted
from ..shared.cells import is_named, plain_name
from ..shared.numerals import entry
from ..shared.parsed import Parsed
from ..shared.source import Source, quote
from ..tables.ends import candidate_ends, named_ends
from .dzn_values import Array, Parser, Set, Value, is_integer
from .network import Network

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

    @property
    def is_telling(self) -> bool:
        """Whether the arrays are named for a graph, and not only shaped like one."""
        named = any(is_named(pattern, self.arrays[0]) for pattern in (_EDGES, _NEIGHBOURS))
        return named or bool(named_ends([*map(_bare, self.arrays)]))


def read(source: Source) -> Parsed:
    data, request = _Data(source), source.request
    found = data.edges()
    lists = {name: cells for name, cells in data.lists.items() if name not in found.arrays}
    weights = request.own_weights or next((k for k in lists if is_named(_WEIGHTS, k)), "")
    vertices = data.vertices(found, lists.get(weights))
    source.note(f"took {' and '.join(map(quote, found.arrays))} as {found.meaning}")
    if weights in lists and not (request.own_weights or request.weights):
        name, count, n = quote(weights), len(lists[weights]), len(vertices)
        of_edges = count == len(found.pairs) and found.vertices is None
        if count == n and of_edges and plain_name(weights) == "w":
            advice = "call it vertex_weight or edge_weight"
            raise source.error(f"{name} may weigh the vertices or the edges: {advice}")
        if count == n:
            source.note(f"took {name} as the weights of the vertices")
            lists["weight"] = lists.pop(weights)
        elif of_edges:
            source.note(f"ignored {name}, which has an entry for each edge")
        else:
            raise source.error(f"{name} has {count:,} entries for {counted(n, 'vertex')}")
    network = Network(source)
    own = {name: cells for name, cells in lists.items() if len(cells) == len(vertices)}
    for v, name in enumerate(vertices):
        network.add_node(name, {key: cells[v] for key, cells in own.items()})
    for u, w in found.pairs:
        network.add_edge(u, w)
    return network.convert()


class _Data:
    """The file's values, sorted by their kind."""

    def __init__(self, source: Source) -> None:
        self.source, values = source, Parser(source).assignments()
        self.counts = {name: int(str(v)) for name, v in values.items() if is_integer(v)}
        self.sets = {name: v.members for name, v in values.items() if isinstance(v, Set)}
        self.arrays = {name: v for name, v in values.items() if isinstance(v, Array)}
        self.lists = {name: own for name, v in values.items() if (own := _scalars(v)) is not None}
        named = [name for name in values if is_named(_VERTICES, name)]
        sets = [self.sets[name] for name in named if name in self.sets]
        sizes = {self.counts[name] for name in named if name in self.counts} | {*map(len, sets)}
        if len(sizes) > 1:
            names = " and ".join(map(quote, named[:3]))
            raise source.error(f"{names} disagree on the number of vertices: keep one of them")
        #: The vertices that a count such as n, or a set such as NODE, declares.
        self.declared = sets[0] if sets else self._numbers(sizes.pop()) if sizes else None

    def _numbers(self, n: int, first: int = 1) -> list[str]:
        self.source.check_items(n)
        return [*map(str, range(first, first + n))]

    def vertices(self, found: _Found, weights: list[str] | None) -> list[str]:
        """The vertices as declared, or else as the edges and the weights imply them."""
        ends = dict.fromkeys(end for pair in found.pairs for end in pair)
        if (known := found.vertices or self.declared) is not None:
            from_zero = "0" in ends and "0" not in known and known[-1:] == [str(len(known))]
            return self._numbers(len(known), 0) if from_zero and known[-1] not in ends else known
        sets = [members for members in self.sets.values() if {*members} >= {*ends}]
        if not all(map(is_integer, ends)):
            return sets[0] if len(sets) == 1 else list(ends)
        first = 0 if "0" in ends else 1
        n = max(map(int, ends), default=0) + 1 - first
        if weights is not None and len(weights) != len(found.pairs):
            return self._numbers(max(n, len(weights)), first)
        sizes = ({*self.counts.values()} - {len(found.pairs)}) | {*map(len, sets)}
        if max([*sizes, len(weights or ())]) > n or not ends:
            advice = "add a line 'n = COUNT;'"
            raise self.source.error(f"it does not say how many vertices there are: {advice}")
        self.source.note(
            f"no n gives the number of vertices: took {n:,}, up to the last on an edge"
        )
        return self._numbers(n, first)

    def edges(self) -> _Found:
        """Find the one array, or the one couple of arrays, that holds the edges."""
        error, names = self.source.error, list(self.lists)
        if columns := self.source.request.columns:
            for name in {*map(str, columns)} - {*names}:
                raise error(f"no array of one dimension is named {quote(name)} (--columns)")
            return self._in_couple(*map(str, columns))
        couples = [(names[a], names[b]) for a, b in candidate_ends([*map(_bare, names)])]
        found = [self._in_couple(a, b) for a, b in couples if plain_name(a) != "x"]  # coordinates
        found += filter(None, itertools.starmap(self._in_array, self.arrays.items()))
        found = [one for one in found if one.is_telling] or found
        if len(found) > 1:
            one, other = (quote(each.arrays[0]) for each in found[:2])
            raise error(f"the edges may be in {one} or in {other}: keep one of them")
        if not found:
            raise error(
                "this MiniZinc data has no evident graph: give it as a square matrix, as an array "
                "'edges' of pairs, or as the arrays 'from' and 'to'"
            )
        return found[0]

    def _in_couple(self, first: str, second: str) -> _Found:
        if len(self.lists[first]) != len(self.lists[second]):
            raise self.source.error(f"{quote(first)} and {quote(second)} differ in length")
        pairs = list(zip(self.lists[first], self.lists[second], strict=True))
        return _Found([first, second], "the ends of the edges", pairs)

    def _in_array(self, name: str, array: Array) -> _Found | None:
        """The edges in a table or in an array of sets, if it has a shape for them."""
        of_edges, of_neighbours = is_named(_EDGES, name), is_named(_NEIGHBOURS, name)
        if not (n := len(array.items)):
            return _Found([name], "the edges", []) if of_edges else None
        each = self.declared is None or n == len(self.declared)
        own = array.names or self.declared or self._numbers(n)
        sets = [item.members for item in array.items if isinstance(item, Set)]
        if len(sets) == n and of_neighbours and each:
            pairs = [(u, v) for u, members in zip(own, sets, strict=True) for v in members]
            return _Found([name], "each vertex's neighbours", pairs, own)
        if len(sets) == n and ("clique" in name.lower() or (of_edges and {*map(len, sets)} == {2})):
            self.source.check_items(sum(len(s) * (len(s) - 1) // 2 for s in sets))
            pairs = [pair for members in sets for pair in itertools.combinations(members, 2)]
            return _Found([name], "sets of adjacent vertices", pairs)
        rows = [row for item in array.items if (row := _scalars(item))]
        if len(rows) != n or len({*map(len, rows)}) != 1:
            return None
        width = len(rows[0])
        if width == n and each and _is_matrix(rows, of_neighbours):
            pairs = [(own[u], own[v]) for u in range(n) for v in range(n) if entry(rows[u][v])]
            return _Found([name], "an adjacency matrix", pairs, own)
        if width == 2 or (width == 3 and n > 2 and of_edges):
            return _Found([name], "an edge in each row", [(row[0], row[1]) for row in rows])
        if n == 2 and width != 3 and of_edges:
            return _Found([name], "an edge in each column", list(zip(*rows, strict=True)))
        return None


def _is_matrix(rows: list[list[str]], named: bool) -> bool:
    """Whether a square of cells is an adjacency matrix, by its entries or by its name."""
    seen = {entry(cell) for cell in set().union(*rows)}
    hollow = not any(entry(row[v]) for v, row in enumerate(rows))
    return None not in seen and (hollow or seen <= {0, 1} or (named and len(rows) > 2))


def _bare(name: str) -> str:
    """An array's name as that of a column: without a word for edges, and in the singular."""
    return re.sub("(?i)^(edges?|arcs?|links?|e_)|s?(_?(of_?)?(edge|arc|link)s?)?$", "", name)


def _scalars(value: Value) -> list[str] | None:
    """The entries of an array of one dimension. None for any other value."""
    if not isinstance(value, Array):
        return None
    cells = [item for item in value.items if isinstance(item, str)]
    return cells if len(cells) == len(value.items) else None
