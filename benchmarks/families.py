"""Seeded graphs of many structures, each small enough for an exact solver to take milliseconds."""

import itertools
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.linalg import block_diag

from mzn_sdp.graph.graph import Graph

#: Vertices u and v are adjacent if either of their two entries is set. The diagonal is ignored.
Matrix = NDArray[np.bool_]

HUGE = 10**12


def graph(family: str, seed: int) -> Graph:
    """The seed also chooses between no weights, small ones and huge ones, a third each."""
    rng = np.random.default_rng([seed, *family.encode()])
    matrix = FAMILIES[family](rng)
    n = len(matrix)
    built = Graph.build(range(1, n + 1), np.argwhere(matrix), _weights(rng, n))
    return shuffled(built, seed) if rng.random() < 0.75 else built


def shuffled(original: Graph, seed: int) -> Graph:
    """The same graph with its vertices in another order, numbered from 1."""
    place = np.random.default_rng(seed).permutation(original.n)
    weights = [original.weights[v] for v in np.argsort(place)]
    return Graph.build(range(1, original.n + 1), place[original.edges], weights)


def _weights(rng: Generator, n: int) -> list[int]:
    # Weights that repeat with a period keep some of a graph's symmetry.
    period = rng.choice([d for d in range(2, n + 1) if n % d == 0]) if rng.random() < 0.3 else n
    small = rng.integers(1, rng.choice([2, 5, 20, 200, 10**5]) + 1, period)
    # Near ties among huge weights show a bound that is rounded the wrong way.
    huge = rng.choice(
        [
            rng.integers(1, HUGE + 1, period),
            HUGE - rng.integers(0, 4, period),
            rng.integers(1, 6, period) * (HUGE // 5) - rng.integers(0, 4, period),
            (10 ** rng.uniform(0, 12, period)).astype(np.int64),
        ]
    )
    return np.resize([[1], small, huge][rng.integers(3)], n).tolist()


def _gnp(rng: Generator, n: int, density: float) -> Matrix:
    return np.triu(rng.random((n, n)) < density, 1)


def _circulant(n: int, steps: list[int]) -> Matrix:
    difference = np.subtract.outer(range(n), range(n))
    return np.isin(difference % n, steps) | np.isin(-difference % n, steps)


def random(rng: Generator) -> Matrix:
    density = rng.choice([0.03, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 0.9, 0.97])
    return _gnp(rng, rng.integers(5, 70 if density < 0.3 or density > 0.7 else 110), density)


def sparse(rng: Generator) -> Matrix:
    """An average degree from 2.5 to 6. Half are almost regular, which leaves less to reduce."""
    degree = rng.uniform(2.5, 6)
    n = int(rng.triangular(20, 20, 151))
    if rng.random() < 0.5:
        return _gnp(rng, n, degree / (n - 1))
    ends = rng.permutation(np.arange(2 * round(degree * n / 2)) % n).reshape(2, -1)
    matrix = np.zeros((n, n), bool)
    matrix[ends[0], ends[1]] = True
    return matrix


def geometric(rng: Generator) -> Matrix:
    """Points in the unit square, adjacent if they are close."""
    n = rng.integers(20, 130)
    points = rng.random((n, 2))
    radius = np.sqrt(rng.uniform(4, 16) / (np.pi * n))
    return np.linalg.norm(points[:, None] - points, axis=2) < radius


def map_labels(rng: Generator) -> Matrix:
    """Each place has a label at each of four corners. Labels conflict if they touch."""
    places = rng.integers(6, 36)
    sizes = rng.uniform([0.6, 0.25], [1.4, 0.5], (places, 1, 2)) * rng.uniform(0.7, 1.5)
    points = rng.random((places, 1, 2)) * np.sqrt(places) / 2
    corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
    low, high = ((points + (corners - side) * sizes).reshape(-1, 2) for side in (1, 0))
    return ((low[:, None] <= high) & (low <= high[:, None])).all(axis=2)


def set_packing(rng: Generator) -> Matrix:
    """Bids for a few items each, which conflict if they share one."""
    n = rng.integers(15, 80)
    items = rng.integers(n // 4 + 2, n)
    wanted = np.zeros((n, items), bool)
    for bid in wanted:
        bid[rng.integers(items, size=rng.integers(2, 6))] = True
    return wanted @ wanted.T


def _mycielskian(matrix: Matrix) -> Matrix:
    n = len(matrix)
    result = np.zeros((2 * n + 1, 2 * n + 1), bool)
    result[:n, :n] = result[:n, n:-1] = result[n:-1, :n] = matrix
    result[-1, n:-1] = result[n:-1, -1] = True
    return result


def clusters(rng: Generator) -> Matrix:
    """Small graphs whose clique covers are poor bounds, with a few edges between them."""

    def cluster() -> Matrix:
        if rng.random() < 0.4:
            return ~_mycielskian(_circulant(rng.choice([5, 7]), [1]))
        return _gnp(rng, rng.integers(6, 18), rng.uniform(0.3, 0.7))

    matrix = block_diag(*(cluster() for _ in range(rng.integers(2, 7))))
    return matrix | _gnp(rng, len(matrix), rng.choice([0.003, 0.01, 0.02, 0.04]))


def circulants(rng: Generator) -> Matrix:
    n = rng.integers(7, 64)
    return _circulant(n, rng.integers(1, n // 2 + 1, rng.integers(2, n // 4 + 3)).tolist())


def products(rng: Generator) -> Matrix:
    """The Cartesian, tensor, strong or lexicographic product of two small graphs."""

    def factor() -> Matrix:
        n = rng.integers(3, 9)
        cycle, complete, other = _circulant(n, [1]), ~np.eye(n, dtype=bool), _gnp(rng, n, 0.5)
        return [cycle, cycle, complete, other | other.T][rng.integers(4)]

    a, b = factor(), factor()
    within = np.kron(np.eye(len(a), dtype=bool), b)
    cartesian, tensor = within | np.kron(a, np.eye(len(b), dtype=bool)), np.kron(a, b)
    lexicographic = within | np.kron(a, np.ones_like(b))
    return [cartesian, tensor, cartesian | tensor, lexicographic][rng.integers(4)]


def codes(rng: Generator) -> Matrix:
    """Words that conflict at some Hamming distances, or if one deletion makes them equal."""
    letters, length = [(2, 4), (2, 5), (2, 6), (2, 7), (2, 8), (3, 3), (4, 3)][rng.integers(7)]
    words = np.array(list(itertools.product(range(letters), repeat=length)))
    if length > 6:
        words = words[words.sum(axis=1) == rng.integers(2, 5)]
    if rng.random() < 0.25:
        left = [{tuple(np.delete(word, at)) for at in range(length)} for word in words]
        return np.array([[not a.isdisjoint(b) for b in left] for a in left])
    distances = rng.integers(1, length + 1, rng.integers(1, 4))
    if rng.random() < 0.5:
        distances = np.arange(rng.integers(2, length))
    return np.isin((words[:, None] != words).sum(axis=2), distances)


def clique_partition(rng: Generator) -> Matrix:
    """Cliques with random edges between them. Half have a planted set that meets every clique."""
    group = np.repeat(np.arange(count := rng.integers(4, 14)), rng.integers(3, 9, count))
    matrix = _gnp(rng, len(group), rng.uniform(0.08, 0.4))
    if rng.random() < 0.5:
        planted = np.searchsorted(group, range(count))
        matrix[np.ix_(planted, planted)] = False
    return matrix | (group[:, None] == group)


def tiny_components(rng: Generator) -> Matrix:
    """Copies of a few graphs of up to 12 vertices, some of them regular."""

    def component() -> Matrix:
        n = rng.integers(1, 13)
        if rng.random() < 0.5:
            return _circulant(n, rng.integers(1, 5, 2).tolist())
        return _gnp(rng, n, rng.uniform(0.2, 0.7))

    kinds = [component() for _ in range(rng.integers(1, 12))]
    return block_diag(*(kinds[k] for k in rng.integers(len(kinds), size=rng.integers(5, 25))))


FAMILIES: dict[str, Callable[[Generator], Matrix]] = {
    family.__name__: family
    for family in (
        random,
        sparse,
        geometric,
        map_labels,
        set_packing,
        clusters,
        circulants,
        products,
        codes,
        clique_partition,
        tiny_components,
    )
}
