"""Short searches of small graphs, outside any proof."""

from typing import NamedTuple

import numpy as np

from ...graph.arrays import Ints, Mask
from ...graph.instance import Instance
from ...jit import Array, kernel
from ..node import EXHAUSTED, IMPROVED
from .frames import fill, first_bits
from .search import MAX_VERTICES
from .stack import BASE, PATH, TOP, WORK, Stack, advance, begin

#: What a call costs in Python.
_CALL_WORK = 150_000


class Searched(NamedTuple):
    #: The best set that was found in each group, if it beats that group's weight.
    chosen: Mask
    #: For each group, whether its search came to its end.
    finished: Mask
    work: int


def search_groups(instance: Instance, groups: Ints, to_beat: Ints, work: int) -> Searched:
    """Search each group of vertices with `work` of its own. No edge may leave a group.

    `groups` has each vertex's group, or -1. Weights must be positive. A group that is too big for
    the search is left unfinished.
    """
    too_big = np.bincount(groups + 1, minlength=len(to_beat) + 1) > MAX_VERTICES
    groups = np.where(too_big[groups + 1], -1, groups)
    members = np.argsort(groups, kind="stable")[(groups < 0).sum() :]
    sizes = np.bincount(groups[members], minlength=len(to_beat))
    stack = Stack.create(int(sizes.max(initial=0)), bool((instance.weight == 1).all()))
    chosen, finished = np.zeros(instance.n, bool), np.zeros(len(to_beat), bool)
    graph = (instance.indptr, instance.indices, instance.weight)
    lists = (members, np.cumsum(sizes), to_beat.astype(np.int64))
    _search_each(stack, graph, lists, work, np.empty(instance.n, np.int64), (chosen, finished))
    return Searched(chosen, finished & ~too_big[1:], int(stack.count[WORK]) + _CALL_WORK)


@kernel
def _search_each(
    s: Stack,
    graph: tuple[Array, Array, Array],
    lists: tuple[Array, Array, Array],
    work: int,
    place: Array,
    answers: tuple[Array, Array],
) -> None:
    (members, ends, to_beat), (chosen, finished) = lists, answers
    for group, end in enumerate(ends):
        names = members[ends[group - 1] if group else 0 : end]
        fill(s.frames, graph, names, place)
        first_bits(s.free[0], len(names))
        begin(s, np.int64(0))
        s.count[WORK] += 4 * len(names) ** 2
        best, event, until = to_beat[group], IMPROVED, s.count[WORK] + work
        while event == IMPROVED:
            event = advance(s, best, until - s.count[WORK])
            if event == IMPROVED:
                best = s.levels[s.count[TOP] + 1, BASE]
                for v in names:
                    chosen[v] = False
                for level in range(s.count[TOP] + 1):
                    chosen[s.levels[level, PATH]] = True
        finished[group] = event == EXHAUSTED
