"""Fits a study's summary table to the width of a terminal."""

from collections.abc import Iterator, Mapping, Sequence

from rich import box
from rich.cells import cell_len
from rich.table import Table
from rich.text import Text

from wsnsim.report.text.markup import TextTable, one_line

_GAP = 2
"""The characters between two columns: one of padding, and one for the table's unseen rule."""


def fitted_tables(table: TextTable, label_count: int, width: int) -> Iterator[Table]:
    """Yield the table in as many parts as it takes to fit `width`.

    The first `label_count` columns say what a row is about, and the last of them names the planner. Each part begins
    with the planner, after those of the other labels that differ from row to row.
    """
    cells = {_stacked(heading): [one_line(cell) for cell in column] for heading, column in table.items()}
    headings = list(cells)
    *settings, planner = headings[:label_count]
    varied_settings = [heading for heading in settings if len(set(cells[heading])) > 1]
    labels = [*varied_settings, planner]
    widths = {heading: _column_width(heading, column) for heading, column in cells.items()}

    parts: list[list[str]] = []
    for figure in headings[label_count:]:
        if parts and _table_width([*parts[-1], figure], widths) <= width:
            parts[-1].append(figure)
        else:
            parts.append([*labels, figure])
    for part in parts:
        yield _rich_table(part, cells, labels)


def _column_width(heading: str, column: Sequence[str]) -> int:
    return max(cell_len(line) for line in [*heading.splitlines(), *column])


def _table_width(headings: Sequence[str], widths: Mapping[str, int]) -> int:
    gaps = len(headings) - 1
    return sum(widths[heading] for heading in headings) + gaps * _GAP


def _rich_table(headings: Sequence[str], cells: Mapping[str, Sequence[str]], labels: Sequence[str]) -> Table:
    """Lay out these columns, with labels aligned to the left and figures to the right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for heading in headings:
        table.add_column(heading, justify="left" if heading in labels else "right", overflow="fold")
    columns = [cells[heading] for heading in headings]
    for row in zip(*columns, strict=True):
        table.add_row(*map(Text, row))
    return table


def _stacked(heading: str) -> str:
    """Break a heading to make its column narrow: before a unit in brackets, or after the section of a key."""
    text = one_line(heading)
    is_key = " " not in heading
    if is_key:
        return text.replace(".", ".\n", 1)
    return text.replace(" (", "\n(")
