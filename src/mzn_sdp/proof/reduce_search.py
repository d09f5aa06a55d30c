"""Branch and reduce: each node is reduced and split as the whole graph was."""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..presolve.components import Forest
from ..presolve.reduce import reduce
from .cover.subgraphs import search_groups
from .listed import ListedSearch, Outcome
from .node import FREE, SECOND, TAKEN, Node

#: The cover search gets this much on each component of a node: more finishes larger nodes, and is
#: lost on those that it does not finish.
_COVER_WORK = SECOND // 500


class Attempt(NamedTuple):
    #: A set above the weight to beat, if one was found.
    found: Ints | None
    #: None if no better set is left. Otherwise a vertex that is worth branching on.
    open_at: int | None
    work: int


def reduce_and_search(instance: Instance, to_beat: int, work: int = _COVER_WORK) -> Attempt:
    """Reduce, solve the smaller components, and see if the largest then adds enough."""
    reduction = reduce(instance)
    rest, spent = reduction.remainder, reduction.work
    label = Forest.of(rest).component
    sizes = np.bincount(label, minlength=1)
    in_largest = label == sizes.argmax()
    chosen, finished, found = np.zeros(rest.n, bool), True, None
    if len(sizes) > 1:
        smaller = search_groups(rest, np.where(in_largest, -1, label), 0 * sizes, work)
        chosen, finished, spent = smaller.chosen, bool(smaller.finished.all()), spent + smaller.work
    if finished:
        needed = to_beat - reduction.offset - rest.weight_of(np.flatnonzero(chosen))
        largest = search_groups(rest, in_largest - 1, np.array([needed]), work)
        finished, spent = largest.finished[0], spent + largest.work
        if rest.weight[largest.chosen].sum() > needed:
            found = reduction.lift(np.flatnonzero(chosen | largest.chosen))
    if finished:
        return Attempt(found, None, spent)
    # A vertex that stands for several is only partly decided by a branch on one of them.
    around = np.bincount(rest.tails, rest.weight[rest.indices], rest.n) * ~reduction.made
    return Attempt(found, int(reduction.origin[around.argmax()]), spent)


class ReduceSearch(ListedSearch):
    def __init__(self, instance: Instance, cover_work: int = _COVER_WORK) -> None:
        super().__init__(instance)
        self._cover_work = cover_work

    def examine(self, node: Node, best: int) -> Outcome:
        instance = self.instance
        free, taken = node.vertices(FREE, instance.n), node.vertices(TAKEN, instance.n)
        to_beat = best - instance.weight_of(taken)
        found, open_at, work = reduce_and_search(instance.induced(free), to_beat, self._cover_work)
        children = [] if open_at is None else self.branches(node, int(free[open_at]))
        return Outcome(children, work, None if found is None else np.append(taken, free[found]))
