"""A job as MiniZinc data. Only numbers go in: no label or other text of the user's."""

import threading
from collections.abc import Callable, Container, Iterable, Sequence
from functools import cache, reduce
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...graph.arrays import Ints
from ...graph.instance import Instance
from ...run.clock import Stopped
from ..job import Job
from .cover import clique_cover
from .goal import Goal

if TYPE_CHECKING:
    import jinja2

_TEMPLATES = Path(__file__).with_name("templates")


def render(template: str, **values: object) -> str:
    return _environment().get_template(f"{template}.j2").render(values)


def template(name: str) -> str:
    return (_TEMPLATES / name).read_text("utf-8")


class Interface(NamedTuple):
    """What a model takes as data."""

    #: The names of its parameters.
    declared: Container[str]
    #: Whether it needs the edges at vertices that cannot be in the set.
    all_edges: bool = False
    #: Whether data can fix entries of x, which flattening then treats as constants.
    x_as_data: bool = True


def graph_data(
    instance: Instance,
    interface: Interface,
    stopped: Callable[[], bool] = bool,
    *,
    order: Ints | None = None,
    taken: Ints | None = None,
    allowed: Ints | None = None,
    edges: bool = True,
) -> str:
    """The .dzn text for the stock parameters, for sets between `taken` and `allowed`.

    Without `edges`, they are left out unless the model needs them all.
    """
    allowed = None if allowed is None or len(allowed) == instance.n else allowed

    def cliques() -> list[str]:
        if interface.all_edges or (edges and allowed is None):
            return _cliques(instance, stopped)
        return _cliques_among(instance, allowed, stopped) if edges and allowed is not None else []

    graph: dict[str, Callable[[], object]] = {
        "n": lambda: instance.n,
        "weight": lambda: array(instance.weight.tolist()),
        "edge_cliques": lambda: array(cliques()),
        "search_order": lambda: array(_from_one(np.arange(instance.n) if order is None else order)),
    }
    values = {name: value() for name, value in graph.items() if name in interface.declared}
    if interface.x_as_data and (allowed is not None or (taken is not None and len(taken))):
        entries = np.full(instance.n, "false")
        entries[slice(None) if allowed is None else allowed] = "_"
        entries[[] if taken is None else taken] = "true"
        values["x"] = array(entries.tolist())
    return "".join(f"{name} = {value};\n" for name, value in values.items())


def job_data(
    job: Job, interface: Interface, stopped: Callable[[], bool] = bool, goal: Goal | None = None
) -> str:
    """The .dzn text for the stock parameters and for subproblem.mzn.

    With a `goal`, the floor and the caps are on the model's own objective.
    """
    instance = job.instance
    weights = instance.weight.tolist()
    least, most = sum(w for w in weights if w < 0), sum(w for w in weights if w > 0)
    offset = 0
    if goal:
        instance, weights, least, offset = goal.given, [0] * instance.n, goal.lowest, goal.offset

    # A bound far outside what a set can weigh could also be outside the solver's range.
    def cap(value: int | None) -> int:
        return most if value is None else min(max(int(value), least - 1), most)

    suggested, lowest, highest = job.wave or (np.empty(0, int), 0, 0)
    parts = job.subproblems
    taken = [np.asarray(part.taken, np.int64) for part in parts]
    allowed = [np.concatenate([part.taken, part.free]).astype(np.int64) for part in parts]
    graph = graph_data(
        instance,
        interface,
        stopped,
        order=job.order,
        taken=reduce(np.intersect1d, taken) if parts else None,
        allowed=np.unique(np.concatenate(allowed)) if parts else None,
    )
    if len(parts) == 1 and interface.x_as_data:
        taken = allowed = []  # The value of x says it all.
    caps = np.array([min(cap(part.cap), cap(job.cap)) for part in parts] or [cap(job.cap)])
    steps, step_in = _as_steps(caps.max() - caps)
    return render(
        "job.dzn",
        graph=graph,
        weights=weights,
        own_objective=goal is not None,
        floor=offset + (least if job.floor is None else min(max(int(job.floor), least), most + 1)),
        cap=offset + caps.max(),
        suggested=_from_one(suggested),
        lowest=min(max(lowest, 0), len(suggested) + 1),
        highest=min(max(highest, -1), len(suggested)),
        subproblems=len(caps),
        steps=steps,
        step_in=step_in,
        taken_in=_by_vertex(taken, instance.n),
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


def _cliques_among(instance: Instance, vertices: Ints, stopped: Callable[[], bool]) -> list[str]:
    numbers, cliques = _from_one(vertices), []
    for clique in clique_cover(instance.induced(vertices)):
        if stopped():
            raise Stopped
        cliques.append(_members(numbers[v] for v in clique))
    return cliques


def _from_one(vertices: Ints) -> list[int]:
    return (np.asarray(vertices, np.int64) + 1).tolist()


def array(values: Iterable[object]) -> str:
    return f"[{', '.join(map(str, values))}]"


def _members(values: Iterable[int]) -> str:
    return f"{{{','.join(map(str, values))}}}"


@cache
def _environment() -> "jinja2.Environment":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters.update(array=array, members=_members)
    return environment
