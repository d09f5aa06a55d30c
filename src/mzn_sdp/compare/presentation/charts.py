"""The geometry of the report's plots. templates/charts.html.j2 draws it as SVG."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..checks import grouped
from ..row import Row
from .standings import unbeaten

Point = tuple[float, float]

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
#: Circle, square, triangle, diamond, triangle down, cross: the plots also work in grey.
_MARKERS = (
    "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z",
    "m-3.5-3.5h7v7h-7z",
    "m0-4.8l4.5 8h-9z",
    "m0-5l5 5l-5 5l-5-5z",
    "m0 4.8l4.5-8h-9z",
    "m-1.5-4.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z",
)
_SHORTEST_SECONDS = 0.001
_MARGIN_TOP, _MARGIN_RIGHT, _MARGIN_BOTTOM = 28, 16, 42


class Style(NamedTuple):
    """How one solver and method looks in every plot."""

    name: str
    colour: str
    marker: str


class Line(NamedTuple):
    """Points in pixels. A filled mark stands for a proof."""

    style: Style
    points: list[Point]
    marks: list[Point]
    filled: bool
    dashed: bool
    tooltip: str


@dataclass(frozen=True)
class Axis:
    """Maps `low`..`high` to 0..1."""

    label: str
    low: float
    high: float
    ticks: Mapping[float, str]
    transform: Callable[[float], float] = float

    def share(self, value: float) -> float:
        low, high = self.transform(self.low), self.transform(self.high)
        return (self.transform(value) - low) / (high - low)


@dataclass
class Chart:
    """A frame with two axes, in pixels."""

    title: str
    width: int
    height: int
    x: Axis
    y: Axis
    lines: list[Line] = field(default_factory=list)

    @property
    def frame(self) -> tuple[int, int, int, int]:
        """Left, top, right and bottom."""
        left = 30 + 7 * max(3, *map(len, self.y.ticks.values()))
        return left, _MARGIN_TOP, self.width - _MARGIN_RIGHT, self.height - _MARGIN_BOTTOM

    def place(self, x: float, y: float) -> Point:
        left, top, right, bottom = self.frame
        # A point far outside is only brought near, where the frame still clips it.
        across, up = (min(2.0, max(-1.0, s)) for s in (self.x.share(x), self.y.share(y)))
        return round(left + across * (right - left), 1), round(bottom - up * (bottom - top), 1)


Styles = Mapping[tuple[str, str], Style]


def styles_of(rows: Sequence[Row]) -> Styles:
    """By solver and method."""
    return {
        pair: Style(", ".join(pair), _COLOURS[i % len(_COLOURS)], _MARKERS[i % len(_MARKERS)])
        for i, pair in enumerate(grouped(rows, _competitor))
    }


def cactus(suffix: str, rows: Sequence[Row], styles: Styles) -> Chart | None:
    """Plot how many runs had a proof within a given time, or with no proof at all, the best set.

    Each competitor has a staircase. `suffix` ends the title. With no set either, there is no plot.
    """
    if proofs := [(row, _shown(row.seconds)) for row in rows if row.proven]:
        reached, title, goal, state = proofs, "Proofs", "proof", "proven"
    elif reached := [(row, _found_at(row)) for row in unbeaten(rows)]:
        title, goal = "Best sets", f"the best {reached[0][0].measure}"
        state = f"with {goal}"
    else:
        return None
    groups = grouped(rows, _competitor)
    limit = rows[0].run.options["time_limit"]
    x = _time_axis(f"Time to {goal} (s)", [time for _, time in reached] + [limit] * bool(limit))
    most = max(map(len, groups.values()))
    y = _linear_axis(f"Runs {state}", -0.04 * most, 1.04 * most, whole=True)
    chart = Chart(f"{title} over time{suffix}", 720, 340, x, y)
    for pair, group in groups.items():
        own = sorted(max(time, x.low) for row, time in reached if _competitor(row) == pair)
        corners = [(time, count) for count, time in enumerate(own, 1)]
        points = [chart.place(*p) for p in _steps([(x.low, 0), *corners], x.high)]
        marks = [chart.place(*corner) for corner in corners]
        tooltip = f"{styles[pair].name}: {len(own)} of {len(group)} {state}"
        chart.lines.append(Line(styles[pair], points, marks, bool(proofs), False, tooltip))
    return chart


def progress(title: str, rows: Sequence[Row], styles: Styles) -> Chart | None:
    """Plot weight and bound over time for the runs of one problem, if they have either."""
    curves = [(row, key, _curve(row, key)) for row in rows for key in ("upper_bound", "weight")]
    curves = [(row, key, curve) for row, key, curve in curves if curve]
    if not curves:
        return None
    x = _time_axis("Time (s)", [time for _, _, curve in curves for time, _ in curve])
    # First weights and bounds can be far out. The view is on where the runs ended.
    finals = [curve[-1][1] for _, _, curve in curves]
    values = [value for _, _, curve in curves for _, value in curve]
    reach = 0.1 * max(max(finals) - min(finals), abs(max(finals)))
    low = min(value for value in values if value >= min(finals) - reach)
    high = max(value for value in values if value <= max(finals) + reach)
    pad = 0.08 * max(high - low, 0.1 * abs(high)) or 1.0
    whole = all(value.is_integer() for value in finals)
    pad = max(pad, 1.0) if whole else pad
    y = _linear_axis("Weight", low - pad, high + pad, whole)
    chart = Chart(title, 360, 280, x, y)
    for row, key, curve in curves:
        points = [chart.place(*point) for point in _steps(curve, curve[-1][0])]
        bound = key == "upper_bound"
        marks = [] if bound else points[-1:]
        tooltip = f"{row.label}: {row.measure} {row.objective}, bound {row.bound}"
        style = styles[_competitor(row)]
        chart.lines.append(Line(style, points, marks, row.proven, bound, tooltip))
    return chart


def _competitor(row: Row) -> tuple[str, str]:
    return row.run.solver, row.run.method


def _shown(seconds: float | None) -> float:
    return max(seconds or 0.0, _SHORTEST_SECONDS)


def _found_at(row: Row) -> float:
    """When the run first had a set as good as its last."""
    times = (point["seconds"] for point in row.data["history"] if point["weight"] == row.objective)
    return _shown(next(times, row.seconds))


def _curve(row: Row, key: str) -> list[Point]:
    """The moments at which `key` changed, then the end of the run."""
    final = row.objective if key == "weight" else row.bound
    if final is None:
        return []
    curve: list[Point] = []
    for point in row.data["history"]:
        if point[key] is not None and (not curve or curve[-1][1] != point[key]):
            curve.append((_shown(point["seconds"]), float(point[key])))
    end = max([_shown(row.seconds), *(time for time, _ in curve)])
    return [*curve, (end, float(final))]


def _steps(corners: Sequence[Point], end: float) -> list[Point]:
    """A value holds until the next one."""
    ends = [*(time for time, _ in corners[1:]), end]
    return [(t, y) for (x, y), until in zip(corners, ends, strict=True) for t in (x, until)]


def _time_axis(label: str, times: Sequence[float]) -> Axis:
    high = max(times, default=1.0) * 1.25
    low = min(max(min(times, default=high) / 1.25, high / 10**4), high / 10)
    multiples = (1,) if high / low > 400 else (1, 2, 5)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ticks = [multiple * 10.0**power for power in powers for multiple in multiples]
    return Axis(label, low, high, {t: f"{t:g}" for t in ticks if low <= t <= high}, math.log10)


def _linear_axis(label: str, low: float, high: float, whole: bool) -> Axis:
    rough = (high - low) / 7
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(m * power for m in (1, 2, 5, 10, 20) if m * power >= rough)
    step = max(step, 1.0) if whole else step
    ticks = [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return Axis(label, low, high, {tick: f"{tick:.6g}" for tick in ticks})
