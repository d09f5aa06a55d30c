"""The work on one component of the plain problem: local search, and the bounds that suit it."""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ...heuristics.greedy import greedy_set
from ...heuristics.rounding import random_rankings, round_solution
from ...jit import compiled
from ...proof.cover.clusters import cluster_bounds
from ...proof.node import SECOND
from ...proof.reduce_search import ReduceSearch
from ...result import Stop
from ...run.bounds import Component
from ...sdp.root import sharpen_root
from ..run import Run
from .improver import Improver
from .proofs import Proofs

#: A tenth of a MiniZinc launch: what the cover search proves within this is finished in place.
_TRIAL = SECOND // 100
#: From this edge density on, the cover search is far ahead of the theta search.
DENSE = 0.18
#: Up to this mean degree, reductions keep applying below the root.
_REDUCIBLE = 5
#: Without a time limit, the work on a component too big to prove ends after this.
_PATIENCE = 40 * SECOND
#: Up to this many vertices, the cover search finds the best set sooner than local search does.
_TINY = 50
#: Clusters are sought up to this many vertices, as that takes a matrix product.
_CLUSTERS_UP_TO = 2000
#: Up to this many vertices, the SDP takes less than the waves that it guides.
_SDP_AT_ONCE = 320
#: Up to this many vertices, the SDP soon gives a better bound than the linear relaxation.
_SDP_IS_QUICK = 1000
#: The work for the estimate of the reducing search.
_DIVING = SECOND // 20
#: The nodes of a tree for no gap, and their factor for each vertex of the gap, on random graphs.
_THETA_TREE, _LINEAR_TREE = (25, 2), (50, 30)
#: Randomised roundings of the SDP: each costs a short local search, and later ones seldom gain.
_ROUNDINGS = 60
#: Local search gets much while a better set still prunes a lot, and little once the proof is long.
_EARLY_SHARE, _LATE_SHARE = 0.3, 0.08
#: Gaps are counted in typical vertices. Within this one, a better set may be all that is missing.
_TIGHT_GAP, _TIGHT_SHARE = 2.5, 0.8
#: So it may with a bound within this factor of the best weight.
_NEAR = 1.12
#: A tree grows exponentially with the gap. Past this gap and this estimate a proof is unlikely, so
#: a better set is all there is to gain.
_HOPELESS_GAP, _HOPELESS_WORK, _HOPELESS_SHARE = 15, 600 * SECOND, 1.5


class _Stage(NamedTuple):
    """A step that may tighten the bound. It runs once the proof is seen to take `worth` or more."""

    run: Callable[[int], None]
    worth: float


