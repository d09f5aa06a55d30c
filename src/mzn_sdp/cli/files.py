"""Reading the graph against the clock, and looking after the output files."""

import argparse
import contextlib
import os
import stat
import sys
from collections.abc import Hashable

from .. import formats
from ..errors import InputError
from ..formats.write import check_writable, write_atomically
from ..graph.graph import Graph
from ..notices import Notify
from ..result import Stop
from . import terminal
from .arguments import input_keywords
from .signals import interruptible

#: Seconds that a read may go on past the time limit, so that a tiny limit still gets a result.
_GRACE = 1.0
_EXIT_STATUS: dict[Stop | None, int] = {Stop.SOLVER_FAILURE: 1, Stop.INTERRUPT: 130}


def read_graph(args: argparse.Namespace, notify: Notify = terminal.notice) -> Graph:
    """Read GRAPH, giving up soon after the time limit or at Ctrl-C."""
    clock = args.clock
    try:
        graph = interruptible(
            lambda: formats.load(args.graph, notify=notify, **input_keywords(args)),
            clock,
            max(clock.limit, clock.elapsed()) + _GRACE,
        )
    except TimeoutError:
        source = "standard input" if args.graph == "-" else args.graph
        raise InputError(
            f"the time limit of {clock.limit:g} s passed while reading {source}: "
            "raise --time-limit, or make sure that the input ends"
        ) from None
    if not getattr(args, "clique", True) and (hint := formats.clique_hint(args.graph)):
        notify(hint)
    return graph


def check_outputs(args: argparse.Namespace, *names: str) -> None:
    """Refuse, before any long work, output flags that cannot be written or would lose a file."""
    taken = dict.fromkeys(_inputs(args), "an input")
    for name in names:
        if (path := getattr(args, name)) is None:
            continue
        if not path:
            raise InputError(f"--{name} needs a file name")
        identity = "-" if path == "-" else _identity(path) or os.path.realpath(path)
        if identity in taken:
            raise InputError(
                f"--{name} would overwrite {path}, {taken[identity]}: choose another name"
            )
        taken[identity] = f"the file of --{name}"
        if path != "-":
            check_writable(path)


def _inputs(args: argparse.Namespace) -> list[Hashable]:
    names = ("graph", "weights", "attributes", "model", "solver", "minizinc")
    paths = [*(getattr(args, name, None) for name in names), *(getattr(args, "data", None) or ())]
    if "-" in paths:
        with contextlib.suppress(OSError, AttributeError):  # Standard input may be no file.
            paths.append(sys.stdin.fileno())
    return [_identity(path) for path in paths if path not in (None, "-")]


def _identity(file: str | int) -> tuple[int, int] | None:
    """What a regular file has in common with every link to it."""
    try:
        status = os.stat(file)
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def check_folder(path: str) -> None:
    """Refuse an output folder that can be neither written to nor made."""
    if not path:
        raise InputError("--output needs a folder name")
    existing = os.path.abspath(path)
    while not os.path.lexists(existing):
        existing = os.path.dirname(existing)
    if not os.path.isdir(existing):
        raise InputError(f"cannot write to {path}: {existing} is not a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"cannot write to {path}: {existing} is read-only")


def deliver(shown: str | None, files: dict[str, str], stopped_by: Stop | None = None) -> int:
    """Save each of `files` and print `shown`. Returns the exit status.

    The files come first, so that a closed pipe cannot cost them. A file named - is printed in
    place of `shown`.
    """
    status = _EXIT_STATUS.get(stopped_by, 0)
    for path, content in files.items():
        try:
            if path != "-":
                write_atomically(path, content)
        except InputError as error:
            terminal.error(str(error))
            status = 2
    if (text := files.get("-", shown)) is not None:
        terminal.output(text)
    return status
