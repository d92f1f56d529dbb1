"""Decides which column holds what: from the scenario's `columns`, the header, or else the cells."""

import re
from collections.abc import Collection
from typing import NamedTuple

from wsnsim.errors import InputError, suggestion
from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.io.schema import PER_SENSOR, SensorsSection
from wsnsim.io.tables.headings import SURE_ID_RANK, interpret
from wsnsim.io.tables.hints import SINK_NAME, marks_sink, mentions_sink, note_unused_column
from wsnsim.io.tables.numerals import is_numeral
from wsnsim.io.tables.sheet import Sheet
from wsnsim.io.tables.unnamed import LISTS_LINKS, WHOLE_NUMBER, Columns, Roles, are_distinct, guess_columns

_PLANE_AXES = ("x", "y")
_GLOBE_AXES = ("lon", "lat")
AXES = (*_PLANE_AXES, *_GLOBE_AXES)

_LINK_END = re.compile(
    r"(src|source|from|sender|tx|dst|dest|destination|target|to|receiver|rx)[ _]?(id|node)?", re.IGNORECASE
)
"""The name of a column in a list of links."""
_NOT_AN_ID = re.compile("note|comment|remark|descr|date|time|type|kind|status|room|zone|colou?r", re.IGNORECASE)
"""Names of columns that hold no ids, even if all their cells differ."""
_DIGITS_ABOVE_ONE = tuple("23456789")
_ROWS_OF_A_CATEGORY = 3
"""One value in at least this many rows is a category, and not an id that is repeated by mistake."""


class _Candidate(NamedTuple):
    """A column whose name suggests a role. Candidates sort with the likeliest first."""

    rank: int
    column: int


def position_columns(header: list[str], file: TableFile) -> list[int]:
    """The two columns of coordinates, if this row of cells is a header that names them."""
    roles: Roles = {}
    for index, name in enumerate(header):
        roles.setdefault(interpret(name).role, index)
    for role, choice in file.options.columns:
        chosen = _column_named(choice, header) if isinstance(choice, str) else None
        if chosen is not None:
            roles[role] = chosen
    return [roles[axis] for axis in _axes_among(roles)]


def _axes_among(roles: Collection[str]) -> tuple[str, ...]:
    """The pair of axes of which both are among the roles, if any. x and y come before longitude and latitude."""
    for first, second in (_PLANE_AXES, _GLOBE_AXES):
        if first in roles and second in roles:
            return first, second
    return ()


def choose_columns(sheet: Sheet, first_rows: list[list[str]], file: TableFile) -> Roles:
    """Find the column for each role: two axes if the file lists positions, any other key of `columns`, and "z"."""
    # A role that the user has set to false is settled too: it has no column.
    choices = {role: choice for role, choice in file.options.columns if choice is not None}
    width = len(sheet.header) or max(map(len, first_rows))
    columns = [_column(first_rows, index) for index in range(width)]
    roles = _chosen_by_user(choices, sheet.header, width, file)
    if not _axes_among(roles):
        roles = sheet.fixed | roles

    if sheet.header:
        _add_named(roles, set(choices), sheet.header, columns, file)
    elif file.lists_positions and roles.keys().isdisjoint(AXES):
        guess_columns(roles, columns, "id" in choices, file)
    if file.lists_positions and not _axes_among(roles):
        raise _no_positions(sheet.header, first_rows[0], file)

    id_is_open = "id" not in roles and "id" not in choices
    first_is_free = 0 not in roles.values() and not sheet.fixed
    if id_is_open and first_is_free and _first_column_has_ids(sheet.header, columns[0]):
        roles["id"] = 0
        file.note(f"the first column is taken as the ids. To change that, set {file.section}.columns.id.")

    if isinstance(file.options, SensorsSection):
        if "role" not in choices:
            _add_sink_column(roles, sheet.header, columns)
        for index, name in enumerate(sheet.header):
            if index not in roles.values():
                note_unused_column(name, file)
    return roles


def _column(rows: list[list[str]], index: int) -> list[str]:
    return [cells[index].strip() for cells in rows if index < len(cells)]


def _no_positions(header: list[str], first_row: list[str], file: TableFile) -> InputError:
    link_ends = [name for name in header if _LINK_END.fullmatch(name.strip())]
    if len(link_ends) > 1:
        return file.error(LISTS_LINKS)
    return file.error(
        f"cannot tell which columns hold the positions among {shown(header or first_row)}. Name them x and "
        f"y, or lat and lon, or set {file.section}.columns by name or number, like {{ id = 1, x = 2, y = 3 }}."
    )


def _chosen_by_user(choices: dict[str, str | int], header: list[str], width: int, file: TableFile) -> Roles:
    roles = {role: _chosen_index(role, choice, header, width, file) for role, choice in choices.items() if choice}
    if len(set(roles.values())) < len(roles):
        raise file.error(f"{file.section}.columns = {shown(choices)} uses a column twice. Give each its own.")
    return roles


def _chosen_index(role: str, choice: str | int, header: list[str], width: int, file: TableFile) -> int:
    """The index of a column that the user gave by its name, or by its number from 1."""
    setting = f"{file.section}.columns.{role} = {shown(choice)}"
    if isinstance(choice, int):
        if choice > width:
            raise file.error(f"{setting}, but the table has {width} columns. Use a number from 1 to {width}.")
        return choice - 1
    index = _column_named(choice, header)
    if index is None:
        remedy = suggestion(choice, header) if header else "Give the column's number, from 1."
        raise file.error(f"{setting}, but no column has that name. {remedy}")
    return index


