"""A proof that may last long: it says how far it is, resumes, and lets other machines take over."""

import math
import threading
import time
from collections.abc import Callable, Hashable
from typing import Protocol

import numpy as np

from ..run.bounds import Component
from ..run.monitor import Monitor
from .forecast import Forecast
from .node import SECOND, Node, Search, Tally
from .pool import SLICE, FinishLeaves, Proof
from .record import Record

#: A proof has this much work here first: a shorter one is over before a cluster has answered.
_AT_HOME = SECOND // 4
#: A wait for them counts as this many times less work, so local search leaves this machine idle.
_WAITING = 10
#: From this much work on, the forecast gets a share of it: for its first pass, and for later ones.
_FORECAST_AFTER, _FIRST_SHARE, _LATER_SHARE = SECOND // 2, 0.06, 0.01
#: Seconds between two reports of how far the proof is.
_REPORT_SECONDS = 0.25


class Workers(Protocol):
    def work_on(self, proof: "LongProof") -> bool:
        """Have the pool's nodes searched, and wait for a moment. False if no machine is there."""


class LongProof(Proof):
    def __init__(
        self,
        component: Component,
        monitor: Monitor,
        new_search: Callable[[], Search],
        root: Node,
        finish_leaves: FinishLeaves | None,
        threshold: int,
        record: Record,
        name: str,
        workers: Workers | None,
        widen: bool,
    ) -> None:
        """`name` stands for its kind of search in the `record`."""
        roots, saved = [root], record.frontier
        if saved and saved.threshold <= max(threshold, component.weight):
            roots = [_under(root, node) for node in saved.nodes]
        super().__init__(component, monitor, new_search, roots, finish_leaves, threshold)
        self._root, self.workers, self._name = root, workers, name
        self._widenings *= widen
        self._earlier = self.work = record.hints.get(name, 0)
        #: The work of this run's threads, with some and with all of their wait for other machines.
        self.spent = self.lasted = 0
        left = record.hints.get(f"{name} left")
        self._resumed = left is not None
        self._forecast = Forecast(new_search, left or math.inf, self.work)
        self._forecasting = threading.Lock()
        self._began = self._reported = math.inf
        record.proofs[name] = self

    @property
    def gained(self) -> int:
        """The work that it has had in this run."""
        return self.work - self._earlier

    @property
    def forecast(self) -> float:
        """About the work that it has left. 0 until that has been sampled."""
        return self._forecast.left(self.work) if self._forecast.passes else 0.0

    def expect(self, total: float) -> None:
        """A guess at the work that it needs in all."""
        if not self._resumed:
            self._forecast.guess(max(total - self.work, self.work), self.work)

    def hints(self) -> dict[str, int]:
        name, left = self._name, self._forecast.left(self.work)
        known = self._forecast.passes or self._resumed
        return {name: self.work} | (
            {f"{name} left": int(left)} if known and math.isfinite(left) else {}
        )

    def step(self, thread: int, work: int = SLICE) -> int:
        began = time.monotonic()
        if self.workers and self.spent > _AT_HOME and self.workers.work_on(self):
            self.rest(thread)
            self.send_leaves()
            waited = int((time.monotonic() - began) * SECOND)
            work = waited // _WAITING
        else:
            waited = work = super().step(thread, work)
        self.spent += work
        self.lasted += waited
        if self._forecasting.acquire(blocking=False):
            try:
                self._look_ahead(began)
            finally:
                self._forecasting.release()
        return work

    def take_back(
        self, ticket: Hashable, nodes: list[Node], leaves: list[Node], tally: Tally
    ) -> None:
        """As `settle`, with the work that another machine has done."""
        self._count(tally)
        self.settle(ticket, nodes, leaves)

    def _look_ahead(self, now: float) -> None:
        forecast, weight = self._forecast, self.component.weight
        share = _LATER_SHARE if forecast.passes or self._resumed else _FIRST_SHARE
        while forecast.work < share * (self.lasted - _FORECAST_AFTER):
            # A proof with a threshold is one of several, and the last of those costs the most.
            banded = self.threshold > weight
            forecast.advance(weight, self.work, (lambda: [self._root]) if banded else self.frontier)
        self._began = min(self._began, now)
        if self.gained and abs(now - self._reported) > _REPORT_SECONDS:
            self._reported, left = now, forecast.left(self.work)
            seconds = left * (time.monotonic() - self._began) / self.gained
            if math.isfinite(seconds):
                self._monitor.forecast(self.component, self._name, self.work, left, seconds)


def _under(root: Node, node: Node) -> Node:
    """A saved node, with what the search needs. Helpers that it has no state for are the root's."""
    state = np.concatenate([node.state, root.state[len(node.state) :]])
    return Node(min(node.bound, root.bound), state, root.warm)
