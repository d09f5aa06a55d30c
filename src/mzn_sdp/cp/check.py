"""Checking a custom model up front, and choosing the route that its jobs take.

No floor or cap applies here, since either could hide a fault.
"""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, MznSdpError
from ..graph.instance import Instance
from ..run.clock import Stopped
from . import support
from .answers import Rejected, WrongModel, checked
from .flatten import Flattened, flatten
from .job import Job
from .launcher import GRACE, Launcher
from .model.data import job_data, render
from .model.files import BOUNDS, Model
from .model.goal import Goal, is_the_weight, read_goal, require_whole
from .model.library import Library
from .model.prepare import Prepared, prepare_flattened
from .model.ranges import Sizes, sizes
from .runtime.route import Route
from .runtime.solvers import matching

#: Seconds to look for a counterexample. One that escapes cannot spoil a proof: jobs maximise the
#: weight itself, and each of their solutions is checked.
_PROBE_SECONDS = 2.0
#: The share of the time left in which a newer MiniZinc must flatten a model that an older one has.
_NEWER_SHARE = 0.5
#: The most operations on fixed floats that are done exactly, and how many more for each vertex.
#: Each takes some 20 times as long as MiniZinc's own, which is too long for all pairs of vertices.
_EXACT_STEPS, _STEPS_PER_VERTEX = 20_000, 20


@dataclass(frozen=True)
class Checked:
    """A model that a route can take."""

    instance: Instance
    route: Route
    flattened: Flattened
    #: What jobs run.
    prepared: Prepared
    sizes: Sizes
    #: Whether it has only linear rows and clauses, as read and as the solver gets it.
    plain: bool
    #: None if the objective is the set's weight.
    goal: Goal | None = None

    def fits(self, route: Route) -> bool:
        """Whether another route's solver can hold the model's numbers."""
        return _largest(self.sizes, route) <= route.solver.largest


class _Declined(InputError):
    """The model is sound, but this solver cannot take one of its constraints."""

    def __init__(self, reason: str, route: Route, flattened: Flattened) -> None:
        super().__init__(reason)
        self.route, self.flattened = route, flattened


def check_model(launcher: Launcher, instance: Instance) -> Checked:
    """Point the launcher at the first route that takes the model. Raises InputError and Stopped."""
    launcher.route.solver.check_weights(instance)
    found = _Check(launcher, instance).choose()
    launcher.route, launcher.prepared = found.route, found.prepared
    launcher.pass_on_warnings(found.flattened.transcript, restricted=False)
    for notice in _caveats(launcher, found):
        launcher.notify(notice)
    if launcher.model.edited:
        _seek_counterexample(launcher, instance, found.flattened.source)
    return replace(found, goal=_goal(launcher.model, found))


def _goal(model: Model, found: Checked) -> Goal | None:
    if model.sense is None:
        return None
    flat = found.flattened.model
    goal = read_goal(flat, found.instance, found.route.solver.largest, model.solve_place)
    # A copy of the stock model may spell the weight out, and its results stay in the user's units.
    declared = (item.declared() for item in model.solve_items[0][0].items)
    copied = model.sense == "maximize" and any(name and name.text == "x" for name in declared)
    return None if copied and is_the_weight(goal, flat) else goal


def refusal(model: Model, reason: Rejected) -> InputError:
    why = f"{reason.diagnosis} ({reason})" if isinstance(reason, WrongModel) else reason
    return InputError(
        f"{model.entry.path} is refused because {why}: "
        "keep x, `objective` and the edge constraint as stable_set.mzn has them, and state any "
        "other objective in the solve item"
    )


