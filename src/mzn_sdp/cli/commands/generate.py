"""`mzn-sdp generate`: the paper's graphs, from their definitions."""

import argparse

from .. import arguments, files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        metavar="NAME",
        help="a code graph (1dc, 2dc, 1tc, 1et or 1zc, as in 1dc.128), or a random class "
        "(g100d010 has 100 vertices and density 0.10)",
    )
    arguments.add_options(parser, "random graphs", "seed")
    parser.add_argument(
        "--output", metavar="FILE", default="-", help="the DIMACS file (default: standard output)"
    )


def execute(args: argparse.Namespace) -> int:
    seed = arguments.options_from(args).seed
    files.check_outputs(args, "output")
    files.preload(args.clock, "graph.generate")
    from ...formats.write import dimacs_text
    from ...graph.generate import describe, generate

    text = dimacs_text(generate(args.name, seed), describe(args.name, seed))
    return 0 if files.deliver(None, {args.output: text}) else 2
