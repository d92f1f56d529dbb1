"""The columns of a sheet that matter, with messages that point at their cells."""

import re
from collections.abc import Iterable
from functools import partial
from itertools import chain, compress, islice

import numpy as np

from wsnsim.errors import InputError
from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.io.schema import PER_SENSOR
from wsnsim.io.tables.columns import AXES, choose_columns
from wsnsim.io.tables.headings import interpret
from wsnsim.io.tables.numerals import HEMISPHERES, decimal_mark, read_numbers
from wsnsim.io.tables.preamble import HEAD_ROWS
from wsnsim.io.tables.sheet import Row, Sheet, padded
from wsnsim.io.tables.unnamed import are_distinct
from wsnsim.model.arrays import BoolArray, FloatArray
from wsnsim.text import spreadsheet_text

_LONGEST_NAME = 60
"""Characters of a column's name that a message quotes."""
_NO_POSITION = frozenset(("", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none", "tbd", "unknown"))
_FIXED_SUFFIX = HEMISPHERES | {"battery_j": "j", "heading": "°"}
"""What may follow a number in these columns, whatever their names say."""
_ISO_DATE = re.compile(r"\s*\d{4}-\d\d-\d\d")


def as_id(cell: str) -> str:
    """The id in a cell, without what protects it from a spreadsheet: ="007" is 007, and '-1 is -1."""
    name = cell.strip()
    if name.startswith("'") and spreadsheet_text(name[1:]) == name:
        return name[1:]
    if name.startswith('="') and name[2:-1].isdigit():
        return name[2:-1]
    return name


def is_unplaced(cell: str) -> bool:
    """Whether a coordinate is blank, or says that it is not known."""
    return cell.strip().lower() in _NO_POSITION


class Table:
    """The cells of a sheet, by the role of their column. An `index` counts the rows that are kept, from 0."""

    def __init__(self, sheet: Sheet, file: TableFile) -> None:
        self.sheet = sheet
        self.file = file
        rows = iter(sheet.rows)
        head = list(islice(rows, HEAD_ROWS))
        if not head:
            raise file.error("it lists no positions. Give one to a row, like a,1.5,2.0 under the header id,x,y.")
        first_rows = [cells for _, cells in head]
        self.roles = choose_columns(sheet, first_rows, file)
        self.cells: dict[str, list[str]] = {role: [] for role in self.roles}
        self.row_numbers: list[int] = []
        self._collect(chain(head, rows), width=len(sheet.header or first_rows[0]))
        if file.options.skip_unplaced:
            self._skip_unplaced()
        if "time" in self.roles and "id" in self.roles:
            self._keep_first_positions()
        numeric = [self.cells[role] for role in (*AXES, "heading", *PER_SENSOR) if role in self.roles]
        self._decimal_mark = decimal_mark(numeric, sheet.delimiter, file)

    def place(self, index: int) -> str:
        """A row as a message names it, such as "line 3"."""
        return self.sheet.place(self.row_numbers[index])

    def name(self, role: str) -> str:
        """A column as a message names it: by its heading, or by its role if there is no header."""
        if not self.sheet.header:
            return role
        heading = self.sheet.header[self.roles[role]]
        return heading.strip()[:_LONGEST_NAME]

    def unit(self, role: str) -> str:
        """The unit that a column's name gives, or nothing."""
        return interpret(self.name(role)).unit

    def fault(self, role: str, index: int, message: str) -> InputError:
        """The error for one cell. The message starts with the cell's value."""
        if role in AXES and is_unplaced(self.cells[role][index]):
            message += f" To skip rows with no position, set {self.file.section}.skip_unplaced = true."
        return self.file.error(f"{self.name(role) or role} = {message}", self.place(index))

    def refuse(self, role: str, wrong: BoolArray, complaint: str) -> None:
        """Raise the error for the first cell of a column that is `wrong`, if any is."""
        if wrong.any():
            index = int(wrong.argmax())
            raise self.fault(role, index, f"{shown(self.cells[role][index])} {complaint}")

    def numbers(self, role: str, *, blanks: bool) -> FloatArray:
        """A column as numbers. A blank cell gives NaN if `blanks` are allowed, and is otherwise refused."""
        fault = partial(self.fault, role)
        values = read_numbers(self.cells[role], self._decimal_mark, self._suffix(role), fault, self.file)
        if not blanks:
            self.refuse(role, np.isnan(values), "is blank. Fill it in, or remove the row.")
        return values

    def _suffix(self, role: str) -> str:
        """The unit that may follow a number in this column, as in "1.5 m"."""
        if role in _FIXED_SUFFIX:
            return _FIXED_SUFFIX[role]
        if role in ("x", "y") and self.file.options.units:
            return self.file.options.units
        usual = "mah" if role == "battery_mah" else "m"
        return self.unit(role) or usual

    def _collect(self, rows: Iterable[Row], width: int) -> None:
        limit = self.file.row_limit
        # The methods are looked up once, because the loop may run over millions of rows.
        appenders = [(self.cells[role].append, column) for role, column in self.roles.items()]
        width = max(width, max(self.roles.values()) + 1)
        for number, cells in rows:
            if len(cells) != width:
                self._check_surplus(number, cells, width)
                cells = padded(cells, width)
            for append, column in appenders:
                append(cells[column])
            self.row_numbers.append(number)
            if len(self.row_numbers) > limit:
                raise self.file.too_many_rows()

    def _check_surplus(self, number: int, cells: list[str], width: int) -> None:
        """Refuse a row with too many cells, if a delimiter inside a value may have shifted the others."""
        delimiter = self.sheet.delimiter
        surplus = "".join(cells[width:]).strip()
        if not surplus or not delimiter or surplus.startswith("#"):
            return
        ends_in_free_text = " " in delimiter and width - 1 not in self.roles.values()
        if not ends_in_free_text:
            raise self.file.error(
                f"{shown(cells)} has {len(cells)} cells where {width} are expected. Put quotes around a value that "
                f"contains {delimiter!r}, or name every column in a header.",
                self.sheet.place(number),
            )

    def _keep(self, kept: list[bool]) -> None:
        self.cells = {role: list(compress(cells, kept)) for role, cells in self.cells.items()}
        self.row_numbers = list(compress(self.row_numbers, kept))

    def _skip_unplaced(self) -> None:
        axes = [self.cells[role] for role in AXES if role in self.roles]
        placed = [not any(map(is_unplaced, position)) for position in zip(*axes, strict=True)]
        if all(placed):
            return
        if not any(placed):
            raise self.file.error(f"no row has a position. Check {self.file.section}.columns.")
        first = self.place(placed.index(False))
        self.file.note(f"rows with no position are skipped ({placed.count(False):,}); the first is {first}.")
        self._keep(placed)

    def _keep_first_positions(self) -> None:
        """Keep the earliest row of each node, if the table is a trace of movements."""
        ids = [as_id(cell) for cell in self.cells["id"]]
        times = self.cells["time"]
        if not _is_trace(ids, times):
            return
        earliest_row: dict[str, int] = {}
        for row in _in_order_of_time(times):
            earliest_row.setdefault(ids[row], row)
        self._keep([earliest_row[name] == row for row, name in enumerate(ids)])
        self.file.note(f"movements are ignored: each node stays at its first position, of {len(ids):,} rows in all.")


def _is_trace(ids: list[str], times: list[str]) -> bool:
    """Whether ids repeat, but never at the same time, and none is blank."""
    if are_distinct(ids) or not all(ids):
        return False
    sightings = set(zip(ids, times, strict=True))
    return len(sightings) == len(ids)


def _in_order_of_time(times: list[str]) -> list[int]:
    """The rows from the earliest to the latest. Times that are neither numbers nor ISO dates keep the file's order."""
    rows = list(range(len(times)))
    try:
        return sorted(rows, key=lambda row: float(times[row]))
    except ValueError:
        if all(map(_ISO_DATE.match, times)):
            return sorted(rows, key=lambda row: times[row])
        return rows
