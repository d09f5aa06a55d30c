"""A route: the MiniZinc that flattens a model, the library that it uses, and the solver."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...result import SolverInfo
from ..model.library import Library
from .native import Native
from .portable import Portable
from .solvers import Solver

Runtime = Native | Portable

#: The solvers that tests/cp/test_conformance.py has been run on, by id and version.
_TESTED = {
    ("org.gecode.gecode", "6.2.0"): Library.GECODE,
    ("org.minizinc.gecode_presolver", "6.4.0"): Library.GECODE,
    ("org.minizinc.chuffed", "0.14.0"): Library.CHUFFED,
}


@dataclass(frozen=True)
class Route:
    runtime: Runtime
    solver: Solver
    library: Library

    @classmethod
    def to(cls, runtime: Runtime, solver: Solver) -> "Route":
        """Any Gecode takes MiniZinc's built-in constraints. Others may need their own library."""
        untested = Library.STANDARD if solver.is_gecode else Library.OWN
        return cls(runtime, solver, _TESTED.get((solver.id, solver.version), untested))

    def through(self, library: Library) -> "Route":
        return replace(self, library=library)

    @property
    def for_reading(self) -> "Route":
        """The same without a solver's own library, which may encode even x beyond recognition."""
        return self.through(Library.STANDARD) if self.library is Library.OWN else self

    @property
    def tested(self) -> bool:
        return _TESTED.get((self.solver.id, self.solver.version)) is self.library

    @property
    def info(self) -> SolverInfo:
        solver, runtime = self.solver, self.runtime
        return SolverInfo(solver.id, solver.name, solver.version, runtime.kind, runtime.version)

    def __str__(self) -> str:
        return f"{self.solver.name} {self.solver.version} on MiniZinc {self.runtime.version}"


def as_words(settings: Mapping[str, object]) -> list[str]:
    """Flags and their values as a command's words. True and False switch a flag on and off."""
    words = []
    for flag, value in settings.items():
        if value is not None and value is not False:
            words += [flag] if value is True else [flag, str(value)]
    return words
