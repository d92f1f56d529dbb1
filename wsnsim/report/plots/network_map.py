"""The map of one period: field, coverage holes, routing trees and sensors."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from numpy.typing import NDArray

from wsnsim.model.arrays import BoolArray, FloatArray
from wsnsim.model.plan import ASLEEP
from wsnsim.model.scenario import Scenario
from wsnsim.report.outcome import Outcome
from wsnsim.report.plots import style
from wsnsim.report.plots.demand import DemandLayer
from wsnsim.report.plots.ground import draw_ground, has_routes, map_bounds
from wsnsim.report.plots.periods import evenly
from wsnsim.report.plots.states import SensorState, charge_percent, sensor_states
from wsnsim.report.text.units import unit_of
from wsnsim.simulation.result import Result

ROUTE_COLOUR = "#4A4A4A"
BROKEN_COLOUR = "#A33B00"
LIMIT_COLOUR = "#C2187E"
KEY_CHARGE_COLOUR = "#41A6C4"
"""In the legend, this one colour of the charge scale stands for all of them."""

# More marks or names than these would hide the map.
MOST_LIMITING_POINTS = 10
MOST_LIMITING_NAMED = 60
"""The limit on the names of limiting sensors. All of them get a ring."""
MOST_NAMED = 12
"""In a network with at most so many sensors, each is named."""

LONGEST_NAME = 12
NAME_ROOM = 0.14
"""The share of a map's height that is kept free above a named sensor, so that its name stays clear of the title."""
POINTS_PER_INCH = 72
KEY_ORDER = (
    "Sink",
    "Active",
    "Asleep",
    "Cut off",
    "Dead",
    "Route",
    "Broken",
    "Limiting",
    "Wall",
    "Sensing",
    "Covered",
)
"""How the legend's labels begin, in the order in which they are shown. Any others come last."""

Legend = dict[str, Artist]
"""The key for each label."""


class _SensorMark(NamedTuple):
    """How the sensors in some states are drawn."""

    label: str
    states: tuple[SensorState, ...]
    marker: str
    scale: float
    """The mark's width, as a multiple of the usual one."""
    edge: str
    face: str | None = None
    """With None, the colour shows the charge that is left."""


_SENSOR_MARKS = (
    _SensorMark("Active", (SensorState.SENSING, SensorState.RELAYING), "o", scale=1.0, edge=style.INK),
    _SensorMark("Asleep", (SensorState.ASLEEP,), "D", scale=0.4, edge=style.GREY),
    _SensorMark("Cut off", (SensorState.CUT_OFF,), "^", scale=1.1, edge=BROKEN_COLOUR),
    _SensorMark("Dead", (SensorState.DEAD,), "X", scale=1.1, edge="none", face=style.INK),
)


def charge_scale() -> ScalarMappable:
    """The colours of 0 to 100 % of charge: dark for an empty battery, to catch the eye, and pale for a full one."""
    colours = colormaps["YlGnBu"](np.linspace(1, 0.12, 64))
    return ScalarMappable(Normalize(0, 100), ListedColormap(colours))


def draw_map(ax: Axes, outcome: Outcome, period: int, layer: DemandLayer) -> Legend:
    """Draw a period (from 0), and return the keys for a legend. A run with no periods shows the bare network."""
    result = outcome.result
    scenario = result.scenario
    left, right, bottom, top = map_bounds(scenario)
    size = _marker_size(ax, result, right - left, top - bottom)
    if result.periods:
        states = sensor_states(result, np.array([period]))[0]
        routed = result.routed[period]
        charge = charge_percent(result, period + 1)
    else:
        states = np.full(len(scenario.sensor_ids), SensorState.ASLEEP, dtype=np.uint8)
        routed = np.zeros(len(scenario.sensor_ids), dtype=bool)
        charge = charge_percent(result, 0)

    legend = _draw_sensors(ax, scenario, states, charge, size)
    if has_routes(scenario):
        legend |= _draw_sinks(ax, scenario, size)
        if result.periods:
            legend |= _draw_routes(ax, result, period, size)
    legend |= draw_ground(ax, layer, routed, size)
    legend |= _draw_limits(ax, outcome, size)
    _name_sensors(ax, outcome, size)

    name_room = NAME_ROOM * (top - bottom)
    for text in ax.texts:
        if isinstance(text, Annotation):
            top = max(top, text.xy[1] + name_room)
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", xlabel="x (m)", ylabel="y (m)")
    ax.ticklabel_format(style="plain", useOffset=False)
    has_long_numbers = max(abs(left), abs(right)) >= 1e4
    ax.locator_params(nbins=3 if has_long_numbers else 6)
    ax.grid(False)
    return legend


