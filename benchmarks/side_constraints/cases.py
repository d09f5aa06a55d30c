"""Seeded problems with side constraints: for each, a graph, the name of a model, and its data."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mzn_sdp.graph.generate import generate
from mzn_sdp.graph.graph import Graph


class Problem(NamedTuple):
    name: str
    model: str
    graph: Graph
    data: dict


def knapsack(rng, n: int, capacity: int) -> dict:
    return {"size": rng.integers(10, 51, n).tolist(), "capacity": capacity}


def cardinality(rng, n: int, k: int) -> dict:
    return {"k": k}


def resources(rng, n: int, supply: int) -> dict:
    return {"resources": 5, "use": rng.integers(0, 61, (5, n)).tolist(), "supply": [supply] * 5}


def quotas(rng, n: int, least: int) -> dict:
    group = rng.integers(1, 9, n).tolist()
    return {"groups": 8, "group": group, "at_least": [least] * 8, "at_most": [least + 1] * 8}


def logic(rng, n: int, needs: int) -> dict:
    def tuples(count: int, size: int) -> list:
        return [(rng.permutation(n)[:size] + 1).tolist() for _ in range(count)]

    return {"needs": tuples(needs, 2), "one_of": tuples(n // 10, 5)}


def schedule(rng, n: int, horizon: int) -> dict:
    earliest = rng.integers(0, horizon + 1, n)
    latest, length = earliest + rng.integers(0, 7, n), rng.integers(2, 7, n)
    return {"earliest": earliest.tolist(), "latest": latest.tolist(), "length": length.tolist()}


def slots(rng, n: int, count: int) -> dict:
    return {
        "slots": count,
        "suitable": [(rng.permutation(count)[:2] + 1).tolist() for _ in range(n)],
    }


#: The data's maker, the graph's class, and the number that sets how tight the constraint is.
CLASSES = (
    (knapsack, "g200d005", 1500),
    (knapsack, "g200d010", 480),
    (cardinality, "g100d010", 6),
    (cardinality, "g200d010", 25),
    (resources, "g150d010", 780),
    (resources, "g200d005", 1050),
    (quotas, "g200d005", 7),
    (quotas, "g200d010", 2),
    (logic, "g150d010", 30),
    (logic, "g250d005", 100),
    (schedule, "g100d010", 100),
    (schedule, "g150d010", 180),
    (slots, "g150d010", 32),
)
#: Knapsacks with conflicts in which profit follows size: the graph's class, and the capacity.
CORRELATED = (("g120d010", 1500), ("g250d030", 450), ("g500d010", 450))


def problems(seed: int) -> Iterator[Problem]:
    for number, (make, name, tightness) in enumerate(CLASSES):
        graph, rng = generate(name, seed), np.random.default_rng([seed, number])
        yield Problem(
            f"{make.__name__}-{name}", make.__name__, graph, make(rng, graph.n, tightness)
        )
    for name, capacity in CORRELATED:
        graph = generate(name, seed)
        size = np.random.default_rng([seed, graph.n]).integers(20, 101, graph.n)
        priced = Graph(graph.labels, (size + 10).tolist(), graph.edges)
        data = {"size": size.tolist(), "capacity": capacity}
        yield Problem(f"correlated-{name}", "knapsack", priced, data)
