"""The proof on one thread and on two, and memory over a long run."""

import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import harness
import psutil

GRAPHS = ["g300d005", "p_hat500-3", "wdp-in101"]
REPEATS = 3


def proof_time(case: harness.Case, threads: int) -> float:
    result, _ = harness.ours(case, 300, "--threads", threads)
    assert result["status"] == "optimal"
    return result["stats"]["proof_time"]


def speed_up(cases: list[harness.Case]) -> None:
    """Two one-thread runs at once show what the machine's second core is worth."""
    harness.header("Graph", "Proof, 1 thread", "Proof, 2 threads", "Speed-up", "Two runs at once")
    for case in cases:
        pairs = [(proof_time(case, 1), proof_time(case, 2)) for _ in range(REPEATS)]
        one, two = map(statistics.median, zip(*pairs, strict=True))
        with ThreadPoolExecutor(2) as pool:
            both = statistics.mean(pool.map(proof_time, [case] * 2, [1, 1]))
        gain = statistics.median(alone / shared for alone, shared in pairs)
        ratios = f"{gain:.2f}", f"{2 * one / both:.2f}"
        harness.row(case.name, f"{one:.1f} s", f"{two:.1f} s", *ratios)


def memory(case: harness.Case, seconds: int) -> None:
    command = [sys.executable, "-m", "mzn_sdp", case.path, "--time-limit", str(seconds + 2)]
    sizes = []
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        for _ in range(6):
            time.sleep(seconds / 6)
            sizes.append(f"{psutil.Process(process.pid).memory_info().rss / 2**20:.0f}")
    print(f"\n{case.name}, resident MB every {seconds / 6:g} s: {', '.join(sizes)}\n")


def main() -> None:
    args = harness.parser(__doc__).parse_args()
    harness.warm_up()
    speed_up(harness.cases(args.graphs, names=GRAPHS))
    memory(*harness.cases(args.graphs, names=["g500d002"]), seconds=18)


if __name__ == "__main__":
    main()
