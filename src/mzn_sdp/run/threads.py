"""Threads for the search. The kernels release the GIL, so they do run side by side."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")


def run_in_threads(count: int, work: Callable[[int], None], failed: threading.Event) -> None:
    """Run `work(0)` to `work(count - 1)` at once. An error sets `failed`, and is raised here."""
    errors: list[BaseException] = []

    def guarded(number: int) -> None:
        try:
            work(number)
        except BaseException as error:
            errors.append(error)
            failed.set()

    others = [threading.Thread(target=guarded, args=(i,), daemon=True) for i in range(1, count)]
    for thread in others:
        thread.start()
    guarded(0)
    for thread in others:
        thread.join()
    if errors:
        raise errors[0]


def run_detached(work: Callable[[], T]) -> Future[T]:
    """Start `work` in a thread that can be left behind: the process does not wait for it."""
    future: Future[T] = Future()

    def attempt() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=attempt, name="mzn_sdp", daemon=True).start()
    return future
