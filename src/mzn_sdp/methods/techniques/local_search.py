"""Local search on a component of the plain problem."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...heuristics.anneal import Annealer
from ...heuristics.breakout import Breakout
from ...heuristics.regions import REGIONS_FROM, Regions
from ...proof.cover.reduced import reduce_and_search
from ...run.bounds import Component
from ..agenda import Agenda, technique

#: Each step of the breakout search looks at every vertex, so it only runs up to this many.
_BREAKOUT_UP_TO = 5000


@technique("annealing", lambda agenda: agenda.problem.plain)
def annealing(agenda: Agenda) -> None:
    component = agenda.component

    def start(seed: int) -> Callable[[], int]:
        annealer = Annealer(component.instance, seed)
        annealer.polish(agenda.best)
        return lambda: _offered(component, annealer.advance(), annealer)

    agenda.add_heuristic(start)


@technique("breakout", lambda a: a.problem.plain and a.component.instance.n <= _BREAKOUT_UP_TO)
def breakout(agenda: Agenda) -> None:
    component = agenda.component

    def start(seed: int) -> Callable[[], int]:
        search = Breakout(component.instance, agenda.best, seed)
        return lambda: _offered(component, search.advance(component.weight), search)

    agenda.add_heuristic(start)


@technique("regions", lambda agenda: agenda.problem.plain and len(agenda.best) >= REGIONS_FROM)
def regions(agenda: Agenda) -> None:
    instance = agenda.component.instance
    agenda.add_heuristic(lambda seed: partial(_search_region, agenda, Regions(instance, seed)))


def _offered(component: Component, work: int, search: Annealer | Breakout) -> int:
    """Pass on the best set of a search that has just done this work."""
    if search.weight > component.weight:
        component.offer(search.best)
    return work


def _search_region(agenda: Agenda, regions: Regions) -> int:
    """Let go of a part of the best set, and solve what then fits exactly."""
    instance = agenda.component.instance
    inside = np.zeros(instance.n, bool)
    inside[agenda.best] = True
    region = regions.draw(inside)
    held = instance.weight_of(region[inside[region]])
    found, finished, work = reduce_and_search(instance.induced(region), held)
    regions.adapt(finished)
    if found is not None:
        inside[region] = False
        inside[region[found]] = True
        agenda.component.offer(np.flatnonzero(inside))
    return work + 3 * instance.n
