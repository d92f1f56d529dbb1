"""Turns any file of positions into checked ids and numbers."""

import re
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from wsnsim.garbage_collection import collector_paused
from wsnsim.io.data_file import TableFile
from wsnsim.io.formats.detection import read_sheet
from wsnsim.io.geo.coordinates import DEGREES, UNSTATED, CoordinateFrame, frame_of, looks_like_degrees
from wsnsim.io.messages import shown
from wsnsim.io.schema import METRES_PER_UNIT, PER_POINT, PER_SENSOR
from wsnsim.io.tables.cells import as_id, without_decimals
from wsnsim.io.tables.headings import interpret, is_a_name, words_of
from wsnsim.io.tables.layout import plain_layout
from wsnsim.io.tables.numerals import is_numeral
from wsnsim.io.tables.preamble import HEAD_ROWS, find_header, usual_width
from wsnsim.io.tables.table import Table
from wsnsim.io.tables.unnamed import are_distinct, counts_up
from wsnsim.model.arrays import FloatArray
from wsnsim.model.limits import MAX_DEGREE, MAX_QUANTITY, MAX_WEIGHT

_SURELY_DEGREES = 1
"""The span up to which unnamed numbers are refused as degrees: in metres, the whole site would be one step wide."""
_SCALES = {
    "sensing_radius": (METRES_PER_UNIT | {"": 1.0}, "a unit of length"),
    "battery_mah": ({"": 1.0, "mah": 1.0, "ah": 1000.0}, "mAh or Ah"),
    "battery_j": ({"": 1.0, "j": 1.0}, "joules"),
}
"""For each column of amounts: the factor of each unit that it may have, and those units in words."""
_COORDINATES = {"x", "y", "lat", "lon"}
_RANGES = {"degree": (1, MAX_DEGREE), "weight": (0, MAX_WEIGHT)}


@dataclass(frozen=True)
class Positions:
    ids: list[str]
    xy: FloatArray
    """As in the file, with easting or longitude first."""
    frame: CoordinateFrame
    columns: dict[str, FloatArray]
    """What else the file gives for each row, in metres, mAh, joules and degrees. NaN stands for a blank cell."""
    table: Table

    @property
    def are_given(self) -> bool:
        """Whether the file gives positions. If it gives only ids, `xy` is all zero."""
        return self.table.file.lists_positions

    def where(self, index: int) -> str:
        return f"{self.table.file.path}, {self.table.place(index)}"


@collector_paused()
def read_positions(file: TableFile, site_frame: CoordinateFrame | None = None, *, optional: bool = False) -> Positions:
    """The ids, positions and further columns of a file.

    `site_frame` is the frame that other input has settled, if any. If `optional`, the file may give no positions.
    """
    file.reading.row_is = "sensor" if file.section == "sensors" else "point"
    table = _table_without_positions(file) if optional else None
    if table is not None:
        xy = np.zeros((len(table.row_numbers), 2))
        return Positions(_ids(table), xy, UNSTATED, _other_columns(table), table)
    table = Table(plain_layout(read_sheet(file), file), file)
    unit = _unit_of_positions(table)
    xy = np.column_stack([table.numbers(axis, blanks=False) for axis in axes_of(table)])
    frame = _frame(xy, unit, table, site_frame)
    if any(re.search("[1-9]", cell) for cell in table.cells.get("z", ())):
        file.note("heights are ignored: distances are measured on the flat.")
    return Positions(_ids(table), xy, frame, _other_columns(table), table)


def axes_of(table: Table) -> tuple[str, str]:
    """The roles of a table's two coordinates, with easting or longitude first."""
    return ("lon", "lat") if "lat" in table.roles else ("x", "y")


def _unit_of_positions(table: Table) -> str:
    """The unit that the headings of the coordinates name, if any. Unless a key overrules them, they must agree."""
    if "lat" in table.roles:
        return "degrees"
    x_unit = table.unit("x")
    y_unit = table.unit("y")
    named = {x_unit, y_unit} - {""}
    share_a_known_unit = len(named) <= 1 and named <= {"degrees", *METRES_PER_UNIT}
    file = table.file
    if not (share_a_known_unit or file.options.units or file.options.crs):
        columns = f"{shown(table.name('x'))} and {shown(table.name('y'))}"
        remedy = f'Set {file.section}.units to "degrees" or one of {", ".join(METRES_PER_UNIT)}.'
        raise file.error(f"the columns {columns} do not share a known unit. {remedy}")
    return x_unit or y_unit


