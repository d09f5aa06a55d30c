"""The searches that race to prove one component, and whose turn it is."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...presolve.orbits import find_orbits
from ...proof.cover.partition import partition_order
from ...proof.cover.search import MAX_VERTICES, CoverSearch
from ...proof.leaves import send_leaves
from ...proof.node import FREE, SECOND, Node, Search
from ...proof.orbital import OrbitalSearch
from ...proof.pool import Proof
from ...run.bounds import Component
from ..run import Run

#: The work for one estimate of the cover search's tree: more makes it less noisy.
_ESTIMATING = SECOND // 100
#: The component's orbits get a third of the estimate, up to this.
_MOST_FOR_ORBITS = SECOND
#: The other order takes over once its estimate is this many times lower, as the work done is lost.
_CLEARLY = 2
#: Dives miss most of a deep tree, so beyond sets of this size the cover search counts as slower.
_SHALLOW = 30
#: A search is expected to need this many times what it has outrun its estimate by, and at least the
#: second share of its work again.
_OVERRUN, _AT_LEAST = 2, 0.25
#: An estimate may be far too high, so a search within the first factor of the leader still gets the
#: second share of the leader's work.
_HEDGE_WITHIN, _HEDGE_SHARE = 30, 0.1


class Proofs:
    """Each search covers the whole component, so the first to end proves it."""

    def __init__(self, run: Run, component: Component, leaf_size: int) -> None:
        self._run, self._component, self.leaf_size = run, component, leaf_size
        self._symmetry = 1.0
        self._all: list[Proof] = []
        #: The proofs beside the cover search's, and about the work that each needs in all.
        self._rivals: dict[Proof, float] = {}
        self._wanted: dict[Proof, Callable[[], bool]] = {}
        #: The ways to make a cover search, and the proofs of those that have been used.
        self._covers: dict[Callable[[], CoverSearch], Proof | None] = {}
        self.cover: Proof | None = None
        #: About the work that the cover search needs in all.
        self.estimate = math.inf
        if component.instance.n <= MAX_VERTICES:
            sorting = partial(CoverSearch, component.instance, leaf_size)
            self.cover = self._covers[sorting] = self._proof(sorting)

    @property
    def work(self) -> int:
        return sum(proof.work for proof in self._all)

    @property
    def work_left(self) -> float:
        """What the most promising search may still need."""
        estimates = self._rivals | ({self.cover: self.estimate} if self.cover else {})
        return min((_work_left(*pair) for pair in estimates.items()), default=math.inf)

    @property
    def finished(self) -> bool:
        return any(proof.finished for proof in self._all)

    def survey(self) -> int:
        """Look for large cliques and for symmetry, and `weigh`. No thread may be at work yet."""
        instance, rebuilding = self._component.instance, self.cover and not self.leaf_size
        if rebuilding:
            self._covers[partial(CoverSearch, instance, 0, partition_order(instance))] = None
        work = self.weigh()
        if rebuilding and not self._component.closed:
            first, spent = find_orbits(instance, int(min(self.estimate / 3, _MOST_FOR_ORBITS)))
            self._symmetry, work = instance.n / len(np.unique(first)), work + spent
            if self._symmetry > 1:
                self.cover, self._covers = None, dict.fromkeys(self._covers)
                work += self.weigh()
        return work

    def weigh(self) -> int:
        """Estimate the cover search in each order, and go on with the better. Returns the work."""
        component, root, estimates = self._component, self.root(), {}
        for new_search in self._covers:
            search = new_search()
            search.load(root)
            component.tighten(search.open_bound())
            estimate = search.estimate(root, component.weight, _ESTIMATING) / self._symmetry
            running = self.cover and self._covers[new_search] is self.cover
            estimates[new_search] = estimate, estimate / (_CLEARLY if running else 1)
        if estimates:
            chosen = min(estimates, key=lambda each: estimates[each][1])
            self.cover = self._covers[chosen] = self._covers[chosen] or self._proof(chosen)
            self.estimate = estimates[chosen][0]
        return len(estimates) * _ESTIMATING

    def add(self, new_search: Callable[[], Search], root: Node | None = None) -> Proof:
        """A further search. It gets turns once it has been `enter`ed."""
        return self._proof(new_search, root)

    def enter(
        self, proof: Proof, estimate: float, wanted: Callable[[], bool] = lambda: True
    ) -> None:
        self._wanted[proof] = wanted
        self._rivals = self._rivals | {proof: estimate}

    def next(self) -> Proof | None:
        """The search with the least work left.

        If the time limit comes before the cover search's end, the others lower the bound more.
        """
        estimates = {p: total for p, total in self._rivals.items() if self._wanted[p]()}
        limit = self._run.clock.limit * self._run.options.thread_count
        if self.cover and (not estimates or self.estimate < limit * SECOND):
            size = len(self._component.best.vertices) if self._component.best else 0
            estimates[self.cover] = self.estimate * max(1, size / _SHALLOW)
        left = {proof: _work_left(proof, total) for proof, total in estimates.items()}
        if (leader := min(left, key=left.__getitem__, default=None)) is None:
            return None
        for proof, work in left.items():
            if work < _HEDGE_WITHIN * left[leader] and proof.work < _HEDGE_SHARE * leader.work:
                return proof
        return leader

    def release(self, thread: int) -> None:
        """Let the other threads have this one's open nodes."""
        for proof in self._all:
            proof.rest(thread)

    def root(self) -> Node:
        return Node(self._component.bound, np.full(self._component.instance.n, FREE, np.int8))

    def _proof(self, new_search: Callable[[], Search], root: Node | None = None) -> Proof:
        run, instance = self._run, self._component.instance

        def orbital() -> Search:
            return OrbitalSearch(instance, new_search())

        leaves = partial(send_leaves, run.solver) if run.solver else None
        make = orbital if self._symmetry > 1 else new_search
        proof = Proof(self._component, run.monitor, make, root or self.root(), leaves)
        self._all = [*self._all, proof]
        return proof


def _work_left(proof: Proof, estimate: float) -> float:
    return max(estimate - proof.work, _OVERRUN * (proof.work - estimate), _AT_LEAST * proof.work)
