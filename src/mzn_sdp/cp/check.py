"""Checking a custom model up front, and choosing the route that its jobs take.

No floor or cap applies here, since either could hide a fault.
"""

import contextlib
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, MznSdpError
from ..graph.instance import Instance
from . import trial
from .answers import Rejected, WrongModel, checked
from .caller import GRACE, Caller
from .flatten import Flattened, flatten
from .job import Job
from .model.data import job_data, render
from .model.files import Model
from .model.goal import Goal, is_the_weight, read_goal, require_whole
from .model.library import Library
from .model.opening import Opened, open_flattened, open_model
from .model.ranges import Sizes, sizes
from .runtime.route import Route
from .runtime.solvers import matching

#: Seconds to look for a counterexample. One that escapes cannot spoil a proof: jobs maximise the
#: weight itself, and each of their solutions is checked.
_PROBE_SECONDS = 2.0


@dataclass(frozen=True)
class Checked:
    """A model that a route can take."""

    instance: Instance
    route: Route
    flattened: Flattened
    #: What jobs run.
    opened: Opened
    sizes: Sizes
    #: Whether it has only linear rows and clauses, as read and as the solver gets it.
    plain: bool
    #: None if the objective is the set's weight.
    goal: Goal | None = None

    def fits(self, route: Route) -> bool:
        return _largest(self.sizes, route) <= route.solver.largest


class _Declined(InputError):
    """The model is sound, but this solver cannot take one of its constraints."""

    def __init__(self, reason: str, route: Route, flattened: Flattened) -> None:
        super().__init__(reason)
        self.route, self.flattened = route, flattened


def check_model(caller: Caller, instance: Instance) -> Checked:
    """Point the caller at the first route that takes the model. Raises InputError and Stopped."""
    caller.route.solver.check_weights(instance)
    found = _Check(caller, instance).choose()
    caller.route, caller.opened = found.route, found.opened
    caller.pass_on_warnings(found.flattened.transcript, restricted=False)
    for notice in _caveats(caller, found):
        caller.notify(notice)
    if caller.model.edited:
        _seek_counterexample(caller, instance, found.flattened.source)
    return replace(found, goal=_goal(caller.model, found))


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
    def __init__(self, caller: Caller, instance: Instance) -> None:
        self._caller, self._instance = caller, instance
        self._flattened: dict[Route, Flattened | MznSdpError] = {}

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
        routes = [self._caller.chosen]
        plain = floats = False
        with contextlib.suppress(MznSdpError):
            flattened = self._read(routes[0])
            plain, floats = trial.is_plain(flattened.model), flattened.has_floats
        if not plain and (newer := self._newer()):
            routes = [*routes, newer] if floats else [newer, *routes]
        yield from routes
        # A model may include a file that only the solver's library has. And that library may not
        # fit its MiniZinc, as Debian's for Gecode fails on globals.mzn.
        for route in reversed(routes):
            yield route.through(Library.STANDARD if route.library is Library.OWN else Library.OWN)

    def _newer(self) -> Route | None:
        """The same solver on a newer MiniZinc, unless the user named an executable or a version."""
        chosen, options = self._caller.chosen, self._caller.options
        if options.minizinc or chosen.solver.file or "@" in options.solver:
            return None
        for runtime in self._caller.runtimes():
            same = matching(runtime.solvers, chosen.solver.short_name)
            if _version(runtime.version) > _version(chosen.runtime.version) and same:
                return None if same[0].obstacle else Route.to(runtime, same[0])
        return None

    def _attempt(self, route: Route) -> Checked:
        caller, instance = self._caller, self._instance
        flattened = self._read(route)
        if caller.model.sense:
            require_whole(flattened.model, caller.model.solve_place)
        opened, given = flattened.source, flattened.model
        if flattened.exact:
            opened = open_flattened(flattened.model, "exact.mzn", caller.model)
        if route.library is Library.OWN and opened is flattened.source:
            given = self._flatten(route).model
        reach = sizes(given)
        if (largest := _largest(reach, route)) > route.solver.largest:
            raise InputError(
                f"{caller.model.entry.path}: a number or a sum in the model reaches {largest:,}, "
                f"and {route.solver.name} is exact only up to {route.solver.largest:,}: use "
                "coarser units in the data, tighten the variables' bounds, or choose another solver"
            )
        if reason := trial.objection(caller, route, given, opened, instance):
            raise _Declined(reason, route, flattened)
        plain = trial.is_plain(flattened.model) and trial.is_plain(given)
        return Checked(instance, route, flattened, opened, reach, plain)

    def _read(self, route: Route) -> Flattened:
        """A solver's own library may encode even x in ways that nothing else understands."""
        if route.library is Library.OWN:
            with contextlib.suppress(InputError):
                return self._flatten(route.through(Library.STANDARD))
        return self._flatten(route)

    def _flatten(self, route: Route) -> Flattened:
        if route not in self._flattened:
            try:
                self._flattened[route] = self._flatten_guessing(route)
            except MznSdpError as error:
                self._flattened[route] = error
        if isinstance(result := self._flattened[route], MznSdpError):
            raise result
        return result

    def _flatten_guessing(self, route: Route) -> Flattened:
        """Each error takes the guessed additions out of its item, and at last out of the model."""
        caller, spared = self._caller, list[str]()
        source, written = open_model(caller.model, guessing=True), open_model(caller.model)
        while True:
            try:
                return flatten(caller, route, source, self._instance, caller.stopped)
            except MznSdpError as error:
                if source.texts == written.texts:
                    raise
                spared += re.findall(r"^.*?:\d+(?=: )", str(error))
                reduced = open_model(caller.model, True, spared)
                source = written if reduced.texts == source.texts else reduced

    def _explained(self, error: _Declined) -> InputError:
        caller, route = self._caller, error.route
        where = trial.culprit(caller, route, error.flattened, self._instance, str(error))
        return InputError(
            f"{where}: {route} cannot take this constraint (it {error}): {self._way_out()}"
        )

    def _way_out(self) -> str:
        """Another solver, found by trying it."""
        for runtime in self._caller.runtimes(even_if_excluded=True):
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


