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

from ..cp.dispatcher import Dispatcher
from ..graph.arrays import Ints
from ..heuristics.rounding import round_solution
from ..lds.partition import set_partition
from ..lds.waves import Waves
from ..proof.leaves import send_leaves
from ..proof.node import SECOND
from ..proof.pool import Proof
from ..proof.theta_search import Rules, ThetaSearch
from ..run.bounds import Bounds, Component
from ..run.threads import run_in_threads
from ..sdp.relaxation import Relaxation
from .component import ComponentSolver
from .paper import search_whole
from .run import Run

_LEAF_SIZE = 25
#: Below this share of the bound, the graph says little about the optimum.
_LOOSE = 0.8


def solve_constrained(run: Run, component: Component) -> None:
    relaxation = run.relax(component, thorough=False)
    run.monitor.enter("rounding")
    proposal = _plain_optimum(run, component, relaxation)
    set_partition(component, proposal, run.monitor.stats)
    if run.solver:
        _Schedule(run, run.solver, component, relaxation, proposal).follow()


def _plain_optimum(run: Run, component: Component, relaxation: Relaxation | None) -> Ints:
    """Work briefly on the problem without side constraints: it gives a bound and a proposal."""
    positive = np.flatnonzero(component.instance.weight > 0)
    plain = Bounds().add(component.instance.induced(positive))
    plain.offer(np.searchsorted(positive, round_solution(component)))
    plain.tighten(component.bound)
    if len(positive) == component.instance.n:
        plain.ranked = component.ranked
    else:
        relaxation = None
    solver = ComponentSolver(run, plain)
    if not plain.closed:
        solver.open()
    if not plain.closed:
        solver.relax(relaxation)
    budget = min(2.0, run.clock.limit / 20) * SECOND
    while not (solver.finished or run.clock.stopped) and solver.work < budget:
        solver.step(0)
    component.tighten(plain.bound)
    assert plain.best is not None
    return positive[plain.best.vertices]


class _Schedule:
    """One thread takes turns of growing length. With more, one stays on the model alone."""

    def __init__(
        self,
        run: Run,
        solver: Dispatcher,
        component: Component,
        relaxation: Relaxation | None,
        proposal: Ints,
    ) -> None:
        self.run, self.solver, self.component, self.relaxation = run, solver, component, relaxation
        self.centre, self.discrepancy = proposal, 0
        self.proof: Proof | None = None
        self.over = threading.Event()
        self.lock = threading.Lock()
        #: How far below the bound the next proof reaches: at first, a third of a typical weight.
        self.reach = max(component.bound // (3 * len(proposal) or 1), 1)

    def follow(self) -> None:
        run_in_threads(self.run.options.thread_count, self._work, self.over)

    @property
    def going(self) -> bool:
        ended = self.component.closed or self.run.clock.stopped or self.run.monitor.solver_failed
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
            tight = (
                self.component.best is None
                or self.component.weight >= _LOOSE * self.component.bound
            )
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
        component, deadline = self.component, time.monotonic() + seconds
        while self.going and (left := deadline - time.monotonic()) > 0:
            if component.best is not None and component.best.vertices is not self.centre:
                self.centre, self.discrepancy = component.best.vertices, 0
            # Until there is a set, the waves go on: the proposal may be far from any.
            limit = self.run.options.max_discrepancy if component.best else len(self.centre)
            if self.discrepancy > limit:
                return
            self.run.monitor.enter("waves")
            highest = min(limit, self.discrepancy + max(self.run.options.max_discrepancy, 1))
            waves = Waves(
                self.solver, self.run.options, component, self.centre, left + 1, cancel=self.over
            )
            if not waves.search(self.discrepancy, highest, together=True):
                return
            self.discrepancy = highest + 1

    def _prove(self, thread: int, seconds: float) -> None:
        if self.relaxation is None or not self.going:
            return
        self.run.monitor.enter("proof")
        began, proof = time.monotonic(), self._current_proof()
        while self.going and time.monotonic() < began + seconds:
            proof.step(thread)
            proof = self._current_proof()
        proof.rest(thread)
        self.run.monitor.count(proof_time=(time.monotonic() - began) * (thread == 0))

    def _current_proof(self) -> Proof:
        """The proof works down from the bound in bands, so that it needs no good set to start.

        A band costs several times the one before it, so going over those again costs little.
        """
        with self.lock:
            if self.proof is not None and not (self.proof.finished and self.going):
                return self.proof
            component, size = self.component, self.run.options.leaf_size
            assert self.relaxation is not None
            if self.proof is not None and self.proof.work < SECOND // 2:
                self.reach += (self.reach + 1) // 2
            near = component.bound - 2 * self.reach <= component.weight
            threshold = component.weight if near else component.bound - self.reach
            rules = Rules(plain=False, leaf_size=_LEAF_SIZE if size is None else size)
            root = ThetaSearch(component.instance, rules).root(self.relaxation, component.bound)
            search = partial(ThetaSearch, component.instance, rules)
            self.proof = Proof(
                component,
                self.run.monitor,
                search,
                root,
                partial(send_leaves, self.solver),
                threshold,
            )
            return self.proof

    def _model_alone(self, seconds: float) -> None:
        if not self.going:
            return
        if self.run.options.thread_count == 1:
            self.run.monitor.enter("cp")
        limit = seconds + 1 if seconds < math.inf else None
        search_whole(self.solver, self.component, limit, cancel=self.over)
