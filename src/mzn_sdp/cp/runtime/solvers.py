"""What is known of a solver: its names, its options and the integers that it can take."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...graph.instance import Instance
from ...options import Options

UNKNOWN_VERSION = "<unknown version>"


@dataclass(frozen=True)
class Solver:
    id: str
    name: str
    version: str
    tags: tuple[str, ...]
    #: MiniZinc's standard flags that it has.
    flags: tuple[str, ...]
    default: bool = False
    #: Why it cannot run although MiniZinc lists it.
    obstacle: str | None = None
    #: Its .msc file, if it was named by that.
    file: Path | None = None

    @classmethod
    def from_listing(cls, entry: dict[str, Any]) -> "Solver":
        """From an entry of `minizinc --solvers-json`."""
        extra = entry.get("extraInfo", {})
        version = entry.get("version", UNKNOWN_VERSION)
        obstacle = None
        if entry.get("isGUIApplication"):
            obstacle = "it is a graphical program"
        elif entry.get("requiredFlags") and version == UNKNOWN_VERSION:
            obstacle = "its library was not found"
        elif entry.get("executable") and not Path(extra.get("executable", "")).is_file():
            obstacle = "its executable was not found"
        tags, flags = tuple(entry.get("tags", ())), tuple(entry.get("stdFlags", ()))
        name = entry.get("name", entry["id"])
        return cls(entry["id"], name, version, tags, flags, bool(extra.get("isDefault")), obstacle)

    @classmethod
    def from_file(cls, path: Path) -> "Solver":
        try:
            entry = json.loads(path.read_bytes())
            tags, flags = tuple(entry.get("tags", ())), tuple(entry.get("stdFlags", ()))
            names = (str(entry[key]) for key in ("id", "name", "version"))
            return cls(next(names), next(names), next(names), tags, flags, file=path.absolute())
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(
                f"{path} is no solver configuration: that is JSON with an id, a name and a version"
            ) from None

    @property
    def short_name(self) -> str:
        return "gecode" if self.is_gecode else self.id.rpartition(".")[2]

    @property
    def selector(self) -> str:
        """What MiniZinc's --solver takes."""
        if self.file:
            return str(self.file)
        return self.id if self.version == UNKNOWN_VERSION else f"{self.id}@{self.version}"

    @property
    def lacks_set_in(self) -> bool:
        """MiniZinc 2.10's built-in Gecode calls `set_in(y, 2..4)` on an integer unsatisfiable."""
        return self.id == "org.minizinc.gecode_presolver"

    @property
    def is_gecode(self) -> bool:
        return self.id in ("org.gecode.gecode", "org.minizinc.gecode_presolver")

    @property
    def largest(self) -> int:
        """No number in the flattened model may be larger in size, nor may a linear sum."""
        if self.is_gecode:
            return 2_147_483_646
        if "mip" in self.tags:
            # Integrality and feasibility hold to about 1e-7, and that must stay below one unit.
            return 2_000_002
        # Chuffed's bound for a variable that declares none. Other solvers get the same caution.
        return 500_000_000

    @property
    def integer_limit(self) -> int:
        """For the sum of |weight|. The objective's equation is twice that, and a floor one more."""
        return self.largest // 2 - 1

    @property
    def exact_settings(self) -> dict[str, str]:
        """Without these a MIP solver calls a solution optimal that is only nearly so."""
        built_in = self.id.startswith("org.minizinc.mip.")
        return {"relGap": "0", "absGap": "0"} if built_in else {}

    def check_weights(self, instance: Instance) -> None:
        total = sum(map(abs, instance.weight.tolist()))
        if total > self.integer_limit:
            raise InputError(
                f"the weights add up to {total:,}, and {self.name} takes at most "
                f"{self.integer_limit:,}: use coarser units"
            )

    def lacks(self, options: Options) -> list[str]:
        """A notice for each option that the user asked for in vain."""
        asked = (
            ((options.threads or 1) > 1, "-p", "threads", "its calls use one thread each"),
            (options.seed != 0, "-r", "a seed", "the seed applies to the rest of the run only"),
            (options.free_search, "-f", "free search", "it searches as it does by default"),
        )
        return [
            f"{self.name} {self.version} has no option for {what}: {effect}"
            for wanted, flag, what, effect in asked
            if wanted and flag not in self.flags
        ]


def matching(solvers: Sequence[Solver], query: str) -> list[Solver]:
    """The solvers with this id, name or tag, or with all of several tags; the best match first."""
    query, _, version = query.lower().partition("@")
    words = {word.strip() for word in query.split(",")}

    def names(solver: Solver) -> set[str]:
        return {name.lower() for name in (solver.id, solver.short_name, solver.name)}

    found = [
        solver
        for solver in solvers
        if words <= names(solver) | {tag.lower() for tag in solver.tags}
        and version in ("", solver.version.lower())
    ]
    return sorted(found, key=lambda s: (bool(s.obstacle), not words & names(s), not s.default))