def _frame(xy: FloatArray, unit: str, table: Table, site_frame: CoordinateFrame | None) -> CoordinateFrame:
    """The frame that the positions are in. Where it is in doubt, there is a notice or a refusal."""
    file = table.file
    frame = frame_of(xy, file, unit=unit, declared=table.sheet.crs, site_frame=site_frame)
    is_known = frame.stated or (site_frame and site_frame.crs)
    if is_known:
        order_is_known = table.sheet.header or file.options.columns.given("x", "lat")
        if frame.in_degrees and not order_is_known:
            raise file.error(f"with no header, either column could be the latitude. {_how_to_name_axes(table)}.")
    elif looks_like_degrees(xy):
        # PostGIS and WKT always put the longitude first, so there the order is in no doubt.
        if site_frame is None and words_of(table.name("x")) == ["st", "x"]:
            file.note(f'the positions are read as longitude and latitude. If not, set {file.section}.units = "m".')
            return DEGREES
        _question_degrees(xy, table, site_is_in_metres=site_frame is not None)
    return frame


def _question_degrees(xy: FloatArray, table: Table, *, site_is_in_metres: bool) -> None:
    """Note that positions with no unit look like degrees, or refuse them if they can hardly be metres."""
    file = table.file
    units_key = f"{file.section}.units"
    sample = f"positions such as ({xy[0, 0]}, {xy[0, 1]}) look like degrees"
    remedy = f'Set {units_key} = "degrees" if x is the longitude' if table.sheet.header else _how_to_name_axes(table)
    may_be_metres = table.sheet.header or site_is_in_metres or len(xy) < 2 or np.ptp(xy, axis=0).max() > _SURELY_DEGREES
    if not may_be_metres:
        raise file.error(f'{sample}, and no header says what they are. {remedy}; or set {units_key} = "m".')
    file.note(f'{sample}, but are read as metres. {remedy}; or set {units_key} = "m" to confirm.')


def _how_to_name_axes(table: Table) -> str:
    first = table.roles["x"] + 1
    second = table.roles["y"] + 1
    return f"Set {table.file.section}.columns = {{ lat = {first}, lon = {second} }}, or the other way round"


def _table_without_positions(file: TableFile) -> Table | None:
    """The table, if it is one column of ids, or if its header names something that is known, but no coordinates."""
    chosen = {role: choice for role, choice in file.options.columns.chosen().items() if choice}
    if chosen.keys() & _COORDINATES:
        return None
    # The notices are held back, since the file is read again if it does have positions.
    trial = replace(file, lists_positions=False, notices=[])
    sheet = read_sheet(trial)
    later_rows = iter(sheet.rows)
    head = list(islice(later_rows, HEAD_ROWS))
    lines = [sheet.header] if sheet.header else []
    lines += [cells for _, cells in head]
    if not head or find_header(lines, file) is not None:
        return None
    first_line = lines[0]
    roles = {interpret(name).role for name in first_line}
    if roles & _COORDINATES:
        return None
    has_known_heading = bool(roles - {"", "time", "role"})
    chosen_by_name = any(isinstance(choice, str) for choice in chosen.values())
    if (has_known_heading or chosen_by_name) and not any(map(is_numeral, first_line)):
        first_rows = head if sheet.header else head[1:]
        sheet = replace(sheet, header=first_line, rows=chain(first_rows, later_rows))
    elif usual_width(lines) == 1:
        sheet = replace(sheet, header=["id"], rows=chain(head, later_rows))
    else:
        return None
    file.notices.extend(trial.notices)
    return Table(sheet, replace(file, lists_positions=False))


