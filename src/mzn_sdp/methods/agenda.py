"""The work on one component: what the techniques have put up for it, and what goes next.

A *stage* runs once, when the proof looks long enough to pay for it. Otherwise the next step goes
to the *activity* that is furthest behind its share. The race of the complete searches is the
activity of share 1, and the *heuristics* divide one share among them.
"""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from ..graph.arrays import Ints
from ..problem.problem import Problem
from ..proof.leaves import leave_open, send_leaves
from ..proof.long import LongProof
from ..proof.node import SECOND, Node, Search
from ..proof.pool import NO_BOUND, FinishLeaves
from ..run.bounds import Bounds, Component
from ..run.threads import run_in_threads
from ..sdp.relaxation import Relaxation
from .context import Context
from .race import Entrant, Race

if TYPE_CHECKING:
    from ..proof.linear.root import LinearRoot
    from ..proof.priced.root import Root

#: Within this gap, in typical vertices, a bound is tight: a better set may be all that is missing.
TIGHT_GAP = 2.5
#: Local search gets much while a better set still prunes a lot, and little once the proof is long.
_EARLY_SHARE, _LATE_SHARE = 0.3, 0.06
#: Under a tight bound it gets this share for this much work, unless the proof is shorter.
_TIGHT_SHARE, _TIGHT_WORK = 3, 2 * SECOND
#: Under rows, once the race has had this work, it gets the second as its share until it has had
#: the third times the work that led to its last gain.
_GAINING_AFTER, _GAINING_SHARE, _GAINING = SECOND // 4, 1.5, 3
#: A tree grows exponentially with the gap. Past this gap and this estimate a proof is hopeless.
_HOPELESS_GAP, _HOPELESS_WORK = 15, 600 * SECOND
#: So is one under rows that is forecast to take this many times the time limit.
_OUT_OF_REACH = 6
#: The heuristic that gained last gets this many times its usual share.
_FAVOUR = 3
#: What a step that found nothing to do counts as, or its thread would only wait for others.
_IDLE_WORK = SECOND // 500
#: The seconds that a thread waits while the others have all the work.
PAUSE = 0.002

NewSearch = Callable[[], Search]


class Technique(NamedTuple):
    #: As the statistics show it.
    name: str
    applies: Callable[["Agenda"], object]
    #: Does what is worth doing at once, and adds the rest to the agenda.
    set_up: Callable[["Agenda"], None]


def technique(
    name: str, applies: Callable[["Agenda"], object] = lambda _: True
) -> Callable[[Callable[["Agenda"], None]], Technique]:
    """Make a function the set-up of a technique, for each component that it `applies` to."""
    return partial(Technique, name, applies)


@dataclass(eq=False)
class Activity:
    #: Works for a few milliseconds as the thread of this number, and returns the work done.
    step: Callable[[int], int | None]
    #: The share of the work that it should get now. 0 while it has nothing to offer.
    share: Callable[[], float] = lambda: 1.0
    #: Hands what a thread holds over to the others.
    rest: Callable[[int], None] = lambda _: None
    #: Whether it ends in a proof, given time.
    complete: bool = False
    #: Whether a step may take seconds, and whether it has work for only one thread now.
    slow: bool = False
    single: Callable[[], bool] = lambda: False
    technique: str = ""
    #: Its work so far, each amount divided by its share at the time. The lowest goes next.
    standing: float = 0.0
    threads: int = 0


