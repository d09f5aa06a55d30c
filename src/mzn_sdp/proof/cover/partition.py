"""An order that keeps large cliques together, for graphs that are built from such cliques."""

import numpy as np

from ...graph.arrays import Ints
from ...graph.instance import Instance
from ...jit import Array, kernel
from ...jit.primitives import bit_count, get, lowest_bit
from ..bits import pack

#: The cliques are shuffled and built again until this many rounds in a row have saved none.
_ROUNDS = 60
#: After looking at this many words, each clique that is grown is kept, and no larger one sought.
_MOST_WORDS = 3 * 10**7


def partition_order(instance: Instance) -> Ints:
    """The vertices clique by clique. Each clique is the largest that is found among the rest."""
    rows, n = pack(instance.adjacency()), instance.n
    (order, clique), rest = np.zeros((2, n), np.int64), pack(np.ones((1, n), bool))[0]
    count = _partition(rows, rest, rest.copy(), instance.degree + 1, order, clique)
    rng, common, best = np.random.default_rng(0), np.empty((n, len(rest)), np.int64), order
    idle = 0
    while (idle := idle + 1) <= _ROUNDS:
        rank = rng.random(count) - np.bincount(clique) * (idle % 3 - 1)
        order = np.lexsort((rng.random(n), rank[clique]))
        if (fewer := _first_fit(rows, order, common, clique)) < count:
            count, best, idle = fewer, np.lexsort((clique, -np.bincount(clique)[clique])), 0
    return best


@kernel
def _first_fit(rows: Array, order: Array, common: Array, clique: Array) -> int:
    """Put each vertex in the first clique that it fits. Returns the number of cliques.

    If `order` goes clique by clique, they cannot become more (Culberson and Luo 1996).
    """
    count = 0
    for v in order:
        i = 0
        while i < count and not common[i, v >> 6] >> (v & 63) & 1:
            i += 1
        for k in range(rows.shape[1]):
            common[i, k] = rows[v, k] & (common[i, k] if i < count else -1)
        clique[v], count = i, max(count, i + 1)
    return count


@kernel
def _grow(rows: Array, rest: Array, candidates: Array, v: int, members: Array) -> tuple[int, int]:
    """Grow a clique from v, each time by the candidate that keeps the most others.

    Returns its size, and the words that this looked at.
    """
    words, size, looked = len(rest), 0, 0
    for k in range(words):
        candidates[k] = rest[k]
    while v >= 0:
        members[size] = v
        size += 1
        for k in range(words):
            candidates[k] &= rows[v, k]
        v, most = -1, -1
        for k in range(words):
            word = candidates[k]
            while word:
                u, kept = 64 * k + lowest_bit(word), 0
                for j in range(words):
                    kept += bit_count(get(candidates, j) & get(rows, u * words + j))
                if kept > most:
                    v, most = u, kept
                word &= word - 1
                looked += words
    return size, looked


@kernel
def _partition(
    rows: Array, rest: Array, candidates: Array, hoped: Array, order: Array, clique: Array
) -> int:
    """`hoped` is the size of the last clique from each vertex, which seldom grows again."""
    done = count = words = 0
    while done < len(order):
        v = 0
        for u in range(len(order)):
            v = u if hoped[u] > hoped[v] else v
        size, looked = _grow(rows, rest, candidates, v, order[done:])
        words += looked
        if size < hoped[v] and words < _MOST_WORDS:
            hoped[v] = size
            continue
        for u in order[done : done + size]:
            rest[u >> 6] ^= 1 << (u & 63)
            hoped[u], clique[u] = 0, count
        done, count = done + size, count + 1
    return count
