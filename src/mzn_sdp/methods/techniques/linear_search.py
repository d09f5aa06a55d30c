"""The linear relaxation over cliques, and the search that branches on it."""

from functools import partial

from ...proof.node import SECOND, Node
from ..agenda import TIGHT_GAP, Agenda, technique
from .cover_search import searchable
from .solver import leaf_size
from .theta_search import is_dense, tree_work

#: Up to this many vertices, the SDP soon gives a better bound.
_SDP_IS_QUICK = 1000
#: The nodes of a tree for no gap, and their factor for each vertex of the gap, on random graphs.
_TREE = 50, 30


@technique("linear", lambda agenda: agenda.problem.plain and not leaf_size(agenda))
def linear_search(agenda: Agenda) -> None:
    cost = min(SECOND // 50 + 2000 * len(agenda.component.instance.indices), SECOND // 5)
    if "linear is loose" not in agenda.record.hints:
        agenda.stage(partial(_solve, agenda, cost), 2 * cost)


def _solve(agenda: Agenda, work: int, thread: int) -> None:
    """Solve the root for a while, and enter the search unless its bound is seen to stay far off."""
    from ...proof.linear_search import LinearSearches

    component, hints, n = agenda.component, agenda.record.hints, agenda.component.instance.n
    searches = LinearSearches(component.instance)
    entrant = agenda.enter("linear", searches, Node.whole(component))
    proof, dense = entrant.proof, is_dense(agenda)
    if not searchable(agenda):  # Only its root is of use, which cannot be shared.
        proof.workers = None
    while searches.at_root and proof.spent < work and "linear root" not in hints:
        if component.closed or agenda.context.clock.stopped:
            return
        proof.step(thread, 1)
        if component.gap(searches.floor) > TIGHT_GAP and (dense or n <= _SDP_IS_QUICK):
            hints["linear is loose"] = 1
            return
    hints["linear root"] = 1
    proof.rest(thread)
    if not searchable(agenda):
        entrant.start(racing=lambda: searches.at_root)
    elif component.gap() <= TIGHT_GAP or not dense:
        entrant.start(tree_work(_TREE, component.gap(), 3000 * n))
