"""Benchmark graphs from their definitions: the paper's random classes and Sloane's code graphs."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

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
    return _parse(name, seed).build()


def describe(name: str, seed: int = 0) -> str:
    """One line that says what `generate(name, seed)` returns, for a file's comment."""
    return f"{name}: {_parse(name, seed).describe()}"


class _Random(NamedTuple):
    n: int
    percent: int
    seed: int

    def describe(self) -> str:
        return (
            f"random graph, edge probability {self.percent / 100:.2f}, "
            f"weights uniform in 1..{self.n}, seed {self.seed}"
        )

    def build(self) -> Graph:
        n = self.n
        # Unlike Generator, RandomState draws the same numbers in every version of NumPy.
        rng = np.random.RandomState(np.random.PCG64([self.seed, n, self.percent]))
        weights = rng.randint(1, n + 1, n, dtype=np.int64).tolist()
        # The pairs u < v are numbered v(v-1)/2 + u, and the gaps between edges are geometric.
        first = np.arange(n, dtype=np.int64).cumsum() - np.arange(n)
        pairs, last, found = n * (n - 1) // 2, -1, [np.empty((0, 2), np.int32)]
        while self.percent and last < pairs:
            places = last + rng.geometric(self.percent / 100, 2**16).cumsum(dtype=np.int64)
            last, places = int(places[-1]), places[places < pairs]
            v = np.searchsorted(first, places, side="right") - 1
            found.append(np.column_stack((places - first[v], v)).astype(np.int32))
        return Graph.build(range(1, n + 1), np.concatenate(found), weights)


def _one_deletion(words: Ints, bits: int) -> list[Ints]:
    return [words >> (i + 1) << i | words & (2**i - 1) for i in range(bits)]


def _two_deletions(words: Ints, bits: int) -> list[Ints]:
    return [two for one in _one_deletion(words, bits) for two in _one_deletion(one, bits - 1)]


def _swaps(words: Ints, places: Iterable[tuple[int, int]]) -> list[Ints]:
    return [words] + [words ^ ((words >> i ^ words >> j) & 1) * (2**i | 2**j) for i, j in places]


def _transposition(words: Ints, bits: int) -> list[Ints]:
    return _swaps(words, ((i, i + 1) for i in range(bits - 1)))


def _end_around_transposition(words: Ints, bits: int) -> list[Ints]:
    return _swaps(words, ((i, (i + 1) % bits) for i in range(bits)))


def _lost_one(words: Ints, bits: int) -> list[Ints]:
    return [words] + [words & ~(2**i) for i in range(bits)]


class _Channel(NamedTuple):
    error: str
    #: For each possible error, what each word turns into.
    received: Callable[[Ints, int], list[Ints]]
    most_bits: int


_CHANNELS = {
    "1dc": _Channel("one deletion", _one_deletion, 16),
    "2dc": _Channel("two deletions", _two_deletions, 13),
    "1tc": _Channel("one transposition, not end-around", _transposition, 16),
    "1et": _Channel("one transposition, end-around included", _end_around_transposition, 16),
    "1zc": _Channel("one 1 turned into 0 (the Z-channel)", _lost_one, 16),
}


class _Code(NamedTuple):
    channel: _Channel
    bits: int

    def describe(self) -> str:
        return f"Sloane's graph for codes of {self.bits} bits that correct {self.channel.error}"

    def build(self) -> Graph:
        """Join two words if the channel can turn both into the same word."""
        from scipy import sparse

        n = 2**self.bits
        words = np.arange(n)
        received = self.channel.received(words, self.bits)
        ends = np.tile(words, len(received)), np.concatenate(received)
        reaches = sparse.csr_array((np.ones(len(ends[0]), bool), ends), shape=(n, n))
        confusable = sparse.triu(reaches @ reaches.T, 1, format="coo")
        return Graph.build(range(1, n + 1), np.column_stack((confusable.row, confusable.col)))


def _parse(name: str, seed: int) -> _Random | _Code:
    if match := _CODE.fullmatch(name.lower()):
        channel, n = _CHANNELS[match[1]], int(match[2])
        if n.bit_count() != 1 or not 4 <= n <= 2**channel.most_bits:
            raise InputError(
                f"{name}: the size of a {match[1]} graph is a power of two from 4 to "
                f"{2**channel.most_bits}, as in {match[1]}.128"
            )
        return _Code(channel, n.bit_length() - 1)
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
        return _Random(n, percent, seed)
    raise InputError(
        f"no graph is named {name[:40]!r}: name a random graph, as in g100d010 (100 vertices, "
        f"density 0.10), or one of {', '.join(_CHANNELS)} with its size, as in 1dc.128"
    )
