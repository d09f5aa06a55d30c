"""A greedy cover of a graph's edges by maximal cliques."""

from collections.abc import Iterator

from ...graph.instance import Instance


class _Neighbours(dict[int, set[int]]):
    """Sets of neighbours, each made when it is first needed."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def __missing__(self, vertex: int) -> set[int]:
        found = self[vertex] = set(self._instance.neighbours(vertex).tolist())
        return found


def clique_cover(instance: Instance) -> Iterator[list[int]]:
    """Yield cliques until every edge lies in one.

    An intersection costs the size of its smaller set, so sparse graphs take near-linear time,
    even with hubs.
    """
    neighbours, uncovered = _Neighbours(instance), _Neighbours(instance)
    for u in range(instance.n):
        while uncovered[u]:
            v = uncovered[u].pop()
            clique = [u, v]
            candidates = neighbours[u] & neighbours[v]
            # These would cover a new edge with every member so far.
            fresh = candidates & uncovered[u] & uncovered[v]
            while candidates:
                best = fresh or candidates & uncovered[clique[-1]] or candidates & uncovered[u]
                added = next(iter(best or candidates))
                clique.append(added)
                candidates &= neighbours[added]
                fresh &= uncovered[added]
            for member in clique:
                uncovered[member].difference_update(clique)
            yield sorted(clique)
