"""Tables as CSV files and as HTML. A table is a mapping from each column's name to its values."""

import csv
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from markupsafe import Markup

from wsnsim.io.atomic import replacing
from wsnsim.simulation.tables import DECIMALS, SMALL, SMALL_DECIMALS
from wsnsim.text import printable, spreadsheet_text

Columns = Mapping[str, Iterable[Any]]

_HTML_CELL = Markup('<{tag} style="text-align: {side}">{text}</{tag}>')


def write_csv(path: str | os.PathLike[str], columns: Columns) -> None:
    """Write UTF-8 with a header. None and NaN become empty cells; no text is left to run as a formula."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(csv_cell, columns))
        for row in _rows(columns):
            writer.writerow(map(csv_cell, row))


def csv_cell(value: object) -> str:
    """A value as a CSV file holds it, without the last digits of rounding noise."""
    if _is_missing(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float | np.floating):
        number = float(value)
        decimals = SMALL_DECIMALS if abs(number) < SMALL else DECIMALS
        return repr(round(number, decimals) + 0.0)  # Adding zero turns -0.0 into 0.0.
    if isinstance(value, int | np.integer):
        return str(value)
    return spreadsheet_text(str(value))


def html_table(columns: Columns, *, max_rows: int | None = None, header: bool = True) -> Markup:
    """A `<table>` with all text escaped and numbers set to the right. A last row counts any rows left out."""
    rows = _rows(columns)
    shown = list(islice(rows, max_rows))
    left_out = sum(1 for _ in rows)
    sides = []
    for column in range(len(columns)):
        has_numbers = any(_is_number(row[column]) for row in shown)
        sides.append("right" if has_numbers else "left")

    head = f"<thead>{_html_row('th', columns.keys(), sides)}</thead>" if header else ""
    body = [_html_row("td", row, sides) for row in shown]
    if left_out:
        body.append(f'<tr><td colspan="{len(columns)}">and {left_out:,} more</td></tr>')
    return Markup(f"<table>{head}<tbody>{''.join(body)}</tbody></table>")


def named_values(values: Mapping[str, object]) -> Columns:
    """A table with a row for each name."""
    return {"name": list(values), "value": list(values.values())}


def readable(value: object) -> str:
    """A value as people read it: thousands grouped, two decimals or three significant digits."""
    if _is_missing(value):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | np.floating):
        if abs(float(value)) >= 1:
            return f"{value:,.2f}"
        return f"{value + 0.0:.3g}"  # Adding zero turns -0.0 into 0.0.
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    return printable(str(value))


def _rows(columns: Columns) -> Iterator[tuple[Any, ...]]:
    plain_columns = [column.tolist() if isinstance(column, np.ndarray) else column for column in columns.values()]
    return zip(*plain_columns, strict=True)


def _html_row(tag: str, values: Iterable[object], sides: Sequence[str]) -> str:
    cells = []
    for value, side in zip(values, sides, strict=True):
        cells.append(_HTML_CELL.format(tag=tag, side=side, text=readable(value)))
    return f"<tr>{''.join(cells)}</tr>"


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def _is_missing(value: object) -> bool:
    return value is None or (isinstance(value, float | np.floating) and math.isnan(value))
