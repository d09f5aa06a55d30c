"""The work on one part of the plain problem: local search, and the proof that suits the part."""

import math
from functools import cache

import numpy as np

from ..jit import kernel
from ..result import Stop
from .anneal import Annealer
from .cover_search import MAX_VERTICES, CoverSearch
from .greedy import greedy_set
from .ledger import Part
from .node import FREE, SECOND, Node
from .proof import Proof
from .root import random_rankings, round_solution, solve_root
from .run import Run

compiled = cache(kernel)

#: A tenth of a MiniZinc launch: what the cover search proves within this is finished in place.
_TRIAL = SECOND // 100
#: From this edge density on, the cover search is far ahead of the theta search.
_DENSE = 0.22
#: Without a time limit, the local search on a part too big to prove ends after this.
_PATIENCE = 20 * SECOND


class Campaign:
    """`open`, then `relax`, then `step` from any number of threads until `finished`."""

    def __init__(self, run: Run, part: Part, leaf_size: int = 0) -> None:
        self.run, self.part, self._leaf_size = run, part, leaf_size
        self._annealers: dict[int, Annealer] = {}
        self._annealed = 0
        self._cover: Proof | None = None
        self._theta: Proof | None = None
        self._cover_estimate = math.inf

    def open(self) -> None:
        """A quick set, and a short try at a proof."""
        part, instance = self.part, self.part.instance
        if instance.n > 50:
            self._annealer(0)
            self._anneal(0)
        if instance.n <= MAX_VERTICES:
            self._cover = Proof(
                self.run, part, lambda: CoverSearch(instance, self._leaf_size), self._whole()
            )
            while not (self._leaf_size or part.closed or self._cover.work > _TRIAL):
                self._cover.step(0)

    def relax(self) -> None:
        """Solve the SDP where it pays, round its solution, and improve on that."""
        run, part, instance = self.run, self.part, self.part.instance
        if self._cover:
            self._cover_estimate = CoverSearch(instance).estimate(
                self._whole(), part.weight, _TRIAL
            )
        dense = len(instance.indices) >= _DENSE * instance.n**2
        if part.relaxation is None and not (dense and self._cover_estimate < 3 * SECOND):
            solve_root(run, part, thorough=False)
        relaxation = part.relaxation
        if relaxation is None:
            return
        run.enter("rounding")
        annealer = self._annealer(0)
        annealer.polish(round_solution(part))
        part.offer(annealer.best)
        for order in random_rankings(relaxation, run.options.seed, 60):
            if part.closed or run.clock.stopped:
                return
            annealer.polish(greedy_set(instance, order, compiled))
            part.offer(annealer.best)
        while self._annealed < 2 * _TRIAL and not part.closed:
            self._anneal(0)
        if not (dense or part.closed):
            from .theta_search import Rules, ThetaSearch

            rules = Rules(leaf_size=self._leaf_size)
            root = ThetaSearch(instance, rules).root(relaxation, part.bound)
            self._theta = Proof(run, part, lambda: ThetaSearch(instance, rules), root)

    @property
    def work(self) -> int:
        return self._annealed + sum(p.work for p in (self._cover, self._theta) if p)

    @property
    def finished(self) -> bool:
        if self.part.closed or any(p.finished for p in (self._cover, self._theta) if p):
            return True
        if self._cover or self.run.options.time_limit or self._annealed < _PATIENCE:
            return False
        self.run.limited_by = Stop.SIZE
        self.run.notify(
            f"a component of {self.part.instance.n:,} vertices is too big to prove; "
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
        """A tree grows exponentially with the gap in vertices. Past 15, a proof is unlikely."""
        part = self.part
        size = len(part.best.vertices) if part.best else 0
        gap = (part.bound - part.weight) * size / max(part.weight, 1)
        if proved < SECOND:
            return 0.3
        return 1.5 if gap > 15 and self._cover_estimate > 600 * SECOND else 0.08

    def _whole(self) -> Node:
        return Node(self.part.bound, np.full(self.part.instance.n, FREE, np.int8))

    def _annealer(self, thread: int) -> Annealer:
        if thread not in self._annealers:
            annealer = Annealer(self.part.instance, 1024 * self.run.options.seed + thread)
            assert self.part.best is not None
            annealer.polish(self.part.best.vertices)
            self._annealers[thread] = annealer
        return self._annealers[thread]

    def _anneal(self, thread: int) -> None:
        annealer = self._annealer(thread)
        work = annealer.advance()
        self._annealed += work
        if annealer.weight > self.part.weight:
            self.part.offer(annealer.best)