class ComponentSolver:
    """`open`, then `relax`, then `step` from any number of threads until `finished`."""

    def __init__(self, run: Run, component: Component, leaf_size: int = 0) -> None:
        self.run, self.component = run, component
        self._proofs = Proofs(run, component, leaf_size)
        self._improvers: dict[int, Improver] = {}
        self._improving = self._weighing = 0
        #: The best weight and the work at the last estimate of the cover search.
        self._weighed = 0, 0
        self._stages: list[_Stage] = []
        self._staging = threading.Lock()
        self._dense = len(component.instance.indices) >= DENSE * component.instance.n**2

    def open(self) -> None:
        """A quick set, and a short try at a proof."""
        component, cover = self.component, self._proofs.cover
        if component.instance.n > _TINY:
            self._improve(0)
        while cover and not (self._proofs.leaf_size or component.closed or cover.work > _TRIAL):
            cover.step(0)

    def relax(self) -> None:
        """Improve the set, measure the component, and run the stages that are sure to be needed."""
        component = self.component
        while self._improving < 3 * _TRIAL and not component.closed:
            self._improve(0)
        self._weighing += self._proofs.survey()
        self._weighed = component.weight, self.work
        self._stages = self._plan()
        while self._run_stage(0):
            pass

    @property
    def work(self) -> int:
        return self._improving + self._weighing + self._proofs.work

    @property
    def finished(self) -> bool:
        if self.component.closed or self._proofs.finished:
            return True
        if self._proofs.cover or self.run.options.time_limit or self.work < _PATIENCE:
            return False
        self.run.monitor.limited_by = Stop.SIZE
        self.run.monitor.notify(
            f"a component of {self.component.instance.n:,} vertices is too big to prove; "
            "with a time limit, the search for a better set goes on until then"
        )
        return True

    def step(self, thread: int) -> None:
        """A few milliseconds of whichever activity is behind its share, or a stage that is due."""
        if self._run_stage(thread):
            return self.run.monitor.enter("proof")
        proof, proved = self._proofs.next(), self._proofs.work
        if proof is None or self._improving < self._improving_share(proved) * proved:
            self._improve(thread)
        else:
            proof.step(thread)

    def release(self, thread: int) -> None:
        """Let the other threads have this one's open nodes."""
        self._proofs.release(thread)

    @property
    def _gap(self) -> float:
        return self._gap_to(self.component.bound)

    def _gap_to(self, bound: float) -> float:
        component = self.component
        size = len(component.best.vertices) if component.best else 0
        return (bound - component.weight) * size / max(component.weight, 1)

    def _plan(self) -> list[_Stage]:
        """Each stage is worth a multiple of its cost, and a higher one if it seldom helps."""
        n, entries = self.component.instance.n, len(self.component.instance.indices)
        if self._proofs.leaf_size:
            return [_Stage(self._solve_sdp, 0)]
        stages = [_Stage(self._solve_linear, 2 * _linear_work(entries))]
        if entries <= _REDUCIBLE * n and self._proofs.cover:
            stages.append(_Stage(self._try_reducing, 5 * _DIVING))
        if n <= _CLUSTERS_UP_TO:
            stages.append(_Stage(self._solve_clusters, 20 * (SECOND // 5 + 5000 * entries)))
        if n <= _SDP_AT_ONCE and not self._dense:
            return [_Stage(self._solve_sdp, 0), *stages]
        return [*stages, _Stage(self._solve_sdp, (50 if self._dense else 3) * _sdp_work(n))]

    def _run_stage(self, thread: int) -> bool:
        """Run the first stage that is due, unless another thread is in one."""
        if self.component.closed or self.run.clock.stopped or not self._staging.acquire(False):
            return False
        try:
            weight, work = self._weighed
            if self.component.weight > weight and self.work > 1.5 * work + 10 * _TRIAL:
                self._weighing += self._proofs.weigh()
                self._weighed = self.component.weight, self.work
            expected = self._expected_work()
            due = next((stage for stage in self._stages if stage.worth <= expected), None)
            if due:
                self._stages.remove(due)
                self.release(thread)
                due.run(thread)
            return due is not None
        finally:
            self._staging.release()

    def _expected_work(self) -> float:
        """What the proof may still take. A small gap may close any moment, so its past counts."""
        left, component = self._proofs.work_left, self.component
        near = self._gap <= _TIGHT_GAP or component.bound <= _NEAR * component.weight
        return min(left, self.work) if near else left

    def _solve_linear(self, thread: int) -> None:
        """Solve the root for a while, unless the bound is seen to stay far off."""
        from ...proof.linear_search import LinearSearches

        instance, searches = self.component.instance, LinearSearches(self.component.instance)
        proof = self._proofs.add(searches)
        while searches.at_root and proof.work < _linear_work(len(instance.indices)):
            if self.component.closed or self.run.clock.stopped:
                return
            proof.step(thread, 1)
            far = self._gap_to(searches.floor) > _TIGHT_GAP
            if far and (self._dense or instance.n <= _SDP_IS_QUICK):
                return
        proof.rest(thread)
        if self._proofs.cover is None:  # Branching is of no use at this size.
            self._proofs.enter(proof, math.inf, lambda: searches.at_root)
        elif self._gap <= _TIGHT_GAP or not self._dense:
            self._proofs.enter(proof, _tree_work(_LINEAR_TREE, self._gap, 3000 * instance.n))

    def _try_reducing(self, _: int) -> None:
        new_search = partial(ReduceSearch, self.component.instance)
        estimate = new_search().estimate(self._proofs.root(), self.component.weight, _DIVING)
        if estimate < math.inf:
            self._proofs.enter(self._proofs.add(new_search), estimate)

    def _solve_clusters(self, _: int) -> None:
        for bound in cluster_bounds(self.component.instance):
            self.component.tighten(bound)

    def _solve_sdp(self, thread: int) -> None:
        """Solve the SDP, round it, and start the theta search from it."""
        run, component, instance = self.run, self.component, self.component.instance
        if (relaxation := run.relax(component, thorough=False)) is None:
            return
        run.monitor.enter("rounding")
        improver = self._improver(thread)
        improver.polish(round_solution(component))
        for order in random_rankings(relaxation.vectors, run.options.seed, _ROUNDINGS):
            if component.closed or run.clock.stopped:
                return
            improver.polish(greedy_set(instance, order, compiled))
        sharpen = partial(sharpen_root, component, relaxation, run.options, run.monitor)
        self._stages.append(_Stage(lambda _: sharpen(), self.work + 5 * _sdp_work(instance.n)))
        if not (self._dense or component.closed):
            from ...proof.theta_search import Rules, ThetaSearch

            rules = Rules(leaf_size=self._proofs.leaf_size)
            root = ThetaSearch(instance, rules).root(relaxation, component.bound)
            proof = self._proofs.add(partial(ThetaSearch, instance, rules), root)
            gap = self._gap_to(relaxation.estimate)
            self._proofs.enter(proof, _tree_work(_THETA_TREE, gap, 8 * instance.n**2))

    def _improving_share(self, proved: int) -> float:
        """The work for local search, as a multiple of the work spent on the proof."""
        far = self._proofs.estimate > _HOPELESS_WORK
        if far and self._gap <= _TIGHT_GAP:
            return _TIGHT_SHARE
        if proved < SECOND:
            return _EARLY_SHARE
        return _HOPELESS_SHARE if far and self._gap > _HOPELESS_GAP else _LATE_SHARE

    def _improver(self, thread: int) -> Improver:
        if thread not in self._improvers:
            self._improvers[thread] = Improver(
                self.component, 1024 * self.run.options.seed + thread
            )
        return self._improvers[thread]

    def _improve(self, thread: int) -> None:
        work = self._improver(thread).advance()
        self._improving += work


def _linear_work(entries: int) -> int:
    """What the root of the linear relaxation gets before it has to share."""
    return min(SECOND // 50 + 2000 * entries, SECOND // 5)


def _tree_work(tree: tuple[int, int], gap: float, node_work: int) -> float:
    return node_work * tree[0] * tree[1] ** min(gap, 100)


def _sdp_work(n: int) -> int:
    return SECOND // 20 + 3 * n**3
