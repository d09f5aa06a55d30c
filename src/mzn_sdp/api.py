"""The public functions. They import the heavy libraries only when called."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

from .errors import InputError
from .notices import log
from .options import DEFAULT_SOLVER, Options
from .result import Progress, Result, ThetaResult

Path = str | PathLike[str]

_NO_OPTIONS = ("graph", "weight", "progress")
#: The attribute of a networkx graph under which `read_graph` leaves its notices for `solve`.
_NOTICES = "_mzn_sdp_notices"


def solve(
    graph: Any,
    *,
    weight: Any = "weight",
    solver: Path | None = DEFAULT_SOLVER,
    method: str = "hybrid",
    clique: bool = False,
    max_discrepancy: int = 2,
    granularity: str = "wave",
    leaf_size: int | None = None,
    sdp: str | None = None,
    formulation: str = "trace",
    cuts: bool = False,
    resolve: bool = False,
    model: Path | None = None,
    data: Path | Sequence[Path] | Mapping[str, Any] | Any = (),
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    free_search: bool = False,
    minizinc: Path | None = None,
    runtime: str = "auto",
    download: bool = True,
    solutions: int | str | None = None,
    cover: bool = False,
    include: Iterable[Hashable] | None = None,
    exclude: Iterable[Hashable] | None = None,
    start: Iterable[Hashable] | Result | PathLike[str] | None = None,
    progress: Callable[[Progress], bool | None] | None = None,
    model_text: str | None = None,
    define: str | Sequence[str] = (),
    label_outputs: bool = False,
    minizinc_flags: str = "",
    solver_flags: str = "",
    checkpoint: Path | None = None,
    scheduler: Any = None,
) -> Result:
    """Find a maximum weight stable set of a graph, and prove it.

    Parameters
    ----------
    graph
        A networkx graph with any hashable labels, a NumPy or SciPy adjacency matrix, or a pandas
        table of edges. Directions and self-loops are ignored.
    weight
        The vertex attribute that holds the weights; a vertex without it weighs 1. A name other
        than the default that no vertex has is an error. Or the weights themselves: a mapping or a
        Series by label, or a sequence in vertex order.
    solver
        A MiniZinc solver's tag, id or `.msc` file. One that is named always takes part. With none,
        the run does whatever is fastest, and uses Gecode where a model or a method needs one.
    method
        "hybrid" (complete), "paper" (the published algorithm) or "cp" (the model alone).
    clique
        Find a maximum weight clique instead.
    max_discrepancy, granularity
        The last LDS wave, and whether a MiniZinc call takes a "wave" or one "subproblem".
    leaf_size
        Send each subproblem of the proof with at most this many free vertices to MiniZinc.
    sdp, formulation
        The engine, "admm" or "scs", and the SDP's form, "trace" or "lifted".
    cuts, resolve
        Bound each wave by its discrepancy cut, and each subproblem by an SDP of its own.
    model, data
        A `.mzn` file with side constraints, and its `.dzn` or `.json` files, a dictionary or a
        DataFrame. An array over the vertices that no data sets is filled from the attribute of
        that name.
    model_text, define
        The model itself in place of a file, and data as text, such as "budget = 2".
    label_outputs
        Show the model's outputs that are vertices, or are indexed by them, by label.
    minizinc_flags, solver_flags
        Further flags for MiniZinc and for the solver, as on a command line.
    time_limit
        Seconds for the whole run. The best set and bound so far are returned then.
    threads, seed
        All cores by default. One thread and one seed give the same answer each time.
    free_search
        Let the solver depart from the model's search order.
    minizinc, runtime, download
        The MiniZinc executable; "auto", "native" or "portable"; and whether the portable
        runtime may be downloaded.
    solutions
        Also list this many of the heaviest sets, or with "optimal" all of the best weight.
    cover
        Also report the minimum weight vertex cover.
    include, exclude
        The labels of vertices that the set must hold, and of those that it must not.
    start
        A set to start from: its labels, an earlier `Result`, or the `Path` of a saved one.
    progress
        Called with the `seconds`, `phase`, `weight` and `upper_bound` so far. True stops the run.
    checkpoint
        A file in which the proof is saved as it goes. A run goes on from one that exists.
    scheduler
        The address of a Dask scheduler, or a `distributed.Client`, whose workers share the proof.

    Examples
    --------
    >>> import networkx, mzn_sdp
    >>> result = mzn_sdp.solve(networkx.petersen_graph())
    >>> result.status.value, result.weight
    ('optimal', 4)

    References
    ----------
    W.J. van Hoeve, A hybrid constraint programming and semidefinite programming approach for
    the stable set problem.
    """
    keywords = {name: value for name, value in locals().items() if name not in _NO_OPTIONS}
    is_table = hasattr(data, "columns")
    keywords["data"] = () if is_table or isinstance(data, Mapping) else data
    client = scheduler if hasattr(scheduler, "submit") else None
    if client is not None:
        keywords["scheduler"] = getattr(getattr(client, "scheduler", None), "address", "a client")
    options = Options(**keywords | {"start": _labels_of(start)})
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {type(progress).__name__}")
    from .run.clock import Clock

    clock = Clock(options.time_limit)
    from .formats.objects import as_graph, columns_by_label
    from .pipeline import solve_graph
    from .run.watcher import watched

    from_reading = list(getattr(graph, _NOTICES, ()))

    def notify(text: str) -> None:
        from_reading.append(text)
        log(text)

    converted = as_graph(graph, weight, notify)
    if is_table or (isinstance(data, Mapping) and data):
        from .cp.model.names.given import PythonData

        entries: Any = columns_by_label(data, converted) if is_table else data
        options = replace(options, define=(*options.define, PythonData.of(entries, converted)))
    work = partial(solve_graph, converted, options, clock=clock, client=client)
    result = (watched(work, progress, clock) if progress else work()).result
    return replace(result, notices=from_reading + result.notices) if from_reading else result


def theta(
    graph: Any,
    *,
    weight: Any = "weight",
    clique: bool = False,
    sdp: str | None = None,
    formulation: str = "trace",
    tolerance: float = 1e-4,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    certificate: bool = False,
) -> ThetaResult:
    """Compute the weighted Lovász theta number of a graph, with a certified bound.

    Parameters
    ----------
    graph, weight, clique, sdp, formulation, time_limit, threads
        As for `solve`.
    tolerance
        The relative accuracy at which to stop.
    max_iterations
        Stop earlier. `upper_bound` holds however early that is.
    certificate
        Keep the dual solution, from which `mzn-sdp verify` recomputes the bound.

    Examples
    --------
    >>> import networkx, mzn_sdp
    >>> round(mzn_sdp.theta(networkx.cycle_graph(5)).theta, 3)
    2.236
    """
    options = Options(
        clique=clique, sdp=sdp, formulation=formulation, time_limit=time_limit, threads=threads
    )
    from .formats.objects import as_graph
    from .sdp.theta import theta_of

    return theta_of(
        as_graph(graph, weight, log),
        options,
        tolerance=tolerance,
        max_iterations=max_iterations,
        certificate=certificate,
    )


def read_graph(path: Path, **options: Any) -> Any:
    """Read a graph file as a `networkx.Graph`, with its attributes and exact weights."""
    from .formats import load
    from .formats.objects import to_networkx

    notices: list[str] = []
    graph = to_networkx(load(path, notify=notices.append, **options))
    setattr(graph, _NOTICES, notices)
    for text in notices:
        log(text)
    return graph


def _labels_of(start: Any) -> Any:
    if isinstance(start, PathLike):
        from .verify.saved import saved_set

        return saved_set(os.fspath(start))
    return start.vertices if isinstance(start, Result) else start
