"""Who senses what, asked of the sensing model sensor by sensor. The planners' tables are not read."""

import numpy as np
from scipy.sparse import csr_array

from wsnsim.model.arrays import BoolArray, IntArray
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.links import links_of
from wsnsim.simulation.nodes.per_scenario import once_per_scenario

_CELLS_AT_ONCE = 2_000_000
"""Periods are counted in batches, so that a long run needs no more than about 10 MB for it."""


class Coverage:
    """Counts the demand points that sets of sensors sense. A point counts by its weight."""

    def __init__(self, scenario: Scenario) -> None:
        self._senses = _sensing_table(scenario)
        self._sensed_by = self._senses.T
        self._degree = scenario.point_degree
        self._weight = scenario.point_weight
        self._is_plain = bool((self._degree == 1).all() and (self._weight == 1).all())
        """Whether it is enough to count the points that anybody senses, which is quicker."""
        reachable = links_of(scenario).reachable()
        coverable_points = self.count_one(reachable)
        self.unreachable_sensors = int(np.count_nonzero(~reachable))
        self.uncoverable_points = scenario.total_points - coverable_points
        self.required_points = scenario.points_on_target(coverable_points)
        """What a period must cover to count toward the lifetime."""

    def points_of(self, sensor: int) -> IntArray:
        """The points that one sensor senses."""
        start = self._senses.indptr
        return self._senses.indices[start[sensor] : start[sensor + 1]]

    def count_one(self, sensors: BoolArray) -> int:
        """The weight of the points that enough of the marked sensors sense."""
        if self._is_plain:
            return int(np.count_nonzero(self._sensed_by @ sensors))
        sensors_at_point = self._sensed_by @ sensors.astype(np.int32)
        return int(self._weight @ (sensors_at_point >= self._degree))

    def count(self, sensors: BoolArray) -> IntArray:
        """`count_one` for each row of periods × sensors. A row that repeats the one before is not counted again."""
        if not len(sensors):
            return np.zeros(0, dtype=np.int64)
        differs = (sensors[1:] != sensors[:-1]).any(axis=1)
        is_new = np.concatenate([[True], differs])
        new_rows = sensors[is_new]
        size = max(1, _CELLS_AT_ONCE // max(self._senses.shape))
        batches = [new_rows[first : first + size] for first in range(0, len(new_rows), size)]
        counts = np.concatenate([self._count_batch(batch) for batch in batches])
        latest_new_row = np.cumsum(is_new) - 1
        return np.asarray(counts[latest_new_row], dtype=np.int64)

    def _count_batch(self, sensors: BoolArray) -> IntArray:
        if self._is_plain:
            sensed = csr_array(sensors) @ self._senses
            return np.diff(sensed.indptr)  # A sparse row holds only the points that were sensed.
        sensors_at_point = (csr_array(sensors.astype(np.int32)) @ self._senses).toarray()
        return np.asarray((sensors_at_point >= self._degree) @ self._weight)


coverage_of = once_per_scenario(Coverage)


def _sensing_table(scenario: Scenario) -> "csr_array[np.bool_, tuple[int, int]]":
    """Which sensor senses which demand point, as a sparse table of sensors × points."""
    rows = list(scenario.sensing_model.sensor_by_sensor(scenario))
    start = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    sensed = np.concatenate(rows, dtype=np.int32)
    shape = (len(rows), len(scenario.demand_xy))
    return csr_array((np.ones(len(sensed), dtype=bool), sensed, start), shape=shape)
