"""The heaviest sets under a custom model. The rows propose, and MiniZinc accepts each one."""

from collections.abc import Callable, Iterator

import numpy as np

from ..cp.dispatcher import Dispatcher
from ..cp.job import Job, Subproblem
from ..graph.instance import Instance
from ..graph.scaling import Scale
from ..heuristics.greedy import promising_order
from ..proof.cover.search import MAX_VERTICES
from ..proof.node import FREE, TAKEN, Node
from ..proof.priced.root import LEAF_SIZE
from ..rows.system import System
from ..run.bounds import Solution
from .ranking import Ranking
from .search import fill

#: Subproblems in one call: more share a launch, and take longer to flatten.
_BATCH = 2000


def list_feasible(
    solver: Dispatcher, threads: int, ranking: Ranking, scale: Scale, system: System
) -> bool:
    """Add the sets that the model accepts. True if `ranking` is then complete."""
    instance = Instance.from_edges(scale.integers, ranking.graph.edges)
    n, order = instance.n, promising_order(instance)
    if system.instance.n > MAX_VERTICES:
        solver.monitor.notify(f"a graph of {n:,} vertices is too big to list its sets")
        return False

    def collect(batch: list[Node], threshold: Callable[[], int]) -> bool:
        left = [Subproblem(x.vertices(TAKEN, n), x.vertices(FREE, n), x.bound) for x in batch]
        # A set splits its subproblem into the rest of it, until the solver finds no more.
        while left := [part for part in left if part.cap > threshold()]:
            asked, left, found = left[-_BATCH:], left[:-_BATCH], list[Solution]()
            job = Job(instance, order, threshold() + 1, subproblems=asked, each=True)
            solver.monitor.count(sent_to_minizinc=len(asked))
            outcome = solver.run(job, found.append)
            sets = [frozenset(solution.vertices.tolist()) for solution in found]
            for chosen in sets:
                ranking.add(chosen)
            if not outcome.complete:
                return False
            left += _without(asked, sets, instance) if sets else []
        return True

    single_sets = system.exact and len(system.rows.low) == n
    leaf_size = 0 if single_sets else LEAF_SIZE
    return fill(solver.monitor, threads, ranking, system, scale, collect, leaf_size)


def _without(
    parts: list[Subproblem], sets: list[frozenset[int]], instance: Instance
) -> Iterator[Subproblem]:
    """The subproblems, each less the first of the `sets` that lies in it."""
    known = set(sets)
    for part in parts:
        taken = frozenset(part.taken.tolist())
        if not len(part.free):
            yield from [] if taken in known else [part]
            continue
        allowed = taken.union(part.free.tolist())
        chosen = next((each for each in sets if taken <= each <= allowed), None)
        yield from [part] if chosen is None else _split(part, chosen, instance)


def _split(part: Subproblem, chosen: frozenset[int], instance: Instance) -> Iterator[Subproblem]:
    """The i-th piece agrees with `chosen` on the free vertices before the i-th, and not on that."""
    taken = part.taken.tolist()
    for i, v in enumerate(part.free.tolist()):
        own, rest = np.array(taken if v in chosen else [*taken, v], np.int64), part.free[i + 1 :]
        cap = instance.weight_of(own) + int(np.maximum(instance.weight[rest], 0).sum())
        yield Subproblem(own, rest, min(cap, part.cap))
        taken += [v] * (v in chosen)
