"""The complete search of one component: a pool of open nodes that threads work off.

Every set that is still sought lies in a node of the pool, in a node of a thread's search, in one
that is lent to another machine, or in a leaf that MiniZinc has not finished. The highest of their
bounds is the component's bound.
"""

import heapq
import itertools
import threading
from collections.abc import Callable, Hashable, Sequence

from ..run.bounds import Component
from ..run.monitor import Monitor
from .node import IMPROVED, LEAF, SECOND, Node, Search, Tally

#: The work of one step: longer steps cost less in Python, shorter ones share a better set sooner.
SLICE = SECOND // 200
#: While the pool runs low, a step is this short, as nodes are only shared between steps.
_SHORT_SLICE = SLICE // 50
#: A thread with a large node keeps about this many in the pool for each other thread.
_SPARED = 4
#: A long search takes the nodes of highest bound first for a while, which lowers the bound.
#: That slows the proof, so it starts after this many seconds, or a fifth of a shorter limit.
_WIDEN_AFTER = 10
#: More open nodes lower the bound further, but each keeps its own SDP solution in memory.
_WIDEN_NODES, _WIDEN_BYTES = 3000, 2**26
#: Batches of leaves double in size: small ones find sets early, large ones save launches.
_FIRST_BATCH, _LARGEST_BATCH = 100, 2000
#: The work that a step costs in Python, beside its kernel.
_STEP_WORK = 30_000
#: The most seconds to wait for the threads' steps to end, when the open nodes are to be listed.
_LISTING_SECONDS = 0.3
NO_BOUND = -(2**63)

#: Searches leaves for a set above a weight. Gives the work done, and the bound of what is left.
FinishLeaves = Callable[[Component, list[Node], int], tuple[int, int | None]]


