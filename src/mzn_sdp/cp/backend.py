"""One solver with one model: the only way in which the search meets MiniZinc."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..errors import MznSdpError
from ..graph.arrays import Ints
from ..graph.graph import Graph
from ..graph.instance import Instance
from ..notices import Notify
from ..options import Options
from ..result import SolverInfo
from ..run.bounds import Solution
from ..run.clock import Clock, Stopped
from ..run.conclusion import Verdict
from . import check
from .answers import Rejected, WrongModel, checked
from .confirm import confirm
from .flatten import flatten
from .job import Job, Outcome
from .launcher import GRACE, Launcher
from .model.data import job_data
from .model.flatzinc import FlatModel
from .model.goal import Goal
from .model.library import Library
from .model.names.labels import by_label
from .model.prepare import Prepared
from .runtime.transcript import Transcript

#: Seconds that the second route gets after the clock has stopped: for a set that a job returned,
#: and for one that cannot be reported at all unless MiniZinc accepts it now. That one gets as long
#: as the model took to read, if that is more.
_OVERTIME, _NEEDED_OVERTIME = 0.8, 5.0
#: Seconds for each second route while the clock runs, or as long as the run has taken if more.
_CONFIRM_SECONDS = 20.0
#: Seconds to look for a set that refutes "infeasible".
_REFUTE_SECONDS = 2.0


class Backend:
    """Finds the runtime, the solver and the model, or raises InputError. Safe across threads."""

    def __init__(
        self,
        options: Options,
        clock: Clock,
        notify: Notify,
        fixed: Mapping[int, bool] | None = None,
        graph: Graph | None = None,
    ) -> None:
        """A custom model gets a constraint for the vertices that are `fixed` in or out.

        The `graph`, as given, has the labels and the attributes that a model may use.
        """
        launcher = self.launcher = Launcher(options, clock, notify, fixed, graph)
        self.custom = launcher.model.custom
        #: The sum of |weight| of a job's instance may not exceed this.
        self.integer_limit = launcher.route.solver.integer_limit
        #: Whether the modeller's own text or data mentions `weight` or `objective`.
        self.reads_weights = launcher.model.reads_weights
        self.objective_reads_weights = launcher.model.objective_reads_weights
        self._checked: check.Checked | None = None
        self._reading_seconds = 0.0
        #: Proposes values for the modeller's own variables, from those in a `Solution`.
        self.recover: Callable[[Ints], Sequence[int]] = lambda _: ()
        #: For each set that a job returned, its best value and the modeller's other variables.
        self._returned: dict[bytes, tuple[int, Sequence[int]]] = {}
        self._verdicts: dict[tuple[bytes, int | None], Verdict] = {}
        self._lock = threading.Lock()
        for notice in launcher.model.supplied.notices:
            notify(notice)

    @property
    def goal(self) -> Goal | None:
        """The model's own objective, once `check_model` has read it."""
        return self._checked.goal if self._checked else None

    @property
    def sense(self) -> str | None:
        """As in a result. `check_model` may find that the objective is the weight after all."""
        return None if self._checked and not self.goal else self.launcher.model.sense

    def by_label(self, outputs: dict[str, Any], labels: Sequence[Hashable]) -> dict[str, Any]:
        return by_label(outputs, self.launcher.model.names, labels)

    @property
    def info(self) -> SolverInfo:
        """`check_model` may move the solver to a newer MiniZinc."""
        return self.launcher.route.info

    def __enter__(self) -> "Backend":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Kill all processes and remove all temporary files. Running jobs end as if cancelled."""
        self.launcher.workspace.close()

    def check_model(self, instance: Instance) -> FlatModel | None:
        """Raise InputError for a custom model that is faulty or states another problem.

        Returns the flattened model with no floor, cap or wave, and with its decimal rows exact. It
        has the edges only if the modeller's items read them or the stock items were edited. None
        for the stock model, and if the clock stops first.
        """
        if self.custom:
            with contextlib.suppress(Stopped):
                began = time.monotonic()
                self._checked = check.check_model(self.launcher, instance)
                self._reading_seconds = time.monotonic() - began
                return self._checked.flattened.model
        return None

    def decomposed_model(self, seconds: float) -> FlatModel | None:
        """The checked model with every global constraint decomposed, unless that takes too long."""
        if (found := self._checked) is None:
            return None
        if not found.flattened.model.predicates:
            return found.flattened.model
        route, stopped = found.route.through(Library.STANDARD), self.launcher.stopped_after(seconds)
        with contextlib.suppress(Stopped, MznSdpError):
            arguments = self.launcher, route, found.flattened.source, found.instance, stopped
            return flatten(*arguments, as_written=found.flattened.as_written).model
        return None

    def confirm(
        self, vertices: Ints | None, value: int | None = None, variables: Ints | None = None
    ) -> Verdict:
        """Ask a second route whether the checked model accepts a set, or any set for None.

        Under the model's own objective the set must be worth `value`, by default its weight.
        The rows' `variables` may spare MiniZinc a search of its own.
        This works for a short while after the clock has stopped, too.
        """
        launcher, key = self.launcher, b"any" if vertices is None else _key(vertices)
        returned_value, own = self._returned.get(key, (None, ()))
        if vertices is None or not self.goal:
            value = None
        elif value is None:
            value = self.goal.search.weight_of(np.unique(vertices))
        if self.goal and value != returned_value:
            own = ()
        if (key, value) in self._verdicts:
            return self._verdicts[key, value]
        if self._checked is None:
            return Verdict(None, "the model was not read in time")
        returned = key in self._returned
        needed = max(_NEEDED_OVERTIME, self._reading_seconds)
        overtime = _OVERTIME if returned or vertices is None else needed
        deadline = math.inf

        def stopped() -> bool:
            nonlocal deadline
            if launcher.clock.stopped:
                deadline = min(deadline, time.monotonic() + overtime)
            return launcher.workspace.closed or time.monotonic() > deadline

        seconds = max(_CONFIRM_SECONDS, launcher.clock.elapsed())
        if vertices is None:
            seconds = _REFUTE_SECONDS
        else:
            vertices = np.unique(vertices).astype(np.int64)
        ask, verdict = partial(confirm, launcher, self._checked, vertices), None
        if not own and variables is not None and (proposed := self.recover(variables)):
            verdict = ask(proposed, value, seconds, stopped)
        if verdict is None or verdict.accepted is False:
            verdict = ask(own, value, seconds, stopped)
        if verdict.accepted is not None:
            self._verdicts[key, value] = verdict
        return verdict._replace(returned=returned)

    def run(
        self,
        job: Job,
        *,
        seconds: float | None = None,
        threads: int = 1,
        on_solution: Callable[[Solution], object] | None = None,
        cancel: threading.Event | None = None,
        overtime: bool = False,
    ) -> Outcome:
        """Solve a job in one launch. `on_solution` gets each new, checked set at once.

        In `overtime` only `seconds` limits the job, whatever the run's clock says.
        """
        launcher = self.launcher
        clock = Clock() if overtime else launcher.clock
        limit = min(math.inf if seconds is None else seconds, clock.remaining())
        deadline = time.monotonic() + limit
        outcome = Outcome(runs=0)

        def ended() -> bool:
            return clock.stopped or launcher.workspace.closed

        def stopped(grace: float = 0.0) -> bool:
            cancelled = cancel is not None and cancel.is_set()
            return cancelled or ended() or time.monotonic() >= deadline + grace

        def accept(values: dict[str, Any]) -> None:
            solution = checked(values, job, self.goal)
            if outcome.best and not job.each and (solution.value or 0) <= (outcome.best.value or 0):
                return
            outcome.best = solution
            if self.custom:
                self._remember(solution, values.get("mzn_sdp_own", ()))
            if on_solution is not None:
                on_solution(solution)

        def launch(prepared: Prepared) -> Transcript:
            data = job_data(job, prepared.interface, stopped, self.goal)
            if stopped():
                raise Stopped
            outcome.runs += 1
            main, settings = prepared.main(job.each), solver.settings(launcher.options, threads)
            patient = partial(stopped, GRACE)
            return launcher.solve(prepared, main, data, patient, accept, deadline, settings)

        prepared, solver = launcher.prepared, launcher.route.solver
        solver.check_weights(self.goal.given if self.goal else job.instance)
        try:
            transcript = launch(prepared)
            fixes_x = job.subproblems and prepared.interface.x_as_data
            if transcript.errors and self.custom and fixes_x:
                launcher.prepared = prepared.with_x_free()
                transcript = launch(launcher.prepared)
        except Stopped:
            return outcome
        except Rejected as reason:
            if isinstance(reason, WrongModel) and self.launcher.model.edited:
                raise check.refusal(self.launcher.model, reason) from None
            outcome.failure = f"{self.info.name} gave a false solution ({reason})"
            return outcome
        transcript.stopped |= ended()
        # Solvers keep time roughly, and some say "infeasible" when theirs runs out.
        left = deadline - time.monotonic()
        self._conclude(
            outcome, transcript, late=left <= 0, nearly_late=left < 0.05 + limit / 10 < math.inf
        )
        return outcome

    def _remember(self, solution: Solution, own: Sequence[int]) -> None:
        key, value = _key(solution.vertices), solution.value or 0
        with self._lock:
            if not (self.goal and key in self._returned and value < self._returned[key][0]):
                self._returned[key] = value, own

    def _conclude(
        self, outcome: Outcome, transcript: Transcript, late: bool, nearly_late: bool
    ) -> None:
        outcome.nodes = int(transcript.number("nodes"))
        outcome.backtracks = int(transcript.number("failures"))
        outcome.flatten_time = transcript.number("flatTime")
        outcome.solve_time = transcript.number("solveTime") or transcript.solve_time
        self.launcher.pass_on_warnings(transcript, restricted=True)
        if transcript.stopped:
            return
        failure = transcript.failure(self.launcher.model)
        proof = "UNSATISFIABLE" if outcome.best is None else "OPTIMAL_SOLUTION"
        if failure is None and transcript.status == proof:
            outcome.complete = not late
        elif failure is None and transcript.status not in (None, "UNKNOWN", "SATISFIED"):
            found = "no solution" if outcome.best is None else "a solution"
            failure = f"reported {transcript.status} after {found}"
        elif failure is None and not nearly_late:
            failure = "gave up without a proof"
        if failure is not None and not late:
            outcome.failure = f"{self.info.name} {failure}"


def _key(vertices: Ints) -> bytes:
    return np.unique(vertices).astype(np.int64).tobytes()
