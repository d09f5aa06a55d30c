"""Compare whole feasible sets with brute force, on each tested back end.

The random models come from the generators of the tests. --cases names a JSON file with `vertices`,
`edges`, and `cases` that each have a `model` and its `feasible` sets.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from mzn_sdp import InputError
from mzn_sdp.graph.instance import Instance

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from constraint_cases import HEADER, random_global
from decimal_models import decimal_model, faults
from feasible_sets import BACK_ENDS, Lister
from random_rules import random_rule

GENERATORS = {
    "rules": random_rule,
    "decimals": lambda seed: random_rule(seed, decimals=True),
    "globals": random_global,
    "ties": decimal_model,
}
#: Rules that share one call of MiniZinc, each on vertices of its own.
BATCH = 100


def random_models(lister, kind, seeds):
    """The number of wrong models."""
    wrong = 0
    for first in range(0, len(seeds), BATCH):
        rules = list(map(GENERATORS[kind], seeds[first : first + BATCH]))
        header = HEADER * (kind == "globals")
        for text in (
            faults(lister, rules) if kind == "ties" else lister.disagreements(rules, header)
        ):
            print(f"wrong: {text}", file=sys.stderr, flush=True)
            wrong += 1
    return wrong


def listed_models(lister, listed, words):
    """How many models there are, how many are wrong, and how many are refused."""
    instance = Instance.from_edges(np.ones(listed["vertices"]), np.array(listed["edges"]) - 1)
    cases = {name: case for name, case in listed["cases"].items() if not words or name in words}
    wrong = refused = 0
    for name, case in cases.items():
        try:
            if lister.sets(case["model"], instance) != [set(case["feasible"])]:
                print(f"wrong: {name}", file=sys.stderr, flush=True)
                wrong += 1
        except InputError as error:
            print(f"refused: {name}: {error}", file=sys.stderr, flush=True)
            refused += 1
        except AssertionError as error:
            print(f"failed: {name}: {error}", file=sys.stderr, flush=True)
            wrong += 1
    return len(cases), wrong, refused


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--back-ends", nargs="+", choices=BACK_ENDS, default=list(BACK_ENDS))
    for kind, count in (("rules", 1000), ("decimals", 200), ("globals", 200), ("ties", 200)):
        parser.add_argument(f"--{kind}", type=int, default=count, metavar="N")
    parser.add_argument("--first-seed", type=int, default=0, metavar="N")
    parser.add_argument("--cases", type=Path, metavar="FILE")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="of the cases")
    args = parser.parse_args()
    print("| Back end | Kind | Models | Wrong | Refused |\n| --- | --- | --- | --- | --- |")
    total = 0
    for name in args.back_ends:
        with tempfile.TemporaryDirectory() as folder, Lister(Path(folder), **BACK_ENDS[name]) as on:
            rows = {}
            for kind in GENERATORS:
                if seeds := range(args.first_seed, args.first_seed + getattr(args, kind)):
                    rows[kind] = len(seeds), random_models(on, kind, seeds), 0
            if args.cases:
                rows["listed"] = listed_models(on, json.loads(args.cases.read_text()), args.only)
            for kind, (models, wrong, refused) in rows.items():
                print(f"| {on.backend.launcher.chosen} | {kind} | {models} | {wrong} | {refused} |")
                total += wrong
    return 1 if total else 0


if __name__ == "__main__":
    sys.exit(main())
