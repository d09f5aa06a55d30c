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
        if self.solver is None:
            self._set("solver", DEFAULT_SOLVER)
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                known = ", ".join(filter(None, choices))
                raise InputError(f"{name} must be one of {known}, not {getattr(self, name)!r}")
        self._whole_number("max_discrepancy", 0)
        self._whole_number("seed", 0, 2**31 - 1)
        if self.leaf_size is not None:
            self._whole_number("leaf_size", 0)
        if self.threads is not None:
            self._whole_number("threads", 1, 1024)
        if self.time_limit is not None:
            if not isinstance(self.time_limit, numbers.Real) or not self.time_limit > 0:
                raise InputError(f"time_limit must be above 0 seconds, not {self.time_limit!r}")
            self._set("time_limit", float(self.time_limit) if self.time_limit < math.inf else None)
        if self.formulation == "lifted" and self.sdp == "admm":
            raise InputError("the lifted formulation needs the scs engine, not admm")
        self._check_requests()
        files: Any = [self.data] if isinstance(self.data, str | os.PathLike) else self.data
        self._set("data", tuple(map(os.fspath, files or ())))
        for name in ("solver", "model", "minizinc"):
            if getattr(self, name) is not None:
                self._set(name, os.fspath(getattr(self, name)))
        self._check_texts()
        self._check_long_proofs()

    def _check_long_proofs(self) -> None:
        for name, kind in (("checkpoint", "a file name"), ("scheduler", "an address or a Client")):
            if (value := getattr(self, name)) is None:
                continue
            value = os.fspath(value) if isinstance(value, os.PathLike) else value
            if not isinstance(value, str) or value in ("", "-"):
                raise InputError(f"{name} must be {kind}, not {value!r}")
            self._set(name, value)
            if self.method != "hybrid":
                raise InputError(
                    f"{name} needs the method hybrid, as {self.method} has no open nodes"
                )
            if self.solutions:
                raise InputError(f"{name} is for the proof of one best set, and not for solutions")

    def _check_texts(self) -> None:
        if self.model is not None and self.model_text is not None:
            raise InputError("give either model or model_text, not both")
        texts = self.define if isinstance(self.define, list | tuple) else [self.define]
        self._set("define", tuple(texts))
        flags = [(name, getattr(self, name)) for name in ("minizinc_flags", "solver_flags")]
        for name, text in [
            ("model_text", self.model_text or ""),
            *(("define", t) for t in texts),
            *flags,
        ]:
            if not isinstance(text, str):
                raise InputError(f"{name} must be a string, not {type(text).__name__}")
        for name, text in flags:
            try:
                if text:
                    shlex.split(text)
            except ValueError as error:
                raise InputError(f"{name} cannot be read: {str(error).lower()}") from None

    def _check_requests(self) -> None:
        if isinstance(self.solutions, str | bool):
            if self.solutions != "optimal":
                raise InputError(f"solutions must be a number or 'optimal', not {self.solutions!r}")
        elif self.solutions is not None:
            self._whole_number("solutions", 1, MOST_SOLUTIONS)
        if self.cover and self.clique:
            raise InputError("cover is what a stable set leaves, so it cannot go with a clique")
        for name in LABEL_OPTIONS:
            labels = getattr(self, name)
            if labels is not None:
                labels = labels.item() if getattr(labels, "ndim", None) == 0 else labels
                several = isinstance(labels, Iterable) and not isinstance(labels, str | bytes)
                self._set(name, tuple(labels if several else [labels]) or None)

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _whole_number(self, name: str, lowest: int, highest: float = math.inf) -> None:
        value = getattr(self, name)
        if not isinstance(value, numbers.Integral) or not lowest <= int(value) <= highest:
            span = f"from {lowest} to {highest}" if highest < math.inf else f"of at least {lowest}"
            raise InputError(f"{name} must be a whole number {span}, not {value!r}")
        self._set(name, int(value))

    @property
    def unused(self) -> list[str]:
        """The options that were changed although the method has no use for them."""
        names = _UNUSED.get(self.method, ())
        return [name for name in names if getattr(self, name) != getattr(Options, name)]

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
