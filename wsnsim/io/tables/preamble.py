"""Finds where a table starts and ends, between any title and footer."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, dropwhile, islice
from typing import NamedTuple

from wsnsim.io import wkt
from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.io.tables.columns import position_columns
from wsnsim.io.tables.headings import unit_named
from wsnsim.io.tables.hints import note_remark
from wsnsim.io.tables.numerals import is_numeral
from wsnsim.io.tables.pair_headings import is_pair_header
from wsnsim.io.tables.sheet import Row, Sheet, filled_width, padded
from wsnsim.model.limits import MAX_COLUMNS

HEAD_ROWS = 100
"""The rows that a table's layout is judged by: more than any title takes, and few enough to try every delimiter."""
ROWS_BELOW_ANY_TITLE = 2
"""This many of the last rows of the head are taken to belong to the table itself."""
_SUMMARY_LABEL = re.compile(r"(grand )?(totals?|sum|summe|mean|average|gesamt):?", re.IGNORECASE)
_ANY_DELIMITER = re.compile("[ \t,;]+")
_SHORTEST_SENTENCE = 3
"""Words. A last row with fewer may be an id whose position is missing, which has to be reported."""
_NO_UNIT = " -()[]"
"""The characters that a row of units may have under a column without a unit."""
_ID_AND_AXES = 3
"""The first cells of a row with no header, among which its position stands."""
_ENOUGH_UNITS = 2
"""A row with this many units and no number is a row of units, whatever its other cells say."""
_UNIT_OF_A_LINK = re.compile(r"\s*[(\[]?(%|dBm?)[)\]]?\s*")
"""The units of a delivery and of a signal's strength."""


class _Start(NamedTuple):
    """Where a table starts among the first rows of its file."""

    header: list[str]
    """It is empty if there is none."""
    below: int
    """The index of the first row below the title and the header."""


def to_sheet(rows: Iterable[Row], file: TableFile, *, row_word: str = "line", delimiter: str = "") -> Sheet:
    """Find the table among a file's rows, and leave out its title, its footer and blank rows."""
    filled = (row for row in below_skipped_lines(rows, file) if "".join(row[1]).strip())
    head = _within_column_limit(list(islice(filled, HEAD_ROWS)), file, row_word)
    if not file.lists_positions:
        table = chain(_below_title(head, file, row_word), filled)
        return Sheet([], _without_footer(table, file, row_word), row_word, delimiter)

    header, start = _find_start(head, file, row_word, delimiter)
    title = head[: start - 1] if header else head[:start]
    for number, cells in title:
        note_remark(" ".join(cells), f"{row_word} {number}", file)
    units: list[str] = []
    if header and start < len(head):
        _, below_header = head[start]
        if _is_row_of_units(below_header):
            units = below_header
    body = rows_of_data(chain(head[start:], filled), header, units)
    return Sheet(with_units(header, units), _without_footer(body, file, row_word), row_word, delimiter)


def below_skipped_lines(rows: Iterable[Row], file: TableFile) -> Iterator[Row]:
    """The rows after those that the key `skip_lines` leaves out."""
    last_skipped = file.options.skip_lines or 0
    return dropwhile(lambda row: row[0] <= last_skipped, rows)


def holds_position(cells: list[str]) -> bool:
    """Whether at least two of the cells are numbers."""
    first_two_numbers = list(islice(filter(is_numeral, cells), 2))
    return len(first_two_numbers) == 2


def usual_width(rows: list[list[str]]) -> int:
    """The width that most rows have, without their blank ends. In a tie, it is the greater."""
    counts = Counter(map(filled_width, rows))
    return max(counts, key=lambda width: (counts[width], width), default=0)


def is_header(cells: list[str], file: TableFile) -> bool:
    """Whether a row names the columns that this table needs: two coordinates, or the ends of a pair."""
    return is_pair_header(cells, file) if file.lists_pairs else bool(position_columns(cells, file))


def find_header(rows: list[list[str]], file: TableFile) -> int | None:
    """The row that names the columns. A title may mention them too, so it is the last before the numbers."""
    found = None
    for index, cells in enumerate(rows):
        if holds_position(cells):
            if found is not None:
                break
        elif is_header(cells, file):
            found = index
    return found


def is_row_of_pair_units(cells: list[str]) -> bool:
    """Whether a row has no unit under the two ids of a pair, and nothing but units elsewhere, as ",,%" has."""
    units = [cell for cell in cells if cell.strip(_NO_UNIT)]
    return len(units) <= len(cells) - 2 and all(map(_is_unit, units))


def rows_of_data(rows: Iterable[Row], header: list[str], units: list[str]) -> Iterator[Row]:
    """The rows without the header and the row of units, which files that are joined end to end repeat."""
    return (row for row in rows if row[1] not in (header, units))


def with_units(header: list[str], units: list[str]) -> list[str]:
    """The names, each with the unit from the row below it, as in "x (m)"."""
    names_and_units = zip(header, padded(units, len(header)), strict=False)
    return [f"{name} ({unit})" if _is_unit(unit) else name for name, unit in names_and_units]


def _is_unit(cell: str) -> bool:
    return bool(unit_named(cell) or _UNIT_OF_A_LINK.fullmatch(cell))


def _within_column_limit(head: list[Row], file: TableFile, row_word: str) -> list[Row]:
    """The rows without blank cells past the limit. A filled cell there is refused."""
    too_wide = (number for number, cells in head if filled_width(cells) > MAX_COLUMNS)
    first_too_wide = next(too_wide, None)
    if first_too_wide:
        message = f"this is past the limit of {MAX_COLUMNS:,} columns. Remove those that are not needed."
        raise file.error(message, f"{row_word} {first_too_wide}")
    return [(number, cells[:MAX_COLUMNS]) for number, cells in head]


