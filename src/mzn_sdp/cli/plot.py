"""A picture of one run: weight and bound over time, the SDP's values, and a small graph itself."""

import io
import itertools
import math
import warnings
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from ..graph.arrays import Floats, Mask
from ..graph.graph import Graph
from ..pipeline import Solved
from ..result import Progress, Result, Status
from ..text import counted, percentage, printable, shortened

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
_WEIGHT, _BOUND, _SUGGESTED = "#0072b2", "#d55e00", "#e69f00"
_OTHER, _INK = "#c4c8cc", "#444444"
_PHASES = {
    "reduce": "#eeeeee",
    "sdp": "#fdf0d5",
    "rounding": "#f7e3ee",
    "waves": "#dff2ea",
    "proof": "#e2eff9",
    "cp": "#dff2ea",
}
_PHASE_NAMES = {"sdp": "SDP", "waves": "LDS waves", "cp": "CP search"}

_MOST_DRAWN_VERTICES = 150
_MOST_DRAWN_EDGES = 3000
_MOST_LABELS = 40
_MOST_BARS = 600

_STYLE = {
    # Labels and file names are never formulas, and stay text in an SVG file.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "mzn-sdp",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "legend.frameon": False,
    "legend.fontsize": 9,
}


def render(graph: Graph, solved: Solved, name: str, format: str) -> bytes:
    """The picture as the bytes of a "png" or "svg" file. `name` goes into its title."""
    picture = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = draw(graph, solved, name)
        figure.savefig(picture, format=format, dpi=130, metadata={"Date": None})
    return picture.getvalue()


def draw(graph: Graph, solved: Solved, name: str) -> Figure:
    """The panels that this run has something to show in."""
    result = solved.result
    members = set(result.vertices or ())
    chosen = np.fromiter((label in members for label in graph.labels), bool, graph.n)
    lower = []
    if solved.fractional is not None and np.isfinite(solved.fractional).any():
        lower.append("sdp")
    if 0 < graph.n <= _MOST_DRAWN_VERTICES and len(graph.edges) <= _MOST_DRAWN_EDGES:
        lower.append("graph")

    figure = Figure(figsize=(10, 7.6 if lower else 4))
    figure.suptitle(_title(result, name), x=0.01, ha="left", fontsize=13, fontweight="bold")
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.08)
    rows: Any = figure.subfigures(2, height_ratios=[1, 1.2]) if lower else [figure]
    _draw_history(rows[0].subplots(), result)
    axes = rows[1].subplot_mosaic([lower]) if lower else {}
    if solved.fractional is not None and "sdp" in axes:
        suggested = np.zeros(graph.n, bool)
        if solved.suggested is not None:
            suggested[solved.suggested] = True
        _draw_values(axes["sdp"], solved.fractional, suggested, chosen)
    if "graph" in axes:
        _draw_graph(axes["graph"], graph, chosen, result)
    return figure


def _measure(result: Result) -> tuple[str, float | None]:
    """What the bound refers to, and the best set's value of it."""
    return ("objective", result.objective) if result.sense else ("weight", result.weight)


def _title(result: Result, name: str) -> str:
    measure, value = _measure(result)
    if result.weight is None:
        state = "infeasible" if result.status == Status.INFEASIBLE else "no set found"
    elif result.status == Status.OPTIMAL:
        state = f"{measure} {value:.13g}, proven optimal"
    else:
        gap = "" if result.gap is None else f", gap {percentage(result.gap)}"
        state = f"{measure} {value:.13g}, not proven{gap}"
    return f"{shortened(printable(name), 40)}: {state}"


def _draw_history(axes: Axes, result: Result) -> None:
    points = result.history
    end = max([result.stats.total_time, 1e-3, *(point.seconds for point in points)])
    measure, value = _measure(result)
    side = "lower" if result.sense == "minimize" else "upper"
    points = [*points, Progress(end, "done", value, result.upper_bound)]
    times = [point.seconds for point in points]
    weights = np.array([point.weight for point in points], float)
    bounds = np.array([point.upper_bound for point in points], float)

    curves = (bounds, _BOUND, f"{side} bound"), (weights, _WEIGHT, "best set")
    for values, colour, label in curves:
        if np.isfinite(values).any():
            axes.step(times, values, where="post", color=colour, linewidth=2, label=label)
            axes.plot(end, values[-1], "o", color=colour, markersize=5, clip_on=False)
    if result.sdp_bound is not None:
        axes.axhline(result.sdp_bound, color=_BOUND, linewidth=1, linestyle=":", label="SDP bound")
    if end > 20 * times[0] > 0:  # A long proof would leave the phases before it no room.
        axes.set(xscale="log", xlim=(times[0], end * 1.03), xlabel="seconds (logarithmic)")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
    else:
        axes.set(xlim=(0, end * 1.01), xlabel="seconds")
    _shade_phases(axes, points)
    axes.set_ylabel(measure)
    axes.set_title(f"{measure.capitalize()} and bound over time")
    if limits := _weight_range(weights, bounds, result.sdp_bound):
        axes.set_ylim(limits)
        whole = all(isinstance(point.weight, int | None) for point in points)
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=whole, steps=[1, 2, 5, 10]))
        axes.ticklabel_format(axis="y", useOffset=False)
    else:
        axes.set_yticks([])
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.005, 1))


