"""Neighbourhoods for large neighbourhood search: which vertices of a set to let go."""

import numpy as np

from ..graph.arrays import Floats, Ints, Mask
from ..graph.instance import Instance

#: The vertices let go at first.
_FIRST_SIZE = 6.0
#: The size grows by the first factor after a neighbourhood that held nothing better, and shrinks by
#: the second after one that took too long. Larger steps adapt sooner, and less evenly.
_GROWTH, _SHRINKAGE = 1.15, 0.75
#: Added to each SDP value, so that no vertex is ruled out for good.
_FLOOR = 0.03
#: How much a vertex near the room made so far is favoured: more keeps a neighbourhood in one place.
_NEARNESS = 20


class Neighbourhoods:
    """Draws neighbourhoods of a size that follows how the earlier ones ended."""

    def __init__(self, instance: Instance, fractional: Floats, seed: int) -> None:
        self._instance, self._rng = instance, np.random.default_rng(seed)
        self._values, self._tails = np.clip(fractional, 0, 1), instance.tails
        self._size = _FIRST_SIZE

    def draw(self, centre: Ints) -> tuple[Ints, Ints]:
        """The vertices of `centre` that stay, and all others that fit beside them."""
        instance, size = self._instance, min(max(round(self._size), 1), len(centre))
        stays = np.zeros(instance.n, bool)
        stays[centre] = True
        if self._rng.random() < 0.5:
            self._make_room(stays, len(centre) - size)
        else:  # Those that the SDP doubts go first.
            doubt = self._rng.exponential(size=len(centre)) / (1 + _FLOOR - self._values[centre])
            stays[centre[np.argsort(doubt)[:size]]] = False
        return np.flatnonzero(stays), np.flatnonzero(~stays & (self._blockers(stays) == 0))

    def adapt(self, finished: bool, centre: Ints) -> None:
        """Note whether a neighbourhood that gave no better set was searched to its end."""
        size = self._size * (_GROWTH if finished else _SHRINKAGE)
        self._size = min(max(size, 1.0), max(len(centre), _FIRST_SIZE))

    def _blockers(self, stays: Mask) -> Ints:
        """For each vertex, how many of its neighbours stay."""
        return np.bincount(self._instance.indices[stays[self._tails]], minlength=len(stays))

    def _make_room(self, stays: Mask, left: int) -> None:
        """Let in vertices that the SDP favours and that few keep out, until only `left` stay."""
        instance, blockers, count = self._instance, self._blockers(stays), int(stays.sum())
        luck = self._rng.exponential(size=instance.n) / (_FLOOR + self._values)
        released = np.zeros(instance.n)
        while count > left:
            # A vertex that has lost some of its blockers is near the room made so far.
            cost = np.where(blockers > 0, luck * blockers**2 / (1 + _NEARNESS * released), np.inf)
            wanted = int(np.argmin(cost))
            near = (
                instance.neighbours(wanted)
                if blockers[wanted]
                else self._rng.permutation(len(stays))
            )
            for v in near[stays[near]][: count - left]:
                stays[v], count = False, count - 1
                blockers[instance.neighbours(v)] -= 1
                released[instance.neighbours(v)] += 1
