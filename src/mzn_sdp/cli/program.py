"""Choose the command, run it, and turn its end into an exit status."""

import argparse
import contextlib
import difflib
import gc
import importlib
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from ..errors import InputError, MznSdpError
from ..run.blas import start_with_one_thread
from ..run.clock import Clock
from . import terminal
from .arguments import FLAGS, add_flags
from .signals import Signals, interruptible

COMMANDS = {
    "solve": "find a maximum weight stable set, and prove it (the default)",
    "theta": "compute the Lovasz theta number, with a certified bound",
    "export": "write waves or subproblems as files for plain MiniZinc",
    "compare": "run a grid of graphs, solvers and methods, and write a report",
    "verify": "check a saved result or theta certificate against its graph",
    "generate": "write a code graph or a random weighted graph",
    "solvers": "list the MiniZinc solvers that run on this machine",
    "setup": "install the portable MiniZinc and compile the search ahead of time",
}

_INTERRUPTED = 130
_BROKEN_PIPE = 141


def run() -> NoReturn:
    """The entry point of the process."""
    gc.set_threshold(200_000)  # Otherwise, a fifth of the start-up is spent collecting nothing.
    status = main()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError, AttributeError):
            stream.flush()
    # A stopped run may leave a thread inside SCS, Numba's compiler or a read, and an ordinary
    # exit would wait for it or crash under it.
    os._exit(status)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command line, and return its exit status."""
    clock = Clock()
    with Signals() as signals:
        try:
            status = _execute(list(sys.argv[1:] if argv is None else argv), clock, signals)
        except SystemExit as finished:  # argparse, after --help or --version
            status = int(finished.code or 0)
        except KeyboardInterrupt:
            status = _INTERRUPTED
        except BrokenPipeError:
            status = _BROKEN_PIPE
        except (MznSdpError, OSError) as error:
            terminal.error(str(error))
            status = 2 if isinstance(error, InputError | OSError) else 1
        except MemoryError:
            terminal.error("out of memory: free some, or try fewer --threads or a smaller graph")
            status = 1
    if signals.received and status in (0, _INTERRUPTED):
        return 128 + signals.received
    return status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def _execute(words: list[str], clock: Clock, signals: Signals) -> int:
    named = bool(words) and words[0] in COMMANDS
    command = words.pop(0) if named else "solve"
    parser = _parser(command if named else None)
    parser.add_argument("--version", action="version", version=f"mzn-sdp {__version__}")
    add_flags(parser, FLAGS[command])
    args, extra = parser.parse_known_args(words)
    if not named:
        _refuse_stray_command(args.graph)
    if extra:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    args.clock, args.signals = clock, signals
    if command == "solve":  # The pipeline runs its own threads, and BLAS's would compete with them.
        start_with_one_thread()
    # Only now do the heavy libraries load. Ctrl-C ends the wait, but never tears an import.
    name = f"{__package__}.commands.{command}"
    return interruptible(lambda: importlib.import_module(name), clock).execute(args)


def _parser(command: str | None) -> _Parser:
    if command:
        description = f"{COMMANDS[command][0].upper()}{COMMANDS[command][1:]}."
        return _Parser(f"mzn-sdp {command}", description=description, allow_abbrev=False)
    listing = "\n".join(f"  {name:10}{purpose}" for name, purpose in COMMANDS.items())
    return _Parser(
        "mzn-sdp",
        usage="%(prog)s GRAPH [options]\n       %(prog)s COMMAND [arguments]",
        description="Find a maximum weight stable set or clique, and prove it.\n\n"
        f"commands, each with its own --help:\n{listing}",
        epilog="example:\n  mzn-sdp generate 1dc.128 --output 1dc.128.col\n  mzn-sdp 1dc.128.col",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )


def _refuse_stray_command(graph: str) -> None:
    """A misplaced or misspelt command would otherwise be reported as a missing graph file."""
    if os.path.lexists(graph) or "." in graph:
        return
    if graph in COMMANDS:
        raise InputError(f"the command comes first: `mzn-sdp {graph} ...`")
    if close := difflib.get_close_matches(graph, COMMANDS, n=1, cutoff=0.75):
        raise InputError(f"{graph} is neither a file nor a command: did you mean {close[0]}?")
