"""Calls of MiniZinc on one model: their files, their flags and their warnings."""

import contextlib
import itertools
import shlex
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from ..graph.graph import Graph
from ..notices import Notify
from ..options import Options
from ..run.clock import Clock, Stopped
from .model.files import Model
from .model.prepare import Prepared, prepare_model
from .runtime import importing
from .runtime.choice import choose, other_runtime
from .runtime.process import Workspace
from .runtime.route import Route, Runtime, as_words
from .runtime.stream import call_directly
from .runtime.transcript import Transcript, explain, place

#: Seconds that a call gets beyond its own limit to end by itself, which keeps a worker warm.
GRACE = 0.15


class Launcher:
    """Launches MiniZinc on one model, for jobs and for checks alike. Safe across threads."""

    def __init__(
        self,
        options: Options,
        clock: Clock,
        notify: Notify,
        fixed: Mapping[int, bool] | None,
        graph: Graph | None,
    ) -> None:
        self.options, self.clock, self.notify = options, clock, notify
        self.model = Model(options, fixed, graph)
        #: What jobs run, and on which route. The check of a custom model may replace both.
        self.prepared = prepare_model(self.model)
        self.workspace = Workspace()
        self._lock = threading.Lock()
        self._numbers = itertools.count(1)
        self._warned: set[str] = set()
        self._written: dict[str, str] = {}
        try:
            self.route = self.chosen = Route.to(*choose(options, self.workspace, clock, notify))
            for notice in self.route.solver.lacks(options):
                notify(notice)
            if options.minizinc_flags or options.solver_flags:
                notify("a proof also rests on your flags, which must not make the search inexact")
        except BaseException:
            self.workspace.close()
            raise

    def stopped(self) -> bool:
        return self.clock.stopped or self.workspace.closed

    def stopped_after(self, seconds: float) -> Callable[[], bool]:
        """A test like `stopped` that also holds once that much time has passed."""
        deadline = time.monotonic() + seconds
        return lambda: self.stopped() or time.monotonic() > deadline

    @property
    def own_flags(self) -> list[str]:
        """The user's flags for a search. Only those for MiniZinc go to the other calls too."""
        words = shlex.split(self.options.solver_flags)
        if self.route.solver.program:  # A solver inside MiniZinc takes its flags directly.
            words = [part for word in words for part in ("--fzn-flag", word)]
        return shlex.split(self.options.minizinc_flags) + words

    def runtimes(self, even_if_excluded: bool = False) -> Iterator[Runtime]:
        """The chosen runtime, and then the other one if it is at hand and --runtime allows it."""
        yield self.chosen.runtime
        if (even_if_excluded or self.options.runtime == "auto") and self._other_runtime:
            yield self._other_runtime

    @cached_property
    def _other_runtime(self) -> Runtime | None:
        return other_runtime(self.chosen.runtime, self.options, self.workspace)

    @contextlib.contextmanager
    def scratch(self, suffix: str, text: str | None = None) -> Iterator[str]:
        """The name of a file that lasts as long as the block. Raises Stopped."""
        name = f"call-{next(self._numbers)}{suffix}"
        try:
            if text is not None:
                self.workspace.write({name: text})
            yield name
        finally:
            self.workspace.remove(name)

    def read(self, name: str) -> str | None:
        """A file that MiniZinc was to write. Raises Stopped."""
        with self.workspace.open() as folder:
            path = folder / name
            if not path.is_file():
                return None
            # It writes a carriage return in a string as it is, and cannot read that back.
            return path.read_bytes().decode("utf-8", "replace").replace("\r", "\\x0d")

    def solve(
        self,
        prepared: Prepared,
        main: str,
        data: str,
        stopped: Callable[[], bool],
        on_solution: Callable[[dict[str, Any]], object],
        deadline: float,
        settings: Mapping[str, Any],
    ) -> Transcript:
        """Solve a `main` text that includes `prepared`, through minizinc-python. Raises Stopped."""
        route = self.route
        importing.load(self.workspace, self.clock, route.runtime.executable)
        from .runtime.driver import solve

        with self._files(route, prepared, main, data, stopped) as files:
            settings = {**route.library.settings, **settings}
            return solve(route, files, stopped, on_solution, deadline, self.own_flags, **settings)

    def ask(
        self,
        route: Route,
        prepared: Prepared,
        main: str,
        data: str,
        stopped: Callable[[], bool],
        flags: Sequence[str],
        transcript: Transcript | None = None,
    ) -> Transcript:
        """Call MiniZinc on a `main` text beside `prepared`, and wait for it. Raises Stopped."""
        transcript = transcript or Transcript()
        with self._files(route, prepared, main, data, stopped) as files:
            own = shlex.split(self.options.minizinc_flags)
            arguments = [*as_words(route.library.settings), *own, *flags, prepared.name, *files]
            call_directly(route, arguments, stopped, transcript)
        if transcript.stopped:
            raise Stopped
        return transcript

    @contextlib.contextmanager
    def _files(
        self, route: Route, prepared: Prepared, main: str, data: str, stopped: Callable[[], bool]
    ) -> Iterator[list[str]]:
        if stopped():
            raise Stopped
        with self._lock:
            texts = {**route.library.files, **prepared.texts}
            if self.model.custom:
                texts["ISOLATED"] = ""  # See runtime/worker.cjs.
            new = {name: text for name, text in texts.items() if self._written.get(name) != text}
            self.workspace.write(new)
            self._written |= new
        with self.scratch(".mzn", main) as main_name, self.scratch(".dzn", data) as data_name:
            yield [main_name, data_name, *prepared.data]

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
