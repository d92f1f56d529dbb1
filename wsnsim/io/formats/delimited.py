"""Splits delimited text into rows, finding the delimiter and leaving out comments."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

from wsnsim.io import wkt
from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.io.tables.cells import is_missing
from wsnsim.io.tables.columns import position_columns
from wsnsim.io.tables.hints import note_remark
from wsnsim.io.tables.numerals import is_numeral
from wsnsim.io.tables.preamble import (
    HEAD_ROWS,
    ROWS_BELOW_ANY_TITLE,
    find_header,
    holds_position,
    is_header,
    to_sheet,
    usual_width,
)
from wsnsim.io.tables.sheet import Row, Sheet
from wsnsim.model.limits import MAX_DEMAND_POINTS, MAX_LINE_LENGTH, MIB

_SPACES = " "
_SPACES_OR_COMMAS = " ,"
_LOOSE_DELIMITERS = (_SPACES, _SPACES_OR_COMMAS)
"""A run of spaces separates two cells, so only quotes or two commas can show a blank one."""
_CSV_DELIMITERS = ("\t", ";", ",", "|")
"""Of delimiters that fit equally well, the first is taken. These come before the loose ones."""
_COMMENT_MARKS = ("#", "//", "%", "```")

_PROBE = 2000
"""Characters of a line that are looked at to find the delimiter."""
_TITLE_LINES = 10
"""The header of a table with no positions is looked for in so many lines."""
_PIECE = MIB // 16
"""Characters that are split into lines at a time: many lines, but no noticeable wait."""
_END = "\x00end"
"""A line that is put after the last, and that no file can hold. An unclosed quotation swallows it."""

_LOOSE_CELL = re.compile(
    r"""
    "(?P<quoted>(?:[^"]|"")*)" (?!\S)
    | (?P<bare>
        \S+
        (?: \s [(\[] [^\d\s()\[\]]+ [)\]] (?!\S) )?  # A unit in brackets belongs to the word before it.
    )
    """,
    re.VERBOSE,
)
_QUOTE_BRACKET_OR_COMMENT = re.compile(r'["(\[#/]')
_TRAILING_COMMENT = re.compile(r"\s(#|//)\s.*")
_GAP = re.compile(r"\S\s\s+\S")
"""Several spaces between two cells, which may line them up or stand for a blank one."""
_BLANK_BETWEEN_COMMAS = re.compile(r"(?<=,)\s*(?=,)")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]?")
_ID_WITH_HASH = re.compile(r"#\w")
_MARK_JOINED_TO_WORD = re.compile(r"(#|%|//)\w")
"""A line that starts so may be a row, where "# a" is surely a comment."""
_COMMENT_OPENING = re.compile(r"^[#/% ]+(\w+: )?")
"""The marks before a comment's text, with a label such as "columns: "."""


class _PositionsFit(NamedTuple):
    """How well a delimiter splits a table of positions. Fits compare field by field, and the greater is better."""

    finds_positions: bool
    finds_header: bool
    position_count: int
    tie_break: int = 0


class _ShapeFit(NamedTuple):
    """How well a delimiter splits any other table. Fits compare field by field, and the greater is better."""

    finds_header: bool
    finds_columns: bool
    full_last_rows: int
    is_csv: bool


def read_delimited(text: str, file: TableFile) -> Sheet:
    if text.count("\n") > MAX_DEMAND_POINTS + HEAD_ROWS:
        raise file.too_many_rows()
    if file.options.skip_lines:
        text = _with_blank_start(text, file.options.skip_lines)
    data_lines = (line for line in _lines(text, file) if line.strip(" \t,;") and not _is_comment(line))
    head = list(islice(data_lines, HEAD_ROWS))

    delimiter = _best_delimiter(head, file)
    first_rows = _probed(head, delimiter)
    has_geometries = any(wkt.GEOMETRY_START.search(line, 0, _PROBE) for line in head)
    has_header = find_header(first_rows, file) is not None
    if has_geometries and not has_header and not file.options.delimiter:
        delimiter = _delimiter_between_geometries(head)
    elif file.lists_positions and not any(map(holds_position, first_rows)):
        with_hash_ids = _read_with_hash_ids(text, file)
        if with_hash_ids is not None:
            return with_hash_ids

    rows = _rows(_uncommented(text, delimiter, file), delimiter, file)
    sheet = to_sheet(rows, file, delimiter=delimiter)
    file.reading.delimiter = delimiter
    if delimiter in _LOOSE_DELIMITERS and not file.options.delimiter:
        sheet = replace(sheet, rows=_without_hidden_blanks(sheet.rows, text, file))
    if sheet.header or has_header or not head:
        return sheet
    width = len(_split(head[-1], delimiter))
    return replace(sheet, header=_commented_header(text, delimiter, width, file))


