"""The paper's sensing: a sensor senses every point within its sensing radius."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wsnsim.model.arrays import EPS, FloatArray, IntArray
from wsnsim.model.limits import MAX_COVERAGE_PAIRS
from wsnsim.model.proximity import PairSearch, spatial_index
from wsnsim.model.sensing.base import Sectors, SensingModel, SensingRows
from wsnsim.model.site import Site

_SENSORS_AT_ONCE = 256
"""The search returns Python lists, which take ten times the memory of arrays."""
_ARC_CORNERS = 73
"""A whole circle then has a corner every 5 degrees, which looks round on a map."""


@dataclass(frozen=True, eq=False)
class WithinRadius(SensingModel):
    """The base of the rules that sense a part of the disc. It gives the whole disc, for them to narrow down."""

    has_radius = True

    def rows(self, site: Site) -> SensingRows:
        return SensingRows(*_search(site).rows(site.name))

    def sensor_by_sensor(self, site: Site) -> Iterator[IntArray]:
        points = spatial_index(site.demand_xy)
        for first in range(0, len(site.sensor_ids), _SENSORS_AT_ONCE):
            some = slice(first, first + _SENSORS_AT_ONCE)
            reach = site.sensing_radius[some] + EPS
            for sensed in points.query_ball_point(site.sensor_xy[some], reach):
                yield np.array(sensed, dtype=np.int32)

    def area(self, site: Site, sensor: int) -> BaseGeometry:
        return disc(float(site.sensing_radius[sensor]))

    def check_size(self, site: Site, where: str) -> None:
        _search(site).check(where)


@dataclass(frozen=True, eq=False)
class SensingDiscs(WithinRadius):
    stored_as = "sensing-discs"
    radius_decides = True

    def describe(self, site: Site) -> str:
        return "discs"

    def sectors(self, site: Site) -> Sectors:
        return Sectors(360.0, np.zeros(len(site.sensor_ids)))


def arc(radius: float, heading: float, degrees: float) -> FloatArray:
    """The corners of an arc about (0, 0). Its middle is at `heading`, in degrees clockwise from +y."""
    angles = np.radians(heading + degrees * np.linspace(-0.5, 0.5, _ARC_CORNERS))
    directions: FloatArray = np.column_stack([np.sin(angles), np.cos(angles)])
    return radius * directions


def disc(radius: float, heading: float = 0.0) -> BaseGeometry:
    """A disc about (0, 0), as a polygon with a corner at `heading`."""
    circle = arc(radius, heading, 360.0)
    return shapely.make_valid(shapely.Polygon(circle[:-1]))  # The last corner repeats the first.


def _search(site: Site) -> PairSearch:
    complaint = (
        f"sensors.sensing_radius = {site.sensing_radius.max():g} over {len(site.demand_xy):,} demand points "
        f"is past the limit of {MAX_COVERAGE_PAIRS:,} coverage pairs (a sensor and a point that it senses). "
        "Use a larger demand.spacing or a smaller radius."
    )
    return PairSearch(site.sensor_xy, site.sensing_radius, site.demand_xy, MAX_COVERAGE_PAIRS, complaint)
