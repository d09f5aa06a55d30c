"""The cover search: a first try at a proof, the choice of its order, and the orbits."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...presolve.orbits import find_orbits
from ...proof.cover.partition import partition_order
from ...proof.cover.search import MAX_VERTICES, CoverSearch
from ...proof.node import SECOND, Node
from ...proof.orbital import around_orbits
from ..agenda import Agenda, technique
from ..race import Entrant
from .solver import leaf_size

#: Most components are proven within this, and are spared all that follows.
_FIRST_TRY = SECOND // 100
#: Local search runs for this before the tree is estimated, as that depends on the best weight.
_BEFORE_ESTIMATES = 3 * SECOND // 100
#: The work for one estimate of the tree: more makes it less noisy.
_ESTIMATING = SECOND // 100
#: The component's orbits get a third of the estimate, up to this.
_MOST_FOR_ORBITS = SECOND
#: The other order takes over once its estimate is this many times lower, as the work done is lost.
_CLEARLY = 2
#: An order that has had this much work in earlier runs is more than tried.
_STARTED = SECOND // 10
#: Dives miss most of a deep tree, so beyond sets of this size the search counts as slower.
_SHALLOW = 30


def searchable(agenda: Agenda) -> bool:
    return agenda.problem.plain and agenda.component.instance.n <= MAX_VERTICES


@technique("cover search", searchable)
def cover_search(agenda: Agenda) -> None:
    """Try a short search. If that fails, measure the component and enter the better order."""
    component, instance, leaves = agenda.component, agenda.component.instance, leaf_size(agenda)
    orders = _Orders(agenda, {"cover": partial(CoverSearch, instance, leaves)})
    first = orders.entrant("cover").proof
    agenda.improve(1)
    while not (leaves or component.closed or first.work > _FIRST_TRY):
        first.step(0)
    agenda.improve(_BEFORE_ESTIMATES - agenda.other_work)
    if not (leaves or component.closed):
        order = partition_order(instance)
        orders.searches["cover in order"] = partial(CoverSearch, instance, 0, order)
    orders.choose()
    if not (leaves or component.closed):
        orders.use_symmetry()


class _Orders:
    """The cover searches of a component by their order. One of them is in the race at a time."""

    def __init__(self, agenda: Agenda, searches: dict[str, Callable[[], CoverSearch]]) -> None:
        self._agenda, self.searches = agenda, searches
        self._entrants: dict[str, Entrant] = {}
        self._chosen: str | None = None
        self._symmetry = 1.0

    def entrant(self, order: str) -> Entrant:
        if order not in self._entrants:
            root = Node.whole(self._agenda.component)
            self._entrants[order] = self._agenda.enter(order, self.searches[order], root)
        return self._entrants[order]

    def choose(self) -> None:
        """Estimate the tree in each order, and go on with the smaller."""
        agenda, component = self._agenda, self._agenda.component
        root, estimates, current = Node.whole(component), {}, self._chosen or self._earlier()
        if component.closed:
            return
        for order, new_search in self.searches.items():
            search = new_search()
            search.load(root)
            component.tighten(search.open_bound())
            estimates[order] = search.estimate(root, component.weight, _ESTIMATING) / self._symmetry
            agenda.other_work += _ESTIMATING
        self._chosen = min(
            estimates, key=lambda each: estimates[each] / (_CLEARLY if each == current else 1)
        )
        agenda.estimate = estimates[self._chosen]
        chosen, depth = self.entrant(self._chosen), max(1, len(agenda.best) / _SHALLOW)
        chosen.start(agenda.estimate * depth, lambda: self._is_of_use(chosen))
        for other in self._entrants.values():
            if other is not chosen:
                other.retire()

    def use_symmetry(self) -> None:
        """Look for orbits. If there are any, all searches from here on branch on them."""
        agenda, instance = self._agenda, self._agenda.component.instance
        first, work = find_orbits(instance, int(min(agenda.estimate / 3, _MOST_FOR_ORBITS)))
        agenda.other_work += work
        self._symmetry = instance.n / len(np.unique(first))
        if self._symmetry > 1:
            agenda.around_orbits = lambda new_search: partial(around_orbits, instance, new_search)
            for entrant in self._entrants.values():
                entrant.retire()
            self._entrants, self._chosen = {}, None
            self.choose()

    def _earlier(self) -> str | None:
        """The order that earlier runs have worked on most, or else the one that has begun here."""
        hints = self._agenda.record.hints
        order = max(self.searches, key=lambda name: hints.get(name, 0))
        return order if hints.get(order, 0) > _STARTED else next(iter(self._entrants), None)

    def _is_of_use(self, entrant: Entrant) -> bool:
        """If the time limit comes before its end, the other searches lower the bound more."""
        agenda = self._agenda
        if agenda.estimate < agenda.context.horizon * agenda.options.thread_count:
            return True
        rivals = (each for each in agenda.race.entrants if each.technique != entrant.technique)
        return not any(rival.racing() for rival in rivals)
