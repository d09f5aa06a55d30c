"""`mzn-sdp generate`: the paper's graphs, from their definitions."""

import argparse

from .. import files
from ..arguments import Groups, options_from, shared, value

_NAMES = (
    "a code graph (1dc, 2dc, 1tc, 1et or 1zc, as in 1dc.128), or a random class "
    "(g100d010 has 100 vertices and density 0.10)"
)
FLAGS: Groups = {
    "": {
        "name": value("NAME", _NAMES),
        "--output": value("FILE", "the DIMACS file, or - for standard output", default="-"),
    },
    "random graphs": shared("--seed"),
}


def execute(args: argparse.Namespace) -> int:
    seed = options_from(args).seed
    files.check_outputs(args, "output")
    files.preload(args.clock, "graph.generate")
    from ...formats.write import dimacs_text
    from ...graph.generate import describe, generate

    text = dimacs_text(generate(args.name, seed), describe(args.name, seed))
    return 0 if files.deliver(None, {args.output: text}) else 2
