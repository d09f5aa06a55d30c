"""`mzn-sdp export`: waves or subproblems as files for plain MiniZinc."""

import argparse
import os
import shlex

from ...text import printable
from .. import files, terminal
from ..arguments import READING, TUNING, Groups, options_from, shared, value, whole_number
from ..progress import Display

FLAGS: Groups = {
    "": shared("graph"),
    "what to write": {
        **shared("--granularity"),
        "--output": value("DIR", "the folder to write to", required=True),
        "--discrepancy": value(
            "K", "the waves (default: 0 1 2)", type=whole_number(0), nargs="+", action="extend"
        ),
        "--limit": value("N", "the most subproblems of a wave", type=whole_number(1), default=100),
    },
    "the problem": shared("--clique", "--model", "--data", "--define", "--include", "--exclude"),
    "the partition": shared("--sdp", "--formulation", "--seed", "--threads"),
    "MiniZinc": shared("--solver") | TUNING["MiniZinc"],
    "passed on": TUNING["passed on"],
    "reading the graph": READING,
}


def execute(args: argparse.Namespace) -> int:
    options = options_from(args, method="paper")
    files.check_folder(args.output)
    discrepancies = sorted(set(args.discrepancy or (0, 1, 2)))
    with args.signals.stopping(args.clock), Display(args.clock) as display:
        graph = files.read_graph(args, display.notify)
        display.phase("export")
        files.preload(args.clock, "export")
        from ...export import export

        keywords = {"limit": args.limit, "clock": args.clock, "notify": display.notify}
        commands = export(graph, options, args.output, discrepancies, **keywords)
    # `cd` would take a leading dash for an option.
    folder = os.path.join(".", args.output) if args.output[0] == "-" else args.output
    terminal.output("\n".join(map(printable, [f"cd {shlex.quote(folder)}", *commands])))
    return 0
