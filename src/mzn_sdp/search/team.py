"""Threads for the search. The kernels release the GIL, so they do run side by side."""

import threading
from collections.abc import Callable


def together(count: int, work: Callable[[int], None], failed: threading.Event) -> None:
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
