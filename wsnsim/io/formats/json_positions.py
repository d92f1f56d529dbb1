"""Reads positions from GeoJSON points and from JSON lists of records."""

import re

from wsnsim.io.data_file import TableFile
from wsnsim.io.formats.nested_lists import document_sheet
from wsnsim.io.formats.records import points_sheet
from wsnsim.io.geo.geojson import geojson_layer, is_geojson
from wsnsim.io.json_text import JsonText
from wsnsim.io.tables.sheet import Sheet

_ONE_TO_A_LINE = (".jsonl", ".ndjson")
_SUFFIXES = (".json", ".geojson", *_ONE_TO_A_LINE)
_JSON_START = re.compile(r'\s*[\[{]\s*[\[{"]')
"""A bracket, and then another or a quote. One bracket alone may start the title of a table."""
_FEW_MEMBERS = 3
"""Arrays and objects at the top level. GeoJSON has its features, and perhaps a crs and a bounding box."""


def is_json(text: str, suffix: str) -> bool:
    return suffix in _SUFFIXES or _JSON_START.match(text) is not None


def read_json(text: str, file: TableFile) -> Sheet:
    if file.path.suffix.lower() in _ONE_TO_A_LINE:
        records = [line for line in text.split("\n") if line.strip()]
        text = "[" + ",\n".join(records) + "]"
    checked = JsonText(text, file.path)
    _check_row_count(checked.container_counts, file)
    document = checked.parse()
    if is_geojson(document):
        return points_sheet(geojson_layer(document, file), file)
    return document_sheet(document, file)


def _check_row_count(container_counts: list[int], file: TableFile) -> None:
    """Refuse too many rows before parsing. They are at depth 1 in a bare list, and at depth 2 in a small object."""
    too_many_in_a_list = container_counts[1] > file.row_limit
    too_many_in_an_object = container_counts[1] <= _FEW_MEMBERS and container_counts[2] > file.row_limit + 1
    if too_many_in_a_list or too_many_in_an_object:
        raise file.too_many_rows()
