"""The two entries of each edge in the adjacency arrays."""

import numpy as np

from .arrays import Ints
from .instance import Instance


def twin_entries(instance: Instance) -> Ints:
    """For the entry of u in v's list, the entry of v in u's list."""
    n, tails, heads = instance.n, instance.tails.astype(np.int64), instance.indices.astype(np.int64)
    forwards = np.argsort(tails * n + heads, kind="stable")  # It is often sorted already.
    small = heads[forwards].astype(np.uint16 if n <= 2**16 else np.int64)  # For a radix sort.
    twin = np.empty(len(heads), np.int64)
    twin[forwards] = forwards[np.argsort(small, kind="stable")]
    return twin
