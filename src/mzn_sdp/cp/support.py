"""Finding out before the run whether a solver takes all of a model's constraints."""

import re
from collections.abc import Iterable

from ..errors import MznSdpError
from ..graph.instance import Instance
from ..run.clock import Stopped
from .flatten import Flattened, flatten
from .launcher import Launcher
from .model.data import graph_data, template
from .model.files import Model
from .model.flatzinc import Constraint, FlatModel
from .model.prepare import Prepared
from .runtime.route import Route

#: Linear rows and clauses that are not nested in anything. Flattening only transcribes them.
_PLAIN = re.compile(r"int_(lin_)?(le|lt|eq)|bool2int|bool_(clause|eq|not|le)")
#: What the tested solvers take, whatever the arguments.
_SAFE = re.compile(
    r"(int|int_lin|bool|set)_(le|lt|eq|ne|in|subset|superset|clause|xor)(_reif)?|bool2int"
    r"|bool_(not|and|or|lin_eq|lin_le)|array_bool_(and|or|xor)|array_(var_)?(int|bool|set)_element"
    r"|int_(abs|max|min|plus)|array_int_(maximum|minimum)|set_(card|union|diff|symdiff|intersect)"
    r"|(gecode|chuffed|fzn)_(all_different_int|table_int|regular|circuit|inverse_offsets"
    r"|global_cardinality|cumulatives|cumulative_vars|schedule_unary|disjunctive_strict)"
)
#: Chuffed takes a product only if the signs of its factors are known.
_SAFE_ON_GECODE = re.compile(r"int_(times|div|mod)")
_UNROUNDED = re.compile(r"float_(lin_|(le|lt|eq|ne)(_reif)?$|abs|max|min)")
#: A solver objects while it reads the constraints, so it need not search for long.
_MILLISECONDS = 100
#: Seconds after which a solver that has not objected counts as taking the model.
_PATIENCE = 10.0


def is_plain(model: FlatModel) -> bool:
    """Whether the model has only linear rows and clauses."""
    names = {
        n for n, values, _ in model.constraints if n != "array_bool_or" or values[1] is not True
    }
    return all(map(_PLAIN.fullmatch, names))


def rounded_operation(model: FlatModel) -> str | None:
    """A constraint that computes a float and is not linear."""
    names = (constraint.name for constraint in model.constraints)
    return next((n for n in names if n.startswith("float_") and not _UNROUNDED.match(n)), None)


def objection(
    launcher: Launcher, route: Route, flat: FlatModel, prepared: Prepared, instance: Instance
) -> str | None:
    """The solver's reason for not taking the model. Only a doubtful model costs a launch."""
    if is_plain(flat) or (route.tested and not _doubtful(flat.constraints, route)):
        return None
    if route.solver.misses_floats and (name := rounded_operation(flat)):
        return f"loses solutions of {name} to rounding"
    data = graph_data(instance, prepared.interface, launcher.stopped, edges=False)
    data += "mzn_sdp_given_x = []; mzn_sdp_given_own = []; mzn_sdp_given_objective = [];"
    stopped, flags = launcher.stopped_after(_PATIENCE), ["--solver-time-limit", str(_MILLISECONDS)]
    try:
        transcript = launcher.ask(route, prepared, template("confirm.mzn"), data, stopped, flags)
    except Stopped:
        if launcher.stopped():
            raise
        return None
    return transcript.failure(launcher.model)


def culprit(
    launcher: Launcher, route: Route, flattened: Flattened, instance: Instance, reason: str
) -> str:
    """The user's file and line of the constraint that `reason` is most likely about."""
    try:
        again = flatten(
            *(launcher, route.for_reading, flattened.source, instance, launcher.stopped),
            flags=["--keep-paths"],
            as_written=flattened.as_written,
        )
    except MznSdpError:
        return str(launcher.model.entry.path)
    doubtful = _doubtful((again.exact.given if again.exact else again.model).constraints, route)
    doubtful.sort(key=lambda c: (c.name not in reason, c.name == "int2float"))
    return first_place(launcher.model, doubtful)


def first_place(model: Model, constraints: Iterable[Constraint]) -> str:
    """The first user's file and line that --keep-paths has for these, or else the model's name."""
    paths = (a.arguments[0] for c in constraints for a in c.annotations if a.name == "mzn_path")
    for path in paths:
        for file, line in reversed(re.findall(r"([^;|]+)\|(\d+)\|\d+\|\d+\|\d+\|", path)):
            if original := model.original(file):
                return f"{original}:{line}"
    return str(model.entry.path)


def _doubtful(constraints: Iterable[Constraint], route: Route) -> list[Constraint]:
    patterns = [_SAFE, _SAFE_ON_GECODE] if route.solver.is_gecode else [_SAFE]
    return [c for c in constraints if not any(pattern.fullmatch(c.name) for pattern in patterns)]
