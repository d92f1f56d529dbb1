"""What a sensing model answers: in bulk for the planners, and sensor by sensor for the simulator.

The two answers are worked out separately, so that a run which they agree on has checked both.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from wsnsim.model.arrays import BoolArray, FloatArray, IntArray, row_of_each, starts_of_kept
from wsnsim.model.site import Site


class SensingRows(NamedTuple):
    """All that is sensed, as a table. Sensor i senses the points `point[start[i]:start[i + 1]]`, in rising order."""

    start: IntArray
    point: IntArray

    @property
    def sensor(self) -> IntArray:
        return row_of_each(self.start)

    def only(self, kept: BoolArray) -> "SensingRows":
        """The table with only the marked pairs of a sensor and a point."""
        return SensingRows(starts_of_kept(self.start, kept), self.point[kept])


class Sectors(NamedTuple):
    """Sensing areas that a map can draw from their angles alone. A disc is a sector of 360 degrees."""

    field_of_view: float
    """In degrees."""
    heading: FloatArray
    """Per sensor, the middle of its sector, in degrees clockwise from +y."""


class SensingModel(ABC):
    """A rule for what a sensor senses. Each model is a frozen dataclass, which a snapshot stores field by field."""

    stored_as: str
    """The model's name in snapshots. Neither it nor the names of the fields may change."""
    has_radius = False
    """Whether a sensor senses an area within its sensing radius. It then needs a position, and walls block it."""
    radius_decides = False
    """Whether the sensing radius alone decides what is sensed, so that a large enough one covers all."""
    blocked_by_walls = False
    """Whether the site's walls hide parts of each `area`."""
    every_sensor_reports = False
    """Whether the demand is a point at each sensor, which only that sensor senses."""

    @abstractmethod
    def rows(self, site: Site) -> SensingRows:
        """All that is sensed at once, for the planners."""

    @abstractmethod
    def sensor_by_sensor(self, site: Site) -> Iterator[IntArray]:
        """The demand points of each sensor in turn, for the simulator."""

    def area(self, site: Site, sensor: int) -> BaseGeometry:
        """What a sensor senses where no wall is in the way, with the sensor at (0, 0). Maps draw its outline."""
        return shapely.Polygon()

    def sectors(self, site: Site) -> Sectors | None:
        """The angles of the areas, if each is a whole sector or disc."""
        return None

    def describe(self, site: Site) -> str:
        """The rule in a few words, for `wsnsim inspect`."""
        return type(self).__name__

    def point_names(self, site: Site) -> tuple[str, ...]:
        """What messages call the demand points. If there are no names, they give a position."""
        return site.demand_ids

    def why_not_covered(self, site: Site) -> str:
        """A sentence on why some points cannot be covered, where no sensing radius is sure to help."""
        return f"As they are placed, {who_fails_to_sense(site)} them."

    def check_size(self, site: Site, where: str) -> None:  # noqa: B027 (a table is checked as it is read)
        """Refuse a site that would have too many coverage pairs, without finding them."""

    def fits(self, site: Site) -> bool:
        """Whether the model's own data suits this site. A damaged snapshot's may not."""
        return True


def who_fails_to_sense(site: Site) -> str:
    """The subject and verb of a sentence about points that cannot be covered."""
    return "too few connected sensors sense" if site.point_degree.max() > 1 else "no connected sensor senses"
