"""The proof where only MiniZinc can accept a set: the rows prune, and the solver gets the rest."""

import threading
from collections.abc import Callable
from functools import partial

from ...cp.dispatcher import Dispatcher
from ...proof.leaves import send_leaves
from ...proof.long import LongProof
from ...proof.node import EXHAUSTED, SECOND, Node
from ...proof.side.local import LocalProof
from ...proof.side.row_search import RowRules, RowSearch
from ...run.bounds import Component
from ..priced_root import Root
from ..run import Run
from .in_place import search_order, suits_theta

#: Larger leaves mean fewer of them, and more of the search left to a solver that has no SDP.
LEAF_SIZE = 25
#: A band that took less than this is followed by a wider one.
_QUICK_BAND = SECOND // 2


class BandedProof:
    """Works down from the bound in bands, so that it needs no good set to start.

    A band costs several times the one before it, so going over those again costs little.
    """

    def __init__(
        self, run: Run, solver: Dispatcher, component: Component, root: Root, leaf_size: int
    ) -> None:
        self._run, self._solver, self._component, self._root = run, solver, component, root
        self._order = search_order(root)
        rules = RowRules(suits_theta(root), in_place=False, leaf_size=leaf_size)
        self._new_search = partial(RowSearch, root.system, self._order, rules)
        self._proof: LongProof | None = None
        self._lock = threading.Lock()
        #: How far below the bound the next band reaches: at first, a third of a typical weight.
        self._reach = max(abs(component.bound) // (3 * len(root.rounded) or 1), 1)
        self._record = run.records[component]
        self._reach = max(self._reach, self._record.notes.get("reach", 0))

    def take_turn(self, thread: int, going: Callable[[], bool]) -> None:
        clock, proof = self._solver.monitor.clock, None
        began = clock.elapsed()
        while going():
            proof = self._current()
            proof.step(thread)
        if proof:
            proof.rest(thread)
        self._solver.monitor.count(proof_time=(clock.elapsed() - began) * (thread == 0))

    def _current(self) -> LongProof:
        with self._lock:
            if self._proof is not None and not self._proof.finished:
                return self._proof
            if self._proof is not None and self._proof.gained < _QUICK_BAND:
                self._reach += (self._reach + 1) // 2
            component, saved = self._component, self._record.frontier
            self._record.notes["reach"] = self._reach
            near = component.bound - 2 * self._reach <= component.weight
            threshold = component.weight if near else component.bound - self._reach
            if self._proof is None and saved and saved.threshold < component.bound:
                threshold = max(saved.threshold, component.weight)
            node = self._new_search().root(component.bound, self._root.priced.iterate)
            self._proof = self._run.proof(
                component, "bands", self._new_search, node, self._finish, threshold
            )
            return self._proof

    def _finish(
        self, component: Component, batch: list[Node], to_beat: int
    ) -> tuple[int, int | None]:
        """A launch is spent only on the leaves that a search under the rows does not refute."""
        local, clock = (
            LocalProof(self._root.system, self._order, self._root.priced.iterate),
            self._solver.monitor.clock,
        )
        left = [n for n in batch if clock.stopped or local.search(n, to_beat)[0] != EXHAUSTED]
        self._solver.monitor.count(refuted_by_bound=len(batch) - len(left))
        work, unfinished = send_leaves(self._solver, component, left, to_beat)
        return local.work + work, unfinished
