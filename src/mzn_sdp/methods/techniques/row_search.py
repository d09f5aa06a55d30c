"""Solving a graph with rows without MiniZinc: two heuristics and two complete searches."""

from collections.abc import Callable
from functools import cache, partial
from typing import TYPE_CHECKING

from ...graph.arrays import Floats
from ...proof.node import EXHAUSTED, IMPROVED, SECOND
from ..agenda import Agenda, technique
from .linear_rows import LARGE, linear_leads
from .solver import leaf_size

if TYPE_CHECKING:
    from ...heuristics.neighbourhoods import Neighbourhoods
    from ...proof.priced.local import LocalProof
    from ...proof.priced.root import Root

#: Local search goes first for this long: a proof from a poor set wastes more than that.
_HEAD_START = SECOND // 100
#: The part of the less suited heuristic. Annealing cannot see rows with several helpers.
_SECOND_HEURISTIC = 0.15


def rows_decide(agenda: Agenda) -> bool:
    """Whether the root has been solved, and each set that meets its rows counts."""
    return agenda.root is not None and not agenda.problem.rest


def _searchable(agenda: Agenda) -> bool:
    return rows_decide(agenda) and agenda.priced.searchable and agenda.priced.system.weighs_vertices


@technique("annealing", rows_decide)
def row_annealing(agenda: Agenda) -> None:
    from ...heuristics.row_anneal import RowAnnealer
    from ...rows.completion import offer_within_rows

    root, component = agenda.priced, agenda.component
    rows = root.system.rows.inequalities
    tangled = (rows.sums(rows.variable >= root.system.instance.n) > 1).any()
    offer_within_rows(component, root.system, root.rounded)

    def start(seed: int) -> Callable[[], int]:
        @cache
        def annealers(root: "Root", linear: bool) -> RowAnnealer:
            return RowAnnealer(root.system, _prices(agenda, linear), seed)

        def step() -> int:
            annealer = annealers(agenda.priced, linear_leads(agenda))
            before, work = annealer.weight, annealer.advance()
            if annealer.weight > before and (best := annealer.best) is not None:
                offer_within_rows(component, root.system, best)
            return work

        return step

    def part() -> float:
        outrun = component.instance.n > LARGE and linear_leads(agenda)
        return _SECOND_HEURISTIC if tangled or outrun else 1.0

    agenda.add_heuristic(start, part)


@technique("neighbourhoods", _searchable)
def row_neighbourhoods(agenda: Agenda) -> None:
    from ...heuristics.neighbourhoods import Neighbourhoods

    root = agenda.priced

    def start(seed: int) -> Callable[[], int]:
        neighbourhoods = Neighbourhoods(root.system.instance, root.priced.fractional, seed)
        return partial(_refill, agenda, neighbourhoods, root.local_search())

    part = 1.0 if root.system.has_helpers else _SECOND_HEURISTIC
    agenda.add_heuristic(start, lambda: part * (not linear_leads(agenda)))


@technique("row search", _searchable)
def row_search(agenda: Agenda) -> None:
    """Enter the bound that suits the graph's density, and the other in case that misleads."""
    from ...proof.priced.search import Rules

    root = agenda.priced

    def racing() -> bool:
        return root.system.instance.n <= LARGE or not linear_leads(agenda)

    agenda.improve(_HEAD_START)
    for theta in (root.suits_theta(), not root.suits_theta()):
        if root.suits_theta(leniency=2) or not theta:
            rules = Rules(theta, leaf_size=leaf_size(agenda))
            name = "rows and theta" if theta else "rows"
            agenda.enter(name, *root.search(rules, agenda.component.bound)).start(racing=racing)


def _prices(agenda: Agenda, linear: bool) -> Floats:
    """Those of the linear relaxation or of theta, for the rows on vertices alone."""
    root = agenda.priced
    prices = agenda.linear.prices if linear and agenda.linear else root.priced.iterate.prices
    return prices[: root.system.rows.priced]


def _refill(agenda: Agenda, neighbourhoods: "Neighbourhoods", local: "LocalProof") -> int:
    """Let some vertices of the best set go, and search what then fits."""
    component, root = agenda.component, agenda.priced
    centre = root.rounded if component.best is None else component.best.vertices
    node, before = local.node(*neighbourhoods.draw(centre), component.bound), local.work
    event, found = local.search(node, component.weight)
    if event != IMPROVED:
        neighbourhoods.adapt(event == EXHAUSTED, centre)
    while event == IMPROVED and not agenda.context.clock.stopped:
        found.offer_to(component)
        event, found = local.search(node, component.weight)
    return local.work - before + 10 * len(root.system.instance.indices)
