"""The complete search: each clique lies in the later neighbourhood of its first vertex."""

import threading
from functools import partial
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints, Mask
from ..graph.instance import Instance
from ..proof.cover.search import MAX_VERTICES, CoverSearch
from ..proof.node import FREE, SECOND, Node
from ..proof.pool import Proof
from ..run.bounds import Bounds, Component
from ..run.monitor import Monitor
from ..run.threads import run_in_threads
from .order import Ordered, colour_bounds, later_matrix, later_neighbours
from .scan import SLICE, Scanned, Scanner

#: A neighbourhood that takes more is hard. The cover search then starts afresh, which costs this
#: much again, but it prunes better, can pause, and can be shared among threads.
_PATIENCE = SECOND // 50


class _Hard(NamedTuple):
    """The proof for one vertex: a stable set in the complement of its later neighbourhood."""

    vertex: int
    part: Component
    proof: Proof


class Neighbourhoods:
    """Finds the heaviest clique of `graph` for `whole`, whose other cliques cannot beat its best.

    No clique that starts with v and beats the best weighs more than `bound[v]`. The vertex is open
    while that bound is above the best weight.
    """

    def __init__(self, graph: Ordered, whole: Component, monitor: Monitor, threads: int) -> None:
        self._graph, self._whole, self._monitor, self._threads = graph, whole, monitor, threads
        self.bound = colour_bounds(graph)
        self._tried = np.zeros(len(self.bound), bool)
        self._lock = threading.Lock()
        #: How many neighbourhoods the scan gave up on.
        self.hard = 0
        self._tighten()

    def dive(self) -> None:
        """Scan the highest bounds for a moment, so that the scan proper has a weight to beat."""
        vertices = self.open_vertices()
        vertices = vertices[np.argsort(-self.bound[vertices], kind="stable")]
        self._advance(Scanner(self._graph, self.bound), vertices, _PATIENCE // 4)

    def open_vertices(self) -> Ints:
        return np.flatnonzero(self.bound > self._whole.weight)

    def ruled_out(self) -> Ints:
        """The vertices of `whole` that are in no clique better than the best."""
        inside = np.zeros(self._whole.instance.n, bool)
        first = self.open_vertices().min(initial=len(self.bound))
        inside[self._graph.original[first:]] = True
        return np.flatnonzero(~inside)

    def remainder(self) -> Mask:
        """The vertices of `whole` that lie in an open neighbourhood, or start one."""
        graph, is_open = self._graph, self.bound > self._whole.weight
        inside = np.zeros(self._whole.instance.n, bool)
        inside[graph.original[is_open]] = True
        inside[graph.original[graph.later[np.repeat(is_open, np.diff(graph.start))]]] = True
        return inside

    def scan(self, most_hard: int) -> bool:
        """Try each neighbourhood briefly. True if it paused because `most_hard` of them were hard.

        It goes from the fringe to the core, so that what is left gets denser.
        """
        vertices, failed = self.open_vertices(), threading.Event()
        vertices = vertices[~self._tried[vertices]]
        threads = min(self._threads, len(vertices))

        def work(thread: int) -> None:
            scanner, mine = Scanner(self._graph, self.bound), vertices[thread::threads].copy()
            while len(mine) and self.hard < most_hard and not self._over(failed):
                scanned = self._advance(scanner, mine, _PATIENCE)
                self._tried[mine[: scanned.done]], mine = True, mine[scanned.done :]
                with self._lock:
                    self.hard += scanned.hard

        if threads:
            run_in_threads(threads, work, failed)
        return self.hard >= most_hard and not self._over(failed)

    def finish(self) -> None:
        """Give each open neighbourhood to the cover search, unless it is too big for that.

        The highest bound goes first. A thread that finds none waiting helps with another's.
        """
        vertices, failed = self.open_vertices(), threading.Event()
        vertices = vertices[np.diff(self._graph.start)[vertices] <= MAX_VERTICES]
        waiting = vertices[np.argsort(self.bound[vertices], kind="stable")].tolist()
        running: list[_Hard] = []

        def take() -> _Hard | None:
            with self._lock:
                running[:] = [hard for hard in running if not hard.proof.finished]
                while waiting:
                    if self.bound[vertex := waiting.pop()] > self._whole.weight:
                        running.append(self._begin(vertex))
                        return running[-1]
                return running[0] if running else None

        def work(thread: int) -> None:
            while not self._over(failed) and (hard := take()):
                while not (hard.proof.finished or self._over(failed)):
                    hard.proof.threshold = self._whole.weight - self._weight(hard.vertex)
                    hard.proof.step(thread)
                    self._record(hard)
                self._record(hard)

        if waiting:
            run_in_threads(self._threads, work, failed)

    def _advance(self, scanner: Scanner, vertices: Ints, patience: int) -> Scanned:
        scanned = scanner.advance(vertices, self._whole.weight, SLICE, patience)
        self._monitor.count(proof_nodes=scanned.nodes)
        self._whole.offer(scanned.clique)
        self._tighten()
        return scanned

    def _begin(self, vertex: int) -> _Hard:
        instance = _complement_after(self._graph, vertex)
        part = Bounds().add(instance)
        part.offer(np.zeros(0, np.int64))
        part.tighten(int(self.bound[vertex]) - self._weight(vertex))
        root = Node(part.bound, np.full(instance.n, FREE, np.int8))
        return _Hard(
            vertex, part, Proof(part, self._monitor, partial(CoverSearch, instance), [root])
        )

    def _record(self, hard: _Hard) -> None:
        """Pass the clique and the bound of a neighbourhood on to the whole."""
        vertex, part, own = hard.vertex, hard.part, self._weight(hard.vertex)
        with part.whole.lock:
            if part.best and own + part.weight > self._whole.weight:
                rest = later_neighbours(self._graph, vertex)[part.best.vertices]
                self._whole.offer(self._graph.original[np.append(rest, vertex)])
            if own + part.bound >= self.bound[vertex]:
                return
            self.bound[vertex] = own + part.bound
        self._tighten()

    def _weight(self, vertex: int) -> int:
        return int(self._graph.weight[vertex])

    def _tighten(self) -> None:
        self._whole.tighten(int(self.bound.max(initial=0)))

    def _over(self, failed: threading.Event) -> bool:
        return self._whole.closed or failed.is_set() or self._monitor.clock.stopped


def _complement_after(graph: Ordered, vertex: int) -> Instance:
    """The complement of a later neighbourhood, with its vertices as they are listed."""
    members = later_neighbours(graph, vertex)
    missing = np.triu(~later_matrix(graph, members, members), 1)
    return Instance.from_edges(graph.weight[members], np.argwhere(missing))
