"""`mzn-sdp theta`: the SDP alone."""

import argparse
import dataclasses

from ...errors import InputError
from ...result import Stop
from ...result.summary import summarise_theta
from .. import files
from ..arguments import READING, Groups, options_from, shared, value, whole_number
from ..progress import Display

FLAGS: Groups = {
    "": shared("graph"),
    "the run": shared("--clique", "--time-limit", "--threads"),
    "the SDP": {
        **shared("--sdp", "--formulation"),
        "--tolerance": value("EPS", "the relative accuracy to stop at", type=float, default=1e-4),
        "--max-iterations": value(
            "N", "stop earlier; the bound holds however early that is", type=whole_number(1)
        ),
    },
    "output": {
        **shared("--json"),
        "--output": value("FILE", "also save the JSON object"),
        "--certificate": value("FILE", "save it with the dual solution, for `verify`"),
    },
    "reading the graph": READING,
}


def execute(args: argparse.Namespace) -> int:
    options, clock = options_from(args), args.clock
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
