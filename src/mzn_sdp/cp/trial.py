"""Finding out before the run whether a solver takes all of a model's constraints."""

import re
import time
from collections.abc import Iterable

from ..errors import MznSdpError
from ..graph.instance import Instance
from ..run.clock import Stopped
from .caller import Caller
from .flatten import Flattened, flatten
from .model.data import graph_data, template
from .model.flatzinc import Constraint, FlatModel
from .model.library import Library
from .model.opening import Opened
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
#: Seconds after which a trial that is still under way counts as passed.
_PATIENCE = 10.0


def is_plain(model: FlatModel) -> bool:
    return all(
        _PLAIN.fullmatch(name) or (name == "array_bool_or" and arguments[1] is True)
        for name, arguments, _ in model.constraints
    )


def rounded_operation(model: FlatModel) -> str | None:
    """A constraint that computes a float and is not linear."""
    names = (constraint.name for constraint in model.constraints)
    return next((n for n in names if n.startswith("float_") and not _UNROUNDED.match(n)), None)


def objection(
    caller: Caller, route: Route, flat: FlatModel, opened: Opened, instance: Instance
) -> str | None:
    """The solver's reason for not taking the model. Only a doubtful model costs a launch."""
    if is_plain(flat) or (route.tested and not _doubtful(flat.constraints, route)):
        return None
    if route.solver.misses_floats and (name := rounded_operation(flat)):
        return f"loses solutions of {name} to rounding"
    data = graph_data(instance, opened.interface, caller.stopped, edges=False)
    data += "mzn_sdp_given_x = []; mzn_sdp_given_own = []; mzn_sdp_given_objective = [];"
    deadline = time.monotonic() + _PATIENCE

    def stopped() -> bool:
        return caller.stopped() or time.monotonic() > deadline

    flags = ["--solver-time-limit", str(_MILLISECONDS)]
    try:
        transcript = caller.ask(route, opened, template("confirm.mzn"), data, stopped, flags)
    except Stopped:
        if caller.stopped():
            raise
        return None
    return transcript.failure(caller.model)


def culprit(
    caller: Caller, route: Route, flattened: Flattened, instance: Instance, reason: str
) -> str:
    """The user's file and line of the constraint that `reason` is most likely about."""
    reading = route.through(Library.STANDARD) if route.library is Library.OWN else route
    try:
        flags = ["--keep-paths"]
        flat = flatten(caller, reading, flattened.source, instance, caller.stopped, flags).model
    except MznSdpError:
        return str(caller.model.entry.path)
    doubtful = _doubtful(flat.constraints, route)
    doubtful.sort(key=lambda c: (c.name not in reason, c.name == "int2float"))
    paths = (a.arguments[0] for c in doubtful for a in c.annotations if a.name == "mzn_path")
    for path in paths:
        for file, line in reversed(re.findall(r"([^;|]+)\|(\d+)\|\d+\|\d+\|\d+\|", path)):
            if original := caller.model.original(file):
                return f"{original}:{line}"
    return str(caller.model.entry.path)


def _doubtful(constraints: Iterable[Constraint], route: Route) -> list[Constraint]:
    patterns = [_SAFE, _SAFE_ON_GECODE] if route.solver.is_gecode else [_SAFE]
    return [c for c in constraints if not any(pattern.fullmatch(c.name) for pattern in patterns)]
