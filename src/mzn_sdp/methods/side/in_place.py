"""Solving a graph with rows without MiniZinc: local search, neighbourhoods and the two proofs."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...graph.arrays import Ints
from ...heuristics.neighbourhoods import Neighbourhoods
from ...heuristics.row_anneal import RowAnnealer
from ...proof.cover.search import MAX_VERTICES, cover_order
from ...proof.long import LongProof
from ...proof.node import EXHAUSTED, IMPROVED, SECOND, TAKEN, Node
from ...proof.pool import FinishLeaves
from ...proof.side.local import LocalProof
from ...proof.side.row_search import RowRules, RowSearch
from ...rows.completion import meets_rows
from ...run.bounds import Component
from ...run.threads import run_in_threads
from ...sdp.engines import MAX_ORDER
from ..priced_root import Root
from ..run import Run
from .without_rows import WithoutRows

#: From this edge density on, the cover search is far ahead of the theta search.
_DENSE = 0.22
#: Local search goes first for this long: a proof from a poor set wastes more than that.
_HEAD_START = SECOND // 100
#: The shares below are relative to the leading proof's. The other proof gets this much, in case the
#: graph's density misleads, and the theta search none from twice the density on.
_HEDGE = 1 / 8
#: Heuristics get much while a better set still prunes a lot, and little once the proof is long.
_EARLY_SHARE, _LATE_SHARE = 0.35, 0.1
#: Past this gap, counted in typical vertices, a proof is unlikely, and they get more again.
_HOPELESS_GAP, _HOPELESS_SHARE = 12, 1.5
#: Of that, what the less suited heuristic gets. Annealing cannot see rows with helper variables.
_SECOND_HEURISTIC = 0.15
#: The graph alone is tried once the rest has taken this long, and leads while the rows seem idle.
_WITHOUT_ROWS_AFTER, _WITHOUT_ROWS_SHARE = SECOND // 5, 4.0
#: No checkpoint keeps that search, so a long proof gives it up after this.
_WITHOUT_ROWS_UNSAVED = SECOND


@dataclass
class _Activity:
    #: Takes the thread's number, and returns the work done.
    step: Callable[[int], int]
    share: Callable[[], float]
    #: Its work so far, each amount divided by its share at the time.
    turn: float = 0.0


def search_order(root: Root) -> Ints:
    """The order for the covers. Of those tried, the plain problem's makes the smallest trees."""
    instance = root.system.instance
    return cover_order(instance.reweighted(np.maximum(instance.weight, 0)))


def suits_theta(root: Root, leniency: float = 1.0) -> bool:
    """Whether the graph is sparse enough for the theta search to lead, and small enough."""
    instance = root.system.instance
    sparse = len(instance.indices) < leniency * _DENSE * instance.n**2
    return sparse and instance.n <= MAX_ORDER["admm"]


def leave_open(component: Component, batch: list[Node], to_beat: int) -> tuple[int, int | None]:
    """A `FinishLeaves` for a relaxation: what the rows leave undecided stays in its bound."""
    return 0, max(node.bound for node in batch)