def _read_with_hash_ids(text: str, file: TableFile) -> Sheet | None:
    """Read a table whose rows all look like comments, because its ids are #1, #2 and so on. Any other gives None."""
    head = list(islice(_lines(text, file), HEAD_ROWS))
    with_hash = [line for line in head if _ID_WITH_HASH.match(line)]
    if not with_hash:
        return None
    delimiter = _best_delimiter(head, file)
    after_the_id = _split(with_hash[-1], delimiter)[1:]
    if not holds_position(after_the_id):
        return None
    return to_sheet(_rows(_lines(text, file), delimiter, file), file, delimiter=delimiter)


def _best_delimiter(lines: list[str], file: TableFile) -> str:
    """The delimiter that the user gives, or else the one that splits the first lines best."""
    if file.options.delimiter:
        return file.options.delimiter
    delimiters = [*_CSV_DELIMITERS, _SPACES]
    words = (word for line in lines for word in line[:_PROBE].split())
    has_decimal_commas = any("," in word and is_numeral(word) for word in words)
    if not has_decimal_commas:  # Splitting at commas as well as spaces would tear them apart.
        delimiters.append(_SPACES_OR_COMMAS)
    if not file.lists_positions:
        return max(delimiters, key=lambda delimiter: _shape_fit(lines, delimiter, file))
    # Spaces may find more positions, but only by moving other numbers into the blank cells of such a table.
    regular = [delimiter for delimiter in _CSV_DELIMITERS if _is_regular(_probed(lines, delimiter), file)]
    return max(regular or delimiters, key=lambda delimiter: _positions_fit(lines, delimiter, file))


def _is_regular(rows: list[list[str]], file: TableFile) -> bool:
    """Whether the rows are a table of positions whose cells stand in columns, as far as its coordinates.

    They do not where tabs only line the text up. Some values are then past the header, or under no name. With no
    header, the sign is that rows with blank cells are as wide as the rest.
    """
    header_index = find_header(rows, file)
    if header_index is None:
        split_rows = [row for row in rows if len(row) > 1]
        have_one_width = len(set(map(len, split_rows))) == 1
        has_blanks = any(is_missing(cell) for row in split_rows for cell in row[:-1])
        return have_one_width and has_blanks and any(map(holds_position, rows))
    header = rows[header_index]
    body = rows[header_index + 1 :]
    last_axis = max(position_columns(header, file))
    has_gaps = not all(name.strip() for name in header[1:last_axis])
    return not has_gaps and any(map(holds_position, body)) and max(map(len, body)) <= len(header)


def _without_hidden_blanks(rows: Iterable[Row], text: str, file: TableFile) -> Iterator[Row]:
    """The rows of a table that spaces split. One is refused if it lacks a number, and its later cells would move up."""
    rows = iter(rows)
    head = list(islice(rows, HEAD_ROWS))
    width = usual_width([cells[: _last_number(cells) + 1] for _, cells in head])
    lines: list[str] = []
    for number, cells in chain(head, rows):
        if 1 < len(cells) < width and any(map(is_numeral, cells)):
            lines = lines or text.expandtabs().split("\n")
            full_lines = [lines[full - 1] for full, its_cells in head if len(its_cells) >= width]
            if _skips_a_column(lines[number - 1], len(cells), full_lines):
                raise file.error(
                    f"{shown(cells)} has {len(cells)} cells where {width} are expected, and spaces cannot show which "
                    "are blank. Write NA in each blank cell.",
                    f"line {number}",
                )
        yield number, cells


def _skips_a_column(line: str, count: int, full_lines: list[str]) -> bool:
    """Whether a line has a wide gap, and the last of its `count` cells lies past that column in the lined-up rows."""
    if not _GAP.search(line):
        return False
    start = _cell_span(line, count).start()
    return all(start >= _cell_span(full, count).end() for full in full_lines if _GAP.search(full))


def _cell_span(line: str, number: int) -> re.Match[str]:
    """The cell of a line that has this number, from 1, or else its last."""
    return list(_LOOSE_CELL.finditer(line))[:number][-1]


def _last_number(cells: list[str]) -> int:
    """The index of the last cell that is a number, or -1."""
    return max((index for index, cell in enumerate(cells) if is_numeral(cell)), default=-1)


def _positions_fit(lines: list[str], delimiter: str, file: TableFile) -> _PositionsFit:
    rows = _probed(lines, delimiter)
    header_index = find_header(rows, file)
    if header_index is None:
        positions = [row for row in rows if holds_position(row)]
        if not positions:
            return _PositionsFit(False, False, 0, tie_break=sum(map(len, rows)))
        # A wrong delimiter leaves numbers joined together, which then count as words.
        return _PositionsFit(True, False, len(positions), tie_break=-sum(map(_word_count, positions)))

    header = rows[header_index]
    x, y = position_columns(header, file)
    # Runs of spaces hide an empty cell, so there a short row proves nothing.
    width = len(header) if delimiter in _LOOSE_DELIMITERS else max(x, y) + 1
    positions = [row for row in rows if len(row) >= width and holds_position([row[x], row[y]])]
    return _PositionsFit(bool(positions), True, len(positions))


def _word_count(row: list[str]) -> int:
    return sum(not is_numeral(cell) for cell in row if cell.strip())


