"""Decides which column holds what: from the scenario's `columns`, the header, or else the cells."""

import re
from collections.abc import Collection
from typing import NamedTuple

from wsnsim.errors import InputError, suggestion
from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.io.schema import PER_SENSOR, SensorsSection
from wsnsim.io.tables.headings import COMPASS_LETTERS, SURE_ID_RANK, column_named, interpret
from wsnsim.io.tables.hints import SINK_NAME, marks_sink, mentions_sink, note_unused_column
from wsnsim.io.tables.numerals import is_numeral
from wsnsim.io.tables.pair_headings import ENDS, SURE, rank_as
from wsnsim.io.tables.sheet import Sheet, column_name
from wsnsim.io.tables.unnamed import LISTS_LINKS, WHOLE_NUMBER, Columns, Roles, are_distinct, guess_columns

_PLANE_AXES = ("x", "y")
_GLOBE_AXES = ("lon", "lat")
AXES = (*_PLANE_AXES, *_GLOBE_AXES)

_NOT_AN_ID = re.compile("note|comment|remark|descr|date|time|type|kind|status|room|zone|colou?r", re.IGNORECASE)
"""Names of columns that hold no ids, even if all their cells differ."""
_DIGITS_ABOVE_ONE = tuple("23456789")
_ROWS_OF_A_CATEGORY = 3
"""One value in at least this many rows is a category, and not an id that is repeated by mistake."""


class Candidate(NamedTuple):
    """A column whose name suggests a role. Candidates sort with the likeliest first."""

    rank: int
    column: int


def position_columns(header: list[str], file: TableFile) -> list[int]:
    """The two columns of coordinates, if this row of cells is a header that names them."""
    roles: Roles = {}
    for index, name in enumerate(header):
        roles.setdefault(interpret(name).role, index)
    for role, choice in file.options.columns.chosen().items():
        chosen = column_named(choice, header) if isinstance(choice, str) else None
        if chosen is not None:
            roles[role] = chosen
    return [roles[axis] for axis in _axes_among(roles)]


def _axes_among(roles: Collection[str]) -> tuple[str, ...]:
    """The pair of axes of which both are among the roles, if any. x and y come before longitude and latitude."""
    for first, second in (_PLANE_AXES, _GLOBE_AXES):
        if first in roles and second in roles:
            return first, second
    return ()


def choose_columns(sheet: Sheet, columns: Columns, file: TableFile) -> Roles:
    """Find the column for each role: two axes if the file lists positions, any other key of `columns`, and "z"."""
    # A role that the user has set to false is settled too: it has no column.
    choices = file.options.columns.chosen()
    roles = chosen_by_user(sheet.header, len(columns), file)
    if not _axes_among(roles):
        roles = sheet.fixed | roles

    if sheet.header:
        _add_named(roles, set(choices), sheet.header, columns, file)
    elif file.lists_positions and roles.keys().isdisjoint(AXES):
        guess_columns(roles, columns, "id" in choices, file)
    if file.lists_positions and not _axes_among(roles):
        raise _no_positions(sheet.header, [cells[0] for cells in columns if cells], file)

    id_is_open = "id" not in roles and "id" not in choices
    first_is_free = 0 not in roles.values() and not sheet.fixed
    if id_is_open and first_is_free and _first_column_has_ids(sheet.header, columns[0]):
        roles["id"] = 0
        file.note(f"the first column is taken as the ids. To number the rows, set {file.setting('columns.id', False)}.")

    if isinstance(file.options, SensorsSection) and "role" not in choices:
        _add_sink_column(roles, sheet.header, columns)
    for index, name in enumerate(sheet.header):
        if index not in roles.values():
            note_unused_column(name, column_name(sheet.header, index), file)
    return roles


def _no_positions(header: list[str], first_row: list[str], file: TableFile) -> InputError:
    if all(any(rank_as(end, name) == SURE for name in header) for end in ENDS["links"]):
        return file.error(LISTS_LINKS)
    return file.error(
        f"cannot tell which columns hold the positions among {shown(header or first_row)}. Name them x and "
        f"y, or lat and lon. Or give them by name or number: set {file.section}.columns = {{ id = 1, x = 2, y = 3 }}."
    )


