"""Large neighbourhood search on the chosen solver, for constraints that only it knows."""

from functools import cache

from ...cp.job import Job, Outcome, Subproblem
from ...graph.arrays import Ints
from ...heuristics.neighbourhoods import Neighbourhoods
from ...heuristics.rounding import ranking
from ...proof.node import EXHAUSTED
from ..agenda import Agenda, technique
from .solver import add_solver_activity, needs_solver, solver_of

#: Neighbourhoods in one call: more share a launch, and fewer follow a better set sooner.
_BATCH = 12
#: The most draws for one call. While the rows refute them all, they grow.
_DRAWS = 100
#: Seconds of search in a call: longer settles larger neighbourhoods, and leaves time for fewer.
#: It grows by the factor after each call that ran out with nothing to show.
_SECONDS, _PATIENCE = 0.3, 1.15


@technique("solver's neighbourhoods", needs_solver)
def solver_neighbourhoods(agenda: Agenda) -> None:
    searches = cache(lambda thread: _Search(agenda, agenda.seed(thread)))
    add_solver_activity(agenda, lambda thread: searches(thread).call(), "waves", (0.4, 5.0))


class _Search:
    """Serves one thread."""

    def __init__(self, agenda: Agenda, seed: int) -> None:
        self._solver, self._component, root = solver_of(agenda), agenda.component, agenda.priced
        self._neighbourhoods = Neighbourhoods(root.system.instance, root.priced.fractional, seed)
        self._local = root.local_search() if root.searchable else None
        self._seconds, self._tried_subsets = _SECONDS, False

    def call(self) -> bool:
        """Search some neighbourhoods in which the rows allow a heavier set. True after a gain."""
        component = self._component
        centre = component.best.vertices if component.best else component.suggested
        assert centre is not None
        if component.best is None and not self._tried_subsets:
            # Most constraints only forbid, and then some subset of any set will do.
            self._tried_subsets = True
            subsets = Subproblem(centre[:0], centre, component.bound)
            return self._ask([subsets], self._seconds).best is not None
        self._tried_subsets = False
        if not (batch := self._draw(centre)):
            return False
        outcome = self._ask(batch, self._seconds)
        if outcome.best is None:
            self._neighbourhoods.adapt(outcome.complete, centre)
            self._seconds *= 1 if outcome.complete else _PATIENCE
        return outcome.best is not None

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
