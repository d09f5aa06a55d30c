"""Plain text for the two output streams, in whatever encoding they have."""

import contextlib
import sys
from typing import TextIO

from ..errors import InputError
from ..text import printable


def output(text: str) -> None:
    """Print a result. Any user's text in it must be `printable` already."""
    try:
        _write(sys.stdout, text if text.endswith("\n") else text + "\n")
    except BrokenPipeError:
        raise
    except OSError as cause:
        raise InputError(f"cannot write to standard output: {cause.strerror}") from None


def notice(text: str) -> None:
    """Print a warning or a hint on standard error."""
    _message("notice", text)


def error(text: str) -> None:
    """Print the reason for a failure on standard error."""
    _message("error", text)


def report(line: str) -> None:
    """Print a line on standard error. A lost terminal must not cost the result."""
    with contextlib.suppress(OSError):
        _write(sys.stderr, line + "\n")


def _message(kind: str, text: str) -> None:
    # Later lines are indented, so that a file name with a line break cannot pose as a message.
    lines = "\n  ".join(printable(line.expandtabs()) for line in text.rstrip().split("\n"))
    report(f"mzn-sdp: {kind}: {lines}")


def _write(stream: TextIO | None, text: str) -> None:
    """Write `text`, with escapes for the characters that `stream` cannot take."""
    if stream is not None:
        encoding = getattr(stream, "encoding", None) or "utf-8"
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
