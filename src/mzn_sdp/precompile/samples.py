"""Calls each kernel once, on a five-cycle, so that it is compiled and cached.

As a program, it takes the names of some `STEPS`, and ends early if its input closes.
"""

import gc
import os
import sys
import threading
from collections.abc import Iterable

import numpy as np

from ..clique.order import colour_bounds, degeneracy_order
from ..clique.peeling import peel
from ..clique.scan import Scanner
from ..graph.instance import Instance
from ..heuristics.anneal import Annealer
from ..heuristics.breakout import Breakout
from ..heuristics.greedy import greedy_set
from ..heuristics.regions import Regions
from ..heuristics.row_anneal import RowAnnealer
from ..heuristics.row_rounding import round_within_rows
from ..jit import compiled
from ..lp.cliques import violated_cliques
from ..lp.smoothed import SmoothedProgram
from ..options import Options
from ..presolve.components import Forest
from ..presolve.cover_bound import cover_shares
from ..presolve.flow import solve_linear
from ..presolve.orbits import find_orbits
from ..presolve.reduce import reduce
from ..proof.cover.partition import partition_order
from ..proof.cover.search import CoverSearch
from ..proof.cover.subgraphs import search_groups
from ..proof.linear.neighbourhoods import LinearNeighbourhoods
from ..proof.linear.root import LinearRoot
from ..proof.node import FREE, SECOND, Node
from ..proof.priced.search import PricedSearch, Rules
from ..rows.completion import completed
from ..rows.inequalities import Row
from ..rows.probing import probed_domain, with_implied_edges
from ..rows.system import Rows, System
from ..run.bounds import Bounds
from ..run.clock import Clock
from ..sdp.engines import relax
from ..sdp.priced_root import find_prices
from ..sdp.relaxation import Request

_ROOT = Node(5, np.full(5, FREE, np.int8))


def _reduce_kernels() -> None:
    cycle = _cycle()
    reduce(cycle).lift(np.zeros(0, np.int64))
    Forest.of(cycle)
    greedy_set(cycle, np.arange(5), compiled)
    cover_shares(cycle, compiled)


def _cover_kernels() -> None:
    search = CoverSearch(_cycle())
    search.load(_ROOT)
    search.advance(0, 1)
    search.open_bound()


def _heuristic_kernels() -> None:
    annealer = Annealer(_cycle(), 0)
    annealer.polish(np.zeros(1, np.int64))
    Breakout(_cycle(), annealer.best, 0).advance(2)


def _survey_kernels() -> None:
    cycle = _cycle()
    partition_order(cycle)
    CoverSearch(cycle).estimate(_ROOT, 0, 1)
    find_orbits(cycle, SECOND)


def _theta_kernels() -> None:
    PricedSearch(_system(), np.arange(5), Rules(theta=True)).advance(0, 1)
    find_prices(_system(), Clock())
    relax(np.ones(5), _cycle().edges, Options(), Request(Clock(), max_iterations=1))


def _large_graph_kernels() -> None:
    cycle = _cycle()
    cliques, _ = violated_cliques(cycle, np.ones(5), np.random.default_rng(0))
    SmoothedProgram(cycle.weight, cliques).solve(np.ones(5, bool), 0)
    solve_linear(cycle, lambda: False)
    Regions(cycle, 0).draw(np.zeros(5, bool))
    search_groups(cycle, np.zeros(5, np.int64), np.zeros(1, np.int64), 1)


def _row_kernels() -> None:
    system, order = with_implied_edges(_system()), np.arange(5)
    probed_domain(system)
    root = find_prices(system, Clock())
    assert root is not None
    completed(system, round_within_rows(system, order, root.fractional), 5)
    RowAnnealer(system, root.iterate.prices, 0).advance()


def _linear_kernels() -> None:
    system = _system()
    root = LinearRoot.of(system)
    assert root is not None
    root.step()
    LinearNeighbourhoods(Bounds().add(system.instance), root, np.arange(0), 0).step()


def _clique_kernels() -> None:
    cycle = _cycle()
    ordered = degeneracy_order(cycle, peel(cycle, cycle.weight > 0, 0))
    Scanner(ordered, colour_bounds(ordered)).advance(np.arange(5), 0, 1, 1)


def _cycle() -> Instance:
    return Instance.from_edges([1] * 5, [(v, (v + 1) % 5) for v in range(5)])


def _system() -> System:
    return System(_cycle(), Rows.build([Row({0: 1, 2: 2}, 2)], [0] * 5, [1] * 5, 5))


STEPS = {
    "reduce": _reduce_kernels,
    "heuristics": _heuristic_kernels,
    "cover": _cover_kernels,
    "survey": _survey_kernels,
    "theta": _theta_kernels,
    "large graphs": _large_graph_kernels,
    "clique": _clique_kernels,
    "rows": _row_kernels,
    "linear": _linear_kernels,
}


def warm_up(steps: Iterable[str] = STEPS) -> None:
    for step in steps:
        STEPS[step]()


def _end_with_input() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    gc.set_threshold(200_000)
    threading.Thread(target=_end_with_input, daemon=True).start()
    warm_up(sys.argv[1:])
