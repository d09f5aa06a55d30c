"""Graphs and sets as text, and writing a file so that it is whole or untouched."""

import contextlib
import errno
import os
import re
import stat
import sys
from collections.abc import Hashable, Iterable, Iterator
from decimal import Context
from os import PathLike
from typing import TYPE_CHECKING

from ..errors import InputError
from ..text import printable

if TYPE_CHECKING:
    from ..graph.graph import Graph
    from ..graph.weights import Exact

_EDGES_AT_ONCE = 2**16


def dimacs_text(graph: "Graph", comment: str = "") -> str:
    """The graph in DIMACS format, numbered from 1, with `n` lines if it is weighted."""
    parts = [f"c {line}".rstrip() + "\n" for line in comment.splitlines()]
    parts.append(f"p edge {graph.n} {len(graph.edges)}\n")
    if any(weight != 1 for weight in graph.weights):
        parts += (f"n {v} {_decimal(weight)}\n" for v, weight in enumerate(graph.weights, 1))
    for start in range(0, len(graph.edges), _EDGES_AT_ONCE):
        block = graph.edges[start : start + _EDGES_AT_ONCE] + 1
        parts.append("e %d %d\n" * len(block) % tuple(block.ravel().tolist()))
    return "".join(parts)


def _decimal(weight: "Exact") -> str:
    value = Context(prec=1000).divide(weight.numerator, weight.denominator)
    if value != weight:
        raise InputError(f"the weight {weight} has no exact decimal form for a DIMACS file")
    return f"{value:f}"


def indicator_text(graph: "Graph", chosen_labels: Iterable[Hashable]) -> str:
    """KaMIS's solution file: a line for each vertex in the graph's order, 1 if it is chosen."""
    chosen = set(chosen_labels)
    return "".join("1\n" if label in chosen else "0\n" for label in graph.labels)


def write_atomically(path: str | PathLike[str], content: str | bytes) -> None:
    """Replace the file that `path` leads to in one step, keeping its permissions.

    Text is written as UTF-8. A device or a pipe cannot be replaced, and is written to.
    """
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with _reported(path):
        if (stream := _stream(path)) is None:
            _replace(os.path.realpath(path), data)
            return
        if isinstance(stream, int):
            sys.stdout.flush()
        with open(stream, "wb", closefd=not isinstance(stream, int)) as file:
            file.write(data)


def check_writable(path: str | PathLike[str]) -> None:
    """Raise now what `write_atomically` would raise after the work. Changes nothing."""
    with _reported(path):
        if (stream := _stream(path)) is None:
            _replace(os.path.realpath(path), None)
        else:
            os.stat(stream)


def _stream(path: str | PathLike[str]) -> int | str | None:
    """What to open if `path` is a device or a pipe. None for a file that may be replaced."""
    name = os.path.abspath(path)
    # Opening a descriptor by its name would empty a file that the shell has redirected it to.
    if match := re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,9})|/dev/std(out|err)", name):
        return int(match[1]) if match[1] else 1 if match[2] == "out" else 2
    if not os.path.basename(path) or os.path.isdir(path):
        raise OSError(errno.EISDIR, "It is a folder, so add a file name")
    with contextlib.suppress(FileNotFoundError):
        is_file = stat.S_ISREG(os.stat(path).st_mode)
        if not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "The file is read-only")
        return None if is_file else os.fspath(path)
    return None


def _replace(target: str, data: bytes | None) -> None:
    """Write a file beside the target, and rename it. Without `data`, only try to create it."""
    scratch = os.path.join(os.path.dirname(target), f".mzn-sdp-{os.urandom(8).hex()}.tmp")
    try:
        with open(scratch, "xb") as file:
            if data is None:
                return
            with contextlib.suppress(FileNotFoundError):
                old = os.stat(target)
                with contextlib.suppress(OSError, AttributeError):
                    os.chown(scratch, old.st_uid, old.st_gid)
                os.chmod(scratch, stat.S_IMODE(old.st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(scratch, target)
    finally:
        with contextlib.suppress(OSError):
            os.unlink(scratch)


@contextlib.contextmanager
def _reported(path: str | PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror
        name = printable(os.fspath(path))
        raise InputError(f"cannot write {name}: {str(cause or error).lower()}") from None
