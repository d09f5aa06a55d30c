"""`mzn-sdp generate`: the paper's graphs, from their definitions."""

import argparse

from ...formats.write import dimacs_text
from ...graph.generate import describe, generate
from .. import files
from ..arguments import options_from


def execute(args: argparse.Namespace) -> int:
    seed = options_from(args).seed
    files.check_outputs(args, "output")
    text = dimacs_text(generate(args.name, seed), describe(args.name, seed))
    return files.deliver(None, {args.output: text})
