"""Connected components. Their optima add up, and so do their theta numbers."""

from collections.abc import Iterator

import numpy as np

from ..graph import Ints
from ..instance import Instance
from ..jit import Array, kernel


def components(instance: Instance) -> Iterator[tuple[Ints, Instance]]:
    """Each component's vertices, ascending, and the subgraph on them. The smallest come first."""
    label = _labels(instance) // 2
    sizes = np.bincount(label)
    order = np.lexsort((label, sizes[label]))
    # In this order each component is a slice, so that cutting out many takes linear time.
    ordered, first = instance.induced(order), 0
    for size in np.sort(sizes).tolist():
        indptr = ordered.indptr[first : first + size + 1]
        indices = ordered.indices[indptr[0] : indptr[-1]] - first
        weight = ordered.weight[first : first + size]
        yield order[first : first + size], Instance(indptr - indptr[0], indices, weight)
        first += size


def largest_component(instance: Instance) -> int:
    return int(np.bincount(_labels(instance) // 2).max(initial=0))


def odd_depth(instance: Instance) -> Ints:
    """1 for the vertices at odd depth in a spanning forest: a side of each bipartite component."""
    return _labels(instance) % 2


def _labels(instance: Instance) -> Ints:
    """For each vertex, twice its component's number, plus 1 at odd depth."""
    label = np.full(instance.n, -1)
    _label(instance.indptr, instance.indices, label, np.empty(instance.n, np.int64))
    return label


@kernel
def _label(indptr: Array, indices: Array, label: Array, stack: Array) -> None:
    """Importing scipy.sparse.csgraph for this would add a tenth of a second to every run."""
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
