"""From a checkpoint back into a run."""

import hashlib
import re
from collections.abc import MutableMapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..graph.graph import Graph
from ..graph.instance import Instance
from ..graph.scaling import Scale
from ..graph.selection import Selection
from ..presolve.lifting import Lifting
from ..problem.problem import Problem
from ..problem.start import offer_start
from ..problem.task import Task
from ..proof.record import Record
from ..rows.system import System
from ..run.bounds import Bounds, Component
from .state import SavedComponent, SavedProof

Records = MutableMapping[Component, Record]


class Mismatch(Exception):
    """A checkpoint does not fit the run. The text says how."""


def identity(task: Task, graph: Graph, selection: Selection) -> dict[str, Any]:
    """All that the optimum depends on. `graph` is as given."""
    model = data = flags = None
    if task.solver and task.custom:
        model, data = task.solver.backend.caller.model.digests()
        flags = task.options.minizinc_flags
        if re.search(r"/|\.(mzn|dzn|json|mpc)\b", flags):
            raise InputError(
                "a checkpoint cannot tell if the files in --minizinc-flags change: "
                "include them by their path in the model, and give data with --data or -D"
            )
    return {
        "graph": graph.info().sha256,
        "clique": bool(task.options.clique),
        "include": selection.included.tolist(),
        "exclude": selection.excluded.tolist(),
        "model": model,
        "data": data,
        "minizinc_flags": flags,
    }


def reduced_graph(saved: SavedProof, records: Records) -> Bounds:
    """Rebuild the saved components, whatever this release's reductions would make of the graph."""
    lift = Lifting(saved.logs)
    lift(np.zeros(0, np.int64))  # Loads the kernel now, and not after the time limit.
    bounds = Bounds(offset=saved.offset, lift=lift, origin=saved.origin)
    closed = bounds.add(Instance.from_edges(0 * saved.chosen, []), saved.chosen)
    closed.offer(np.arange(len(saved.chosen)))
    for each in saved.components:
        component = bounds.add(each.instance, each.vertices)
        component.offer(np.zeros(0, np.int64) if each.best is None else each.best)
        records[component] = _restored(component, each)
    return bounds


def resume_whole(problem: Problem, whole: Component, saved: SavedProof, records: Records) -> bool:
    """Bring back a proof under a model. False if MiniZinc had no chance to accept its set."""
    if _units(saved.scale) != _units(problem.scale) or len(saved.components) != 1:
        raise Mismatch("counts the weights in other units than this solver needs")
    (each,) = saved.components
    if each.best is not None and (whole.best is None or whole.weight < each.weight):
        offer_start(problem, whole, each.best)
    if problem.solver and (
        problem.solver.monitor.clock.stopped or problem.solver.monitor.solver_failed
    ):
        return False
    helpers = helpers_digest(problem.system)
    if each.frontier and (helpers != saved.helpers or helpers is None):
        nodes = [n._replace(state=n.state[: whole.instance.n]) for n in each.frontier.nodes]
        each = each._replace(frontier=each.frontier._replace(nodes=nodes))
    records[whole] = _restored(whole, each)
    return True


def _restored(component: Component, saved: SavedComponent) -> Record:
    """Give a component its saved bound, once it has been offered the saved set."""
    if saved.best is not None and (component.best is None or component.weight < saved.weight):
        raise Mismatch("has a best set that this run could not confirm")
    # With no set, a bound at the saved weight says that there is none.
    none = saved.best is None and saved.bound <= saved.weight
    if component.best is not None and (none or component.weight > saved.bound):
        raise Mismatch("has a bound that a feasible set refutes")
    component.tighten(component.weight if none else saved.bound)
    return Record(saved.frontier, saved.hints)


def _units(scale: Scale) -> tuple[object, ...]:
    return scale.unit, scale.slack, scale.offset, scale.exact


def helpers_digest(system: System | None) -> str | None:
    """Tells what the states of a node stand for beyond the vertices."""
    if system is None:
        return None
    arrays = (system.instance.edges, *system.rows)
    return hashlib.sha256(repr([np.asarray(a).tolist() for a in arrays]).encode()).hexdigest()
