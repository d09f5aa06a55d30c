"""A run's checkpoint: read at its start, and written at intervals and at its end."""

import os
import threading
import time
from typing import Any, Self

import numpy as np

from ..errors import InputError
from ..graph.arrays import Ints
from ..graph.graph import Graph
from ..graph.scaling import Scale
from ..presolve.lifting import Lifting
from ..problem.problem import Problem
from ..problem.start import offer_start
from ..proof.record import Record
from ..run.bounds import Bounds, Component
from ..run.conclusion import heaviest
from ..run.monitor import Monitor
from ..run.threads import run_detached
from . import file
from .resume import Mismatch, Records, helpers_digest, reduced_graph, resume_whole
from .state import SavedComponent, SavedProof, State
from .store import Store

#: An interval is this share of the time so far, within these seconds, so a kill loses little.
_SHARE, _SHORTEST, _LONGEST = 0.05, 0.25, 60.0
#: It is also at least this many times as long as the last save took.
_RESTS = 30


class Checkpoint(Store):
    """Reads the file, or raises InputError. While entered, it saves from a thread of its own."""

    def __init__(
        self, path: str, identity: dict[str, Any], graph: Graph, monitor: Monitor, records: Records
    ) -> None:
        """`graph` is the one that is searched, and `identity` tells its problem from any other."""
        self.path, self._identity, self._graph = path, identity, graph
        self._monitor, self._records = monitor, records
        self._stamp = _stamp(path)
        self._saved = file.read(path, identity, graph.n)
        self._saved_proof = self._saved.proof if self._saved else None
        self.rounded_down = self._saved_proof.scale.rounded_down if self._saved_proof else None
        #: The whole problem's record. Nothing is written until the saved set has been offered.
        self._whole: Record | None = None
        #: The proof to save, with its scale and its digest of the helpers.
        self._followed: tuple[Bounds, Scale, str | None] | None = None
        self._over = threading.Event()

    def offer_best(self, problem: Problem, whole: Component) -> None:
        saved, record = self._saved, self._records[whole]
        if saved and saved.best is not None:
            offer_start(problem, whole, saved.best)
        if saved:
            record.ruled_out = lambda: saved.ruled_out
        if not (saved and (self._monitor.clock.stopped or self._monitor.solver_failed)):
            self._whole = record

    def resume(self, problem: Problem, whole: Component) -> tuple[Problem, Bounds]:
        saved, scale = self._saved_proof, problem.scale
        if saved and (saved.scale.rounded_down is None) != (scale.rounded_down is None):
            saved = None
        try:
            if saved and saved.logs:
                bounds = reduced_graph(saved, self._records)
                self._monitor.track(bounds, saved.scale)
                self._followed = bounds, saved.scale, None
                solver = None if problem.constrained else problem.solver
                return Problem(problem.instance, saved.scale, solver=solver, reduced=True), bounds
            if saved and not resume_whole(problem, whole, saved, self._records):
                self._monitor.notify(
                    "the run ended before MiniZinc had accepted the checkpoint's set, so its "
                    "result has less than the checkpoint, which is left as it was"
                )
                return problem, Bounds()
        except Mismatch as cause:
            raise file.refusal(self.path, str(cause)) from None
        if problem.constrained:
            self._followed = whole.whole, scale, helpers_digest(problem.system)
        return problem, whole.whole

    def follow(self, problem: Problem, bounds: Bounds) -> None:
        """Save a reduced graph from now on, unless the clock has cut its reductions short."""
        if problem.reduced and not self._monitor.clock.stopped:
            self._followed = bounds, problem.scale, None

    def __enter__(self) -> Self:
        self._saving = run_detached(self._save_at_intervals)
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._over.set()
        self._saving.result()
        if failure in (None, KeyboardInterrupt):
            self._save()

    def start_afresh(self) -> None:
        self._write(State(self._identity, None, np.zeros(0, np.int64), None))

    def _save_at_intervals(self) -> None:
        took = 0.0
        while not self._over.wait(max(self._interval(), _RESTS * took)):
            began = time.thread_time()
            self._save()
            took = time.thread_time() - began

    def _interval(self) -> float:
        return min(max(_SHARE * self._monitor.clock.elapsed(), _SHORTEST), _LONGEST)

    def _save(self) -> None:
        followed = self._followed
        if self._whole is None or (followed is None and self._saved_proof):
            return
        proof, ruled_out = followed and self._proof(*followed), self._whole.ruled_out()
        best = heaviest(self._monitor, self._graph, plain=self._identity["model"] is None)
        self._write(State(self._identity, best.vertices if best else None, ruled_out, proof))

    def _write(self, state: State) -> None:
        if _stamp(self.path) not in (self._stamp, None):
            return self._monitor.notify(
                f"something else has written to {self.path}, so this run no longer saves there"
            )
        try:
            file.write(self.path, state)
            self._stamp = _stamp(self.path)
        except InputError as error:
            self._monitor.notify(f"{error}; the checkpoint stays as it was last saved")

    def _proof(self, bounds: Bounds, scale: Scale, helpers: str | None) -> SavedProof:
        offset, components = bounds.offset, []
        chosen: list[Ints] = [np.zeros(0, np.int64)]
        lifting = bounds.lift if isinstance(bounds.lift, Lifting) else None
        for component in bounds.components:
            if lifting and component.closed and component.best:
                offset += component.weight
                chosen.append(component.vertices[component.best.vertices])
            else:
                components.append(self._component(component))
        origin = np.zeros(0, np.int64) if bounds.origin is None else bounds.origin
        logs = lifting.logs if lifting else []
        return SavedProof(scale, offset, np.concatenate(chosen), components, logs, origin, helpers)

    def _component(self, component: Component) -> SavedComponent:
        """The nodes hold only for the sets that beat the best, so that is read after them."""
        record = self._records.get(component) or Record()
        record.refresh()
        frontier, hints = record.frontier, dict(record.hints)
        with component.whole.lock:
            best, weight, bound = component.best, component.weight, component.bound
        if frontier:
            still = [node for node in frontier.nodes if min(node.bound, bound) > weight]
            frontier = frontier._replace(nodes=still)
        vertices = None if best is None else best.vertices
        return SavedComponent(
            component.vertices, component.instance, vertices, weight, bound, frontier, hints
        )


def _stamp(path: str) -> tuple[int, int] | None:
    """It changes whenever the file is replaced."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_mtime_ns
