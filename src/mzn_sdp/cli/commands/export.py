"""`mzn-sdp export`: waves or subproblems as files for plain MiniZinc."""

import argparse
import os
import shlex

from ...export import export
from ...text import printable
from .. import files, terminal
from ..arguments import options_from
from ..progress import Display


def execute(args: argparse.Namespace) -> int:
    options = options_from(args, method="paper")
    files.check_folder(args.output)
    discrepancies = sorted(set(args.discrepancy or (0, 1, 2)))
    with args.signals.stopping(args.clock), Display(args.clock) as display:
        graph = files.read_graph(args, display.notify)
        display.phase("export")
        keywords = {"limit": args.limit, "clock": args.clock, "notify": display.notify}
        commands = export(graph, options, args.output, discrepancies, **keywords)
    # `cd` would take a leading dash for an option.
    folder = os.path.join(".", args.output) if args.output[0] == "-" else args.output
    terminal.output("\n".join(map(printable, [f"cd {shlex.quote(folder)}", *commands])))
    return 0
