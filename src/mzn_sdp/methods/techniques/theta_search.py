"""The root SDP of a plain component, its rounding, and the search that goes on from it."""

from functools import partial

from ...heuristics.rounding import round_solution
from ...proof.node import SECOND
from ..agenda import Agenda, technique
from .root import relax
from .solver import leaf_size

#: From this edge density on, the cover search is far ahead of the theta search.
_DENSE = 0.18
#: The nodes of a tree for no gap, and their factor for each vertex of the gap, on random graphs.
_TREE = 40, 2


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
    elif not dense:
        agenda.stage(run, SECOND // 20 if agenda.relaxation else 3 * cost)
    elif "sdp" not in hints:
        agenda.stage(run, 50 * cost)


def _solve(agenda: Agenda, _: int) -> None:
    """Solve the SDP, round it, and start the search from it."""
    component, instance = agenda.component, agenda.component.instance
    relax(agenda)
    if (relaxation := agenda.relaxation) is None:
        return
    agenda.monitor.enter("rounding")
    component.offer(round_solution(component))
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
