"""Reads a table from GeoJSON, JSON or JSON Lines."""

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
_OBJECT_ABOVE_TEXT = re.compile(r"\s*+(?P<line>\{[^\n]*+)\s*+[^\s\[{]")
_BETWEEN_VALUES = re.compile(r"(?<=[\]}])[ \t]*+\n\s*+(?=(?P<opening>[\[{]))")
"""A line that closes a bracket, before one that opens another. Within one value, a comma would stand between them."""
_FEW_MEMBERS = 3
"""Arrays and objects at the top level. GeoJSON has its features, and perhaps a crs and a bounding box."""


def is_json(text: str, suffix: str) -> bool:
    return suffix in _SUFFIXES or _JSON_START.match(text) is not None


def json_header_line(text: str) -> str:
    """The first line, if it is an object of settings above a table that is not JSON. Traces of testbeds have one."""
    match = _OBJECT_ABOVE_TEXT.match(text)
    line = match["line"].rstrip() if match else ""
    is_whole = line.endswith("}") and line.count("{") == line.count("}")
    return line if is_whole else ""


def read_json(text: str, file: TableFile) -> Sheet:
    opening = text.lstrip()[:1]
    is_one_to_a_line = file.path.suffix.lower() in _ONE_TO_A_LINE
    if is_one_to_a_line or any(joint["opening"] == opening for joint in _BETWEEN_VALUES.finditer(text)):
        # JSON Lines become one list. The lines keep their numbers.
        text = "[" + _BETWEEN_VALUES.sub(r",\g<0>", text) + "]"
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