def _caveats(caller: Caller, found: Checked) -> Iterator[str]:
    """What a proof on this route rests on, beyond the usual."""
    route = found.route
    if route != caller.chosen:
        yield from route.solver.lacks(caller.options)
    if not (route.tested or found.plain):
        own = "its own library" if route.library is Library.OWN else "MiniZinc's decompositions"
        yield f"{route}, with {own}, is not a tested back end: a proof rests on its being right"
    if found.flattened.has_floats or found.flattened.source.unguarded:
        yield (
            "the model has floats that cannot be made exact, so a proof rests on "
            f"{route.solver.name}'s tolerances"
        )
    unbounded = set(found.sizes.unbounded)
    holders = {v.name: (v,) for v in found.sizes.unbounded} | found.flattened.model.arrays
    declared = (name for name in holders if name in caller.model.declared)
    if names := [name for name in declared if not unbounded.isdisjoint(holders[name])]:
        yield (
            f"the variable {names[0]} has no bounds, so a proof assumes that it need not exceed "
            f"{route.solver.largest:,} in size: give it a domain"
        )


def _seek_counterexample(caller: Caller, instance: Instance, source: Opened) -> None:
    job = Job(instance, np.arange(instance.n))
    neighbours = map(instance.neighbours, range(instance.n))
    later = [(others[others > v] + 1).tolist() for v, others in enumerate(neighbours)]
    own_objective = caller.model.sense is not None
    main = render("probe.mzn", later=later, opened=source.name, own_objective=own_objective)
    data = job_data(job, source.interface, caller.stopped)
    deadline = time.monotonic() + min(_PROBE_SECONDS, caller.clock.remaining() / 4)

    def stopped() -> bool:
        return caller.stopped() or time.monotonic() > deadline + GRACE

    try:
        caller.solve(source, main, data, stopped, lambda v: checked(v, job), deadline, {})
    except Rejected as reason:
        raise refusal(caller.model, reason) from None
