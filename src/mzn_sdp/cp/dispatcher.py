"""Sending jobs to the back end, and recording what comes back."""

import threading
from collections.abc import Callable

from ..run.bounds import Component, Solution
from ..run.monitor import Monitor
from .backend import Backend
from .job import Job, Outcome


class Dispatcher:
    """Runs jobs for the techniques, and counts their statistics. Safe across threads."""

    def __init__(self, backend: Backend, monitor: Monitor) -> None:
        self.backend, self.monitor = backend, monitor
        #: Seconds that a call with a limit should get on top of its search, for flattening.
        self.launch_seconds = 1.0

    def ask(
        self,
        component: Component,
        job: Job,
        seconds: float | None = None,
        threads: int = 1,
        cancel: threading.Event | None = None,
    ) -> Outcome:
        """Run a job on MiniZinc, and offer what it finds to `component`."""
        return self.run(job, lambda found: component.offer(*found), seconds, threads, cancel)

    def run(
        self,
        job: Job,
        offer: Callable[[Solution], object],
        seconds: float | None = None,
        threads: int = 1,
        cancel: threading.Event | None = None,
    ) -> Outcome:
        """Run a job on MiniZinc, and pass on each set that it finds."""
        self.monitor.count(minizinc_runs=1)  # First, as the run may end while MiniZinc is at work.
        with self.monitor.timing("subproblem_time"):
            outcome = self.backend.run(
                job, seconds=seconds, threads=threads, on_solution=offer, cancel=cancel
            )
        self.launch_seconds = max(self.launch_seconds, 2 * outcome.flatten_time)
        worked = outcome.complete or outcome.best is not None or outcome.flatten_time > 0
        self.monitor.count(
            minizinc_runs=outcome.runs - 1,
            answered_runs=worked and not outcome.failure,
            nodes=outcome.nodes,
            backtracks=outcome.backtracks,
            flatten_time=outcome.flatten_time,
            solve_time=outcome.solve_time,
        )
        if outcome.failure and not self.monitor.clock.stopped:
            self.fail(outcome.failure)
        return outcome

    def fail(self, reason: str) -> None:
        """Record that a run went wrong."""
        self.monitor.count(failed_runs=1)
        self.monitor.fail(reason)
