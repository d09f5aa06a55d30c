"""The libraries that decide which constraints reach a solver. Their files are in models/library."""

from enum import StrEnum
from functools import cached_property

from .files import models_folder


class Library(StrEnum):
    #: The solver's own, which is not tested here.
    OWN = "own"
    #: MiniZinc's decompositions of all global constraints.
    STANDARD = "standard"
    #: The same, but for the global constraints that are tested on that solver.
    GECODE = "gecode"
    CHUFFED = "chuffed"

    @property
    def folder(self) -> str:
        return f"library-{self}"

    @cached_property
    def files(self) -> dict[str, str]:
        """The texts by the names of their copies. A solver's file replaces the standard one."""
        layers = () if self is Library.OWN else (Library.STANDARD, self)
        paths = (path for name in layers for path in (models_folder() / "library" / name).iterdir())
        return {f"{self.folder}/{path.name}": path.read_text("utf-8") for path in paths}

    @property
    def settings(self) -> dict[str, str | bool]:
        """MiniZinc's flags for it."""
        # MiniZinc 2.6.4 and 2.10 each get some half-reified constraints wrong. And in shortening a
        # chain of inequalities, 2.6.4 can drop one that compares an integer with a Boolean.
        settings: dict[str, str | bool]
        settings = {"--no-half-reifications": True, "--no-chain-compression": True}
        if self is Library.OWN:
            return settings
        # MiniZinc looks under -G, then under -I, then in its standard library. In 2.6.4, -G must
        # name one of its own folders: "." holds no models, and only displaces the solver's.
        return settings | {"-G": ".", "-I": self.folder}
