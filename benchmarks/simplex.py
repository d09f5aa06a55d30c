"""Our simplex method beside HiGHS, on the same changes of bounds as a tree makes.

Each dive fixes one fractional vertex after another. HiGHS's time is that inside its `run`.
"""

import time

import harness
import numpy as np
from side_constraints.cases import problems
from side_constraints.structured import structured

from mzn_sdp.graph.instance import Instance
from mzn_sdp.lp.matrix import Matrix
from mzn_sdp.lp.program import LinearProgram
from mzn_sdp.lp.simplex import Simplex, go_to, set_bounds, solve
from mzn_sdp.proof.linear.root import LinearRoot
from mzn_sdp.rows.inequalities import Row
from mzn_sdp.rows.system import Rows, System

NAMES = "resources-g150d010", "resources-g200d005", "rooks-196", "labels-1200", "grid-1600"
DIVES, DEPTH = 20, 10


def microseconds(system: System) -> tuple[float, float]:
    """For each node: ours, and HiGHS's."""
    root, n, rng = LinearRoot.of(system), system.instance.n, np.random.default_rng(1)
    while not root.solved:
        root.step()
    rows, domain = root.core(-1, np.zeros(0, np.int8))[0].relaxation, np.zeros((3, n), np.int64)
    theirs = LinearProgram(system.objective, system.rows.low, system.rows.high)
    theirs.add(rows)
    ours = Simplex.create(Matrix.of(rows, n), system.objective, system.rows.high)
    go_to(ours, np.arange(len(ours.value)) < n)
    times = []
    for node in range(DIVES * DEPTH + 1):
        if node % DEPTH:
            domain[1, np.argmax(ours.x * (1 - ours.x) + 1e-6 * ours.x * rng.random(n))] = 0
        else:
            domain[1] = rng.random(n) > 2 / n
        began, before = time.perf_counter(), theirs._highs.getRunTime()
        set_bounds(ours, domain)
        solve(ours, -1.0, 10**6)
        ended = time.perf_counter()
        x = theirs.solve(domain[1].copy(), 10**12).x
        assert abs((x - ours.x) @ system.objective) < 0.1
        times.append((ended - began, theirs._highs.getRunTime() - before))
    return tuple(1e6 * np.mean(times[1:], axis=0))


def main() -> None:
    harness.header("Problem", "Ours", "HiGHS")
    for name, _, graph, data in (*problems(1), *structured(1, budgets=1)):
        if name in NAMES:
            n, pairs = graph.n, zip(data["use"], data["supply"], strict=True)
            rows = [Row(dict(enumerate(use)), supply) for use, supply in pairs]
            instance = Instance.from_edges(graph.weights, graph.edges)
            system = System(instance, Rows.build(rows, [0] * n, [1] * n, n))
            harness.row(name, *(f"{each:.0f} µs" for each in microseconds(system)))


if __name__ == "__main__":
    main()
