"""Brings records and point features to a sheet, whichever format they came from."""

from collections.abc import Iterator
from typing import Any

from wsnsim.io.data_file import TableFile
from wsnsim.io.geo.geojson import Layer
from wsnsim.io.messages import shown
from wsnsim.io.tables.cells import cell_text
from wsnsim.io.tables.preamble import to_sheet
from wsnsim.io.tables.sheet import Row, Sheet
from wsnsim.model.limits import MAX_COLUMNS

EXAMPLE = 'Give GeoJSON points, or a list of records like [{"id": "a", "x": 1.5, "y": 2}].'
_POSITION_KEYS = ("position", "pos", "xy", "location", "coordinates", "coords")
"""The keys under which a list is taken as [x, y] or [x, y, z]."""
_NAME_KEYS = ("id", "name")
"""In a nested object, these name that object and not the node."""

Record = dict[str, Any]
_Point = tuple[int, list[Any], Record]
"""The number of a point's feature, its coordinates and its properties."""


def records_sheet(records: list[Any], file: TableFile, row_word: str = "record") -> Sheet:
    """The sheet for a list of rows, or for a list of objects, whose keys become the header."""
    if all(isinstance(record, list) for record in records):
        rows = ([cell_text(value) for value in record] for record in records)
        return to_sheet(enumerate(rows, 1), file, row_word=row_word)
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise file.error(f"{shown(record)} is not a record. {EXAMPLE}", f"{row_word} {number}")
    flat = [with_nested_members(record) for record in records]
    header = _keys(flat)
    rows = ([cell_text(record.get(key)) for key in header] for record in flat)
    return Sheet(header, enumerate(rows, 1), row_word)


def with_nested_members(record: Record) -> Record:
    """Lift the members of {"position": {"x": ..}} and {"position": [x, y]} into the record. Its own members win."""
    lifted: Record = {}
    for key, value in record.items():
        if isinstance(value, dict):
            lifted |= {name: item for name, item in value.items() if name.lower() not in _NAME_KEYS}
        elif isinstance(value, list) and key.lower() in _POSITION_KEYS:
            lifted |= dict(zip("xyz", value, strict=False))
    if not lifted:
        return record
    return lifted | record


def _keys(records: list[Record]) -> list[str]:
    """The keys of all the records, in the order that they first appear."""
    keys = dict.fromkeys(key for record in records for key in record)
    return list(keys)[:MAX_COLUMNS]


def points_sheet(layer: Layer, file: TableFile) -> Sheet:
    """The sheet for a layer's points, with a column for each property and then the coordinates."""
    if file.lists_pairs:  # A map draws each pair as a line, whose properties say what it joins.
        return records_sheet([feature.properties for feature in layer.features], file, layer.feature_word)
    points = list(_points(layer, file))
    keys = _keys([properties for _, _, properties in points])
    fixed = {"x": len(keys), "y": len(keys) + 1, "z": len(keys) + 2}
    header = [*keys, "x", "y", "height"]
    rows = _point_rows(points, keys)
    return Sheet(header, rows, layer.feature_word, fixed=fixed, crs=layer.crs, ids_are_names=layer.ids_are_names)


def _point_rows(points: list[_Point], keys: list[str]) -> Iterator[Row]:
    for number, position, properties in points:
        cells = [cell_text(properties.get(key)) for key in keys]
        height = cell_text(position[2]) if len(position) > 2 else ""
        yield number, [*cells, cell_text(position[0]), cell_text(position[1]), height]


def _points(layer: Layer, file: TableFile) -> Iterator[_Point]:
    """Every point of the layer. Other features are counted in a notice."""
    found = 0
    skipped = 0
    for number, kind, coordinates, properties in layer.features:
        if kind not in ("Point", "MultiPoint") or (file.options.skip_unplaced and not coordinates):
            skipped += 1
            continue
        has_several = kind == "MultiPoint" and isinstance(coordinates, list)
        positions = coordinates if has_several else [coordinates]
        if len(positions) > 1:
            properties = {}  # The points cannot all have the feature's id.
        for position in positions:
            if not isinstance(position, list) or len(position) < 2:
                message = f"coordinates = {shown(position)} is not a position. Write [longitude, latitude]."
                raise file.error(message, f"{layer.feature_word} {number}")
            found += 1
            yield number, position, properties
    if not found:
        raise file.error("it has no Point features. If it is the outline of the site, give it as field.file.")
    if skipped:
        file.note(f"{layer.feature_word}s that are not points are ignored ({skipped:,}).")
