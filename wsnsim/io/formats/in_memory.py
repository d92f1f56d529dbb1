"""Reads a data frame, an array or a list of dicts. Its cells become text, so that all the checks of a file apply."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from wsnsim.io.data_file import TableFile
from wsnsim.io.formats.records import records_sheet
from wsnsim.io.table_in_memory import is_frame
from wsnsim.io.tables.cells import cell_text
from wsnsim.io.tables.preamble import to_sheet
from wsnsim.io.tables.sheet import Row, Sheet
from wsnsim.model.limits import MAX_MATRIX_CELLS


def read_in_memory(table: Any, file: TableFile) -> Sheet:
    if table.ndim != 2 or not table.size:
        raise file.error(f"its shape is {table.shape}. Give a table with rows and columns.")
    if len(table) > file.row_limit:
        raise file.too_many_rows()
    if table.size > MAX_MATRIX_CELLS:
        raise file.error(f"it is past the limit of {MAX_MATRIX_CELLS:,} cells. Leave out what is not needed.")
    if is_frame(table):
        return _read_frame(table)
    return _read_array(table, file)


def _read_array(array: Any, file: TableFile) -> Sheet:
    if array.dtype.names:  # A structured array comes as one column of records.
        return Sheet(list(array.dtype.names), _rows(array[:, 0].tolist()), "row")
    if all(isinstance(cell, Mapping) for cell in array.flat):  # So does a list of dicts.
        records = [{str(key): value for key, value in record.items()} for record in array.flat]
        return records_sheet(records, file, "row")
    rows = _rows(row.tolist() for row in np.asarray(array))
    may_hold_text = array.dtype.kind in "OU"
    if file.lists_positions and may_hold_text:  # Then its first row may be a header.
        return to_sheet(rows, file, row_word="row")
    return Sheet([], rows, "row")


def _read_frame(frame: Any) -> Sheet:
    """A named index becomes an ordinary column. An index of other labels becomes a first column with no name."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    has_row_labels = not _is_default(frame.index)
    names = [cell_text(name) for name in frame.columns]
    if has_row_labels:
        header = ["", *names]
    elif _is_default(frame.columns):
        header = []
    else:
        header = names
    with_none_for_blanks = frame.astype(object).where(frame.notna(), None)
    rows = _rows(with_none_for_blanks.itertuples(index=has_row_labels, name=None))
    return Sheet(header, rows, "row")


def _is_default(labels: Any) -> bool:
    """Whether pandas numbered the rows or columns itself."""
    return getattr(labels, "start", None) == 0 and labels.step == 1


def _rows(rows: Iterable[Any]) -> Iterator[Row]:
    for number, row in enumerate(rows, 1):
        yield number, [cell_text(value) for value in row]
