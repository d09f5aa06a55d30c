"""The options of a run. Their names are the flags' and the keywords'."""

import math
import numbers
import os
import shlex
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from .errors import InputError

METHODS = ("hybrid", "paper", "cp")
GRANULARITIES = ("wave", "subproblem")
ENGINES = ("admm", "scs")
FORMULATIONS = ("trace", "lifted")
RUNTIMES = ("auto", "native", "portable")
#: The options that name vertices.
LABEL_OPTIONS = ("include", "exclude", "start")
#: The longest list of sets.
MOST_SOLUTIONS = 10_000

_CHOICES = {
    "method": METHODS,
    "granularity": GRANULARITIES,
    "sdp": (None, *ENGINES),
    "formulation": FORMULATIONS,
    "runtime": RUNTIMES,
}
_WHOLE_NUMBERS = {
    "max_discrepancy": (0, math.inf),
    "seed": (0, 2**31 - 1),
    "leaf_size": (0, math.inf),
    "threads": (1, 1024),
    "solutions": (1, MOST_SOLUTIONS),
}
_UNUSED = {
    "paper": ("leaf_size",),
    "cp": ("max_discrepancy", "granularity", "leaf_size", "sdp", "formulation", "cuts", "resolve"),
}
#: Changing one of these asks for the solver, as the plain problem has no other use for them.
_FOR_THE_SOLVER = (
    "granularity",
    "cuts",
    "resolve",
    "free_search",
    "minizinc",
    "runtime",
    "minizinc_flags",
    "solver_flags",
)


class _Unnamed(str):
    """Reads as a solver's name, and tells that the user did not choose it."""


#: The solver for a run that needs one, where none was named.
DEFAULT_SOLVER: str = _Unnamed("gecode")


