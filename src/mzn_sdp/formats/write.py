"""Graphs and sets as text, and writing a file so that it is whole or untouched."""

import contextlib
import errno
import os
import re
import stat
import sys
from collections.abc import Hashable, Iterable, Iterator
from os import PathLike
from typing import TYPE_CHECKING

from ..errors import InputError
from .shared.messages import printable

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
    if weight.denominator == 1:
        return str(weight.numerator)
    places = weight.denominator.bit_length()
    scaled, rest = divmod(abs(weight.numerator) * 10**places, weight.denominator)
    if rest:
        raise InputError(f"the weight {weight} has no exact decimal form for a DIMACS file")
    digits = str(scaled).zfill(places + 1)
    return f"{'-' if weight < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"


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
        if (descriptor := _own_descriptor(path)) is not None:
            # Opening it again would empty a file that the shell has redirected it to.
            sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as file:
                file.write(data)
            return
        old = _existing(path)
        if old and not stat.S_ISREG(old.st_mode):
            with open(path, "wb") as file:
                file.write(data)
            return
        target = os.path.realpath(path)
        with _scratch_beside(target) as scratch:
            with open(scratch, "xb") as file:
                if old:
                    with contextlib.suppress(OSError, AttributeError):
                        os.chown(scratch, old.st_uid, old.st_gid)
                    os.chmod(scratch, stat.S_IMODE(old.st_mode))
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(scratch, target)


def check_writable(path: str | PathLike[str]) -> None:
    """Raise now what `write_atomically` would raise after the work. Changes nothing."""
    with _reported(path):
        if (descriptor := _own_descriptor(path)) is not None:
            os.fstat(descriptor)
            return
        old = _existing(path)
        if not old or stat.S_ISREG(old.st_mode):
            with _scratch_beside(os.path.realpath(path)) as scratch:
                open(scratch, "xb").close()


def _own_descriptor(path: str | PathLike[str]) -> int | None:
    name = os.path.abspath(path)
    if match := re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,9})", name):
        return int(match[1])
    return {"/dev/stdout": 1, "/dev/stderr": 2}.get(name)


def _existing(path: str | PathLike[str]) -> os.stat_result | None:
    """The status of the writable file at `path`; None if there is no file yet."""
    if not os.path.basename(path) or os.path.isdir(path):
        raise OSError(errno.EISDIR, "It is a folder, so add a file name")
    try:
        status = os.stat(path)
    except FileNotFoundError:
        return None
    if not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, "The file is read-only")
    return status


@contextlib.contextmanager
def _scratch_beside(target: str) -> Iterator[str]:
    """A free name on the target's file system. Whatever is left under it is removed."""
    scratch = os.path.join(os.path.dirname(target), f".mzn-sdp-{os.urandom(8).hex()}.tmp")
    try:
        yield scratch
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
