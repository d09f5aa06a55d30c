"""The root SDP of a plain component, its roundings, and the search that goes on from it."""

from functools import partial

from ...heuristics.anneal import Annealer
from ...heuristics.greedy import greedy_set
from ...heuristics.rounding import random_rankings, round_solution
from ...jit import compiled
from ...proof.node import SECOND
from ...sdp.relaxation import Relaxation
from ..agenda import Agenda, technique
from .root import relax
from .solver import leaf_size

#: From this edge density on, the cover search is far ahead of the theta search.
_DENSE = 0.18
#: Up to this many vertices, the SDP is the first stage.
_SDP_FIRST = 320
#: What the roundings and the start of the search take.
_SET_UP = SECOND // 20
#: The nodes of a tree for no gap, and their factor for each vertex of the gap, on random graphs.
_TREE = 40, 2
#: Randomised roundings of the SDP: each costs a short local search, and later ones seldom gain.
_ROUNDINGS = 60


def is_dense(agenda: Agenda) -> bool:
    instance = agenda.component.instance
    return len(instance.indices) >= _DENSE * instance.n**2


def tree_work(tree: tuple[int, int], gap: float, node_work: int) -> float:
    """Estimate a search from the gap at its root."""
    return node_work * tree[0] * tree[1] ** min(gap, 100)


@technique("theta", lambda agenda: agenda.problem.plain)
def theta_search(agenda: Agenda) -> None:
    """Put the SDP up for when it pays: early on a sparse component, and late on a dense one."""
    instance, hints, dense = agenda.component.instance, agenda.record.hints, is_dense(agenda)
    cost = SECOND // 20 + 3 * instance.n**3 + 10_000 * len(instance.indices) * dense
    run = partial(_solve, agenda)
    if leaf_size(agenda) or "theta" in hints:
        agenda.stage(run, 0, first=True)
    elif dense:
        if "sdp" not in hints:
            agenda.stage(run, 50 * cost)
    elif agenda.relaxation or instance.n <= _SDP_FIRST:
        agenda.stage(run, _SET_UP + (0 if agenda.relaxation else cost), first=True)
    else:
        agenda.stage(run, 3 * cost)


def _solve(agenda: Agenda, thread: int) -> None:
    """Solve the SDP, round it, and start the search from it."""
    component, instance = agenda.component, agenda.component.instance
    relax(agenda)
    if (relaxation := agenda.relaxation) is None:
        return
    _round(agenda, relaxation, thread)
    if component.closed or agenda.context.clock.stopped:
        return
    agenda.record.hints["sdp"] = 1
    if not is_dense(agenda):
        from ...proof.priced.root import Root
        from ...proof.priced.search import Rules

        root = Root.without_rows(instance, agenda.context.clock)
        rules = Rules(theta=True, leaf_size=leaf_size(agenda))
        entrant = agenda.enter("theta", *root.search(rules, component.bound))
        entrant.start(tree_work(_TREE, component.gap(relaxation.estimate), 8 * instance.n**2))


def _round(agenda: Agenda, relaxation: Relaxation, thread: int) -> None:
    """Polish the paper's rounding and some randomised ones by a short local search."""
    component, instance = agenda.component, agenda.component.instance
    agenda.monitor.enter("rounding")
    annealer = Annealer(instance, agenda.seed(thread))
    annealer.polish(round_solution(component))
    for order in random_rankings(relaxation.vectors, agenda.options.seed, _ROUNDINGS):
        component.offer(annealer.best)
        if component.closed or agenda.context.clock.stopped:
            return
        annealer.polish(greedy_set(instance, order, compiled))
    component.offer(annealer.best)
