"""A short search of a graph that is first reduced and split, as the whole graph was."""

from typing import NamedTuple

import numpy as np

from ...graph.arrays import Ints
from ...graph.instance import Instance
from ...presolve.components import Forest
from ...presolve.reduce import reduce
from ..node import SECOND
from .subgraphs import search_groups

#: The cover search gets this much on each component: more finishes larger graphs, and is lost on
#: those that it does not finish.
_COVER_WORK = SECOND // 500


class Attempt(NamedTuple):
    #: A set above the weight to beat, if one was found.
    found: Ints | None
    #: Whether no better set is left.
    finished: bool
    work: int


def reduce_and_search(instance: Instance, to_beat: int, work: int = _COVER_WORK) -> Attempt:
    """Reduce, solve the smaller components, and see if the largest then adds enough."""
    reduction = reduce(instance)
    rest, spent = reduction.remainder, reduction.work
    label = Forest.of(rest).component
    sizes = np.bincount(label, minlength=1)
    in_largest = label == sizes.argmax()
    chosen, found = np.zeros(rest.n, bool), None
    if len(sizes) > 1:
        smaller = search_groups(rest, np.where(in_largest, -1, label), 0 * sizes, work)
        chosen, spent = smaller.chosen, spent + smaller.work
        if not smaller.finished.all():
            return Attempt(None, False, spent)
    needed = to_beat - reduction.offset - rest.weight_of(np.flatnonzero(chosen))
    largest = search_groups(rest, in_largest - 1, np.array([needed]), work)
    if rest.weight[largest.chosen].sum() > needed:
        found = reduction.lift(np.flatnonzero(chosen | largest.chosen))
    return Attempt(found, bool(largest.finished[0]), spent + largest.work)
