"""Decides whether a table of pairs is a list or a matrix, and where it has a header or labels."""

from dataclasses import replace
from itertools import chain, islice

from wsnsim.errors import InputError
from wsnsim.io.tables.cells import is_flag, is_share
from wsnsim.io.tables.headings import interpret
from wsnsim.io.tables.numerals import is_numeral
from wsnsim.io.tables.pair_headings import ENDS, SURE, is_pair_header, named_ends, rank_as
from wsnsim.io.tables.pair_lists import read_list
from wsnsim.io.tables.pair_matrices import Grid, Labels, has_order_of, read_matrix, role_of_corner, with_corner
from wsnsim.io.tables.pairs import PairFile, Pairs, Sides, without_repeats
from wsnsim.io.tables.preamble import HEAD_ROWS, below_skipped_lines, is_row_of_pair_units, rows_of_data, with_units
from wsnsim.io.tables.sheet import Sheet, filled_width, transposed_rows
from wsnsim.io.tables.unnamed import are_distinct

_LIST_WIDTH = {"sensing": 2, "links": 3}
"""The columns of the plainest list. A matrix of that width is the hardest to tell from one."""
_FLAGGED_LIST_WIDTH = 3
"""A sensor, a point, and whether it is sensed."""
_MOSTLY = 0.6
"""So much of each column must be shares. Ids that are numbers are seldom 0 or 1 that often."""
_NO_PAIRS = {
    "sensing": "it gives no sensor a point to sense. Give rows like a,p1 under the header sensor,point, or a matrix.",
    "links": "it lists no links. Give rows like a,b,0.9 under the header from,to,delivery, or a matrix.",
}


def read_pairs(sheet: Sheet, sides: Sides, file: PairFile) -> Pairs:
    """Each pair of a list or a matrix, once. The first rows decide which of the two forms the table has."""
    sheet = _with_header_among_rows(sheet, file)
    rows = (row for row in sheet.rows if filled_width(row[1]))
    head = list(islice(rows, HEAD_ROWS))
    if not head:
        raise no_pairs(file)
    grid = [cells for _, cells in head]
    labels = _matrix_labels(grid, bool(sheet.header), sides, file)
    if labels:
        pairs = read_matrix(replace(sheet, rows=chain(head, rows)), labels, sides, file)
    else:
        header = grid[0] if sheet.header or _starts_with_a_header(grid, sides, file) else []
        units = grid[1] if header and len(grid) > 1 and is_row_of_pair_units(grid[1]) else []
        if all(cells in (header, units) for cells in grid):
            raise no_pairs(file)
        body = rows_of_data(chain(head, rows), header, units)
        pairs = read_list(replace(sheet, header=with_units(header, units), rows=body), sides, file)
    for side in sides:
        side.note_skipped(file)
    if not pairs.share.size:
        raise no_pairs(file)
    return without_repeats(pairs, sides, sheet.row_word, file)


def no_pairs(file: PairFile) -> InputError:
    return file.error(_NO_PAIRS[file.section])


def _with_header_among_rows(sheet: Sheet, file: PairFile) -> Sheet:
    """The sheet as the keys `skip_lines` and `transposed` leave it, with any header also as its first row."""
    rows = below_skipped_lines(sheet.rows, file)
    if sheet.header:
        rows = chain([(0, sheet.header)], rows)
    if not file.options.transposed:
        return replace(sheet, rows=rows)
    file.reading.transposed = True
    grid = [cells for _, cells in rows]
    return Sheet([], transposed_rows(with_corner(grid)) if grid else [], "column", sheet.delimiter)


def _starts_with_a_header(grid: Grid, sides: Sides, file: PairFile) -> bool:
    """Whether the first row of a list names its columns. If not, it has a number or an id."""
    top, *below = grid
    is_named_by_a_key = any(isinstance(choice, str) for choice in file.options.columns.chosen().values())
    if is_named_by_a_key or is_pair_header(top, file):
        return True
    cells_below = {cell for cells in below if cells != top for cell in cells}
    is_an_id = any(side.knows(cell) for side in sides for cell in top)
    return not is_an_id and not any(map(is_numeral, top)) and cells_below.isdisjoint(filter(None, top))


