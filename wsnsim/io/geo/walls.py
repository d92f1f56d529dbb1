"""Reads the walls: polylines in the scenario, or the lines and buildings of a file."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely
import shapely.affinity
from shapely.geometry.base import BaseGeometry

from wsnsim.errors import InputError
from wsnsim.io.data_file import DataFile
from wsnsim.io.geo.coordinates import Plane, frame_of, looks_like_degrees, units_key
from wsnsim.io.geo.geojson import UNDECLARED, Feature
from wsnsim.io.geo.outlines import checked_corners, one_or_many
from wsnsim.io.geo.sources import read_layer
from wsnsim.io.messages import shown
from wsnsim.io.schema import METRES_PER_UNIT, FieldSection
from wsnsim.model.arrays import FloatArray
from wsnsim.model.limits import MAX_WALL_CORNERS

_LISTS_AROUND_A_LINE = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
"""How deeply the lines of each kind of geometry are nested in its coordinates."""
_SHORTEST_WALL_M = 0.1
"""Numbers that span less are not metres. As degrees, this is about 10 km."""
_LARGEST_PLAN = 10
"""Walls that span more than so many times the site are in a smaller unit, even if they touch it."""
_LIKELY_UNITS = ("m", "ft", "cm", "in", "mm")
"""The units of floor plans, from the largest."""


class _Line(NamedTuple):
    """Unchecked corners, and where they were found."""

    corners: Any
    where: str


def read_walls(file: DataFile[FieldSection], scenario: str, plane: Plane) -> list[FloatArray]:
    """Read the walls as polylines in metres. `file` is the file of walls, or else the scenario."""
    given = file.options.walls
    if not given:
        return []
    if file.options.walls_units:
        file = replace(file, options=file.options.model_copy(update={"units": file.options.walls_units, "crs": None}))
    if isinstance(given, str):
        layer = read_layer(file)
        declared = layer.crs
        lines = _lines(list(layer.features), file)
    else:
        declared = None
        numbered = enumerate(one_or_many(given), 1)
        lines = [_Line(corners, f"{scenario}: field.walls[{number}]") for number, corners in numbered]
    corner_count = sum(len(line.corners) for line in lines if isinstance(line.corners, list))
    if corner_count > MAX_WALL_CORNERS:
        raise InputError(f"{scenario}: field.walls is past the limit of {MAX_WALL_CORNERS:,} corners. Simplify them.")
    walls = [_polyline(line.corners, line.where) for line in lines]
    xy = np.concatenate(walls)
    ends = np.cumsum([len(wall) for wall in walls])

    def locate(corner: int) -> str:
        wall = np.searchsorted(ends, corner, side="right")
        return lines[wall].where

    # A floor plan's small numbers could be degrees too, but not on a site that is off the globe.
    are_degrees = looks_like_degrees(xy) and np.ptp(xy, axis=0).max() < _SHORTEST_WALL_M
    if declared == UNDECLARED and not plane.frame.crs and not are_degrees:
        declared = None
    frame = frame_of(xy, file, declared=declared, site_frame=plane.frame)
    return np.split(plane.place(xy, frame, locate), ends[:-1])


def misplaced_walls(
    walls: list[FloatArray], site: BaseGeometry, plane: Plane, file: DataFile[FieldSection]
) -> str | None:
    """A warning if the walls do not fit the site, which is a box around the field and the nodes."""
    lines = shapely.MultiLineString([wall.tolist() for wall in walls])
    is_outside = not lines.intersects(site)
    if not is_outside and _span(lines) <= _LARGEST_PLAN * _span(site):
        return None
    stated = file.options.walls_units or file.options.units or "m"
    unit = None if plane.frame.crs else _fitting_unit(lines, stated, site, plane)
    if is_outside:
        fault = "Every wall is outside the field, so none blocks anything."
    else:
        fault = f"The walls span {_span(lines):,.0f} m, far more than the field."
    if unit:
        return f'{fault} If they are in {unit}, set {units_key(file)} = "{unit}".'
    # With no unit that fits, a far larger plan is a map of the town around the site.
    return f"{fault} Check their origin, and {units_key(file)}." if is_outside else None


def _fitting_unit(lines: BaseGeometry, stated: str, site: BaseGeometry, plane: Plane) -> str | None:
    """A unit in which the walls, now read in the `stated` one, lie on the site. The sensors' own unit comes first."""
    surroundings = site.buffer(_span(site))
    for unit in (plane.frame.unit, *_LIKELY_UNITS):
        scale = METRES_PER_UNIT[unit] / METRES_PER_UNIT.get(stated, 1.0)
        scaled = shapely.affinity.scale(lines, scale, scale, origin=(0, 0))
        if scaled.intersects(site) and surroundings.covers(scaled):
            return unit
    return None


def _span(shape: BaseGeometry) -> float:
    left, bottom, right, top = shape.bounds
    return float(max(right - left, top - bottom))


def _polyline(corners: Any, where: str) -> FloatArray:
    if not isinstance(corners, list) or len(corners) < 2:
        raise InputError(f"{where}: {shown(corners)} is not a wall. Give two or more corners, like [[0, 0], [5, 0]].")
    return checked_corners(corners, where)


def _lines(features: list[Feature], file: DataFile[FieldSection]) -> list[_Line]:
    """The lines of the features, and the rings of their polygons."""
    drawn = [feature for feature in features if str(feature.kind) in _LISTS_AROUND_A_LINE]
    if not drawn:
        raise file.error("it has no lines or polygons. Give field.walls walls as GeoJSON, KML, WKT or a GIS file.")
    if len(drawn) < len(features):
        file.note(f"features that are neither lines nor polygons are ignored ({len(features) - len(drawn):,}).")
    lines = []
    for feature in drawn:
        where = f"{file.path}, feature {feature.number}"
        depth = _LISTS_AROUND_A_LINE[str(feature.kind)]
        lines += [_Line(corners, where) for corners in _unnested(feature.coordinates, depth)]
    return lines


def _unnested(value: Any, depth: int) -> Iterator[Any]:
    """The items `depth` lists deep. What is not nested so deeply comes whole, for the message that refuses it."""
    if depth and isinstance(value, list) and value:
        for part in value:
            yield from _unnested(part, depth - 1)
    else:
        yield value
