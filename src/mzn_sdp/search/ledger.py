"""The best set and the best bound so far, which can be read at any moment of a run."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..cp.job import Solution
from ..graph import Ints
from ..instance import Instance
from ..sdp.relaxation import Relaxation


@dataclass(eq=False)
class Part:
    """A problem that is solved on its own: a component of the reduced graph, or the whole."""

    ledger: "Ledger"
    instance: Instance
    #: Its vertices, as `ledger.lift` numbers them.
    vertices: Ints
    bound: int
    #: Below the weight of every set while `best` is None.
    weight: int
    best: Solution | None = None
    relaxation: Relaxation | None = None
    #: All vertices by falling fractional value, once there is a relaxation.
    ranked: Ints | None = None
    rounded: int | None = None
    suggested: Ints | None = None
    #: Set once the part is closed, so that MiniZinc can be called off.
    proven: threading.Event = field(default_factory=threading.Event)

    @property
    def closed(self) -> bool:
        """Proven: optimal, or infeasible if there is no set."""
        return self.bound <= self.weight

    def offer(self, vertices: Ints, outputs: dict[str, Any] | None = None) -> bool:
        """Keep a feasible set if it is the heaviest so far."""
        weight = self.instance.weight_of(vertices)
        with self.ledger.lock:
            if self.best is not None and weight <= self.weight:
                return False
            assert weight <= self.bound, "a set weighs more than a proven bound"
            self.ledger.weight += weight - self.weight
            self.ledger.unsolved -= self.best is None
            self.weight, self.best = weight, Solution(vertices, outputs or {})
        self._changed()
        return True

    def tighten(self, bound: int) -> None:
        """Record that no set heavier than the best one weighs more than `bound`."""
        with self.ledger.lock:
            bound = max(bound, self.weight)
            if bound >= self.bound:
                return
            self.ledger.bound += bound - self.bound
            self.bound = bound
        self._changed()

    def _changed(self) -> None:
        if self.closed:
            self.proven.set()
        self.ledger.changed()


@dataclass(eq=False)
class Ledger:
    """The sum of some parts and an offset. `lift` makes one set of the parts' vertices."""

    changed: Callable[[], None] = lambda: None
    offset: int = 0
    lift: Callable[[Ints], Ints] = lambda vertices: vertices
    #: For each vertex as `lift` numbers them, the vertex of the whole that it stands for.
    origin: Ints | None = None
    parts: list[Part] = field(default_factory=list)
    lock: threading.RLock = field(default_factory=threading.RLock)
    unsolved: int = 0

    def __post_init__(self) -> None:
        self.weight = self.bound = self.offset

    def add(self, instance: Instance, vertices: Ints | None = None) -> Part:
        """A part with no set yet, and the trivial bound."""
        highest = int(np.maximum(instance.weight, 0).sum())
        below_all = int(instance.weight.sum()) - highest - 1
        vertices = np.arange(instance.n) if vertices is None else vertices
        part = Part(self, instance, vertices, highest, below_all)
        with self.lock:
            self.parts.append(part)
            self.weight += part.weight
            self.bound += part.bound
            self.unsolved += 1
        return part

    @property
    def closed(self) -> bool:
        return self.bound <= self.weight

    def solution(self) -> Solution | None:
        with self.lock:
            found = [(part, part.best) for part in self.parts if part.best is not None]
        if len(found) < len(self.parts):
            return None
        chosen = [np.zeros(0, np.int64), *(part.vertices[best.vertices] for part, best in found)]
        return Solution(self.lift(np.concatenate(chosen)), found[0][1].outputs if found else {})
