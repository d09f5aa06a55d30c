import math
from collections import Counter

import numpy as np
from reference import optimum, random_instance, stable_sets, weight_of

from mzn_sdp.cp.backend import Backend
from mzn_sdp.cp.dispatcher import Dispatcher
from mzn_sdp.graph.instance import Instance
from mzn_sdp.heuristics.greedy import greedy_set, promising_order
from mzn_sdp.lds.cuts import cut_bound, resolved_cap
from mzn_sdp.lds.partition import subproblems
from mzn_sdp.lds.waves import Waves
from mzn_sdp.options import Options
from mzn_sdp.run.bounds import Bounds
from mzn_sdp.run.clock import Clock
from mzn_sdp.run.monitor import Monitor
from mzn_sdp.sdp.relaxation import Request


def partitioned(seed, **kind):
    instance = random_instance(seed, **kind)
    return instance, greedy_set(instance, promising_order(instance))


def members(instance, subproblem):
    inner = stable_sets(instance.induced(subproblem.free))
    return [frozenset([*subproblem.taken, *subproblem.free[list(s)]]) for s in inner]


def test_the_waves_cover_each_stable_set_exactly_once():
    for seed in range(150):
        instance, suggested = partitioned(seed, most=10, lowest=-2)
        seen = Counter()
        for k in range(len(suggested) + 1):
            wave = list(subproblems(instance, suggested, k))
            assert len(wave) == math.comb(len(suggested), k)
            for subproblem in wave:
                for chosen in members(instance, subproblem):
                    assert len(set(suggested) - chosen) == k
                    assert weight_of(instance, chosen) <= subproblem.cap
                    seen[chosen] += 1
        assert seen == Counter(stable_sets(instance))


def test_a_discrepancy_cut_bounds_its_wave_and_can_refute_it():
    below_the_optimum = 0
    for seed in range(25):
        instance, suggested = partitioned(seed, most=10, lowest=-1, fewest=3)
        for k in range(min(len(suggested), 3) + 1):
            best = optimum(instance, lambda s, k=k, good=set(suggested): len(good - s) == k)
            for iterations in (5, None):
                bound = cut_bound(instance, suggested, k, Request(Clock(), 1e-3, iterations))
                assert bound >= best
            below_the_optimum += bound < optimum(instance)
    assert below_the_optimum > 20


def test_solving_the_sdp_again_bounds_each_subproblem():
    monitor, tightened = Monitor(Clock(), print), 0
    for seed in range(40):
        instance, suggested = partitioned(seed, most=18, lowest=-1, fewest=12)
        for subproblem in list(subproblems(instance, suggested, min(2, len(suggested))))[:4]:
            cap = resolved_cap(instance, subproblem, Options(), monitor)
            assert cap >= max(weight_of(instance, s) for s in members(instance, subproblem))
            tightened += cap < subproblem.cap
    assert tightened > 10


def test_all_waves_around_a_set_that_is_not_maximal_find_the_optimum():
    instance = Instance.from_edges([9, 1, 2], [(0, 2)])
    monitor, part = Monitor(Clock(), print), Bounds().add(instance)
    part.offer(np.array([0]))
    with Backend(Options(), monitor.clock, print) as backend:
        assert Waves(Dispatcher(backend, monitor), Options(), part, np.array([0])).search(
            0, 5, together=True
        )
    assert (part.weight, part.bound) == (10, 10)
