"""Listing all feasible sets of a model on a back end, to compare them with brute force.

A set is a number whose bit v - 1 stands for vertex v. Comparing whole sets finds faults that
comparing optima hides.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mzn_sdp.cp.backend import Backend
from mzn_sdp.cp.model.data import graph_data
from mzn_sdp.cp.model.files import Model
from mzn_sdp.cp.model.prepare import prepare_model
from mzn_sdp.graph.instance import Instance
from mzn_sdp.options import Options
from mzn_sdp.run.clock import Clock

BACK_ENDS = {
    "native": {"runtime": "native", "solver": "gecode"},
    "portable": {"runtime": "portable", "solver": "gecode"},
    "chuffed": {"runtime": "portable", "solver": "chuffed"},
}

# The graph is several blocks of vertices. One block is free, and each other has a given set.
_LIST = r"""
array[int] of int: list_given;
int: list_size = n div length(list_given);
var index_set(list_given): list_free;
constraint forall(k in index_set(list_given), v in 1..list_size)(
    list_free = k \/ x[(k - 1) * list_size + v] = (list_given[k] div pow(2, v - 1) mod 2 = 1)
);
solve :: int_search([list_free] ++ x, input_order, indomain_min) satisfy;
output [show(fix(list_free)), " ", show(
    sum(v in 1..list_size where fix(x[(fix(list_free) - 1) * list_size + v]))(pow(2, v - 1))
)];
"""


class Rule(NamedTuple):
    """A MiniZinc expression over the Booleans y[1..size], and the same test in Python."""

    text: str
    holds: Callable[[list[bool]], object]
    size: int

    def sets(self):
        bits = [[bool(s >> v & 1) for v in range(self.size)] for s in range(1 << self.size)]
        return {s for s, y in enumerate(bits) if self.holds(y)}


class Lister:
    """One back end for many models, so that a portable worker stays warm."""

    def __init__(self, folder, **options):
        self.path = folder / "model.mzn"
        self.path.write_text('include "stable_set.mzn";')
        self.options, self.notices = Options(model=self.path, **options), []
        self.backend = Backend(self.options, Clock(), self.notices.append)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.backend.close()

    def sets(self, text, instance, given=(0,)):
        """For each block, its feasible sets. Raises InputError if the model is refused."""
        self.path.write_text(text)
        launcher = self.backend.launcher
        launcher.model, launcher.route = Model(self.options), launcher.chosen
        launcher.prepared = prepare_model(launcher.model)
        self.backend._verdicts.clear()
        self.notices.clear()
        self.backend.check_model(instance)
        data = graph_data(instance, launcher.prepared.interface) + f"list_given = {list(given)};"
        found = [set() for _ in given]
        transcript = launcher.ask(launcher.route, launcher.prepared, _LIST, data, bool, ["-a"])
        for output in transcript.solutions:
            block, members = map(int, output["raw"].split())
            found[block - 1].add(members)
        assert transcript.failure(launcher.model) is None, transcript.failure(launcher.model)
        assert transcript.status in ("ALL_SOLUTIONS", "UNSATISFIABLE"), transcript.status
        return found

    def disagreements(self, rules, header=""):
        """The texts of the rules whose sets are wrong. Rules of one size, all in one model."""
        size, expected = rules[0].size, [rule.sets() for rule in rules]
        assert len(rules) == 1 or all(expected), "a rule that no set meets must come alone"
        lines = ['include "stable_set.mzn";', header]
        for k, rule in enumerate(rules):
            block = f"[x[{k * size} + v] | v in 1..{size}]"
            lines.append(
                f"constraint let {{ array[int] of var bool: y = {block} }} in ({rule.text});"
            )
        instance = Instance.from_edges(np.ones(size * len(rules)), [])
        found = self.sets("\n".join(lines), instance, [max(sets, default=0) for sets in expected])
        if found == expected or len(rules) == 1:
            return [] if found == expected else [rules[0].text]
        halves = rules[: len(rules) // 2], rules[len(rules) // 2 :]
        alone = [text for half in halves for text in self.disagreements(half, header)]
        return alone or [rule.text for rule in rules]
