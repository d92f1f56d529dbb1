"""What lists and matrices of pairs have in common: ids on two sides, and a share from 0 to 1 for each pair."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wsnsim.errors import InputError, suggestion
from wsnsim.io.data_file import DataFile
from wsnsim.io.messages import IDS_TO_SUGGEST, shown
from wsnsim.io.schema import LinksSection, PairsSection
from wsnsim.io.tables.cells import as_id, is_missing, read_share, without_decimals
from wsnsim.model.arrays import BoolArray, FloatArray, IntArray

MOST_WITH_DUPLICATES = 1.1
"""A receiver that counts some frames twice measures a little more than 1. A larger share is on another scale."""
_USUAL_SCALES = (100, 255)
"""Percentages, and the link qualities that radios report in one byte."""

PairFile = DataFile[PairsSection]


class Side:
    """The ids on one side of the pairs. A side that starts with none is open: it takes those that the table names."""

    def __init__(self, ids: Sequence[str], what: str, orders: Sequence[Sequence[str]] = ()) -> None:
        self.ids = list(ids)
        self.what = what
        """What each id is, as in "a sensor of the scenario"."""
        self.orders = orders
        """The orders that the rows or columns of a matrix may have, if it has no labels."""
        self.is_open = not ids
        self._number_of = {name: number for number, name in enumerate(ids)}
        self._skipped: dict[str, None] = {}

    @cached_property
    def _number_without_decimals(self) -> dict[str, int]:
        return {without_decimals(name): number for name, number in self._number_of.items()}

    def find(self, cell: str) -> int | None:
        """The number of the id in a cell, if it is known. The ids 7 and 7.0 are the same, unless both are known."""
        name = as_id(cell)
        if name in self._number_of:
            return self._number_of[name]
        numbers = self._number_of if self.is_open else self._number_without_decimals
        return numbers.get(without_decimals(name))

    def knows(self, cell: str) -> bool:
        return self.find(cell) is not None

    def knows_most(self, cells: Collection[str]) -> bool:
        return sum(map(self.knows, cells)) > len(cells) / 2

    def is_whole(self, cells: Iterable[str]) -> bool:
        """Whether the cells name every id of this side."""
        named = set(map(self.find, cells))
        return any(named.issuperset(map(self.find, order)) for order in self.orders)

    def numbers(self, cells: Sequence[str], place: Callable[[int], str], file: PairFile) -> list[int | None]:
        """The number of the id in each cell. An unknown id is refused, or gives None if such ids are to be skipped.

        `place` names the row of the cell at an index.
        """
        numbers = []
        for index, cell in enumerate(cells):
            name = as_id(cell)
            if not name:
                raise file.error("an id is blank. Fill it in, or remove the row.", place(index))
            if self.is_open and not self.knows(cell):
                self.ids.append(without_decimals(name))
                self._number_of[self.ids[-1]] = len(self.ids) - 1
            numbers.append(self.find(cell))
        unknown = [as_id(cell) for cell, number in zip(cells, numbers, strict=True) if number is None]
        if unknown and not file.options.skip_unknown:
            remedy = suggestion(unknown[0], self.ids[:IDS_TO_SUGGEST])
            if len(unknown) < len(cells):
                remedy += f" To leave out such ids, set {file.setting('skip_unknown', True)}."
            raise file.error(f"{shown(unknown[0])} is not {self.what}. {remedy}", place(numbers.index(None)))
        self._skipped |= dict.fromkeys(unknown)
        return numbers

    def note_skipped(self, file: PairFile) -> None:
        if self._skipped:
            file.note(f"ids that are not {self.what} are left out ({len(self._skipped):,}): {shown([*self._skipped])}.")


class Sides(NamedTuple):
    first: Side
    second: Side


@dataclass(frozen=True)
class Pairs:
    """The pairs of a table. Each array has one item for each pair, and ids are their numbers on their sides."""

    first: IntArray
    second: IntArray
    share: FloatArray
    row_numbers: IntArray

    def __getitem__(self, chosen: BoolArray | IntArray) -> "Pairs":
        return Pairs(self.first[chosen], self.second[chosen], self.share[chosen], self.row_numbers[chosen])

    def with_ways_back(self, share_back: FloatArray) -> "Pairs":
        """These pairs, and each of them reversed whose share back is not NaN."""
        back = Pairs(self.second, self.first, share_back, self.row_numbers)[~np.isnan(share_back)]
        return Pairs(
            np.concatenate([self.first, back.first]),
            np.concatenate([self.second, back.second]),
            np.concatenate([self.share, back.share]),
            np.concatenate([self.row_numbers, back.row_numbers]),
        )


def read_shares(cells: list[str], place: Callable[[int], str], file: PairFile, *, percent: bool = False) -> FloatArray:
    """The cells as shares from 0 to 1, with NaN for the missing ones. `place` names the row of the cell at an index."""
    out_of = 100.0 if percent else 1.0
    if isinstance(file.options, LinksSection):
        out_of = file.options.out_of or out_of
    # Tables repeat a few values many times, so each is read once.
    share_of = {cell: read_share(cell, out_of) for cell in dict.fromkeys(cells)}
    for cell, share in share_of.items():
        if not is_missing(cell) and not _is_allowed(share, file):
            raise _not_a_share(cell, share_of.values(), place(cells.index(cell)), file)
    shares = np.array([share_of[cell] for cell in cells], dtype=float)
    return at_most_one(shares, place, file)


def at_most_one(shares: FloatArray, place: Callable[[int], str], file: PairFile) -> FloatArray:
    """The shares, with a notice for any that are cut to 1."""
    too_high = shares > 1
    if too_high.any():
        first = place(int(too_high.argmax()))
        file.note(f"shares a little above 1 are taken as 1 ({too_high.sum():,}); the first is in {first}.")
    return np.minimum(shares, 1)


def _is_allowed(share: float | None, file: PairFile) -> bool:
    if file.section == "sensing":
        return share in (0, 1)
    return share is not None and 0 <= share <= MOST_WITH_DUPLICATES


def _not_a_share(cell: str, all_shares: Iterable[float | None], place: str, file: PairFile) -> InputError:
    if file.section == "sensing":
        message = f"{shown(cell)} is neither 0 nor 1. A sensor senses a point or it does not, so round it."
        return file.error(message, place)
    message = f"{shown(cell)} is not a number from 0 to 1. Write it like 0.85, or 85%."
    if read_share(cell) is None or file.options.given("out_of"):
        return file.error(message, place)
    numbers = [share for share in all_shares if share is not None]
    scales = [scale for scale in _USUAL_SCALES if scale / 10 < max(numbers) <= scale * MOST_WITH_DUPLICATES]
    if min(numbers) < 0:
        message += " A strength in dB does not say how many frames arrive."
    elif scales:
        message += f" If the numbers are out of {scales[0]}, set {file.setting('out_of', scales[0])}."
    else:
        message += " If the numbers are counts, give their total in links.out_of."
    return file.error(message, place)


def without_repeats(pairs: Pairs, sides: Sides, row_word: str, file: PairFile) -> Pairs:
    """Each pair once, in the order of its ids. Repeats that differ are combined as the key `repeats` says."""
    pair_numbers = pairs.first * len(sides.second.ids) + pairs.second
    _, first_rows, pair_of_row = np.unique(pair_numbers, return_index=True, return_inverse=True)
    once = pairs[first_rows]
    differs = pairs.share != once.share[pair_of_row]
    if not differs.any():
        return once
    rule = file.options.repeats
    if rule is None:
        row = int(differs.argmax())
        ids = [sides.first.ids[pairs.first[row]], sides.second.ids[pairs.second[row]]]
        usual = "mean" if file.section == "links" else "max"
        raise file.error(
            f"the pair {shown(ids)} has another value in {row_word} {once.row_numbers[pair_of_row[row]]}. To combine "
            f"them, set {file.setting('repeats', usual)}. The choices are mean, min, max, first and last.",
            f"{row_word} {pairs.row_numbers[row]}",
        )
    return Pairs(once.first, once.second, _combined(pairs.share, pair_of_row, rule), once.row_numbers)


def _combined(shares: FloatArray, pair_of_row: IntArray, rule: str) -> FloatArray:
    """One share for each pair, from those of its rows."""
    by_pair = shares[np.argsort(pair_of_row, kind="stable")]
    counts = np.bincount(pair_of_row)
    starts = np.cumsum(counts) - counts
    if rule == "mean":
        combined = np.add.reduceat(by_pair, starts) / counts
    elif rule == "min":
        combined = np.minimum.reduceat(by_pair, starts)
    elif rule == "max":
        combined = np.maximum.reduceat(by_pair, starts)
    elif rule == "first":
        combined = by_pair[starts]
    else:
        combined = by_pair[starts + counts - 1]
    return np.asarray(combined)
