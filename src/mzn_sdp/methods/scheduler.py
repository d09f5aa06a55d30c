"""The one loop: it sets the techniques up on each component, and shares the threads among them."""

import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module

from ..problem.problem import Problem
from ..proof.node import SECOND
from ..run.bounds import Bounds
from ..run.threads import run_in_threads
from .agenda import PAUSE, Agenda, Technique
from .context import Context

#: Without a time limit, the work on a component that nothing can prove ends after this much on
#: each thread.
_PATIENCE = 30 * SECOND
#: What the set-up of a technique counts as, where it has not counted its work.
_SET_UP_WORK = SECOND // 200


class Scheduler:
    """Solves the components of `bounds`. A technique may use another one for a relaxation."""

    def __init__(
        self,
        context: Context,
        problem: Problem,
        bounds: Bounds,
        on_restart: Callable[[Problem, Bounds], None] = lambda *_: None,
    ) -> None:
        self._context, self._on_restart = context, on_restart
        self._setting_up = threading.Lock()
        #: The technique that this one works for, and that is credited with all that it does.
        self._owner = context.monitor.current_technique
        self.work = 0
        self._begin(problem, bounds)

    @property
    def finished(self) -> bool:
        return self._open == []

    @property
    def setting_up(self) -> bool:
        """Whether it has work for one thread only."""
        return self._open is None

    def run(self, going: Callable[[], bool] = lambda: True) -> None:
        """Work on all threads until nothing is left, the clock stops, or `going` says no."""
        context, failed = self._context, threading.Event()
        monitor = context.monitor

        def wanted() -> bool:
            return not (self.finished or failed.is_set() or context.clock.stopped) and going()

        def work(thread: int) -> None:
            while wanted():
                self.step(thread)
            self.rest(thread)

        while self.setting_up and wanted():
            self.step(0)
        if wanted():
            with monitor.timing("proof_time", less="sdp_time"):
                run_in_threads(context.options.thread_count, work, failed)

    def step(self, thread: int) -> int:
        """Set up one more technique, or give each open component a step. Returns the work done."""
        with self._context.monitor.effort(self._owner, inclusive=True):
            work = self._step(thread)
        if not (work or self.finished):
            time.sleep(PAUSE)
        self.work += work
        return work

    def rest(self, thread: int) -> None:
        """Let the other threads have this one's open nodes."""
        for agenda in self._open or ():
            agenda.rest(thread)

    def _step(self, thread: int) -> int:
        work = 0
        for agenda in self._open or ():
            if not (agenda.component.closed or self._context.clock.stopped):
                work += agenda.step(thread)
        if self._setting_up.acquire(blocking=False):
            try:
                work += self._look_ahead()
            finally:
                self._setting_up.release()
        return work

    def _begin(self, problem: Problem, bounds: Bounds) -> None:
        #: The agendas that have work left. None during the set-up.
        self._open: list[Agenda] | None = None
        self.bounds = bounds
        still = (component for component in bounds.components if not component.closed)
        self.agendas = [Agenda(self._context, problem, component) for component in still]
        self._set_ups = self._set_up()

    def _look_ahead(self) -> int:
        """Restart, go on with the set-up, or drop the finished components. Returns the work."""
        if len(self.agendas) == 1 and (successor := self.agendas[0].successor):
            self._begin(*successor)
            self._on_restart(*successor)
            return 1
        if work := next(self._set_ups, 0):
            return work
        ready = self._open is not None
        candidates = self.agendas if self._open is None else self._open
        self._open = [agenda for agenda in candidates if not self._is_over(agenda)]
        if self._open and not ready:
            self._context.monitor.enter("proof")
        return int(not ready)

    def _set_up(self) -> Iterator[int]:
        """Each technique sees all components before the next one does, smallest first."""
        for name in self._context.techniques:
            for agenda in self.agendas:
                if not agenda.component.closed and (technique := _load(name)).applies(agenda):
                    before = agenda.work
                    agenda.set_up(technique)
                    agenda.rest(0)
                    yield agenda.work - before + _SET_UP_WORK

    def _is_over(self, agenda: Agenda) -> bool:
        options = self._context.options
        patient = options.time_limit or agenda.work < _PATIENCE * options.thread_count
        return agenda.finished or not (patient or agenda.can_prove)


@cache
def _load(name: str) -> Technique:
    module, _, function = name.partition(".")
    technique: Technique = getattr(import_module(f".techniques.{module}", __package__), function)
    return technique
