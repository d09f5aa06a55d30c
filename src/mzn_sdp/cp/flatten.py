"""Flattening a custom model without solving it, and reading the result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..errors import InputError, MznSdpError, SolverError
from ..graph.instance import Instance
from .caller import Caller
from .model.data import graph_data, template
from .model.decimals import Exact, loosen_equations, make_exact
from .model.flatzinc import FlatModel, parse
from .model.opening import Opened
from .runtime.route import Route
from .runtime.transcript import Transcript, explain, place


@dataclass(frozen=True)
class Flattened:
    #: With its decimal rows made exact.
    model: FlatModel
    source: Opened
    transcript: Transcript
    #: None for a model without floats. One with floats is solved as `model`, not as `source`.
    exact: Exact | None
    #: The model that MiniZinc wrote for turning a solution into the modeller's outputs.
    output_model: str | None

    @property
    def has_floats(self) -> bool:
        """Whether the solver still has to reason about floats."""
        return self.exact is not None and self.exact.has_floats


def flatten(
    caller: Caller,
    route: Route,
    source: Opened,
    instance: Instance,
    stopped: Callable[[], bool],
    flags: Sequence[str] = (),
    outputs: bool = False,
) -> Flattened:
    """The model with no restriction, and without the edges unless it reads them.

    Raises InputError for a model that this route cannot flatten, SolverError and Stopped.
    """
    data = graph_data(instance, source.interface, stopped, edges=False)
    with caller.scratch(".fzn") as flat, caller.scratch(".ozn") as output:
        wanted = ["--ozn", output, "--output-mode", "json"] if outputs else ["--no-output-ozn"]
        flags = ["--compile", "--fzn", flat, *wanted, *flags]
        transcript = caller.ask(route, source, template("flatten.mzn"), data, stopped, flags)
        text, output_model = caller.read(flat), caller.read(output)
    if error := _error(caller, transcript):
        raise error
    if text is None:
        raise SolverError("MiniZinc wrote no flattened model")
    try:
        model = parse(text, stopped)
    except ValueError as reason:
        raise SolverError(f"MiniZinc's flattened model cannot be read ({reason})") from None
    _take_watched(model, instance.n)
    exact = make_exact(model, route.solver.largest)
    if route.solver.misses_floats and exact.has_floats:
        loosen_equations(exact.model)
    has_decimals = exact.has_floats or exact.model.constraints != model.constraints
    has_decimals |= any(v.type == "float" and "mzn_sdp_" not in v.name for v in exact.forms)
    return Flattened(exact.model, source, transcript, exact if has_decimals else None, output_model)


def _error(caller: Caller, transcript: Transcript) -> MznSdpError | None:
    model = caller.model
    if transcript.errors:
        prefix = "" if place(transcript.errors[0], model) else f"{model.entry.path}: "
        return InputError(prefix + explain(transcript.errors[0], model))
    failure = transcript.failure(model)
    return SolverError(f"MiniZinc {failure}") if failure else None


def _take_watched(model: FlatModel, n: int) -> None:
    """Turn the arguments of flatten.mzn's own constraint into arrays."""
    watched = [c.arguments for c in model.constraints if c.name == "mzn_sdp_watch"]
    model.constraints = [c for c in model.constraints if c.name != "mzn_sdp_watch"]
    model.predicates = [text for text in model.predicates if "mzn_sdp_watch" not in text]
    # MiniZinc replaces a model that it finds unsatisfiable by the one constraint false = true.
    x, own = watched[0] if watched else ((False,) * n, ())
    model.arrays |= {"mzn_sdp_x": x, "mzn_sdp_watched": own}
