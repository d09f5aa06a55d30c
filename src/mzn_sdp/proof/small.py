"""The search for a graph so small that loading the kernels would take longer than the proof.

It is the cover search without propagation, on Python's own integers as sets of vertices.
"""

import numpy as np

from ..run.bounds import Component

#: Up to this many vertices, most graphs take a few milliseconds.
SMALL = 64
#: After this many nodes, about as long as the kernels take to load, the graph is left to them.
_NODES = 5000


class _GaveUp(Exception):
    pass


def search_small(component: Component, most_nodes: float = _NODES) -> int:
    """Close the component, unless that takes too long. Returns the number of nodes."""
    instance = component.instance
    order = np.lexsort((-instance.weight, instance.degree))
    order = order[instance.weight[order] > 0]
    rows = np.packbits(instance.adjacency()[order][:, order], axis=1, bitorder="little")
    adjacent = [int.from_bytes(row.tobytes(), "little") for row in rows]
    search = _Search(adjacent, instance.weight[order].tolist(), most_nodes)
    try:
        weight, chosen = search.best((1 << len(order)) - 1, max(component.weight, -1))
    except _GaveUp:
        return search.nodes
    if chosen is not None:
        component.offer(order[[v for v in range(len(order)) if chosen >> v & 1]])
    component.tighten(weight)
    return search.nodes


class _Search:
    def __init__(self, adjacent: list[int], weight: list[int], most_nodes: float) -> None:
        self._adjacent, self._weight, self._most_nodes = adjacent, weight, most_nodes
        self.nodes = 0

    def best(self, free: int, to_beat: int) -> tuple[int, int | None]:
        """The heaviest set among `free` with its weight, or `to_beat` and None if none beats it."""
        if not free:
            return (0, 0) if to_beat < 0 else (to_beat, None)
        self.nodes += 1
        if self.nodes > self._most_nodes:
            raise _GaveUp
        unpaid, found = self._unpaid(free, to_beat), None
        if unpaid and (part := self._connected(free)) != free:
            if 2 * part.bit_count() > free.bit_count():
                part ^= free
            gain, first = self.best(part, -1)
            more, second = self.best(free ^ part, to_beat - gain)
            return gain + more, None if first is None or second is None else first | second
        while unpaid:
            v = unpaid.bit_length() - 1
            free ^= 1 << v
            more, rest = self.best(free & ~self._adjacent[v], to_beat - self._weight[v])
            if rest is None:
                unpaid ^= 1 << v
            else:
                to_beat, found = more + self._weight[v], rest | 1 << v
                unpaid = self._unpaid(free, to_beat)
        return to_beat, found

    def _unpaid(self, free: int, budget: int) -> int:
        """What a cover by cliques leaves. A set above `budget` holds one of these vertices."""
        adjacent, left = self._adjacent, self._weight.copy()
        while free and budget > 0:
            clique, candidates, amount = [], free, budget
            while candidates:
                v = (candidates & -candidates).bit_length() - 1
                candidates &= adjacent[v]
                clique.append(v)
                if left[v] < amount:
                    amount = left[v]
            budget -= amount
            for v in clique:
                left[v] -= amount
                if not left[v]:
                    free ^= 1 << v
        return free

    def _connected(self, free: int) -> int:
        """The component of the first free vertex."""
        reached = new = free & -free
        while new and reached != free:
            v = new.bit_length() - 1
            fresh = self._adjacent[v] & free & ~reached
            reached, new = reached | fresh, new ^ 1 << v | fresh
        return reached