def _other_columns(table: Table) -> dict[str, FloatArray]:
    """The columns besides ids and positions, by their roles."""
    columns = {}
    for role in PER_SENSOR:
        amounts = _amounts(role, table)
        if amounts is not None:
            columns[role] = amounts
    if columns.keys() >= {"battery_mah", "battery_j"}:
        raise table.file.error(
            "it gives batteries both in mAh and in joules. "
            "To use the mAh, set sensors.columns.battery_j = false. "
            "To use the joules, set sensors.columns.battery_mah = false."
        )
    if "heading" in table.roles:
        if table.unit("heading") not in ("", "degrees"):
            raise table.file.error(f"column {shown(table.name('heading'))} is not in degrees. Convert it.")
        columns["heading"] = table.numbers("heading", blanks=True) % 360
    for role in PER_POINT:
        if role in table.roles:
            columns[role] = _whole_numbers(role, table)
    if "weight" in columns:
        _note_weights_of_0(columns["weight"], table)
    return columns


def _whole_numbers(role: str, table: Table) -> FloatArray:
    values = table.numbers(role, blanks=True)
    least, largest = _RANGES[role]
    wrong = (values < least) | (values > largest) | (values % 1 > 0)
    table.refuse(role, wrong, f"is not a whole number from {least} to {largest:,}. Correct it.")
    return values


def _note_weights_of_0(weights: FloatArray, table: Table) -> None:
    is_zero = weights == 0
    if is_zero.all():
        raise table.file.error("every weight is 0, which leaves no demand point. Correct them.")
    if is_zero.any():
        first = table.place(int(is_zero.argmax()))
        table.file.note(f"points of weight 0 are left out ({is_zero.sum():,}); the first is {first}.")


def _amounts(role: str, table: Table) -> FloatArray | None:
    """A column of radii or batteries in metres, mAh or joules. None if it is missing, or in an unknown unit."""
    if role not in table.roles:
        return None
    scales, expected = _SCALES[role]
    scale = scales.get(table.unit(role))
    if scale is None:
        table.file.note(f"column {shown(table.name(role))} is ignored: it is not in {expected}.")
        table.leave_unused(role)
        return None
    values = table.numbers(role, blanks=True)
    table.refuse(role, values < 0, "is negative. Use 0 or more, or leave it blank for the scenario's value.")
    table.refuse(role, values > MAX_QUANTITY, f"is past the limit. Use at most {MAX_QUANTITY:g}.")
    return values * scale


def _ids(table: Table) -> list[str]:
    """The id of each row. Where the file gives none, the rows are numbered from 1."""
    ids = [as_id(cell) for cell in table.cells.get("id", ())]
    if not any(ids):
        return _numbered(table)
    was_chosen = "id" in table.file.options.columns.chosen()
    guessed = not (table.sheet.header or was_chosen)
    if guessed and "." in ids[0] and counts_up(ids):  # NumPy and MATLAB write the id 1 as 1.000e+00.
        return [without_decimals(name) for name in ids]
    if all(ids) and are_distinct(ids):
        return ids
    are_names = table.sheet.ids_are_names or (bool(table.sheet.header) and is_a_name(table.name("id")))
    if was_chosen or not are_names:
        _refuse_first_wrong_id(ids, table)
    table.file.note(
        f"some names in column {shown(table.name('id'))} are blank or repeated, so the rows are numbered from 1. "
        f"To take the ids from another column, name it in {table.file.section}.columns.id."
    )
    return _numbered(table)


def _numbered(table: Table) -> list[str]:
    """The numbers of the rows, as their ids. A column that was taken for the ids is then not used."""
    table.leave_unused("id")
    return [str(number) for number in range(1, len(table.row_numbers) + 1)]


def _refuse_first_wrong_id(ids: list[str], table: Table) -> None:
    """Raise an error for the first id that is blank or repeated."""
    file = table.file
    remedy = (
        f"If each row is a node of its own, correct the id, or set {file.setting('columns.id', False)}. "
        f"If the rows follow nodes that move, name the column of times in {file.section}.columns.time."
    )
    row_of: dict[str, int] = {}
    for row, name in enumerate(ids):
        if not name:
            raise table.fault("id", row, f"'' is blank. {remedy}")
        if name in row_of:
            raise table.fault("id", row, f"{shown(name)} repeats the id of {table.place(row_of[name])}. {remedy}")
        row_of[name] = row
