"""Reading a custom model: its rows, its objective, and whether anything is left to MiniZinc."""

from dataclasses import replace

from ..cp.dispatcher import Dispatcher
from ..cp.linearize.reader import read_linear
from ..cp.model.flatzinc import FlatModel
from ..cp.model.goal import Goal
from ..errors import InputError
from ..graph.instance import Instance
from ..graph.scaling import Scale
from ..rows.formulas import weighted
from ..rows.system import System
from ..run.clock import Stopped
from .problem import Problem

#: The most seconds and share of the time left for decomposing the global constraints.
_SECONDS, _SHARE = 3.0, 0.1
#: A decomposition with more constraints than this for each vertex and each constraint of the model
#: takes longer to read and to propagate than it is likely to gain.
_LARGEST_GROWTH = 40


def read_model(problem: Problem, with_rows: bool = True) -> Problem:
    """Check the problem's model, and move what can be read of it into the rows and the weights.

    Whatever the clock leaves no time for stays with MiniZinc.
    """
    solver = problem.solver
    assert solver is not None
    model = solver.backend.check_model(problem.instance)
    goal = solver.backend.goal
    if model is not None and with_rows:
        try:
            system = _read_rows(solver, model, problem.instance, goal)
        except Stopped:
            return problem
        problem = replace(problem, system=system, rest=not system.exact)
    return _with_objective(problem, solver, goal) if goal else problem


def _read_rows(
    solver: Dispatcher, model: FlatModel, instance: Instance, goal: Goal | None
) -> System:
    """Read the linear constraints, and tell the statistics how much of the model they are.

    The weights are a set's value under the `goal`, if that is more than a sum over the set.
    """
    from ..rows.assemble import assemble

    clock, stats = solver.monitor.clock, solver.monitor.stats

    def stopped() -> bool:
        return clock.stopped

    weighed = goal is not None and not goal.linear
    program, unread = read_linear(model, stopped, weighed)
    if unread and model.predicates:
        decomposed = solver.backend.decomposed_model(min(_SECONDS, _SHARE * clock.remaining()))
        largest = _LARGEST_GROWTH * (instance.n + len(model.constraints))
        units = model.unit, model.constant
        alike = decomposed and (decomposed.unit, decomposed.constant) == units
        if decomposed and alike and len(decomposed.constraints) <= largest:
            program, unread = read_linear(decomposed, stopped, weighed)
    if goal and weighed:
        program.objective = weighted([(1, program.objective)], -goal.offset)
        instance = instance.reweighted(0 * instance.weight)
    system = assemble(instance, program, not unread, stopped)
    stats.rows, stats.rows_in_bound = len(system.rows.limit), system.rows.priced
    stats.implied_edges = len(system.instance.edges) - len(instance.edges)
    stats.left_to_minizinc = sum(unread.values()) or int(not system.exact)
    return system


def _with_objective(problem: Problem, solver: Dispatcher, goal: Goal) -> Problem:
    """Make the model's own objective the weights. Only MiniZinc can tell a penalty in it."""
    notify, given = solver.monitor.notify, problem.scale
    if solver.backend.objective_reads_weights and not given.exact:
        raise InputError(
            f"the weights add up to more than {solver.backend.info.name} can hold, and rounding "
            "them would change the model's own objective: give the weights in coarser units"
        )
    if solver.backend.objective_reads_weights and given.unit != 1:
        notify(
            "the model's own objective is reported as the model computes it: write "
            f"`objective / {1 / given.unit}` in it for the weight in your own units"
        )
    scale = Scale(goal.search.weight, goal.unit, exact=True, offset=goal.worth(0))
    if not (goal.linear or problem.rest) and solver.backend.launcher.options.method == "hybrid":
        return replace(problem, instance=goal.search, scale=scale, goal=goal)
    if goal.guided or goal.has_bonus:
        notify(
            "the objective is not a sum over the set less a penalty that cannot be negative, so "
            "the SDP guides the waves and the solver has to give the proof"
        )
    restated = replace(problem.rescaled(scale), goal=goal, rest=problem.rest or not goal.linear)
    guide = problem.rescaled(problem.scale)
    return replace(restated, system=None, guide=guide) if goal.guided else restated
