"""The default method under a modeller's side constraints.

Bounds from the graph stay valid, but only MiniZinc can say that a set is feasible. So three
activities share the time: waves around the best set, the proof with its leaves sent to MiniZinc,
and the model alone, which wins where the side constraints leave theta loose.
"""

import math
import threading
import time
from functools import partial

import numpy as np

from ..cp.job import Job
from ..graph import Ints
from .campaign import Campaign
from .greedy import promising_order
from .ledger import Ledger, Part
from .node import SECOND
from .proof import Proof
from .root import round_solution, set_partition, solve_root
from .run import Run
from .team import together
from .theta_search import Rules, ThetaSearch
from .waves import Waves

_LEAF_SIZE = 25
#: Below this share of the bound, the graph says little about the optimum.
_LOOSE = 0.8


def solve_constrained(run: Run, part: Part) -> None:
    solve_root(run, part, thorough=False)
    run.enter("rounding")
    proposal = _plain_optimum(run, part, round_solution(part))
    set_partition(run, part, proposal)
    if run.backend:
        _Schedule(run, part, proposal).follow()


def _plain_optimum(run: Run, part: Part, rounded: Ints) -> Ints:
    """Work briefly on the problem without side constraints: it gives a bound and a proposal."""
    positive = np.flatnonzero(part.instance.weight > 0)
    plain = Ledger().add(part.instance.induced(positive))
    plain.offer(np.searchsorted(positive, rounded))
    plain.tighten(part.bound)
    if len(positive) == part.instance.n:
        plain.relaxation, plain.ranked = part.relaxation, part.ranked
    campaign = Campaign(run, plain)
    if not plain.closed:
        campaign.open()
    if not plain.closed:
        campaign.relax()
    budget = min(2.0, run.clock.limit / 20) * SECOND
    while not (campaign.finished or run.clock.stopped) and campaign.work < budget:
        campaign.step(0)
    part.tighten(plain.bound)
    assert plain.best is not None
    return positive[plain.best.vertices]


class _Schedule:
    """One thread takes turns of growing length. With more, one stays on the model alone."""

    def __init__(self, run: Run, part: Part, proposal: Ints) -> None:
        self.run, self.part = run, part
        self.centre, self.discrepancy = proposal, 0
        self.proof: Proof | None = None
        self.over = threading.Event()
        self.lock = threading.Lock()
        #: How far below the bound the next proof reaches: at first, a third of a typical weight.
        self.reach = max(part.bound // (3 * len(proposal) or 1), 1)

    def follow(self) -> None:
        together(self.run.options.thread_count, self._work, self.over)

    @property
    def going(self) -> bool:
        ended = self.part.closed or self.run.clock.stopped or self.run.solver_failed
        return not (ended or self.over.is_set())

    def _work(self, thread: int) -> None:
        alone = self.run.options.thread_count == 1
        seconds = 1.0
        while self.going:
            if thread == 1:
                self._model_alone(math.inf)
                break
            if thread == 0:
                self._waves(seconds / 2)
            tight = self.part.best is None or self.part.weight >= _LOOSE * self.part.bound
            if alone:
                self._prove(thread, seconds * (1.5 if tight else 0.2))
                self._model_alone(seconds * (0.5 if tight else 3))
            else:
                self._prove(thread, 2 * seconds)
                self.over.wait(0.05)
            seconds *= 2.5
        self.over.set()

    def _waves(self, seconds: float) -> None:
        """Widen the search around the centre, and start again around each new best set."""
        part, deadline = self.part, time.monotonic() + seconds
        while self.going and (left := deadline - time.monotonic()) > 0:
            if part.best is not None and part.best.vertices is not self.centre:
                self.centre, self.discrepancy = part.best.vertices, 0
            # Until there is a set, the waves go on: the proposal may be far from any.
            limit = self.run.options.max_discrepancy if part.best else len(self.centre)
            if self.discrepancy > limit:
                return
            self.run.enter("waves")
            highest = min(limit, self.discrepancy + max(self.run.options.max_discrepancy, 1))
            waves = Waves(self.run, part, self.centre, left + 1, cancel=self.over)
            if not waves.search(self.discrepancy, highest, together=True):
                return
            self.discrepancy = highest + 1

    def _prove(self, thread: int, seconds: float) -> None:
        if self.part.relaxation is None or not self.part.instance.n or not self.going:
            return
        self.run.enter("proof")
        began, proof = time.monotonic(), self._current_proof()
        while self.going and time.monotonic() < began + seconds:
            proof.step(thread)
            proof = self._current_proof()
        proof.rest(thread)
        self.run.count(proof_time=(time.monotonic() - began) * (thread == 0))

    def _current_proof(self) -> Proof:
        """The proof works down from the bound in bands, so that it needs no good set to start.

        A band costs several times the one before it, so going over those again costs little.
        """
        with self.lock:
            if self.proof is not None and not (self.proof.finished and self.going):
                return self.proof
            part, size = self.part, self.run.options.leaf_size
            assert part.relaxation is not None
            if self.proof is not None and self.proof.work < SECOND // 2:
                self.reach += (self.reach + 1) // 2
            near = part.bound - 2 * self.reach <= part.weight
            threshold = part.weight if near else part.bound - self.reach
            rules = Rules(plain=False, leaf_size=_LEAF_SIZE if size is None else size)
            root = ThetaSearch(part.instance, rules).root(part.relaxation, part.bound)
            search = partial(ThetaSearch, part.instance, rules)
            self.proof = Proof(self.run, part, search, root, threshold)
            return self.proof

    def _model_alone(self, seconds: float) -> None:
        part = self.part
        if not self.going:
            return
        if self.run.options.thread_count == 1:
            self.run.enter("cp")
        job = Job(part.instance, promising_order(part.instance), part.weight + 1, part.bound)
        limit = seconds + 1 if seconds < math.inf else None
        if self.run.ask(part, job, limit, cancel=self.over).complete:
            part.tighten(part.weight)
