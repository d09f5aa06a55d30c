"""Graphs and weights to and from Python objects: networkx graphs, matrices and tables."""

import numbers
import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InputError
from ..graph.columns import Column, Key
from ..graph.graph import Graph
from ..graph.selection import Vertices
from ..graph.weights import exact, exact_weights
from ..notices import Notify
from ..text import counted
from .shared import cells
from .shared.cells import LABEL, LIKE_A_LABEL, is_named
from .shared.parsed import as_integers
from .tables.ends import WIDEST_LIST, candidate_ends


def as_graph(given: Any, weight: Any, notify: Notify) -> Graph:
    """Convert a user's graph. `weight` names an attribute, or goes by label or in vertex order."""
    listed = isinstance(weight, Mapping | Sequence | np.ndarray) and not isinstance(weight, str)
    values = listed or _is(weight, "pandas", "Series")
    if _is(given, "networkx", "Graph"):
        # An attribute's name may be a tuple too.
        keys = (key for own in given.nodes.values() for key in own)
        if not values or (isinstance(weight, tuple) and weight in keys):
            return _by_attribute(given, weight, notify)
        return _weighted(Graph.from_networkx(given, None, notify), weight)
    if not (values or weight is None or (isinstance(weight, str) and weight == "weight")):
        raise InputError(
            "a matrix or a table has no vertex attributes for weight to name: "
            "give the weights as a mapping, a sequence or a Series"
        )
    if _is(given, "pandas", "DataFrame"):
        graph = _from_table(given, weight, notify)
    elif isinstance(given, np.ndarray) or hasattr(given, "tocsr"):
        graph = _from_matrix(given, None, notify)
    else:
        raise InputError(
            "expected a networkx graph, an adjacency matrix or a pandas table of edges, "
            f"not {type(given).__name__}; read_graph(path) reads a file"
        )
    return _weighted(graph, weight) if values else graph


def columns_by_label(table: Any, graph: Graph) -> dict[str, Any]:
    """A DataFrame of vertices as a Series for each column, with the labels as their index.

    Where the index is only unnamed integers, the labels may stand in a column.
    """
    labels, names, index = set(graph.labels), table.columns.tolist(), table.index.tolist()
    if not table.columns.is_unique:
        raise InputError("data has two columns of the same name")
    if table.index.name is None and table.index.dtype.kind == "i":
        find = Vertices(graph.labels).find
        held = {name: len({*map(find, table[name].dropna())} - {None}) for name in names}
        found = [name for name in names if held[name] and is_named(LABEL, str(name))]
        if not found and labels <= set(index):
            names = [name for name in names if table[name].tolist() != index]
        fitting = [name for name in names if held[name] == graph.n]
        telling = found or [name for name in fitting if is_named(LIKE_A_LABEL, str(name))]
        found = telling or fitting
        # Small numbers may be the labels by chance, as ranks are.
        counts = not telling and labels <= set(range(graph.n + 1))
        if len(found) > 1 or (found and counts and table[found[0]].tolist() != [*graph.labels]):
            raise InputError(
                f"the labels of data may be in the column {' or '.join(map(repr, found[:2]))}: "
                "make the labels its index, and give that a name, as set_index does"
            )
        table = table.set_index(found[0], drop=False) if found else table
    return {str(name): table[name] for name in table.columns}


def _by_attribute(given: Any, weight: Any, notify: Notify) -> Graph:
    """Convert a networkx graph. Refuse a `weight` that would leave every vertex at 1 by mistake."""
    usual = weight is None or (isinstance(weight, str) and (weight == "weight" or not given))
    present = [] if usual else [*{key: None for own in given.nodes.values() for key in own}]
    if not usual and not (isinstance(weight, Hashable) and weight in present):
        if not isinstance(weight, str):
            raise InputError(
                "weight takes the name of a vertex attribute, a mapping, a sequence or a Series, "
                f"and no vertex has this {type(weight).__name__} as an attribute"
            )
        known = ", ".join(map(repr, present[:10])) or "none"
        hint = f"they have {known}. With weight=None every vertex weighs 1"
        raise InputError(f"no vertex has the attribute {weight!r} for weight; {hint}")
    graph = Graph.from_networkx(given, weight, notify)
    # `read_graph` leaves 1.000 as text where it may be a thousand.
    first: Mapping[Any, Any] = next(iter(given.nodes.values()), {})
    if isinstance(weight, str) and isinstance(first.get(weight), str):
        column = graph.attributes[weight]
        for label, cell in zip(graph.labels, cells.with_numbers(column), strict=True):
            if column.semicolons and cell is not None and cells.number(cell) is None:
                raise InputError(f"vertex {label!r}: the weight {str(cell)!r} is ambiguous")
    return graph


