"""The second route: checking an answer in a way that shares little with the search that gave it.

The set goes in as data, and so do the modeller's other variables where they are known. MiniZinc
then mostly evaluates the constraints, where the search had them translated and propagated.
"""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import MznSdpError, SolverError
from ..graph.arrays import Ints
from ..run.clock import Stopped
from ..run.conclusion import Verdict
from .answers import Rejected, WrongModel, checked, decoded
from .caller import Caller
from .check import Checked, refusal
from .flatten import flatten
from .job import Job, Subproblem
from .model import printing
from .model.data import array, graph_data, template
from .model.library import Library
from .model.opening import Opened, open_flattened
from .runtime.route import Route
from .runtime.solvers import matching

Values = dict[str, Any]


def confirm(
    caller: Caller,
    found: Checked,
    vertices: Ints | None,
    own: Sequence[int],
    value: int | None,
    seconds: float,
    stopped: Callable[[], bool],
) -> Verdict:
    """Whether the model accepts `vertices`, or any set for None. Each route gets `seconds`.

    Under the model's own objective, it must accept the set with this `value`.
    """
    goal, reason = found.goal, "no time was left"
    instance = goal.search if goal else found.instance
    worth = None if goal is None or value is None else goal.worth(value)
    if vertices is not None and not instance.is_stable(vertices):
        return Verdict(False, "the graph itself")
    only = (
        []
        if vertices is None
        else [Subproblem(vertices, vertices[:0], instance.weight_of(vertices))]
    )
    job = Job(instance, np.arange(instance.n), subproblems=only)
    for route in _routes(caller, found):
        deadline = time.monotonic() + seconds

        def late(deadline: float = deadline) -> bool:
            return stopped() or time.monotonic() > deadline

        try:
            values = _Question(caller, route, found, late, worth).answer(vertices, own)
            if values is None:
                return Verdict(False, str(route))
            if goal and value is None:
                return Verdict(True, str(route))
            if goal and value is not None:  # A constraint has seen to it, in this route's units.
                values["mzn_sdp_objective"] = value + goal.offset
            return Verdict(True, str(route), checked(values, job, goal).outputs, value=value)
        except Stopped:
            reason = "it ran out of time"
            if vertices is None or stopped():
                break
        except (MznSdpError, Rejected) as error:
            if isinstance(error, WrongModel) and caller.model.edited:
                raise refusal(caller.model, error) from None
            reason = f"{route}: {error}"
    return Verdict(None, reason)


def _routes(caller: Caller, found: Checked) -> Iterator[Route]:
    """From the least like the search's route to that route itself."""
    first = found.route
    runtimes = caller.runtimes()
    # Plain rows are settled by arithmetic alone, which is not worth starting another runtime for.
    if not found.plain:
        runtimes = iter(sorted(runtimes, key=lambda runtime: runtime is first.runtime))
    floats = found.flattened.has_floats
    names = ["gecode"] if floats else ["gecode", "chuffed"]
    for runtime in runtimes:
        solvers = [s for name in names for s in matching(runtime.solvers, name)[:1]]
        for solver in sorted(solvers, key=lambda solver: solver == first.solver):
            route = Route.to(runtime, solver)
            route = route.through(Library.STANDARD) if solver.is_gecode else route
            unable = solver.obstacle or (floats and solver.misses_floats)
            if not unable and route != first and found.fits(route):
                yield route
    yield first


class _Question:
    """Raises MznSdpError if the route cannot answer, and Stopped."""

    def __init__(
        self,
        caller: Caller,
        route: Route,
        found: Checked,
        stopped: Callable[[], bool],
        worth: Fraction | None,
    ) -> None:
        #: The objective that a solution must have.
        self._worth = worth
        self._caller, self._route, self._found, self._stopped = caller, route, found, stopped

    def answer(self, vertices: Ints | None, own: Sequence[int]) -> Values | None:
        """The output of a solution, or None if there is no solution."""
        caller, route, found = self._caller, self._route, self._found
        source = found.flattened.source
        if found.flattened.exact is None:
            return self._solve(source, vertices, own)
        # With x as data, MiniZinc would add the decimals up in floating point. So the model is
        # made exact first, and its outputs are computed from the solution of that.
        reading = route.through(Library.STANDARD) if route.library is Library.OWN else route
        again = flatten(caller, reading, source, found.instance, self._stopped, outputs=True)
        if again.exact is None:
            return self._solve(source, vertices, own)
        if self._worth is not None:
            self._worth = (self._worth - again.model.constant) / again.model.unit
        shown = printing.output_variables(again.exact)
        name = f"exact-{route.runtime.kind}-{route.library}.mzn"
        values = self._solve(open_flattened(again.model, name, caller.model, shown), vertices, own)
        if values is None:
            return None
        outputs = Opened(
            f"output-{name}", {f"output-{name}": again.output_model or ""}, source.interface
        )
        return self._ask(outputs, "solve satisfy;", printing.output_data(again.exact, values), [])

    def _solve(self, opened: Opened, vertices: Ints | None, own: Sequence[int]) -> Values | None:
        instance, worth = self._found.instance, self._worth
        if worth is not None and worth.denominator != 1:
            return None
        data = graph_data(
            instance, opened.interface, self._stopped, taken=vertices, allowed=vertices
        )
        x = [] if vertices is None else np.isin(np.arange(instance.n), vertices).tolist()
        data += f"mzn_sdp_given_x = {json.dumps(x)};\nmzn_sdp_given_own = {array(own)};\n"
        data += f"mzn_sdp_given_objective = {array([] if worth is None else [worth])};\n"
        return self._ask(opened, template("confirm.mzn"), data, ["--output-mode", "json"])

    def _ask(self, opened: Opened, main: str, data: str, flags: list[str]) -> Values | None:
        caller, outputs = self._caller, list[Values]()
        transcript = caller.ask(
            self._route, opened, main, data, self._stopped, flags, outputs.append
        )
        if failure := transcript.failure(caller.model):
            raise SolverError(failure)
        if not outputs and transcript.status == "UNSATISFIABLE":
            return None
        try:
            values = outputs[0].get("json") or _unwrapped(outputs[0]["raw"])
            return {name: decoded(value) for name, value in values.items()}
        except (LookupError, ValueError, AttributeError, TypeError):
            raise SolverError("gave no answer") from None


def _unwrapped(text: str) -> Values:
    """An output model prints the inside of the message that a solution would have had."""
    return dict(json.loads(f"{{{text}}}", strict=False)["output"]["json"])
