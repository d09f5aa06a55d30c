"""Graphs and weights as Python objects: networkx graphs, adjacency matrices and edge tables."""

import numbers
import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..graph.graph import Graph
from ..graph.weights import exact
from ..notices import Notify
from ..text import counted
from .shared import cells
from .shared.table import LABEL, plain_name
from .tables.ends import WIDEST_LIST, candidate_ends


def as_graph(given: Any, weight: Any, notify: Notify) -> Graph:
    """`weight` names a vertex attribute, or holds the weights by label or in vertex order."""
    listed = isinstance(weight, Mapping | Sequence | np.ndarray) and not isinstance(weight, str)
    values = listed or _is(weight, "pandas", "Series")
    if _is(given, "networkx", "Graph"):
        # An attribute's name may be a tuple too.
        named = isinstance(weight, tuple) and any(
            weight in list(own) for own in given.nodes.values()
        )
        if named or not values:
            return _checked(Graph.from_networkx(given, weight, notify), given, weight)
        return _weighted(Graph.from_networkx(given, None, notify), weight)
    if not (values or weight is None or (isinstance(weight, str) and weight == "weight")):
        raise InputError(
            "a matrix or a table has no vertex attributes for weight to name: "
            "give the weights as a mapping, a sequence or a Series"
        )
    if _is(given, "pandas", "DataFrame"):
        graph = _from_table(given, weight, notify)
    elif isinstance(given, np.ndarray) or _is_sparse(given):
        graph = _from_matrix(given, None, notify)
    else:
        raise InputError(
            "expected a networkx graph, an adjacency matrix or a pandas table of edges, "
            f"not {type(given).__name__}; read_graph(path) reads a file"
        )
    return _weighted(graph, weight) if values else graph


def columns_by_label(table: Any, graph: Graph) -> dict[str, Any]:
    """A DataFrame of vertices as a Series for each column, with the labels as their index.

    Where the index only counts the rows, the labels may stand in a column.
    """
    labels, names = set(graph.labels), table.columns.tolist()
    if not table.columns.is_unique:
        raise InputError("data has two columns of the same name")
    if table.index.tolist() == list(range(len(table))):
        fitting = [name for name in names if table[name].isin(labels).sum() >= len(labels)]
        fitting = [name for name in fitting if labels <= set(table[name].dropna())]
        named = [name for name in names if LABEL.fullmatch(plain_name(str(name)))]
        named = [name for name in named if table[name].isin(labels).any()]
        found = named or ([] if labels <= set(table.index) else fitting)
        if len(found) > 1:
            raise InputError(
                f"the labels of data may be in the column {found[0]!r} or {found[1]!r}: choose "
                "with set_index"
            )
        table = table.set_index(found[0], drop=False) if found else table
    return {str(name): table[name] for name in names}


def _checked(graph: Graph, given: Any, weight: Any) -> Graph:
    """Refuse weights that `read_graph` left as text because 1.000 may be a thousand there."""
    first: Mapping[Any, Any] = next(iter(given.nodes.values()), {})
    if isinstance(weight, str) and isinstance(first.get(weight), str):
        column = graph.attributes[weight]
        for label, cell in zip(graph.labels, cells.with_numbers(column), strict=True):
            if column.semicolons and cell is not None and cells.number(cell) is None:
                raise InputError(f"vertex {label!r}: the weight {str(cell)!r} is ambiguous")
    return graph


