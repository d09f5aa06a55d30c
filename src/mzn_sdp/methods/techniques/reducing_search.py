"""Branch and reduce, for components so sparse that the reductions keep applying below the root."""

import math
from functools import partial

from ...proof.node import SECOND, Node
from ...proof.reduce_search import ReduceSearch
from ..agenda import Agenda, technique
from .cover_search import searchable
from .solver import leaf_size

#: The highest mean degree.
_REDUCIBLE = 5
#: The work for the estimate.
_DIVING = SECOND // 20


def _applies(agenda: Agenda) -> bool:
    instance = agenda.component.instance
    sparse = len(instance.indices) <= _REDUCIBLE * instance.n
    return sparse and searchable(agenda) and not leaf_size(agenda)


@technique("reducing search", _applies)
def reducing_search(agenda: Agenda) -> None:
    component = agenda.component
    new_search = partial(ReduceSearch, component.instance)

    def enter(_: int) -> None:
        estimate = new_search().estimate(Node.whole(component), component.weight, _DIVING)
        if estimate < math.inf:
            agenda.enter("reducing", new_search, Node.whole(component)).start(estimate)

    agenda.stage(enter, 5 * _DIVING)
