"""The bound that one dual solution gives to every subproblem, and its certificate.

Let s = sqrt(weight), and let H be the identity plus a multiplier on each edge. For a stable set,
with z = s on it and 0 elsewhere, f(z) = 2 s'z - z'Hz is its weight. Where H is positive
semidefinite, f is concave, so its tangent at any z bounds it on the whole box 0 <= z <= s.
A principal submatrix of H is semidefinite too, so the same multipliers serve every subgraph.
"""

from typing import NamedTuple

import numpy as np

from ..graph.instance import Instance
from ..jit import Array, kernel
from ..jit.primitives import dpotrf

#: Covers float64 rounding, relative to the total weight in play. The error is below n * 1e-15.
MARGIN = 1e-10

#: An ascent step goes this far beyond its optimum: longer steps converge sooner, up to 2.
_OVER_RELAXATION = 1.4


class Subgraph(NamedTuple):
    """Adjacency lists of some vertices of a graph, under that graph's vertex and edge numbers.

    The i-th of `size[0]` vertices is `vertex[i]`. For p in start[i]..start[i + 1] - 1, it is
    joined to `other[p]` by edge number `edge[p]`.
    """

    size: Array
    vertex: Array
    start: Array
    other: Array
    edge: Array

    @classmethod
    def whole(cls, instance: Instance) -> "Subgraph":
        """All of `instance`, with its edges numbered as in `instance.edges`."""
        n, tails, heads = instance.n, instance.tails.astype(np.int64), instance.indices
        keys = np.minimum(tails, heads) * n + np.maximum(tails, heads)
        own = keys[tails < heads]
        order = np.argsort(own)
        edge = order[np.searchsorted(own[order], keys)]
        lists = (np.arange(n), instance.indptr, heads, edge)
        return cls(np.array([n]), *(array.astype(np.uint32) for array in lists))

    def empty_part(self) -> "Subgraph":
        """Room for `restrict` to write any subgraph of this one."""
        return Subgraph(*(np.zeros(len(array) + 1, array.dtype) for array in self))


@kernel
def restrict(whole: Subgraph, keep: Array, part: Subgraph) -> None:
    """Make `part` the subgraph on the vertices where `keep` is 1."""
    size = entries = 0
    for v in range(whole.size[0]):
        if keep[v]:
            part.vertex[size] = v
            part.start[size] = entries
            size += 1
            for p in range(whole.start[v], whole.start[v + 1]):
                # Written before it is known to count: a branch here is mispredicted half the time.
                part.other[entries] = whole.other[p]
                part.edge[entries] = whole.edge[p]
                entries += keep[whole.other[p]]
    part.start[size] = entries
    part.size[0] = size


@kernel
def is_semidefinite(graph: Subgraph, multiplier: Array, place: Array, matrix: Array) -> bool:
    """Whether H is proven positive semidefinite. `place` and `matrix` are scratch space.

    If Cholesky's method completes on a matrix A of order n, then A + E is semidefinite for an E of
    norm at most about (n + 1) * eps * trace(A). So it runs on H with a diagonal that much smaller.
    """
    n = graph.size[0]
    for i in range(n):
        place[graph.vertex[i]] = i
    for i in range(n * n):
        matrix[i] = 0.0
    for i in range(n):
        matrix[i * n + i] = 1.0 - 1e-15 * (n + 1) ** 2
        for p in range(graph.start[i], graph.start[i + 1]):
            value = multiplier[graph.edge[p]]
            if not abs(value) <= 1.0:  # Also stops a NaN, which LAPACK may let through.
                return False
            matrix[i * n + place[graph.other[p]]] = value
    # The last entries of `place` carry LAPACK's arguments: "L", the order, and its verdict.
    lower, order, failed = place[-3:], place[-2:], place[-1:]
    lower.view(np.uint8)[0], order[0], failed[0] = ord("L"), max(n, 1), 0
    if n:
        dpotrf(lower.ctypes, order.ctypes, matrix.ctypes, order.ctypes, failed.ctypes)
    # LAPACK may report success although the factor has overflowed. An entry that is no finite
    # number spoils the pivot of its row, so the diagonal shows it.
    for i in range(n):
        if not 0.0 < matrix[i * n + i] <= 1.0:
            return False
    return failed[0] == 0


@kernel
def quadratic_bound(
    graph: Subgraph, s: Array, multiplier: Array, z: Array, r: Array, goal: float, sweeps: int
) -> float:
    """Raise f by coordinate ascent from `z`, and return the bound of its tangent there.

    With r = s - Hz, which is left in `r`, the bound is f(z) + 2 sum max(r (s - z), -r z).
    It stops early once the bound is below `goal`, or once f shows that it never will be.
    """
    total = 0.0
    for i in range(graph.size[0]):
        v = graph.vertex[i]
        residual = s[v] - z[v]
        for p in range(graph.start[i], graph.start[i + 1]):
            residual -= multiplier[graph.edge[p]] * z[graph.other[p]]
        r[v] = residual
        total += s[v] * s[v]
    sweep = 0
    while True:
        value = slack = 0.0
        for i in range(graph.size[0]):
            v = graph.vertex[i]
            value += z[v] * (s[v] + r[v])
            slack += 2.0 * max(r[v] * (s[v] - z[v]), -r[v] * z[v])
        bound = value + slack + MARGIN * total
        if sweep == sweeps or bound < goal or value - goal > 2.0 * slack:
            return bound
        sweep += 1
        for i in range(graph.size[0]):
            v = graph.vertex[i]
            moved = min(max(z[v] + _OVER_RELAXATION * r[v], 0.0), s[v])
            step = moved - z[v]
            if step != 0.0:
                z[v] = moved
                r[v] -= step
                for p in range(graph.start[i], graph.start[i + 1]):
                    r[graph.other[p]] -= multiplier[graph.edge[p]] * step
