"""One solver with one model: the only way in which the search meets MiniZinc."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from ..graph.instance import Instance
from ..notices import Notify
from ..options import Options
from ..run.bounds import Solution
from ..run.clock import Clock, Stopped
from . import check
from .answers import Rejected, WrongModel, checked
from .caller import GRACE, Caller
from .job import Job, Outcome
from .runtime.choice import describe
from .runtime.transcript import Transcript


class Backend:
    """Finds the runtime, the solver and the model, or raises InputError. Safe across threads."""

    def __init__(self, options: Options, clock: Clock, notify: Notify) -> None:
        self._options = options
        caller = self._caller = Caller(options, clock, notify)
        self.info = describe(caller.runtime, caller.solver)
        self.custom = caller.model.custom
        #: The sum of |weight| of a job's instance may not exceed this.
        self.integer_limit = caller.solver.integer_limit
        #: Whether the modeller's own text mentions `weight` or `objective`.
        self.reads_weights = caller.model.reads_weights

    def __enter__(self) -> "Backend":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Kill all processes and remove all temporary files. Running jobs end as if cancelled."""
        self._caller.workspace.close()

    def check_model(self, instance: Instance) -> None:
        """Raise InputError for a custom model that is faulty or states another problem."""
        if self.custom:
            check.check_model(self._caller, instance)

    def run(
        self,
        job: Job,
        *,
        seconds: float | None = None,
        threads: int = 1,
        on_solution: Callable[[Solution], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> Outcome:
        """Solve a job in one launch. `on_solution` gets each checked, heavier set at once."""
        limit = min(math.inf if seconds is None else seconds, self._caller.clock.remaining())
        deadline = time.monotonic() + limit
        outcome = Outcome(runs=0)

        def stopped(grace: float = 0.0) -> bool:
            cancelled = cancel is not None and cancel.is_set()
            return cancelled or self._caller.stopped() or time.monotonic() >= deadline + grace

        def accept(values: dict[str, Any]) -> None:
            solution, weigh = checked(values, job), job.instance.weight_of
            if outcome.best is None or weigh(solution.vertices) > weigh(outcome.best.vertices):
                outcome.best = solution
                if on_solution is not None:
                    on_solution(solution)

        try:
            with self._caller.data_file(job, stopped) as data:
                outcome.runs = 1
                settings = self._search_settings(threads)
                transcript = self._caller.call(
                    ["solve.mzn", data], lambda: stopped(GRACE), accept, deadline, **settings
                )
        except Stopped:
            return outcome
        except Rejected as reason:
            if isinstance(reason, WrongModel) and self._caller.model.edited:
                raise check.refusal(self._caller.model, reason) from None
            outcome.failure = f"{self.info.name} gave a false solution ({reason})"
            return outcome
        # Solvers keep time roughly, and some say "infeasible" when theirs runs out.
        left = deadline - time.monotonic()
        self._conclude(
            outcome, transcript, late=left <= 0, nearly_late=left < 0.05 + limit / 10 < math.inf
        )
        return outcome

    def _conclude(
        self, outcome: Outcome, transcript: Transcript, late: bool, nearly_late: bool
    ) -> None:
        outcome.nodes = int(transcript.number("nodes"))
        outcome.backtracks = int(transcript.number("failures"))
        outcome.flatten_time = transcript.number("flatTime")
        outcome.solve_time = transcript.number("solveTime") or transcript.solve_time
        self._caller.pass_on_warnings(transcript, restricted=True)
        if transcript.stopped or self._caller.stopped():
            return
        failure = transcript.failure(self._caller.model)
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

    def _search_settings(self, threads: int) -> dict[str, Any]:
        flags = self._caller.solver.flags
        return {
            "processes": threads if threads > 1 and "-p" in flags else None,
            # To Chuffed, 0 means the time of day.
            "random_seed": (self._options.seed or 1) if "-r" in flags else None,
            "free_search": self._options.free_search and "-f" in flags,
            **self._caller.solver.exact_settings,
        }
