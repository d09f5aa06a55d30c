"""Flattening a custom model without solving it, and reading the result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..errors import InputError, SolverError
from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..run.clock import Stopped
from .launcher import Launcher
from .model.data import graph_data, template
from .model.decimals import Exact, mentions_floats
from .model.flatzinc import FlatModel, parse
from .model.forms import Unbounded
from .model.prepare import Prepared
from .runtime.route import Route
from .runtime.transcript import Transcript, explain, place


@dataclass(frozen=True)
class Flattened:
    #: With its decimal rows made exact.
    model: FlatModel
    source: Prepared
    transcript: Transcript
    #: None for a model without floats. One with floats is solved as `model`, not as `source`.
    exact: Exact | None
    #: The model that MiniZinc wrote for turning a solution into the modeller's outputs.
    output_model: str | None
    #: Whether MiniZinc's own operators on floats were left in place.
    as_written: bool

    @property
    def has_floats(self) -> bool:
        """Whether the solver still has to reason about floats."""
        return self.exact is not None and self.exact.has_floats

    @property
    def is_rounded(self) -> bool:
        """Whether MiniZinc's rounding may have changed a number or decided a comparison."""
        return self.as_written or self.in_doubt

    @property
    def in_doubt(self) -> bool:
        """Whether the exact arithmetic has met a number that it could not hold."""
        return "mzn_sdp_doubt" in self.transcript.traces


def flatten(
    launcher: Launcher,
    route: Route,
    source: Prepared,
    instance: Instance,
    stopped: Callable[[], bool],
    *,
    flags: Sequence[str] = (),
    outputs: bool = False,
    only: Ints | None = None,
    as_written: bool = False,
    most_steps: float = math.inf,
) -> Flattened:
    """Flatten the model for `only` one set or for all, without the edges unless it reads them.

    Raises InputError for a model that this route cannot flatten, or not within `most_steps` of the
    arithmetic in decimals.mzn. Also raises SolverError and Stopped.
    """
    data = graph_data(instance, source.interface, stopped, edges=False, taken=only, allowed=only)
    main = template("flatten.mzn") + ("" if as_written else template("decimals.mzn"))
    transcript, path = Transcript(), launcher.model.entry.path

    def ended() -> bool:
        return stopped() or transcript.traces.total() > most_steps

    with launcher.scratch(".fzn") as flat, launcher.scratch(".ozn") as output:
        wanted = ["--ozn", output, "--output-mode", "json"] if outputs else ["--no-output-ozn"]
        flags = ["--compile", "--fzn", flat, *wanted, *flags]
        try:
            launcher.ask(route, source, main, data, ended, flags, transcript)
        except Stopped:
            if transcript.traces.total() > most_steps:
                raise InputError(f"{path}: too much arithmetic on decimals") from None
            raise
        text, output_model = launcher.read(flat), launcher.read(output)
    if transcript.errors:
        prefix = "" if place(transcript.errors[0], launcher.model) else f"{path}: "
        raise InputError(prefix + explain(transcript.errors[0], launcher.model))
    if (failure := transcript.failure(launcher.model)) or text is None:
        raise SolverError(f"MiniZinc {failure or 'wrote no flattened model'}")
    try:
        model = parse(text, stopped)
    except ValueError as reason:
        raise SolverError(f"MiniZinc's flattened model cannot be read ({reason})") from None
    _take_watched(model, instance.n)
    exact = None
    if mentions_floats(model) or "mzn_sdp_changed" in transcript.traces:
        try:
            solver = route.solver
            exact = Exact(model, solver.largest, solver.largest_sum, loose=solver.misses_floats)
        except Unbounded:
            raise InputError(f"{path}: a float is infinite") from None
        model = exact.model
    return Flattened(model, source, transcript, exact, output_model, as_written)


def _take_watched(model: FlatModel, n: int) -> None:
    """Turn the arguments of flatten.mzn's own constraint into arrays."""
    watched = [c.arguments for c in model.constraints if c.name == "mzn_sdp_watch"]
    model.constraints = [c for c in model.constraints if c.name != "mzn_sdp_watch"]
    model.predicates = [text for text in model.predicates if " mzn_sdp_" not in text]
    # MiniZinc replaces a model that it finds unsatisfiable by the one constraint false = true.
    x, own = watched[0] if watched else ((False,) * n, ())
    model.arrays |= {"mzn_sdp_x": x, "mzn_sdp_watched": own}
