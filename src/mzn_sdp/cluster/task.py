"""A task: some open nodes, which a worker searches for a limited time."""

import math
import pickle
import threading
import time
from typing import NamedTuple

from ..proof.node import IMPROVED, LEAF, Node, Search, Tally
from ..proof.pool import SLICE
from ..run.blas import blas_threads
from .connection import check_version

#: A node that outlasts its task is split into up to this many more.
_PIECES = 32
#: A task ends once it has this many leaves for MiniZinc.
_MOST_LEAVES = 500
#: A worker's thread keeps this many searches, as a new one can take a second to set up.
_KEPT = 4

_threads = threading.local()


class Task(NamedTuple):
    nodes: list[Node]
    to_beat: int
    seconds: float


class Reply(NamedTuple):
    """The `nodes` and the `leaves` hold what the task's nodes held that beats `found` too."""

    nodes: list[Node]
    leaves: list[Node]
    #: A better set. The task ends at one, so that the other workers soon know its weight.
    found: Node | None
    tally: Tally
    #: How much of its time the task used.
    seconds: float


def perform(search: Search, task: Task) -> Reply:
    """The smallest nodes go first, which keeps the number of open nodes down."""
    waiting = sorted((n for n in task.nodes if n.bound > task.to_beat), key=lambda n: -n.size)
    leaves: list[Node] = []
    found, began, deadline = None, time.monotonic(), math.inf
    while waiting or search.open_nodes():
        if not search.open_nodes():
            search.load(waiting.pop())
        event = search.advance(task.to_beat, SLICE)
        if event == IMPROVED:
            found = search.last_node()
        elif event == LEAF:
            leaves.append(search.last_node())
        if found or len(leaves) >= _MOST_LEAVES or time.monotonic() > deadline:
            break
        # The first step does not count: it may have compiled, or only have bounded a large node.
        deadline = min(deadline, time.monotonic() + task.seconds)
    waiting += search.spare(_PIECES)
    while search.open_nodes():
        waiting.append(search.give())
    seconds = min(task.seconds, time.monotonic() - began)
    return Reply(waiting, leaves, found, search.tally(), seconds)


def on_worker(version: str, key: str, recipe: bytes, task: bytes) -> bytes:
    """`recipe` makes the search of the proof `key`. A task that runs twice does no harm."""
    check_version(version)
    searches: dict[str, Search] = vars(_threads).setdefault("searches", {})
    with blas_threads(1):
        search = searches.pop(key, None) or pickle.loads(recipe)()
        reply = perform(search, pickle.loads(task))
    searches[key] = search
    if len(searches) > _KEPT:
        del searches[next(iter(searches))]
    return pickle.dumps(reply)
