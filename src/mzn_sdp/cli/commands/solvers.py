"""`mzn-sdp solvers`: what really runs."""

import argparse
import dataclasses
import json

from ...cp.inventory import list_solvers
from ...errors import InputError
from ...result import SolverInfo
from ...text import printable
from .. import terminal
from ..arguments import options_from
from ..progress import Display


def execute(args: argparse.Namespace) -> int:
    options = options_from(args)
    with Display(args.clock) as display:
        display.phase("trying each solver")
        solvers = list_solvers(options, display.notify)
    if not solvers:
        raise InputError("no MiniZinc solver runs on this machine: run `mzn-sdp setup`")
    listed = {"format_version": 1, "solvers": list(map(dataclasses.asdict, solvers))}
    terminal.output(json.dumps(listed) if args.json else solver_table(solvers))
    return 0


def solver_table(solvers: list[SolverInfo]) -> str:
    rows = [("Solver", "Version", "Id", "Runtime", "MiniZinc")]
    rows += [(s.name, s.version, s.id, s.runtime, s.minizinc_version) for s in solvers]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(printable("  ".join(map(str.ljust, row, widths)).rstrip()) for row in rows)
