"""Reading the messages of one MiniZinc call as they come."""

import json
import math
import time
from collections.abc import Callable, Sequence

from ...run.clock import Stopped
from .process import Call
from .route import Route
from .transcript import Transcript


class Stream:
    """Hands out a call's solutions, and records all else in the transcript."""

    def __init__(self, call: Call, transcript: Transcript, stopped: Callable[[], bool]) -> None:
        self._call, self._transcript, self._stopped = call, transcript, stopped
        self._patience = math.inf
        self._flattened = math.inf

    def next_solution(self) -> bytes:
        """Its line, or b"" at the end. Raises Stopped, and ValueError for nonsense."""
        while (line := self._next_line()) != b"":
            if line and line.strip() and not line.startswith(b"%") and self._record(line):
                return line
        self._transcript.code = self._call.code
        return b""

    def _next_line(self) -> bytes | None:
        if not self._transcript.stopped and self._stopped():
            self._transcript.stopped = True
            self._patience = time.monotonic() + self._call.wind_down()
        self._transcript.solve_time = max(0.0, time.monotonic() - self._flattened)
        if time.monotonic() >= self._patience:
            raise Stopped
        return self._call.read()

    def _record(self, line: bytes) -> bool:
        """Put a message in the transcript. Returns True for a solution, which it leaves out."""
        try:
            message = json.loads(line, strict=False)
            kind = message["type"]
            if kind == "warning" or (kind == "error" and message.get("what") == "warning"):
                self._transcript.warnings.append(message)
            elif kind == "error":
                self._transcript.errors.append(message)
            elif kind == "trace" and str(message.get("section")).startswith("mzn_sdp_"):
                self._transcript.traces[message["section"]] += 1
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


def call_directly(
    route: Route, arguments: Sequence[str], stopped: Callable[[], bool], transcript: Transcript
) -> None:
    """Make one call without minizinc-python, whose import takes longer than a check of a model."""
    call = None
    try:
        call = route.runtime.launch(
            ["--solver", route.solver.selector, "--json-stream", *arguments]
        )
        stream = Stream(call, transcript, stopped)
        while line := stream.next_solution():
            transcript.solutions.append(json.loads(line, strict=False)["output"])
    except Stopped:
        transcript.stopped = True
    except (OSError, ValueError, LookupError) as error:
        transcript.record_trouble(error)
    finally:
        if call:
            transcript.stderr = call.errors()
            call.end()
