"""Reads the outline of the field: a rectangle, inline polygons, or a file of areas."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wsnsim.errors import InputError, suggestion
from wsnsim.io.data_file import DataFile
from wsnsim.io.geo.coordinates import UNSTATED, CoordinateFrame, Plane, frame_of
from wsnsim.io.geo.geojson import Feature
from wsnsim.io.geo.sources import read_layer
from wsnsim.io.messages import shown
from wsnsim.io.schema import FieldSection
from wsnsim.model.arrays import FloatArray
from wsnsim.model.limits import MAX_COORDINATE

_NAME_WORDS = ("name", "title", "label")
"""A property whose key has one of these in it names its area. The likeliest comes first."""


@dataclass(frozen=True)
class Outline:
    """The field in the user's coordinates."""

    shape: BaseGeometry
    frame: CoordinateFrame
    where: str
    """The file or the key that gave it, for messages."""

    def on(self, plane: Plane) -> BaseGeometry:
        """The outline in metres."""
        placed = shapely.transform(self.shape, lambda xy: plane.place(xy, self.frame, lambda _: self.where))
        # Projecting can push a hole that touches the boundary just across it.
        return placed if placed.is_valid else shapely.make_valid(placed, method="structure", keep_collapsed=False)


def read_outline(file: DataFile[FieldSection], scenario: str, site_frame: CoordinateFrame | None) -> Outline | None:
    """Read the outline of the field, if the scenario gives one.

    `file` is the file of areas, or else the scenario. `site_frame` is the sensors' frame, if a file lists them.
    """
    field = file.options
    declared = None
    if field.file:
        where = str(file.path)
        shape, declared = _from_file(file)
    elif field.polygon is not None:
        where = f"{scenario}: field.polygon"
        shape = _union([_polygon([ring], where) for ring in one_or_many(field.polygon)])
    elif field.width and field.height:
        where = f"{scenario}: field.width"
        if site_frame and site_frame.crs:
            raise InputError(
                f"{where} = {field.width:g} is measured from (0, 0), but the sensors are on the globe. "
                "Use field.polygon or field.file, or leave the field out."
            )
        shape = shapely.box(0, 0, field.width, field.height)
    else:
        return None
    if field.holes:
        shape = _without_holes(shape, field.holes, f"{scenario}: field.holes")
    if field.width:  # It is in metres, whatever the units of the walls are.
        return Outline(shape, UNSTATED, where)
    frame = frame_of(shapely.get_coordinates(shape), file, declared=declared, site_frame=site_frame)
    return Outline(shape, frame, where)


def one_or_many(value: list[Any]) -> list[Any]:
    """A list of lists of corners, from a value that is either that or a single list of corners."""
    holds_several = _starts_with_a_list(value) and _starts_with_a_list(value[0])
    return value if holds_several else [value]


def _starts_with_a_list(value: list[Any]) -> bool:
    return bool(value) and isinstance(value[0], list)


def _union(parts: list[BaseGeometry]) -> BaseGeometry:
    return parts[0] if len(parts) == 1 else shapely.union_all(parts)


def _without_holes(shape: BaseGeometry, rings: list[Any], where: str) -> BaseGeometry:
    holes = [_polygon([ring], where) for ring in one_or_many(rings)]
    for hole in holes:
        if not shape.covers(hole):
            corners = shown(shapely.get_coordinates(hole).tolist())
            raise InputError(f"{where}: the hole {corners} is not inside the field. Move it, or redraw the outline.")
    shape = shape.difference(_union(holes))
    if shape.is_empty:
        raise InputError(f"{where}: the holes leave nothing of the field. Make them smaller.")
    return shape


def _corners(ring: Any, where: str) -> FloatArray:
    if not isinstance(ring, list) or len(ring) < 3:
        raise InputError(f"{where}: {shown(ring)} is not a polygon. Give three or more corners, like [[0, 0], ...].")
    return checked_corners(ring, where)