class _Check:
    def __init__(self, launcher: Launcher, instance: Instance) -> None:
        self._launcher, self._instance, self._source = launcher, instance, launcher.prepared
        self._flattened: dict[Route, Flattened | MznSdpError] = {}
        self._stopped: Callable[[], bool] = launcher.stopped

    def choose(self) -> Checked:
        errors: list[MznSdpError] = []
        for route in self._routes():
            try:
                return self._attempt(route)
            except MznSdpError as error:
                errors.append(error)
        # A library that cannot flatten the model says less than a solver that declines it.
        reason = next((error for error in errors if isinstance(error, _Declined)), errors[0])
        raise self._explained(reason) if isinstance(reason, _Declined) else reason

    def _routes(self) -> Iterator[Route]:
        """The newest MiniZinc first, unless there is nothing but plain rows to flatten.

        With true floats it comes second, because the portable solvers are worse at those.
        """
        routes = [self._launcher.chosen]
        plain = floats = False
        with contextlib.suppress(MznSdpError):
            flattened = self._read(routes[0])
            plain, floats = support.is_plain(flattened.model), flattened.has_floats
        if not plain and (newer := self._newer()):
            routes = [*routes, newer] if floats else [newer] * self._in_time(newer) + routes
        yield from routes
        # A model may include a file that only the solver's library has. And that library may not
        # fit its MiniZinc, as Debian's for Gecode fails on globals.mzn.
        for route in reversed(routes):
            yield route.through(Library.STANDARD if route.library is Library.OWN else Library.OWN)

    def _in_time(self, newer: Route) -> bool:
        """Have the newer MiniZinc flatten the model, unless that would leave no time to search."""
        launcher = self._launcher
        self._stopped = launcher.stopped_after(_NEWER_SHARE * launcher.clock.remaining())
        try:
            with contextlib.suppress(MznSdpError):
                self._read(newer)
        except Stopped:
            if launcher.stopped():
                raise
            launcher.notify(
                f"the time limit was too short for MiniZinc {newer.runtime.version} to read the "
                f"model, so a proof rests on the older {launcher.chosen.runtime.version}"
            )
            return False
        finally:
            self._stopped = launcher.stopped
        return True

    def _newer(self) -> Route | None:
        """The same solver on a newer MiniZinc, unless the user named an executable or a version."""
        chosen, options = self._launcher.chosen, self._launcher.options
        if options.minizinc or chosen.solver.file or "@" in options.solver:
            return None
        for runtime in self._launcher.runtimes():
            same = matching(runtime.solvers, chosen.solver.short_name)
            if _version(runtime.version) > _version(chosen.runtime.version) and same:
                return None if same[0].obstacle else Route.to(runtime, same[0])
        return None

    def _attempt(self, route: Route) -> Checked:
        launcher, instance = self._launcher, self._instance
        flattened = self._read(route)
        if launcher.model.sense:
            require_whole(flattened.model, launcher.model.solve_place)
        prepared, given = flattened.source, flattened.model
        if flattened.exact:
            prepared = prepare_flattened(flattened.model, "exact.mzn", launcher.model)
        if route.library is Library.OWN and prepared is flattened.source:
            arguments = launcher, route, prepared, instance, launcher.stopped
            given = flatten(*arguments, as_written=True).model
        reach = sizes(given)
        if (largest := _largest(reach, route)) > route.solver.largest:
            raise InputError(
                f"{launcher.model.entry.path}: a number or a sum in the model reaches {largest:,}, "
                f"and {route.solver.name} is exact only up to {route.solver.largest:,}: use "
                "coarser units in the data, tighten the variables' bounds, or choose another solver"
            )
        if reason := support.objection(launcher, route, given, prepared, instance):
            raise _Declined(reason, route, flattened)
        plain = support.is_plain(flattened.model) and support.is_plain(given)
        return Checked(instance, route, flattened, prepared, reach, plain)

    def _read(self, route: Route) -> Flattened:
        """Flatten the model, with the solver's own library only if it needs that."""
        with contextlib.suppress(InputError):
            return self._flatten(route.for_reading)
        return self._flatten(route)

    def _flatten(self, route: Route) -> Flattened:
        if route not in self._flattened:
            try:
                self._flattened[route] = self._flatten_exactly(route)
            except MznSdpError as error:
                self._flattened[route] = error
        if isinstance(result := self._flattened[route], MznSdpError):
            raise result
        return result

    def _flatten_exactly(self, route: Route) -> Flattened:
        """Flatten with exact decimals or, failing that, with MiniZinc's own operators."""
        arguments = self._launcher, route, self._source, self._instance, self._stopped
        steps = _EXACT_STEPS + _STEPS_PER_VERTEX * self._instance.n
        with contextlib.suppress(MznSdpError):
            flattened = flatten(*arguments, most_steps=steps)
            # The results of exact operations lack bounds, which the model or the solver may need.
            exact, calls = flattened.exact, self._launcher.model.calls
            if not (exact and exact.has_operations and (exact.is_unbounded or calls(BOUNDS))):
                return flattened
        return flatten(*arguments, as_written=True)

    def _explained(self, error: _Declined) -> InputError:
        launcher, route = self._launcher, error.route
        where = support.culprit(launcher, route, error.flattened, self._instance, str(error))
        return InputError(
            f"{where}: {route} cannot take this constraint (it {error}): {self._way_out()}"
        )

    def _way_out(self) -> str:
        """Advise another installed solver, if one takes the model when it is tried."""
        for runtime in self._launcher.runtimes(even_if_excluded=True):
            for name in ("gecode", "chuffed", "highs"):
                for solver in matching(runtime.solvers, name)[:1]:
                    with contextlib.suppress(MznSdpError):
                        if not solver.obstacle and self._attempt(Route.to(runtime, solver)):
                            return f"--solver {name} --runtime {runtime.kind} takes it"
        return "no other solver that is installed takes it either, so state it in another way"


