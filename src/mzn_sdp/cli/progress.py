"""One line of live progress on standard error, when that is a terminal."""

import contextlib
import io
import sys
from typing import Self

from ..result import Progress
from ..run.clock import Clock
from ..text import forecast, percentage
from . import terminal


class Display:
    """Shows progress while entered, and prints notices above it. Safe from any thread."""

    def __init__(self, clock: Clock) -> None:
        self.notices: list[str] = []
        self._clock = clock
        self._point = Progress(0.0, "reading", None, None)
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> Self:
        # Standard output is for the result alone, and SCS prints there when it is interrupted.
        self._stack.enter_context(contextlib.redirect_stdout(io.StringIO()))
        if sys.stderr is not None and sys.stderr.isatty():
            self._start()
        return self

    def __exit__(self, *exception: object) -> None:
        with contextlib.suppress(OSError):  # The terminal may be gone.
            self._stack.close()

    def update(self, point: Progress) -> None:
        self._point = point

    def phase(self, name: str) -> None:
        self._point = Progress(self._clock.elapsed(), name, None, None)

    def notify(self, text: str) -> None:
        """Print a notice, unless it has been printed before."""
        if text not in self.notices:
            self.notices.append(text)
            terminal.notice(text)

    def _start(self) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
        if console.is_dumb_terminal:
            return
        spinner = Spinner("dots" if console.encoding.startswith("utf") else "line", style="cyan")

        def render() -> Spinner:
            spinner.update(text=Text(describe(self._point, self._clock)))
            return spinner

        live = Live(console=console, get_renderable=render, transient=True, redirect_stdout=False)
        self._stack.enter_context(live)


def describe(point: Progress, clock: Clock) -> str:
    """The phase, the best weight, the bound, the gap, the time and how far the proof is."""
    weight, bound = point.weight, point.upper_bound
    parts = [f"{point.phase:8}"]
    if weight is not None:
        parts.append(f"weight {weight:.12g}")
    if bound is not None:
        parts.append(f"bound {bound:.12g}")
    if weight is not None and bound is not None:
        parts.append(f"gap {percentage(abs(bound - weight) / (max(abs(bound), abs(weight)) or 1))}")
    limit = f" of {clock.limit:g}" if clock.limit < float("inf") else ""
    parts.append(f"{clock.elapsed():.1f}{limit} s")
    if point.proof_done is not None and point.seconds_left is not None:
        parts.append(forecast(point.proof_done, point.seconds_left))
    return "   ".join(parts)
