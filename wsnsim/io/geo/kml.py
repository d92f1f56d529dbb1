"""Reads the points, lines and areas of KML placemarks as features."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from wsnsim.io.geo.geojson import Feature, Layer
from wsnsim.model.projection import WGS84

_COMMA_WITH_SPACES = re.compile(" ?, ?")


def kml_layer(root: Element) -> Layer:
    features = []
    for number, placemark in enumerate(root.iter("Placemark"), 1):
        for kind, coordinates in _geometries(placemark):
            features.append(Feature(number, kind, coordinates, _properties(placemark)))
    return Layer(features, WGS84, "placemark", ids_are_names=True)


def _properties(placemark: Element) -> dict[str, Any]:
    """A placemark's data. Its name is the id, whatever the other data is called."""
    data = {item.get("name", ""): item.findtext("value", "") for item in placemark.iter("Data")}
    data |= {item.get("name", ""): item.text or "" for item in placemark.iter("SimpleData")}
    data.pop("id", None)
    return {"id": placemark.findtext("name", "")} | data


def _geometries(parent: Element) -> Iterator[tuple[str, Any]]:
    """The kind and the coordinates of each shape, as GeoJSON would give them."""
    for shape in parent:
        if shape.tag == "MultiGeometry":
            yield from _geometries(shape)
        elif shape.tag == "Point":
            coordinates = shape.findtext("coordinates", "").split(",")
            yield "Point", [*coordinates, ""][:3]  # The blank stands for a missing height or latitude.
        elif shape.tag in ("LineString", "LinearRing"):
            yield "LineString", _corners(shape)
        elif shape.tag == "Polygon":
            rings = [*shape.iterfind("outerBoundaryIs/LinearRing"), *shape.iterfind("innerBoundaryIs/LinearRing")]
            yield "Polygon", [_corners(ring) for ring in rings]


def _corners(line: Element) -> list[Any]:
    """The corners as [longitude, latitude]. One that is not numbers stays text, for the message that refuses it."""
    text = " ".join(line.findtext("coordinates", "").split())
    # Spaces separate the corners, but some programs also write them beside the commas within a corner.
    corners: list[Any] = _COMMA_WITH_SPACES.sub(",", text).split()
    for index, corner in enumerate(corners):
        try:
            corners[index] = [float(value) for value in corner.split(",")[:2]]
        except ValueError:
            break
    return corners
