"""Writes a run's checkpoint: at intervals, and when the run ends."""

import os
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np

from ..errors import InputError
from ..graph.arrays import Ints
from ..graph.graph import Graph
from ..graph.scaling import Scale
from ..presolve.lifting import Lifting
from ..proof.record import Record
from ..run.bounds import Bounds, Component
from ..run.conclusion import heaviest
from ..run.monitor import Monitor
from ..run.threads import run_detached
from . import file
from .state import SavedComponent, SavedProof, State

#: An interval is this share of the time so far, within these seconds, so a kill loses little.
_SHARE, _SHORTEST, _LONGEST = 0.05, 0.25, 60.0
#: It is also at least this many times as long as the last save took.
_RESTS = 30


class Keeper:
    """Reads the file, or raises InputError. While entered, it saves from a thread of its own."""

    def __init__(
        self,
        path: str,
        problem: dict[str, Any],
        graph: Graph,
        monitor: Monitor,
        records: Mapping[Component, Record],
    ) -> None:
        """`graph` is the one that is searched, and `problem` tells it from any other."""
        self.path, self._problem, self._graph = path, problem, graph
        self._monitor, self._records = monitor, records
        self._stamp = _stamp(path)
        self.saved = file.read(path, problem, graph.n)
        earlier = self.saved.ruled_out if self.saved else np.zeros(0, np.int64)
        #: Gives vertices that are in no set better than the best one. A search may replace it.
        self.ruled_out: Callable[[], Ints] = lambda: earlier
        #: Nothing is written until the run is under way, and has been offered the saved set.
        self.under_way = False
        self._account: tuple[Bounds, Scale, str | None] | None = None
        self._over = threading.Event()

    def follow(self, bounds: Bounds, scale: Scale, helpers: str | None = None) -> None:
        """From now on, this is the proof to save. It must hold all that the file did."""
        self._account = bounds, scale, helpers

    def __enter__(self) -> Self:
        self._saving = run_detached(self._save_at_intervals)
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._over.set()
        self._saving.result()
        if failure in (None, KeyboardInterrupt):
            self._save()

    def start_afresh(self) -> None:
        """Forget the proof and the set, as they rest on a fault."""
        self._write(State(self._problem, None, np.zeros(0, np.int64), None))

    def _save_at_intervals(self) -> None:
        took = 0.0
        while not self._over.wait(max(self._interval(), _RESTS * took)):
            began = time.thread_time()
            self._save()
            took = time.thread_time() - began

    def _interval(self) -> float:
        return min(max(_SHARE * self._monitor.clock.elapsed(), _SHORTEST), _LONGEST)

    def _save(self) -> None:
        account = self._account
        if not self.under_way or (account is None and self.saved and self.saved.proof):
            return
        proof, ruled_out = account and self._proof(*account), self.ruled_out()
        best = heaviest(self._monitor, self._graph, plain=self._problem["model"] is None)
        self._write(State(self._problem, best.vertices if best else None, ruled_out, proof))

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
        frontier, notes = record.frontier, dict(record.notes)
        with component.whole.lock:
            best, weight, bound = component.best, component.weight, component.bound
        if frontier:
            still = [node for node in frontier.nodes if min(node.bound, bound) > weight]
            frontier = frontier._replace(nodes=still)
        vertices = None if best is None else best.vertices
        return SavedComponent(
            component.vertices, component.instance, vertices, weight, bound, frontier, notes
        )


def _stamp(path: str) -> tuple[int, int] | None:
    """It changes whenever the file is replaced."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_mtime_ns