def add_charge_bar(axes: Sequence[Axes], scenario: Scenario) -> None:
    bar = axes[0].figure.colorbar(charge_scale(), ax=axes, aspect=28, shrink=0.8, pad=0.025)
    bar.set_label(f"{unit_of(scenario).quantity} left at period's end (%)", size=style.FONT_SIZE)
    bar.ax.tick_params(labelsize=style.FONT_SIZE)


def add_legend(figure: Figure, legend: Legend) -> None:
    keys = legend_keys(legend)
    columns = 3 if len(keys) in (5, 6, 9) else 4  # With these counts, three columns fill the rows more evenly.
    figure.legend(handles=keys, loc="outside lower center", ncols=columns, frameon=False, fontsize=style.FONT_SIZE)


def legend_keys(legend: Legend) -> list[Artist]:
    """The keys, each with its label set, in the order of KEY_ORDER."""
    for label, key in legend.items():
        key.set_label(label)
    return [legend[label] for label in sorted(legend, key=_place_in_legend)]


def _place_in_legend(label: str) -> int:
    for place, start in enumerate(KEY_ORDER):
        if label.startswith(start):
            return place
    return len(KEY_ORDER)


def _marker_size(ax: Axes, result: Result, width_m: float, height_m: float) -> float:
    """The width of a sensor's mark in points. It is the same in every period, and smaller where sensors lie close."""
    sample = evenly(result.periods, 20)
    active_counts = (result.plan.parents[sample] != ASLEEP).sum(axis=1)
    marks = max(active_counts.max(initial=0), len(result.scenario.sensor_ids) / 2)
    spacing_m = np.sqrt(width_m * height_m / marks)

    width_inches, height_inches = style.size_in_inches(ax)
    inches_per_metre = min(width_inches / width_m, height_inches / height_m)
    spacing_points = POINTS_PER_INCH * inches_per_metre * spacing_m
    return float(np.clip(0.55 * spacing_points**0.8, 1.5, 8))


def _draw_routes(ax: Axes, result: Result, period: int, size: float) -> Legend:
    """Draw a line from each active sensor to its parent. It is wider the more the sensor relays."""
    scenario = result.scenario
    parents = result.plan.parents[period]
    working = result.routed[period]
    already_dead = result.death_hours <= period * scenario.period_hours
    broken = (parents != ASLEEP) & ~working & ~already_dead
    load = result.load[period]
    relative_load = load / max(4, load.max())
    widths = size / 8 * (0.9 + 1.6 * np.sqrt(relative_load))

    def draw(senders: BoolArray, colour: str, dashes: Literal["-", ":"]) -> Line2D:
        ends = np.stack([scenario.sensor_xy[senders], scenario.node_xy[parents[senders]]], axis=1)
        lines = LineCollection(list(ends), colors=colour, linewidths=widths[senders], linestyles=dashes, zorder=2)
        ax.add_collection(lines, autolim=False)
        return Line2D([], [], color=colour, linestyle=dashes)

    legend: Legend = {}
    if working.any():
        legend["Route (width: load)"] = draw(working, ROUTE_COLOUR, "-")
    if broken.any():
        legend["Broken route"] = draw(broken, BROKEN_COLOUR, ":")
    return legend


def _draw_sensors(ax: Axes, scenario: Scenario, states: NDArray[np.uint8], charge: FloatArray, size: float) -> Legend:
    colours = charge_scale().to_rgba(charge)
    is_crowded = size < 4
    legend: Legend = {}
    for mark in _SENSOR_MARKS:
        chosen = np.isin(states, mark.states)
        if not chosen.any():
            continue
        dots = _scatter(ax, scenario.sensor_xy[chosen], s=(mark.scale * size) ** 2, marker=mark.marker)
        edge = mark.edge
        # Sleepers lie under the routes. On a crowded map they also fade, so that the active sensors stand out.
        if SensorState.ASLEEP in mark.states:
            dots.set(linewidth=size / 18, zorder=1.8)
            if is_crowded:
                dots.set_alpha(0.45)
                edge = "none"
        else:
            dots.set(linewidth=size / 10, zorder=3)
        dots.set(facecolor=colours[chosen] if mark.face is None else mark.face, edgecolor=edge)
        legend[mark.label] = _key(mark.marker, 7 * mark.scale, mark.face or KEY_CHARGE_COLOUR, edge)
    return legend