def _version(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.split(".")))


def _largest(reach: Sizes, route: Route) -> int:
    """Gecode adds in 64 bits, so only its numbers count and not their sums."""
    return reach.number if route.solver.is_gecode else max(reach.number, reach.total)


def _caveats(launcher: Launcher, found: Checked) -> Iterator[str]:
    """Yield a notice for each thing that a proof on this route rests on, beyond the usual."""
    route = found.route
    if route != launcher.chosen:
        yield from route.solver.lacks(launcher.options)
    if not (route.tested or found.plain):
        own = "its own library" if route.library is Library.OWN else "MiniZinc's decompositions"
        yield f"{route}, with {own}, is not a tested back end: a proof rests on its being right"
    inexact = "the model has floats that cannot be made exact, so a proof rests on"
    if found.flattened.has_floats:
        yield f"{inexact} {route.solver.name}'s tolerances"
    elif found.flattened.is_rounded or launcher.model.may_round:
        yield f"{inexact} MiniZinc's rounding"
    unbounded = set(found.sizes.unbounded)
    holders = {v.name: (v,) for v in found.sizes.unbounded} | found.flattened.model.arrays
    declared = (name for name in holders if name in launcher.model.declared)
    if names := [name for name in declared if not unbounded.isdisjoint(holders[name])]:
        yield (
            f"the variable {names[0]} has no bounds, so a proof assumes that it need not exceed "
            f"{route.solver.largest:,} in size: give it a domain"
        )


def _seek_counterexample(launcher: Launcher, instance: Instance, source: Prepared) -> None:
    job = Job(instance, np.arange(instance.n))
    neighbours = map(instance.neighbours, range(instance.n))
    later = [(others[others > v] + 1).tolist() for v, others in enumerate(neighbours)]
    own_objective = launcher.model.sense is not None
    main = render("probe.mzn", later=later, prepared=source.name, own_objective=own_objective)
    data = job_data(job, source.interface, launcher.stopped)
    seconds = min(_PROBE_SECONDS, launcher.clock.remaining() / 4)
    deadline, stopped = time.monotonic() + seconds, launcher.stopped_after(seconds + GRACE)
    try:
        launcher.solve(source, main, data, stopped, lambda v: checked(v, job), deadline, {})
    except Rejected as reason:
        raise refusal(launcher.model, reason) from None
