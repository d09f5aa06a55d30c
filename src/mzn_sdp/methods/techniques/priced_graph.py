"""The whole plain search as a relaxation of the rows: first without them, then under prices."""

import threading
from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...graph.arrays import Mask
from ...graph.scaling import Scale
from ...heuristics.greedy import greedy_set, promising_order
from ...jit import compiled
from ...problem.problem import Problem
from ...proof.node import SECOND
from ...proof.record import Record
from ...run.bounds import Bounds
from ..agenda import Activity, Agenda, technique
from ..scheduler import Scheduler
from .idle_rows import plain_part, rows_are_all
from .linear_rows import LARGE, linear_leads

if TYPE_CHECKING:
    from ...lagrangian.search import Question
    from ...rows.plain import PlainPart

#: Its share while it looks the best way, once its questions stay open, and beside theta.
_SHARE, _SHARE_IF_OPEN, _SHARE_BESIDE_THETA = 8.0, 0.2, 0.05
#: They count as open after this much work without a proven answer, or this share of the time limit.
#: After a quarter of that, any progress on a question will do.
_PATIENCE, _PATIENT_SHARE = 2 * SECOND, 0.1
#: Theta suits a graph that is not large, unless the gap is within this share of the bound. If a
#: greedy set breaks a row there, the other techniques first get the second as work.
_NEAR, _AFTER = 0.01, SECOND // 5
#: On a large graph it waits for the linear relaxation's prices, for this much of that one's work.
_FOR_HINT = SECOND // 8
#: Where an answer leaves the weights as they are, the next waits for this much more work.
_GROWTH = 1.1


@technique("priced graph", rows_are_all)
def priced_graph(agenda: Agenda) -> None:
    if (part := plain_part(agenda)) is not None:
        answers = _Answers(agenda, part)
        agenda.add(Activity(answers.step, answers.share, answers.rest, single=answers.single))


class _Answers:
    """Has a scheduler of its own answer each question of a `LagrangianSearch`."""

    def __init__(self, agenda: Agenda, part: "PlainPart") -> None:
        from ...lagrangian.search import LagrangianSearch

        self._agenda, self._clock, self._lock = agenda, agenda.context.clock, threading.Lock()
        self._search = LagrangianSearch(agenda.component, part, lambda: self._clock.stopped)
        self._small = self._search.graph.n <= LARGE
        self._same_rows = part.system is agenda.problem.system
        self._questions = self._search.questions()
        self._question = next(self._questions, None)
        self._patience = min(_PATIENCE, _PATIENT_SHARE * agenda.context.horizon)
        #: The work on earlier questions, and all work at the last proven answer.
        self._earlier = self._proven_at = 0
        #: The work on this question from which any progress is an answer.
        self._due = 0.0
        #: The lowest bound that a question has given.
        self._bound = agenda.component.bound
        if self._question:
            self._scheduler = self._new_scheduler(self._question)
            waits = self._small and part.broken_row(self._best(self._scheduler.bounds))
            self._wait = _AFTER if waits else 0

    @property
    def _work(self) -> int:
        return self._earlier + self._scheduler.work + self._search.work

    def share(self) -> float:
        """Beside a leading linear search it wanes, until it has closed half of that one's gap."""
        agenda, linear, share = self._agenda, self._agenda.linear, self._own_share()
        if linear and not (linear.solved or self._small or linear.work > _FOR_HINT):
            return 0.0
        if linear is None or not linear_leads(agenda):
            return share if linear is None or linear.solved or self._small else min(share, 1.0)
        if 2 * self._bound < linear.bound + agenda.component.weight:
            return share
        return min(share, 1.0, (self._patience / (self._work + 1)) ** 3)

    def _own_share(self) -> float:
        agenda, search = self._agenda, self._search
        if self._question is None or not search.promising:
            return 0.0
        if self._work > agenda.context.emphasis.unrecorded_work:
            return 0.0
        if agenda.work < self._wait:
            return 0.0
        if not (search.has_prices or self._wait):
            return _SHARE
        gap = agenda.component.bound - agenda.component.weight
        if self._small and gap > _NEAR * abs(agenda.component.bound):
            return _SHARE_BESIDE_THETA
        return _SHARE if self._work < self._proven_at + self._patience else _SHARE_IF_OPEN

    def step(self, thread: int) -> int:
        if not self._lock.acquire(blocking=False):  # The question may be about to change.
            return 0
        try:
            work = self._pass_on()
        finally:
            self._lock.release()
        return work + self._scheduler.step(thread)

    def single(self) -> bool:
        return self._question is None or self._lock.locked() or self._scheduler.setting_up

    def rest(self, thread: int) -> None:
        if self._question:
            self._scheduler.rest(thread)

    def _pass_on(self) -> int:
        """Pass on the bound, and each set that answers a question. Returns the work on cores."""
        linear, before = self._agenda.linear, self._search.work
        if (
            linear
            and linear.solved
            and self._same_rows
            and not self._scheduler.work + self._earlier
        ):
            self._search.hint = linear.prices
        while (question := self._question) and (answer := self._answer(question)):
            try:
                following = self._questions.send(answer)
            except StopIteration:
                following = None
            if following and not np.array_equal(following.weight, question.weight):
                self._earlier, self._due = self._earlier + self._scheduler.work, 0.0
                self._scheduler = self._new_scheduler(following)
            self._question = following
        return self._search.work - before

    def _answer(self, question: "Question") -> tuple[Mask, int] | None:
        """The best set and bound, if they meet, or if the set gains more than it may still miss."""
        scheduler = self._scheduler
        finished, bounds = scheduler.finished, scheduler.bounds
        bound, weight = bounds.bound, bounds.weight
        self._bound = min(self._bound, question.bound(bound))
        self._agenda.component.tighten(self._bound)
        due = scheduler.work >= self._due or self._clock.stopped or finished
        self._due = max(self._patience / 4, _GROWTH * scheduler.work) if due else self._due
        self._proven_at = self._work if bound <= weight else self._proven_at
        progress = weight - question.enough
        if bound <= weight or (progress > 0 and (due or progress >= bound - weight)):
            return self._best(bounds), bound
        if finished:  # Nothing can prove it.
            self._question = None
        return None

    def _best(self, bounds: Bounds) -> Mask:
        best = bounds.solution()
        assert best is not None
        return np.isin(np.arange(self._search.graph.n), best.vertices)

    def _new_scheduler(self, question: "Question") -> Scheduler:
        graph, bounds = self._search.graph.reweighted(question.weight), Bounds()
        whole = bounds.add(graph)
        whole.offer(np.flatnonzero(question.start))
        whole.offer(greedy_set(graph, promising_order(graph), compiled))
        agenda = self._agenda
        context = replace(agenda.context, records=defaultdict(Record), serves=agenda.component)
        return Scheduler(context, Problem(graph, Scale(graph.weight, 1, exact=True)), bounds)
