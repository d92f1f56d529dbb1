"""Reads the nodes of a TSPLIB instance. The depots of a vehicle-routing instance are marked as sinks."""

import math
import re

from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import LONGEST_EXCERPT, shown
from wsnsim.io.tables.sheet import Row, Sheet, padded

_SIGNATURE = re.compile(r"^[ \t]*(EDGE_WEIGHT_TYPE[ \t]*:|NODE_COORD_SECTION)", re.MULTILINE)
_KEYWORD_AND_VALUE = re.compile(r"([A-Z_]+)[ \t]*:[ \t]*(\S*)")
_SECTION_END = re.compile(r"\n[ \t]*(?:EOF|[A-Z_]+_SECTION)")
_SPECIFICATION_LENGTH = 4096
"""Characters that hold the keywords above the data."""
_STRAIGHT_LINES = ("EUC_2D", "CEIL_2D", "EUC_3D", "GEO")
"""The types of instance whose distances are the ones that wsnsim takes, apart from rounding and heights."""


def is_tsplib(text: str) -> bool:
    return _SIGNATURE.search(text, 0, _SPECIFICATION_LENGTH) is not None


def read_tsplib(text: str, file: TableFile) -> Sheet:
    keywords = dict(_KEYWORD_AND_VALUE.findall(text[:_SPECIFICATION_LENGTH]))
    rows = _section(text, "NODE_COORD", file) or _section(text, "DISPLAY_DATA", file)
    if not rows:
        raise file.error("this TSPLIB file has no coordinates. Give one that has a NODE_COORD_SECTION.")
    dimension = keywords.get("DIMENSION")
    if dimension is not None and dimension != str(len(rows)):
        file.note(f"it lists {len(rows):,} nodes, but its DIMENSION is {dimension[:LONGEST_EXCERPT]}.")
    depots = {cells[0] for _, cells in _section(text, "DEPOT", file)}
    distance_rule = keywords.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if distance_rule not in _STRAIGHT_LINES:
        rule = "the Euclidean ones over √10" if distance_rule == "ATT" else "not the Euclidean ones"
        file.note(
            f"its distances, of the type {shown(distance_rule)}, are {rule}. "
            "The coordinates are read as metres, with Euclidean distances, so give the radii in those."
        )
    if "EDGE_DATA_SECTION" in text:
        file.note("its EDGE_DATA_SECTION is not used. To give links, list them in a table as radio.link_table.")
    on_the_globe = distance_rule == "GEO"
    for _, cells in rows:
        name, first, second, height = padded(cells, 4)[:4]
        if on_the_globe:
            first = _decimal_degrees(first)
            second = _decimal_degrees(second)
        role = "sink" if name in depots else ""
        cells[:] = [name, first, second, height, role]
    axes = ["lat", "lon"] if on_the_globe else ["x", "y"]
    return Sheet(["id", *axes, "z", "role"], rows)


def _section(text: str, name: str, file: TableFile) -> list[Row]:
    """The rows of a section. There are none if the file lacks it."""
    start = text.find(f"{name}_SECTION")
    if start < 0:
        return []
    following = _SECTION_END.search(text, start)
    end = following.start() if following else len(text)
    section = text[start:end].rstrip()
    if section.count("\n") > file.row_limit:
        raise file.too_many_rows()
    title_number = text.count("\n", 0, start) + 1
    lines = section.split("\n")[1:]
    return [(number, line.split()) for number, line in enumerate(lines, title_number + 1) if line.strip()]


def _decimal_degrees(cell: str) -> str:
    """Convert an angle of TSPLIB, which writes 38 degrees and 24 minutes as 38.24. Other text stays as it is."""
    try:
        fraction, degrees = math.modf(float(cell))
    except ValueError:
        return cell
    minutes = fraction * 100
    return repr(degrees + minutes / 60)
