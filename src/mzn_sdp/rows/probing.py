"""What the rows imply: give each Boolean a value in turn, and see what that rules out."""

from dataclasses import replace

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..jit import Array, kernel
from .inequalities import Row
from .propagate import EFFORT, TRAIL, Propagator, narrow, propagate, undo
from .system import HIGH, LOW, System

#: The most edges that are added. A budget that few pairs fit would make the graph nearly complete,
#: and its row says as much.
_EDGES_PER_VERTEX = 30
#: The most effort for probing the helpers: some tenths of a second.
_EFFORT = 200_000_000


def with_implied_edges(system: System) -> System:
    """The same solutions, with more edges, and a row against the vertices that none can hold."""
    propagator, instance = Propagator.create(system), system.instance
    if (domain := propagator.root()) is None:
        return system
    pairs = np.zeros((_EDGES_PER_VERTEX * instance.n, 2), np.int64)
    impossible = np.zeros(instance.n, np.bool_)
    pairs = pairs[: _probe(propagator, domain, np.full(instance.n, -1), pairs, impossible)]
    if len(pairs):
        edges = np.concatenate([instance.edges, np.unique(np.sort(pairs), axis=0)])
        system = replace(system, instance=Instance.from_edges(instance.weight, edges))
    banned = dict.fromkeys(np.flatnonzero(impossible).tolist(), 1)
    return system.with_rows([Row(banned, 0)]) if banned else system


def probed_domain(system: System) -> Ints | None:
    """The root's domain without the values of Booleans that propagation refutes."""
    propagator = Propagator.create(system)
    domain = propagator.root()
    return domain if domain is not None and _fix_failing(propagator, domain) else None


@kernel
def _fix_failing(p: Propagator, domain: Array) -> bool:
    """False if no solution is left."""
    for v in range(len(p.rows.low)):
        for step in range(2):
            low, high = domain[LOW, v], domain[HIGH, v]
            if high - low == 1 and p.count[EFFORT] < _EFFORT:
                p.count[TRAIL] = 0
                narrow(p, domain, v, high - step, high - step)
                possible = propagate(p, domain)
                undo(p, domain, np.int64(0))
                if not possible:
                    narrow(p, domain, v, low + step, low + step)
                    if not propagate(p, domain):
                        return False
    return True


@kernel
def _probe(p: Propagator, domain: Array, beside: Array, pairs: Array, impossible: Array) -> int:
    """Fill `pairs` with new edges, and return their number."""
    n, count = len(beside), 0
    for v in range(n):
        if domain[LOW, v] == domain[HIGH, v]:
            continue
        p.count[TRAIL] = 0
        narrow(p, domain, v, np.int64(1), np.int64(1))
        impossible[v] = not propagate(p, domain)
        for entry in range(p.indptr[v], p.indptr[v + 1]):
            beside[p.indices[entry]] = v
        for at in range(0 if impossible[v] else p.count[TRAIL]):
            u = p.trail[at, 0]
            if u < n and domain[HIGH, u] == 0 and beside[u] != v and count < len(pairs):
                pairs[count, 0], pairs[count, 1] = v, u
                count += 1
        undo(p, domain, np.int64(0))
    return count