def _matrix_labels(head: Grid, has_header: bool, sides: Sides, file: PairFile) -> Labels | None:
    """The labels of a table that is a matrix by its first rows, or None for a list.

    `has_header` says that the format itself gave the first row as a header.
    """
    options = file.options
    top, *below = head
    if options.columns.chosen() or options.rows or options.lists_in_cells or named_ends(top, file):
        return None
    if not has_header and top[0].strip():
        if _is_bare(head, sides, file):
            return Labels(of_columns=False, of_rows=False)
        if _has_only_row_labels(head, sides, file):
            return Labels(of_columns=False, of_rows=True)
        if _starts_a_list(head, sides, file):
            return None
    if not _has_column_labels(top, below, sides, file):
        return None
    corner = with_corner(head)[0][0].strip()
    heads_the_ids = not corner or interpret(corner).role == "id" or role_of_corner(corner, file) is not None
    can_be_a_label = sides.second.is_open or any(side.knows(corner) for side in sides)
    has_row_labels = heads_the_ids or not can_be_a_label or not all(is_share(cells[0]) for cells in below)
    return Labels(of_columns=True, of_rows=has_row_labels)


def _is_bare(head: Grid, sides: Sides, file: PairFile) -> bool:
    """Whether a matrix has no labels: all its cells are shares, or it is a square of numbers with a row for each id."""
    width = len(head[0])
    has_a_row_for_each_id = has_order_of(len(head), sides.first)
    if not all(map(is_share, set(chain(*head)))):
        is_square = len(head) == min(width, HEAD_ROWS) and has_order_of(width, sides.first)
        is_wide_link_matrix = file.section == "links" and width > _LIST_WIDTH["links"] and is_square
        return is_wide_link_matrix and all(map(is_numeral, chain(*head)))
    # A short list of pairs whose ids are all 0 or 1 has the same cells.
    could_be_a_list = width == _LIST_WIDTH[file.section] and all(sides.first.knows(cells[0]) for cells in head)
    return not could_be_a_list or (has_a_row_for_each_id and has_order_of(width, sides.second))


def _has_only_row_labels(head: Grid, sides: Sides, file: PairFile) -> bool:
    """Whether each row is an id of its own and then shares, more than a list would have."""
    width = len(head[0])
    labels = [cells[0] for cells in head]
    values = [cell for cells in head for cell in cells[1:]]
    are_ids = are_distinct(labels) and all(map(sides.first.knows, labels))
    if not are_ids or width <= _LIST_WIDTH[file.section] or not all(map(is_share, values)):
        return False
    if width == _FLAGGED_LIST_WIDTH and file.options.transposed is None:
        raise file.error(
            f"its rows may be a matrix of two points, or pairs with a flag. For a matrix, set "
            f"{file.setting('transposed', False)}. For pairs, set {file.setting('columns.senses', width)}."
        )
    return True


def _starts_a_list(head: Grid, sides: Sides, file: PairFile) -> bool:
    """Whether the first row is a pair, judged by its width and its first id. Wider rows below mean a matrix."""
    top = head[0]
    width = filled_width(top)
    has_width_of_list = width == _LIST_WIDTH[file.section] or (width == _FLAGGED_LIST_WIDTH and is_flag(top[width - 1]))
    return has_width_of_list and sides.first.knows(top[0]) and len(head[-1]) <= len(top)


def _has_column_labels(top: list[str], below: Grid, sides: Sides, file: PairFile) -> bool:
    """Whether the first row labels the columns of a matrix: its cells can be ids, and the rest looks like a matrix."""
    labels = top[1 : filled_width(top)]
    are_known = any(side.knows_most(labels) for side in sides)
    if not labels:
        return file.section == "sensing" and all(is_share(cells[0]) for cells in below)
    if not are_known and (not sides.second.is_open or _head_a_list(labels)):
        return False
    is_wide = len(top) > _LIST_WIDTH[file.section]
    names_every_id = is_wide and sides.second.is_whole(top) and are_distinct(top)
    if not top[0].strip() or names_every_id:
        return True
    # A wide matrix stays one despite a faulty cell, so that the message can point at it.
    least = _MOSTLY if is_wide else 1
    columns = ([cells[index] for cells in below if index < len(cells)] for index in range(1, len(labels) + 1))
    return all(sum(map(is_share, cells)) >= least * len(cells) for cells in columns)


def _head_a_list(labels: list[str]) -> bool:
    """Whether what could be the names of new points are more likely headings, as in "zone,sensor"."""
    is_one_of_two_ends = len(labels) == 1 and any(rank_as(role, labels[0]) is not None for role in ENDS["sensing"])
    return is_one_of_two_ends or any(rank_as(role, label) == SURE for role in ("sensor", "senses") for label in labels)
