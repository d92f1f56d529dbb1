"""Walls, and how many of them a straight line touches."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from wsnsim.model.arrays import EPS, BoolArray, FloatArray, IntArray

_LINES_AT_ONCE = 100_000
"""Each line is a shapely object for a moment, so they are made in batches."""


def _shapes(segments: FloatArray) -> NDArray[np.object_]:
    """Return each segment as a shapely line. One of no length becomes a point, or the index would overlook it."""
    shapes = np.asarray(shapely.linestrings(segments))
    no_length = (segments[:, 0] == segments[:, 1]).all(axis=1)
    shapes[no_length] = shapely.points(segments[no_length, 0])
    return shapes


class Walls:
    """A spatial index of walls. Each wall is a polyline, and counts once however often a line touches it."""

    def __init__(self, polylines: Sequence[FloatArray]) -> None:
        # Single segments have tight bounding boxes, which is what makes the index quick.
        segments = [np.stack([line[:-1], line[1:]], axis=1) for line in polylines]
        segment_counts = [len(wall) for wall in segments]
        self._wall_of_segment = np.repeat(np.arange(len(segments)), segment_counts)
        self._index = shapely.STRtree(_shapes(np.concatenate(segments)))

    def touched(self, starts: FloatArray, ends: FloatArray) -> IntArray:
        """Count, for each line from a start to its end, the walls that it touches."""
        counts = np.zeros(len(starts), dtype=np.int64)
        base = len(self._wall_of_segment)  # Above the number of any wall, so that one number can hold line and wall.
        for first in range(0, len(starts), _LINES_AT_ONCE):
            batch = slice(first, first + _LINES_AT_ONCE)
            lines = _shapes(np.stack([starts[batch], ends[batch]], axis=1))
            line, segment = self._index.query(lines, "dwithin", EPS)
            distinct_pairs = np.unique(line * base + self._wall_of_segment[segment])
            counts[batch] = np.bincount(distinct_pairs // base, minlength=len(lines))
        return counts

    def are_near(self, xy: FloatArray, metres: FloatArray | float) -> BoolArray:
        """Mark the positions that have a wall within that distance. Lines from the others need no test."""
        positions, _ = self._index.query(shapely.points(xy), "dwithin", metres + 2 * EPS)
        near = np.zeros(len(xy), dtype=bool)
        near[positions] = True
        return near