def _column_named(name: str, header: list[str]) -> int | None:
    wanted = name.strip().casefold()
    for index, heading in enumerate(header):
        if heading.strip().casefold() == wanted:
            return index
    return None


def _add_named(roles: Roles, settled: set[str], header: list[str], columns: Columns, file: TableFile) -> None:
    """Give each role that is still open to the column whose name suggests it best."""
    candidates: dict[str, list[_Candidate]] = {}
    for index, meaning in enumerate(map(interpret, header)):
        role_is_open = meaning.role not in settled and meaning.role not in roles
        if role_is_open and index not in roles.values():
            candidates.setdefault(meaning.role, []).append(_Candidate(meaning.rank, index))
    candidates["id"] = _likely_ids(candidates.get("id", []), columns)

    axes = _choose_axes(set(roles), set(candidates), file)
    for role in (*axes, "id", "z", *_per_sensor_roles(file)):
        if candidates.get(role):
            roles[role] = _best_column(role, candidates[role], header, file)
    if "time" in candidates:
        roles["time"] = candidates["time"][0].column


def _best_column(role: str, candidates: list[_Candidate], header: list[str], file: TableFile) -> int:
    """The likeliest column for a role. A tie is refused, except among ids, and a runner-up gets a notice."""
    best, *others = sorted(candidates)
    if not others or role == "z":  # Heights are not used, so the choice does not matter.
        return best.column
    runner_up = others[0]
    best_name = shown(header[best.column])
    other_name = shown(header[runner_up.column])
    key = f"{file.section}.columns.{role}"
    if best.rank == runner_up.rank and role != "id":
        raise file.error(f"both {best_name} and {other_name} could be {role}. Set {key} to one, by number.")
    if header[best.column].strip().lower() != role:
        file.note(f"column {best_name} is taken as {role}, not {other_name}. To change that, set {key}.")
    return best.column


def _per_sensor_roles(file: TableFile) -> tuple[str, ...]:
    if not isinstance(file.options, SensorsSection):
        return ()
    sensors_are_directional = file.options.field_of_view < 360
    return (*PER_SENSOR, "heading") if sensors_are_directional else PER_SENSOR


def _likely_ids(candidates: list[_Candidate], columns: Columns) -> list[_Candidate]:
    """The candidates for the ids that their cells do not speak against.

    A name that says "id" is believed, repeats and all. A vague one, such as "site", may head a category. So it is
    dropped if it has only one value, and it gives way to the others if some of its values repeat.
    """
    likely = []
    with_repeats = []
    for candidate in candidates:
        cells = columns[candidate.column]
        is_a_category = len(set(cells)) == 1 and len(cells) >= _ROWS_OF_A_CATEGORY
        if candidate.rank <= SURE_ID_RANK or are_distinct(cells):
            likely.append(candidate)
        elif not is_a_category:
            with_repeats.append(candidate)
    return likely or with_repeats


def _choose_axes(taken: set[str], named: set[str], file: TableFile) -> tuple[str, ...]:
    """Decide between x and y, and longitude and latitude, from the roles that are taken or that the header names."""
    for axes in (_PLANE_AXES, _GLOBE_AXES):
        if not taken.isdisjoint(axes):
            return axes
    if not named.issuperset(AXES):
        return _axes_among(named)
    if file.options.units == "degrees":
        return _GLOBE_AXES
    if not (file.options.units or file.options.crs):
        file.note(f'x and y are used, not latitude and longitude. For those, set {file.section}.units = "degrees".')
    return _PLANE_AXES


def _first_column_has_ids(header: list[str], cells: list[str]) -> bool:
    """Whether the first column holds distinct labels. They are then the ids, whatever language names them."""
    name = header[0].strip() if header else ""
    if not all(cells) or not are_distinct(cells):
        return False
    if interpret(name).role or _NOT_AN_ID.search(name):
        return False
    numbers = [cell for cell in cells if is_numeral(cell)]
    # A nameless column of numbers is the row index that data-frame libraries write.
    if header and (not name or name.startswith("Unnamed")):
        return not numbers
    return all(map(WHOLE_NUMBER.fullmatch, numbers))


def _add_sink_column(roles: Roles, header: list[str], columns: Columns) -> None:
    """Find the column that tells sinks from sensors: one that is seen to, or else one whose name says that it may."""
    names = header or [""] * len(columns)
    free = [index for index in range(len(columns)) if index not in roles.values()]
    for index in free:
        if _is_seen_to_mark_sinks(names[index], columns[index]):
            roles["role"] = index
            return
    for index in free:
        if _is_named_to_mark_sinks(names[index]):
            roles["role"] = index
            return


def _is_seen_to_mark_sinks(name: str, cells: list[str]) -> bool:
    if not any(marks_sink(cell, name) for cell in cells):
        return False
    # A column called "gateway" may give each sensor's gateway. Then it holds names, or numbers other than 0 and 1.
    has_names_or_numbers = any(SINK_NAME.fullmatch(cell) or cell.startswith(_DIGITS_ABOVE_ONE) for cell in cells)
    return not (mentions_sink(name) and has_names_or_numbers)


def _is_named_to_mark_sinks(name: str) -> bool:
    """Whether the name is like "type" or "is_sink". The sink itself may be below the rows that were looked at."""
    if interpret(name).role == "role":
        return True
    return mentions_sink(name) and name.lower().startswith("is")
