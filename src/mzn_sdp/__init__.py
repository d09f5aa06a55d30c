"""Find a maximum weight stable set and prove it.

The names below are the whole public interface. Every submodule is internal.
"""

from .api import read_graph, solve, theta
from .errors import InputError, MznSdpError, SolverError
from .result import Result, Status, ThetaResult

__version__ = "0.1.0"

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
