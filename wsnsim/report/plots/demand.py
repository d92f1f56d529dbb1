"""Demand points as the cells of an image, or as dots when they are few and lie on no grid."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from wsnsim.model.arrays import BoolArray, FloatArray, IntArray
from wsnsim.model.scenario import Network

MOST_DOTS = 3000
"""More scattered points than this are gathered into the cells of an image."""
POINTS_PER_CELL = 8
"""About so many scattered points share a cell, so that few cells are left empty."""
GRID_TOLERANCE = 0.01
"""How far a point may lie from a grid line and still be on it, as a share of the spacing."""
MOST_CELLS_PER_POINT = 20
"""A grid with more cells than this for each point is too empty to be drawn as one."""


class PointState(IntEnum):
    """What a cell or a dot shows. A cell with several points shows their highest value, so that no hole is lost."""

    EMPTY = 0
    COVERED = 1
    OUT_OF_REACH = 2
    SHORT = 3
    """Sensed, but by fewer sensors than its degree."""
    HOLE = 4


# The colour of each PointState, in an image and as a dot.
POINT_COLOURS = ("#FFFFFF00", "#EEF4F8FF", "#C9C9C9FF", "#FBF0B4FF", "#F9CDA8FF")
DOT_COLOURS = ("#FFFFFF00", "#B9D0DEFF", "#9A9A9AFF", "#EBCB3FFF", "#E8823AFF")


@dataclass(frozen=True, eq=False)
class DemandLayer:
    """The demand points as a map shows them. Where they are drawn as dots, each dot counts as one cell."""

    network: Network
    cell_of_point: IntArray
    shape: tuple[int, int] | None
    """Rows and columns of the image, the lowest row first. None for dots."""
    extent: tuple[float, float, float, float]
    """Left, right, bottom and top, in metres."""
    all_covered: NDArray[np.uint8]
    """The PointState of each cell while everything is covered that can be."""

    @property
    def dot_xy(self) -> FloatArray:
        """The positions of the dots. An image has none."""
        dots = len(self.all_covered) if self.shape is None else 0
        return self.network.scenario.demand_xy[:dots]

    @property
    def dot_scale(self) -> FloatArray:
        """Each dot's width, as a multiple of the usual one. Its area grows with the point's weight, within limits."""
        weights = self.network.point_weight
        usual_weight = max(1, np.median(weights))
        areas = weights[: len(self.dot_xy)] / usual_weight
        return np.asarray(np.sqrt(areas).clip(0.6, 1.7))

    @property
    def colours(self) -> tuple[str, ...]:
        return DOT_COLOURS if self.shape is None else POINT_COLOURS

    def cells(self, routed: BoolArray) -> NDArray[np.uint8]:
        """The PointState value of each cell or dot while the marked sensors reach a sink."""
        cells = self.all_covered.copy()
        if not len(cells):
            return cells
        network = self.network
        watchers = network.watchers(routed)
        short = network.coverable & (watchers < network.point_degree)
        unsensed = network.coverable & (watchers == 0)
        cells[self.cell_of_point[short]] = PointState.SHORT
        cells[self.cell_of_point[unsensed]] = PointState.HOLE
        return cells


def demand_layer(network: Network, most_across: int = 500) -> DemandLayer:
    """Lay out the demand points as dots, or as an image that is at most `most_across` cells wide and high."""
    if network.scenario.every_sensor_reports:
        # The points are the sensors themselves, which have their own marks.
        return DemandLayer(network, np.zeros(0, dtype=np.int32), None, (0, 0, 0, 0), np.zeros(0, dtype=np.uint8))
    xy = network.scenario.demand_xy
    spacing = _grid_spacing(xy)
    if spacing is None and len(xy) <= MOST_DOTS:
        return _dot_layer(network)
    return _image_layer(network, spacing, most_across)


def _dot_layer(network: Network) -> DemandLayer:
    dots = len(network.scenario.demand_xy)
    cell_of_point = np.arange(dots)
    return DemandLayer(network, cell_of_point, None, (0.0, 0.0, 0.0, 0.0), _all_covered(network, cell_of_point, dots))


def _image_layer(network: Network, spacing: float | None, most_across: int) -> DemandLayer:
    """An image whose cells follow the points' grid, if they lie on one with this `spacing`."""
    xy = network.scenario.demand_xy
    longest_side = float(np.ptp(xy, axis=0).max())
    if spacing is None:
        cells_across = np.sqrt(len(xy) / POINTS_PER_CELL)
        spacing = longest_side / cells_across if longest_side else 1.0
    corner = xy.min(axis=0) - spacing / 2
    # A cell spans a whole number of spacings, so that it holds the same number of a grid's points as its neighbours.
    points_across = longest_side / spacing + 1
    cell_width = spacing * np.ceil(points_across / most_across)

    column, row = ((xy - corner) / cell_width).astype(np.int32).T
    rows = int(row.max()) + 1
    columns = int(column.max()) + 1
    cell_of_point = row * columns + column
    left, bottom = corner
    extent = (left, left + columns * cell_width, bottom, bottom + rows * cell_width)
    all_covered = _all_covered(network, cell_of_point, rows * columns)
    return DemandLayer(network, cell_of_point, (rows, columns), extent, all_covered)


def _all_covered(network: Network, cell_of_point: IntArray, cell_count: int) -> NDArray[np.uint8]:
    cells = np.full(cell_count, PointState.EMPTY, dtype=np.uint8)
    cells[cell_of_point] = PointState.COVERED
    cells[cell_of_point[~network.coverable]] = PointState.OUT_OF_REACH
    return cells


def _grid_spacing(xy: FloatArray) -> float | None:
    """The spacing (m) of the square grid that the points lie on, if they do and fill a fair part of it."""
    if not len(xy):
        return None
    x, y = xy.T
    x_offsets = np.unique(x) - x.min()
    y_offsets = np.unique(y) - y.min()
    gaps = np.concatenate([np.diff(x_offsets), np.diff(y_offsets)])
    if not len(gaps):
        return None

    spacing = float(gaps.min())
    columns = x_offsets / spacing
    rows = y_offsets / spacing
    on_grid = _are_whole(columns) and _are_whole(rows)
    if not on_grid:
        return None
    cell_count = (columns[-1] + 1) * (rows[-1] + 1)
    return spacing if cell_count <= MOST_CELLS_PER_POINT * len(xy) else None


def _are_whole(values: FloatArray) -> bool:
    return bool(np.abs(values - values.round()).max() < GRID_TOLERANCE)