def checked_corners(corners: list[Any], where: str) -> FloatArray:
    """The corners as an array of x and y. Heights are dropped."""
    for corner in corners:
        if not _is_corner(corner):
            raise InputError(
                f"{where}: the corner {shown(corner)} is not two finite numbers of at most {MAX_COORDINATE:g}. "
                "Write it as [x, y]."
            )
    return np.array([corner[:2] for corner in corners], dtype=float)


def _is_corner(corner: Any) -> bool:
    if not isinstance(corner, list) or len(corner) < 2:
        return False
    return all(type(value) in (int, float) and abs(value) <= MAX_COORDINATE for value in corner[:2])


def _polygon(rings: Any, where: str) -> BaseGeometry:
    """A valid polygon from unchecked rings, of which the first is its boundary and the others are holes."""
    shell, *holes = [_corners(ring, where) for ring in _items(rings)]
    polygon = shapely.Polygon(shell, holes)
    if not polygon.is_valid:
        raise InputError(
            f"{where}: the polygon is not valid: {shapely.is_valid_reason(polygon)}. List the corners in order around "
            "an area, so that no edges cross, and keep holes inside it."
        )
    return polygon


def _items(value: Any) -> list[Any]:
    """The items of a list. Any other value, or an empty list, is passed on whole for the message that refuses it."""
    return value if isinstance(value, list) and value else [value]


def _from_file(file: DataFile[FieldSection]) -> tuple[BaseGeometry, str | None]:
    """The union of the file's chosen areas, and the coordinate system that it declares."""
    layer = read_layer(file)
    areas = [feature for feature in layer.features if feature.kind in ("Polygon", "MultiPolygon")]
    if not areas:
        raise file.error(
            "it has no Polygon or MultiPolygon. Give field.file an outline as GeoJSON, KML, WKT or a GIS file."
        )
    parts = []
    for area in _chosen_areas(areas, file):
        where = f"{file.path}, {layer.feature_word} {area.number}"
        polygons = _items(area.coordinates) if area.kind == "MultiPolygon" else [area.coordinates]
        parts += [_polygon(rings, where) for rings in polygons]
    return _union(parts), layer.crs


def _chosen_areas(areas: list[Feature], file: DataFile[FieldSection]) -> list[Feature]:
    """The areas that field.feature gives by a name, or else by any other property. A single area needs no key."""
    wanted = file.options.feature
    count = len({area.number for area in areas})
    if wanted == "*" or (wanted is None and count == 1):
        return areas
    names = _best_names(areas)
    if wanted is None:
        example = f", such as {shown(names[0])}" if names else ""
        raise file.error(f'it has {count} areas. Set field.feature to the name of one{example}, or to "*" for all.')
    matches = [area for area in areas if _is_among(wanted, _names(area))]
    if not matches:
        matches = [area for area in areas if _is_among(wanted, _values(area, list(area.properties)))]
    if not matches:
        raise file.error(f"field.feature = {shown(wanted)}, but no area has that name. {suggestion(wanted, names)}")
    if len(matches) > 1:
        file.note(f"{len(matches)} areas match field.feature = {shown(wanted)}; the field is all of them.")
    return matches


def _is_among(wanted: str, values: list[str]) -> bool:
    return wanted.casefold() in map(str.casefold, values)


def _best_names(areas: list[Feature]) -> list[str]:
    """The likeliest name of each area that has one, without repeats."""
    best = [names[0] for names in map(_names, areas) if names]
    return list(dict.fromkeys(best))


def _names(area: Feature) -> list[str]:
    """The properties that could name an area, with the likeliest first and its id last."""
    keys = [key for word in _NAME_WORDS for key in area.properties if word in key.lower()]
    keys += [key for key in area.properties if key.lower() == "id"]
    return _values(area, keys)


def _values(area: Feature, keys: list[str]) -> list[str]:
    """Those of the properties that are text or whole numbers, as text."""
    values = [area.properties[key] for key in keys]
    return [str(value).strip() for value in values if isinstance(value, str | int)]
