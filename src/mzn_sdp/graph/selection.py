"""The vertices that a user names: to include, to exclude, or to start from."""

import contextlib
import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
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
        """Find the named vertices in the graph as given, also for cliques. Raises InputError."""
        if not (options.include or options.exclude or options.start):
            return cls(np.zeros(0, np.int64), np.zeros(0, np.int64), None, options.clique)
        included, excluded, start = (
            find_vertices(graph, getattr(options, name), name) for name in LABEL_OPTIONS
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
        included, excluded = self.included.tolist(), self.excluded.tolist()
        return dict.fromkeys(included, True) | dict.fromkeys(excluded, False)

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


class Vertices:
    """Finds a vertex by its label, or by how that is typed on a command line or saved in JSON."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self.labels = labels

    @cached_property
    def _own(self) -> dict[Hashable, int]:
        return {label: v for v, label in enumerate(self.labels)}

    @cached_property
    def _written(self) -> dict[str, list[int]]:
        written: dict[str, list[int]] = {}
        for v, label in enumerate(self.labels):
            for text in {str(label), _as_saved(label)}:
                written.setdefault(text, []).append(v)
        return written

    def matches(self, label: Any) -> list[int]:
        with contextlib.suppress(TypeError, KeyError):  # A list cannot be looked up.
            v = self._own[label]
            # Python takes True for 1, so a mask would pass for the vertices 0 and 1.
            if is_boolean(self.labels[v]) or not is_boolean(label):
                return [v]
        return self._written.get(_as_saved(label), [])

    def find(self, label: Any) -> int | None:
        return found[0] if len(found := self.matches(label)) == 1 else None

    @cached_property
    def mistakable(self) -> bool:
        """Whether a vertex's number, counted from 1, may be the label of another vertex."""
        return any(self.find(v + 1) not in (None, v) for v in range(len(self.labels)))


def find_vertices(graph: Graph, labels: Sequence[Any] | None, option: str) -> Ints:
    """The vertices that the user's `option` names, in ascending order. Raises InputError."""
    vertices, found = Vertices(graph.labels), []
    for label in labels or ():
        if len(matches := vertices.matches(label)) != 1:
            count = "several vertices" if matches else "no vertex"
            hint = ": give the labels themselves, and not a mask" if is_boolean(label) else ""
            name = label_text(str(label))
            raise InputError(
                f"{option} names {name}, and the graph has {count} of that label{hint}"
            )
        found += matches
    return np.unique(found).astype(np.int64)


def is_boolean(label: Any) -> bool:
    return isinstance(label, bool | np.bool_)


def _as_saved(label: Any) -> str:
    return json.dumps(saved) if isinstance(saved := json_label(label), list) else str(saved)
