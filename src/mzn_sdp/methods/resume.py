"""From a checkpoint back into a run."""

import hashlib
import re
from typing import Any

import numpy as np

from ..checkpoint.file import refusal
from ..checkpoint.keeper import Keeper
from ..checkpoint.state import SavedComponent, SavedProof
from ..errors import InputError
from ..graph.graph import Graph
from ..graph.instance import Instance
from ..graph.scaling import Scale
from ..graph.selection import Selection
from ..presolve.lifting import Lifting
from ..proof.record import Record
from ..rows.system import System
from ..run.bounds import Bounds, Component
from ..run.clock import Stopped
from .run import Run
from .start import offer_start


def problem_of(run: Run, graph: Graph, selection: Selection) -> dict[str, Any]:
    """All that the optimum depends on."""
    model = data = flags = None
    if run.solver and not run.plain:
        model, data = run.solver.backend.caller.model.digests()
        flags = run.options.minizinc_flags
        if re.search(r"/|\.(mzn|dzn|json|mpc)\b", flags):
            raise InputError(
                "a checkpoint cannot tell if the files in --minizinc-flags change: "
                "include them by their path in the model, and give data with --data or -D"
            )
    return {
        "graph": graph.info().sha256,
        "clique": bool(run.options.clique),
        "include": selection.included.tolist(),
        "exclude": selection.excluded.tolist(),
        "model": model,
        "data": data,
        "minizinc_flags": flags,
    }


def resume_plain(run: Run, keeper: Keeper, saved: SavedProof) -> Bounds:
    """The reduced graph is the checkpoint's own, whatever this release would make of the graph."""
    lift = Lifting(saved.logs)
    lift(np.zeros(0, np.int64))  # Loads the kernel now, and not after the time limit.
    bounds = Bounds(offset=saved.offset, lift=lift, origin=saved.origin)
    closed = bounds.add(Instance.from_edges(0 * saved.chosen, []), saved.chosen)
    closed.offer(np.arange(len(saved.chosen)))
    for each in saved.components:
        component = bounds.add(each.instance, each.vertices)
        component.offer(np.zeros(0, np.int64) if each.best is None else each.best)
        _restore(run, keeper, component, each)
    run.monitor.adopt(bounds, saved.scale)
    keeper.follow(bounds, saved.scale)
    return bounds


def resume_under_model(
    run: Run,
    keeper: Keeper,
    whole: Component,
    scale: Scale,
    system: System | None,
    saved: SavedProof | None,
) -> None:
    """MiniZinc has to accept the saved set again. Raises Stopped if it has no chance to."""
    helpers = _helpers(system)
    if saved is not None:
        if _units(saved.scale) != _units(scale) or len(saved.components) != 1:
            raise refusal(keeper.path, "counts the weights in other units than this solver needs")
        (each,) = saved.components
        if each.best is not None and (whole.best is None or whole.weight < each.weight):
            offer_start(run, whole, each.best)
        if run.clock.stopped or run.monitor.solver_failed:
            run.monitor.notify(
                "the run ended before MiniZinc had accepted the checkpoint's set, so its result "
                "has less than the checkpoint, which is left as it was"
            )
            raise Stopped
        if each.frontier and (helpers != saved.helpers or helpers is None):
            nodes = [n._replace(state=n.state[: whole.instance.n]) for n in each.frontier.nodes]
            each = each._replace(frontier=each.frontier._replace(nodes=nodes))
        _restore(run, keeper, whole, each)
    keeper.follow(whole.whole, scale, helpers)


def _restore(run: Run, keeper: Keeper, component: Component, saved: SavedComponent) -> None:
    if saved.best is not None and (component.best is None or component.weight < saved.weight):
        raise refusal(keeper.path, "has a best set that this run could not confirm")
    # With no set, a bound at the saved weight says that there is none.
    none = saved.best is None and saved.bound <= saved.weight
    if component.best is not None and (none or component.weight > saved.bound):
        raise refusal(keeper.path, "has a bound that a feasible set refutes")
    component.tighten(component.weight if none else saved.bound)
    run.records[component] = Record(saved.frontier, saved.notes)


def _units(scale: Scale) -> tuple[object, ...]:
    return scale.unit, scale.slack, scale.offset, scale.exact


def _helpers(system: System | None) -> str | None:
    if system is None:
        return None
    arrays = (system.instance.edges, *system.rows)
    return hashlib.sha256(repr([np.asarray(a).tolist() for a in arrays]).encode()).hexdigest()
