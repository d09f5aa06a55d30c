"""Which runtime and which solver a run uses. The native runtime is preferred."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from ...notices import Notify
from ...options import Options
from ...run.clock import Clock, Stopped
from . import install, portable
from .native import Native, default_executable
from .portable import Portable
from .process import Workspace
from .route import Runtime
from .solvers import Solver, matching


def find_native(
    options: Options, workspace: Workspace, clock: Clock, notify: Notify
) -> tuple[Native | None, str]:
    """The native runtime, or else why there is none. Raises InputError if the user insisted."""
    if options.runtime == "portable":
        if options.minizinc is not None:
            raise InputError("--minizinc names a native executable: drop it or --runtime portable")
        return None, "the portable runtime was asked for"
    executable = options.minizinc or default_executable()
    if executable is None:
        if options.runtime == "native":
            raise InputError(
                "MiniZinc was not found on the PATH: install it, name it with --minizinc, "
                "or use --runtime portable"
            )
        return None, "MiniZinc was not found on the PATH"
    try:
        return Native(executable, workspace, clock), ""
    except InputError as error:
        if options.minizinc is not None or options.runtime == "native":
            raise
        reason = str(error).rpartition(": ")[0]
        notify(f"{reason}, so it is not used")
        return None, reason


def choose(
    options: Options, workspace: Workspace, clock: Clock, notify: Notify
) -> tuple[Runtime, Solver]:
    """Install the portable runtime only once it is sure to have the solver."""
    native, reason = find_native(options, workspace, clock, notify)
    if options.solver.lower().endswith(".msc"):
        solver = Solver.from_file(Path(options.solver))
        if native is None:
            raise InputError(f"{options.solver} needs a native MiniZinc, but {reason}")
        return native, solver
    listed = matching(native.solvers, options.solver) if native else []
    if native and listed and not listed[0].obstacle:
        return native, listed[0]
    bundled = matching(portable.SOLVERS, options.solver)
    if native:
        reason = f"MiniZinc {native.version} at {native.executable} has no {options.solver}"
    if bundled and options.runtime == "native":
        raise InputError(f"{reason}: the portable runtime has it, so drop --runtime native")
    if bundled:
        if options.minizinc is not None:
            notify(f"{reason}: using the portable runtime")
        return open_portable(options, workspace, clock, notify, reason), bundled[0]
    usable = [solver for solver in native.solvers if not solver.obstacle] if native else []
    known = _names([*usable, *(portable.SOLVERS if options.runtime != "native" else ())])
    if listed:
        raise InputError(
            f"MiniZinc lists {listed[0].name}, but {listed[0].obstacle}: "
            f"set it up for MiniZinc, or choose one of {known}"
        )
    aside = "" if native else f" ({reason})"
    raise InputError(f"unknown solver {options.solver!r}{aside}: choose one of {known}")


def any_installed() -> bool:
    """Whether there seems to be a MiniZinc. Nothing is run to find out."""
    return default_executable() is not None or install.is_installed()


def other_runtime(runtime: Runtime, options: Options, workspace: Workspace) -> Runtime | None:
    """The one of the other kind, if it is installed and works."""
    try:
        if runtime.kind == "portable":
            return find_native(
                replace(options, runtime="auto"), workspace, Clock(), lambda _: None
            )[0]
        if install.is_installed():
            return Portable(install.find_node(workspace), install.location(), workspace)
    except InputError:
        pass
    return None


def open_portable(
    options: Options, workspace: Workspace, clock: Clock, notify: Notify, reason: str
) -> Portable:
    """`reason` says why it is needed. If the clock stops the install, no call is ever made."""
    missing = not install.is_installed()
    if missing and not install.may_download(options.download):
        raise InputError(
            f"{reason}, and the portable runtime is not installed while downloads are switched "
            "off (--no-download or MZN_SDP_NO_DOWNLOAD): run `mzn-sdp setup` with downloads on"
        )
    try:
        node = install.find_node(workspace)
    except InputError as error:
        raise InputError(f"{reason}; {error}") from None
    if missing:
        try:
            install.install(node, notify, lambda: clock.stopped)
        except Stopped:
            notify("the run ended before the portable runtime was installed: run `mzn-sdp setup`")
    return Portable(node, install.location(), workspace)


def _names(solvers: Sequence[Solver]) -> str:
    return ", ".join(sorted({solver.short_name for solver in solvers})) or "(none is installed)"
