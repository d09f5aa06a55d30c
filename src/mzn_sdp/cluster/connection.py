"""Reaching a Dask scheduler."""

import logging
import warnings
from typing import Any

from ..errors import InputError
from ..version import __version__

#: The most seconds for opening or closing a connection.
PATIENCE = 10


def connect(address: str) -> Any:
    """A `distributed.Client`. Raises InputError."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: run pip install ".[distributed]" in a clone of mzn-sdp'
        ) from None
    # A lost connection gets one message of ours, in place of Dask's tracebacks.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        return distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}): start one with "
            "`dask scheduler`, and give the address that it prints"
        ) from None


def check_version(version: str) -> None:
    """On a worker, before it reads what a client of this version has sent."""
    if version != __version__:
        raise InputError(f"a worker has mzn-sdp {__version__}, not {version}: install the same")
