"""The form that every table is brought to: rows of text under an optional header."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest

Row = tuple[int, list[str]]
"""A row's number in its file, from 1, and its cells."""
LONGEST_NAME = 60
"""Characters of a column's name that a message quotes."""


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    """The names of the columns. It is empty if there are none."""
    rows: Iterable[Row]
    row_word: str = "line"
    """What the user would call a row."""
    delimiter: str = ""
    """What stood between the cells, if the file was delimited text."""
    fixed: dict[str, int] = field(default_factory=dict)
    """The columns whose meaning the format settles, by role."""
    crs: str | None = None
    """The coordinate system that the format declares."""
    sinks: "Sheet | None" = None
    """The sinks, if the file lists them apart."""
    ids_are_names: bool = False
    """Whether the ids are names that the format lets its users leave blank or repeat."""

    def place(self, row_number: int) -> str:
        """A row as a message names it, such as "line 3"."""
        return f"{self.row_word} {row_number}"


def filled_width(cells: list[str]) -> int:
    """The number of cells up to the last one that is not blank."""
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def padded(cells: list[str], width: int) -> list[str]:
    """The cells, with blank ones added if there are fewer than `width`."""
    return cells + [""] * (width - len(cells))


def transposed_rows(grid: list[list[str]]) -> list[Row]:
    """A row for each column of the grid."""
    columns = map(list, zip_longest(*grid, fillvalue=""))
    return list(enumerate(columns, 1))


def column_name(header: list[str], index: int) -> str | int:
    """A column as the key `columns` takes it: by its heading if that is short and its own, or else by its number."""
    headings = [heading.strip() for heading in header]
    heading = headings[index] if index < len(headings) else ""
    is_its_own = [other.casefold() for other in headings].count(heading.casefold()) == 1
    return heading if heading and is_its_own and len(heading) <= LONGEST_NAME else index + 1
