"""How a run learns that kernels are being compiled."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple


class Watcher(NamedTuple):
    """Each is called for every kernel that it applies to."""

    compiling: Callable[[], None]
    not_cached: Callable[[], None]


watchers: list[Watcher] = []
#: The threads that are compiling, or waiting for another process that is.
busy: set[int] = set()


@contextlib.contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    watchers.append(watcher)
    try:
        yield
    finally:
        watchers.remove(watcher)


@contextlib.contextmanager
def compiling() -> Iterator[None]:
    for watcher in watchers.copy():
        watcher.compiling()
    busy.add(threading.get_ident())
    try:
        yield
    finally:
        busy.discard(threading.get_ident())


def not_cached() -> None:
    for watcher in watchers.copy():
        watcher.not_cached()
