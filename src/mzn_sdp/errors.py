"""The errors that the package raises on purpose. Each message names the cause and the fix."""


class MznSdpError(Exception):
    """Base class of the package's errors."""


class InputError(MznSdpError, ValueError):
    """A graph, model, option or installation cannot be used. Exit status 2."""


class SolverError(MznSdpError):
    """MiniZinc or a solver failed before there was any result. Exit status 1."""
