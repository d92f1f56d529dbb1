"""Reads a matrix of pairs, which has a row for each first id and a column for each second id."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wsnsim.io.messages import shown
from wsnsim.io.tables.cells import as_id, is_missing, read_share
from wsnsim.io.tables.numerals import is_numeral
from wsnsim.io.tables.pair_headings import ENDS, VAGUE, rank_as
from wsnsim.io.tables.pairs import PairFile, Pairs, Side, Sides, read_shares
from wsnsim.io.tables.sheet import Row, Sheet, filled_width, padded
from wsnsim.io.tables.unnamed import are_distinct
from wsnsim.model.limits import MAX_COLUMNS, MAX_MATRIX_CELLS

_ROWS_IN_A_CORNER = re.compile(r"[^\\/]*")
"""A corner such as "sensor/point" names the rows first."""

Grid = list[list[str]]


@dataclass(frozen=True)
class Labels:
    """Where a matrix has labels."""

    of_columns: bool
    of_rows: bool


def has_order_of(count: int, side: Side) -> bool:
    """Whether so many rows or columns with no labels can be the ids of a side."""
    return side.is_open or any(len(order) == count for order in side.orders)


def with_corner(grid: Grid) -> Grid:
    """The grid with a blank cell above the labels of its rows, if its header lacks that, as R writes it."""
    top, *below = grid
    width = max(map(filled_width, grid))
    if filled_width(top) == width - 1 and top[0].strip():
        return [["", *top], *below]
    return grid


def role_of_corner(corner: str, file: PairFile) -> str | None:
    """The end that the heading above the row labels names, if it does."""
    name = _ROWS_IN_A_CORNER.findall(corner)[0]
    return next((role for role in ENDS[file.section] if rank_as(role, name) not in (None, VAGUE)), None)


def read_matrix(sheet: Sheet, labels: Labels, sides: Sides, file: PairFile) -> Pairs:
    """The pairs of a matrix, whose header is among its rows. Cells that are 0 or missing give no pair."""
    return _Matrix(sheet, labels, file).pairs(sides)


@lru_cache  # Most cells of a matrix are the same spelling of 0.
def _gives_no_pair(cell: str) -> bool:
    return is_missing(cell) or read_share(cell) == 0


@dataclass(frozen=True)
class _Axis:
    """The rows or the columns of a matrix."""

    word: str
    count: int
    labels: list[str] | None
    places: Sequence[int]
    """The row of the file in which each has its label."""

    def fits(self, side: Side) -> bool:
        if self.labels is None:
            return has_order_of(self.count, side)
        return side.is_open or all(map(side.knows, self.labels))

    def is_whole(self, side: Side) -> bool:
        return self.fits(side) and (self.labels is None or side.is_whole(self.labels))


class _Matrix:
    def __init__(self, sheet: Sheet, labels: Labels, file: PairFile) -> None:
        self.sheet = sheet
        self.file = file
        self.rows: list[Row] = list(sheet.rows)
        grid = [cells for _, cells in self.rows]
        width = max(map(filled_width, grid))
        self._check_size(width)
        self.first_value = 1 if labels.of_rows else 0
        self.corner = ""
        column_labels = None
        top_number = self.rows[0][0] or 1  # A header that the format supplies has no row of its own.
        if labels.of_columns:
            header = with_corner(grid)[0]
            self.rows = self.rows[1:]
            self.corner = header[0] if labels.of_rows else ""
            width = filled_width(header)
            column_labels = [as_id(cell) for cell in header[self.first_value : width]]
            if not all(column_labels) or not are_distinct(column_labels):
                raise file.error(
                    f"the matrix has a blank or repeated heading among {shown(column_labels)}. Correct it."
                )
        row_labels = [cells[0] for _, cells in self.rows] if labels.of_rows else None
        column_count = width - self.first_value
        self.row_axis = _Axis("rows", len(self.rows), row_labels, [number for number, _ in self.rows])
        self.column_axis = _Axis("columns", column_count, column_labels, [top_number] * column_count)

    def _check_size(self, width: int) -> None:
        may_be_cut_off = width >= MAX_COLUMNS and not self.file.in_memory and not self.file.options.transposed
        if may_be_cut_off or width * len(self.rows) > MAX_MATRIX_CELLS:
            raise self.file.error(
                f"it is past the limit for a matrix, of {MAX_COLUMNS - 1:,} columns and {MAX_MATRIX_CELLS:,} cells. "
                "Give one pair to a row."
            )

    def pairs(self, sides: Sides) -> Pairs:
        transposed = self.file.options.transposed is None and self._is_transposed(sides)
        self._record(transposed)
        row_side, column_side = reversed(sides) if transposed else sides
        column_numbers = self._numbers(self.column_axis, column_side)
        row_numbers = self._numbers(self.row_axis, row_side)

        entries: list[tuple[int, int, int]] = []
        values: list[str] = []
        for row_id, (line, cells) in zip(row_numbers, self.rows, strict=True):
            for column_id, cell in zip(column_numbers, self._values(line, cells), strict=True):
                if not _gives_no_pair(cell) and row_id is not None and column_id is not None:
                    entries.append((row_id, column_id, line))
                    values.append(cell)
            if len(values) > self.file.row_limit:
                raise self.file.too_many_rows()
        of_row, of_column, lines = np.array(entries, dtype=np.int64).reshape(-1, 3).T
        shares = read_shares(values, lambda index: self.sheet.place(lines[index]), self.file)
        return Pairs(of_column, of_row, shares, lines) if transposed else Pairs(of_row, of_column, shares, lines)

    def _values(self, line: int, cells: list[str]) -> list[str]:
        """The shares of a row, one for each column. Only blank ones may be dropped."""
        width = self.first_value + self.column_axis.count
        if filled_width(cells) > width:
            message = f"{shown(cells)} has {len(cells)} cells where {width} are expected. Correct it."
            raise self.file.error(message, self.sheet.place(line))
        return padded(cells[:width], width)[self.first_value :]

    def _is_transposed(self, sides: Sides) -> bool:
        """Decide whether the columns are the first ids: by which way the labels fit, or else by the corner."""
        rows = self.row_axis
        columns = self.column_axis
        fits_as_it_is = rows.fits(sides.first) and columns.fits(sides.second)
        fits_transposed = columns.fits(sides.first) and rows.fits(sides.second)
        if not fits_transposed:
            return False
        if not fits_as_it_is and rows.labels and not any(map(sides.first.knows, rows.labels)):
            return True
        first_role, second_role = ENDS[self.file.section]
        if corner_role := role_of_corner(self.corner, self.file):
            return corner_role == second_role
        if self.file.section == "links":
            return False

        rows_are_whole = rows.is_whole(sides.first)
        columns_are_whole = columns.is_whole(sides.first)
        columns_name_sensors = rows.labels is None and not all(map(is_numeral, columns.labels or []))
        transpose = f"If each column is a {first_role}, set {self.file.setting('transposed', True)}."
        if (columns_are_whole and not rows_are_whole) or columns_name_sensors:
            raise self.file.error(
                f"the matrix has {rows.count:,} rows and {columns.count:,} columns, and its columns fit the sensors. "
                f"{transpose} If each row is, set {self.file.setting('transposed', False)}."
            )
        if columns_are_whole or not rows_are_whole:
            self.file.note(f"each row of the matrix is read as a {first_role}. {transpose}")
        return False

    def _record(self, transposed: bool) -> None:
        reading = self.file.reading
        reading.row_is, reading.column_is = ("sender", "receiver") if self.file.section == "links" else ENDS["sensing"]
        reading.transposed |= transposed

    def _numbers(self, axis: _Axis, side: Side) -> list[int | None]:
        """The number of the id that each row or column stands for. With no labels, they follow the order of a file."""
        labels: Sequence[str] | None = axis.labels
        if labels is None and side.is_open:
            labels = [str(number) for number in range(1, axis.count + 1)]
        elif labels is None:
            labels = next((order for order in side.orders if len(order) == axis.count), None)
        if labels is None:
            expected = list(side.orders[0])
            raise self.file.error(
                f"the matrix has {axis.count:,} {axis.word} with no labels, where {len(expected):,} are expected, for "
                f"{shown(expected)}. Label its rows and columns."
            )
        if axis.labels is None and self.file.section == "links":
            remedy = "For another order, label them, or list all nodes in that order in sensors.file."
            self.file.note(f"the rows and columns have no labels, and are taken as {shown(list(labels))}. {remedy}")
        return side.numbers(labels, lambda index: self.sheet.place(axis.places[index]), self.file)
