"""Reads a table from an xlsx workbook.

The sheet's XML is read directly. openpyxl builds an object for each cell, which takes several times as long.
python-calamine gives no number formats, so the id 007 becomes 7, and it gives an error cell as a blank. It also fills
the whole rectangle around the cells, so one far cell in a tiny file can use up the memory.
"""

import io
import re
from collections.abc import Iterator
from functools import cache
from itertools import islice
from xml.etree.ElementTree import Element, ParseError, iterparse

from wsnsim.errors import InputError, suggestion
from wsnsim.io.archives import Archive
from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import reason_of, shown
from wsnsim.io.tables.hints import note_setting
from wsnsim.io.tables.parts import choose_part, is_for_another, is_named_for, note_other_table
from wsnsim.io.tables.preamble import HEAD_ROWS, find_header, holds_position, to_sheet
from wsnsim.io.tables.sheet import Row, Sheet
from wsnsim.model.limits import MAX_COLUMNS, MAX_ELEMENTS

_ZERO_PADDED_FORMAT = re.compile("0{2,40}")
"""A number format such as 000, which is how a spreadsheet keeps an id's leading zeros."""
_MOST_COLUMN_LETTERS = 4
"""A longer address is past the limit of columns anyway."""


def is_xlsx(archive: Archive) -> bool:
    is_workbook = any(name.startswith("xl/") for name in archive.names)
    is_binary = "xl/workbook.bin" in archive.names
    return is_workbook and not is_binary


def read_xlsx(archive: Archive, file: TableFile) -> Sheet:
    try:
        book = _Workbook(archive, file)
        title = _choose_sheet(book, file)
        rows = list(book.rows(title))
    except InputError:
        raise
    except (ParseError, LookupError, ValueError) as error:
        reason = reason_of(error)
        raise file.error(f"this is not a readable xlsx workbook ({reason}). Save it as xlsx or CSV.") from error
    file.reading.part_kind = "sheet"
    file.reading.part = title
    return to_sheet(rows, file, row_word="row")


def _choose_sheet(book: "_Workbook", file: TableFile) -> str:
    """The title of the sheet to read: the one that the user names, or else the likeliest visible one."""
    wanted = file.options.sheet
    if wanted:
        if wanted not in book.parts:
            remedy = suggestion(wanted, book.parts)
            raise file.error(f"{file.section}.sheet = {shown(wanted)}, but no sheet has that name. {remedy}")
        return wanted
    visible = [title for title in book.parts if title not in book.hidden]
    if len(visible) == 1:
        return visible[0]
    heads = {title: book.first_rows(title) for title in visible}
    filled = {title: head for title, head in heads.items() if head}
    tables = _likely_tables(filled, file) or visible[:1]
    for title in filled:
        if title not in tables and not note_setting(title, f"sheet {shown(title)}", file):
            note_other_table(title, file)
    return choose_part(tables, "sheet", file)


def _likely_tables(heads: dict[str, list[list[str]]], file: TableFile) -> list[str]:
    """The sheets that may hold the table, by the best evidence that any gives: a header, or a title, or numbers."""
    with_header = [title for title, head in heads.items() if find_header(head, file) is not None]
    if any(not is_for_another(title, file) for title in with_header):
        return with_header
    with_numbers = [title for title, head in heads.items() if any(map(holds_position, head))]
    possible = with_numbers if file.lists_positions else list(heads)
    well_named = [title for title in possible if is_named_for(title, file)]
    return well_named or with_header or possible or list(heads)[:1]


