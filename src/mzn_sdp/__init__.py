"""Find a maximum weight stable set and prove it.

The names below are the whole public interface. Every submodule is internal.
"""

from .api import read_graph, solve, theta
from .errors import InputError, MznSdpError, SolverError
from .result import Result, Status, ThetaResult
from .version import __version__

__all__ = [
    "InputError",
    "MznSdpError",
    "Result",
    "SolverError",
    "Status",
    "ThetaResult",
    "__version__",
    "read_graph",
    "solve",
    "theta",
]