def _is(value: Any, module: str, name: str) -> bool:
    """A library that was never imported made no object, so none is imported to find out."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def _is_sparse(value: Any) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value)


def _by_label(weight: Any) -> Mapping[Hashable, Any] | None:
    if not _is(weight, "pandas", "Series"):
        return weight if isinstance(weight, Mapping) else None
    if not weight.index.is_unique:
        repeated = weight.index[weight.index.duplicated()].tolist()[0]
        raise InputError(f"weight has more than one value for vertex {repeated!r}")
    return dict(zip(weight.index.tolist(), weight.to_numpy(), strict=True))


def _weighted(graph: Graph, weight: Any) -> Graph:
    by_label = _by_label(weight)
    if by_label is None and (np.ndim(weight) if isinstance(weight, np.ndarray) else 1) != 1:
        raise InputError(f"weight must have one dimension, and its shape is {weight.shape}")
    if by_label is None and len(weight) != graph.n:
        size = counted(graph.n, "vertex", "vertices")
        raise InputError(f"weight has {counted(len(weight), 'value')}, and the graph has {size}")
    weights = []
    for v, label in enumerate(graph.labels):
        try:
            weights.append(exact(weight[v] if by_label is None else by_label[label]))
        except KeyError:
            raise InputError(f"weight has no value for vertex {label!r}") from None
        except InputError as error:
            raise InputError(f"vertex {label!r}: {error}") from None
    return replace(graph, weights=weights)


def _from_matrix(matrix: Any, labels: Sequence[Hashable] | None, notify: Notify) -> Graph:
    """Each entry other than 0 is an edge."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"an adjacency matrix must be square, and this one's shape is {matrix.shape}: "
            "for an array of pairs, pass pandas.DataFrame(pairs)"
        )
    sparse = _is_sparse(matrix)
    entries = matrix.tocsr().data if sparse else np.asarray(matrix)
    if entries.dtype.kind not in "biuf" or np.isnan(entries).any() or np.ma.is_masked(matrix):
        raise InputError("each entry of an adjacency matrix must be a number, with 0 for no edge")
    pairs = np.column_stack(matrix.tocsr().nonzero() if sparse else entries.nonzero())
    return Graph.build(range(matrix.shape[0]) if labels is None else labels, pairs, None, notify)


def _from_table(table: Any, weight: Any, notify: Notify) -> Graph:
    names = table.columns.tolist()
    square = len(names) == len(table) and set(names) == set(table.index) and table.index.is_unique
    if square and (names != [0, 1] or table.isin([0, 1]).all(axis=None)):
        entries = table.loc[names].astype(float, errors="ignore").to_numpy()
        if all(isinstance(name, numbers.Integral) for name in names) and _may_list_edges(entries):
            raise InputError(
                f"this table could be {'two' if len(names) == 2 else 'a list of'} edges or an "
                "adjacency matrix: name the columns of the ends source and target, or for a matrix "
                "pass table.to_numpy()"
            )
        return _from_matrix(entries, names, notify)
    ends = table.iloc[:, list(_end_columns(names, notify))]
    if (missing := ends.isna().any(axis=1)).any():
        raise InputError(
            f"row {ends.index[missing].tolist()[0]!r} of the table lacks an end of its edge"
        )
    rows = list(zip(ends.iloc[:, 0].tolist(), ends.iloc[:, 1].tolist(), strict=True))
    try:
        labels = dict.fromkeys(end for row in rows for end in row)
    except TypeError as error:
        raise InputError(
            f"each end of an edge must be one label, such as a number or a string ({error})"
        ) from None
    if lone := [label for label in _by_label(weight) or () if label not in labels]:
        count = counted(len(lone), "vertex", "vertices")
        notify(f"weight has {count} without an edge, such as {lone[0]!r}")
    order: list[Any] = [*labels, *lone]
    if all(isinstance(label, numbers.Integral) for label in order):
        order.sort()
    index = {label: v for v, label in enumerate(order)}
    pairs = np.array([(index[u], index[v]) for u, v in rows], np.int64)
    return Graph.build(order, pairs, None, notify)


def _may_list_edges(entries: Any) -> bool:
    """Whether a square table may hold edges, where only numbers head its rows and columns."""
    if entries.dtype.kind != "f" or len(entries) == 2:
        return True
    hollow, symmetric = not entries.diagonal().any(), np.array_equal(entries, entries.T)
    typical = (hollow or symmetric) if len(entries) > WIDEST_LIST else (hollow and symmetric)
    return not (typical or np.isin(entries, (0, 1)).all() or np.isnan(entries.diagonal()).all())


def _end_columns(names: list[Any], notify: Notify) -> tuple[int, int]:
    candidates = [(0, 1)] if len(names) == 2 else candidate_ends(list(map(str, names)))
    if len(candidates) != 1:
        raise InputError(
            f"it is not clear which two of the table's {counted(len(names), 'column')} hold the "
            "ends of an edge: pass just those, as in table[['from', 'to']]"
        )
    first, second = candidates[0]
    if len(names) > 2:
        notify(f"only the columns {names[first]!r} and {names[second]!r} are used, as the edges")
    return first, second
