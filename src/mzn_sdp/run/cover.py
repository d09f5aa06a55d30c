"""The vertex cover that a stable set leaves."""

from fractions import Fraction

import numpy as np

from ..graph.arrays import Ints
from ..graph.graph import Graph
from ..graph.weights import at_least, nearest
from ..result import Cover, Result, Status


def cover_of(graph: Graph, result: Result, chosen: Ints) -> Cover:
    """All vertices but the `chosen`. No set in their place beats the result's bound."""
    if result.solutions:  # The set that is shown is then maximal: it may have more of weight 0.
        shown = set(result.vertices or ())
        chosen = np.setdiff1d(np.flatnonzero([v in shown for v in graph.labels]), graph.loops)
        chosen = chosen.astype(np.int64)
    rest = np.setdiff1d(np.arange(graph.n), chosen).tolist()
    weight = graph.weight_of(rest)
    lower_bound = nearest(weight)
    if (
        result.status is not Status.OPTIMAL
        or nearest(graph.weight_of(chosen.tolist())) != result.weight
    ):
        assert result.upper_bound is not None
        highest = max(Fraction(repr(result.upper_bound)), graph.weight_of(chosen.tolist()))
        lower_bound = -at_least(highest - sum(graph.weights))
    return Cover([graph.labels[v] for v in rest], nearest(weight), lower_bound)
