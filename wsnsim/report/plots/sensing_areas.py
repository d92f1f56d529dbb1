"""The outline of what a sensor senses: the area that the sensing model gives, less the shadows of walls."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wsnsim.model.arrays import EPS, FloatArray, IntArray
from wsnsim.model.scenario import Scenario

MOST_OUTLINES = 25
"""More would hide the map."""
MOST_WEDGES = 500
"""A small wedge shows which way a directional sensor faces. With more, they are too small to read."""
_SHADOW_RADII = 3
"""A shadow is drawn as a polygon that ends so many radii out, so that its straight edges stay clear of the disc."""


class SensingAreas:
    def __init__(self, scenario: Scenario) -> None:
        model = scenario.sensing_model
        self._scenario = scenario
        self._segments = _wall_segments(scenario) if model.blocked_by_walls else np.zeros((0, 2, 2))
        self._index = shapely.STRtree(np.asarray(shapely.linestrings(self._segments)))
        self.exist = model.has_radius
        """False where a table, or nothing but the sensor itself, takes the place of the areas."""
        sectors = model.sectors(scenario)
        self._are_sectors = sectors is not None
        self.field_of_view = sectors.field_of_view if sectors else 360.0
        self.heading = sectors.heading if sectors else np.zeros(len(scenario.sensor_ids))

    def with_own_outline(self) -> IntArray:
        """The sensors whose area may not be a whole sector or disc, so that only `rings` can draw it.

        Those are the sensors near a wall, or all of them if the model gives another shape.
        """
        if self.exist and not self._are_sectors:
            return np.arange(len(self._scenario.sensor_ids))
        points = shapely.points(self._scenario.sensor_xy)
        sensors, _ = self._index.query(points, "dwithin", self._scenario.sensing_radius)
        return np.unique(sensors)

    def rings(self, sensor: int) -> list[FloatArray]:
        """The closed lines around a sensor's area, and around any holes in it."""
        centre = self._scenario.sensor_xy[sensor]
        parts = [part for part in shapely.get_parts(self._visible_area(sensor)) if part.area > 0]
        return [centre + shapely.get_coordinates(ring) for part in parts for ring in shapely.get_parts(part.boundary)]

    def _visible_area(self, sensor: int) -> BaseGeometry:
        """The part of a sensor's area that no wall hides, with the sensor at (0, 0)."""
        scenario = self._scenario
        centre = scenario.sensor_xy[sensor]
        radius = float(scenario.sensing_radius[sensor])
        area = scenario.sensing_model.area(scenario, sensor)
        walls = self._segments[self._index.query(shapely.Point(centre), "dwithin", radius)] - centre
        if not len(walls):
            return area
        distances = shapely.distance(shapely.linestrings(walls), shapely.Point(0, 0))
        if (distances <= EPS).any():  # A sensor that stands on a wall senses nothing.
            return shapely.Polygon()
        shadows = shapely.union_all([_shadow(ends, radius) for ends in walls])
        return area.difference(shadows)


def _wall_segments(scenario: Scenario) -> FloatArray:
    """The straight pieces of all walls, as segments × 2 ends × 2 coordinates."""
    return np.concatenate([np.stack([wall[:-1], wall[1:]], axis=1) for wall in scenario.walls])


def _shadow(ends: FloatArray, radius: float) -> BaseGeometry:
    """What a straight wall hides from the origin, out to well beyond the radius."""
    distances = np.hypot(*ends.T)
    toward_ends = ends / distances[:, None]
    between_ends = toward_ends.sum(axis=0)
    toward_middle = between_ends / max(EPS, np.hypot(*between_ends))
    far = _SHADOW_RADII * max(radius, *distances)
    return shapely.MultiPoint([*ends, *(far * toward_ends), far * toward_middle]).convex_hull
