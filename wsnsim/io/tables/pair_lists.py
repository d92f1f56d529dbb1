"""Reads a list of pairs: one pair to a row, or an id and a list of others."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, product

import numpy as np

from wsnsim.io.messages import shown
from wsnsim.io.tables.cells import LIST_MARKS, as_id, is_missing, listed_ids
from wsnsim.io.tables.pair_columns import choose_pair_columns
from wsnsim.io.tables.pair_headings import ENDS
from wsnsim.io.tables.pairs import MOST_WITH_DUPLICATES, PairFile, Pairs, Side, Sides, at_most_one, read_shares
from wsnsim.io.tables.sheet import Row, Sheet
from wsnsim.io.tables.table import Table
from wsnsim.model.arrays import FloatArray

_PERCENT = re.compile("%|percent|pct", re.IGNORECASE)
_LIST_MARK = re.compile(f"[{LIST_MARKS}]")
_IN_SQUARE_BRACKETS = re.compile(r"\s*\[[^{]*\]\s*")
"""A list, as JSON and Python write it."""


def read_list(sheet: Sheet, sides: Sides, file: PairFile) -> Pairs:
    """The pairs of a list. A row whose share is missing gives none."""
    file.reading.row_is = "pair"
    if file.options.lists_in_cells:
        sheet = replace(sheet, rows=_with_surplus_joined(sheet.rows, width=len(sheet.header) or 2))
    table = Table(sheet, file, partial(choose_pair_columns, sides))
    first_role, second_role = ENDS[file.section]
    firsts = _numbers_of_rows(table, first_role, sides.first, file)
    seconds = _numbers_of_rows(table, second_role, sides.second, file)

    pair_counts = [len(first) * len(second) for first, second in zip(firsts, seconds, strict=True)]
    if sum(pair_counts) > file.row_limit:
        raise file.too_many_rows()
    ends = chain.from_iterable(map(product, firsts, seconds))
    first, second = np.fromiter(chain.from_iterable(ends), dtype=np.int64).reshape(-1, 2).T
    row_of_pair = np.repeat(np.arange(len(pair_counts)), pair_counts)
    shares = _shares_of_rows(table, file)
    pairs = Pairs(first, second, shares[row_of_pair], np.array(table.row_numbers)[row_of_pair])
    if "back" in table.roles:
        pairs = pairs.with_ways_back(_shares(table, "back", file)[row_of_pair])
    return pairs[~np.isnan(pairs.share)]


def _with_surplus_joined(rows: Iterable[Row], width: int) -> Iterator[Row]:
    """The rows, with their further cells as one list in the last column. A list with no quotes runs over so."""
    for number, cells in rows:
        yield number, [*cells[: width - 1], ",".join(cells[width - 1 :])]


def _shares_of_rows(table: Table, file: PairFile) -> FloatArray:
    """The share of each row: its delivery, 1 - loss, received / sent, or its flag. With none of those, it is 1."""
    role = next((role for role in ("delivery", "loss", "received", "senses") if role in table.roles), None)
    if role is None:
        return np.ones(len(table.row_numbers))
    shares = _received_over_sent(table, file) if role == "received" else _shares(table, role, file)
    missing = np.isnan(shares)
    if missing.any():
        first = table.place(int(missing.argmax()))
        file.note(
            f"rows with no value for {shown(table.name(role))} are skipped ({missing.sum():,}); the first is {first}."
        )
    return 1 - shares if role == "loss" else shares


def _received_over_sent(table: Table, file: PairFile) -> FloatArray:
    """The share of the frames that arrived. It is NaN where none was sent."""
    received = table.numbers("received", blanks=True)
    sent = table.numbers("sent", blanks=True)
    wrong = (received < 0) | (received > sent * MOST_WITH_DUPLICATES)
    table.refuse("received", wrong, f"is not a count from 0 to {table.name('sent')}. Correct it.")
    return at_most_one(received / np.where(sent > 0, sent, np.nan), table.place, file)


def _shares(table: Table, role: str, file: PairFile) -> FloatArray:
    in_percent = _PERCENT.search(table.name(role)) is not None
    return read_shares(table.cells[role], table.place, file, percent=in_percent)


def _numbers_of_rows(table: Table, role: str, side: Side, file: PairFile) -> list[list[int]]:
    """The ids that each row has in one column, by their numbers. A row has one, unless its cell is a list."""
    cells = table.cells[role]

    def place_of(cell: str) -> str:
        return table.place(cells.index(cell))

    distinct = list(dict.fromkeys(cells))
    lists = _lists_among(distinct, side, file)
    doubtful = _doubtful_list(distinct, lists, side, file)
    if doubtful:
        raise file.error(
            f"{shown(doubtful)} may be one point or several. If several, set {file.setting('lists_in_cells', True)}, "
            f"or give one pair to a row. If it is one, set {file.setting('lists_in_cells', False)}.",
            place_of(doubtful),
        )
    names_of = {cell: lists.get(cell, [cell]) for cell in distinct}
    for cell in filter(is_missing, distinct):
        # Among lists, a blank is an empty one. A new point is not called NA.
        if lists and not side.knows(cell):
            names_of[cell] = []
        elif side.is_open and cell.strip():
            names_of[cell] = []
            file.note(f"rows whose {role} is {shown(cell)} are skipped; the first is {place_of(cell)}.")

    owners = [cell for cell, names in names_of.items() for _ in names]
    numbers = side.numbers(list(chain(*names_of.values())), lambda index: place_of(owners[index]), file)
    numbers_of: dict[str, list[int]] = {cell: [] for cell in distinct}
    for cell, number in zip(owners, numbers, strict=True):
        if number is not None:
            numbers_of[cell].append(number)
    return [numbers_of[cell] for cell in cells]


def _lists_among(cells: list[str], side: Side, file: PairFile) -> dict[str, list[str]]:
    """The ids of each cell that is a list: by the key, by its square brackets, or as all its parts are known ids."""
    choice = file.options.lists_in_cells
    if choice is False:
        return {}
    unknown = [cell for cell in cells if not side.knows(cell) and not is_missing(cell)]
    at_spaces = not any(map(_LIST_MARK.search, unknown))
    lists = {}
    for cell in unknown:
        names = listed_ids(cell, at_spaces=at_spaces)
        if choice or _IN_SQUARE_BRACKETS.fullmatch(cell) or (len(names) > 1 and all(map(side.knows, names))):
            lists[cell] = names
    return lists


def _doubtful_list(cells: list[str], lists: dict[str, list[str]], side: Side, file: PairFile) -> str | None:
    """The first cell that may be either the name of one new point or a list of them.

    Spaces are usual in a name. They raise a doubt only between words that all have a digit, as in "p1 p2", or where a
    later word also starts a cell, as in "door safe" and "safe window".
    """
    if not side.is_open or file.options.lists_in_cells is not None:
        return None
    words_of = {cell: listed_ids(as_id(cell)) for cell in cells if cell not in lists and not is_missing(cell)}
    first_words = {words[0] for words in words_of.values() if words}
    for cell, words in words_of.items():
        all_have_digits = all(re.search(r"\d", word) for word in words)
        is_doubtful = _LIST_MARK.search(cell) or all_have_digits or not first_words.isdisjoint(words[1:])
        if len(words) > 1 and is_doubtful:
            return cell
    return None