def _find_start(head: list[Row], file: TableFile, row_word: str, delimiter: str) -> _Start:
    """Find a table of positions by the names of its coordinates, or else by its geometries, or else by its numbers."""
    rows = [cells for _, cells in head]
    header_index = find_header(rows, file)
    if header_index is not None:
        return _Start(rows[header_index], header_index + 1)
    for index, cells in enumerate(rows):
        if any(wkt.GEOMETRY_START.match(cell.lstrip()) for cell in cells):
            return _start_of_geometries(rows, index)
    return _start_of_numbers(head, file, row_word, delimiter)


def _start_of_geometries(rows: list[list[str]], first_geometry: int) -> _Start:
    """Take as the header the first row above the geometries that is as wide as they are, if there is one."""
    width = filled_width(rows[first_geometry])
    for index, cells in enumerate(rows[:first_geometry]):
        if filled_width(cells) >= width:
            return _Start(cells, index + 1)
    return _Start([], first_geometry)


def _start_of_numbers(head: list[Row], file: TableFile, row_word: str, delimiter: str) -> _Start:
    """Start at the first row of numbers, and take as the header the row above it, if that is as wide."""
    rows = [cells for _, cells in head]
    positions = [cells for cells in rows if holds_position(cells)]
    if not positions:
        return _Start(rows[0], 1) if len(rows) > 1 else _Start([], 0)
    width = usual_width(positions)
    start = next(index for index, cells in enumerate(rows) if _may_be_data(cells, width))
    if start == 0:
        return _Start([], 0)

    number, above = head[start - 1]
    # Split at its spaces, a title may be as wide as the table by chance.
    may_be_a_title = " " in delimiter
    user_named_a_column = any(isinstance(choice, str) for choice in file.options.columns.chosen().values())
    if filled_width(above) == width and (user_named_a_column or not may_be_a_title):
        return _Start(above, start)
    file.note(f"the table is taken to start below {row_word} {number}, {shown(' '.join(above).strip())}.")
    return _Start([], start)


def _may_be_data(cells: list[str], width: int) -> bool:
    """Whether a row may belong to a table of this width. A faulty first row has to be reported, not skipped."""
    if filled_width(cells) == width and any(map(is_numeral, cells)):
        return True
    if len(cells) >= width and holds_position(cells[:_ID_AND_AXES]):  # Its last cells are blank.
        return True
    return len(cells) > 1 and all(map(is_numeral, cells[1:]))


def _is_row_of_units(cells: list[str]) -> bool:
    """Whether the row below the header gives the units of the columns, as ",m,m" does."""
    if all(unit_named(cell) or not cell.strip(_NO_UNIT) for cell in cells):
        return True
    units = [cell for cell in cells if unit_named(cell)]
    return len(units) >= _ENOUGH_UNITS and not any(map(is_numeral, cells))


def _below_title(head: list[Row], file: TableFile, row_word: str) -> list[Row]:
    """The rows from where a table without positions starts."""
    rows = [cells for _, cells in head]
    if usual_width(rows) <= 1:
        return head
    table_width = max(map(len, rows[-ROWS_BELOW_ANY_TITLE:]))
    start = _header_of_pairs(rows, table_width, file) if file.lists_pairs else None
    if start is None:
        start = next((index for index, cells in enumerate(rows) if not _is_title(cells, table_width, file)), 0)
    if start:
        file.note(f"the table is taken to start at {row_word} {head[start][0]}.")
    return head[start:]


def _header_of_pairs(rows: list[list[str]], table_width: int, file: TableFile) -> int | None:
    """The header of a list of pairs, if it comes before any other row of the table's width."""
    for index, cells in enumerate(rows):
        width = filled_width(cells)
        if width >= table_width and is_header(cells[:table_width], file):
            return index
        if width == table_width:
            break
    return None


def _is_title(cells: list[str], table_width: int, file: TableFile) -> bool:
    """Whether a row is a single cell, or a sentence that was split into more or far fewer cells than the table has."""
    if filled_width(cells) == 1:
        return True
    if not file.known_ids.isdisjoint(cells[:2]):
        return False
    is_a_short_sentence = _SHORTEST_SENTENCE <= len(cells) < table_width - 1 and not any(map(is_numeral, cells))
    return is_a_short_sentence or (len(cells) > table_width and not is_numeral(cells[1]))


def _without_footer(rows: Iterator[Row], file: TableFile, row_word: str) -> Iterator[Row]:
    """The rows, without the last if that is a footer below other rows."""
    first = next(rows, None)
    if first is None:
        return
    last = first
    for row in rows:
        yield last
        last = row
    number, cells = last
    if last is not first and _is_footer(cells):
        file.note(f"{row_word} {number}, {shown(cells[0])}, is skipped as a footer.")
    else:
        yield last


def _is_footer(cells: list[str]) -> bool:
    """Whether a last row gives totals, or is a closing sentence."""
    text = cells[0]
    if _SUMMARY_LABEL.fullmatch(text.strip()):
        return True
    if filled_width(cells) != 1 or len(text.split()) < _SHORTEST_SENTENCE:
        return False
    # A position with another delimiter, or a geometry, also comes as one cell of several words.
    return not holds_position(_ANY_DELIMITER.split(text)) and not wkt.GEOMETRY_START.search(text)
