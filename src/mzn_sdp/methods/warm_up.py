"""Calls every kernel once, on a five-cycle, so that Numba compiles and caches it."""

import numpy as np

from ..graph.instance import Instance
from ..heuristics.anneal import Annealer
from ..heuristics.greedy import greedy_set
from ..jit import compiled
from ..options import Options
from ..presolve.components import Forest
from ..presolve.cover_bound import cover_shares
from ..presolve.flow import solve_linear
from ..presolve.reduce import reduce
from ..proof.cover_search import CoverSearch
from ..proof.node import Node
from ..proof.theta_search import Rules, ThetaSearch
from ..run.clock import Clock
from ..sdp.engines import relax
from ..sdp.relaxation import Request


def warm_up() -> None:
    cycle = Instance.from_edges([1] * 5, [(v, (v + 1) % 5) for v in range(5)])
    reduce(cycle).lift(np.zeros(0, np.int64))
    Forest.of(cycle)
    solve_linear(cycle, lambda: False)
    cover_shares(cycle, compiled)
    annealer = Annealer(cycle, 0)
    annealer.polish(greedy_set(cycle, np.arange(5), compiled))
    relaxation = relax(np.ones(5), cycle.edges, Options(), Request(Clock(), max_iterations=1))
    theta, cover = ThetaSearch(cycle, Rules()), CoverSearch(cycle)
    root: Node = theta.root(relaxation, 5)
    cover.estimate(root, 0, 1)
    for search in (theta, cover):
        search.load(root)
        search.advance(0, 1)
