"""The proof on one thread and on two, memory over a long run, and start-up."""

import statistics
import subprocess
import sys
import time

import harness
import psutil

GRAPHS = ["g200d010", "sanr200_0.9", "g300d005"]


def speed_up(cases: list[harness.Case]) -> None:
    harness.header("Graph", "Proof, 1 thread", "Proof, 2 threads", "Speed-up")
    for case in cases:
        results = [
            harness.ours(case, 300, "--threads", count, "--max-discrepancy", 0)[0]
            for count in (1, 2)
        ]
        assert all(result["status"] == "optimal" for result in results)
        one, two = (result["stats"]["proof_time"] for result in results)
        harness.row(case.name, f"{one:.1f} s", f"{two:.1f} s", f"{one / two:.2f}")


def memory(case: harness.Case, seconds: int) -> None:
    command = [sys.executable, "-m", "mzn_sdp", case.path, "--time-limit", str(seconds + 2)]
    sizes = []
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        for _ in range(6):
            time.sleep(seconds / 6)
            sizes.append(f"{psutil.Process(process.pid).memory_info().rss / 2**20:.0f}")
    print(f"\n{case.name}, resident MB every {seconds / 6:g} s: {', '.join(sizes)}\n")


def start_up() -> None:
    graph = harness.ROOT / "instances" / "g50d010.col"
    for label, arguments in (
        ("python -c 'import numpy'", ["-c", "import numpy"]),
        ("--help", ["-m", "mzn_sdp", "--help"]),
        (graph.name, ["-m", "mzn_sdp", graph]),
    ):
        times = [harness.timed([sys.executable, *arguments], 60).seconds for _ in range(7)]
        print(f"{label}: median {statistics.median(times):.2f} s")


def main() -> None:
    args = harness.parser(__doc__).parse_args()
    harness.warm_up()
    speed_up(harness.cases(args.graphs, names=GRAPHS))
    memory(*harness.cases(args.graphs, names=["g500d002"]), seconds=60)
    start_up()


if __name__ == "__main__":
    main()
