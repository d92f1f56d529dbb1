"""Reads positions from an ns-2 scenario."""

import re

from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.io.tables.sheet import Row, Sheet
from wsnsim.model.limits import MIB

_COORDINATE = re.compile(
    r"""
    ^[ \t]* \$(?P<variable>\w+) (?:\((?P<index>\d+)\))?
    [ \t]+ set [ \t]+ (?P<axis>[XYZ])_
    [ \t]+ "? (?P<value>[^\s;"]+)
    """,
    re.MULTILINE | re.VERBOSE,
)
"""A line such as `$node_(3) set X_ 1.5`."""
_COLUMN_OF_AXIS = {"X": 1, "Y": 2, "Z": 3}


def is_ns2(text: str) -> bool:
    # The plain search spares a large table the slower pattern.
    return text.find("X_", 0, MIB) >= 0 and _COORDINATE.search(text, 0, MIB) is not None


def read_ns2(text: str, file: TableFile) -> Sheet:
    """Read the positions that nodes start from. A node's id is its index, or else the name of its variable."""
    if text.count("set X_") > file.row_limit:
        raise file.too_many_rows()
    nodes: dict[str, Row] = {}
    line = 1
    counted_up_to = 0
    for match in _COORDINATE.finditer(text):
        line += text.count("\n", counted_up_to, match.start())
        counted_up_to = match.start()
        variable, index, axis, value = match.groups()
        name = index or variable
        _, cells = nodes.setdefault(name, (line, [name, "", "", ""]))
        column = _COLUMN_OF_AXIS[axis]
        if cells[column] not in ("", value):
            raise file.error(f"{axis}_ of node {shown(name)} is set a second time. Keep one.", f"line {line}")
        cells[column] = value
    if "setdest" in text:
        file.note("movements are ignored: nodes stay at their initial positions.")
    return Sheet(["id", "x", "y", "z"], nodes.values())
