"""The parts of a GeoJSON document that positions, outlines and walls share."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from wsnsim.io.data_file import DataFile
from wsnsim.io.messages import shown
from wsnsim.io.schema import FileSection

UNDECLARED = "undeclared"
"""The coordinate system of a file that names none: longitude and latitude by the standard, but not always in fact."""

_TYPES = (
    "FeatureCollection",
    "Feature",
    "GeometryCollection",
    "Point",
    "MultiPoint",
    "LineString",
    "MultiLineString",
    "Polygon",
    "MultiPolygon",
)


class Feature(NamedTuple):
    """One geometry of a file. Its kind, such as "Point", and its coordinates are not checked yet."""

    number: int
    kind: object
    coordinates: Any
    properties: dict[str, Any]


class Layer(NamedTuple):
    """The features of a file in any format, in GeoJSON's terms."""

    features: Iterable[Feature]
    crs: str | None
    """The coordinate system that the file declares. None is for plain numbers."""
    feature_word: str = "feature"
    """What the user would call a feature."""
    ids_are_names: bool = False
    """Whether the ids are names that the format lets its users leave blank or repeat."""


def is_geojson(document: Any) -> bool:
    """Whether the document is a GeoJSON object, or a list of features."""
    if isinstance(document, list):
        return bool(document) and isinstance(document[0], dict) and document[0].get("type") == "Feature"
    return isinstance(document, dict) and (document.get("type") in _TYPES or "features" in document)


def _declared_crs(document: Any) -> str:
    try:
        properties = document["crs"]["properties"]
        return str(properties["name"]) if "name" in properties else f"EPSG:{properties['code']}"
    except (KeyError, TypeError):
        return UNDECLARED


def geojson_layer(document: Any, file: DataFile[FileSection]) -> Layer:
    return Layer(features_of(document, file), _declared_crs(document))


def features_of(document: Any, file: DataFile[FileSection]) -> Iterator[Feature]:
    """Every geometry, with its feature's number and properties. A feature's own id counts as a property."""
    features = document if isinstance(document, list) else document.get("features", [document])
    if not isinstance(features, list):
        raise file.error(f"features = {shown(features)} is not a list. Export the file again as GeoJSON.")
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict):
            raise file.error(f"{shown(feature)} is not a feature. Remove it.", f"feature {number}")
        properties = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
        if "id" in feature:
            properties = properties | {"id": properties.get("id", feature["id"])}
        # A bare geometry may stand in the place of a feature.
        for geometry in _parts(feature.get("geometry", feature)):
            yield Feature(number, geometry.get("type"), geometry.get("coordinates"), properties)


def _parts(geometry: Any) -> Iterator[dict[str, Any]]:
    """The geometry itself, or the members of a collection. A missing geometry gives one empty part."""
    if not isinstance(geometry, dict):
        yield {}
    elif isinstance(geometry.get("geometries"), list):
        for part in geometry["geometries"]:
            yield from _parts(part)
    else:
        yield geometry
