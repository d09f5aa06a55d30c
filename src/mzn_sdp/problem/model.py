"""Reading a custom model: its rows, its objective, and whether anything is left to MiniZinc."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ..cp.dispatcher import Dispatcher
from ..cp.linearize.reader import Linear, read_linear
from ..cp.model.flatzinc import FlatModel
from ..cp.model.goal import Goal
from ..errors import InputError
from ..graph.instance import Instance
from ..graph.scaling import Scale
from ..rows.formulas import weighted
from ..run.clock import Stopped
from .problem import Problem

#: The most seconds and share of the time left for decomposing the global constraints.
_SECONDS, _SHARE = 3.0, 0.1
#: A decomposition with more constraints than this for each vertex and each constraint of the model
#: takes longer to read and to propagate than it is likely to gain.
_LARGEST_GROWTH = 40


def read_model(problem: Problem, with_rows: bool = True, hybrid: bool = True) -> Problem:
    """Check the problem's model, and move what can be read of it into the rows and the weights.

    Only the `hybrid` method has a use for weights on helpers. Whatever the clock leaves no time for
    stays with MiniZinc.
    """
    solver = problem.solver
    assert solver is not None
    model = solver.backend.check_model(problem.instance)
    goal, unread = solver.backend.goal, Counter[str]()
    in_rows = goal if hybrid and goal and not goal.linear else None
    if model is not None and with_rows:
        with suppress(Stopped):
            linear = _linear(solver, model, problem.instance, in_rows)
            problem, unread = _with_rows(problem, solver, linear, in_rows), linear.unread
    if goal is None:
        return problem
    _check_units(problem.scale, solver)
    scale = Scale(goal.search.weight, goal.unit, exact=True, offset=goal.worth(0))
    solver.monitor.stats.objective_in_bound = goal.linear or bool(in_rows and not problem.rest)
    if in_rows and not problem.rest:
        return replace(problem, instance=goal.search, scale=scale, goal=goal)
    if not (goal.linear or solver.monitor.clock.stopped):
        solver.monitor.notify(_slow_path(goal, unread, hybrid))
    restated = replace(problem.rescaled(scale), goal=goal, rest=problem.rest or not goal.linear)
    if goal.guided:
        return replace(restated, system=None, guide=problem.rescaled(problem.scale))
    return restated


def _linear(solver: Dispatcher, model: FlatModel, instance: Instance, goal: Goal | None) -> Linear:
    """Read the model as it is, or with its global constraints decomposed if that gives more."""
    clock, units = solver.monitor.clock, (model.unit, model.constant)
    read = partial(read_linear, stopped=lambda: clock.stopped, objective=goal is not None)
    linear = read(model)
    if linear.unread and model.predicates:
        decomposed = solver.backend.decomposed_model(min(_SECONDS, _SHARE * clock.remaining()))
        largest = _LARGEST_GROWTH * (instance.n + len(model.constraints))
        alike = decomposed and (decomposed.unit, decomposed.constant) == units
        if decomposed and alike and len(decomposed.constraints) <= largest:
            return read(decomposed)
    return linear


def _with_rows(problem: Problem, solver: Dispatcher, linear: Linear, goal: Goal | None) -> Problem:
    """The weights of the rows' variables add up to a set's value under the `goal`, if any."""
    from ..rows.assemble import assemble
    from ..rows.recovery import recover

    (program, unread, own), instance, monitor = linear, problem.instance, solver.monitor
    if goal:
        program.objective = weighted([(1, program.objective)], -goal.offset)
        instance = instance.reweighted(0 * instance.weight)
    system, origin = assemble(instance, program, not unread, lambda: monitor.clock.stopped)
    if own and system.exact:
        solver.backend.recover = partial(recover, program, origin, own)
    stats = monitor.stats
    stats.rows, stats.rows_in_bound = len(system.rows.limit), system.rows.priced
    stats.implied_edges = len(system.instance.edges) - len(instance.edges)
    stats.left_to_minizinc = sum(unread.values()) or int(not system.exact)
    return replace(problem, system=system, rest=not system.exact)


def _check_units(given: Scale, solver: Dispatcher) -> None:
    if solver.backend.objective_reads_weights and not given.exact:
        raise InputError(
            f"the weights add up to more than {solver.backend.info.name} can hold, and rounding "
            "them would change the model's own objective: give the weights in coarser units"
        )
    if solver.backend.objective_reads_weights and given.unit != 1:
        solver.monitor.notify(
            "the model's own objective is reported as the model computes it: write "
            f"`objective / {1 / given.unit}` in it for the weight in your own units"
        )


def _slow_path(goal: Goal, unread: Counter[str], hybrid: bool) -> str:
    """Say what the bound misses of an objective, and what would help."""
    seen = "nothing of the objective" if goal.guided else "only the objective's sum over the set"
    if not hybrid:
        advice = "the default method sees all of it"
    elif unread:
        names = ", ".join(name for name, _ in unread.most_common(3))
        advice = f"restate what flattens to {names} with sums, logic, min, max, abs or products"
    else:
        advice = "give the model's variables tighter domains"
    return f"the bound sees {seen}, so a proof is left to the solver and may be slow: {advice}"
