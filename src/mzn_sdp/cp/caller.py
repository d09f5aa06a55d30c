"""Calls of one solver on one model: their files, their settings and their warnings."""

import contextlib
import itertools
import threading
from collections.abc import Callable, Iterator
from typing import Any

from ..notices import Notify
from ..options import Options
from ..run.clock import Clock, Stopped
from .job import Job
from .model.data import job_data, render
from .model.files import Model
from .runtime import library
from .runtime.choice import choose
from .runtime.process import Workspace
from .runtime.transcript import Transcript, explain, place

#: Seconds that a call gets beyond its own limit to end by itself, which keeps a worker warm.
GRACE = 0.15


class Caller:
    """What solving a job and checking a model have in common. Safe across threads."""

    def __init__(self, options: Options, clock: Clock, notify: Notify) -> None:
        self.clock, self.notify = clock, notify
        self.model = Model(options)
        self._texts, self.solve_item = self.model.opened()
        self.workspace = Workspace()
        self._lock = threading.Lock()
        self._numbers = itertools.count(1)
        self._warned: set[str] = set()
        self._staged = False
        #: Whether to flatten with MiniZinc's own definitions of globals, not with the solver's.
        self.standard_library = False
        try:
            self.runtime, self.solver = choose(options, self.workspace, clock, notify)
            for notice in self.solver.lacks(options):
                notify(notice)
        except BaseException:
            self.workspace.close()
            raise

    def stopped(self) -> bool:
        return self.clock.stopped or self.workspace.closed

    @contextlib.contextmanager
    def data_file(self, job: Job, stopped: Callable[[], bool]) -> Iterator[str]:
        """The name of the job's data in the workspace. Raises Stopped."""
        self.solver.check_weights(job.instance)
        if stopped():
            raise Stopped
        name = f"job-{next(self._numbers)}.dzn"
        try:
            self.workspace.write({name: job_data(job, self.model.declared, stopped)})
            yield name
        finally:
            self.workspace.remove(name)

    def call(
        self,
        files: list[str],
        stopped: Callable[[], bool],
        on_solution: Callable[[dict[str, Any]], object],
        deadline: float,
        **settings: Any,
    ) -> Transcript:
        """`driver.solve` with the user's data added."""
        with self._lock:
            if not self._staged:
                library.load(self.workspace, self.clock, self.runtime.executable)
                main = render("solve.mzn", own_set_in=self.solver.lacks_set_in, **self.solve_item)
                self.workspace.write({**self._texts, "solve.mzn": main})
                self._staged = True
        from .runtime.driver import solve

        if self.standard_library:
            settings["-G"] = "std"
        files = [*files, *(file.name for file in self.model.data)]
        return solve(self.runtime, self.solver, files, stopped, on_solution, deadline, **settings)

    def pass_on_warnings(self, transcript: Transcript, restricted: bool) -> None:
        """Show one warning for each line of the user's own files, and none about other files."""
        for warning in transcript.warnings if self.model.custom else ():
            where = place(warning, self.model)
            # A floor or a wave makes many jobs inconsistent, through no fault of the model's.
            if where is None or (restricted and "inconsisten" in str(warning.get("message"))):
                continue
            with self._lock:
                new = where not in self._warned
                self._warned.add(where)
            if new:
                self.notify(explain(warning, self.model))
