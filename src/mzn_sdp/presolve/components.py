"""Connected components. Their optima add up, and so do their theta numbers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..jit import Array, kernel


class Forest(NamedTuple):
    """A spanning forest: for each vertex, the number of its component and its depth's parity."""

    component: Ints
    #: 1 at odd depth. In a bipartite component, these vertices are one side.
    odd: Ints

    @classmethod
    def of(cls, instance: Instance) -> "Forest":
        label = np.full(instance.n, -1)
        _label(instance.indptr, instance.indices, label, np.empty(instance.n, np.int64))
        return cls(label // 2, label % 2)

    @property
    def largest(self) -> int:
        """The number of vertices in the largest component."""
        return int(np.bincount(self.component).max(initial=0))


def components(instance: Instance, forest: Forest) -> Iterator[tuple[Ints, Instance]]:
    """Each component's vertices, ascending, and the subgraph on them. The smallest come first."""
    label = forest.component
    sizes = np.bincount(label)
    order = np.lexsort((label, sizes[label]))
    # In this order each component is a slice, so that cutting out many takes linear time.
    ordered, first = instance.induced(order), 0
    for size in np.sort(sizes).tolist():
        yield order[first : first + size], slice_of(ordered, first, first + size)
        first += size


def slice_of(instance: Instance, first: int, end: int) -> Instance:
    """The subgraph on a range of vertices that no edge leaves."""
    indptr = instance.indptr[first : end + 1]
    indices = instance.indices[indptr[0] : indptr[-1]] - np.int32(first)
    return Instance(indptr - indptr[0], indices, instance.weight[first:end])


@kernel
def _label(indptr: Array, indices: Array, label: Array, stack: Array) -> None:
    """Give each vertex twice its component's number, plus 1 at odd depth.

    Importing scipy.sparse.csgraph for this would add a tenth of a second to every run.
    """
    count = 0
    for start in range(len(label)):
        if label[start] < 0:
            label[start], stack[0], size = 2 * count, start, 1
            while size:
                size -= 1
                v = stack[size]
                for p in range(indptr[v], indptr[v + 1]):
                    if label[indices[p]] < 0:
                        label[indices[p]], stack[size] = label[v] ^ 1, indices[p]
                        size += 1
            count += 1
