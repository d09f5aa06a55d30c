"""The complete search of one component: a pool of open nodes that threads work off.

Every set that is still sought lies in a node of the pool, in a node of a thread's search,
or in a leaf that MiniZinc has not finished. The highest of their bounds is the component's bound.
"""

import heapq
import itertools
import threading
from collections.abc import Callable

from ..run.bounds import Component
from ..run.monitor import Monitor
from .node import IMPROVED, LEAF, SECOND, TAKEN, Node, Search

#: The work of one step: longer steps cost less in Python, shorter ones share a better set sooner.
_SLICE = SECOND // 200
#: While the pool runs low, a step is this short, as nodes are only shared between steps.
_SHORT_SLICE = _SLICE // 50
#: It is then refilled with up to this many nodes for each other thread.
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
_NO_BOUND = -(2**63)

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
        root: Node,
        finish_leaves: FinishLeaves | None = None,
        threshold: int = _NO_BOUND,
    ) -> None:
        self.threshold = threshold
        self._monitor, self._component, self._new_search = monitor, component, new_search
        self._finish_leaves = finish_leaves
        self._searches: dict[int, Search] = {}
        self._pool: list[tuple[int, int, Node]] = []
        self._arrivals = itertools.count()
        #: For each thread, the highest bound among the nodes and leaves in its hands.
        self._held: dict[int, int] = {}
        self._leaves: list[Node] = []
        self._leaf_bound = _NO_BOUND
        self._batch_size = _FIRST_BATCH
        #: The highest bound among the leaves that MiniZinc did not finish.
        self._lost = _NO_BOUND
        self._lock = threading.Condition()
        size = sum(array.nbytes for array in root.warm)
        self._widenings = min(_WIDEN_NODES, _WIDEN_BYTES // size) if size else 0
        self._widen_after = min(_WIDEN_AFTER, monitor.clock.limit / 5) * SECOND
        self.work = 0
        with self._lock:
            self._push(root)

    @property
    def finished(self) -> bool:
        """Nothing is left to search. A leaf that MiniZinc failed on stays in the bound."""
        with self._lock:
            return self._component.closed or not (self._pool or self._held or self._leaves)

    @property
    def _to_beat(self) -> int:
        return max(self._component.weight, self.threshold)

    @property
    def _running_low(self) -> bool:
        """Whether another thread might find the pool empty."""
        return len(self._pool) < len(self._searches) - 1

    def step(self, thread: int, work: int = _SLICE) -> int:
        """Search for a few milliseconds, and return the work done."""
        if thread not in self._searches:
            self._searches[thread] = self._new_search()
        search, component = self._searches[thread], self._component
        with self._lock:
            busy = search.open_nodes() or self._fetch(thread, search)
            if not busy and (self._held or not self._leaves):
                self._lock.wait(0.002)
                return 0
            widen = self.work > self._widen_after and len(self._pool) < self._widenings
            work = 1 if widen else min(work, _SHORT_SLICE) if self._running_low else work
        event = search.advance(self._to_beat, work, certify=widen)
        if event == IMPROVED:
            component.offer(search.last_node().vertices(TAKEN, component.instance.n))
        tally = search.tally()
        self._monitor.count(
            proof_nodes=tally.nodes,
            refuted_by_bound=tally.refuted,
            finished_in_place=tally.finished,
            sdp_solves=tally.sdp_solves,
        )
        work = tally.work + _STEP_WORK
        with self._lock:
            if event == LEAF:
                self._leaves.append(search.last_node())
                self._leaf_bound = max(self._leaf_bound, self._leaves[-1].bound)
            self._share(search, widen)
            batch = self._due_batch(thread, search)
            self._hold(thread, search, batch)
        if batch:
            work += self._send(batch)
            with self._lock:
                self._hold(thread, search, [])
        with self._lock:
            self.work += work
        return work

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

    def _share(self, search: Search, widen: bool) -> None:
        if widen:
            while search.open_nodes():
                self._push(search.give())
            if len(self._pool) >= self._widenings:
                self._widenings = 0
        elif self._running_low:
            for node in search.spare(_SPARED * (len(self._searches) - 1)):
                self._push(node)

    def _due_batch(self, thread: int, search: Search) -> list[Node]:
        """The leaves, once there are enough of them or nothing else is left to do."""
        idle = not (self._pool or search.open_nodes() or self._held.keys() - {thread})
        if len(self._leaves) < self._batch_size and not idle:
            return []
        batch, self._leaves, self._leaf_bound = self._leaves, [], _NO_BOUND
        self._batch_size = min(2 * self._batch_size, _LARGEST_BATCH)
        return batch

    def _hold(self, thread: int, search: Search, batch: list[Node]) -> None:
        """Record what the thread still holds, and pass the bound of all open nodes on."""
        bounds = [leaf.bound for leaf in batch]
        bounds += [search.open_bound()] if search.open_nodes() else []
        if bounds:
            self._held[thread] = max(bounds)
        else:
            self._held.pop(thread, None)
        pooled = -self._pool[0][0] if self._pool else _NO_BOUND
        waiting = max(pooled, self._leaf_bound, self._lost, *self._held.values())
        self._component.tighten(max(waiting, self.threshold))

    def _send(self, batch: list[Node]) -> int:
        """Have the leaves finished. Returns about the work that this takes."""
        assert self._finish_leaves is not None
        work, unfinished = self._finish_leaves(self._component, batch, self._to_beat)
        if unfinished is not None:
            with self._lock:
                self._lost = max(self._lost, unfinished)
        return work
