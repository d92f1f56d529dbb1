"""What lies under a map: the field's outline, walls, sensing areas, and the demand points with their coverage."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from wsnsim.model.arrays import BoolArray, FloatArray, IntArray
from wsnsim.model.scenario import Scenario
from wsnsim.report.plots import style
from wsnsim.report.plots.demand import DemandLayer, PointState
from wsnsim.report.plots.sensing_areas import MOST_OUTLINES, MOST_WEDGES, SensingAreas

AREA_LABELS = {
    PointState.COVERED: "Covered",
    PointState.SHORT: "Too few sensors",
    PointState.HOLE: "Coverage hole",
    PointState.OUT_OF_REACH: "Never coverable",
}
DOT_LABELS = AREA_LABELS | {PointState.COVERED: "Covered point", PointState.HOLE: "Uncovered point"}
WALL_COLOUR = "#A0805A"
SENSING_COLOUR = style.BLUE

_MOST_ELONGATION = 5
"""A view is at most about so many times as long as it is wide. A thinner one would leave no room for the symbols."""
_MARGIN = 0.035
"""The room around a view, as a share of its longer side."""
_SAMPLED_POINTS = 500
"""So many demand points are enough to tell whether the points lie in the field."""
_MOST_THICK_WALLS = 100
"""More walls than this are drawn thin, or they would hide the map."""


def has_routes(scenario: Scenario) -> bool:
    """Whether a map shows routes and sinks. Without routing they mean nothing, so it leaves them out."""
    return scenario.link_model.has_routing


def map_bounds(scenario: Scenario) -> tuple[float, float, float, float]:
    """Left, right, bottom and top (m) of a view that holds the field, nodes and points, and is never a sliver."""
    nodes = scenario.node_xy if has_routes(scenario) else scenario.sensor_xy
    parts = (shapely.get_coordinates(scenario.field), nodes, scenario.demand_xy, *scenario.walls)
    x = np.concatenate([part[:, 0] for part in parts])
    y = np.concatenate([part[:, 1] for part in parts])
    low = np.array([x.min(), y.min()])
    high = np.array([x.max(), y.max()])
    longest = float((high - low).max()) or 1.0
    half_size = np.maximum(high - low, longest / _MOST_ELONGATION) / 2 + _MARGIN * longest
    centre = (low + high) / 2
    left, bottom = centre - half_size
    right, top = centre + half_size
    return left, right, bottom, top


def fitting_size(scenario: Scenario) -> tuple[float, float]:
    """The width and height, in inches, of a figure for one map with its legend."""
    left, right, bottom, top = map_bounds(scenario)
    map_height = min(5.0, 4.9 * (top - bottom) / (right - left))
    room_for_text = 1.7
    return 6.4, map_height + room_for_text


def field_rings(scenario: Scenario) -> list[FloatArray]:
    """The outlines (anticlockwise) and holes (clockwise) of the field."""
    rings = []
    for part in shapely.get_parts(scenario.field):
        if isinstance(part, shapely.Polygon) and not part.is_empty:
            polygon = shapely.geometry.polygon.orient(part)
            rings += [polygon.exterior, *polygon.interiors]
    return [shapely.get_coordinates(ring) for ring in rings]


def points_in_field(scenario: Scenario) -> bool:
    """Whether the demand points lie in the field, so that a map can be trimmed to it. Listed points may not."""
    step = len(scenario.demand_xy) // _SAMPLED_POINTS + 1
    sample = scenario.demand_xy[::step]
    return bool(scenario.field.area > 0 and shapely.contains_xy(scenario.field, *sample.T).all())


def draw_ground(ax: Axes, layer: DemandLayer, routed: BoolArray, size: float) -> dict[str, Artist]:
    """Draw the coverage that the marked sensors give, and return the legend's keys. `size` is a dot's, in points."""
    scenario = layer.network.scenario
    outline = _draw_field(ax, scenario)
    clip = outline if points_in_field(scenario) else None
    legend = _draw_demand(ax, layer, routed, size, clip)
    areas = SensingAreas(scenario)
    sensors = np.flatnonzero(routed)
    legend |= _draw_outlines(ax, areas, sensors, clip)
    legend |= _draw_wedges(ax, areas, sensors, scenario.sensor_xy, size)
    legend |= _draw_walls(ax, scenario)
    return legend


def _draw_field(ax: Axes, scenario: Scenario) -> Patch:
    rings = [Path(ring, closed=True) for ring in field_rings(scenario)]
    outline = PathPatch(Path.make_compound_path(*rings))
    outline.set(fill=False, edgecolor=style.INK, linewidth=0.8, zorder=1.5)
    ax.add_artist(outline)
    return outline


def _draw_demand(ax: Axes, layer: DemandLayer, routed: BoolArray, size: float, clip: Patch | None) -> dict[str, Artist]:
    """Draw the demand points in the colours of their coverage: as cells if they form a grid, and else as dots."""
    cells = layer.cells(routed)
    colours = to_rgba_array(layer.colours)[cells]
    if layer.shape is None:
        x, y = layer.dot_xy.T
        ax.scatter(x, y, s=(0.8 * size * layer.dot_scale) ** 2, c=colours, marker="s", linewidths=0, zorder=1)
    else:
        pixels = colours.reshape(*layer.shape, 4)
        image = ax.imshow(pixels, extent=layer.extent, origin="lower", interpolation="none")
        # An edge keeps a hole of a single cell visible on a large map.
        uncovered = cells.reshape(layer.shape) >= PointState.SHORT
        edge = PathPatch(_border(uncovered, layer.extent), capstyle="projecting")
        edge.set(fill=False, edgecolor=style.VERMILION, linewidth=0.7, zorder=1.4)
        ax.add_artist(edge)
        if clip is not None:
            image.set_clip_path(clip)
            edge.set_clip_path(clip)
    legend: dict[str, Artist] = {}
    labels = AREA_LABELS if layer.shape else DOT_LABELS
    for state, label in labels.items():
        if state in cells:
            edge_colour = style.VERMILION if state >= PointState.SHORT else style.PALE
            legend[label] = Patch(facecolor=layer.colours[state], edgecolor=edge_colour)
    return legend


def _draw_outlines(ax: Axes, areas: SensingAreas, sensors: IntArray, clip: Patch | None) -> dict[str, Artist]:
    """Draw the edges of the sensing areas. They are not filled, since that would change the colours of the ground."""
    if not areas.exist or not 0 < len(sensors) <= MOST_OUTLINES:
        return {}
    rings = [ring for sensor in sensors.tolist() for ring in areas.rings(sensor)]
    lines = LineCollection(rings, colors=SENSING_COLOUR, alpha=0.3, linewidths=0.5, zorder=1.3)
    ax.add_collection(lines, autolim=False)
    if clip is not None:
        lines.set_clip_path(clip)
    return {"Sensing area": Line2D([], [], color=SENSING_COLOUR, alpha=0.5, linewidth=0.7)}


def _draw_wedges(ax: Axes, areas: SensingAreas, sensors: IntArray, xy: FloatArray, size: float) -> dict[str, Artist]:
    """Draw a small wedge on each directional sensor, to show which way it faces."""
    if areas.field_of_view >= 360 or not 0 < len(sensors) <= MOST_WEDGES:
        return {}
    half = areas.field_of_view / 2
    marks = ax.scatter(xy[sensors, 0], xy[sensors, 1], s=(1.5 * size) ** 2, c=SENSING_COLOUR, alpha=0.4, lw=0, zorder=2)
    # A heading goes clockwise from +y, but Matplotlib's angles go anticlockwise from +x.
    marks.set_paths([Path.wedge(90 - heading - half, 90 - heading + half) for heading in areas.heading[sensors]])
    look: dict[str, Any] = {"color": SENSING_COLOUR, "alpha": 0.4, "markersize": 14, "mew": 0, "linestyle": "none"}
    return {"Sensing direction": Line2D([], [], marker=Path.wedge(-half, half), **look)}


def _draw_walls(ax: Axes, scenario: Scenario) -> dict[str, Artist]:
    if not scenario.walls:
        return {}
    width = 3.0 if len(scenario.walls) <= _MOST_THICK_WALLS else 1.0
    ax.add_collection(LineCollection(scenario.walls, colors=WALL_COLOUR, linewidths=width, zorder=1.6), autolim=False)
    return {"Wall": Line2D([], [], color=WALL_COLOUR, linewidth=3)}


def _border(inside: BoolArray, extent: tuple[float, float, float, float]) -> Path:
    """The sides between the marked cells and the rest."""
    padded = np.pad(inside, 1)
    # Each side is found as the (column, row) of its lower or left end.
    upright = np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1])[:, ::-1]
    level = np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1])[:, ::-1]
    upright_ends = upright[:, None] + np.array([(0, 0), (0, 1)])
    level_ends = level[:, None] + np.array([(0, 0), (1, 0)])
    ends = np.concatenate([upright_ends, level_ends])
    left, right, bottom, _ = extent
    corners = ends.reshape(-1, 2) * (right - left) / inside.shape[1] + (left, bottom)
    return Path(corners, np.tile([Path.MOVETO, Path.LINETO], len(ends)))
