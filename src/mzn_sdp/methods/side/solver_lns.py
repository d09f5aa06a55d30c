"""Large neighbourhood search on the chosen solver, for constraints that only it knows."""

from ...cp.dispatcher import Dispatcher
from ...cp.job import Job, Outcome, Subproblem
from ...graph.arrays import Ints
from ...heuristics.neighbourhoods import Neighbourhoods
from ...heuristics.rounding import ranking
from ...proof.cover.search import MAX_VERTICES
from ...proof.node import EXHAUSTED
from ...proof.side.local import LocalProof
from ...run.bounds import Component
from ..priced_root import Root
from .in_place import search_order

#: Neighbourhoods in one call: more share a launch, and fewer follow a better set sooner.
_BATCH = 12
#: The most draws for one call. While the rows refute them all, they grow.
_DRAWS = 100
#: Seconds of search in a call: longer settles larger neighbourhoods, and leaves time for fewer.
#: It grows by the factor after each call that ran out with nothing to show.
_SECONDS, _PATIENCE = 0.3, 1.15


class SolverNeighbourhoods:
    """Serves one thread."""

    def __init__(self, solver: Dispatcher, component: Component, root: Root, seed: int) -> None:
        self._solver, self._component = solver, component
        system, priced, _ = root
        self._neighbourhoods = Neighbourhoods(system.instance, priced.fractional, seed)
        self._local = None
        if system.instance.n <= MAX_VERTICES:
            self._local = LocalProof(system, search_order(root), priced.iterate)
        self._seconds = _SECONDS

    def search(self, centre: Ints) -> None:
        """One call, on neighbourhoods of `centre` in which the rows allow a heavier set."""
        if batch := self._draw(centre):
            outcome = self._ask(batch, self._seconds)
            if outcome.best is None:
                self._neighbourhoods.adapt(outcome.complete, centre)
                self._seconds *= 1 if outcome.complete else _PATIENCE

    def search_subsets(self, proposal: Ints, seconds: float) -> None:
        """A first set: most constraints only forbid, and then some subset of any set will do."""
        self._ask([Subproblem(proposal[:0], proposal, self._component.bound)], seconds)

    def _ask(self, batch: list[Subproblem], seconds: float) -> Outcome:
        solver, component = self._solver, self._component
        floor, cap = component.weight + 1, component.bound
        job = Job(component.instance, ranking(component), floor, cap, subproblems=batch)
        solver.monitor.count(sent_to_minizinc=len(batch))
        return solver.ask(component, job, seconds + solver.launch_seconds, cancel=component.proven)

    def _draw(self, centre: Ints) -> list[Subproblem]:
        component, n, local = self._component, self._component.instance.n, self._local
        batch: dict[bytes, Subproblem] = {}
        for draws in range(1, _DRAWS + 1):
            taken, free = self._neighbourhoods.draw(centre)
            node = local and local.node(taken, free, component.bound)
            if not (local and node and local.search(node, component.weight)[0] == EXHAUSTED):
                batch[taken.tobytes()] = Subproblem(taken, free[free < n], component.bound)
            elif draws % _BATCH == 0 and not batch:
                self._neighbourhoods.adapt(True, centre)
            if len(batch) == _BATCH or self._solver.monitor.clock.stopped:
                break
        return list(batch.values())
