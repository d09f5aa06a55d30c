"""The second route: checking an answer in a way that shares little with the search that gave it.

The set goes in as data, and so do the modeller's other variables where they are known. MiniZinc
then mostly evaluates the constraints, where the search had them translated and propagated.
"""

import json
import math
import re
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import MznSdpError, SolverError
from ..graph.arrays import Ints
from ..run.clock import Stopped
from ..run.conclusion import Verdict
from .answers import Rejected, WrongModel, checked, decoded
from .check import Checked, refusal
from .flatten import Flattened, flatten
from .job import Job, Subproblem
from .launcher import Launcher
from .model import printing
from .model.data import array, graph_data, template
from .model.decimals import COMPARISON, is_on_floats
from .model.flatzinc import Variable
from .model.library import Library
from .model.outputs import own_outputs, with_exact_arithmetic
from .model.prepare import Prepared, prepare_flattened
from .runtime.route import Route
from .runtime.solvers import matching
from .runtime.transcript import Transcript, place
from .support import first_place

Values = dict[str, Any]


def confirm(
    launcher: Launcher,
    found: Checked,
    vertices: Ints | None,
    own: Sequence[int],
    value: int | None,
    seconds: float,
    stopped: Callable[[], bool],
) -> Verdict:
    """Whether the model accepts `vertices`, or any set for None. Each route gets `seconds`.

    Under the model's own objective, it must accept the set with this `value`. Only a value that is
    not a sum over the set may turn out higher, since the rows allow a penalty to be too large.
    """
    goal, reason = found.goal, "no time was left"
    instance = goal.search if goal else found.instance
    worth = None if goal is None or value is None else goal.worth(value)
    if vertices is not None and not instance.is_stable(vertices):
        return Verdict(False, "the graph itself")
    only = []
    if vertices is not None:
        only = [Subproblem(vertices, vertices[:0], instance.weight_of(vertices))]
    job = Job(instance, np.arange(instance.n), subproblems=only)
    for route in _routes(launcher, found):
        deadline = time.monotonic() + seconds

        def late(deadline: float = deadline) -> bool:
            return stopped() or time.monotonic() > deadline

        try:
            values = _Question(launcher, route, found, late, vertices, own, worth).answer()
            if values is None:
                return Verdict(False, str(route))
            if goal and value is None:
                return Verdict(True, str(route))
            if goal and value is not None:
                more = (Fraction(values["mzn_sdp_objective"]) - goal.worth(value)) / goal.unit
                if more < 0 or more.denominator != 1 or (more and goal.linear):
                    return Verdict(False, str(route))
                value += int(more)
                values["mzn_sdp_objective"] = value + goal.offset
            return Verdict(True, str(route), checked(values, job, goal).outputs, value=value)
        except Stopped:
            reason = "it ran out of time"
            if vertices is None or stopped():
                break
        except (MznSdpError, Rejected) as error:
            if isinstance(error, WrongModel) and launcher.model.edited:
                raise refusal(launcher.model, error) from None
            reason = f"{route}: {error}"
    return Verdict(None, reason)


def _routes(launcher: Launcher, found: Checked) -> Iterator[Route]:
    """Yield the routes for a check, from the least like the search's to that route itself."""
    first = found.route
    runtimes = launcher.runtimes()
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


