"""Checks the shape of a table before its columns are chosen. A doubtful shape is read plainly, or asked about."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, takewhile

from wsnsim.io import wkt
from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.io.tables.cells import is_missing
from wsnsim.io.tables.columns import position_columns
from wsnsim.io.tables.numerals import is_numeral
from wsnsim.io.tables.preamble import HEAD_ROWS, below_skipped_lines, to_sheet, usual_width
from wsnsim.io.tables.sheet import Row, Sheet, filled_width, padded, transposed_rows
from wsnsim.io.tables.unnamed import counts_up

_MOST_AXES = 3
_MOST_FIELDS = 8
"""The most values that one node is taken to have: its id, its position and a few more."""
_FEWEST_LABELLED_NODES = 3
"""Rows that start with x and y are taken as the axes only if they have at least this many numbers."""
_POINT_HEADER = ["ST_X", "ST_Y", "height"]
"""The columns that replace a column of POINT (x y). The first two are named as PostGIS names them."""


def plain_layout(sheet: Sheet, file: TableFile) -> Sheet:
    """The same positions with one to a row, and a column for each coordinate."""
    rows = below_skipped_lines(sheet.rows, file)
    head = list(islice(rows, HEAD_ROWS))
    if head and not sheet.header and file.options.skip_lines is None:
        head = _below_column_numbers(head, sheet, file)
        _question_narrow_start(head, sheet, file)
    sheet = replace(sheet, rows=chain(head, rows))
    if not head or sheet.fixed:
        return sheet

    grid = [cells for _, cells in head]
    if sheet.header:
        grid.insert(0, sheet.header)
    if _is_transposed(grid, sheet, file):
        if len(head) == HEAD_ROWS:
            raise file.error(f"{file.section}.transposed is set, but it has {HEAD_ROWS} rows or more. Remove the key.")
        file.reading.transposed = True
        return to_sheet(transposed_rows(grid), file, row_word="column")
    if _axes_are_named(sheet, file):
        return sheet
    for cells in grid:
        for column, cell in enumerate(cells):
            if wkt.SINGLE_POINT.fullmatch(cell):
                return _with_points_split(sheet, column, cells, file)
    return sheet


def _axes_are_named(sheet: Sheet, file: TableFile) -> bool:
    """Whether the header or the user has said which columns hold the coordinates."""
    return bool(position_columns(sheet.header, file) or file.options.columns.given("x", "lat"))


def _filled_cells(rows: Iterable[list[str]]) -> list[str]:
    return [cell for cells in rows for cell in cells if cell.strip()]


def _all_numbers(rows: Iterable[list[str]]) -> bool:
    return all(map(is_numeral, _filled_cells(rows)))


def _all_integers(rows: Iterable[list[str]]) -> bool:
    unsigned = [cell.strip().lstrip("-") for cell in _filled_cells(rows)]
    return all(digits.isdigit() for digits in unsigned if digits)


def _below_column_numbers(head: list[Row], sheet: Sheet, file: TableFile) -> list[Row]:
    """Decide whether a first row such as 0,1 is a position, or the header that pandas writes over nameless columns."""
    number, first = head[0]
    below = [cells for _, cells in head[1:]]
    names = [cell.strip() for cell in first[: filled_width(first)]]
    has_row_index = names[:1] == [""]
    labels = names[1:] if has_row_index else names
    numbers_the_columns = len(labels) >= 2 and labels == [str(index) for index in range(len(labels))]
    if not numbers_the_columns or not below:
        return head
    # JSON and arrays never get such a header.
    if sheet.row_word == "record" or file.in_memory or file.path.suffix == ".npy":
        return head

    key = f"{file.section}.skip_lines"
    row = f"{sheet.place(number)}, {shown(','.join(names))},"
    starts_the_ids = len(names) > 2 and counts_up([cells[0] for _, cells in head])
    is_like_the_rest = starts_the_ids or _all_integers(below)
    if is_like_the_rest and not has_row_index:
        file.note(f"{row} is read as a position. If it only numbers the columns, set {key} = {number}.")
        return head
    file.note(f"{row} is skipped as the numbers of the columns. If it is a position, set {key} = 0.")
    return head[1:]


def _question_narrow_start(head: list[Row], sheet: Sheet, file: TableFile) -> None:
    """Ask about short rows above a table of numbers. In benchmarks, they give the size of the field, or the sink."""
    width = usual_width([cells for _, cells in head])
    narrow = list(takewhile(lambda row: len(row[1]) < width, head))
    rest = [cells for _, cells in head[len(narrow) :]]
    if not narrow or len(rest) < 2:
        return
    if all(len(cells) >= width for cells in rest) and _all_numbers(rest):
        number, cells = narrow[-1]
        raise file.error(
            f"{shown(' '.join(cells))} is shorter than the rows below it. To start below it, set "
            f"{file.section}.skip_lines = {number}; if it is the sink, also use --sink. Or complete the row.",
            sheet.place(number),
        )


def _is_transposed(grid: list[list[str]], sheet: Sheet, file: TableFile) -> bool:
    """Decide whether each column is a node, as in a row of x above a row of y."""
    if file.options.transposed is not None:
        return file.options.transposed
    if len(grid) >= HEAD_ROWS or _axes_are_named(sheet, file):
        return False
    if _rows_are_named_as_axes(grid, file):
        file.note(f"each column is read as a position. To change that, set {file.section}.transposed = false.")
        return True
    if not sheet.header:
        _question_wide_rows(grid, file)
    return False


def _first_column(grid: list[list[str]]) -> list[str]:
    return [cells[0] if cells else "" for cells in grid]


def _rows_are_named_as_axes(grid: list[list[str]], file: TableFile) -> bool:
    """Whether the first column names the coordinates, and the rows that it names so hold only numbers."""
    width = len(grid[0])
    node_count = width - 1
    if node_count < _FEWEST_LABELLED_NODES or len(grid) > _MOST_FIELDS:
        return False
    if any(len(cells) != width for cells in grid):
        return False
    axes = position_columns(_first_column(grid), file)
    return bool(axes) and _all_numbers(grid[axis][1:] for axis in axes)


def _question_wide_rows(grid: list[list[str]], file: TableFile) -> None:
    """Ask about a few long rows of numbers, which may be the ids, the axes and so on, and not the nodes."""
    height = len(grid)
    width = len(grid[0])
    if not 2 <= height <= _MOST_FIELDS or width <= height or not _all_numbers(grid):
        return
    rows_start_with_ids = counts_up(_first_column(grid)) and not counts_up(grid[0])
    if rows_start_with_ids and width <= _MOST_FIELDS:
        return
    key = f"{file.section}.transposed"
    # One further column is usual, for an id or a height.
    if width > height + 1 or counts_up(grid[0]):
        raise file.error(
            f"it has {height} rows of {width:,} numbers. For {width:,} positions, one to a column, set "
            f"{key} = true. For {height} positions, one to a row, set {key} = false."
        )
    file.note(f"each row is read as a position. If each column is one, set {key} = true.")


def _with_points_split(sheet: Sheet, column: int, example: list[str], file: TableFile) -> Sheet:
    """Put x, y and the height in the place of a column of POINT (x y). `example` is the first row with a point."""
    header = sheet.header or [""] * len(example)
    before_coordinates = example[column].partition("(")[0]
    return replace(
        sheet,
        header=[*header[:column], *header[column + 1 :], *_POINT_HEADER],
        rows=_rows_with_points_split(sheet, column, len(header), file),
        crs=wkt.declared_crs(before_coordinates),
    )


def _rows_with_points_split(sheet: Sheet, column: int, width: int, file: TableFile) -> Iterator[Row]:
    skipped = 0
    for number, cells in sheet.rows:
        if len(cells) < width:
            cells = padded(cells, width)
        cell = cells[column]
        point = wkt.SINGLE_POINT.fullmatch(cell)
        if point:
            coordinates = point["coordinates"].split()[:_MOST_AXES]
        elif wkt.GEOMETRY_START.match(cell.strip()) and "POINT" not in cell.upper():
            skipped += 1
            continue
        elif cell.strip().upper() == "POINT EMPTY" or is_missing(cell):
            coordinates = []
        else:
            raise file.error(f"{shown(cell)} is not a point. Write it like POINT (8.1 47.2).", sheet.place(number))
        yield number, [*cells[:column], *cells[column + 1 : width], *padded(coordinates, _MOST_AXES), *cells[width:]]
    if skipped:
        file.note(f"rows that are not points are ignored ({skipped:,}).")
