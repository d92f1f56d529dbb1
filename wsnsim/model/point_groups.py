"""Merges demand points that have the same sensors and the same degree. No planner has to tell them apart."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from wsnsim.model.arrays import BoolArray, IntArray

_MOST_OVERLAPS = 20_000_000
"""Comparing more pairs of groups than this would take longer than it saves."""


@dataclass(frozen=True, eq=False)
class PointGroups:
    """The coverable points, merged."""

    sensors: "csr_array[np.bool_, tuple[int, int]]"
    """Groups × sensors: which sensors sense each group."""
    size: IntArray
    """Points in each group, counted by their weights."""
    first_point: IntArray
    """The number of each group's first demand point, which stands for the group."""
    degree: IntArray
    """How many active sensors each group needs."""

    def hardest(self) -> "PointGroups":
        """Drop each group that is covered whenever another is, and count its points with that other one.

        A group implies another if its sensors are among the other's, and its degree is at least as high. Where all
        points must be covered, the groups that are left are all that matters.
        """
        by_group = self.sensors.astype(np.int32)
        by_sensor = csr_array(self.sensors.T.astype(np.int32))
        groups_per_sensor = np.diff(by_sensor.indptr).astype(np.int64)
        if np.sum(groups_per_sensor**2) > _MOST_OVERLAPS:
            return self

        sensor_count = np.diff(by_group.indptr)
        shared = (by_group @ by_sensor).tocoo()  # For each pair of groups, how many sensors they share.
        is_subset = shared.data == sensor_count[shared.col]
        implies = is_subset & (self.degree[shared.col] >= self.degree[shared.row])
        easier = shared.row[implies]
        harder = shared.col[implies]

        # Every group implies itself. Of all that imply a group, one with the fewest sensors and then the highest
        # degree is implied by no other.
        order = np.lexsort((-self.degree[harder], sensor_count[harder], easier))
        _, first_of_each = np.unique(easier[order], return_index=True)
        stand_in = harder[order[first_of_each]]
        kept = np.unique(stand_in)
        size = np.bincount(stand_in, weights=self.size).astype(np.int64)
        return PointGroups(self.sensors[kept], size[kept], self.first_point[kept], self.degree[kept])


def group_points(
    cover_start: IntArray, cover_point: IntArray, usable: BoolArray, weight: IntArray, degree: IntArray
) -> PointGroups:
    """Group the points that have a weight and that the usable sensors can cover, in the order of their first points."""
    is_usable = np.repeat(usable, np.diff(cover_start))
    by_sensor = csr_array((is_usable, cover_point.copy(), cover_start.copy()), shape=(len(usable), len(weight)))
    by_sensor.eliminate_zeros()
    by_point = csr_array(by_sensor.T)
    watchers = np.diff(by_point.indptr)
    sensed = np.flatnonzero(watchers)

    # A 128-bit sum of random keys stands for each set of sensors: a clash is less likely than a hardware fault.
    key_halves = np.random.default_rng(0).integers(0, 2**64, size=(2, len(usable)), dtype=np.uint64)
    row_starts = by_point.indptr[sensed]
    signatures = np.column_stack([np.add.reduceat(keys[by_point.indices], row_starts) for keys in key_halves])
    signatures += degree[sensed, np.newaxis].astype(np.uint64)

    wanted = (watchers[sensed] >= degree[sensed]) & (weight[sensed] > 0)
    points = sensed[wanted]
    _, first, group_of_point = np.unique(signatures[wanted], axis=0, return_index=True, return_inverse=True)
    size = np.bincount(group_of_point.ravel(), weights=weight[points]).astype(np.int64)
    order = np.argsort(first)
    first_point = points[first[order]]
    return PointGroups(by_point[first_point], size[order], first_point, degree[first_point])
