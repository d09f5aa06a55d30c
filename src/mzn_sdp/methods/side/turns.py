"""Sharing the time between the solver and the proof, where the rows may not be enough.

Three activities take turns of growing length: waves and neighbourhoods around the best set, the
proof, and the model alone, which wins where the rows leave the bound loose.
"""

import threading
import time
from collections.abc import Callable
from functools import partial

from ...cp.dispatcher import Dispatcher
from ...graph.arrays import Ints
from ...lds.waves import Waves
from ...run.bounds import Component
from ...run.threads import run_in_threads
from ..paper import search_whole
from ..priced_root import Root
from ..run import Run
from .solver_lns import SolverNeighbourhoods

#: Below this share of the bound, the rows and the graph say little about the optimum.
_LOOSE = 0.8
#: The first round's unit in seconds, and its growth: the model alone starts afresh in each round.
_FIRST_ROUND, _GROWTH = 1.0, 2.0
#: A resumed run starts with the proof, whose work is the only one that lasts, for these seconds.
_RESUMING = 10.0
#: The units of a round for better sets, the proof and the model alone: with a tight bound, and
#: with a loose one.
_IF_TIGHT, _IF_LOOSE = (0.6, 1.5, 0.4), (1.0, 0.2, 2.0)

#: Works on the proof, as the thread of this number, while the function says so.
Prove = Callable[[int, Callable[[], bool]], None]


class Turns:
    """Thread 0 also runs the waves, and the last thread the model alone."""

    def __init__(
        self, run: Run, solver: Dispatcher, component: Component, root: Root, prove: Prove | None
    ) -> None:
        self._run, self._solver, self._component, self._root = run, solver, component, root
        self._prove = prove
        assert component.suggested is not None
        self._proposal = self._centre = component.suggested
        self._discrepancy = 0
        self._over = threading.Event()

    def follow(self) -> None:
        run_in_threads(self._run.options.thread_count, self._work, self._over)

    def _going(self, deadline: float = float("inf")) -> bool:
        ended = self._component.closed or self._run.clock.stopped or self._run.monitor.solver_failed
        return not (ended or self._over.is_set()) and time.monotonic() < deadline

    def _work(self, thread: int) -> None:
        run, component, unit = self._run, self._component, _FIRST_ROUND
        seed = 1024 * run.options.seed + thread
        neighbourhoods = SolverNeighbourhoods(self._solver, component, self._root, seed)
        last = thread == run.options.thread_count - 1
        if self._prove and run.records[component].resumed:
            self._enter(thread, "proof")
            until = time.monotonic() + min(_RESUMING, run.clock.remaining() / 2)
            self._prove(thread, partial(self._going, until))
        elif last and thread:  # A small problem needs no more than this.
            self._model_alone(thread, 0.0)
        while self._going():
            deadline = time.monotonic() + unit * self._shares()[0]
            if thread == 0:
                self._waves(unit * self._shares()[0] / 2)
            if component.best is None and self._going():
                neighbourhoods.search_subsets(self._proposal, unit)
            while self._going(deadline):
                self._enter(thread, "waves")
                before = component.weight
                neighbourhoods.search(self._best())
                if component.weight > before:  # Go on for as long as it pays.
                    deadline = max(deadline, time.monotonic() + _FIRST_ROUND)
            if self._prove and self._going():
                self._enter(thread, "proof")
                until = time.monotonic() + unit * self._shares()[1]
                self._prove(thread, partial(self._going, until))
            if last:
                self._model_alone(thread, unit * self._shares()[2])
            unit *= _GROWTH
        self._over.set()

    def _shares(self) -> tuple[float, float, float]:
        component = self._component
        gap = component.bound - component.weight
        tight = component.best is None or gap <= (1 - _LOOSE) * abs(component.bound)
        return _IF_TIGHT if tight and self._prove else _IF_LOOSE

    def _best(self) -> Ints:
        best = self._component.best
        return self._proposal if best is None else best.vertices

    def _enter(self, thread: int, phase: str) -> None:
        if thread == 0:
            self._run.monitor.enter(phase)

    def _waves(self, seconds: float) -> None:
        """Widen the search around the centre, and start again around each new best set."""
        component, options, deadline = (
            self._component,
            self._run.options,
            time.monotonic() + seconds,
        )
        while self._going(deadline):
            if (best := self._best()) is not self._centre:
                self._centre, self._discrepancy = best, 0
            # Until there is a set, the waves go on: the proposal may be far from any.
            limit = options.max_discrepancy if component.best else len(self._centre)
            if self._discrepancy > limit:
                return
            self._run.monitor.enter("waves")
            highest = min(limit, self._discrepancy + max(options.max_discrepancy, 1))
            left = deadline - time.monotonic() + self._solver.launch_seconds
            waves = Waves(self._solver, options, component, self._centre, left, cancel=self._over)
            if not waves.search(self._discrepancy, highest, together=True):
                return
            self._discrepancy = highest + 1

    def _model_alone(self, thread: int, seconds: float) -> None:
        if self._going():
            self._enter(thread, "cp")
            limit = seconds + self._solver.launch_seconds
            search_whole(self._solver, self._component, limit, cancel=self._over)