class RowSolver:
    """Offers `component` the sets that meet the rows, so they must be all that it asks for."""

    def __init__(
        self,
        run: Run,
        component: Component,
        root: Root,
        finish_leaves: FinishLeaves,
        leaf_size: int = 0,
    ) -> None:
        self._run, self._component, self._root = run, component, root
        self._annealers: dict[int, RowAnnealer] = {}
        self._neighbourhoods: dict[int, tuple[Neighbourhoods, LocalProof]] = {}
        self._proofs: list[LongProof] = []
        self._without_rows = WithoutRows(run, component, root.system)
        self.work = 0
        helpers = root.system.has_helpers
        annealing = partial(self._heuristic_share, not helpers)
        self._activities = [
            _Activity(self._anneal, annealing, -_HEAD_START / annealing()),
            _Activity(self._without_rows.step, self._without_rows_share),
        ]
        if root.system.instance.n <= MAX_VERTICES:
            for theta in (True, False) if suits_theta(root, leniency=2) else (False,):
                self._add_proof(RowRules(theta, leaf_size=leaf_size), finish_leaves)
            share = partial(self._heuristic_share, helpers)
            self._activities.append(_Activity(self._search_neighbourhood, share))
        self._offer(root.rounded)

    @property
    def can_prove(self) -> bool:
        return bool(self._proofs)

    @property
    def finished(self) -> bool:
        return self._component.closed or any(proof.finished for proof in self._proofs)

    def solve(self, work: float) -> None:
        """Go on for this much more work, on all threads. A wait for other machines counts too."""
        over, until = threading.Event(), self._lasted() + work

        def take_part(thread: int) -> None:
            self.take_turn(thread, lambda: not over.is_set() and self._lasted() < until)

        if not self.finished:
            self._run.monitor.enter("proof")
            run_in_threads(self._run.options.thread_count, take_part, over)

    def take_turn(self, thread: int, going: Callable[[], bool]) -> None:
        """Step whichever activity is behind its share, for as long as `going` says so."""
        clock = self._run.clock
        began = clock.elapsed()
        while going() and not (self.finished or clock.stopped):
            shares = [(each, share) for each in self._activities if (share := each.share())]
            activity, share = min(shares, key=lambda pair: pair[0].turn)
            for other in self._activities:  # One that has no share saves up no turns.
                other.turn = max(other.turn, activity.turn)
            # A step that found nothing to do counts too, or its thread would only wait for others.
            work = activity.step(thread) or SECOND // 500
            activity.turn += work / share
            self.work += work
        for proof in self._proofs:
            proof.rest(thread)
        self._without_rows.release(thread)
        self._run.monitor.count(proof_time=(clock.elapsed() - began) * (thread == 0))

    def _lasted(self) -> int:
        return self.work + sum(proof.lasted - proof.spent for proof in self._proofs)

    @cached_property
    def _order(self) -> Ints:
        return search_order(self._root)

    def _add_proof(self, rules: RowRules, finish_leaves: FinishLeaves) -> None:
        new_search = partial(RowSearch, self._root.system, self._order, rules)
        node = new_search().root(self._component.bound, self._root.priced.iterate)
        name = "rows and theta" if rules.theta else "rows"
        proof = self._run.proof(self._component, name, new_search, node, finish_leaves)
        share = 1.0 if rules.theta == suits_theta(self._root) else _HEDGE
        self._proofs.append(proof)
        self._activities.append(_Activity(proof.step, lambda: share))

    def _heuristic_share(self, suited: bool) -> float:
        component = self._component
        share = _EARLY_SHARE
        if self.work > SECOND and component.best is not None:
            gap = (component.bound - component.weight) * len(component.best.vertices)
            hopeless = gap > _HOPELESS_GAP * abs(component.weight)
            hopeless &= not self._run.options.long_proof
            share = _HOPELESS_SHARE if hopeless else _LATE_SHARE
        return share if suited else share * _SECOND_HEURISTIC

    def _without_rows_share(self) -> float:
        due = self.work > _WITHOUT_ROWS_AFTER and self._without_rows.promising
        if self._run.options.long_proof and self.work > _WITHOUT_ROWS_UNSAVED:
            return 0.0
        return _WITHOUT_ROWS_SHARE if due else 0.0

    def _offer(self, vertices: Ints) -> None:
        component, n = self._component, self._component.instance.n
        own = vertices[vertices < n]
        heavier = component.instance.weight_of(own) > component.weight
        if heavier and meets_rows(self._root.system, own, n):
            component.offer(own)

    def _seed(self, thread: int) -> int:
        return 1024 * self._run.options.seed + thread

    def _anneal(self, thread: int) -> int:
        if thread not in self._annealers:
            prices = self._root.priced.iterate.prices
            self._annealers[thread] = RowAnnealer(self._root.system, prices, self._seed(thread))
        annealer = self._annealers[thread]
        before, work = annealer.weight, annealer.advance()
        if annealer.weight > before and (best := annealer.best) is not None:
            self._offer(best)
        return work

    def _search_neighbourhood(self, thread: int) -> int:
        component, (system, priced, rounded) = self._component, self._root
        if thread not in self._neighbourhoods:
            self._neighbourhoods[thread] = (
                Neighbourhoods(system.instance, priced.fractional, self._seed(thread)),
                LocalProof(system, self._order, priced.iterate),
            )
        neighbourhoods, local = self._neighbourhoods[thread]
        centre = rounded if component.best is None else component.best.vertices
        node, before = local.node(*neighbourhoods.draw(centre), component.bound), local.work
        event, found = local.search(node, component.weight)
        if event != IMPROVED:
            neighbourhoods.adapt(event == EXHAUSTED, centre)
        while event == IMPROVED and not self._run.clock.stopped:
            component.offer(found.vertices(TAKEN, component.instance.n))
            event, found = local.search(node, component.weight)
        return local.work - before + 10 * len(system.instance.indices)
