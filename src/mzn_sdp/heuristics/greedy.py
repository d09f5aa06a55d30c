"""A first set, in about linear time.

The loop is plain Python that Numba can compile. A run starts with the plain one, so it has an
answer even while the kernels are being compiled.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance

#: Wraps a plain function: the identity, or `jit.compiled`.
Compiler = Callable[[Callable[..., Any]], Callable[..., Any]]


def promising_order(instance: Instance) -> Ints:
    """The vertices by falling weight for each vertex that they use up."""
    return np.argsort(-instance.weight / (instance.degree + 1), kind="stable")


def greedy_set(instance: Instance, order: Ints, compiler: Compiler = lambda f: f) -> Ints:
    """Take each vertex of positive weight in turn, unless a neighbour was taken."""
    allowed = instance.weight > 0
    compiler(_take_in_turn)(instance.indptr, instance.indices, order.astype(np.int64), allowed)
    return order[allowed[order]]


def _take_in_turn(indptr: Any, indices: Any, order: Any, allowed: Any) -> None:
    for v in order:
        if allowed[v]:
            for u in indices[indptr[v] : indptr[v + 1]]:
                allowed[u] = False
