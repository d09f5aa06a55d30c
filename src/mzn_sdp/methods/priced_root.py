"""The root of a problem with rows: its bound, and the set that its solution rounds to."""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..heuristics.row_rounding import round_within_rows
from ..rows.system import System
from ..run.bounds import Component
from ..sdp.priced_root import PricedRoot, solve_priced_root
from .run import Run


class Root(NamedTuple):
    system: System
    priced: PricedRoot
    #: A stable set of the user's vertices, which need not meet the rows.
    rounded: Ints


def relax_and_round(run: Run, component: Component, system: System, thorough: bool) -> Root | None:
    """None if the component turns out to have no set."""
    priced = solve_priced_root(component, system, run.options, run.monitor, run.roots, thorough)
    if priced is None:
        return None
    run.monitor.enter("rounding")
    assert component.ranked is not None
    n = component.instance.n
    order = np.concatenate([component.ranked, np.arange(n, system.instance.n)])
    rounded = round_within_rows(system, order, priced.fractional)
    rounded = rounded[rounded < n]
    if component.sdp_bound is not None:
        component.rounded = component.instance.weight_of(rounded)
    return Root(system, priced, rounded)
