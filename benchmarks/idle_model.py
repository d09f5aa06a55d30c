"""What a model costs that leaves the plain problem: an idle row, or a multiple of the weights.

Each time is the median of some whole processes. MiniZinc's share is timed around its own processes.
"""

import shlex
import shutil
import statistics
import tempfile
from pathlib import Path

import harness

MODELS = {
    "Idle row": "constraint sum(x) <= n - 1;",
    "2 * objective": "solve maximize 2 * objective;",
}


def stopwatch(folder: Path) -> Path:
    """A MiniZinc that appends the start and the end of each call to the file `log`."""
    path, log = folder / "minizinc", shlex.quote(str(folder / "log"))
    real = shlex.quote(shutil.which("minizinc"))
    lines = ["#!/bin/bash", "began=$EPOCHREALTIME", f'{real} "$@"', "status=$?"]
    path.write_text("\n".join([*lines, f"echo $began $EPOCHREALTIME >> {log}", "exit $status\n"]))
    path.chmod(0o755)
    return path


def run(case: harness.Case, limit: float, folder: Path, *flags: object) -> tuple[float, float]:
    """The seconds to the proof, and those of them in MiniZinc."""
    (folder / "log").write_text("")
    result, process = harness.ours(case, limit, *flags)
    calls = [line.split() for line in (folder / "log").read_text().splitlines()]
    proven = result["status"] == "optimal"
    return process.seconds if proven else limit, sum(float(b) - float(a) for a, b in calls)


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("names", nargs="*", help="the graphs, by default those of two suites")
    args = parser.parse_args()
    cases = [c for suite in ("hard", "applied") for c in harness.cases(args.graphs, suite)]
    harness.warm_up()
    harness.header("Graph", "Plain", *(c for m in MODELS for c in (m, "In MiniZinc", "The rest")))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        minizinc, model = stopwatch(folder), folder / "model.mzn"
        for case in harness.cases(args.graphs, names=args.names) if args.names else cases:
            if not case.optimum.isdigit():
                continue
            runs = {each: [] for each in ("", *MODELS.values())}
            for text in list(runs) * args.repeats:
                model.write_text(f'include "stable_set.mzn";\n{text}\n')
                flags = ("--model", model, "--minizinc", minizinc) if text else ()
                unknown = harness.Case(case.path, case.clique)  # The objective has another optimum.
                runs[text].append(run(unknown if text else case, args.time_limit, folder, *flags))
            (plain, _), *others = (statistics.median_low(each) for each in runs.values())
            cells = [
                (f"{t:.2f} s", f"{own:.2f} s", f"{(t - own) / plain:.2f}") for t, own in others
            ]
            harness.row(case.path.stem, f"{plain:.2f} s", *(c for three in cells for c in three))


if __name__ == "__main__":
    main()
