"""Reads a table that gives pairs of ids a share from 0 to 1: a list with one pair to a row, or a matrix."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from wsnsim.errors import InputError
from wsnsim.garbage_collection import collector_paused
from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.io.tables.headings import interpret
from wsnsim.io.tables.numerals import is_numeral, read_share
from wsnsim.io.tables.preamble import HEAD_ROWS
from wsnsim.io.tables.sheet import Row, Sheet, filled_width, padded
from wsnsim.io.tables.table import as_id
from wsnsim.io.tables.unnamed import are_distinct
from wsnsim.model.limits import MAX_COLUMNS, MAX_MATRIX_CELLS

_REMARK_OR_PUNCTUATION = re.compile(r"[(\[].*|[\W_]")
_NAME_ENDING = "(node|mote)?(id|name|no)?"
"""What may follow the spelling of a heading, as in "source node id"."""
_PERCENT = re.compile("%|percent", re.IGNORECASE)


@dataclass(frozen=True)
class PairLayout:
    """What one kind of table looks like."""

    header: tuple[str, ...]
    """The usual header. With two names, a row needs no share: it stands for 1."""
    spellings: tuple[str, str, str]
    """Patterns for the headings of the first id, the second id and the share."""

    @property
    def needs_share(self) -> bool:
        return len(self.header) > 2

    def columns(self, header: list[str]) -> list[int | None]:
        """The columns that a header names as the first id, the second id and the share."""
        names = [_REMARK_OR_PUNCTUATION.sub("", name.casefold()) for name in header]
        return [_column_spelt(spelling, names) for spelling in self.spellings]


def _column_spelt(spelling: str, names: list[str]) -> int | None:
    pattern = re.compile(f"({spelling}){_NAME_ENDING}")
    for index, name in enumerate(names):
        if pattern.fullmatch(name):
            return index
    return None


@dataclass
class Pairs:
    """The pairs of a table. The first four lists have one item for each pair."""

    first: list[str] = field(default_factory=list)
    second: list[str] = field(default_factory=list)
    share: list[float] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    first_labels: dict[str, int] = field(default_factory=dict)
    second_labels: dict[str, int] = field(default_factory=dict)
    """The labels of a matrix, even of rows and columns that are all 0, with the row that each is in."""
    row_word: str = "line"

    def place(self, index: int) -> str:
        """The row of a pair as a message names it, such as "line 3"."""
        return f"{self.row_word} {self.row_numbers[index]}"


class _ListColumns(NamedTuple):
    first: int
    second: int
    share: int | None


@collector_paused()
def read_pairs(
    sheet: Sheet, file: TableFile, layout: PairLayout, orders: list[Sequence[str]], seconds: Sequence[str]
) -> Pairs:
    """Read the pairs of a list or a matrix.

    A matrix with no labels has the first ids in one of the `orders`. Its columns are the `seconds`, if those are known.
    """
    return _PairReader(sheet, file, layout, orders, seconds).read()


class _PairReader:
    def __init__(
        self, sheet: Sheet, file: TableFile, layout: PairLayout, orders: list[Sequence[str]], seconds: Sequence[str]
    ) -> None:
        self.sheet = sheet
        self.file = file
        self.layout = layout
        self.orders = orders
        self.known_firsts = set(chain(*orders))
        self.known_seconds = seconds
        self.row_limit = file.row_limit
        self.pairs = Pairs(row_word=sheet.row_word)
        self.advice = f"Give rows under the header {','.join(layout.header)}, or a matrix."

    def read(self) -> Pairs:
        """Decide from the first rows which form the table has, and read it. The first form that fits is taken."""
        rows = iter(self.sheet.rows)
        if self.sheet.header:
            rows = chain([(0, self.sheet.header)], rows)
        head = list(islice(rows, HEAD_ROWS))
        if not head:
            raise self.file.error(f"it is empty. {self.advice}")
        top_number, top_cells = head[0]
        top_number = top_number or 1  # A header that the format supplies has no row of its own.
        top = [as_id(cell) for cell in top_cells]
        # Both draw on `rows`, so only one of them can be read.
        all_rows = chain(head, rows)
        below_top = chain(head[1:], rows)
        first, second, share = self.layout.columns(top)
        usual_columns = _ListColumns(0, 1, 2 if self.layout.needs_share else None)

        if first is not None and second is not None:
            columns = _ListColumns(first, second, share)
            self._check_share_column(columns, top)
            self._read_list(below_top, columns, top)
        elif self._is_bare_matrix(head):
            self._read_matrix(list(all_rows), None, top_number)
        elif self._starts_with_known_id(top, head):
            self._read_list(all_rows, usual_columns, [])
        elif not self._is_as_wide_as_a_list(top) or self._is_narrow_matrix(top, head[1:]):
            self._read_matrix(list(below_top), top, top_number, transposed=second == 0)
        elif self._is_pair_with_unknown_id(top, head[1:]):
            self._read_list(all_rows, usual_columns, [])
        else:
            self.file.note(f"the columns {shown(top)} are taken as {', '.join(self.layout.header)}.")
            self._read_list(below_top, usual_columns, top)
        return self.pairs

    def _is_as_wide_as_a_list(self, cells: list[str]) -> bool:
        return filled_width(cells) == len(self.layout.header)

    def _is_bare_matrix(self, head: list[Row]) -> bool:
        """Whether the table is a matrix with no labels: all its cells are shares, and its corner is not blank."""
        if self.sheet.header:
            return False
        rows = [cells for _, cells in head]
        corner = rows[0][0]
        if not corner.strip() or not _are_shares(set(chain(*rows))):
            return False
        # A short list of pairs whose ids are all 0 or 1 has the same cells.
        has_width_of_list = len(rows[0]) == len(self.layout.header)
        could_be_a_list = has_width_of_list and all(cells[0] in self.known_firsts for cells in rows)
        has_a_row_for_each_id = any(len(order) == len(rows) for order in self.orders)
        return has_a_row_for_each_id or not could_be_a_list

    def _starts_with_known_id(self, top: list[str], head: list[Row]) -> bool:
        """Whether the table is a list with no header, judged by its first id. Wider rows below mean a matrix."""
        if self.sheet.header or not self._is_as_wide_as_a_list(top):
            return False
        _, last = head[-1]
        return top[0] in self.known_firsts and len(last) <= len(top)

    def _is_narrow_matrix(self, top: list[str], below: list[Row]) -> bool:
        """Whether a table as wide as a list is a matrix: its corner is blank, or second ids stand above shares."""
        if not top[0]:
            return True
        if self.known_seconds and top[1] not in self.known_seconds:
            return False
        return all(_are_shares(cells[1:]) for _, cells in below)

    def _is_pair_with_unknown_id(self, top: list[str], below: list[Row]) -> bool:
        """Whether the top row of a list is a pair and no header: it ends in a number, or its second cell is an id."""
        if is_numeral(top[-1]) or top[1] in self.known_seconds:
            return True
        return any(top[1] in cells for _, cells in below)

    def _check_share_column(self, columns: _ListColumns, header: list[str]) -> None:
        """Refuse a list that lacks the share that it needs. If it needs none, name the columns that are ignored."""
        if columns.share is not None:
            return
        if self.layout.needs_share:
            raise self.file.error(f"no column of {shown(header)} is named {self.layout.header[2]}. {self.advice}")
        others = [name for index, name in enumerate(header) if name and index not in (columns.first, columns.second)]
        if others:
            self.file.note(f"every row counts, and the columns {shown(others)} are ignored.")

    def _read_list(self, rows: Iterable[Row], columns: _ListColumns, header: list[str]) -> None:
        first, second, share_column = columns
        width = len(header or self.layout.header)
        share_name = header[share_column] if header and share_column is not None else ""
        in_percent = _PERCENT.search(share_name) is not None
        for number, cells in rows:
            if cells == header:  # Files joined end to end repeat their header.
                continue
            if len(cells) != width:
                cells = self._fitted(number, cells, width)
            if share_column is None:
                share = 1.0
            elif in_percent:
                share = self._share(cells[share_column].rstrip("% ") + "%", number)
            else:
                share = self._share(cells[share_column], number)
            self._add(as_id(cells[first]), as_id(cells[second]), share, number)

    def _read_matrix(
        self, rows: list[Row], header: list[str] | None, top_number: int, *, transposed: bool = False
    ) -> None:
        """Read a matrix, whose rows are the first ids unless it is transposed. Cells that are 0 give no pair."""
        width = self._matrix_width(rows, header or [])
        has_row_labels = False
        if header is not None:
            header = _with_corner(header, width)
            has_row_labels = transposed or _has_row_labels(header, rows)
        first_value = 1 if has_row_labels else 0

        if has_row_labels:
            row_ids: Sequence[str] = [as_id(cells[0]) for _, cells in rows]
        else:
            row_ids = self._order_of_length(len(rows), self.orders, "rows")
        column_ids = self._unlabelled_columns(width) if header is None else header[first_value:]
        if not all(column_ids) or not are_distinct(column_ids):
            message = f"the matrix has a blank or repeated heading among {shown(column_ids)}. {self.advice}"
            raise self.file.error(message)
        if has_row_labels and self._labels_are_swapped(row_ids, column_ids):
            transposed = True

        row_labels = {row_id: number for row_id, (number, _) in zip(row_ids, rows, strict=True)}
        column_labels = dict.fromkeys(column_ids, top_number)
        self.pairs.first_labels = column_labels if transposed else row_labels
        self.pairs.second_labels = row_labels if transposed else column_labels
        for row_id, (number, cells) in zip(row_ids, rows, strict=True):
            values = self._fitted(number, cells, first_value + len(column_ids))[first_value:]
            self._add_matrix_row(row_id, zip(column_ids, values, strict=True), number, transposed)

    def _add_matrix_row(self, row_id: str, entries: Iterable[tuple[str, str]], number: int, transposed: bool) -> None:
        for column_id, cell in entries:
            if cell == "0" or not cell.strip():  # Most cells are, and this is quicker than reading them.
                continue
            share = self._share(cell, number)
            if share == 0:
                continue
            if transposed:
                self._add(column_id, row_id, share, number)
            else:
                self._add(row_id, column_id, share, number)

    def _matrix_width(self, rows: list[Row], header: list[str]) -> int:
        """The width of the widest row. A matrix past the limits is refused."""
        widths = [filled_width(cells) for _, cells in rows]
        width = max([filled_width(header), *widths])
        may_be_cut_off = width >= MAX_COLUMNS and not self.file.in_memory
        if may_be_cut_off or width * len(rows) > MAX_MATRIX_CELLS:
            raise self.file.error(
                f"it is past the limit for a matrix, of {MAX_COLUMNS - 1:,} columns and {MAX_MATRIX_CELLS:,} cells. "
                f"Give rows under the header {','.join(self.layout.header)}."
            )
        return width

    def _labels_are_swapped(self, row_ids: Sequence[str], column_ids: Sequence[str]) -> bool:
        """Whether all the columns are labelled with first ids, and none of the rows."""
        return bool(row_ids) and self.known_firsts.isdisjoint(row_ids) and self.known_firsts.issuperset(column_ids)

    def _unlabelled_columns(self, width: int) -> Sequence[str]:
        """The ids of the columns of a matrix with no header: the known ones, or else numbers from 1."""
        numbered = [str(number) for number in range(1, width + 1)]
        return self._order_of_length(width, [self.known_seconds or numbered], "columns")

    def _order_of_length(self, count: int, orders: list[Sequence[str]], what: str) -> Sequence[str]:
        """The first order of ids that has one for each of `count` rows or columns."""
        for order in orders:
            if len(order) == count:
                return order
        raise self.file.error(
            f"the matrix has {count:,} {what} with no labels, where {len(orders[0]):,} are expected, for "
            f"{shown(list(orders[0]))}. Check that it is not transposed, or label its rows and columns."
        )

    def _fitted(self, number: int, cells: list[str], width: int) -> list[str]:
        """The row with exactly `width` cells. Only blank ones may be dropped."""
        if filled_width(cells) > width:
            raise self._fault(number, f"{shown(cells)} has {len(cells)} cells where {width} are expected. Correct it.")
        return padded(cells[:width], width)

    def _share(self, cell: str, number: int) -> float:
        share = read_share(cell)
        if share is None:
            raise self._fault(number, f"{shown(cell)} is not a number from 0 to 1. Write it like 0.85, or 85%.")
        return share

    def _add(self, first: str, second: str, share: float, number: int) -> None:
        pairs = self.pairs
        if not (first and second):
            raise self._fault(number, "an id is blank. Fill it in, or remove the row.")
        if len(pairs.share) >= self.row_limit:
            raise self.file.too_many_rows()
        pairs.first.append(first)
        pairs.second.append(second)
        pairs.share.append(share)
        pairs.row_numbers.append(number)

    def _fault(self, number: int, message: str) -> InputError:
        return self.file.error(message, self.sheet.place(number))


def _are_shares(cells: Iterable[str]) -> bool:
    """Whether every cell is a share or blank."""
    return all(read_share(cell) is not None for cell in cells if cell.strip())


def _with_corner(header: list[str], width: int) -> list[str]:
    """A matrix's header without its blank end, and with a cell above the labels of the rows, which R leaves out."""
    header = header[: filled_width(header)]
    if len(header) == width - 1 and header[0]:
        return ["", *header]
    return header


def _has_row_labels(header: list[str], rows: list[Row]) -> bool:
    """Whether a matrix's first column holds ids: its heading is blank or says so, or its cells are not all shares."""
    corner = header[0]
    if not corner or interpret(corner).role == "id":
        return True
    return not _are_shares(cells[0] for _, cells in rows)
