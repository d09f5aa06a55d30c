"""A run's checkpoint: read at its start, and written at intervals and at its end."""

import hashlib
import os
import threading
import time
from collections.abc import MutableMapping
from typing import Self

import numpy as np

from ..errors import InputError
from ..formats.write import check_writable
from ..graph.graph import Graph
from ..graph.instance import Instance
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
from .state import Json, SavedComponent, SavedProof, write_proof
from .store import Store

Records = MutableMapping[Component, Record]

#: An interval is this share of the time so far, within these seconds, so a kill loses little.
_SHARE, _SHORTEST, _LONGEST = 0.05, 0.25, 60.0
#: It is also at least this many times as long as the last save took.
_RESTS = 30


class Checkpoint(Store):
    """Reads the file, or raises InputError. While entered, it saves from a thread of its own."""

    def __init__(
        self, path: str, identity: Json, graph: Graph, monitor: Monitor, records: Records
    ) -> None:
        """`graph` is the one that is searched, and `identity` tells its problem from any other."""
        self.path, self._identity, self._graph = path, identity, graph
        self._monitor, self._records = monitor, records
        self._stamp = _stamp(path)
        self._saved = file.read(path, identity, graph.n)
        check_writable(path)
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
        if saved and saved.logs:
            bounds = self._reduced_graph(saved)
            self._monitor.track(bounds, saved.scale)
            self._followed = bounds, saved.scale, None
            solver = None if problem.constrained else problem.solver
            return Problem(problem.instance, saved.scale, solver=solver, reduced=True), bounds
        helpers = _helpers_digest(problem)
        if saved and not self._resume_whole(problem, whole, saved, helpers):
            self._monitor.notify(
                "the run ended before MiniZinc had accepted the checkpoint's set, so its "
                "result has less than the checkpoint, which is left as it was"
            )
            return problem, Bounds()
        if problem.constrained:
            self._followed = whole.whole, scale, helpers
        return problem, whole.whole

    def _reduced_graph(self, saved: SavedProof) -> Bounds:
        """Rebuild the saved components, whatever this release's reductions would make."""
        lift = Lifting(saved.logs)
        lift(np.zeros(0, np.int64))  # Loads the kernel now, and not after the time limit.
        bounds = Bounds(offset=saved.offset, lift=lift, origin=saved.origin)
        closed = bounds.add(Instance.from_edges(0 * saved.chosen, []), saved.chosen)
        closed.offer(np.arange(len(saved.chosen)))
        for each in saved.components:
            component = bounds.add(each.instance, each.vertices)
            component.offer(np.zeros(0, np.int64) if each.best is None else each.best)
            self._restore(component, each)
        return bounds

    def _resume_whole(
        self, problem: Problem, whole: Component, saved: SavedProof, helpers: str | None
    ) -> bool:
        """Bring back a proof under a model. False if MiniZinc had no chance to accept its set."""
        if _units(saved.scale) != _units(problem.scale) or len(saved.components) != 1:
            raise file.refusal(self.path, "has the weights in other units than this solver needs")
        (each,) = saved.components
        if each.best is not None and (whole.best is None or whole.weight < each.weight):
            offer_start(problem, whole, each.best)
        if problem.solver and (self._monitor.clock.stopped or self._monitor.solver_failed):
            return False
        if each.frontier and (helpers != saved.helpers or helpers is None):
            nodes = [n._replace(state=n.state[: whole.instance.n]) for n in each.frontier.nodes]
            each = each._replace(frontier=each.frontier._replace(nodes=nodes))
        self._restore(whole, each)
        return True

    def _restore(self, component: Component, saved: SavedComponent) -> None:
        """Give a component its saved bound and nodes, once it has been offered the saved set."""
        if saved.best is not None and (component.best is None or component.weight < saved.weight):
            raise file.refusal(self.path, "has a best set that this run could not confirm")
        # With no set, a bound at the saved weight says that there is none.
        none = saved.best is None and saved.bound <= saved.weight
        if component.best is not None and (none or component.weight > saved.bound):
            raise file.refusal(self.path, "has a bound that a feasible set refutes")
        component.tighten(component.weight if none else saved.bound)
        self._records[component] = Record(saved.frontier, saved.hints)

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
        self._write(best=None, ruled_out=[], proof=None)

    def _save_at_intervals(self) -> None:
        took = 0.0
        while True:
            interval = min(max(_SHARE * self._monitor.clock.elapsed(), _SHORTEST), _LONGEST)
            if self._over.wait(max(interval, _RESTS * took)):
                return
            began = time.thread_time()
            self._save()
            took = time.thread_time() - began

    def _save(self) -> None:
        followed = self._followed
        if self._whole is None or (followed is None and self._saved_proof):
            return
        proof = followed and write_proof(*followed, self._records)
        ruled_out = self._whole.ruled_out()
        best = heaviest(self._monitor, self._graph, plain=self._identity["model"] is None)
        self._write(best=best and best.vertices, ruled_out=ruled_out, proof=proof)

    def _write(self, **parts: object) -> None:
        if _stamp(self.path) not in (self._stamp, None):
            return self._monitor.notify(
                f"something else has written to {self.path}, so this run no longer saves there"
            )
        try:
            file.write(self.path, {"problem": self._identity, **parts})
            self._stamp = _stamp(self.path)
        except InputError as error:
            self._monitor.notify(f"{error}; the checkpoint stays as it was last saved")


def _units(scale: Scale) -> tuple[object, ...]:
    return scale.unit, scale.slack, scale.offset, scale.exact


def _helpers_digest(problem: Problem) -> str | None:
    """Digest what the states of a node stand for beyond the vertices."""
    if (system := problem.system) is None:
        return None
    arrays = [system.instance.edges, *system.rows]
    if len(system.objective) > system.instance.n:  # Then the states go on past the graph.
        arrays.append(system.objective)
    return hashlib.sha256(repr([np.asarray(a).tolist() for a in arrays]).encode()).hexdigest()


def _stamp(path: str) -> tuple[int, int] | None:
    """It changes whenever the file is replaced."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_mtime_ns
