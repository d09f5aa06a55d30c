"""One solver with one model: the only way in which the search meets MiniZinc."""

import contextlib
import itertools
import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..clock import Clock
from ..errors import InputError, SolverError
from ..instance import Instance
from ..notices import Notify
from ..options import Options
from . import library
from .answers import Rejected, WrongModel, checked
from .choice import choose, describe
from .data import job_data, render
from .flatzinc import largest_number
from .job import Job, Outcome, Solution
from .model import Model
from .process import Stopped, Workspace
from .report import Report, explain, place

#: Seconds that a call gets beyond its own limit to end by itself, which keeps a worker warm.
_GRACE = 0.15
#: Seconds to look for a counterexample to an edited model. Every later solution is checked too.
_PROBE_SECONDS = 2.0


class Backend:
    """Finds the runtime, the solver and the model, or raises InputError. Safe across threads."""

    def __init__(self, options: Options, clock: Clock, notify: Notify) -> None:
        self._options, self._clock, self._notify = options, clock, notify
        self._model = Model(options)
        self._texts, self._solve_item = self._model.opened()
        self._workspace = Workspace()
        self._lock = threading.Lock()
        self._numbers = itertools.count(1)
        self._warned: set[str] = set()
        self._staged = False
        try:
            self._runtime, self._solver = choose(options, self._workspace, clock, notify)
            for notice in self._solver.lacks(options):
                notify(notice)
        except BaseException:
            self.close()
            raise
        self.info = describe(self._runtime, self._solver)
        self.custom = self._model.custom
        #: The sum of |weight| of a job's instance may not exceed this.
        self.integer_limit = self._solver.integer_limit
        #: Whether the modeller's own text mentions `weight` or `objective`.
        self.reads_weights = self._model.reads_weights

    def __enter__(self) -> "Backend":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Kill all processes and remove all temporary files. Running jobs end as if cancelled."""
        self._workspace.close()

    def check_model(self, instance: Instance) -> None:
        """Raise InputError unless a custom model is a stable set model that the solver can take.

        There is no floor and no cap here, since either could hide a fault.
        """
        if not self.custom:
            return
        job = Job(instance, np.arange(instance.n))
        with contextlib.suppress(Stopped), self._data_file(job, self._stopped) as data:
            self._check_flattening(data)
            if self._model.edited:
                self._seek_counterexample(job, data)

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
        limit = min(math.inf if seconds is None else seconds, self._clock.remaining())
        deadline = time.monotonic() + limit
        outcome = Outcome(runs=0)

        def stopped(grace: float = 0.0) -> bool:
            cancelled = cancel is not None and cancel.is_set()
            return cancelled or self._stopped() or time.monotonic() >= deadline + grace

        def accept(values: dict[str, Any]) -> None:
            solution, weigh = checked(values, job), job.instance.weight_of
            if outcome.best is None or weigh(solution.vertices) > weigh(outcome.best.vertices):
                outcome.best = solution
                if on_solution is not None:
                    on_solution(solution)

        try:
            with self._data_file(job, stopped) as data:
                outcome.runs = 1
                settings = self._search_settings(threads)
                report = self._call(
                    ["solve.mzn", data], lambda: stopped(_GRACE), accept, deadline, **settings
                )
        except Stopped:
            return outcome
        except Rejected as reason:
            if isinstance(reason, WrongModel) and self._model.edited:
                raise self._refusal(reason) from None
            outcome.failure = f"{self.info.name} gave a false solution ({reason})"
            return outcome
        # Solvers keep time roughly, and some say "infeasible" when theirs runs out.
        left = deadline - time.monotonic()
        self._conclude(
            outcome, report, late=left <= 0, nearly_late=left < 0.05 + limit / 10 < math.inf
        )
        return outcome

    def _conclude(self, outcome: Outcome, report: Report, late: bool, nearly_late: bool) -> None:
        outcome.nodes = int(report.number("nodes"))
        outcome.backtracks = int(report.number("failures"))
        outcome.flatten_time = report.number("flatTime")
        outcome.solve_time = report.number("solveTime") or report.solve_time
        self._pass_on(report, restricted=True)
        if report.stopped or self._stopped():
            return
        failure = report.failure(self._model)
        proof = "UNSATISFIABLE" if outcome.best is None else "OPTIMAL_SOLUTION"
        if failure is None and report.status == proof:
            outcome.complete = not late
        elif failure is None and report.status not in (None, "UNKNOWN", "SATISFIED"):
            found = "no solution" if outcome.best is None else "a solution"
            failure = f"reported {report.status} after {found}"
        elif failure is None and not nearly_late:
            failure = "gave up without a proof"
        if failure is not None and not late:
            outcome.failure = f"{self.info.name} {failure}"

    def _check_flattening(self, data: str) -> None:
        flat = f"{data}.fzn"
        settings = {"compile": True, "fzn": flat, "no-output-ozn": True}
        try:
            report = self._call(["solve.mzn", data], self._stopped, _ignore, math.inf, **settings)
            self._require_success(report)
            self._pass_on(report, restricted=False)
            with self._workspace.open() as folder:
                lines = (folder / flat).open(encoding="utf-8", errors="replace")
            with lines:
                in_time = itertools.takewhile(lambda _: not self._stopped(), lines)
                largest = largest_number(in_time, wide_sums=self._solver.is_gecode)
        except FileNotFoundError:
            raise SolverError("MiniZinc wrote no flattened model") from None
        finally:
            self._workspace.remove(flat)
        if largest > self._solver.largest:
            raise InputError(
                f"{self._model.entry.path}: a number or a sum in the model reaches {largest:,}, "
                f"and {self.info.name} is exact only up to {self._solver.largest:,}: "
                "use coarser units in the data, tighten the variables' bounds, "
                "or choose another solver"
            )

    def _seek_counterexample(self, job: Job, data: str) -> None:
        instance = job.instance
        neighbours = map(instance.neighbours, range(instance.n))
        later = [(others[others > v] + 1).tolist() for v, others in enumerate(neighbours)]
        self._workspace.write({"probe.mzn": render("probe.mzn", later=later, **self._solve_item)})
        deadline = time.monotonic() + min(_PROBE_SECONDS, self._clock.remaining() / 4)

        def stopped() -> bool:
            return self._stopped() or time.monotonic() > deadline + _GRACE

        def refute(values: dict[str, Any]) -> None:
            checked(values, job)

        try:
            self._call(["probe.mzn", data], stopped, refute, deadline)
        except WrongModel as reason:
            raise self._refusal(reason) from None
        except Rejected as reason:
            raise InputError(f"{self._model.entry.path} is refused because {reason}") from None

    def _search_settings(self, threads: int) -> dict[str, Any]:
        flags = self._solver.flags
        return {
            "processes": threads if threads > 1 and "-p" in flags else None,
            # To Chuffed, 0 means the time of day.
            "random_seed": (self._options.seed or 1) if "-r" in flags else None,
            "free_search": self._options.free_search and "-f" in flags,
            **self._solver.exact_settings,
        }

    def _call(
        self,
        files: list[str],
        stopped: Callable[[], bool],
        on_solution: Callable[[dict[str, Any]], None],
        deadline: float,
        **settings: Any,
    ) -> Report:
        with self._lock:
            if not self._staged:
                library.load(self._workspace, self._clock, self._runtime.executable)
                solve = render("solve.mzn", **self._solve_item)
                self._workspace.write({**self._texts, "solve.mzn": solve})
                self._staged = True
        from .driver import solve as call

        files = [*files, *(file.name for file in self._model.data)]
        return call(self._runtime, self._solver, files, stopped, on_solution, deadline, **settings)

    @contextlib.contextmanager
    def _data_file(self, job: Job, stopped: Callable[[], bool]) -> Iterator[str]:
        self._solver.check_weights(job.instance)
        if stopped():
            raise Stopped
        name = f"job-{next(self._numbers)}.dzn"
        try:
            self._workspace.write({name: job_data(job, self._model.declared, stopped)})
            yield name
        finally:
            self._workspace.remove(name)

    def _stopped(self) -> bool:
        return self._clock.stopped or self._workspace.closed

    def _require_success(self, report: Report) -> None:
        if report.stopped or self._stopped():
            raise Stopped
        if report.errors:
            error = report.errors[0]
            prefix = "" if place(error, self._model) else f"{self._model.entry.path}: "
            raise InputError(prefix + explain(error, self._model))
        if failure := report.failure(self._model):
            raise SolverError(f"MiniZinc {failure}")

    def _pass_on(self, report: Report, restricted: bool) -> None:
        """Show each warning about the user's own files once."""
        for warning in report.warnings if self.custom else ():
            where = place(warning, self._model)
            # A floor or a wave makes many jobs inconsistent, through no fault of the model's.
            if where is None or (restricted and "inconsisten" in str(warning.get("message"))):
                continue
            with self._lock:
                new = where not in self._warned
                self._warned.add(where)
            if new:
                self._notify(explain(warning, self._model))

    def _refusal(self, reason: WrongModel) -> InputError:
        return InputError(
            f"{self._model.entry.path} is refused because {reason.diagnosis} ({reason}): "
            "keep the objective and the edge constraint of stable_set.mzn as they are"
        )


def _ignore(_: dict[str, Any]) -> None:
    pass