class Proof:
    """`step` may be called from several threads, each with a number of its own.

    Only sets heavier than `threshold` are sought, so the bound comes down no further than that.
    """

    def __init__(
        self,
        component: Component,
        monitor: Monitor,
        new_search: Callable[[], Search],
        roots: Sequence[Node],
        finish_leaves: FinishLeaves | None = None,
        threshold: int = NO_BOUND,
    ) -> None:
        self.threshold = threshold
        self._monitor, self.component, self.new_search = monitor, component, new_search
        self._finish_leaves = finish_leaves
        self._searches: dict[int, Search] = {}
        self._pool: list[tuple[int, int, Node]] = []
        self._arrivals = itertools.count()
        #: For each thread, the highest bound among the nodes in its search.
        self._held: dict[Hashable, int] = {}
        #: The nodes that are with MiniZinc or another machine. Their bounds are in `_held` too.
        self._away: dict[Hashable, list[Node]] = {}
        #: How many threads are inside their searches, and how many wait for those to come out.
        self._searching = self._listing = 0
        self._leaves: list[Node] = []
        self._leaf_bound = NO_BOUND
        self._batch_size = _FIRST_BATCH
        #: The leaves that MiniZinc did not finish, and their highest bound.
        self._unfinished: list[Node] = []
        self._lost = NO_BOUND
        self._lock = threading.Condition()
        size = sum(array.nbytes for root in roots[:1] for array in root.warm)
        self._widenings = min(_WIDEN_NODES, _WIDEN_BYTES // size) if size else 0
        self._widen_after = min(_WIDEN_AFTER, monitor.clock.limit / 5) * SECOND
        self.work = 0
        with self._lock:
            for root in roots:
                self._push(root)
            if not roots:
                component.tighten(threshold)

    @property
    def finished(self) -> bool:
        """Nothing is left to search. A leaf that MiniZinc failed on stays in the bound."""
        with self._lock:
            return self.component.closed or not (self._pool or self._held or self._leaves)

    @property
    def to_beat(self) -> int:
        return max(self.component.weight, self.threshold)

    @property
    def _running_low(self) -> bool:
        """Whether another thread might find the pool empty."""
        return len(self._pool) < len(self._searches) - 1

    def step(self, thread: int, work: int = SLICE) -> int:
        """Search for a few milliseconds, and return the work done."""
        if thread not in self._searches:
            self._searches[thread] = self.new_search()
        search, component = self._searches[thread], self.component
        with self._lock:
            self._lock.wait_for(lambda: not self._listing)
            busy = search.open_nodes() or self._fetch(thread, search)
            if not busy and (self._held or not self._leaves):
                self._lock.wait(0.002)
                return 0
            widen = self.work > self._widen_after and len(self._pool) < self._widenings
            work = 1 if widen else min(work, _SHORT_SLICE) if self._running_low else work
            self._searching += 1
        event = search.advance(self.to_beat, work, certify=widen)
        if event == IMPROVED:
            search.last_node().offer_to(component)
        tally = search.tally()
        with self._lock:
            self._add_leaves([search.last_node()] if event == LEAF else [])
            self._share(search, widen, large=tally.work >= SLICE)
            self._hold(thread, [search.open_bound()] if search.open_nodes() else [])
            self._searching -= 1
            if self._listing:
                self._lock.notify_all()
        return self._count(tally._replace(work=tally.work + _STEP_WORK + self.send_leaves()))

    def send_leaves(self) -> int:
        """Have the leaves finished, if they are many or all that is left. Returns the work."""
        if not self._leaves:
            return 0
        with self._lock:
            if not self._leaves or (
                len(self._leaves) < self._batch_size and (self._pool or self._held)
            ):
                return 0
            batch, self._leaves, self._leaf_bound = self._leaves, [], NO_BOUND
            self._batch_size = min(2 * self._batch_size, _LARGEST_BATCH)
            ticket = self._part_with(batch)
        assert self._finish_leaves is not None
        work, unfinished = self._finish_leaves(self.component, batch, self.to_beat)
        with self._lock:
            if unfinished is not None:
                self._lost = max(self._lost, unfinished)
                self._unfinished += batch
            self.settle(ticket, [], [])
        return work

    def frontier(self) -> list[Node] | None:
        """All open nodes, or None if a thread stays in its search for too long.

        Read the best set afterwards: the nodes only hold those that are better still.
        """
        with self._lock:
            self._listing += 1
            try:
                if not self._lock.wait_for(lambda: not self._searching, _LISTING_SECONDS):
                    return None
                held = [search.copies() for search in list(self._searches.values())]
                parts = [*held, *self._away.values(), self._leaves, self._unfinished]
                return [entry[2] for entry in self._pool] + [n for part in parts for n in part]
            finally:
                self._listing -= 1
                self._lock.notify_all()

    @property
    def pooled(self) -> int:
        """How many nodes there are to `lend`: 0 while the leaves pile up."""
        return len(self._pool) if len(self._leaves) < _LARGEST_BATCH else 0

    def lend(self, portions: int, wanted: int) -> dict[Hashable, list[Node]]:
        """Deal the pool into like portions, and hand out some, each under a ticket to `settle`."""
        with self._lock:
            entries = sorted(self._pool, key=lambda entry: -entry[2].size)
            self._pool = sorted(e for i, e in enumerate(entries) if i % portions >= wanted)
            dealt = ([entry[2] for entry in entries[i::portions]] for i in range(wanted))
            return {self._part_with(nodes): nodes for nodes in dealt if nodes}

    def settle(self, ticket: Hashable, nodes: list[Node], leaves: list[Node]) -> None:
        """Replace the nodes of a ticket by what is left of them."""
        with self._lock:
            for node in nodes:
                self._push(node)
            self._add_leaves(leaves)
            del self._away[ticket]
            self._hold(ticket, [])

    def rest(self, thread: int) -> None:
        """Put a thread's nodes back in the pool, so that others can go on without it."""
        search = self._searches.get(thread)
        with self._lock:
            while search and search.open_nodes():
                self._push(search.give())
            self._held.pop(thread, None)

    def _push(self, node: Node) -> None:
        heapq.heappush(self._pool, (-node.bound, -next(self._arrivals), node))
        self._lock.notify()

    def _fetch(self, thread: int, search: Search) -> bool:
        if not self._pool:
            return False
        node = heapq.heappop(self._pool)[2]
        search.load(node)
        self._held[thread] = node.bound
        return True

    def _share(self, search: Search, widen: bool, large: bool) -> None:
        reserve = _SPARED * (len(self._searches) - 1)
        if widen:
            while search.open_nodes():
                self._push(search.give())
            if len(self._pool) >= self._widenings:
                self._widenings = 0
        elif self._running_low or (large and len(self._pool) < reserve):
            for node in search.spare(reserve):
                self._push(node)

    def _count(self, tally: Tally) -> int:
        self._monitor.count(
            proof_nodes=tally.nodes,
            refuted_by_bound=tally.refuted,
            finished_in_place=tally.finished,
            sdp_solves=tally.sdp_solves,
        )
        with self._lock:
            self.work += tally.work
        return tally.work

    def _add_leaves(self, leaves: list[Node]) -> None:
        self._leaves += leaves
        self._leaf_bound = max([self._leaf_bound, *(leaf.bound for leaf in leaves)])

    def _part_with(self, nodes: list[Node]) -> Hashable:
        ticket = object()
        self._away[ticket], self._held[ticket] = nodes, max(node.bound for node in nodes)
        return ticket

    def _hold(self, holder: Hashable, bounds: list[int]) -> None:
        """Record what a thread or a ticket still holds, and pass the bound of all open nodes on."""
        if bounds:
            self._held[holder] = max(bounds)
        else:
            self._held.pop(holder, None)
        pooled = -self._pool[0][0] if self._pool else NO_BOUND
        waiting = max(pooled, self._leaf_bound, self._lost, *self._held.values())
        self.component.tighten(max(waiting, self.threshold))
