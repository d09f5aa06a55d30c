"""minizinc-python, bent so that a call is one launch that can be stopped at any moment.

The library builds the command and decodes the answers. Its own process handling is replaced:
that watches no clock, orphans the solver and launches an analysis before each solve.
"""

import asyncio
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path
from typing import Any

import minizinc

from ...run.clock import Stopped
from .process import Call
from .route import Route, Runtime
from .solvers import Solver
from .stream import Stream
from .transcript import Transcript

# MiniZinc holds its time limit in 32 bits of milliseconds.
_LONGEST_LIMIT = 2_000_000


class _Process(asyncio.StreamReader):
    """Stands in for the library's asyncio process and for that process's standard output.

    It blocks while it waits, which does no harm: the event loop serves this call alone.
    """

    def __init__(self, stream: Stream) -> None:
        super().__init__()
        self.stdout, self.stderr = self, asyncio.StreamReader()
        self.stderr.feed_eof()
        self._stream = stream

    async def readuntil(self, separator: Any = b"\n") -> bytes:
        if not (line := self._stream.next_solution()):
            self.feed_eof()
        return line

    def terminate(self) -> None:
        """`solve` ends the call on every path."""

    async def wait(self) -> int:
        return 0


class _Driver(minizinc.Driver):
    """Serves one call, on either runtime."""

    def __init__(
        self,
        runtime: Runtime,
        transcript: Transcript,
        stopped: Callable[[], bool],
        flags: Sequence[str],
    ) -> None:
        self._flags = flags
        self._version = tuple(map(int, runtime.version.split(".")))
        super().__init__(runtime.executable)
        self._runtime, self._transcript, self._stopped = runtime, transcript, stopped
        self.call: Call | None = None

    async def _create_process(self, args: Any, solver: str | None = None) -> Any:
        # No --allow-multiple-assignments: data that sets `n` again must be an error, not a
        # constraint that makes the model infeasible.
        self.call = self._runtime.launch(
            ["--solver", str(solver), "--json-stream", *self._flags, *map(str, args)]
        )
        return _Process(Stream(self.call, self._transcript, self._stopped))


class _Instance(minizinc.Instance):
    """Is told what an analysis would find. File names are relative to the workspace."""

    def __init__(self, solver: Solver, driver: _Driver, files: Sequence[str]) -> None:
        flags = list(solver.flags)
        configuration = minizinc.Solver(solver.name, solver.version, solver.id, stdFlags=flags)
        configuration._identifier = solver.selector
        super().__init__(configuration, driver=driver)
        self._includes = list(map(Path, files))
        self._method_cache = minizinc.Method.MAXIMIZE
        self._has_output_item_cache = False
        self.output_type = dict


def solve(
    route: Route,
    files: Sequence[str],
    stopped: Callable[[], bool],
    on_solution: Callable[[dict[str, Any]], object],
    deadline: float,
    flags: Sequence[str] = (),
    **settings: Any,
) -> Transcript:
    """Make one call, with further `flags` and the `settings` of `minizinc.Instance.solutions`.

    MiniZinc is asked to end by the `deadline`, and made to once `stopped` says so.
    """
    transcript, runtime, solver = Transcript(), route.runtime, route.solver
    settings["intermediate_solutions"] = bool({"-i", "-a"} & {*solver.flags})
    seconds = deadline - time.monotonic()
    if seconds < _LONGEST_LIMIT:
        settings["time_limit"] = timedelta(seconds=max(seconds, 0.002))

    async def consume() -> None:
        driver = _Driver(runtime, transcript, stopped, flags)
        results: Any = _Instance(solver, driver, files).solutions(**settings)
        try:
            while (result := await _next(results, transcript)) is not None:
                if result.solution is not None:
                    on_solution(result.solution)
        finally:
            if driver.call:
                transcript.stderr = driver.call.errors()
                driver.call.end()
            await results.aclose()

    _run_apart(consume)
    return transcript


async def _next(results: Any, transcript: Transcript) -> Any:
    try:
        return await anext(results, None)
    except Stopped:
        transcript.stopped = True
    except (
        OSError,
        minizinc.MiniZincError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
    ) as error:
        transcript.record_trouble(error)
    return None


def _run_apart(coroutine: Callable[[], Any]) -> None:
    """Run on a loop that is not the thread's own, in another thread if that one is running."""

    def run() -> None:
        with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
            runner.get_loop().run_until_complete(coroutine())

    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(run).result()
    run()
