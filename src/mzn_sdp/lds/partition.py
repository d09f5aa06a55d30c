"""The partition of the domains into good and bad values, and the subproblems that it makes."""

import hashlib
import itertools
from collections.abc import Iterator

import numpy as np

from ..cp.job import Subproblem
from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..result import Stats
from ..run.bounds import Component


def set_partition(component: Component, suggested: Ints, stats: Stats) -> None:
    """Make 1 the good value of the `suggested` vertices. The others keep both values."""
    component.suggested = suggested
    if stats.partition is None:
        digest = hashlib.sha256(np.sort(suggested).astype("<i4").tobytes())
        stats.partition = digest.hexdigest()[:16]


def subproblems(instance: Instance, suggested: Ints, discrepancy: int) -> Iterator[Subproblem]:
    """One subproblem for each way to leave out `discrepancy` of the suggested vertices."""
    blocked = np.bincount(
        instance.indices[np.isin(instance.tails, suggested)], minlength=instance.n
    )
    blocked[suggested] = instance.n
    for places in itertools.combinations(range(len(suggested)), discrepancy):
        still = blocked.copy()
        for place in places:
            still[instance.neighbours(suggested[place])] -= 1
        taken, free = np.delete(suggested, np.array(places, int)), np.flatnonzero(still == 0)
        cap = instance.weight_of(taken) + int(np.maximum(instance.weight[free], 0).sum())
        yield Subproblem(taken, free, cap)
