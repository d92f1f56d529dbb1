"""Sensing that a table lists, whatever the positions are."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wsnsim.model.arrays import IntArray, are_indices
from wsnsim.model.sensing.base import SensingModel, SensingRows, who_fails_to_sense
from wsnsim.model.site import Site


@dataclass(frozen=True, eq=False)
class SensingTable(SensingModel):
    """Sensor `sensor[k]` senses demand point `point[k]`. The pairs may come in any order, and more than once."""

    stored_as = "sensing-table"

    sensor: IntArray
    point: IntArray

    def fits(self, site: Site) -> bool:
        are_sensors = are_indices(self.sensor, len(site.sensor_ids))
        are_points = are_indices(self.point, len(site.demand_xy))
        return are_sensors and are_points and self.sensor.shape == self.point.shape

    def describe(self, site: Site) -> str:
        return f"a table of {len(self.sensor):,} pairs"

    def why_not_covered(self, site: Site) -> str:
        return f"By the sensing table, {who_fails_to_sense(site)} them."

    def rows(self, site: Site) -> SensingRows:
        point_count = len(site.demand_xy)
        # With one number for each pair, a single call sorts the pairs and drops the repeats.
        pairs = np.unique(self.sensor.astype(np.int64) * point_count + self.point)
        sensor, point = np.divmod(pairs, point_count)
        start = np.searchsorted(sensor, np.arange(len(site.sensor_ids) + 1))
        return SensingRows(start, point.astype(np.int32))

    def sensor_by_sensor(self, site: Site) -> Iterator[IntArray]:
        points_by_sensor = self.point[np.argsort(self.sensor)]
        ends = np.cumsum(np.bincount(self.sensor, minlength=len(site.sensor_ids)))
        for points in np.split(points_by_sensor, ends[:-1]):
            yield np.unique(points)
