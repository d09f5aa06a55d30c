"""A job as MiniZinc data. Only numbers go in: no label or other text of the user's."""

import threading
from collections.abc import Callable, Container, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from ...graph.arrays import Ints
from ...graph.instance import Instance
from ...run.clock import Stopped
from ..job import Job
from .cover import clique_cover

if TYPE_CHECKING:
    import jinja2


def render(template: str, **values: object) -> str:
    return _environment().get_template(f"{template}.j2").render(values)


def job_data(job: Job, declared: Container[str], stopped: Callable[[], bool] = bool) -> str:
    """The .dzn text for subproblem.mzn, and for those stock parameters that are `declared`."""
    instance = job.instance
    weights = instance.weight.tolist()
    graph: dict[str, Callable[[], object]] = {
        "n": lambda: instance.n,
        "weight": lambda: _array(weights),
        "edge_cliques": lambda: _array(_cliques(instance, stopped)),
        "search_order": lambda: _array(_from_one(job.order)),
    }
    least, most = sum(w for w in weights if w < 0), sum(w for w in weights if w > 0)

    # A bound far outside what a set can weigh could also be outside the solver's range.
    def cap(value: int | None) -> int:
        return most if value is None else min(max(int(value), least - 1), most)

    suggested, lowest, highest = job.wave or (np.empty(0, int), 0, 0)
    parts = job.subproblems
    allowed = [np.concatenate([part.taken, part.free]) for part in parts]
    caps = np.array([min(cap(part.cap), cap(job.cap)) for part in parts] or [cap(job.cap)])
    steps, step_in = _as_steps(caps.max() - caps)
    return render(
        "job.dzn",
        graph={name: value() for name, value in graph.items() if name in declared},
        weights=weights,
        floor=least if job.floor is None else min(max(int(job.floor), least), most + 1),
        cap=caps.max(),
        suggested=_from_one(suggested),
        lowest=min(max(lowest, 0), len(suggested) + 1),
        highest=min(max(highest, -1), len(suggested)),
        subproblems=len(caps),
        steps=steps,
        step_in=step_in,
        taken_in=_by_vertex([part.taken for part in parts], instance.n),
        allowed_in=_by_vertex(allowed, instance.n),
    )


def _as_steps(amounts: Ints) -> tuple[list[int], list[list[int]]]:
    """Write each amount as a sum of steps: the steps, and for each the amounts that use it.

    They are binary digits, with the highest cut down so that together they make the largest amount.
    """
    largest = int(amounts.max())
    if largest == 0:
        return [], []
    digits = [1 << place for place in range(largest.bit_length() - 1)]
    top = largest - sum(digits)
    high = amounts > sum(digits)
    rest = amounts - top * high
    users = [*(rest & digit for digit in digits), high]
    return [*digits, top], [_from_one(np.flatnonzero(used)) for used in users]


def _by_vertex(sets: Sequence[Ints], n: int) -> list[list[int]]:
    """For each vertex, the numbers of the sets that hold it."""
    if not sets or not n:
        return []
    vertices = np.concatenate(sets).astype(np.int64)
    numbers = np.repeat(np.arange(1, len(sets) + 1), [len(members) for members in sets])
    ends = np.cumsum(np.bincount(vertices, minlength=n))
    in_order = numbers[np.argsort(vertices, kind="stable")]
    return [group.tolist() for group in np.split(in_order, ends[:-1])]


class _Cover:
    """Work on a cover that a job had no time to finish is kept for the next."""

    def __init__(self, instance: Instance) -> None:
        self.lock = threading.Lock()
        self.done: list[str] = []
        # A twin, because a reference to the instance would keep it in `_covers` for ever.
        self.rest = clique_cover(instance.reweighted(instance.weight))


_covers: WeakKeyDictionary[Instance, _Cover] = WeakKeyDictionary()


def _cliques(instance: Instance, stopped: Callable[[], bool]) -> list[str]:
    cover = _covers.get(instance) or _covers.setdefault(instance, _Cover(instance))
    while not stopped():
        with cover.lock:
            clique = next(cover.rest, None)
            if clique is None:
                return cover.done
            cover.done.append(_members(v + 1 for v in clique))
    raise Stopped


def _from_one(vertices: Ints) -> list[int]:
    return (np.asarray(vertices, np.int64) + 1).tolist()


def _array(values: Iterable[object]) -> str:
    return f"[{', '.join(map(str, values))}]"


def _members(values: Iterable[int]) -> str:
    return f"{{{','.join(map(str, values))}}}"


@cache
def _environment() -> "jinja2.Environment":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters.update(array=_array, members=_members)
    return environment