def chosen_by_user(header: list[str], width: int, file: TableFile) -> Roles:
    """The columns that the key `columns` gives."""
    choices = file.options.columns.chosen()
    roles = {}
    for role, choice in choices.items():
        if choice:
            roles[role] = chosen_index(f"columns.{role}", choice, header, width, file)
    if len(set(roles.values())) < len(roles):
        raise file.error(f"{file.section}.columns = {shown(choices)} uses a column twice. Give each its own.")
    return roles


def chosen_index(key: str, choice: str | int, header: list[str], width: int, file: TableFile) -> int:
    """The index of a column that a key gives by its name, or by its number from 1."""
    setting = f"{file.section}.{key} = {shown(choice)}"
    if isinstance(choice, int):
        if choice > width:
            raise file.error(f"{setting}, but the table has {width} columns. Use a number from 1 to {width}.")
        return choice - 1
    index = column_named(choice, header)
    if index is None:
        remedy = suggestion(choice, header) if header else "Give the column's number, from 1."
        raise file.error(f"{setting}, but no column has that name. {remedy}")
    return index


def _add_named(roles: Roles, settled: set[str], header: list[str], columns: Columns, file: TableFile) -> None:
    """Give each role that is still open to the column whose name suggests it best."""
    candidates: dict[str, list[Candidate]] = {}
    for index, meaning in enumerate(map(interpret, header)):
        role_is_open = meaning.role not in settled and meaning.role not in roles
        if role_is_open and index not in roles.values():
            candidates.setdefault(meaning.role, []).append(Candidate(meaning.rank, index))
    candidates["id"] = _likely_ids(candidates.get("id", []), columns)
    _drop_lone_letter(candidates, header)

    axes = _choose_axes(set(roles), set(candidates), file)
    for role in (*axes, "id", "z", *_per_sensor_roles(file)):
        if candidates.get(role):
            roles[role] = best_column(role, candidates[role], header, file)
    if "time" in candidates:
        roles["time"] = candidates["time"][0].column


def best_column(role: str, candidates: list[Candidate], header: list[str], file: TableFile) -> int:
    """The likeliest column for a role. A tie gets a question, except among ids, and a runner-up gets a notice."""
    best, *others = sorted(candidates)
    if not others or role == "z":  # Heights are not used, so the choice does not matter.
        return best.column
    runner_up = others[0]
    best_name = shown(header[best.column])
    other_name = shown(header[runner_up.column])
    take_best = file.setting(f"columns.{role}", column_name(header, best.column))
    take_other = file.setting(f"columns.{role}", column_name(header, runner_up.column))
    if best.rank == runner_up.rank and role != "id":
        tied = [header[candidate.column] for candidate in (best, *others) if candidate.rank == best.rank]
        raise file.error(f"the columns {shown(tied)} could each be {role}. Set {take_best}, or set {take_other}.")
    if header[best.column].strip().lower() != role:
        file.note(f"column {best_name} is taken as {role}, not {other_name}. To change that, set {take_other}.")
    return best.column


def _drop_lone_letter(candidates: dict[str, list[Candidate]], header: list[str]) -> None:
    """Drop a lone column called E or N, if its axis has another. Beside x and y, E is more likely an energy."""
    letters = {index for index, name in enumerate(header) if name.strip().lower() in COMPASS_LETTERS}
    if len(letters) != 1:
        return
    for axis in _PLANE_AXES:
        others = [candidate for candidate in candidates.get(axis, []) if candidate.column not in letters]
        if others:
            candidates[axis] = others


def _per_sensor_roles(file: TableFile) -> tuple[str, ...]:
    if not isinstance(file.options, SensorsSection):
        return ()
    sensors_are_directional = file.options.field_of_view < 360
    return (*PER_SENSOR, "heading") if sensors_are_directional else PER_SENSOR


def _likely_ids(candidates: list[Candidate], columns: Columns) -> list[Candidate]:
    """The candidates for the ids that their cells do not speak against.

    A name that says "id" is believed, repeats and all. A vague one, such as "site", may head a category. So it is
    dropped if it has only one value, and it gives way to the others if some of its values repeat or are blank.
    """
    likely = []
    with_repeats = []
    for candidate in candidates:
        cells = columns[candidate.column]
        is_a_category = len(set(cells)) == 1 and len(cells) >= _ROWS_OF_A_CATEGORY
        if candidate.rank <= SURE_ID_RANK or (are_distinct(cells) and all(cells)):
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
