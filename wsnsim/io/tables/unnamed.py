"""Guesses the columns of a table with no header, and checks the guess against the positions that it gives."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import as_toml
from wsnsim.io.tables.numerals import is_numeral

WHOLE_NUMBER = re.compile(r"\s*\d{1,30}\s*")
LISTS_LINKS = (
    "it seems to list links between nodes, not positions. If it gives their deliveries (shares from 0 to 1, not gains "
    "in dB), give the file as radio.link_table."
)
_ZERO_DECIMALS = re.compile(r"[.,]0*$")
_ENOUGH_ROWS = 3
"""Fewer positions lie on a line, or count up, by chance."""
_ENOUGH_ZEROS = 2
"""A column of zeros is a usual height or time, so fewer rows show it to be constant."""

Columns = list[list[str]]
"""The first rows of a table, column by column."""
Roles = dict[str, int]
"""The index of the column that has each role, such as "id" or "x"."""


class _IdGuess(NamedTuple):
    column: int | None
    is_obvious: bool = False
    """An obvious guess needs no notice."""


def guess_columns(roles: Roles, columns: Columns, id_settled: bool, file: TableFile) -> None:
    """Add x, y and perhaps the id to `roles`. The table is taken as `x y` or `id x y`, and what follows is ignored."""
    free = [index for index, cells in enumerate(columns) if any(cells) and index not in roles.values()]
    if len(free) < 2:
        return
    numeric = [index for index in free if _is_mostly_numbers(columns[index])]
    is_obvious = len(free) == 2
    if len(free) > 2 and not id_settled:
        _refuse_links(columns, file)
        id_column, is_obvious = _guess_id(free, numeric, columns)
        if id_column is not None:
            roles["id"] = id_column

    rest = [index for index in free if index not in roles.values()]
    numeric_rest = [index for index in rest if index in numeric]
    usable = numeric_rest if len(numeric_rest) > 1 else rest
    roles["x"] = usable[0]
    roles["y"] = usable[1]
    _question_doubtful_x(roles, usable[1:], columns, file)

    some_are_ignored = len(rest) > 2
    x_counts_the_rows = len(columns[free[0]]) > _ENOUGH_ROWS and counts_up(columns[roles["x"]])
    if not is_obvious or some_are_ignored or x_counts_the_rows:
        ignored = ", and the other columns, such as heights, are ignored" if some_are_ignored else ""
        file.note(
            f"with no header, the columns are taken as {as_toml(_numbered(roles))}{ignored}. "
            f"To change that, set {file.section}.columns."
        )


def _guess_id(free: list[int], numeric: list[int], columns: Columns) -> _IdGuess:
    """Decide which of three or more free columns holds the ids, if any does."""
    first = free[0]
    if first not in numeric:  # a 10 20
        return _IdGuess(first, is_obvious=True)
    if len(numeric) <= 2:
        ends_in_a_name = len(free) == 3 and len(numeric) == 2 and free[2] not in numeric  # 10 20 a
        return _IdGuess(free[2] if ends_in_a_name else None)

    third_is_constant = _is_constant(columns[numeric[2]])
    # A word among the numbers of the first column is an id. But in `x y z` at one height, it is a faulty x.
    is_flat_xyz = len(numeric) == 3 and third_is_constant
    has_a_word = not all(map(is_numeral, columns[first]))
    if has_a_word and not is_flat_xyz:
        return _IdGuess(first)
    if _first_numbers_are_ids([columns[index] for index in numeric]):  # 1 10 20
        return _IdGuess(first, is_obvious=_are_consecutive(columns[first]) and not third_is_constant)
    return _IdGuess(None)


def _first_numbers_are_ids(numeric: Columns) -> bool:
    """Decide between `id x y` and `x y z`, for three or more columns of numbers.

    Whole numbers are ids, unless that would put all nodes on one line where `x y z` would spread them over a plane.
    """
    first, second, third, *others = numeric
    if not all(map(WHOLE_NUMBER.fullmatch, first)):
        # NumPy and MATLAB write the id 1 as 1.000e+00.
        return len(first) >= _ENOUGH_ROWS and counts_up(first) and not _is_constant(third)
    if _are_consecutive(first) or not _is_constant(third):
        return True
    return are_distinct(first) and (bool(others) or _is_constant(second))


def _question_doubtful_x(roles: Roles, later: list[int], columns: Columns, file: TableFile) -> None:
    """Ask whether x is really a time or a number.

    It may be if it stands still or counts the rows, while two of the `later` columns do neither.
    """
    x = columns[roles["x"]]
    y = columns[roles["y"]]
    ids = columns[roles["id"]] if "id" in roles else []
    nodes_move = not are_distinct(ids)
    x_stands_still = _is_constant(_first_of_each_id(ids, x) if nodes_move else x)
    x_counts_the_rows = counts_up(x) and (len(x) >= _ENOUGH_ROWS or _is_constant(y))
    if not (x_stands_still or x_counts_the_rows):
        return
    varied = [index for index in later if not _is_constant(columns[index]) and not counts_up(columns[index])]
    if len(varied) < 2:
        return

    other_reading = roles | {"x": varied[0], "y": varied[1]}
    if nodes_move:
        other_reading["time"] = roles["x"]
    fault = "counts the rows" if counts_up(x) else "is the same for every node"
    raise file.error(
        f"with no header, column {roles['x'] + 1} would be x, but it {fault}. If it is a time or a number, set "
        f"{file.setting('columns', _numbered(other_reading))}. "
        f"If it is x, set {file.setting('columns', _numbered(roles))}."
    )


def _first_of_each_id(ids: list[str], cells: list[str]) -> list[str]:
    first: dict[str, str] = {}
    for name, cell in zip(ids, cells, strict=False):
        first.setdefault(name, cell)
    return list(first.values())


def _refuse_links(columns: Columns, file: TableFile) -> None:
    """Refuse a list of links. Its first cell repeats, and is a node (`0 1 0.9`) or a word (`gain 0 1 -61.5`)."""
    first, second, third = columns[:3]
    if are_distinct(first):
        return
    lists_links = _are_links(set(zip(first, second, strict=False)))
    if not lists_links and not is_numeral(first[0]):
        rows = zip(first, second, third, strict=False)
        lists_links = _are_links({(sender, receiver) for word, sender, receiver in rows if word == first[0]})
    if lists_links:
        raise file.error(f"{LISTS_LINKS} If it does list positions, set {file.section}.columns = {{ x = 2, y = 3 }}.")


def _are_links(pairs: set[tuple[str, str]]) -> bool:
    """Whether pairs of cells look like links: most go both ways, or the nodes are numbered without a gap."""
    if len(pairs) < 2 or any(sender == receiver for sender, receiver in pairs):
        return False
    nodes = {name for pair in pairs for name in pair}
    numbers = [int(name) for name in nodes if WHOLE_NUMBER.fullmatch(name)]
    has_other_numbers = sum(map(is_numeral, nodes)) > len(numbers)  # 2.5 and -3 are coordinates, not ids.
    if has_other_numbers:
        return False
    two_way_count = sum((receiver, sender) in pairs for sender, receiver in pairs)
    if two_way_count > len(pairs) / 2:
        return True
    return len(numbers) == len(nodes) and max(numbers) - min(numbers) + 1 == len(nodes)


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are the numbers 0, 1, 2, ... or 1, 2, 3, ..., with or without decimals."""
    try:
        values = [float(cell) for cell in cells]
    except ValueError:
        return False
    return values[0] in (0, 1) and all(after - before == 1 for before, after in pairwise(values))


def _are_consecutive(cells: list[str]) -> bool:
    """Whether the cells are whole numbers that rise by one, from any start."""
    if not all(map(WHOLE_NUMBER.fullmatch, cells)):
        return False
    return all(int(after) - int(before) == 1 for before, after in pairwise(cells))


def are_distinct(cells: Sequence[str]) -> bool:
    return len(set(cells)) == len(cells)


def _is_constant(cells: list[str]) -> bool:
    """Whether the cells all have one value, and are too many for that to be chance."""
    values = {_ZERO_DECIMALS.sub("", cell) for cell in cells}
    enough = _ENOUGH_ZEROS if values == {"0"} else _ENOUGH_ROWS
    return len(values) == 1 and len(cells) >= enough


def _is_mostly_numbers(cells: list[str]) -> bool:
    return sum(map(is_numeral, cells)) > len(cells) / 2


def _numbered(roles: Roles) -> dict[str, int]:
    """The roles with their columns as the user counts them, from 1."""
    return {role: index + 1 for role, index in roles.items()}
