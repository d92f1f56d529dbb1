"""Recognises geometries in well-known text (WKT), such as POINT (8.1 47.2) and SRID=4326;POINT(8 47)."""

import re

GEOMETRY_START = re.compile(
    r"(SRID=\d+;|\b)(MULTI)?(POINT|LINESTRING|POLYGON) ?Z?M? ?\(+ ?[-+\d.e]+ [-+\d]", re.IGNORECASE
)
"""Any geometry, as far as the start of its second coordinate."""
SINGLE_POINT = re.compile(r"\s*(?:SRID=\d+;)?(?:MULTI)?POINT ?Z?M? ?\(+(?P<coordinates>[^(),]*)\)+\s*", re.IGNORECASE)
AREA_OR_LINE = re.compile(r"\b(?:MULTI)?(?:POLYGON|LINESTRING) ?Z?M? ?\([-+\d\s.,()e]*\)", re.IGNORECASE)
_SRID = re.compile(r"SRID=(?P<code>\d+);")
_SRID_OR_COORDINATES = re.compile(r"SRID=\d+;|\(.*\)")


def declared_crs(text: str) -> str | None:
    """The coordinate system that the first SRID in the text names, if there is one."""
    srid = _SRID.search(text)
    return f"EPSG:{srid['code']}" if srid else None


def without_punctuation(line: str) -> str:
    """The line without the parts of its geometries that hold commas and semicolons."""
    return _SRID_OR_COORDINATES.sub("", line)
