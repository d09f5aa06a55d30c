"""Calls every kernel once, on a five-cycle, so that Numba compiles and caches it."""

import numpy as np

from ..clique.greedy import greedy_clique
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
from ..linear.cliques import violated_cliques
from ..linear.smoothed import SmoothedProgram
from ..options import Options
from ..presolve.components import Forest
from ..presolve.cover_bound import cover_shares
from ..presolve.flow import solve_linear
from ..presolve.orbits import find_orbits
from ..presolve.reduce import reduce
from ..proof.cover.partition import partition_order
from ..proof.cover.search import CoverSearch
from ..proof.cover.subgraphs import search_groups
from ..proof.node import SECOND, Node
from ..proof.side.row_search import RowRules, RowSearch
from ..proof.theta_search import Rules, ThetaSearch
from ..rows.completion import meets_rows
from ..rows.probing import probed_domain, with_implied_edges
from ..rows.system import Row, Rows, System
from ..run.clock import Clock
from ..sdp.engines import relax
from ..sdp.priced_root import find_prices
from ..sdp.relaxation import Request


def warm_up() -> None:
    _plain_kernels()
    _row_kernels()
    _clique_kernels()


def _plain_kernels() -> None:
    cycle = _cycle()
    reduce(cycle).lift(np.zeros(0, np.int64))
    Forest.of(cycle)
    solve_linear(cycle, lambda: False)
    cover_shares(cycle, compiled)
    annealer = Annealer(cycle, 0)
    annealer.polish(greedy_set(cycle, np.arange(5), compiled))
    Breakout(cycle, annealer.best, 0).advance(2)
    Regions(cycle, 0).draw(np.zeros(5, bool))
    find_orbits(cycle, SECOND)
    partition_order(cycle)
    search_groups(cycle, np.zeros(5, np.int64), np.zeros(1, np.int64), 1)
    cliques, _ = violated_cliques(cycle, np.ones(5), np.random.default_rng(0))
    SmoothedProgram(cycle.weight, cliques).solve(np.ones(5, bool), 0)
    relaxation = relax(np.ones(5), cycle.edges, Options(), Request(Clock(), max_iterations=1))
    theta, cover = ThetaSearch(cycle, Rules()), CoverSearch(cycle)
    root: Node = theta.root(relaxation, 5)
    cover.estimate(root, 0, 1)
    for search in (theta, cover):
        search.load(root)
        search.advance(0, 1)
    cover.open_bound()


def _row_kernels() -> None:
    rows = Rows.build([Row({0: 1, 2: 2}, 2)], [0] * 5, [1] * 5, 5)
    system = with_implied_edges(System(_cycle(), rows))
    probed_domain(system)
    root, order = find_prices(system, Clock()), np.arange(5)
    assert root is not None
    meets_rows(system, round_within_rows(system, order, root.fractional), 5)
    RowAnnealer(system, root.iterate.prices, 0).advance()
    search = RowSearch(system, order, RowRules(theta=True))
    search.load(search.root(5, root.iterate))
    search.advance(0, 1)


def _clique_kernels() -> None:
    cycle = _cycle()
    ordered = degeneracy_order(cycle, peel(cycle, cycle.weight > 0, 0))
    bound = colour_bounds(ordered)
    greedy_clique(ordered, bound, 0)
    Scanner(ordered, bound).advance(np.arange(5), 0, 1, 1)


def _cycle() -> Instance:
    return Instance.from_edges([1] * 5, [(v, (v + 1) % 5) for v in range(5)])
