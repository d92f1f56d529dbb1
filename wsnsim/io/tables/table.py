"""The columns of a sheet that matter, with messages that point at their cells."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, compress, islice

import numpy as np

from wsnsim.errors import InputError
from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.io.schema import PER_SENSOR
from wsnsim.io.tables.cells import as_id, is_flag, is_missing
from wsnsim.io.tables.columns import AXES, choose_columns, chosen_index
from wsnsim.io.tables.headings import interpret
from wsnsim.io.tables.kinds import kept_rows, may_sort_rows, note_kinds
from wsnsim.io.tables.numerals import HEMISPHERES, decimal_mark, read_numbers
from wsnsim.io.tables.preamble import HEAD_ROWS
from wsnsim.io.tables.sheet import LONGEST_NAME, Row, Sheet, column_name, padded
from wsnsim.io.tables.unnamed import Columns, Roles, are_distinct, counts_up
from wsnsim.model.arrays import BoolArray, FloatArray

_FIXED_SUFFIX = HEMISPHERES | {"battery_j": "j", "heading": "°"}
"""What may follow a number in these columns, whatever their names say."""
_ISO_DATE = re.compile(r"\s*\d{4}-\d\d-\d\d")

ColumnChooser = Callable[[Sheet, Columns, TableFile], Roles]


class Table:
    """The cells of a sheet, by the role of their column. An `index` counts the rows that are kept, from 0."""

    def __init__(self, sheet: Sheet, file: TableFile, choose: ColumnChooser = choose_columns) -> None:
        self.sheet = sheet
        self.file = file
        self._kept_by: int | None = None
        """The column that the key `rows` goes by."""
        rows = self._wanted_rows()
        self.head = list(islice(rows, HEAD_ROWS))
        if not self.head:
            raise file.error("it lists no positions. Give one to a row, like a,1.5,2.0 under the header id,x,y.")
        self.last_row = self.head[-1]
        first_rows = [cells for _, cells in self.head]
        width = len(sheet.header) or max(map(len, first_rows))
        columns = [_column(first_rows, index) for index in range(width)]
        self.roles = choose(sheet, columns, file)
        self._record_columns(columns)

        self.cells: dict[str, list[str]] = {role: [] for role in self.roles}
        self.row_numbers: list[int] = []
        kinds: dict[int, list[str]] = {index: [] for index in self._columns_of_kinds(columns)}
        self._collect(chain(self.head, rows), kinds, width=len(sheet.header or first_rows[0]))
        for index, cells in kinds.items():
            note_kinds(self._heading(index), column_name(sheet.header, index), cells, file)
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
        return self._heading(self.roles[role])[:LONGEST_NAME]

    def unit(self, role: str) -> str:
        """The unit that a column's name gives, or nothing."""
        return interpret(self.name(role)).unit

    def fault(self, role: str, index: int, message: str) -> InputError:
        """The error for one cell. The message starts with the cell's value."""
        if role in AXES and is_missing(self.cells[role][index]):
            message += f" To skip rows with no position, set {self.file.section}.skip_unplaced = true."
        return self.file.error(f"{self.name(role) or role} = {message}", self.place(index))

    def refuse(self, role: str, wrong: BoolArray, complaint: str) -> None:
        """Raise the error for the first cell of a column that is `wrong`, if any is."""
        if wrong.any():
            index = int(wrong.argmax())
            raise self.fault(role, index, f"{shown(self.cells[role][index])} {complaint}")

    def numbers(self, role: str, *, blanks: bool) -> FloatArray:
        """A column as numbers. A cell that is blank or NA gives NaN if `blanks` are allowed, and is else refused."""
        cells = self.cells[role]
        if blanks:
            cells = ["" if is_missing(cell) else cell for cell in cells]
        fault = partial(self.fault, role)
        values = read_numbers(cells, self._decimal_mark, self._suffix(role), fault, self.file)
        if not blanks:
            self.refuse(role, np.isnan(values), "is blank. Fill it in, or remove the row.")
        return values

    def leave_unused(self, role: str) -> None:
        """Record that the column of a role, if there is one, is not used after all."""
        reading = self.file.reading
        if role in reading.columns:
            reading.unused.append(reading.columns.pop(role))

    def _suffix(self, role: str) -> str:
        """The unit that may follow a number in this column, as in "1.5 m"."""
        if role in _FIXED_SUFFIX:
            return _FIXED_SUFFIX[role]
        if role in ("x", "y") and self.file.options.units:
            return self.file.options.units
        usual = "mah" if role == "battery_mah" else "m"
        return self.unit(role) or usual

    def _heading(self, index: int) -> str:
        return self.sheet.header[index].strip() if self.sheet.header else ""

    def _wanted_rows(self) -> Iterator[Row]:
        """All the rows, or those that the key `rows` keeps."""
        rows = iter(self.sheet.rows)
        wanted = self.file.options.rows
        if wanted is None:
            return rows
        head = list(islice(rows, HEAD_ROWS))
        width = len(self.sheet.header) or max((len(cells) for _, cells in head), default=0)
        self._kept_by = chosen_index("rows.column", wanted.column, self.sheet.header, width, self.file)
        return kept_rows(chain(head, rows), self._kept_by, self.file)

    def _record_columns(self, columns: Columns) -> None:
        """Record which column has each role, and which are not used. Heights have a role, but only for a notice."""
        used = {role: index for role, index in self.roles.items() if role != "z"}
        if self._kept_by is not None:
            used["rows"] = self._kept_by
        in_order = sorted(used, key=used.__getitem__)
        unused = [index for index, cells in enumerate(columns) if any(cells) and index not in used.values()]
        reading = self.file.reading
        reading.columns = {role: column_name(self.sheet.header, used[role]) for role in in_order}
        reading.unused = [column_name(self.sheet.header, index) for index in unused]

    def _columns_of_kinds(self, columns: Columns) -> Iterator[int]:
        """The columns that may sort the rows into kinds, apart from those that a key has settled."""
        chosen = self.file.options.columns.chosen()
        if "senses" in chosen:
            return
        taken = {index for role, index in self.roles.items() if role != "role"} | {self._kept_by}
        for index, cells in enumerate(columns):
            is_a_row_index = index == 0 and counts_up(cells)
            is_a_refused_role = chosen.get("role") is False and not all(map(is_flag, cells))
            is_open = index not in taken and not is_a_row_index and not is_a_refused_role
            if is_open and may_sort_rows(self._heading(index), cells):
                yield index

    def _collect(self, rows: Iterable[Row], kinds: dict[int, list[str]], width: int) -> None:
        """Gather the cells of each role, and those of the columns in `kinds`."""
        limit = self.file.row_limit
        # The methods are looked up once, because the loop may run over millions of rows.
        appenders = [(self.cells[role].append, column) for role, column in self.roles.items()]
        appenders += [(cells.append, column) for column, cells in kinds.items()]
        width = max(width, *(column + 1 for _, column in appenders))
        for number, cells in rows:
            if len(cells) != width:
                self._check_surplus(number, cells, width)
                cells = padded(cells, width)
            for append, column in appenders:
                append(cells[column])
            self.row_numbers.append(number)
            if len(self.row_numbers) > limit:
                raise self.file.too_many_rows()
        self.last_row = (number, cells)

    def _check_surplus(self, number: int, cells: list[str], width: int) -> None:
        """Refuse a row with too many cells, if a delimiter inside a value may have shifted the others."""
        delimiter = self.sheet.delimiter
        surplus = "".join(cells[width:]).strip()
        ends_in_free_text = " " in delimiter and width - 1 not in self.roles.values()
        if not surplus or surplus.startswith("#") or ends_in_free_text:
            return
        if self.file.lists_pairs:
            key = self.file.setting("lists_in_cells", True)
            remedy = f"Give one pair to a row. If a row ends in a list of ids, set {key}."
        elif delimiter:
            remedy = f"Put quotes around a value that contains {delimiter!r}, or name every column in a header."
        else:
            return
        fault = f"{shown(cells)} has {len(cells)} cells where {width} are expected."
        raise self.file.error(f"{fault} {remedy}", self.sheet.place(number))

    def _keep(self, kept: list[bool]) -> None:
        self.cells = {role: list(compress(cells, kept)) for role, cells in self.cells.items()}
        self.row_numbers = list(compress(self.row_numbers, kept))

    def _skip_unplaced(self) -> None:
        axes = [self.cells[role] for role in AXES if role in self.roles]
        placed = [not any(map(is_missing, position)) for position in zip(*axes, strict=True)]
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


def _column(rows: list[list[str]], index: int) -> list[str]:
    return [cells[index].strip() for cells in rows if index < len(cells)]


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