class Agenda:
    """Techniques are set up on it one by one. Then any number of threads may `step`."""

    def __init__(self, context: Context, problem: Problem, component: Component) -> None:
        self.context, self.problem, self.component = context, problem, component
        self.options, self.monitor = context.options, context.monitor
        self.record = context.records[component]
        #: The root's SDP without rows and with them, once a technique has solved it.
        self.relaxation: Relaxation | None = None
        self.root: Root | None = None
        #: The linear relaxation under rows, which may not be solved yet.
        self.linear: LinearRoot | None = None
        self.race = Race()
        #: About the work that the cover search needs in all, if that has been estimated.
        self.estimate = math.inf
        #: In a symmetric component, makes a search split its nodes by orbits.
        self.around_orbits: Callable[[NewSearch], NewSearch] = lambda new_search: new_search
        #: What is to be solved in place of this, after `restart`.
        self.successor: tuple[Problem, Bounds] | None = None
        #: The work outside the race.
        self.other_work = 0
        self._racing = Activity(self._search, lambda: bool(self.race.next()), complete=True)
        self._activities = [self._racing]
        self._stages: dict[Activity, Callable[[float], bool]] = {}
        #: The parts of the heuristics in their share, and the one that gained last.
        self._heuristics: dict[Activity, Callable[[], float]] = {}
        self._last_gain: Activity | None = None
        #: Their work in all, and up to that gain.
        self._heuristic_work = self._work_at_gain = 0
        self._staging: Activity | None = None
        self._threads, self._exhausted = 0, False
        self._lock = threading.Lock()
        #: The technique that each thread is at work for.
        self._current = threading.local()

    @property
    def best(self) -> Ints:
        """The best set. A component of a plain problem always has one."""
        assert self.component.best is not None
        return self.component.best.vertices

    @property
    def priced(self) -> "Root":
        """The root under rows, for a technique that applies only once there is one."""
        assert self.root is not None
        return self.root

    @property
    def work(self) -> int:
        """With that of earlier runs and other machines."""
        return self.other_work + self.race.work

    @property
    def spent(self) -> int:
        """The work of this run's own threads. A wait for other machines counts too."""
        return self.other_work + sum(each.proof.lasted for each in self.race.entrants)

    @property
    def can_prove(self) -> bool:
        return any(each.complete and (each.threads or each.share()) for each in self._activities)

    @property
    def has_favourite(self) -> bool:
        """Whether an activity looks a better way than the race."""
        return any(each.share() > 1 for each in self._activities)

    @property
    def finished(self) -> bool:
        empty = not (self._stages or self.race.entrants or self._activities[1:] or self._threads)
        return self.component.closed or self._exhausted or empty or self.race.finished

    def set_up(self, technique: Technique) -> None:
        self._current.name = technique.name
        with self.monitor.effort(technique.name):
            technique.set_up(self)

    def stage(self, run: Callable[[int], int | None], worth: float, first: bool = False) -> None:
        """Call `run` once, in any thread, as soon as the proof is expected to take `worth`."""
        self.stage_if(run, lambda expected: expected >= worth, first)

    def stage_if(
        self, run: Callable[[int], int | None], due: Callable[[float], bool], first: bool = False
    ) -> None:
        """Call `run` once it is `due`, which is told the work that the proof is expected to take.

        One stage runs at a time, in the order of their arrival unless one asks to be `first`.
        """
        stage = {Activity(run, slow=True, technique=self._current.name): due}
        with self._lock:
            self._stages = stage | self._stages if first else self._stages | stage

    def add(self, activity: Activity) -> None:
        activity.technique = self._current.name
        with self._lock:
            self._activities = [*self._activities, activity]

    def add_heuristic(
        self, start: Callable[[int], Callable[[], int]], part: Callable[[], float] = lambda: 1.0
    ) -> None:
        """Each thread calls `start` with a seed, and gets its own function for a step."""
        steps = cache(lambda thread: start(self.seed(thread)))
        activity = Activity(lambda thread: steps(thread)())
        activity.share = partial(self._heuristic_share, activity)
        self._heuristics = self._heuristics | {activity: part}
        self.add(activity)

    def enter(self, name: str, new_search: NewSearch, root: Node) -> Entrant:
        """Add a complete search to the race, to be started by the caller.

        Its leaves go to the solver. `name` stands for its kind in the record.
        """
        solver = self.problem.solver
        leaves = partial(send_leaves, solver) if solver else leave_open
        entrant = Entrant(
            self._current.name, self.proof(name, self.around_orbits(new_search), root, leaves)
        )
        self.race.entrants = [*self.race.entrants, entrant]
        return entrant

    def proof(
        self,
        name: str,
        new_search: NewSearch,
        root: Node,
        finish_leaves: FinishLeaves,
        threshold: int = NO_BOUND,
    ) -> LongProof:
        """A pool of open nodes that goes on from the record. `new_search` must be picklable."""
        context, component = self.context, self.component
        workers = context.workers if self.monitor.is_own(component) else None
        pool = (component, self.monitor, new_search, root, finish_leaves, threshold)
        return LongProof(*pool, self.record, name, workers, context.emphasis.widen)

    def restart(self, problem: Problem, bounds: Bounds) -> None:
        """Have all techniques set up afresh on an equivalent problem, with these components."""
        self.successor = problem, bounds

    def seed(self, thread: int) -> int:
        return 1024 * self.options.seed + thread

    def improve(self, work: int) -> None:
        """During set-up: give the heuristics this much work, and at least one step."""
        until, name = self.other_work + work, self._current.name
        while self._heuristics and self.other_work < until and not self.component.closed:
            activity = min(self._heuristics, key=lambda each: (not each.share(), each.standing))
            self._perform(activity, activity.share() or 1.0, 0)
        self._current.name = name

    def run(self, going: Callable[[], bool]) -> None:
        """During set-up: work on what has been put up so far, with all threads."""
        failed, name = threading.Event(), self._current.name

        def work(thread: int) -> None:
            while going() and not (self.finished or self.context.clock.stopped or failed.is_set()):
                if not self.step(thread):
                    time.sleep(PAUSE)
            self.rest(thread)

        run_in_threads(self.options.thread_count, work, failed)
        self._current.name, self._exhausted = name, False

    def step(self, thread: int) -> int:
        """Run a stage that is due, or one step of an activity. Returns the work done."""
        with self._lock:
            activity, share = self._next()
            if activity is None:
                self._exhausted = not self._threads
                return 0
            self._threads, activity.threads = self._threads + 1, activity.threads + 1
        try:
            return self._perform(activity, share, thread)
        finally:
            with self._lock:
                self._threads, activity.threads = self._threads - 1, activity.threads - 1

    def rest(self, thread: int) -> None:
        """Let the other threads have this one's open nodes."""
        for entrant in self.race.entrants:
            entrant.proof.rest(thread)
        for activity in self._activities:
            activity.rest(thread)

    def _next(self) -> tuple[Activity | None, float]:
        if self._stages and not (self._staging and self._staging.threads):
            expected = self._expected_work()
            for stage, due in self._stages.items():
                if due(expected):
                    del self._stages[stage]
                    self._staging = stage
                    return stage, 1.0
        free = (each for each in self._activities if not (each.threads and each.single()))
        for activity in sorted(free, key=lambda each: each.standing):
            if share := activity.share():
                for other in self._activities:  # One that has no share saves up no steps.
                    if not other.threads:
                        other.standing = max(other.standing, activity.standing)
                return activity, share
        return None, 0.0

    def _perform(self, activity: Activity, share: float, thread: int) -> int:
        self._current.name, before = activity.technique, self.component.weight
        if activity.slow:
            self.rest(thread)
        with self.monitor.effort(activity.technique):
            work = activity.step(thread) or _IDLE_WORK
        if activity.slow:
            self.monitor.enter("proof")
        if activity in self._heuristics:
            self._heuristic_work += work
            if self.component.weight > before:
                self._last_gain, self._work_at_gain = activity, self._heuristic_work
        activity.standing += work / share
        self.other_work += work * (activity is not self._racing)
        return work

    def _search(self, thread: int) -> int:
        if (entrant := self.race.next()) is None:
            return 0
        with self.monitor.effort(entrant.technique):
            return entrant.proof.step(thread)

    def _expected_work(self) -> float:
        """Under a tight bound the gap may close at any moment, so only the work done counts."""
        tight = self.component.gap() <= TIGHT_GAP
        return min(self.race.work_left, self.work if tight else math.inf)

    def _is_hopeless(self, gap: float) -> bool:
        """The searches under rows have no estimate but their forecast."""
        if self.problem.constrained and (leader := self.race.leader()):
            return leader.proof.forecast > min(_HOPELESS_WORK, _OUT_OF_REACH * self.context.horizon)
        return gap > _HOPELESS_GAP and self.estimate > _HOPELESS_WORK

    def _heuristic_share(self, activity: Activity) -> float:
        gap, gaining = self.component.gap(), self._heuristic_work < _GAINING * self._work_at_gain
        if gap <= TIGHT_GAP and self.problem.plain and self.work < _TIGHT_WORK < self.estimate:
            share: float = _TIGHT_SHARE
        elif self.problem.constrained and self.race.work > _GAINING_AFTER and gaining:
            share = _GAINING_SHARE
        elif self.race.work < SECOND:
            share = _EARLY_SHARE
        elif self._is_hopeless(gap):
            share = self.context.emphasis.hopeless_share or _LATE_SHARE
        else:
            share = _LATE_SHARE
        parts = {each: part() for each, part in self._heuristics.items()}
        if self._last_gain:
            parts[self._last_gain] *= _FAVOUR
        return share * parts[activity] / (sum(parts.values()) or 1)
