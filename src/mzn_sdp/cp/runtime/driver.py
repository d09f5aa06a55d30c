"""minizinc-python, bent so that a call is one launch that can be stopped at any moment.

The library builds the command and decodes the answers. Its own process handling is replaced:
that watches no clock, orphans the solver and launches an analysis before each solve.
"""

import asyncio
import json
import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path
from typing import Any

import minizinc

from ...run.clock import Stopped
from .choice import Runtime
from .process import Call
from .solvers import Solver
from .transcript import Transcript

# MiniZinc holds its time limit in 32 bits of milliseconds.
_LONGEST_LIMIT = 2_000_000


class _Process(asyncio.StreamReader):
    """Stands in for the library's asyncio process and for that process's standard output.

    It blocks while it waits, which does no harm: the event loop serves this call alone.
    """

    def __init__(self, call: Call, transcript: Transcript, stopped: Callable[[], bool]) -> None:
        super().__init__()
        self.stdout, self.stderr = self, asyncio.StreamReader()
        self.stderr.feed_eof()
        self._call, self._transcript, self._stopped = call, transcript, stopped
        self._patience = math.inf
        self._flattened = math.inf

    async def readuntil(self, separator: Any = b"\n") -> bytes:
        while (line := self._next_line()) != b"":
            if line and line.strip() and not line.startswith(b"%") and self._note(line):
                return line
        self._transcript.code = self._call.code
        self.feed_eof()
        return b""

    def _next_line(self) -> bytes | None:
        if not self._transcript.stopped and self._stopped():
            self._transcript.stopped = True
            self._patience = time.monotonic() + self._call.wind_down()
        self._transcript.solve_time = max(0.0, time.monotonic() - self._flattened)
        if time.monotonic() >= self._patience:
            raise Stopped
        return self._call.read()

    def _note(self, line: bytes) -> bool:
        """Keep what the library would lose, such as a warning's place. True for a solution."""
        try:
            message = json.loads(line, strict=False)
            kind = message["type"]
            if kind == "warning" or (kind == "error" and message.get("what") == "warning"):
                self._transcript.warnings.append(message)
            elif kind == "error":
                self._transcript.errors.append(message)
            elif kind == "status":
                self._transcript.status = str(message["status"])
            elif kind == "statistics":
                self._transcript.statistics.update(message["statistics"])
                if "flatTime" in message["statistics"]:
                    self._flattened = time.monotonic()
        except (ValueError, KeyError, TypeError):
            # Statistics can hold nan or inf, which are not JSON.
            if not line.startswith(b'{"type": "statistics"'):
                raise ValueError(repr(line.strip()[:80].decode(errors="replace"))) from None
            return False
        return bool(kind == "solution")

    def terminate(self) -> None:
        """`solve` ends the call on every path."""

    async def wait(self) -> int:
        return 0


class _Driver(minizinc.Driver):
    """Serves one call, on either runtime."""

    def __init__(
        self, runtime: Runtime, transcript: Transcript, stopped: Callable[[], bool]
    ) -> None:
        self._version = tuple(map(int, runtime.version.split(".")))
        super().__init__(runtime.executable)
        self._runtime, self._transcript, self._stopped = runtime, transcript, stopped
        self.call: Call | None = None

    async def _create_process(self, args: Any, solver: str | None = None) -> Any:
        if "--compile" in args:
            args.remove("--output-time")  # MiniZinc refuses it where nothing is solved.
        # No --allow-multiple-assignments: data that sets `n` again must be an error, not a
        # constraint that makes the model infeasible.
        self.call = self._runtime.launch(
            ["--solver", str(solver), "--json-stream", *map(str, args)]
        )
        self._transcript.launched = True
        return _Process(self.call, self._transcript, self._stopped)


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
    runtime: Runtime,
    solver: Solver,
    files: Sequence[str],
    stopped: Callable[[], bool],
    on_solution: Callable[[dict[str, Any]], object],
    deadline: float,
    **settings: Any,
) -> Transcript:
    """Make one call, with the `settings` of `minizinc.Instance.solutions`.

    MiniZinc is asked to end by the `deadline`, and made to once `stopped` says so.
    """
    transcript = Transcript()
    streams = bool({"-i", "-a"} & {*solver.flags})
    settings["intermediate_solutions"] = streams and "compile" not in settings
    seconds = deadline - time.monotonic()
    if seconds < _LONGEST_LIMIT:
        settings["time_limit"] = timedelta(seconds=max(seconds, 0.002))

    async def consume() -> None:
        driver = _Driver(runtime, transcript, stopped)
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
    except OSError as error:
        transcript.trouble = f"could not be started ({error.strerror})"
    except (minizinc.MiniZincError, ValueError, LookupError, TypeError, AttributeError) as error:
        transcript.trouble = f"printed something unexpected: {str(error)[:100]}"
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
