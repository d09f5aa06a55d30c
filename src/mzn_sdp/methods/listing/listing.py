"""The list that `--solutions` asks for. It can be read at any moment, as the bounds can."""

from dataclasses import replace

import numpy as np

from ...clique.first import clique_in_turn
from ...graph.arrays import Ints
from ...graph.graph import Graph
from ...graph.instance import Instance
from ...graph.scaling import Scale
from ...graph.selection import Selection
from ...graph.weights import nearest
from ...heuristics.greedy import greedy_set
from ...options import MOST_SOLUTIONS
from ...result import ListedSet, Result, Status
from ...rows.system import System
from ...run.bounds import Bounds
from ..run import Run
from .ranking import Entry, Ranking


class Listing:
    """In the plain problem its sets leave the included vertices out, as the search's do."""

    def __init__(self, run: Run, graph: Graph, problem: Graph, selection: Selection) -> None:
        self._run, self._graph, self._problem, self._selection = run, graph, problem, selection
        self.ranking: Ranking | None = None
        self.complete = False

    def search(self, best: Ints, scale: Scale, system: System | None) -> None:
        """Start from the run's best set. A complete list is a proof too, and is recorded as one."""
        run, ranking = self._run, self._begin(best)
        self.ranking = ranking
        if run.clock.stopped or run.monitor.solver_failed:
            return
        run.monitor.enter("proof")
        proven = scale.exact and run.monitor.accounts[-1][0].closed
        if run.sparse_clique:
            from .cliques import list_cliques

            self.complete = list_cliques(run, ranking, self._problem, scale, self._free())
        elif run.plain:
            from .maximal import list_maximal

            self.complete = list_maximal(run, ranking, self._problem, scale, self._free(), proven)
        elif run.solver and system:
            from .feasible import list_feasible

            self.complete = list_feasible(run, run.solver, ranking, self._problem, scale, system)
        if not proven:
            self._record(np.array(sorted(ranking.entries[0].vertices), np.int64), scale)

    def _record(self, best: Ints, scale: Scale) -> None:
        bounds, scale = Bounds(), scale.against(self._problem.weights, best)
        whole = bounds.add(Instance.from_edges(scale.integers, self._problem.edges))
        whole.offer(best)
        if self.complete:
            whole.tighten(whole.weight)
        self._run.monitor.adopt(bounds, scale)

    def added_to(self, result: Result, chosen: Ints | None) -> Result:
        """`chosen` is the result's set, by vertex number."""
        if chosen is None:
            complete = result.status is Status.INFEASIBLE
            return replace(result, solutions=[], solutions_complete=complete)
        complete = self.complete and result.status is Status.OPTIMAL
        graph, included = self._graph, self._selection.included.tolist()
        entries = (self.ranking or self._begin(chosen)).entries
        if len(entries) > MOST_SOLUTIONS:
            entries, complete = entries[:MOST_SOLUTIONS], False
            notice = f"there are more than {MOST_SOLUTIONS:,} best sets, and that many are listed"
            self._run.monitor.notify(notice)
            result = replace(result, notices=[*result.notices, notice])
        sets = (sorted(entry.vertices.union(included)) for entry in entries)
        listed = [
            ListedSet(nearest(graph.weight_of(s)), [graph.labels[v] for v in s]) for s in sets
        ]
        if self._run.plain and listed[0].weight == result.weight:  # It may have more of weight 0.
            result = replace(result, vertices=listed[0].vertices)
        return replace(result, solutions=listed, solutions_complete=complete)

    def _free(self) -> Ints:
        negative = [v for v, weight in enumerate(self._problem.weights) if weight < 0]
        gone = np.concatenate([negative, self._selection.decided(self._graph)])
        return np.setdiff1d(np.arange(self._problem.n), gone)

    def _begin(self, best: Ints) -> Ranking:
        problem, wanted = self._problem, self._run.options.solutions
        if self._run.plain:
            free = self._free()
            ones = Instance.from_edges(np.isin(np.arange(problem.n), free), problem.edges)
            order = np.concatenate([np.intersect1d(best, free), np.setdiff1d(free, best)])
            best = (clique_in_turn if self._run.sparse_clique else greedy_set)(ones, order)
        first = Entry(problem.weight_of(best.tolist()), frozenset(best.tolist()))
        if isinstance(wanted, int):
            return Ranking(wanted, None, first)
        return Ranking(MOST_SOLUTIONS + 1, 0, first)  # One more tells that the limit was passed.
