"""The public functions. They import the heavy libraries only when called."""

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .notices import log
from .options import Options
from .result import Result, ThetaResult

if TYPE_CHECKING:
    from .graph.graph import Graph

Path = str | PathLike[str]


def solve(
    graph: Any,
    *,
    weight: str | None = "weight",
    solver: Path = "gecode",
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
    data: Path | Sequence[Path] = (),
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    free_search: bool = False,
    minizinc: Path | None = None,
    runtime: str = "auto",
    download: bool = True,
) -> Result:
    """Find a maximum weight stable set of a networkx graph, and prove it.

    Parameters
    ----------
    graph
        A networkx graph with any hashable labels. Directions and self-loops are ignored.
    weight
        The vertex attribute that holds the weights; a vertex without it weighs 1. A name other
        than the default that no vertex has is an error.
    solver
        A MiniZinc solver's tag, id or `.msc` file.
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
        A `.mzn` file with side constraints, and its `.dzn` or `.json` files.
    time_limit
        Seconds for the whole run. The best set and bound so far are returned then.
    threads, seed
        All cores by default. One thread and one seed give the same answer each time.
    free_search
        Let the solver depart from the model's search order.
    minizinc, runtime, download
        The MiniZinc executable; "auto", "native" or "portable"; and whether the portable
        runtime may be downloaded.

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
    keywords = {name: value for name, value in locals().items() if name not in ("graph", "weight")}
    options = Options(**keywords)
    from .run.clock import Clock

    clock = Clock(options.time_limit)
    from .pipeline import solve_graph

    return solve_graph(_convert(graph, weight), options, clock=clock).result


def theta(
    graph: Any,
    *,
    weight: str | None = "weight",
    clique: bool = False,
    sdp: str | None = None,
    formulation: str = "trace",
    tolerance: float = 1e-4,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    certificate: bool = False,
) -> ThetaResult:
    """Compute the weighted Lovász theta number of a networkx graph, with a certified bound.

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
    from .sdp.theta import theta_of

    return theta_of(
        _convert(graph, weight),
        options,
        tolerance=tolerance,
        max_iterations=max_iterations,
        certificate=certificate,
    )


def read_graph(path: Path, **options: Any) -> Any:
    """Read a graph file as a `networkx.Graph`, with exact weights in the attribute `weight`."""
    from .formats import load

    return load(path, notify=log, **options).to_networkx()


def _convert(graph: Any, weight: str | None) -> "Graph":
    import networkx

    from .graph.graph import Graph

    if not isinstance(graph, networkx.Graph):
        raise InputError(
            f"expected a networkx graph, not {type(graph).__name__}; read_graph(path) reads a file"
        )
    return Graph.from_networkx(graph, weight, log)
