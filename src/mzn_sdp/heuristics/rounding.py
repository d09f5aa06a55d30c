"""From the SDP's solution to an order of the vertices, and from an order to a set."""

import math

import numpy as np

from ..graph.arrays import Floats, Ints
from ..run.bounds import Component
from .greedy import greedy_set, promising_order

#: Fractional values this close are equal within the accuracy of the SDP.
_TIE = 2e-3


def rank(fractional: Floats, seed: int) -> Ints:
    """The vertices by falling value. The seed breaks ties, and not the solver's rounding errors.

    A symmetric graph has many ties, and its own vertex order tends to round to a rigid code that
    no small discrepancy improves.
    """
    level, top = np.empty(len(fractional)), math.inf
    for v in np.argsort(-fractional).tolist():
        top = fractional[v] if fractional[v] < top - _TIE else top
        level[v] = top
    return np.lexsort((np.random.default_rng(seed).random(len(level)), -level))


def ranking(component: Component) -> Ints:
    """All vertices, the most promising first: by the SDP where there is one."""
    return promising_order(component.instance) if component.ranked is None else component.ranked


def round_solution(component: Component) -> Ints:
    """The paper's rounding: take the vertex of highest value, drop its neighbours, repeat."""
    rounded = greedy_set(component.instance, ranking(component))
    if component.fractional is not None:
        component.rounded = component.instance.weight_of(rounded)
    return rounded
