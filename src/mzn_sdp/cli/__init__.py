"""The command line. Nothing else in the package prints."""

from .program import main, run

__all__ = ["main", "run"]
