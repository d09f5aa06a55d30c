"""A budget on ever larger maps: the time until the gap is 0.1%, the whole run, and its memory."""

import argparse
import json
import tempfile
from pathlib import Path

import harness
import numpy as np
from side_constraints.structured import budgeted, labels
from side_constraints.wordings import model_text

from mzn_sdp.formats.write import dimacs_text

GAP = 0.001


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--labels", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--time-limit", type=float, default=50)
    args = parser.parse_args()
    harness.warm_up()
    harness.header("Labels", "To 0.1%", "Whole run", "Set", "Bound", "Memory")
    for n in args.labels:
        rng = np.random.default_rng(1)
        _, model, graph, data = budgeted(rng, "", labels(rng, n), n * 3 // 20, budgets=1)
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, name) for name in ("graph.col", "model.mzn", "data.json")]
            texts = dimacs_text(graph), model_text(model, 0), json.dumps(data)
            for file, text in zip(files, texts, strict=True):
                file.write_text(text)
            flags = "--model", files[1], "--data", files[2]
            result, process = harness.ours(harness.Case(files[0]), args.time_limit, *flags)
        points = (p for p in result["history"] if p["weight"] is not None)
        near = next((p for p in points if p["weight"] >= (1 - GAP) * p["upper_bound"]), None)
        times = f"{near['seconds']:.1f} s" if near else "-", f"{process.seconds:.1f} s"
        ends = result["weight"], result["upper_bound"]
        harness.row(f"{n:,}", *times, *ends, f"{process.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
