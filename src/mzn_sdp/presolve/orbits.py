"""Orbits: sets of vertices that the graph's automorphisms map to each other.

Colour refinement proposes maps, and each is checked on the edges and weights before it counts. An
automorphism that is missed only leaves orbits split, which is as valid.
"""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..jit import Array, inlined, kernel
from ..jit.primitives import get

#: The search ends after this many pairs that no map joins: more seldom join further orbits.
_FAILURES = 12
#: What a call of a kernel costs in Python, and each vertex in it.
_CALL_WORK, _VERTEX_WORK = 40_000, 40


class Orbits(NamedTuple):
    #: For each vertex, the first vertex of its orbit.
    first: Ints
    work: int


def find_orbits(instance: Instance, most_work: int) -> Orbits:
    n, rng = instance.n, np.random.default_rng(0)
    first, tried, failures = np.arange(n), np.zeros(n, bool), 0
    matcher = _Matcher(instance, most_work, rng)
    while failures < _FAILURES and matcher.work < most_work:
        leaders = np.flatnonzero((first == np.arange(n)) & ~tried)
        cell = leaders[_smallest_cell(matcher.colour[leaders])]
        if len(cell) < 2:
            break
        v, *others = rng.permutation(cell).tolist()
        if (image := matcher.automorphism(v, np.array(others))) is None:
            failures, tried[v] = failures + 1, True
        else:
            _join(first, image)
    return Orbits(first, matcher.work)


def _smallest_cell(colour: Ints) -> Ints:
    """The fewest vertices that share a colour, which leave the fewest choices. Else one vertex."""
    values, counts = np.unique(colour, return_counts=True)
    sizes = np.where(counts > 1, counts, len(colour) + 1)
    return np.flatnonzero(colour == values[sizes.argmin()]) if len(colour) else colour


class _Step(NamedTuple):
    """A colouring, the hash of each round that refined it, and the cell to single out from next."""

    colour: Ints
    trace: Ints
    cell: Ints


class _Matcher:
    """A colour is a hash, so vertices that an automorphism exchanges get the same one."""

    def __init__(self, instance: Instance, most_work: int, rng: np.random.Generator) -> None:
        n, self._most_work, self._rng = instance.n, most_work, rng
        self._graph = (instance.indptr, instance.indices, instance.weight)
        self._scratch = np.empty(n, np.int64), np.empty(2 << n.bit_length(), np.int64)
        self.work = 0
        self.colour = self._step(instance.weight, -1).colour

    def automorphism(self, v: int, targets: Ints) -> Ints | None:
        """One that takes v to any of the `targets`, if it is found within the work.

        On the left, vertices are singled out until each has a colour of its own. The right follows
        with vertices that give the same traces, and backtracks.
        """
        left, right = [self._step(self.colour, v)], [(self.colour, targets)]
        while right and self.work < self._most_work:
            (before, choices), step = right.pop(), left[len(right)]
            colour, used = self._refine(before, choices, step.trace, True)
            if used > len(choices):
                continue
            right.append((before, choices[used:]))
            if len(step.cell) > 1:
                if len(left) == len(right):
                    left.append(self._step(step.colour, step.cell[0]))
                cell = np.flatnonzero(colour == step.colour[step.cell[0]])
                right.append((colour, self._rng.permutation(cell)))
                continue
            image = np.argsort(colour)[np.argsort(np.argsort(step.colour))]
            if _is_automorphism(self._graph, image, np.full(len(image), -1)):
                return image if image[v] in targets else None
        return None

    def _step(self, before: Ints, single: int) -> _Step:
        trace = np.zeros(len(before) + 2, np.int64)
        colour, _ = self._refine(before, np.array([single]), trace, False)
        return _Step(colour, trace, _smallest_cell(colour))

    def _refine(self, before: Ints, singles: Ints, trace: Ints, follow: bool) -> tuple[Ints, int]:
        colour, n = np.empty_like(before), len(before)
        each = len(self._graph[1]) + 8 * n + 1
        most = (self._most_work - self.work) // each
        used, rounds = _refine_first(
            self._graph, (before, colour), singles, (trace, follow, most), self._scratch
        )
        self.work += _CALL_WORK + _VERTEX_WORK * n + rounds * each
        return colour, used


@inlined
def _mix(value: int) -> int:
    value = (value ^ value >> 31) * 0x2545F4914F6CDD1D + 1
    return (value ^ value >> 29) * 0x1C69B3F74AC4AE35


@inlined
def _round(
    graph: tuple[Array, Array, Array], colour: Array, mixed: Array, seen: Array
) -> tuple[int, int]:
    """Hash each colour with those around it. Returns the number of colours, and a hash of all."""
    (indptr, indices, _), cells, code, mask = graph, 0, 0, len(seen) - 1
    for v in range(len(colour)):
        mixed[v] = _mix(colour[v])
    for slot in range(len(seen)):
        seen[slot] = 0
    for v in range(len(colour)):
        total = _mix(mixed[v])
        for p in range(indptr[v], indptr[v + 1]):
            total += get(mixed, get(indices, p))
        colour[v], slot = total, total >> 20 & mask
        while seen[slot] != 0 and seen[slot] != total:
            slot = slot + 1 & mask
        cells, code = cells + (seen[slot] == 0), code + _mix(total)
        seen[slot] = total
    return cells, code


@kernel
def _refine_first(
    graph: tuple[Array, Array, Array],
    colours: tuple[Array, Array],
    singles: Array,
    request: tuple[Array, bool, int],
    scratch: tuple[Array, Array],
) -> tuple[int, int]:
    """Single out a vertex, or none for -1, and refine until no cell splits.

    That writes `trace`, or with `follow` tries `singles` until one gives it. Returns how many were
    used, which is one too many if none did, and the rounds.
    """
    (before, colour), (trace, follow, most_rounds), rounds = colours, request, 0
    for used, single in enumerate(singles):
        if follow and rounds > most_rounds:
            break
        for v in range(len(colour)):
            colour[v] = before[v] ^ 0x5DEECE66D * (v == single)
        cells = 0
        for i in range(len(trace)):
            count, code = _round(graph, colour, scratch[0], scratch[1])
            rounds += 1
            if follow and trace[i] != code:
                break
            trace[i] = code
            if count <= cells or rounds > most_rounds:
                return used + 1, rounds
            cells = count
    return len(singles) + 1, rounds


@kernel
def _is_automorphism(graph: tuple[Array, Array, Array], image: Array, mark: Array) -> bool:
    """Whether the permutation `image` keeps each weight, and takes each edge to an edge."""
    indptr, indices, weight = graph
    for v in range(len(image)):
        if weight[v] != weight[image[v]]:
            return False
        for p in range(indptr[image[v]], indptr[image[v] + 1]):
            mark[indices[p]] = v
        for p in range(indptr[v], indptr[v + 1]):
            if mark[image[indices[p]]] != v:
                return False
    return True


def _join(first: Ints, image: Ints) -> None:
    """Merge the orbit of each vertex with that of its image."""
    while not np.array_equal(first, first[image]):
        lower, other = np.minimum(first, first[image]), first[image]
        np.minimum.at(first, np.concatenate([first, other]), np.tile(lower, 2))
        while not np.array_equal(first, first[first]):
            first[:] = first[first]
