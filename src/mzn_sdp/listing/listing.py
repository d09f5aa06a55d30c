"""The list that `--solutions` asks for. It can be read at any moment, as the bounds can."""

from dataclasses import replace

import numpy as np

from ..clique.first import greedy_clique
from ..graph.arrays import Ints
from ..graph.graph import Graph
from ..graph.instance import Instance
from ..graph.selection import Selection
from ..graph.weights import nearest
from ..heuristics.greedy import greedy_set
from ..options import MOST_SOLUTIONS
from ..problem.problem import Problem
from ..problem.task import Task
from ..result import ListedSet, Result, Status
from ..run.bounds import Bounds
from ..run.conclusion import heaviest
from ..run.monitor import Monitor
from .ranking import Ranking


class Listing:
    """Finds the further sets. In the plain problem they leave the included vertices out."""

    def __init__(self, task: Task, monitor: Monitor, graph: Graph, selection: Selection) -> None:
        """`graph` is as given."""
        self._task, self._monitor, self._graph, self._selection = task, monitor, graph, selection
        self._problem = task.graph
        self.ranking: Ranking | None = None
        self.complete = False

    def search(self, problem: Problem) -> None:
        """Go on from the run's best set. A complete list is a proof too, and is recorded as one."""
        monitor, graph, scale = self._monitor, self._problem, problem.scale
        solver, system = problem.solver, problem.system
        if (best := heaviest(monitor, graph, not problem.constrained)) is None:
            return
        ranking = self.ranking = self._begin(best.vertices)
        if monitor.clock.stopped or monitor.solver_failed:
            return
        monitor.enter("proof")
        proven, threads = scale.exact and monitor.closed, self._task.options.thread_count
        instance, free = Instance.from_edges(scale.integers, graph.edges), self._free()
        with monitor.effort("listing"):
            from .feasible import list_feasible
            from .maximal import list_cliques, list_maximal

            if problem.clique:
                self.complete = list_cliques(monitor.clock, ranking, instance, scale, free)
            elif problem.plain:
                self.complete = list_maximal(monitor, threads, ranking, instance, scale, free)
            elif solver and system:
                self.complete = list_feasible(solver, threads, ranking, scale, system)
            if not proven:
                heaviest_listed = np.array(sorted(ranking.entries[0].vertices), np.int64)
                bounds, scale = Bounds(), scale.against(graph.weights, heaviest_listed)
                whole = bounds.add(instance.reweighted(scale.integers))
                whole.offer(heaviest_listed)
                if self.complete:
                    whole.tighten(whole.weight)
                monitor.track(bounds, scale)

    def added_to(self, result: Result, chosen: Ints | None) -> Result:
        """The result with the list in it. `chosen` is its set, by vertex number."""
        if chosen is None:
            complete = result.status is Status.INFEASIBLE
            return replace(result, solutions=[], solutions_complete=complete)
        complete = self.complete and result.status is Status.OPTIMAL
        graph, included = self._graph, self._selection.included.tolist()
        entries = (self.ranking or self._begin(chosen)).entries
        if len(entries) > MOST_SOLUTIONS:
            entries, complete = entries[:MOST_SOLUTIONS], False
            notice = f"there are more than {MOST_SOLUTIONS:,} best sets, and that many are listed"
            self._monitor.notify(notice)
            result = replace(result, notices=[*result.notices, notice])
        sets = (sorted(entry.vertices.union(included)) for entry in entries)
        listed = [
            ListedSet(nearest(graph.weight_of(s)), [graph.labels[v] for v in s]) for s in sets
        ]
        # The first listed set is maximal, so it may have more vertices of weight 0.
        if not self._task.custom and listed[0].weight == result.weight:
            result = replace(result, vertices=listed[0].vertices)
        return replace(result, solutions=listed, solutions_complete=complete)

    def _free(self) -> Ints:
        negative = [v for v, weight in enumerate(self._problem.weights) if weight < 0]
        gone = np.concatenate([negative, self._selection.decided(self._graph)])
        return np.setdiff1d(np.arange(self._problem.n), gone)

    def _begin(self, best: Ints) -> Ranking:
        problem, wanted = self._problem, self._task.options.solutions
        if not self._task.custom:
            free = self._free()
            ones = Instance.from_edges(np.isin(np.arange(problem.n), free), problem.edges)
            order = np.concatenate([np.intersect1d(best, free), np.setdiff1d(free, best)])
            best = (greedy_clique if self._task.clique else greedy_set)(ones, order)
        if isinstance(wanted, int):
            return Ranking(problem, wanted, None, best.tolist())
        # One more tells that the limit was passed.
        return Ranking(problem, MOST_SOLUTIONS + 1, 0, best.tolist())