@dataclass(frozen=True)
class Options:
    """Checked on creation. `mzn_sdp.solve` describes each field."""

    solver: str = DEFAULT_SOLVER
    method: str = "hybrid"
    clique: bool = False
    max_discrepancy: int = 2
    granularity: str = "wave"
    leaf_size: int | None = None
    sdp: str | None = None
    formulation: str = "trace"
    cuts: bool = False
    resolve: bool = False
    model: str | None = None
    data: tuple[str, ...] = ()
    time_limit: float | None = None
    threads: int | None = None
    seed: int = 0
    free_search: bool = False
    minizinc: str | None = None
    runtime: str = "auto"
    download: bool = True
    solutions: int | str | None = None
    cover: bool = False
    include: tuple[Hashable, ...] | None = None
    exclude: tuple[Hashable, ...] | None = None
    start: tuple[Hashable, ...] | None = None
    model_text: str | None = None
    #: Data as text: MiniZinc's assignments, or a JSON object.
    define: tuple[str, ...] = ()
    label_outputs: bool = False
    minizinc_flags: str = ""
    solver_flags: str = ""
    checkpoint: str | None = None
    #: The address, also where a `distributed.Client` was given.
    scheduler: str | None = None

    def __post_init__(self) -> None:
        own = vars(self)  # Each field is put in its normal form here, and is frozen from then on.
        for name, choices in _CHOICES.items():
            if own[name] not in choices:
                known = ", ".join(filter(None, choices))
                raise InputError(f"{name} must be one of {known}, not {own[name]!r}")
        self._check_numbers(own)
        self._check_texts(own)
        for name in LABEL_OPTIONS:
            if (labels := own[name]) is not None:
                labels = labels.item() if getattr(labels, "ndim", None) == 0 else labels
                several = isinstance(labels, Iterable) and not isinstance(labels, str | bytes)
                own[name] = tuple(labels if several else [labels]) or None
        if self.formulation == "lifted" and self.sdp == "admm":
            raise InputError("the lifted formulation needs the scs engine, not admm")
        if self.cover and self.clique:
            raise InputError("cover is what a stable set leaves, so it cannot go with a clique")
        if self.model is not None and self.model_text is not None:
            raise InputError("give either model or model_text, not both")
        for name, kind in (("checkpoint", "a file name"), ("scheduler", "an address or a Client")):
            if own[name] is None:
                continue
            if not isinstance(own[name], str) or own[name] in ("", "-"):
                raise InputError(f"{name} must be {kind}, not {own[name]!r}")
            if (method := self.method) != "hybrid":
                raise InputError(f"{name} needs the method hybrid, as {method} has no open nodes")
            if self.solutions:
                raise InputError(f"{name} is for the proof of one best set, and not for solutions")

    def _check_numbers(self, own: dict[str, Any]) -> None:
        for name, (low, high) in _WHOLE_NUMBERS.items():
            value = own[name]
            if name == "solutions" and isinstance(value, str | bool):
                if value != "optimal":
                    raise InputError(f"solutions must be a number or 'optimal', not {value!r}")
            elif isinstance(value, numbers.Integral) and low <= int(value) <= high:
                own[name] = int(value)
            elif value is not None or getattr(Options, name) is not None:
                span = f"from {low} to {high}" if high < math.inf else f"of at least {low}"
                raise InputError(f"{name} must be a whole number {span}, not {value!r}")
        if self.time_limit is not None:
            if not isinstance(self.time_limit, numbers.Real) or not self.time_limit > 0:
                raise InputError(f"time_limit must be above 0 seconds, not {self.time_limit!r}")
            own["time_limit"] = float(self.time_limit) if self.time_limit < math.inf else None

    def _check_texts(self, own: dict[str, Any]) -> None:
        own["solver"] = DEFAULT_SOLVER if self.solver is None else self.solver
        for name in ("solver", "model", "minizinc", "checkpoint", "scheduler"):
            if isinstance(own[name], os.PathLike):
                own[name] = os.fspath(own[name])
        files: Any = [self.data] if isinstance(self.data, str | os.PathLike) else self.data
        own["data"] = tuple(map(os.fspath, files or ()))
        several = isinstance(self.define, list | tuple)
        own["define"] = tuple(self.define) if several else (self.define,)
        texts = [(name, own[name]) for name in ("solver", "minizinc_flags", "solver_flags")]
        texts += [(n, own[n]) for n in ("model", "minizinc", "model_text") if own[n] is not None]
        for name, text in [*texts, *(("define", text) for text in self.define)]:
            if not isinstance(text, str):
                raise InputError(f"{name} must be a string, not {type(text).__name__}")
            try:
                if text and name.endswith("_flags"):
                    shlex.split(text)
            except ValueError as error:
                raise InputError(f"{name} cannot be read: {str(error).lower()}") from None

    @property
    def unused(self) -> list[str]:
        """The options that were changed although the method has no use for them."""
        names = _UNUSED.get(self.method, ())
        return [name for name in names if getattr(self, name) != getattr(Options, name)]

    @property
    def names_engine(self) -> bool:
        return self.sdp is not None or self.formulation != "trace"

    @property
    def names_solver(self) -> bool:
        return not isinstance(self.solver, _Unnamed)

    @property
    def asks_for_solver(self) -> bool:
        """Whether the solver has to take part in a plain problem, though that takes longer."""
        return (
            self.names_solver
            or bool(self.leaf_size)
            or self.max_discrepancy not in (0, Options.max_discrepancy)
            or any(getattr(self, name) != getattr(Options, name) for name in _FOR_THE_SOLVER)
        )

    @property
    def long_proof(self) -> bool:
        """Whether the user is after the proof, however long it takes."""
        return bool(self.checkpoint or self.scheduler)

    @property
    def engine(self) -> str:
        """The SDP engine: the one asked for, or else the method's own."""
        needs_scs = self.method == "paper" or self.formulation == "lifted"
        return self.sdp or ("scs" if needs_scs else "admm")

    @property
    def thread_count(self) -> int:
        """The threads asked for, or else the cores that this process may use."""
        if self.threads is not None:
            return self.threads
        if self.scheduler:  # The workers do the proof.
            return 1
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
