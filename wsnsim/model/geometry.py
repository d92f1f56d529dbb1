"""Points in a field: the demand grid, random layouts and the middle."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wsnsim.model.arrays import FloatArray, IntArray
from wsnsim.model.limits import MAX_DEMAND_POINTS

_BLOCK = 16
"""Grid points along the side of a block that is tested point by point."""
_CANDIDATE_LIMIT = 2 * MAX_DEMAND_POINTS
"""The most points that are tested one by one. About half of those along a boundary turn out to be inside."""
_AREA_MARGIN = 1.05
"""A field's area only estimates its points, so it must be this far past the limit to be refused without a count."""


def _is_rectangle(field: BaseGeometry) -> bool:
    return bool(field.equals(field.envelope))


def grid_points(field: BaseGeometry, spacing: float) -> FloatArray | None:
    """Tile the field's bounding box with square cells, and return their centres that are strictly inside the field.

    They come column by column. The answer is None if there would be more than `MAX_DEMAND_POINTS`.
    """
    left, bottom, right, top = field.bounds
    origin = np.array([left, bottom])
    columns = math.ceil((right - left) / spacing - 0.5)
    rows = math.ceil((top - bottom) / spacing - 0.5)
    if _is_rectangle(field):
        if columns * rows > MAX_DEMAND_POINTS:
            return None
        if columns * rows == 0:
            return np.empty((0, 2))
        return np.ascontiguousarray(_centres(_all_cells(columns, rows), origin, spacing))

    if field.area / spacing**2 > _AREA_MARGIN * MAX_DEMAND_POINTS:
        return None
    cells = _cells_inside(field, origin, spacing, max(columns, rows))
    if cells is None:
        return None
    column, row = cells.T
    return _centres(cells[np.lexsort((row, column))], origin, spacing)


def _cells_inside(field: BaseGeometry, origin: FloatArray, spacing: float, extent: int) -> IntArray | None:
    """Return the column and row of each cell whose centre is in the field, or None if there are too many.

    It starts with one square block of at least `extent` cells a side, and quarters the blocks that the boundary
    crosses. So the work follows the field and not its bounding box. A block is known by its lower left cell.
    """
    shapely.prepare(field)
    next_power_of_two = 1 << (extent - 1).bit_length()
    side = max(_BLOCK, next_power_of_two)
    blocks = np.zeros((1, 2), dtype=np.int64)
    inner_blocks_by_side: dict[int, IntArray] = {}
    while True:
        left, bottom = (origin + blocks * spacing).T
        right, top = (origin + (blocks + side) * spacing).T
        boxes = shapely.box(left, bottom, right, top)
        inside = shapely.contains(field, boxes)
        if inside.any():
            inner_blocks_by_side[side] = blocks[inside]
        blocks = blocks[~inside & shapely.intersects(field, boxes)]
        if len(blocks) * _BLOCK**2 > _CANDIDATE_LIMIT:
            return None
        if side == _BLOCK:
            break
        side //= 2
        blocks = _subdivided(blocks, parts=2, part_side=side)

    candidates = _subdivided(blocks, parts=_BLOCK)
    x, y = _centres(candidates, origin, spacing).T
    edge_cells = candidates[shapely.contains_xy(field, x, y)]
    inner_count = sum(len(inner) * side**2 for side, inner in inner_blocks_by_side.items())
    if len(edge_cells) + inner_count > MAX_DEMAND_POINTS:
        return None
    inner_cells = [_subdivided(inner, parts=side) for side, inner in inner_blocks_by_side.items()]
    return np.concatenate([edge_cells, *inner_cells])


def _all_cells(columns: int, rows: int) -> IntArray:
    return np.indices((columns, rows)).reshape(2, -1).T


def _centres(cells: IntArray, origin: FloatArray, spacing: float) -> FloatArray:
    return np.asarray(origin + (cells + 0.5) * spacing)


def _subdivided(blocks: IntArray, parts: int, part_side: int = 1) -> IntArray:
    """Cut each block into `parts` × `parts` smaller ones, of `part_side` cells a side."""
    offsets = part_side * _all_cells(parts, parts)
    return np.asarray(blocks[:, np.newaxis] + offsets).reshape(-1, 2)


def random_points(field: BaseGeometry, count: int, seed: int) -> FloatArray:
    """Draw points uniformly in the field, however thin it is. A larger count keeps the points of a smaller one.

    The field is cut into triangles. Each point picks a triangle abc by its area, and lies at a + u (b − a) + v (c − a).
    """
    rng = np.random.default_rng(seed)
    if _is_rectangle(field):
        return rng.uniform(field.bounds[:2], field.bounds[2:], (count, 2))
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(field))
    rings = shapely.get_coordinates(triangles).reshape(-1, 4, 2)  # A ring ends with its first corner again.
    cumulative_area = np.cumsum(shapely.area(triangles))

    pick, u, v = rng.random((count, 3)).T
    chosen = np.searchsorted(cumulative_area, pick * cumulative_area[-1])
    a = rings[chosen, 0]
    b = rings[chosen, 1]
    c = rings[chosen, 2]
    # u and v span a parallelogram. A point in its far half is mirrored into the triangle.
    in_far_half = u + v > 1
    u = np.where(in_far_half, 1 - u, u)
    v = np.where(in_far_half, 1 - v, v)
    return np.asarray(a + u[:, np.newaxis] * (b - a) + v[:, np.newaxis] * (c - a))


def middle(field: BaseGeometry) -> FloatArray:
    """Return the centroid, or a point inside the field if the centroid is not."""
    if _is_rectangle(field):
        corners = np.reshape(field.bounds, (2, 2))
        return np.asarray(corners.mean(axis=0))
    point = field.centroid if field.contains(field.centroid) else field.representative_point()
    return np.array([point.x, point.y])


def bounding_box(xy: FloatArray, least_side: float) -> tuple[BaseGeometry, bool]:
    """Return the box around the points, and whether it was widened.

    A side that is too thin to hold a demand point is widened to `least_side`.
    """
    low = xy.min(axis=0)
    high = xy.max(axis=0)
    too_thin = high - low <= least_side / 2
    centre = (low + high) / 2
    left, bottom = np.where(too_thin, centre - least_side / 2, low)
    right, top = np.where(too_thin, centre + least_side / 2, high)
    return shapely.box(left, bottom, right, top), bool(too_thin.any())