class _Workbook:
    """The sheets of a workbook. A part is one XML file in its archive."""

    def __init__(self, archive: Archive, file: TableFile) -> None:
        self._archive = archive
        self._file = file
        part_by_id = {}
        part_by_kind = {}
        for link in self._elements("xl/_rels/workbook.xml.rels", "Relationship"):
            kind = link.get("Type", "").rpartition("/")[2]
            part_by_id[link.get("Id")] = _part_name(link)
            part_by_kind[kind] = _part_name(link)

        self.parts: dict[str, str] = {}
        """The part that holds each sheet, by its title."""
        sheets = list(self._elements("xl/workbook.xml", "sheet"))
        for sheet in sheets:
            for attribute, link_id in sheet.items():
                if attribute.endswith("}id"):
                    title = sheet.attrib["name"]
                    self.parts[title] = part_by_id[link_id]
        self.hidden = {sheet.attrib["name"] for sheet in sheets if sheet.get("state", "visible") != "visible"}
        self._strings_part = part_by_kind.get("sharedStrings", "")
        self._strings: list[str] | None = None
        self._digits_of_style = self._padded_styles(part_by_kind["styles"]) if "styles" in part_by_kind else {}

    def first_rows(self, title: str) -> list[list[str]]:
        return [cells for _, cells in islice(self.rows(title), HEAD_ROWS)]

    def rows(self, title: str) -> Iterator[Row]:
        """The rows of a sheet, without blank rows and comments."""
        number = 0
        for row in self._elements(self.parts[title], "row"):
            number = int(row.get("r", number + 1))
            cells = self._cells(row)
            row.clear()
            if not any(cells):
                continue
            is_comment = cells[0].startswith("#") and not any(cells[1:])
            if not is_comment:
                yield number, cells

    def _cells(self, row: Element) -> list[str]:
        """The text of a row's cells. The file may leave blank cells out, so each is put in place by its address."""
        cells: list[str] = []
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")
            column = _column_index(letters)
            has_content = len(cell) > 0
            if has_content and column < MAX_COLUMNS:
                if column > len(cells):
                    cells += [""] * (column - len(cells))
                cells.append(self._text(cell))
            elif column < 0:
                cells.append("")
        return cells

    def _text(self, cell: Element) -> str:
        """The text of a cell. Its kind is "n" for a number, and "s" for an index into the shared strings."""
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            return _rich_text(cell[-1])
        value = _stored_value(cell)
        if kind == "s" and value:
            return self._shared_strings()[int(value)]
        if kind != "n":
            return value
        value = value.removesuffix(".0")
        if not value.isdigit():
            return value
        style = cell.get("s", "")
        return value.zfill(self._digits_of_style.get(style, 0))

    def _shared_strings(self) -> list[str]:
        if self._strings is None:
            self._strings = [_rich_text(item) for item in self._elements(self._strings_part, "si")]
        return self._strings

    def _padded_styles(self, part: str) -> dict[str, int]:
        """The digits shown by each style that pads numbers with zeros, by the style's index."""
        formats = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in self._elements(part, "numFmt")}
        styles = [style for group in self._elements(part, "cellXfs") for style in group]
        digits = {}
        for index, style in enumerate(styles):
            number_format = formats.get(style.get("numFmtId"), "")
            if _ZERO_PADDED_FORMAT.fullmatch(number_format):
                digits[str(index)] = len(number_format)
        return digits

    def _elements(self, part: str, tag: str) -> Iterator[Element]:
        """The elements of a part that have this tag, in any namespace. The part is first checked against the limits."""
        content = self._archive.read(part)
        if b"<!DOCTYPE" in content.replace(b"\0", b""):  # In UTF-16, zero bytes stand between the letters.
            raise self._file.error("it may declare XML entities, which are not expanded. Save it again.")
        if content.count(b"</row>") > self._file.row_limit + HEAD_ROWS:
            raise self._file.too_many_rows()
        if content.count(b"<") - content.count(b"</") > MAX_ELEMENTS:
            raise self._file.error(f"it is past the limit of {MAX_ELEMENTS:,} elements. Save the sheet as CSV.")
        ending = f"}}{tag}"
        return (element for _, element in iterparse(io.BytesIO(content)) if element.tag.endswith(ending))


def _part_name(link: Element) -> str:
    target = link.get("Target", "")
    return target[1:] if target.startswith("/") else f"xl/{target}"


@cache
def _column_index(letters: str) -> int:
    """The index of column A, B, ..., AA from 0. It is -1 for a cell with no address, which follows the one before."""
    number = 0
    for letter in letters[:_MOST_COLUMN_LETTERS]:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _stored_value(cell: Element) -> str:
    for child in cell:
        if child.tag.endswith("}v"):
            return child.text or ""
    return ""


def _rich_text(item: Element) -> str:
    """The text of a string, which is plain or in formatted runs. Phonetic guides are left out."""
    if len(item) == 1 and item[0].tag.endswith("}t"):
        return item[0].text or ""
    pieces = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    return "".join(piece.text or "" for piece in pieces)
