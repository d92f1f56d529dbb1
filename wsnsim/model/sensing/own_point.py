"""Every sensor should report, as the clustering literature assumes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wsnsim.model.arrays import IntArray
from wsnsim.model.sensing.base import SensingModel, SensingRows
from wsnsim.model.site import Site


@dataclass(frozen=True, eq=False)
class OwnPoint(SensingModel):
    """Demand point i lies at sensor i, and no other sensor senses it."""

    stored_as = "own-point"
    every_sensor_reports = True

    def fits(self, site: Site) -> bool:
        return len(site.demand_xy) == len(site.sensor_ids)

    def describe(self, site: Site) -> str:
        return "each sensor senses its own point"

    def point_names(self, site: Site) -> tuple[str, ...]:
        return site.sensor_ids

    def why_not_covered(self, site: Site) -> str:
        return "They are those of the unreachable sensors."

    def rows(self, site: Site) -> SensingRows:
        count = len(site.sensor_ids)
        return SensingRows(np.arange(count + 1), np.arange(count, dtype=np.int32))

    def sensor_by_sensor(self, site: Site) -> Iterator[IntArray]:
        return (np.array([sensor]) for sensor in range(len(site.sensor_ids)))