@dataclass(frozen=True)
class _Question:
    """Whether the model has a solution with these values. Raises MznSdpError and Stopped."""

    launcher: Launcher
    route: Route
    found: Checked
    stopped: Callable[[], bool]
    #: The set, or None for any set.
    vertices: Ints | None
    own: Sequence[int]
    #: The least that the model's own objective may be. An answer gives it in the same units.
    objective: Fraction | None
    #: Further arguments for MiniZinc, wherever it reads the modeller's files.
    flags: Sequence[str] = ()

    def answer(self) -> Values | None:
        """The output of a solution, or None if there is no solution."""
        if (values := self._solve()) is None:
            return None
        if self.vertices is not None:
            if self.found.flattened.exact and not self._holds_as_written():
                return None
            if not self._outputs_hold(values):
                raise SolverError("printed outputs that the model rejects")
        return {name: decoded(value) for name, value in values.items()}

    def _solve(self) -> Values | None:
        first = self.found.flattened
        # With x as data, the outputs would be computed in floating point. So a model with floats
        # is made exact first, and they are computed from the solution of that.
        again = self._flatten(outputs=True, as_written=first.as_written) if first.exact else None
        if again is None or again.exact is None:
            return self._values(self._run(first.source, self.flags))
        if (values := self._solve_flattened(again, printing.output_variables(again.exact))) is None:
            return None
        name = f"output-{self.route.runtime.kind}.mzn"
        text = again.output_model or ""
        text = text if first.as_written else with_exact_arithmetic(text)
        outputs = Prepared(name, {name: text}, first.source.interface)
        data = printing.output_data(again.exact, {k: decoded(v) for k, v in values.items()})
        said = self.launcher.ask(self.route, outputs, "solve satisfy;", data, self.stopped, [])
        worth = values["mzn_sdp_objective"] * again.model.unit + again.model.constant
        return (printed := self._values(said)) and printed | {"mzn_sdp_objective": worth}

    def _holds_as_written(self) -> bool:
        """Whether MiniZinc's own floats accept the set too, or fail only on a tie in decimals."""
        gecode = matching(self.route.runtime.solvers, "gecode")
        route = Route.to(self.route.runtime, gecode[0]) if gecode else self.route
        question = replace(self, objective=None, flags=["--keep-paths"])
        transcript = replace(question, route=route)._run(self.found.flattened.source)
        if transcript.status != "UNSATISFIABLE":
            return True
        if self.found.flattened.in_doubt:
            return False
        # The same text again, with nothing changed but the arithmetic.
        again = question._flatten(only=self.vertices)
        if question._solve_flattened(again, set()) is None:
            return False
        model = self.launcher.model
        failures = (w for w in transcript.warnings if "inconsisten" in str(w.get("message")))
        where = next(filter(None, (place(warning, model) for warning in failures)), None)
        left = again.exact.given.constraints if again.exact else []
        left = sorted(filter(is_on_floats, left), key=lambda c: not COMPARISON.fullmatch(c.name))
        how = "within the solver's tolerances" if again.has_floats else "in exact decimals"
        self.launcher.notify(
            f"{where or first_place(model, left)}: the set meets this {how}, with a "
            "tie that plain MiniZinc would reject by rounding in floating point"
        )
        return True

    def _outputs_hold(self, values: Values) -> bool:
        """Give the compound outputs back as data. A float is left out, since it is rounded."""
        given = {
            name: value
            for name, value in own_outputs(values).items()
            if name in self.found.flattened.source.compound
            and not re.search(r"\d[.e]\W?\d", json.dumps(value))
        }
        if not given:
            return True
        with self.launcher.scratch(".json", json.dumps(given)) as name:
            question = replace(self, flags=["--allow-multiple-assignments", name])
            try:
                return question._solve() is not None
            except MznSdpError:  # MiniZinc cannot read every value that it prints.
                return True

    def _flatten(self, **options: Any) -> Flattened:
        route, source = self.route.for_reading, self.found.flattened.source
        arguments = self.launcher, route, source, self.found.instance, self.stopped
        return flatten(*arguments, flags=self.flags, **options)

    def _solve_flattened(self, flattened: Flattened, shown: set[Variable]) -> Values | None:
        flat, objective = flattened.model, self.objective
        if objective is not None:
            objective = Fraction(math.ceil((objective - flat.constant) / flat.unit))
        name = f"exact-{self.route.runtime.kind}-{self.route.library}.mzn"
        prepared = prepare_flattened(flat, name, self.launcher.model, shown)
        return self._values(replace(self, objective=objective)._run(prepared))

    def _run(self, prepared: Prepared, flags: Sequence[str] = ()) -> Transcript:
        instance, vertices, stopped = self.found.instance, self.vertices, self.stopped
        data = graph_data(instance, prepared.interface, stopped, taken=vertices, allowed=vertices)
        x = [] if vertices is None else np.isin(np.arange(instance.n), vertices).tolist()
        objective = [] if self.objective is None else [self.objective]
        data += f"mzn_sdp_given_x = {json.dumps(x)};\nmzn_sdp_given_own = {array(self.own)};\n"
        data += f"mzn_sdp_given_objective = {array(objective)};\n"
        main, words = template("confirm.mzn"), ["--output-mode", "json", *flags]
        transcript = self.launcher.ask(self.route, prepared, main, data, stopped, words)
        if transcript.failure(self.launcher.model) and prepared.interface.x_as_data:
            return self._run(prepared.with_x_free(), flags)
        return transcript

    def _values(self, transcript: Transcript) -> Values | None:
        """The first solution of a call, as MiniZinc's JSON has it."""
        if failure := transcript.failure(self.launcher.model):
            raise SolverError(failure)
        if not transcript.solutions and transcript.status == "UNSATISFIABLE":
            return None
        try:
            output = transcript.solutions[0]
            # An output model prints the inside of the message that a solution would have had.
            text = None if "json" in output else f"{{{output['raw']}}}"
            return dict((json.loads(text, strict=False)["output"] if text else output)["json"])
        except (LookupError, ValueError, AttributeError, TypeError):
            raise SolverError("gave no answer") from None
