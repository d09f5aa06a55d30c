"""The specialised exact solvers: which graphs suit each, what it reads and what it prints."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from harness import Shape

from mzn_sdp.formats.write import dimacs_text
from mzn_sdp.graph.graph import Graph

#: A clique solver gets the complement, and above this order reading it would take seconds.
_COMPLEMENT_ORDER = 2000


@dataclass(frozen=True)
class Specialist:
    suits: Callable[[Shape], bool]
    #: The name and the text of its input, for the stable sets of a graph with integer weights.
    file: str
    text: Callable[[Graph], str]
    #: Its arguments, with `{file}` and `{limit}`.
    arguments: str
    #: What it prints once it has a proof. The group is the optimum.
    proof: str
    #: Whether that group is the size of a vertex cover.
    covers: bool = False
    #: The most that the weights may add up to.
    capacity: int = 2**31 - 1

    def optimum(self, output: str, graph: Graph) -> int | None:
        found = re.search(self.proof, output)
        return found and (graph.n - int(found[1]) if self.covers else int(found[1]))


def complement_text(graph: Graph) -> str:
    return dimacs_text(graph.complement())


def _weighted_complement_text(graph: Graph) -> str:
    """DIMACS with a `v` line for every vertex."""
    head, _, edges = complement_text(Graph(graph.labels, [1] * graph.n, graph.edges)).partition(
        "\n"
    )
    return "".join([f"{head}\n", *(f"v {v} {w}\n" for v, w in enumerate(graph.weights, 1)), edges])


def _pace_text(graph: Graph) -> str:
    edges = (f"{u} {v}\n" for u, v in (graph.edges + 1).tolist())
    return "".join([f"p td {graph.n} {len(graph.edges)}\n", *edges])


def _metis_text(graph: Graph) -> str:
    arcs = np.concatenate([graph.edges, graph.edges[:, ::-1]])
    arcs = arcs[np.lexsort(arcs.T[::-1])]
    neighbours = np.split(arcs[:, 1] + 1, np.searchsorted(arcs[:, 0], range(1, graph.n)))
    lines = (
        " ".join(map(str, [weight, *around.tolist()])) + "\n"
        for weight, around in zip(graph.weights, neighbours, strict=True)
    )
    return "".join([f"{graph.n} {len(graph.edges)} 10\n", *lines])


def _suits_clique_solver(shape: Shape) -> bool:
    return shape.dense or shape.n <= _COMPLEMENT_ORDER


SPECIALISTS = {
    "momc": Specialist(
        suits=lambda shape: not shape.weighted and _suits_clique_solver(shape),
        file="graph.clq",
        text=complement_text,
        arguments="{file}",
        proof=r"(?m)^s Instance \S+ Max_CLQ (\d+)",
    ),
    "clisat": Specialist(
        suits=lambda shape: not shape.weighted and _suits_clique_solver(shape),
        file="graph.clq",
        text=complement_text,
        arguments="mcp --graph {file} --threads 1",
        proof=r"\((\d+)\)\]\s*$",
    ),
    "tsm-mwc": Specialist(
        suits=lambda shape: shape.weighted and _suits_clique_solver(shape),
        file="graph.wclq",
        text=_weighted_complement_text,
        arguments="{file}",
        proof=r"(?m)^>> .* max_weight (\d+)",
        capacity=2**62,
    ),
    "wegotyoucovered": Specialist(
        suits=lambda shape: not shape.weighted and not shape.dense,
        file="graph.gr",
        text=_pace_text,
        arguments="{file}",
        proof=r"VC size:\s*(\d+)",
        covers=True,
    ),
    "struction": Specialist(
        suits=lambda shape: not shape.clique and (shape.weighted or not shape.dense),
        file="graph.metis",
        text=_metis_text,
        arguments="{file} --time_limit={limit}",
        proof=r"(?m)^(\d+),\S+\n%optimal",
    ),
}
