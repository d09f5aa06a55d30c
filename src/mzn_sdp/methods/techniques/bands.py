"""The proof where only MiniZinc can accept a set: the rows prune, and the solver gets the rest."""

import threading
import time

from ...proof.leaves import send_leaves
from ...proof.long import LongProof
from ...proof.node import EXHAUSTED, SECOND, Node
from ...run.bounds import Component
from ..agenda import Activity, Agenda, technique
from .solver import solver_of

#: A band that took less than this is followed by a wider one.
_QUICK_BAND = SECOND // 2


@technique("bands", lambda a: a.problem.rest and a.root is not None and a.root.searchable)
def bands(agenda: Agenda) -> None:
    proof = _Bands(agenda)
    agenda.add(
        Activity(proof.step, lambda: not agenda.monitor.solver_failed, proof.rest, complete=True)
    )


class _Bands:
    """Works down from the bound in bands, so that it needs no good set to start.

    A band costs several times the one before it, so going over those again costs little.
    """

    def __init__(self, agenda: Agenda) -> None:
        from ...proof.priced.root import LEAF_SIZE
        from ...proof.priced.search import Rules

        self._agenda, root, size = agenda, agenda.priced, agenda.options.leaf_size
        self._rules = Rules(root.suits_theta(), False, LEAF_SIZE if size is None else size)
        self._proof: LongProof | None = None
        self._lock = threading.Lock()
        #: How far below the bound the next band reaches: at first, a third of a typical weight.
        first = abs(agenda.component.bound) // (3 * len(root.rounded) or 1)
        self._reach = max(first, 1, agenda.record.hints.get("reach", 0))

    def step(self, thread: int) -> int:
        """The work goes by the clock, like that of the other techniques that call the solver."""
        began = time.monotonic()
        self._current().step(thread)
        return int((time.monotonic() - began) * SECOND)

    def rest(self, thread: int) -> None:
        if self._proof:
            self._proof.rest(thread)

    def _current(self) -> LongProof:
        with self._lock:
            if self._proof is not None and not self._proof.finished:
                return self._proof
            if self._proof is not None and self._proof.gained < _QUICK_BAND:
                self._reach += (self._reach + 1) // 2
            agenda, component = self._agenda, self._agenda.component
            agenda.record.hints["reach"], saved = self._reach, agenda.record.frontier
            near = component.bound - 2 * self._reach <= component.weight
            threshold = component.weight if near else component.bound - self._reach
            if self._proof is None and saved and saved.threshold < component.bound:
                threshold = max(saved.threshold, component.weight)
            search = agenda.priced.search(self._rules, component.bound)
            self._proof = agenda.proof("bands", *search, self._finish, threshold)
            return self._proof

    def _finish(
        self, component: Component, batch: list[Node], to_beat: int
    ) -> tuple[int, int | None]:
        """Send the solver only those leaves that a search under the rows does not refute."""
        agenda = self._agenda
        local, clock = agenda.priced.local_search(), agenda.context.clock
        left = [n for n in batch if clock.stopped or local.search(n, to_beat)[0] != EXHAUSTED]
        agenda.monitor.count(refuted_by_bound=len(batch) - len(left))
        work, unfinished = send_leaves(solver_of(agenda), component, left, to_beat)
        return local.work + work, unfinished