def _weight_range(
    weights: Floats, bounds: Floats, sdp_bound: float | None
) -> tuple[float, float] | None:
    """The first, trivial bound and the empty set would flatten all the rest, and are left out."""
    weights, bounds = weights[np.isfinite(weights)], bounds[np.isfinite(bounds)]
    if weights.any():
        weights = weights[weights != 0]
    if sdp_bound is not None:
        bounds = np.append(bounds[bounds <= sdp_bound], [sdp_bound, *bounds[-1:]])
    shown = np.concatenate([weights, bounds])
    if not len(shown):
        return None
    low, high = float(shown.min()), float(shown.max())
    span = max(high - low, 1e-6 * abs(high)) if high > low else abs(high) / 4 or 1
    return low - 0.2 * span, high + 0.25 * span


def _shade_phases(axes: Axes, points: list[Progress]) -> None:
    starts = [next(group) for _, group in itertools.groupby(points, lambda point: point.phase)]
    spans: dict[str, list[tuple[float, float]]] = {}
    for point, following in itertools.pairwise(starts):
        spans.setdefault(point.phase, []).append((point.seconds, following.seconds - point.seconds))
    for phase, parts in spans.items():
        if phase not in _PHASES or all(width < 0.002 * (start + width) for start, width in parts):
            continue  # Nothing of it would show.
        axes.broken_barh(
            parts,
            (0, 1),
            transform=axes.get_xaxis_transform(),
            facecolor=_PHASES[phase],
            label=_PHASE_NAMES.get(phase, phase),
            zorder=0,
        )


def _draw_values(axes: Axes, fractional: Floats, suggested: Mask, chosen: Mask) -> None:
    covered = np.flatnonzero(np.isfinite(fractional))
    order = covered[np.argsort(-fractional[covered], kind="stable")]
    step = math.ceil(len(order) / _MOST_BARS)
    shown, ranks = order[::step], np.arange(1, len(order) + 1, step)
    values = fractional[shown].clip(0, 1)
    width = step * (0.8 if len(shown) <= 64 else 1)
    sides = (
        (suggested[shown], _SUGGESTED, "suggested by the partition"),
        (~suggested[shown], _OTHER, "not suggested" if suggested.any() else None),
    )
    for side, colour, label in sides:
        if side.any():
            axes.bar(ranks[side], values[side], width, color=colour, linewidth=0, label=label)
    if (best := chosen[shown]).any():
        axes.plot(
            ranks[best], values[best], "o", color=_WEIGHT, markersize=4, label="in the best set"
        )[0].set_clip_on(False)
    which = "vertices" if step == 1 else f"one vertex in {step}"
    axes.set(xlabel=f"{which}, by falling value", ylabel="fractional value")
    axes.set(xlim=(0.5 - step / 2, len(order) + step), ylim=(0, 1.3), yticks=np.linspace(0, 1, 5))
    axes.spines["left"].set_bounds(0, 1)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set_title("The SDP's solution")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper right")


def _draw_graph(axes: Axes, graph: Graph, chosen: Mask, result: Result) -> None:
    places = _layout(graph)
    faint = min(0.8, max(0.15, 10 / math.sqrt(len(graph.edges) + 1)))
    lines = LineCollection(list(places[graph.edges]), colors="#8a9096", linewidths=0.6, alpha=faint)
    axes.add_collection(lines)
    if result.options.clique:
        inside = graph.edges_within(np.flatnonzero(chosen))
        axes.add_collection(LineCollection(list(places[inside]), colors=_WEIGHT, linewidths=0.8))
    for side, colour, size in ((~chosen, _OTHER, 30), (chosen, _WEIGHT, 70)):
        x, y = places[side].T
        axes.scatter(x, y, s=size, color=colour, edgecolors="white", zorder=3)
    if graph.n <= _MOST_LABELS:
        for label, place in zip(graph.labels, places, strict=True):
            text = shortened(printable(str(label)), 14)
            axes.annotate(
                text, place, (0, 6), textcoords="offset points", ha="center", size=8, color=_INK
            ).set_in_layout(False)
    kind = "clique" if result.options.clique else "stable set"
    size_of = counted(graph.n, "vertex", "vertices")
    found = result.vertices is not None
    axes.set_title(f"The {kind}: {chosen.sum()} of {size_of}" if found else "The graph")
    axes.margins(0.07)
    axes.set_axis_off()


def _layout(graph: Graph) -> Floats:
    """Kamada and Kawai's layout, with other components just beyond the farthest vertex."""
    import networkx

    plain = networkx.empty_graph(graph.n)
    plain.add_edges_from(graph.edges.tolist())
    steps = networkx.floyd_warshall_numpy(plain)
    apart = np.isinf(steps)
    steps[apart] = 0.7 * steps[~apart].max() + 1
    lengths = {u: dict(enumerate(row)) for u, row in enumerate(steps.tolist())}
    start = networkx.spring_layout(plain, seed=0)
    places = networkx.kamada_kawai_layout(plain, dist=lengths, pos=start) if graph.n > 2 else start
    return np.array([places[v] for v in range(graph.n)])
