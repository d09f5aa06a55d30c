"""Long proofs: what slices through a checkpoint cost, Dask workers, and a simulation."""

import heapq
import itertools
import statistics
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import contestants
import harness
from distributed import Client, LocalCluster
from suite import program

from mzn_sdp.cluster.pace import Pace
from mzn_sdp.cluster.task import Task, perform
from mzn_sdp.formats.write import dimacs_text
from mzn_sdp.graph.generate import generate
from mzn_sdp.options import Options
from mzn_sdp.pipeline import solve_graph
from mzn_sdp.proof.long import LongProof
from mzn_sdp.proof.node import TAKEN

PARTS = ("slices", "workers", "simulation")
#: The cover search proves the first, and the theta search the second.
SLICED = ["C250.9", "g300d005"]
#: A random graph whose proof takes one thread about a minute.
MINUTE = "g540d030"
LIMIT = 3600


def in_slices(case: harness.Case, seconds: float, folder: Path, *flags: object) -> list[tuple]:
    """The same command again and again, until it ends with a proof."""
    runs, checkpoint = [], folder / f"{case.name}.checkpoint"
    while not runs or runs[-1][0]["status"] != "optimal":
        runs.append(harness.ours(case, seconds, "--checkpoint", checkpoint, *flags))
    return runs


def slices(cases: list[harness.Case], folder: Path, programs: dict[str, Path]) -> None:
    """The estimates are the summary's, of the share that is done after each slice."""
    columns = "Optimum", "One run", "Slices", "Their time", "Their nodes", "Estimates, %"
    harness.header("Graph", *columns)
    for case in cases:
        result, whole = harness.ours(case, LIMIT, "--threads", 1)
        runs = in_slices(case, whole.seconds / 4.2, folder, "--threads", 1)
        assert runs[-1][0]["weight"] == result["weight"]
        times = f"{whole.seconds:.1f} s", len(runs), f"{sum(p.seconds for _, p in runs):.1f} s"
        nodes = sum(r["stats"]["proof_nodes"] for r, _ in runs) / result["stats"]["proof_nodes"]
        shares = ", ".join(f"{100 * (r['stats']['proof_done'] or 0):.0f}" for r, _ in runs[:-1])
        harness.row(case.name, result["weight"], *times, f"{nodes:.2f}", shares)
    for name in programs:
        found = contestants.answer(name, cases[0], contestants.Setting(LIMIT, 1, 1, programs))
        print(f"\n{name} proves {found.weight} on {cases[0].name} in {found.seconds:.0f} s.")


def local_cluster(workers: int) -> LocalCluster:
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )


def workers(case: harness.Case) -> None:
    harness.header("One-thread workers", "Time", "Tasks", "Speed-up")
    times = []
    for count in (1, 2):
        with local_cluster(count) as cluster:
            result, process = harness.ours(case, LIMIT, "--scheduler", cluster.scheduler_address)
        assert (result["status"], result["notices"]) == ("optimal", [])
        times.append(process.seconds)
        tasks, gain = result["stats"]["cluster_tasks"], times[0] / times[-1]
        harness.row(count, f"{process.seconds:.1f} s", tasks, f"{gain:.2f}")


def task_costs() -> tuple[float, float]:
    """An empty task's seconds from submission to its result, and those that its client is busy."""
    trips, busy = [], []
    with local_cluster(1) as cluster, Client(cluster) as client:
        for number in range(100):
            began = time.monotonic()
            future = client.submit(bytes, 2000 + number)
            submitted = time.monotonic()
            while not future.done():
                time.sleep(0.0002)
            done = time.monotonic()
            future.result()
            trips.append(done - submitted)
            busy.append(submitted - began + time.monotonic() - done)
    return statistics.median(trips), statistics.median(busy)


class Simulation:
    """Stands in for a cluster. Each task is really searched and timed, one after another, and its
    time is replayed on one of many imagined workers.
    """

    def __init__(self, threads: int, trip: float, busy: float) -> None:
        self._threads, self._trip, self._busy = threads, trip, busy
        self.now = self.searched = self.tasks = 0

    def work_on(self, proof: LongProof) -> bool:
        search, pace, running, numbers = proof.new_search(), Pace(), [], itertools.count()
        proof.rest(0)
        while running or proof.pooled:
            if proof.pooled and (idle := pace.idle(self._threads, len(running))) > 0:
                portions = pace.portions(proof.pooled, self._threads, len(running))
                for ticket, nodes in proof.lend(portions, min(idle, portions)).items():
                    began = time.monotonic()
                    reply = perform(search, Task(nodes, proof.to_beat, pace.seconds))
                    took = time.monotonic() - began
                    self.now, self.searched = self.now + self._busy, self.searched + took
                    heapq.heappush(
                        running, (self.now + self._trip + took, next(numbers), ticket, reply)
                    )
            self.now = max(self.now, running[0][0])
            while running and running[0][0] <= self.now:
                *_, ticket, reply = heapq.heappop(running)
                if reply.found:
                    proof.component.offer(reply.found.vertices(TAKEN, proof.component.instance.n))
                proof.take_back(ticket, reply.nodes, reply.leaves, reply.tally)
                pace.record(reply.seconds)
                self.tasks += 1
        return True


def simulation(case: harness.Case) -> None:
    trip, busy = task_costs()
    print(f"A task's trip takes {1e3 * trip:.1f} ms, and the client {1e3 * busy:.1f} ms more.\n")
    harness.header("Imagined workers", "Tasks", "Their time in all", "Time to proof", "Speed-up")
    for threads in (16, 128, 1024):
        cluster = Simulation(threads, trip, busy)
        with patch("mzn_sdp.cluster.cluster.Cluster", return_value=nullcontext(cluster)):
            result = solve_graph(case.problem(), Options(scheduler="imagined")).result
        assert result.status == "optimal"
        times = f"{cluster.searched:.0f} s", f"{cluster.now:.1f} s"
        harness.row(threads, cluster.tasks, *times, f"{cluster.searched / cluster.now:.0f}")


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--peer", type=program, action="append", default=[], metavar="NAME=PATH")
    parser.add_argument("--random", default=MINUTE, help="the graph for the last two parts")
    args = parser.parse_args()
    harness.warm_up()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        minute = harness.Case(folder / f"{args.random}.col")
        minute.path.write_text(dimacs_text(generate(args.random)))
        sliced = harness.cases(args.graphs, names=SLICED)
        parts = {
            "slices": lambda: slices(sliced, folder, dict(args.peer)),
            "workers": lambda: workers(minute),
            "simulation": lambda: simulation(minute),
        }
        for part in args.parts:
            parts[part]()
            print()


if __name__ == "__main__":
    main()