def _draw_sinks(ax: Axes, scenario: Scenario, size: float) -> Legend:
    least_size = 3.0 if len(scenario.sink_ids) > 20 else 6.0
    width = 1.3 * max(size, least_size)
    _scatter(ax, scenario.sink_xy, s=width**2, marker="s", c="black", edgecolors="white", lw=size / 8, zorder=4)
    return {"Sink": _key("s", 8, "black", "white")}


def limiting_sensors(outcome: Outcome) -> list[int]:
    """The numbers of the sensors whose batteries set the lifetime bound, the most binding first."""
    if outcome.solution is None:
        return []
    number_of = {name: sensor for sensor, name in enumerate(outcome.result.scenario.sensor_ids)}
    return [number_of[name] for name in outcome.solution.limiting_sensors]


def _draw_limits(ax: Axes, outcome: Outcome, size: float) -> Legend:
    """Draw a ring around each limiting sensor, and a star on the first few limiting points."""
    if outcome.solution is None:
        return {}
    scenario = outcome.result.scenario
    legend: Legend = {}
    sensors = limiting_sensors(outcome)
    if sensors:
        legend["Limiting sensor"] = _mark_limits(ax, scenario.sensor_xy[sensors], "o", _ring_width(size), "none")
    points = outcome.solution.limiting_points[:MOST_LIMITING_POINTS]
    if points and not scenario.every_sensor_reports:
        legend["Limiting point"] = _mark_limits(ax, np.array(points), "*", max(1.1 * size, 7), LIMIT_COLOUR)
    return legend


def _mark_limits(ax: Axes, xy: FloatArray, marker: str, width: float, face: str) -> Line2D:
    """Draw marks in the colour of limits, and return their key."""
    _scatter(ax, xy, s=width**2, marker=marker, facecolors=face, edgecolors=LIMIT_COLOUR, zorder=5)
    return _key(marker, 9, face, LIMIT_COLOUR)


def _ring_width(size: float) -> float:
    return max(1.6 * size, 7)


def _name_sensors(ax: Axes, outcome: Outcome, size: float) -> None:
    """Write the names of all the sensors of a small network, or else of the limiting ones."""
    scenario = outcome.result.scenario
    ids = scenario.sensor_ids
    limiting = limiting_sensors(outcome)[:MOST_LIMITING_NAMED]
    named = range(len(ids)) if len(ids) <= MOST_NAMED else limiting
    names = style.safe_labels([ids[sensor] for sensor in named], LONGEST_NAME)
    limiting_font_size = style.FONT_SIZE - 2 if len(limiting) <= MOST_NAMED else style.FONT_SIZE - 3.5

    for sensor, name in zip(named, names, strict=True):
        x, y = scenario.sensor_xy[sensor]
        is_limiting = sensor in limiting
        above = _ring_width(size) / 2 + 1.5 if is_limiting else 0.8 * size
        label = ax.annotate(name, (x, y), (0, above), textcoords="offset points")
        label.set(horizontalalignment=_alignment(name, x, scenario), zorder=6, in_layout=False)
        if is_limiting:
            halo = withStroke(linewidth=2, foreground="white")
            label.set(fontsize=limiting_font_size, color=LIMIT_COLOUR, path_effects=[halo])
        else:
            label.set(fontsize=style.FONT_SIZE - 1.5)


def _alignment(name: str, x: float, scenario: Scenario) -> str:
    """How to align a name. A long one near a side of the field runs inward, clear of the axis and the colour bar."""
    left, _, right, _ = scenario.field.bounds
    across = (x - left) / (right - left)
    if len(name) <= 6 or 0.1 < across < 0.9:
        return "center"
    return "left" if across < 0.5 else "right"


def _scatter(ax: Axes, xy: FloatArray, **look: Any) -> PathCollection:
    return ax.scatter(xy[:, 0], xy[:, 1], **look)


def _key(marker: str, size: float, face: str, edge: str) -> Line2D:
    return Line2D([], [], linestyle="none", marker=marker, markersize=size, markerfacecolor=face, markeredgecolor=edge)
