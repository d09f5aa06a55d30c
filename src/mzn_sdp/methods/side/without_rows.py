"""The plain problem as a relaxation. Where the rows do not bind, its proof is the faster one."""

import threading
from collections.abc import Iterator

import numpy as np

from ...proof.cover.search import MAX_VERTICES
from ...proof.node import SECOND
from ...rows.completion import meets_rows
from ...rows.propagate import Propagator
from ...rows.system import HIGH, LOW, System
from ...run.bounds import Bounds, Component
from ..plain.component import ComponentSolver
from ..plain.presolve import presolve
from ..run import Run

#: What a step of the preparation counts as.
_PREPARING = SECOND // 50


class WithoutRows:
    """Works on the graph alone until it finds a set that is heavier than the rows allow so far."""

    def __init__(self, run: Run, component: Component, system: System) -> None:
        self._run, self._component, self._system = run, component, system
        self._bounds: Bounds | None = None
        self._solvers: list[ComponentSolver] = []
        self._preparation: Iterator[bool] = self._prepare()
        self._lock = threading.Lock()
        self._seen = self._offset = 0
        self._taken = self._free = np.zeros(0, np.int64)
        self._ready = self._spent = False

    @property
    def promising(self) -> bool:
        if self._bounds is None:
            return True
        return not self._spent and self._offset + self._bounds.weight <= self._component.weight

    def step(self, thread: int) -> int:
        """A few milliseconds of work. One thread prepares, and then all search."""
        if not self._ready:
            if not self._lock.acquire(blocking=False):
                return _PREPARING
            try:
                self._ready = next(self._preparation, True)
                self._pass_on()
            finally:
                self._lock.release()
            return _PREPARING
        work = 0
        for solver in self._solvers:
            before = solver.work
            solver.step(thread)
            work += solver.work - before
        with self._lock:
            self._solvers = [solver for solver in self._solvers if not solver.finished]
            self._spent = not self._solvers
            self._pass_on()
        return work

    def release(self, thread: int) -> None:
        for solver in self._solvers:
            solver.release(thread)

    def _prepare(self) -> Iterator[bool]:
        instance, domain = self._system.instance, Propagator.create(self._system).root()
        assert domain is not None
        low, high = domain[LOW, : instance.n], domain[HIGH, : instance.n]
        self._taken, self._free = np.flatnonzero(low), np.flatnonzero(high - low)
        self._offset = instance.weight_of(self._taken)
        bounds = self._bounds = presolve(instance.induced(self._free), self._run.clock)
        provable = [c for c in bounds.components if not c.closed and c.instance.n <= MAX_VERTICES]
        solvers = [ComponentSolver(self._run, component) for component in provable]
        for stage in (ComponentSolver.open, ComponentSolver.relax):
            for solver in solvers:
                if not solver.component.closed:
                    yield False
                    stage(solver)
                    solver.release(0)
        self._solvers = [solver for solver in solvers if not solver.component.closed]

    def _pass_on(self) -> None:
        """The bound holds with the rows too. The set counts if it meets them."""
        assert self._bounds is not None
        component, n = self._component, self._component.instance.n
        component.tighten(self._offset + self._bounds.bound)
        weight = self._bounds.weight
        if self._offset + weight > component.weight and weight + 1 > self._seen:
            self._seen, best = weight + 1, self._bounds.solution()
            assert best is not None
            chosen = np.concatenate([self._taken, self._free[best.vertices]])
            if meets_rows(self._system, chosen[chosen < n], n):
                component.offer(chosen[chosen < n])
