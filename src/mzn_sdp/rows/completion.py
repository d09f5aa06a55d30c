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

    #: The variables in the order of their turn, and whether each goes up first.
    order: Array
    rising: Array
    #: For each open decision: its variable, the ends of its second half, the trail's length before
    #: it, and the first place in `order` that was not yet fixed.
    decisions: Array
    recent: Array

    @classmethod
    def create(cls, propagator: Propagator, system: System) -> "Completion":
        order = np.argsort(-np.abs(system.objective), kind="stable")
        decisions = np.zeros((len(propagator.trail), 5), np.int64)
        return cls(order, system.objective > 0, decisions, np.zeros(_RECENT, np.int64))


def completed(system: System, chosen: Ints, vertices: int) -> Ints | None:
    """Values for all variables that meet the rows, with just these among the first `vertices`.

    Each helper gets its best value in turn. None if no values were found.
    """
    propagator = Propagator.create(system)
    if (domain := propagator.root()) is None:
        return None
    state = np.zeros(vertices, np.int8)
    state[chosen] = 2
    if not restrict(propagator, domain, state):
        return None
    met = _label(propagator, Completion.create(propagator, system), domain) == MET
    return domain[LOW, : len(system.objective)] if met else None


def offer_within_rows(component: Component, system: System, vertices: Ints) -> None:
    """Offer a stable set of the system's graph, without its helpers, if it meets the rows."""
    n = component.instance.n
    own = vertices[vertices < n]
    if component.instance.weight_of(own) <= component.weight:  # No set is worth more than that.
        return
    if (values := completed(system, own, n)) is not None:
        component.offer(own, value=int(system.objective @ values))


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
    """Depth-first search that halves a variable's range, better half first."""
    decisions, depth, dead_ends, first = scratch.decisions, 0, 0, np.int64(0)
    order = scratch.order
    while has_room(p) and dead_ends < _DEAD_ENDS:
        while first < len(order) and domain[LOW, order[first]] == domain[HIGH, order[first]]:
            first += 1
        if first == len(order):
            return MET
        v = order[first]
        for candidate in scratch.recent:
            if domain[LOW, candidate] < domain[HIGH, candidate]:
                v = candidate
                break
        low, high = domain[LOW, v], domain[HIGH, v]
        middle, up = (low + high) >> 1, scratch.rising[v]
        decisions[depth, 0], decisions[depth, 1] = v, low if up else middle + 1
        decisions[depth, 2] = middle if up else high
        decisions[depth, 3], decisions[depth, 4] = p.count[TRAIL], first
        depth += 1
        narrow(p, domain, v, middle + 1 if up else low, high if up else middle)
        while not propagate(p, domain):
            if depth == 0:
                return BROKEN
            _remember(scratch.recent, v)
            dead_ends += 1
            depth -= 1
            v, first = decisions[depth, 0], decisions[depth, 4]
            undo(p, domain, decisions[depth, 3])
            narrow(p, domain, v, decisions[depth, 1], decisions[depth, 2])
    return UNDECIDED


@kernel
def _remember(recent: Array, v: int) -> None:
    """Move v to the front."""
    carried = v
    for i in range(len(recent)):
        recent[i], carried = carried, recent[i]
        if carried == v:
            break
