"""What a MiniZinc call said, and how to put that to the user."""

import math
import re
import signal
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from ..model.files import Model

Message = dict[str, Any]

_NO_REASON = re.compile(
    r"\s*$|Aborted\(|=====ERROR|MiniZinc has encountered|Please file a bug|The internal error"
)


@dataclass
class Transcript:
    """What one call said."""

    #: The output of each solution, unless minizinc-python has passed it on.
    solutions: list[Message] = field(default_factory=list)
    #: How often templates/decimals.mzn wrote to each of its sections.
    traces: Counter[str] = field(default_factory=Counter)
    #: The last status message's.
    status: str | None = None
    #: The exit status. None if the call was cut short.
    code: int | None = None
    #: Whether it was told to stop. It is then trusted for nothing but its solutions.
    stopped: bool = False
    errors: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    #: Output that made no sense, or why the launch failed.
    trouble: str | None = None
    stderr: str = ""
    #: Seconds from the end of flattening to the end of the call, for solvers that report none.
    solve_time: float = 0.0
    statistics: dict[str, Any] = field(default_factory=dict)

    def number(self, name: str) -> float:
        """A statistic, or 0 where the solver gave none."""
        value = self.statistics.get(name)
        return value if isinstance(value, int | float) and 0 <= value < math.inf else 0

    def record_trouble(self, error: Exception) -> None:
        """Record an error of the launch, or one in reading the output."""
        if isinstance(error, OSError):
            self.trouble = f"could not be started ({error.strerror})"
        else:
            self.trouble = f"printed something unexpected: {str(error)[:100]}"

    def failure(self, model: Model) -> str | None:
        """What went wrong, as words that follow the solver's name."""
        if self.errors:
            return f"failed: {explain(self.errors[0], model)}"
        # A solver that aborts gives its reason first, and the runtime then adds lines of its own.
        said = [line for line in self.stderr.splitlines() if not _NO_REASON.match(line)]
        last = _one_line(" ".join(said[-3:]))
        aside = f": {last}" if last else ""
        if self.trouble:
            return self.trouble + aside
        if self.code == 0 and self.status != "ERROR":
            return None
        how = f"exit status {self.code}" if self.code else "an error"
        if self.code and -self.code in signal.valid_signals():
            how = f"signal {-self.code}"
        return f"ended with {how}{aside}"


def place(message: Message, model: Model) -> str | None:
    """The user's file and line that a message is about: the innermost, if it lies in a library."""
    frames = [message, *reversed(message.get("stack") or [])]
    for location in (frame.get("location") or {} for frame in frames):
        path = model.original(str(location.get("filename", "")))
        if path is not None:
            return f"{path}:{location.get('firstLine')}"
    return None


def explain(message: Message, model: Model) -> str:
    """One line for an error or a warning, in terms of the user's own files."""
    text = _one_line(str(message.get("message") or " includes ".join(message.get("cycle", []))))
    text = model.with_original_names(text)
    if "must be defined" in text:
        text = (
            f"{text.partition(' (did you')[0]}: give it a value with --data or -D or, if it is an "
            "array over the vertices, as a column of --attributes"
        )
    what = message.get("what")
    if what and str(what) not in text:
        text = f"{what}: {text}"
    where = place(message, model)
    return f"{where}: {text}" if where else text


def _one_line(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())[:500]))
