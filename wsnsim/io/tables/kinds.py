"""Deals with a column that sorts a table's rows into kinds, such as a flag of 0 and 1, or a role.

The key `rows` keeps the rows of some kinds. Without it all rows are read, and a notice names such a column.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import as_toml, shown
from wsnsim.io.tables.cells import as_id, is_flag, read_share, without_decimals
from wsnsim.io.tables.headings import interpret
from wsnsim.io.tables.hints import marks_sink, mentions_sink
from wsnsim.io.tables.parts import naming_this_file, tables_named
from wsnsim.io.tables.sheet import Row

_MOST_KINDS = 8
"""A column with more different values holds measurements or remarks."""
_LONGEST_KIND = 20
"""Characters. A longer cell is a remark, even if it mentions a target."""
_STATUS = re.compile(r"\s*(status|state)\s*", re.IGNORECASE)
_ROWS_ARE = {"sensors": "sensors", "demand": "demand points", "links": "links", "sensing": "pairs that are sensed"}


def kept_rows(rows: Iterable[Row], column: int, file: TableFile) -> Iterator[Row]:
    """The rows whose cell in this column is among the values of `rows.keep`, in any case. There must be some."""
    assert file.options.rows is not None
    keep = file.options.rows.keep
    wanted = set(map(_kind, keep))
    is_kept: dict[str, bool] = {}
    for number, cells in rows:
        cell = cells[column] if column < len(cells) else ""
        if cell not in is_kept:
            is_kept[cell] = _kind(cell) in wanted
        if is_kept[cell]:
            yield number, cells
    if not any(is_kept.values()):
        found = shown(list(is_kept))
        raise file.error(f"{file.section}.rows.keep = {shown(keep)} leaves no row. Choose from the values {found}.")


def _kind(cell: str) -> str:
    return without_decimals(as_id(cell)).casefold()


def may_sort_rows(heading: str, first_cells: list[str]) -> bool:
    """Whether a column may hold kinds, by its heading and its first cells."""
    values = set(first_cells)
    role = interpret(heading).role
    if len(values) > _MOST_KINDS or role not in ("", "role"):
        return False
    if role == "role" or _STATUS.fullmatch(heading) or any(map(_is_a_target, values)):
        return True
    return not mentions_sink(heading) and all(map(is_flag, values))


def _is_a_target(cell: str) -> bool:
    return len(cell) <= _LONGEST_KIND and tables_named(cell) == ["demand"]


def note_kinds(heading: str, column: str | int, cells: list[str], file: TableFile) -> None:
    """Say that all rows are read, if this column has several kinds of them. `column` is how a key would name it."""
    counts = Counter(cell.strip() for cell in cells)
    if len(counts) > _MOST_KINDS:
        return
    # In a file of sensors, sinks are not a kind to choose from: they are used, or have a notice of their own.
    sinks = [kind for kind in counts if file.section == "sensors" and _is_about_sinks(kind, heading)]
    kinds = [kind for kind, _ in counts.most_common() if kind not in sinks]
    has_flags = any(read_share(kind) == 1 for kind in kinds) and all(map(is_flag, kinds))
    if not has_flags:  # Among flags, a blank means no.
        kinds = [kind for kind in kinds if kind]
    if len(kinds) < 2:
        return

    flagged = [kind for kind in kinds if has_flags and read_share(kind) == 1]
    targets = flagged if _is_a_target(heading) else [kind for kind in kinds if _is_a_target(kind)]
    if targets and file.section == "sensors":
        likely = [kind for kind in kinds if kind not in targets] or kinds[:1]
    else:
        likely = targets or flagged or kinds[:1]
    keep_likely = file.setting("rows", {"column": column, "keep": likely + sinks})
    notice = (
        f"column {shown(column)} sorts the rows into {shown(kinds)}, but all are read as {_ROWS_ARE[file.section]}. "
        f"To read only some, set {keep_likely}"
    )
    if targets and file.section == "sensors" and "demand.file" not in file.keys_in_use:
        keep_targets = as_toml({"column": column, "keep": targets})
        notice += f"; for the targets, also {naming_this_file('demand', file)} and demand.rows = {keep_targets}"
    file.note(f"{notice}.")


def _is_about_sinks(kind: str, heading: str) -> bool:
    return marks_sink(kind, heading) or mentions_sink(kind)
