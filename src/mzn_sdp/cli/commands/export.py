"""`mzn-sdp export`: waves or subproblems as files for plain MiniZinc."""

import argparse
import os
import shlex

from ...text import printable
from .. import arguments, files, terminal
from ..progress import Display


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_graph_argument(parser)
    group = arguments.add_options(parser, "what to write", "granularity")
    group.add_argument("--output", metavar="DIR", required=True, help="the folder to write to")
    group.add_argument(
        "--discrepancy",
        type=arguments.whole_number(0),
        nargs="+",
        action="extend",
        metavar="K",
        help="the waves to write (default: 0 1 2)",
    )
    group.add_argument(
        "--limit",
        type=arguments.whole_number(1),
        default=100,
        metavar="N",
        help="the most single subproblems of each discrepancy (default: %(default)s)",
    )
    arguments.add_options(
        parser, "the problem", "clique", "model", "data", "define", "include", "exclude"
    )
    arguments.add_options(parser, "the partition", "sdp", "formulation", "seed", "threads")
    arguments.add_options(
        parser, "MiniZinc", "solver", "free_search", "minizinc", "runtime", "download"
    )
    arguments.add_options(parser, "passed on", "minizinc_flags", "solver_flags")
    arguments.add_input_arguments(parser)


def execute(args: argparse.Namespace) -> int:
    options = arguments.options_from(args, method="paper")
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
