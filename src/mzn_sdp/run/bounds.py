"""The best set and the best bound so far, which can be read at any moment of a run."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..graph.arrays import Floats, Ints
from ..graph.instance import Instance


class Solution(NamedTuple):
    """A feasible set, with the values of the modeller's own output variables."""

    vertices: Ints
    outputs: dict[str, Any]
    #: What it counts as in place of its weight, under a model's own objective. Never more.
    value: int | None = None
    #: The values of all variables of the rows, if a search under them has found it.
    variables: Ints | None = None


@dataclass(eq=False)
class Component:
    """A problem that is solved on its own: a component of the reduced graph, or the whole."""

    whole: "Bounds"
    instance: Instance
    #: Its vertices, as `whole.lift` numbers them.
    vertices: Ints
    bound: int
    #: Below the weight of every set while `best` is None.
    weight: int
    best: Solution | None = None
    #: The bound of the root SDP, and each vertex's value in it.
    sdp_bound: float | None = None
    fractional: Floats | None = None
    #: All vertices by falling fractional value, once the SDP is solved.
    ranked: Ints | None = None
    #: The weight of the rounded SDP solution.
    rounded: int | None = None
    #: The vertices whose good value in the partition is 1.
    suggested: Ints | None = None
    #: Set once the component is closed, so that MiniZinc can be called off.
    proven: threading.Event = field(default_factory=threading.Event)

    @property
    def closed(self) -> bool:
        """Proven: optimal, or infeasible if there is no set."""
        return self.bound <= self.weight

    def gap(self, bound: float | None = None) -> float:
        """How far a bound, by default its own, is above the best set, in that set's vertices."""
        size = len(self.best.vertices) if self.best else 0
        above = (self.bound if bound is None else bound) - self.weight
        return above * size / max(abs(self.weight), 1)

    def offer(
        self,
        vertices: Ints,
        outputs: dict[str, Any] | None = None,
        value: int | None = None,
        variables: Ints | None = None,
    ) -> bool:
        """Keep a feasible set if it is the heaviest so far."""
        weight = self.instance.weight_of(vertices) if value is None else value
        with self.whole.lock:
            if self.best is not None and weight <= self.weight:
                return False
            assert weight <= self.bound, "a set weighs more than a proven bound"
            self.whole.weight += weight - self.weight
            self.whole.unsolved -= self.best is None
            self.weight, self.best = weight, Solution(vertices, outputs or {}, weight, variables)
        self._changed()
        return True

    def tighten(self, bound: int) -> None:
        """Record that no set heavier than the best one weighs more than `bound`."""
        with self.whole.lock:
            bound = max(bound, self.weight)
            if bound >= self.bound:
                return
            self.whole.bound += bound - self.bound
            self.bound = bound
        self._changed()

    def _changed(self) -> None:
        if self.closed:
            self.proven.set()
        self.whole.changed()


@dataclass(eq=False)
class Bounds:
    """The sum of some components and an offset. `lift` makes one set of their vertices."""

    changed: Callable[[], None] = lambda: None
    offset: int = 0
    lift: Callable[[Ints], Ints] = lambda vertices: vertices
    #: For each vertex as `lift` numbers them, the vertex of the whole that it stands for.
    origin: Ints | None = None
    components: list[Component] = field(default_factory=list)
    lock: threading.RLock = field(default_factory=threading.RLock)
    #: How many components have no set yet.
    unsolved: int = 0

    def __post_init__(self) -> None:
        self.weight = self.bound = self.offset

    def add(self, instance: Instance, vertices: Ints | None = None, lowest: int = 0) -> Component:
        """A component with no set yet, and the trivial bound. A set's value may be `lowest`."""
        highest = int(np.maximum(instance.weight, 0).sum())
        below_all = min(int(instance.weight.sum()) - highest, lowest) - 1
        vertices = np.arange(instance.n) if vertices is None else vertices
        component = Component(self, instance, vertices, highest, below_all)
        with self.lock:
            self.components.append(component)
            self.weight += component.weight
            self.bound += component.bound
            self.unsolved += 1
        return component

    @property
    def closed(self) -> bool:
        return self.bound <= self.weight

    def solution(self) -> Solution | None:
        with self.lock:
            found = [(each.vertices, each.best) for each in self.components if each.best]
        if len(found) < len(self.components):
            return None
        chosen = [np.zeros(0, np.int64), *(vertices[best.vertices] for vertices, best in found)]
        value = self.offset + sum(best.value or 0 for _, best in found)
        first = found[0][1] if found else Solution(chosen[0], {})
        return first._replace(vertices=self.lift(np.concatenate(chosen)), value=value)
