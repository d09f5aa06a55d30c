"""`mzn-sdp theta`: the SDP alone."""

import argparse
import dataclasses

from ...errors import InputError
from ...result.summary import summarise_theta
from ...sdp.theta import theta_of
from .. import files
from ..arguments import options_from
from ..progress import Display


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
        return files.deliver(
            result.to_json() if args.json else summarise_theta(result),
            {path: content.to_json() + "\n" for path, content in wanted if path is not None},
            result.stopped_by,
        )
