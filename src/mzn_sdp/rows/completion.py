"""Whether the helper variables can be given values that meet the rows, once the set is chosen."""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..jit import Array, kernel
from ..run.bounds import Component
from .propagate import TRAIL, Propagator, has_room, narrow, propagate, restrict, undo
from .system import HIGH, LOW, System

MET, BROKEN, UNDECIDED = range(3)

#: Dead ends before the question is left to MiniZinc: more saves launches, and stalls on hard ones.
_DEAD_ENDS = 2000
#: Variables that met a dead end are tried first, the latest first. This many are remembered.
_RECENT = 32


class Completion(NamedTuple):
    """Scratch space for one thread."""

    #: For each open decision: its variable, the top of its lower half, the trail's length before
    #: it, and the first variable that was not yet fixed.
    decisions: Array
    recent: Array

    @classmethod
    def create(cls, propagator: Propagator) -> "Completion":
        return cls(np.zeros((len(propagator.trail), 4), np.int64), np.zeros(_RECENT, np.int64))


def meets_rows(system: System, chosen: Ints, vertices: int) -> bool:
    """Whether it is certain that the rows allow just these among the first `vertices`."""
    propagator = Propagator.create(system)
    if (domain := propagator.root()) is None:
        return False
    state = np.ones(system.instance.n, np.int8)
    state[chosen] = 2
    if not restrict(propagator, domain, state) or domain[LOW, :vertices].sum() > len(chosen):
        return False
    return bool(complete(propagator, Completion.create(propagator), domain, vertices) == MET)


def offer_within_rows(component: Component, system: System, vertices: Ints) -> None:
    """Offer a stable set of the system's graph, without its helpers, if it meets the rows."""
    n = component.instance.n
    own = vertices[vertices < n]
    if component.instance.weight_of(own) > component.weight and meets_rows(system, own, n):
        component.offer(own)


@kernel
def complete(p: Propagator, scratch: Completion, domain: Array, vertices: int) -> int:
    """The verdict if no more of the first `vertices` are taken. `domain` is left as it was."""
    p.count[TRAIL] = 0
    for v in range(vertices):
        narrow(p, domain, v, domain[LOW, v], domain[LOW, v])
    verdict = _label(p, scratch, domain) if propagate(p, domain) else BROKEN
    undo(p, domain, np.int64(0))
    return verdict


@kernel
def _label(p: Propagator, scratch: Completion, domain: Array) -> int:
    """Depth-first search that halves a variable's range, lower half first."""
    decisions, depth, dead_ends, first = scratch.decisions, 0, 0, np.int64(0)
    while has_room(p) and dead_ends < _DEAD_ENDS:
        while first < len(p.rows.low) and domain[LOW, first] == domain[HIGH, first]:
            first += 1
        if first == len(p.rows.low):
            return MET
        v = first
        for candidate in scratch.recent:
            if domain[LOW, candidate] < domain[HIGH, candidate]:
                v = candidate
                break
        middle = (domain[LOW, v] + domain[HIGH, v]) >> 1
        decisions[depth, 0], decisions[depth, 1] = v, middle
        decisions[depth, 2], decisions[depth, 3] = p.count[TRAIL], first
        depth += 1
        narrow(p, domain, v, domain[LOW, v], middle)
        while not propagate(p, domain):
            if depth == 0:
                return BROKEN
            _remember(scratch.recent, v)
            dead_ends += 1
            depth -= 1
            v, first = decisions[depth, 0], decisions[depth, 3]
            undo(p, domain, decisions[depth, 2])
            narrow(p, domain, v, decisions[depth, 1] + 1, domain[HIGH, v])
    return UNDECIDED


@kernel
def _remember(recent: Array, v: int) -> None:
    """Move v to the front."""
    carried = v
    for i in range(len(recent)):
        recent[i], carried = carried, recent[i]
        if carried == v:
            break
