"""The steps that may tighten a component's bound or start a search, and when each is worth it."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ...heuristics.greedy import greedy_set
from ...heuristics.rounding import random_rankings, round_solution
from ...jit import compiled
from ...proof.cover.clusters import cluster_bounds
from ...proof.node import SECOND
from ...proof.reduce_search import ReduceSearch
from ...run.bounds import Component
from ...sdp.relaxation import Relaxation
from ..run import Run
from .improver import Improver
from .proofs import Proofs

#: Within this gap, in typical vertices, a bound is tight: a better set may be all that is missing.
TIGHT_GAP = 2.5
#: From this edge density on, the cover search is far ahead of the theta search.
_DENSE = 0.18
#: Up to this mean degree, reductions keep applying below the root.
_REDUCIBLE = 5
#: Clusters are sought up to this many vertices, as that takes a matrix product.
_CLUSTERS_UP_TO = 2000
#: Up to the first number of vertices, the SDP is the first stage. Up to the second, it soon gives a
#: better bound than the linear relaxation.
_SDP_FIRST, _SDP_IS_QUICK = 320, 1000
#: What the roundings and the start of a theta search take.
_THETA_SET_UP = SECOND // 20
#: The work for the estimate of the reducing search.
_DIVING = SECOND // 20
#: The nodes of a tree for no gap, and their factor for each vertex of the gap, on random graphs.
_THETA_TREE, _LINEAR_TREE = (40, 2), (50, 30)
#: Randomised roundings of the SDP: each costs a short local search, and later ones seldom gain.
_ROUNDINGS = 60


class _Stage(NamedTuple):
    #: It is given the number of its thread.
    run: Callable[[int], None]
    #: The work that the proof must be expected to take: a multiple of the stage's own, and a
    #: higher one if it seldom helps.
    worth: float


class Stages:
    """One thread at a time may use it."""

    def __init__(
        self,
        run: Run,
        component: Component,
        proofs: Proofs,
        improver: Callable[[int], Improver],
        relaxation: Relaxation | None,
    ) -> None:
        self._relaxation = relaxation
        #: What a stage has found out is noted here, so that a resumed run need not repeat it.
        self._notes = run.records[component].notes
        self._run, self._component, self._proofs, self._improver = run, component, proofs, improver
        n, entries = component.instance.n, len(component.instance.indices)
        self._dense = entries >= _DENSE * n**2
        self._linear_work = min(SECOND // 50 + 2000 * entries, SECOND // 5)
        sdp_work = SECOND // 20 + 3 * n**3 + 10_000 * entries * self._dense
        self._waiting = []
        if "linear is loose" not in self._notes:
            self._waiting.append(_Stage(self._solve_linear, 2 * self._linear_work))
        if entries <= _REDUCIBLE * n and proofs.cover:
            self._waiting.append(_Stage(self._try_reducing, 5 * _DIVING))
        if n <= _CLUSTERS_UP_TO and "clusters" not in self._notes:
            self._waiting.append(
                _Stage(self._solve_clusters, 10 * (SECOND // 50 + 20_000 * entries))
            )
        if proofs.leaf_size:  # Only the cover search and the theta search have leaves.
            self._waiting = [_Stage(self._solve_sdp, 0)]
        elif relaxation and not self._dense:
            self._waiting.insert(0, _Stage(self._solve_sdp, _THETA_SET_UP))
        elif "theta" in self._notes:
            self._waiting.insert(0, _Stage(self._solve_sdp, 0))
        elif n <= _SDP_FIRST and not self._dense:
            self._waiting.insert(0, _Stage(self._solve_sdp, _THETA_SET_UP + sdp_work))
        elif not (self._dense and "sdp" in self._notes):
            self._waiting.append(_Stage(self._solve_sdp, (50 if self._dense else 3) * sdp_work))

    def run_next(self, expected: float, thread: int) -> bool:
        """Run the first stage that is worth it if the proof takes `expected`. False if none is."""
        due = next((stage for stage in self._waiting if stage.worth <= expected), None)
        if due:
            self._waiting.remove(due)
            self._proofs.release(thread)
            due.run(thread)
        return due is not None

    def _solve_linear(self, thread: int) -> None:
        """Solve the root for a while, unless the bound is seen to stay far off."""
        from ...proof.linear_search import LinearSearches

        component, proofs, n = self._component, self._proofs, self._component.instance.n
        searches = LinearSearches(component.instance)
        proof = proofs.add("linear", searches)
        work = 0 if "linear root" in self._notes else self._linear_work
        while searches.at_root and proof.spent < work:
            if component.closed or self._run.clock.stopped:
                return
            proof.step(thread, 1)
            if component.gap(searches.floor) > TIGHT_GAP and (self._dense or n <= _SDP_IS_QUICK):
                self._notes["linear is loose"] = 1
                return
        self._notes["linear root"] = 1
        proof.rest(thread)
        if proofs.cover is None:  # Branching is of no use at this size.
            proofs.enter(proof, math.inf, lambda: searches.at_root)
        elif component.gap() <= TIGHT_GAP or not self._dense:
            proofs.enter(proof, _tree_work(_LINEAR_TREE, component.gap(), 3000 * n))

    def _try_reducing(self, _: int) -> None:
        new_search = partial(ReduceSearch, self._component.instance)
        estimate = new_search().estimate(self._proofs.root(), self._component.weight, _DIVING)
        if estimate < math.inf:
            self._proofs.enter(self._proofs.add("reducing", new_search), estimate)

    def _solve_clusters(self, _: int) -> None:
        for bound in cluster_bounds(self._component.instance):
            self._component.tighten(bound)
        self._notes["clusters"] = 1

    def _solve_sdp(self, thread: int) -> None:
        """Solve the SDP, round it, and start the theta search from it."""
        run, component, instance = self._run, self._component, self._component.instance
        if (relaxation := self._relaxation or run.relax(component, thorough=False)) is None:
            return
        run.monitor.enter("rounding")
        improver = self._improver(thread)
        improver.polish(round_solution(component))
        for order in random_rankings(relaxation.vectors, run.options.seed, _ROUNDINGS):
            if component.closed or run.clock.stopped:
                return
            improver.polish(greedy_set(instance, order, compiled))
        self._notes["sdp"] = 1
        if not (self._dense or component.closed):
            from ...proof.theta_search import Rules, ThetaSearch

            rules = Rules(leaf_size=self._proofs.leaf_size)
            root = ThetaSearch(instance, rules).root(relaxation, component.bound)
            proof = self._proofs.add("theta", partial(ThetaSearch, instance, rules), root)
            gap = component.gap(relaxation.estimate)
            self._proofs.enter(proof, _tree_work(_THETA_TREE, gap, 8 * instance.n**2))


def _tree_work(tree: tuple[int, int], gap: float, node_work: int) -> float:
    return node_work * tree[0] * tree[1] ** min(gap, 100)
