"""The vertices that a user names: to include, to exclude, or to start from."""

import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..options import LABEL_OPTIONS, Options
from ..result import json_label
from ..text import label_text
from .arrays import Ints
from .graph import Graph


@dataclass(frozen=True)
class Selection:
    included: Ints
    excluded: Ints
    #: None without a starting set.
    start: Ints | None
    #: Whether the set sought is a clique.
    clique: bool

    @classmethod
    def of(cls, graph: Graph, options: Options) -> "Selection":
        """`graph` is as given, also in a clique search. Raises InputError."""
        if not (options.include or options.exclude or options.start):
            return cls(np.zeros(0, np.int64), np.zeros(0, np.int64), None, options.clique)
        included, excluded, start = (
            find_vertices(graph, getattr(options, name) or (), name) for name in LABEL_OPTIONS
        )
        if len(both := np.intersect1d(included, excluded)):
            raise InputError(f"vertex {label_text(graph.labels[both[0]])} is included and excluded")
        for vertices, which in (included, "included vertices"), (start, "starting set's vertices"):
            if len(vertices) and (pair := graph.conflict(vertices, options.clique)):
                u, v = (label_text(graph.labels[end]) for end in pair)
                relation = (
                    "not adjacent, so no clique" if options.clique else "adjacent, so no stable set"
                )
                raise InputError(f"the {which} {u} and {v} are {relation} holds both")
        if options.cover and len(looped := np.intersect1d(included, graph.loops)):
            name = label_text(graph.labels[looped[0]])
            raise InputError(
                f"vertex {name} has a self-loop, so it is in each cover and cannot be included"
            )
        return cls(included, excluded, start if options.start else None, options.clique)

    @property
    def fixed(self) -> dict[int, bool]:
        return dict.fromkeys(self.included.tolist(), True) | dict.fromkeys(
            self.excluded.tolist(), False
        )

    def decided(self, graph: Graph) -> Ints:
        """The vertices that are included or excluded, and those that an included one rules out."""
        inside = np.zeros(graph.n, bool)
        inside[self.included] = True
        beside = np.bincount(graph.edges[inside[graph.edges[:, ::-1]]], minlength=graph.n)
        ruled_out = np.flatnonzero(beside != (len(self.included) if self.clique else 0))
        return np.unique(np.concatenate([self.included, self.excluded, ruled_out]))

    def rest_of(self, graph: Graph, problem: Graph) -> Graph:
        """The plain problem that is left: there, a decided vertex is as good as one of weight 0.

        `problem` is `graph` or its complement.
        """
        if not self.fixed:
            return problem
        weights = list(problem.weights)
        for v in self.decided(graph).tolist():
            weights[v] = 0
        return replace(problem, weights=weights)


def find_vertices(graph: Graph, labels: Sequence[Any], option: str) -> Ints:
    """Each label is the graph's own, or how it is typed on a command line or saved in a result."""
    if not labels:
        return np.zeros(0, np.int64)
    own = {label: v for v, label in enumerate(graph.labels)}
    written: dict[str, list[int]] = {}
    found = []
    for label in labels:
        if (v := _own_vertex(graph, own, label)) is not None:
            found.append(v)
            continue
        if not written:
            for v, each in enumerate(graph.labels):
                written.setdefault(_as_text(json_label(each)), []).append(v)
        matches = written.get(_as_text(json_label(label)), [])
        if len(matches) != 1:
            count = "several vertices" if matches else "no vertex"
            hint = ": give the labels themselves, and not a mask" if _is_boolean(label) else ""
            raise InputError(
                f"{option} names {label_text(str(label))}, and the graph has {count} of that label"
                + hint
            )
        found += matches
    return np.unique(found).astype(np.int64)


def _own_vertex(graph: Graph, own: dict[Hashable, int], label: Any) -> int | None:
    """Python takes True for 1, so a mask would pass for the vertices 0 and 1."""
    try:
        v = own.get(label)
    except TypeError:  # A list cannot be looked up, and nor can a tuple that holds one.
        return None
    return None if v is None or (_is_boolean(label) and not _is_boolean(graph.labels[v])) else v


def _is_boolean(label: Any) -> bool:
    return isinstance(label, bool | np.bool_)


def _as_text(label: Any) -> str:
    return json.dumps(label) if isinstance(label, list) else str(label)
