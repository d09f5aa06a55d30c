"""`mzn-sdp theta`: the SDP alone."""

import argparse
import dataclasses

from ...errors import InputError
from ...result import Stop
from ...result.summary import summarise_theta
from .. import arguments, files
from ..progress import Display


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_graph_argument(parser)
    arguments.add_options(parser, "the run", "clique", "time_limit", "threads")
    group = arguments.add_options(parser, "the SDP", "sdp", "formulation")
    group.add_argument(
        "--tolerance",
        type=float,
        default=1e-4,
        metavar="EPS",
        help="the relative accuracy at which to stop (default: %(default)s)",
    )
    group.add_argument(
        "--max-iterations",
        type=arguments.whole_number(1),
        metavar="N",
        help="stop earlier; the bound holds however early that is",
    )
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print the result as one JSON object")
    group.add_argument("--output", metavar="FILE", help="also save the JSON object")
    group.add_argument(
        "--certificate", metavar="FILE", help="save it with the dual solution, for `verify`"
    )
    arguments.add_input_arguments(parser)


def execute(args: argparse.Namespace) -> int:
    options = arguments.options_from(args)
    clock = args.clock
    clock.limit = options.time_limit or clock.limit
    if not 0 < args.tolerance < 1:
        raise InputError(f"--tolerance must lie between 0 and 1, not {args.tolerance}")
    files.check_outputs(args, "output", "certificate")

    with args.signals.stopping(clock):
        with Display(clock) as display:
            graph = files.read_graph(args, display.notify)
            display.phase("sdp")
            files.preload(clock, "sdp.theta")
            from ...sdp.theta import theta_of

            certified = theta_of(
                graph,
                options,
                tolerance=args.tolerance,
                max_iterations=args.max_iterations,
                certificate=args.certificate is not None,
                clock=clock,
            )
        result = dataclasses.replace(certified, certificate=None)
        wanted = ((args.output, result), (args.certificate, certified))
        saved = files.deliver(
            result.to_json() if args.json else summarise_theta(result),
            {path: content.to_json() + "\n" for path, content in wanted if path is not None},
        )
    if not saved:
        return 2
    return 130 if result.stopped_by == Stop.INTERRUPT else 0
