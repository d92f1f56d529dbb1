"""Directional sensors, such as cameras: each senses a sector of its disc."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wsnsim.model.arrays import EPS, FloatArray, IntArray
from wsnsim.model.sensing.base import Sectors, SensingRows
from wsnsim.model.sensing.discs import WithinRadius, arc, disc
from wsnsim.model.site import Site


@dataclass(frozen=True, eq=False)
class SensingSectors(WithinRadius):
    """A sensor senses the sector about its heading. The edges belong to it, and so does the sensor's own position."""

    stored_as = "sensing-sectors"

    field_of_view: float
    """In degrees."""
    heading: FloatArray
    """Per sensor, the middle of its sector, in degrees clockwise from +y."""

    def fits(self, site: Site) -> bool:
        return 0 < self.field_of_view <= 360 and self.heading.shape == (len(site.sensor_ids),)

    def describe(self, site: Site) -> str:
        return f"sectors of {self.field_of_view:g}°"

    def rows(self, site: Site) -> SensingRows:
        rows = super().rows(site)
        sensor = rows.sensor
        east, north = (site.demand_xy[rows.point] - site.sensor_xy[sensor]).T
        bearing = np.degrees(np.arctan2(east, north))
        off_heading = (bearing - self.heading[sensor] + 180) % 360 - 180
        in_view = np.abs(off_heading) <= self.field_of_view / 2 + EPS
        at_the_sensor = np.hypot(east, north) <= EPS
        return rows.only(in_view | at_the_sensor)

    def sensor_by_sensor(self, site: Site) -> Iterator[IntArray]:
        # As complex numbers with north as the real part, a clockwise heading is an ordinary angle.
        facing = np.exp(1j * np.radians(self.heading))
        for sensor, points in enumerate(super().sensor_by_sensor(site)):
            toward = (site.demand_xy[points] - site.sensor_xy[sensor]) @ np.array([1j, 1])
            off_heading = np.abs(np.angle(toward / facing[sensor], deg=True))
            in_view = off_heading <= self.field_of_view / 2 + EPS
            at_the_sensor = np.abs(toward) <= EPS
            yield points[in_view | at_the_sensor]

    def area(self, site: Site, sensor: int) -> BaseGeometry:
        radius = float(site.sensing_radius[sensor])
        heading = self.heading[sensor]
        if self.field_of_view >= 360:
            return disc(radius, heading)
        return shapely.make_valid(shapely.Polygon([(0, 0), *arc(radius, heading, self.field_of_view)]))

    def sectors(self, site: Site) -> Sectors:
        return Sectors(self.field_of_view, self.heading)
