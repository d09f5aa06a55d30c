"""What is known of a solver: its names, its options and the integers that it can take."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...graph.instance import Instance
from ...options import Options

UNKNOWN_VERSION = "<unknown version>"

_JSON_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[][{}]|[^][{}\s,:"]+', re.DOTALL)
_END = object()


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
    #: The name of its executable.
    program: str = ""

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
        default = bool(extra.get("isDefault"))
        return cls(
            entry["id"], name, version, tags, flags, default, obstacle, None, _program(entry)
        )

    @classmethod
    def from_file(cls, path: Path) -> "Solver":
        entry = read_configuration(path)
        try:
            tags, flags = tuple(entry.get("tags", ())), tuple(entry.get("stdFlags", ()))
            names = (str(entry[key]) for key in ("id", "name", "version"))
            solver = cls(next(names), next(names), next(names), tags, flags, file=path.absolute())
        except (KeyError, TypeError):
            raise _no_configuration(path) from None
        return replace(solver, program=_program(entry))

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
    def is_gecode(self) -> bool:
        known = self.id in ("org.gecode.gecode", "org.minizinc.gecode_presolver")
        return known or self.program == "fzn-gecode"

    @property
    def misses_floats(self) -> bool:
        """Gecode's intervals need directed rounding, which WebAssembly lacks. Without it, an
        equation such as y = sqrt(2.0) has no solution.
        """
        return self.id == "org.minizinc.gecode_presolver"

    @property
    def is_cp_sat(self) -> bool:
        return self.id in ("cp-sat", "com.google.ortools.sat") or self.program == "fzn-cp-sat"

    @property
    def largest(self) -> int:
        """No number in the flattened model may be larger in size."""
        if self.is_gecode:
            return 2_147_483_646
        if self.is_cp_sat:
            # It computes in 64 bits, but compares objectives and bounds as doubles.
            return 2**53
        if "mip" in self.tags:
            # Integrality and feasibility hold to about 1e-7, and that must stay below one unit.
            return 2_000_002
        # Chuffed's bound for a variable that declares none. Other solvers get the same caution.
        return 500_000_000

    @property
    def largest_sum(self) -> int:
        """The same for a linear sum, which Gecode adds in 64 bits."""
        return 2**62 if self.is_gecode else self.largest

    @property
    def integer_limit(self) -> int:
        """For the sum of |weight|. The objective's equation is twice that, and a floor one more."""
        return self.largest // 2 - 1

    def settings(self, options: Options, threads: int) -> dict[str, Any]:
        """MiniZinc's flags for a search, as far as the solver has them."""
        settings: dict[str, Any] = {
            "--parallel": threads if self._takes(threads) else None,
            # To Chuffed, 0 means the time of day.
            "--random-seed": (options.seed or 1) if "-r" in self.flags else None,
            # Held to the model's search, CP-SAT gives up most of its strength.
            "--free-search": (options.free_search or self.is_cp_sat) and "-f" in self.flags,
        }
        if self.id.startswith("org.minizinc.mip."):
            # Without these a MIP solver calls a solution optimal that is only nearly so.
            settings |= {"--relGap": "0", "--absGap": "0"}
        return {flag: v if v is True else str(v) for flag, v in settings.items() if v}

    def _takes(self, threads: int) -> bool:
        """Asked for 2 to 7 threads, CP-SAT may start 8."""
        return "-p" in self.flags and threads >= (8 if self.is_cp_sat else 2)

    def check_weights(self, instance: Instance) -> None:
        total = sum(map(abs, instance.weight.tolist()))
        if total > self.integer_limit:
            raise InputError(
                f"the weights add up to {total:,}, and {self.name} takes at most "
                f"{self.integer_limit:,}: use coarser units"
            )

    def lacks(self, options: Options) -> list[str]:
        """A notice for each option that the user asked for in vain."""
        threads = options.threads or 1
        given = self.settings(options, threads)
        asked = []
        if threads > 1 and "--parallel" not in given:
            asked.append(f"{threads} threads: its calls use one thread each")
        if options.seed and "--random-seed" not in given:
            asked.append("a seed: the seed applies to the rest of the run only")
        if options.free_search and "--free-search" not in given:
            asked.append("free search: it searches as it does by default")
        return [f"{self.name} {self.version} has no option for {what}" for what in asked]


def read_configuration(path: Path) -> dict[str, Any]:
    """A .msc file. Unlike JSON's, MiniZinc's commas may be spare or missing."""
    try:
        text = path.read_bytes().decode("utf-8-sig", "surrogateescape")
        return dict(_value(iter(_JSON_TOKEN.findall(text))))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, TypeError, RecursionError):
        raise _no_configuration(path) from None


def _value(tokens: Iterator[str]) -> Any:
    token = next(tokens, "")
    if token in ("[", "{"):
        parts = list(iter(lambda: _value(tokens), _END))
        return parts if token == "[" else dict(zip(parts[::2], parts[1::2], strict=True))
    if token in ("]", "}"):
        return _END
    # MiniZinc keeps a backslash that starts no escape.
    escapes = r'(\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})|\\'
    return json.loads(re.sub(escapes, lambda m: m[1] or r"\\", token), strict=False)


def _no_configuration(path: Path) -> InputError:
    return InputError(
        f"{path} is no solver configuration: that is JSON with an id, a name and a version"
    )


def _program(entry: dict[str, Any]) -> str:
    command = entry.get("executable") or ""
    return Path(str(command[0] if isinstance(command, list) else command)).stem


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
