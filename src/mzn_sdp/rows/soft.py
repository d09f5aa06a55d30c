"""Penalties on sets of vertices, restated as vertices so that the plain search can take them.

A helper that gains c unless some k vertices are all in the set becomes a clique of k vertices of
weight c, each adjacent to one of those. One of the clique fits just when the helper may be 1.
"""

import numpy as np

from ..graph.instance import Instance
from .inequalities import Inequalities
from .system import Rows, System

#: The most vertices in one penalty. Its clique has quadratically many edges.
_LONGEST = 4


def with_penalties_as_vertices(system: System, n: int) -> System | None:
    """A system in which each set of the first n vertices is worth the same.

    None if a helper that is no vertex would still have a weight.
    """
    rows, given, weight, graph = (
        system.rows,
        system.rows.inequalities,
        system.objective,
        system.instance,
    )
    degree = np.append(graph.degree, np.zeros(len(weight) - graph.n, int))
    lone = (np.diff(rows.column_start) == 1) & (degree == 0) & (rows.low == 0) & (rows.high == 1)
    lone &= (weight > 0) & (np.arange(len(weight)) >= n)
    is_lone, sizes = lone[given.variable], given.sizes
    is_member = ~is_lone & (given.variable < graph.n)
    soft = (
        (given.sums(is_lone) == 1) & (given.sums(is_member) == sizes - 1) & (sizes <= _LONGEST + 1)
    )
    soft &= (given.sums(given.factor == 1) == sizes) & (given.limit == sizes - 1) & (sizes > 1)
    penalties, others = given.only(soft), given.only(~soft)
    helpers, members = (penalties.variable[lone[penalties.variable] == side] for side in (1, 0))
    # The helpers stay, without a weight or a row. The cliques go between the vertices and the rest.
    clique, added = np.repeat(np.arange(len(helpers)), penalties.sizes - 1), len(members)
    new, kept = graph.n + np.arange(added), weight.copy()
    kept[helpers] = 0
    edges = [graph.edges, np.column_stack([members, new])]
    for step in range(1, _LONGEST):
        first = new[:-step][clique[:-step] == clique[step:]]
        edges.append(np.column_stack([first, first + step]))
    weights = np.append(kept[: graph.n], weight[helpers][clique])
    moved = others.variable + added * (others.variable >= graph.n)
    low, high = (np.insert(ends, graph.n, [end] * added) for end, ends in enumerate(rows[:2]))
    left = Rows.of(Inequalities(others.start, moved, *others[2:]), low, high, len(weights))
    restated = System(
        Instance.from_edges(weights, np.concatenate(edges)), left, system.exact, kept[graph.n :]
    )
    return restated if restated.weighs_vertices else None
