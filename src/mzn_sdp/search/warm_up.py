"""Calls every kernel once, on a five-cycle, so that Numba compiles and caches it."""

import numpy as np

from ..clock import Clock
from ..instance import Instance
from ..options import Options
from ..sdp.relaxation import Request, relax
from .anneal import Annealer
from .campaign import compiled
from .cover_search import CoverSearch
from .greedy import cover_shares, greedy_set
from .linear import solve_linear
from .node import Node
from .reduce import reduce
from .split import components
from .theta_search import Rules, ThetaSearch


def warm_up() -> None:
    cycle = Instance.from_edges([1] * 5, [(v, (v + 1) % 5) for v in range(5)])
    reduce(cycle).lift(np.zeros(0, np.int64))
    list(components(cycle))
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
