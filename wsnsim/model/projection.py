"""Converts between a user's coordinates and the metres of the model."""

import math
from dataclasses import dataclass

import numpy as np

from wsnsim.model.arrays import FloatArray

WGS84 = "EPSG:4326"


@dataclass(frozen=True)
class Projection:
    """How a site's coordinates relate to the model's plane.

    A site on the globe has `crs`, the user's coordinate system, and `local`, the PROJ string of the model's plane.
    Any other site has neither, and differs from the model by its unit of length at most.
    """

    crs: str | None = None
    local: str | None = None
    metres_per_unit: float = 1.0

    def to_user(self, xy: FloatArray) -> FloatArray:
        """Convert positions (m) to the user's coordinates, with the easting or the longitude first."""
        if self.crs is None or self.local is None:
            return xy / self.metres_per_unit
        return transform(xy, self.local, self.crs)

    def places(self, xy: FloatArray) -> list[dict[str, float]]:
        """Write positions (m) as a user writes a sink's: lat and lon, or x and y, to a decimetre or better."""
        rows = self.to_user(xy).tolist()
        if self.crs is not None and _is_in_degrees(self.crs):
            return [{"lat": round(lat, 6), "lon": round(lon, 6)} for lon, lat in rows]
        decimals = max(0, 2 + round(math.log10(self.metres_per_unit)))  # About a centimetre, in any unit.
        return [{"x": round(x, decimals), "y": round(y, decimals)} for x, y in rows]


def _is_in_degrees(crs: str) -> bool:
    from pyproj import CRS

    return CRS(crs).is_geographic


def transform(xy: FloatArray, source: str, target: str) -> FloatArray:
    """Convert rows of (easting or longitude, northing or latitude) to another system. A failure gives infinity."""
    if source == target:
        return xy
    from pyproj import Transformer

    transformer = Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))
