"""The work on one component of the plain problem: local search, and the proof that suits it."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..heuristics.anneal import Annealer
from ..heuristics.greedy import greedy_set
from ..heuristics.rounding import random_rankings, round_solution
from ..jit import compiled
from ..proof.cover_search import MAX_VERTICES, CoverSearch
from ..proof.leaves import send_leaves
from ..proof.node import FREE, SECOND, Node, Search
from ..proof.pool import Proof
from ..result import Stop
from ..run.bounds import Component
from ..sdp.relaxation import Relaxation
from .run import Run

#: A tenth of a MiniZinc launch: what the cover search proves within this is finished in place.
_TRIAL = SECOND // 100
#: From this edge density on, the cover search is far ahead of the theta search.
DENSE = 0.22
#: Without a time limit, the local search on a component too big to prove ends after this.
_PATIENCE = 20 * SECOND
#: Up to this many vertices, the cover search finds the best set sooner than local search does.
_TINY = 50
#: A dense component that the cover search should prove within this is not worth an SDP.
_SKIP_SDP = 3 * SECOND
#: Randomised roundings of the SDP: each costs a short local search, and later ones seldom gain.
_ROUNDINGS = 60
#: Local search gets much while a better set still prunes a lot, and little once the proof is long.
_EARLY_SHARE, _LATE_SHARE = 0.3, 0.08
#: A tree grows exponentially with the gap, counted in typical vertices. Past this gap and this
#: estimate a proof is unlikely, so a better set is all there is to gain.
_HOPELESS_GAP, _HOPELESS_WORK, _HOPELESS_SHARE = 15, 600 * SECOND, 1.5


class ComponentSolver:
    """`open`, then `relax`, then `step` from any number of threads until `finished`."""

    def __init__(self, run: Run, component: Component, leaf_size: int = 0) -> None:
        self.run, self.component, self._leaf_size = run, component, leaf_size
        self._annealers: dict[int, Annealer] = {}
        self._annealed = 0
        self._cover: Proof | None = None
        self._theta: Proof | None = None
        self._cover_estimate = math.inf

    def open(self) -> None:
        """A quick set, and a short try at a proof."""
        component, instance = self.component, self.component.instance
        if instance.n > _TINY:
            self._anneal(0)
        if instance.n <= MAX_VERTICES:
            self._cover = self._proof(lambda: CoverSearch(instance, self._leaf_size), self._whole())
            while not (self._leaf_size or component.closed or self._cover.work > _TRIAL):
                self._cover.step(0)

    def relax(self, relaxation: Relaxation | None = None) -> None:
        """Solve the SDP unless it is given or does not pay, round it, and improve on that."""
        run, component, instance = self.run, self.component, self.component.instance
        if self._cover:
            self._cover_estimate = CoverSearch(instance).estimate(
                self._whole(), component.weight, _TRIAL
            )
        dense = len(instance.indices) >= DENSE * instance.n**2
        if relaxation is None and not (dense and self._cover_estimate < _SKIP_SDP):
            relaxation = run.relax(component, thorough=False)
        if relaxation is None:
            return
        run.monitor.enter("rounding")
        annealer = self._annealer(0)
        annealer.polish(round_solution(component))
        component.offer(annealer.best)
        for order in random_rankings(relaxation.vectors, run.options.seed, _ROUNDINGS):
            if component.closed or run.clock.stopped:
                return
            annealer.polish(greedy_set(instance, order, compiled))
            component.offer(annealer.best)
        while self._annealed < 2 * _TRIAL and not component.closed:
            self._anneal(0)
        if not (dense or component.closed):
            from ..proof.theta_search import Rules, ThetaSearch

            rules = Rules(leaf_size=self._leaf_size)
            root = ThetaSearch(instance, rules).root(relaxation, component.bound)
            self._theta = self._proof(lambda: ThetaSearch(instance, rules), root)

    @property
    def work(self) -> int:
        return self._annealed + sum(p.work for p in (self._cover, self._theta) if p)

    @property
    def finished(self) -> bool:
        if self.component.closed or any(p.finished for p in (self._cover, self._theta) if p):
            return True
        if self._cover or self.run.options.time_limit or self._annealed < _PATIENCE:
            return False
        self.run.monitor.limited_by = Stop.SIZE
        self.run.monitor.notify(
            f"a component of {self.component.instance.n:,} vertices is too big to prove; "
            "with a time limit, the search for a better set goes on until then"
        )
        return True

    def step(self, thread: int) -> None:
        """A few milliseconds of whichever activity is behind its share."""
        proof = self._next_proof()
        proved = self.work - self._annealed
        if proof is None or self._annealed < self._annealing_share(proved) * proved:
            self._anneal(thread)
        else:
            proof.step(thread)

    def release(self, thread: int) -> None:
        """Let the other threads have this one's open nodes."""
        for proof in (self._cover, self._theta):
            if proof:
                proof.rest(thread)

    def _next_proof(self) -> Proof | None:
        """The theta search leads. The cover search joins when its estimate has come within reach.

        The estimate can be off by orders of magnitude, so it never gets more than an equal share.
        """
        cover, theta, estimate = self._cover, self._theta, self._cover_estimate
        if cover is None or theta is None:
            return cover or theta
        share = 0 if theta.work < estimate else 1 if cover.work < 4 * estimate else 1 / 8
        return cover if cover.work < share * theta.work else theta

    def _annealing_share(self, proved: int) -> float:
        """The work for local search, as a multiple of the work spent on the proof."""
        component = self.component
        size = len(component.best.vertices) if component.best else 0
        gap = (component.bound - component.weight) * size / max(component.weight, 1)
        if proved < SECOND:
            return _EARLY_SHARE
        hopeless = gap > _HOPELESS_GAP and self._cover_estimate > _HOPELESS_WORK
        return _HOPELESS_SHARE if hopeless else _LATE_SHARE

    def _proof(self, new_search: Callable[[], Search], root: Node) -> Proof:
        leaves = partial(send_leaves, self.run.solver) if self.run.solver else None
        return Proof(self.component, self.run.monitor, new_search, root, leaves)

    def _whole(self) -> Node:
        return Node(self.component.bound, np.full(self.component.instance.n, FREE, np.int8))

    def _annealer(self, thread: int) -> Annealer:
        if thread not in self._annealers:
            annealer = Annealer(self.component.instance, 1024 * self.run.options.seed + thread)
            assert self.component.best is not None
            annealer.polish(self.component.best.vertices)
            self._annealers[thread] = annealer
        return self._annealers[thread]

    def _anneal(self, thread: int) -> None:
        annealer = self._annealer(thread)
        work = annealer.advance()
        self._annealed += work
        if annealer.weight > self.component.weight:
            self.component.offer(annealer.best)
