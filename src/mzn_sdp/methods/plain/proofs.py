"""The searches that race to prove one component, and whose turn it is."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...presolve.orbits import find_orbits
from ...proof.cover.partition import partition_order
from ...proof.cover.search import MAX_VERTICES, CoverSearch
from ...proof.leaves import send_leaves
from ...proof.long import LongProof
from ...proof.node import FREE, SECOND, Node, Search
from ...proof.orbital import around_orbits
from ...run.bounds import Component
from ..run import Run

#: The work for one estimate of the cover search's tree: more makes it less noisy.
_ESTIMATING = SECOND // 100
#: The component's orbits get a third of the estimate, up to this.
_MOST_FOR_ORBITS = SECOND
#: The other order takes over once its estimate is this many times lower, as the work done is lost.
_CLEARLY = 2
#: An order that has had this much work is more than tried.
_STARTED = SECOND // 10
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
        self._all: list[LongProof] = []
        #: The proofs beside the cover search's, and about the work that each needs in all.
        self._rivals: dict[LongProof, float] = {}
        self._wanted: dict[LongProof, Callable[[], bool]] = {}
        #: The ways to make a cover search, and the proofs of those that have been used, by name.
        self._orders: dict[str, Callable[[], CoverSearch]] = {}
        self._covers: dict[str, LongProof] = {}
        self.cover: LongProof | None = None
        #: About the work that the cover search needs in all.
        self.estimate = math.inf
        if component.instance.n <= MAX_VERTICES:
            self._orders["cover"] = partial(CoverSearch, component.instance, leaf_size)
            self._use("cover")

    @property
    def work(self) -> int:
        """With that of earlier runs and other machines."""
        return sum(proof.work for proof in self._all)

    @property
    def spent(self) -> int:
        """The work of this run's own threads."""
        return sum(proof.spent for proof in self._all)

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
            order = partition_order(instance)
            self._orders["cover in order"] = partial(CoverSearch, instance, 0, order)
        work = self.weigh()
        if rebuilding and not self._component.closed:
            first, spent = find_orbits(instance, int(min(self.estimate / 3, _MOST_FOR_ORBITS)))
            self._symmetry, work = instance.n / len(np.unique(first)), work + spent
            if self._symmetry > 1:
                self.cover, self._covers = None, {}
                work += self.weigh()
        return work

    def weigh(self) -> int:
        """Estimate the cover search in each order, and go on with the better. Returns the work."""
        component, root, estimates = self._component, self.root(), {}
        for name, new_search in self._orders.items():
            search = new_search()
            search.load(root)
            component.tighten(search.open_bound())
            estimate = search.estimate(root, component.weight, _ESTIMATING) / self._symmetry
            estimates[name] = estimate, estimate / (_CLEARLY if name == self._running else 1)
        if estimates:
            chosen = min(estimates, key=lambda each: estimates[each][1])
            self.estimate = estimates[chosen][0]
            self._use(chosen).expect(self.estimate)
        return len(estimates) * _ESTIMATING

    def add(
        self, name: str, new_search: Callable[[], Search], root: Node | None = None
    ) -> LongProof:
        """A further search. It gets turns once it has been `enter`ed."""
        run, component = self._run, self._component
        if self._symmetry > 1:
            new_search = partial(around_orbits, component.instance, new_search)
        if component.instance.n > MAX_VERTICES:  # Only its root is of use, which cannot be shared.
            run = replace(run, machines=None)
        leaves = partial(send_leaves, run.solver) if run.solver else None
        proof = run.proof(component, name, new_search, root or self.root(), leaves)
        self._all = [*self._all, proof]
        return proof

    def enter(
        self, proof: LongProof, estimate: float, wanted: Callable[[], bool] = lambda: True
    ) -> None:
        proof.expect(estimate)
        self._wanted[proof] = wanted
        self._rivals = self._rivals | {proof: estimate}

    def next(self) -> LongProof | None:
        """The search with the least work left.

        If the time limit comes before the cover search's end, the others lower the bound more.
        """
        estimates = {p: total for p, total in self._rivals.items() if self._wanted[p]()}
        options = self._run.options
        limit = math.inf if options.long_proof else self._run.clock.limit * options.thread_count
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

    @property
    def _running(self) -> str | None:
        """The order that an earlier run has worked on most, until this run has chosen one."""
        notes = self._run.records[self._component].notes
        if self.estimate == math.inf or not self.cover:
            earlier = max(self._orders, key=lambda name: notes.get(name, 0))
            if notes.get(earlier, 0) > _STARTED:
                return earlier
        return next((name for name, proof in self._covers.items() if proof is self.cover), None)

    def _use(self, order: str) -> LongProof:
        if order not in self._covers:
            self._covers[order] = self.add(order, self._orders[order])
        self.cover = self._covers[order]
        return self.cover


def _work_left(proof: LongProof, estimate: float) -> float:
    return max(estimate - proof.work, _OVERRUN * (proof.work - estimate), _AT_LEAST * proof.work)