def _shape_fit(lines: list[str], delimiter: str, file: TableFile) -> _ShapeFit:
    rows = _probed(lines, delimiter)
    width = usual_width(rows)
    full_last_rows = sum(len(row) >= width for row in rows[-ROWS_BELOW_ANY_TITLE:])
    finds_header = any(len(row) >= width and is_header(row[:width], file) for row in rows[:_TITLE_LINES])
    return _ShapeFit(finds_header, width > 1, full_last_rows, delimiter in _CSV_DELIMITERS)


def _delimiter_between_geometries(lines: list[str]) -> str:
    """The delimiter that most lines have outside their WKT. It is never a space, since those belong to the WKT."""
    outside = [wkt.without_punctuation(line[:_PROBE]) for line in lines]
    return max(_CSV_DELIMITERS, key=lambda delimiter: sum(delimiter in line for line in outside))


def _probed(lines: list[str], delimiter: str) -> list[list[str]]:
    """The cells at the start of each line."""
    return [_split(line[:_PROBE], delimiter) for line in lines]


def _with_blank_start(text: str, line_count: int) -> str:
    """The text with its first lines made blank, which keeps the numbering."""
    parts = text.split("\n", line_count)
    if len(parts) <= line_count:
        return ""
    return "\n" * line_count + parts[-1]


def _lines(text: str, file: TableFile) -> Iterator[str]:
    """The lines of the text. They are split a piece at a time, so that a refusal need not wait for a large file."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE)
        if end < 0:
            end = len(text)
        lines = text[start:end].split("\n")
        longest = max(lines, key=len)
        if len(longest) > MAX_LINE_LENGTH:
            number = text.count("\n", 0, start) + lines.index(longest) + 1
            message = f"this is past the limit of {MAX_LINE_LENGTH:,} characters in a line. Give one position a line."
            raise file.error(message, f"line {number}")
        yield from lines
        start = end + 1


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS)


def _uncommented(text: str, delimiter: str, file: TableFile) -> Iterator[str]:
    """The lines, with comments made blank to keep the numbering. The first comment like a row gets a notice."""
    noted = False
    for number, line in enumerate(_lines(text, file), 1):
        if not line.lstrip().startswith(_COMMENT_MARKS):  # This is _is_comment, without a call for every row.
            yield line
            continue
        if number <= HEAD_ROWS:
            note_remark(line, f"line {number}", file)
        if not noted and _MARK_JOINED_TO_WORD.match(line) and _is_like_a_row(_split(line, delimiter), file):
            file.note(f"line {number}, {shown(line)}, is skipped as a comment. If it is a row, put its id in quotes.")
            noted = True
        yield ""


def _is_like_a_row(cells: list[str], file: TableFile) -> bool:
    """Whether a comment may be a row whose first cell is an id such as #1, or a spreadsheet's error such as #N/A."""
    is_a_failed_pair = file.lists_pairs and len(cells) > 1 and _SPREADSHEET_ERROR.fullmatch(cells[0]) is not None
    return is_a_failed_pair or holds_position(cells)


def _commented_header(text: str, delimiter: str, width: int, file: TableFile) -> list[str]:
    """The names in a comment such as "# id x y", if they are as many as the columns and make a header."""
    head = islice(_lines(text, file), HEAD_ROWS)
    for line in filter(_is_comment, head):
        comment = _COMMENT_OPENING.sub("", line)
        readings = (
            _split(comment or line, delimiter),
            _split(line, delimiter),  # The # may itself name the column of ids.
            _split(comment, _SPACES_OR_COMMAS),
        )
        for names in readings:
            if len(names) == width and is_header(names, file):
                return [names[0] or "#", *names[1:]]
    return []


def _split(line: str, delimiter: str) -> list[str]:
    """The cells of one line."""
    if delimiter not in _LOOSE_DELIMITERS:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    if delimiter == _SPACES_OR_COMMAS:
        line = _BLANK_BETWEEN_COMMAS.sub('""', line).replace(",", " ")
    if not _QUOTE_BRACKET_OR_COMMENT.search(line):
        return line.split()
    line = _TRAILING_COMMENT.sub("", line)
    return [bare or quoted.replace('""', '"') for quoted, bare in _LOOSE_CELL.findall(line)]


def _rows(lines: Iterable[str], delimiter: str, file: TableFile) -> Iterator[Row]:
    if delimiter in _LOOSE_DELIMITERS:
        return ((number, _split(line, delimiter)) for number, line in enumerate(lines, 1))
    return _csv_rows(lines, delimiter, file)


def _csv_rows(lines: Iterable[str], delimiter: str, file: TableFile) -> Iterator[Row]:
    """The rows, each with the number of its first line. A cell in quotes may run over several lines."""
    reader = csv.reader(_with_end_marker(lines), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                if cells == [_END]:
                    return
                break
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        pass  # In a large file, an unclosed quotation reaches the reader's limit for a cell before the end.
    raise file.error("a quotation mark opens here and is never closed. Close or remove it.", f"line {number}")


def _with_end_marker(lines: Iterable[str]) -> Iterator[str]:
    for line in lines:
        yield f"{line}\n"
    yield _END
