"""Benchmark graphs from their definitions: the paper's random classes and Sloane's code graphs."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from ..errors import InputError
from .arrays import Ints
from .graph import Graph
from .limits import MAX_EDGES, MAX_VERTICES

_RANDOM = re.compile(r"g([0-9]{1,30})d([0-9]{3})")
_CODE = re.compile(r"(1dc|2dc|1tc|1et|1zc)\.([0-9]{1,30})")


def generate(name: str, seed: int = 0) -> Graph:
    """The graph of that name, on vertices 1..n. Only the random classes depend on `seed`.

    "g100d010" has 100 vertices, each edge with probability 0.10, and weights drawn from 1..100.
    In "1dc.128", vertex v is the 7-bit word v - 1, and a stable set is an error-correcting code.
    """
    return _parse(name, seed)[1]()


def describe(name: str, seed: int = 0) -> str:
    """One line that says what `generate(name, seed)` returns, for a file's comment."""
    return f"{name}: {_parse(name, seed)[0]}"


def _random_graph(n: int, percent: int, seed: int) -> Graph:
    # Unlike Generator, RandomState draws the same numbers in every version of NumPy.
    rng = np.random.RandomState(np.random.PCG64([seed, n, percent]))
    weights = rng.randint(1, n + 1, n, dtype=np.int64).tolist()
    # The pairs u < v are numbered v(v-1)/2 + u, and the gaps between edges are geometric.
    first = np.arange(n, dtype=np.int64).cumsum() - np.arange(n)
    pairs, last, found = n * (n - 1) // 2, -1, [np.empty((0, 2), np.int32)]
    while percent and last < pairs:
        places = last + rng.geometric(percent / 100, 2**16).cumsum(dtype=np.int64)
        last, places = int(places[-1]), places[places < pairs]
        v = np.searchsorted(first, places, side="right") - 1
        found.append(np.column_stack((places - first[v], v)).astype(np.int32))
    return Graph.build(range(1, n + 1), np.concatenate(found), weights)


def _one_deletion(words: Ints, bits: int) -> list[Ints]:
    return [words >> (i + 1) << i | words & (2**i - 1) for i in range(bits)]


def _two_deletions(words: Ints, bits: int) -> list[Ints]:
    return [two for one in _one_deletion(words, bits) for two in _one_deletion(one, bits - 1)]


def _transposition(words: Ints, bits: int, end_around: bool = False) -> list[Ints]:
    places = [(i, (i + 1) % bits) for i in range(bits if end_around else bits - 1)]
    return [words] + [words ^ ((words >> i ^ words >> j) & 1) * (2**i | 2**j) for i, j in places]


def _lost_one(words: Ints, bits: int) -> list[Ints]:
    return [words] + [words & ~(2**i) for i in range(bits)]


#: Each channel's error, what it may turn each word into, and the most bits of a word.
_CHANNELS: dict[str, tuple[str, Callable[[Ints, int], list[Ints]], int]] = {
    "1dc": ("one deletion", _one_deletion, 16),
    "2dc": ("two deletions", _two_deletions, 13),
    "1tc": ("one transposition, not end-around", _transposition, 16),
    "1et": ("one transposition, end-around included", partial(_transposition, end_around=True), 16),
    "1zc": ("one 1 turned into 0 (the Z-channel)", _lost_one, 16),
}


def _code_graph(received: list[Ints]) -> Graph:
    """Join two words if errors can turn both into the same word. Each error has an array."""
    from scipy import sparse

    n = len(received[0])
    ends = np.tile(np.arange(n), len(received)), np.concatenate(received)
    reaches = sparse.csr_array((np.ones(len(ends[0]), bool), ends), shape=(n, n))
    confusable = sparse.triu(reaches @ reaches.T, 1, format="coo")
    return Graph.build(range(1, n + 1), np.column_stack((confusable.row, confusable.col)))


def _parse(name: str, seed: int) -> tuple[str, Callable[[], Graph]]:
    """A graph's description, and the function that builds it."""
    if match := _CODE.fullmatch(name.lower()):
        (error, channel, most_bits), n = _CHANNELS[match[1]], int(match[2])
        if n.bit_count() != 1 or not 4 <= n <= 2**most_bits:
            sizes = f"a power of two from 4 to {2**most_bits}, as in {match[1]}.128"
            raise InputError(f"{name}: the size of a {match[1]} graph is {sizes}")
        bits = n.bit_length() - 1
        text = f"Sloane's graph for codes of {bits} bits that correct {error}"
        return text, lambda: _code_graph(channel(np.arange(n), bits))
    if match := _RANDOM.fullmatch(name.lower()):
        n, percent = int(match[1]), int(match[2])
        if percent > 100:
            raise InputError(f"{name}: the density is a percentage, from d000 to d100")
        if not 1 <= n <= MAX_VERTICES:
            raise InputError(f"{name}: choose from 1 to {MAX_VERTICES:,} vertices")
        if (edges := n * (n - 1) * percent // 200) > MAX_EDGES:
            raise InputError(
                f"{name} would have about {edges:,} edges, and the limit is {MAX_EDGES:,}: "
                "choose fewer vertices or a lower density"
            )
        if seed < 0:
            raise InputError(f"the seed must be 0 or more, not {seed}")
        drawn = f"edge probability {percent / 100:.2f}, weights uniform in 1..{n}, seed {seed}"
        return f"random graph, {drawn}", partial(_random_graph, n, percent, seed)
    raise InputError(
        f"no graph is named {name[:40]!r}: name a random graph, as in g100d010 (100 vertices, "
        f"density 0.10), or one of {', '.join(_CHANNELS)} with its size, as in 1dc.128"
    )
