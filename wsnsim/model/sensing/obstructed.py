"""Sensing that the site's walls block."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from wsnsim.model.arrays import IntArray
from wsnsim.model.sensing.base import Sectors, SensingModel, SensingRows
from wsnsim.model.site import Site
from wsnsim.model.walls import Walls


@dataclass(frozen=True, eq=False)
class ObstructedSensing(SensingModel):
    """What another model senses within the sensing radius, less every point whose line of sight touches a wall."""

    stored_as = "obstructed-sensing"
    has_radius = True
    blocked_by_walls = True

    in_the_open: SensingModel

    def fits(self, site: Site) -> bool:
        return bool(site.walls) and isinstance(self.in_the_open, SensingModel) and self.in_the_open.fits(site)

    def describe(self, site: Site) -> str:
        return f"{self.in_the_open.describe(site)}, which walls block"

    def rows(self, site: Site) -> SensingRows:
        rows = self.in_the_open.rows(site)
        walls = Walls(site.walls)
        sensor = rows.sensor
        near_a_wall = walls.are_near(site.sensor_xy, site.sensing_radius)
        doubtful = np.flatnonzero(near_a_wall[sensor])
        starts = site.sensor_xy[sensor[doubtful]]
        targets = site.demand_xy[rows.point[doubtful]]
        clear = np.ones(len(sensor), dtype=bool)
        clear[doubtful] = walls.touched(starts, targets) == 0
        return rows.only(clear)

    def sensor_by_sensor(self, site: Site) -> Iterator[IntArray]:
        walls = Walls(site.walls)
        near_a_wall = walls.are_near(site.sensor_xy, site.sensing_radius)
        for sensor, points in enumerate(self.in_the_open.sensor_by_sensor(site)):
            if near_a_wall[sensor]:
                targets = site.demand_xy[points]
                starts = np.broadcast_to(site.sensor_xy[sensor], targets.shape)
                points = points[walls.touched(starts, targets) == 0]
            yield points

    def area(self, site: Site, sensor: int) -> BaseGeometry:
        return self.in_the_open.area(site, sensor)

    def sectors(self, site: Site) -> Sectors | None:
        return self.in_the_open.sectors(site)

    def check_size(self, site: Site, where: str) -> None:
        self.in_the_open.check_size(site, where)