def _is(value: Any, module: str, name: str) -> bool:
    """Test for a library's class without importing it: if nobody has, it made no object."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _by_label(weight: Any) -> Mapping[Hashable, Any] | None:
    if not _is(weight, "pandas", "Series"):
        return weight if isinstance(weight, Mapping) else None
    if not weight.index.is_unique:
        repeated = weight.index[weight.index.duplicated()].tolist()[0]
        raise InputError(f"weight has more than one value for vertex {repeated!r}")
    return dict(zip(weight.index.tolist(), weight.to_numpy(), strict=True))


def _weighted(graph: Graph, weight: Any) -> Graph:
    """The graph with weights that go by label or in vertex order."""
    if (by_label := _by_label(weight)) is not None:
        try:
            weight = [by_label[label] for label in graph.labels]
        except KeyError as error:
            raise InputError(f"weight has no value for vertex {error}") from None
    elif getattr(weight, "ndim", 1) != 1:
        raise InputError(f"weight must have one dimension, and its shape is {weight.shape}")
    elif len(weight) != graph.n:
        size = counted(graph.n, "vertex")
        raise InputError(f"weight has {counted(len(weight), 'value')}, and the graph has {size}")
    return replace(graph, weights=exact_weights(graph.labels, weight))


def _from_matrix(matrix: Any, labels: Sequence[Hashable] | None, notify: Notify) -> Graph:
    """Convert an adjacency matrix, in which each entry other than 0 is an edge."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"an adjacency matrix must be square, and this one's shape is {matrix.shape}: "
            "for an array of pairs, pass pandas.DataFrame(pairs)"
        )
    sparse = hasattr(matrix, "tocsr")
    entries = matrix.tocsr().data if sparse else np.asarray(matrix)
    if entries.dtype.kind not in "biuf" or np.isnan(entries).any() or np.ma.is_masked(matrix):
        raise InputError("each entry of an adjacency matrix must be a number, with 0 for no edge")
    pairs = np.column_stack(matrix.tocsr().nonzero() if sparse else entries.nonzero())
    return Graph.build(range(matrix.shape[0]) if labels is None else labels, pairs, None, notify)


def _as_matrix(table: Any) -> Any:
    """A table's entries, if its rows are named like its columns and it is no list of edges."""
    names = table.columns.tolist()
    square = len(names) == len(table) and set(names) == set(table.index) and table.index.is_unique
    if not square or (names == [0, 1] and not table.isin([0, 1]).all(axis=None)):
        return None
    entries = table.loc[names].astype(float, errors="ignore").to_numpy()
    if not all(isinstance(name, numbers.Integral) for name in names):
        return entries
    if entries.dtype.kind == "f" and len(names) != 2:
        hollow, symmetric = not entries.diagonal().any(), np.array_equal(entries, entries.T)
        typical = (hollow or symmetric) if len(names) > WIDEST_LIST else (hollow and symmetric)
        if typical or np.isin(entries, (0, 1)).all() or np.isnan(entries.diagonal()).all():
            return entries
    raise InputError(
        f"this table could be {'two' if len(names) == 2 else 'a list of'} edges or an adjacency "
        "matrix: name the columns of the ends source and target, or for a matrix pass "
        "table.to_numpy()"
    )


def _from_table(table: Any, weight: Any, notify: Notify) -> Graph:
    """Convert a DataFrame. In one of edges, weights by label add the vertices on no edge."""
    names = table.columns.tolist()
    if (entries := _as_matrix(table)) is not None:
        return _from_matrix(entries, names, notify)
    candidates = [(0, 1)] if len(names) == 2 else candidate_ends(list(map(str, names)))
    if len(candidates) != 1:
        raise InputError(
            f"it is not clear which two of the table's {counted(len(names), 'column')} hold the "
            "ends of an edge: pass just those, as in table[['from', 'to']]"
        )
    first, second = candidates[0]
    if len(names) > 2:
        notify(f"only the columns {names[first]!r} and {names[second]!r} are used, as the edges")
    ends = table.iloc[:, [first, second]]
    if (missing := ends.isna().any(axis=1)).any():
        row = ends.index[missing].tolist()[0]
        raise InputError(f"row {row!r} of the table lacks an end of its edge")
    rows = list(zip(ends.iloc[:, 0].tolist(), ends.iloc[:, 1].tolist(), strict=True))
    try:
        labels = dict.fromkeys(end for row in rows for end in row)
    except TypeError as error:
        message = f"each end of an edge must be one label, such as a number or a string ({error})"
        raise InputError(message) from None
    if lone := [label for label in _by_label(weight) or () if label not in labels]:
        notify(f"weight has {counted(len(lone), 'vertex')} without an edge, such as {lone[0]!r}")
    order: list[Any] = [*labels, *lone]
    if all(isinstance(label, numbers.Integral) for label in order):
        order.sort()
    index = {label: v for v, label in enumerate(order)}
    pairs = np.array([(index[u], index[v]) for u, v in rows], np.int64)
    return Graph.build(order, pairs, None, notify)


def to_networkx(graph: Graph) -> Any:
    """Convert a graph that was read, so that a model gets the same data from it as from the file.

    The attribute `weight` stays the weight.
    """
    converted = graph.to_networkx()
    for name, column in graph.attributes.items():
        empty = all(cell is None for cell in column.cells)
        for label, cell, value in zip(graph.labels, column.cells, _typed(column), strict=True):
            node = converted.nodes[label]
            if cell is None and not empty:
                continue
            value = node.pop(name, "" if value is None else value)
            key = name
            if str(value) != cell or column.semicolons:
                key = Key(name)
                key.value, key.cell, key.semicolons = value, cell, column.semicolons
            node[key] = value
    return converted


def _typed(column: Column) -> list[Any]:
    """The cells as Booleans or as numbers if they all are. 007 stays text."""
    texts = [None if cell is ... else cell for cell in column.cells]
    present = [text for text in texts if text is not None]
    if column.textual:
        return texts
    if all(text.lower() in ("true", "false") for text in present):
        return [text and cells.truth(text) for text in texts]
    values = [*map(cells.number, cells.with_numbers(column))]
    padded = any(text.isdigit() and not as_integers([text]) for text in present)
    if padded or len(values) - values.count(None) < len(present):
        return texts
    # A fraction stays one where a float would lose digits.
    return [float(x) if isinstance(x, Fraction) and exact(float(x)) == x else x for x in values]
