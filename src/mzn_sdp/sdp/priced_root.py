"""The rows' prices at the root, and the theta problem that they leave."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..graph.arrays import Floats
from ..graph.instance import Instance
from ..heuristics.rounding import rank
from ..jit import compiled
from ..options import Options
from ..presolve.cover_bound import cover_shares
from ..rows.prices import FREE_COUNT, Lagrangian, collect
from ..rows.propagate import Propagator
from ..rows.system import LOW, System
from ..run.bounds import Component
from ..run.clock import Clock
from ..run.monitor import Monitor
from .certificate import certified_bound
from .engines import why_too_big
from .priced import Iterate, PricedTheta, reweigh, step_prices, sweep_priced
from .root import solve_theta
from .root_cache import RootCache

#: Sweeps between two steps of the prices.
_SWEEPS = 4
#: The steps end once the estimate has moved by less than this share in so many of them, or after
#: the most. Later steps gain little, as each node goes on from the root's solution anyway.
_SETTLED, _STRETCH, _MOST_STEPS = 2e-4, 20, 300
#: The most edge visits in all: a large graph gets fewer steps, and rougher prices. The second is
#: for a first look.
_MOST_VISITS, _HURRIED_VISITS = 2 * 10**8, 10**7


@dataclass(frozen=True)
class PricedRoot:
    """No set that meets the rows weighs more than `constant` plus its sum of `weight`."""

    constant: float
    weight: Floats
    #: How much of a vertex's value under `weight` counts as its value under the rows.
    slope: Floats
    #: 1 for the vertices that the rows force into the set.
    forced: Floats
    #: Only guesses: theta of `weight`, each vertex's value, and the sweeps' state.
    theta: float
    fractional: Floats
    iterate: Iterate
    #: Whether a first look ended before the prices had settled.
    rough: bool = False

    @property
    def estimate(self) -> float:
        return self.constant + self.theta

    def bound(self, rest: float) -> float:
        """The bound on all sets, given one on the stable sets under `weight`."""
        return self.constant + rest + 1e-14 * (abs(self.constant) + abs(rest))


def solve_priced_root(
    component: Component,
    system: System,
    options: Options,
    monitor: Monitor,
    cache: RootCache | None,
    thorough: bool,
    hurried: bool = False,
) -> PricedRoot | None:
    """As `solve_root`, with the rows. None if the component turns out to have no set.

    The sweeps that find the prices give a bound too. A `thorough` one comes from the engine,
    and `hurried` sweeps give none unless they settle.
    """
    monitor.enter("sdp")
    instance, n = system.instance, component.instance.n
    with monitor.timing("sdp_time"):
        root = find_prices(system, monitor.clock, hurried)
    if root is None:
        component.tighten(component.weight)
        return None
    fractional, found = root.fractional, None
    component.fractional, component.ranked = fractional[:n], rank(fractional[:n], options.seed)
    if root.rough:
        return root
    if thorough:
        found = solve_theta(root.weight, instance, options, monitor, cache, thorough=True)
    if found:
        fractional, rest = found.fractional * root.slope + root.forced, found.bound
    else:
        with monitor.timing("sdp_time"):
            rest = swept_bound(root, instance)
    if found or not (reason := _why_too_big(root)):
        component.sdp_bound = root.bound(rest)
        monitor.count(sdp_solves=not found)
    elif not thorough:
        monitor.notify(f"{reason}, so it gets a cheaper bound from a clique cover")
    component.fractional, component.ranked = fractional[:n], rank(fractional[:n], options.seed)
    component.tighten(math.floor(root.bound(rest)))
    return replace(root, fractional=fractional)


def swept_bound(root: PricedRoot, instance: Instance) -> float:
    """A bound under `root.weight`: from the sweeps' multipliers, or else from a clique cover."""
    if _why_too_big(root):
        unit = max(float(root.weight.sum()), 1.0) / 2**40  # A fine grid to round the weights up on.
        fine = instance.reweighted(np.ceil(root.weight / unit * (1 + 1e-14)))
        return int(cover_shares(fine, compiled).sum()) * unit
    kept, inside = np.flatnonzero(root.weight), (root.weight[instance.edges] > 0).all(axis=1)
    edges = np.searchsorted(kept, instance.edges[inside])
    # The sweeps' multipliers are the certificate's divided by theta.
    multipliers = root.iterate.multiplier[inside].astype(float) * root.theta
    bound = certified_bound(root.weight[kept], edges, multipliers)
    return min(bound, math.fsum(root.weight) * (1 + 1e-14))


def _why_too_big(root: PricedRoot) -> str | None:
    return why_too_big(int(np.count_nonzero(root.weight)), "admm", math.inf)


def find_prices(system: System, clock: Clock, hurried: bool = False) -> PricedRoot | None:
    """Solve the SDP with the rows roughly. None if propagation shows that no set meets them."""
    instance = system.instance
    if (domain := Propagator.create(system).root()) is None:
        return None
    theta, node = PricedTheta.create(instance), Lagrangian.create(system, np.arange(instance.n))
    taken, _ = collect(node, system.rows, domain)
    at, lightest = theta.first_iterate(np.zeros(system.rows.priced)), np.minimum(instance.weight, 0)
    estimates: list[float] = []
    visits, rough = 0, False
    while True:
        constant, estimate = reweigh(theta, node, at), sweep_priced(theta, node, at, _SWEEPS)
        estimates.append(constant + estimate)
        visits += _SWEEPS * theta.sweeper.blocks * int(theta.part.start[theta.part.size[0]])
        recent = estimates[-_STRETCH:]
        settled = len(estimates) > _STRETCH and np.ptp(recent) <= _SETTLED * abs(estimate)
        # Where no set meets the rows, the prices rise for ever.
        runaway = not estimates[-1] > lightest.sum() - abs(estimate) - 1
        if settled or runaway or len(estimates) == _MOST_STEPS or visits > _MOST_VISITS:
            break
        if clock.stopped or (rough := hurried and visits > _HURRIED_VISITS):
            break
        step_prices(node, at)
    free = node.vertex[: node.size[FREE_COUNT]]
    slope, fractional = np.zeros((2, instance.n))
    slope[free] = np.clip((node.reduced[: len(free)] / at.width[0] + 1) / 2, 0, 1)
    fractional[free] = node.x[: len(free)]
    forced = domain[LOW, : instance.n].astype(float)
    return PricedRoot(
        constant=taken + constant + 1e-14 * abs(taken),
        weight=np.where(theta.keep, theta.s**2, 0.0),
        slope=slope,
        forced=forced,
        theta=estimate,
        fractional=fractional + forced,
        iterate=at,
        rough=rough,
    )
