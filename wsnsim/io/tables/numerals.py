"""Reads numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Callable
from functools import cache

import numpy as np

from wsnsim.io.data_file import TableFile
from wsnsim.io.messages import shown
from wsnsim.model.arrays import FloatArray

_PLAIN_SIGNS = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{NO-BREAK SPACE}": " ",
        "\N{NARROW NO-BREAK SPACE}": " ",
        "\N{THIN SPACE}": " ",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
        "\N{PRIME}": "'",
        "\N{DOUBLE PRIME}": '"',
        "\N{RIGHT DOUBLE QUOTATION MARK}": '"',
        "\N{MASCULINE ORDINAL INDICATOR}": "°",
    }
)
_NUMERAL = re.compile(
    r"""
    [-+]?
    (\d+ | \d{1,3} ([ ',.]\d{2,3})* [ ',.]\d{3})?  # The whole part: 1234567, 1,234,567 or 12,34,567.
    ([.,]\d+ | (?<=\d)\.?)                         # The decimals. Without them, there must be a whole part.
    ([eE][-+]?\d+)?
    """,
    re.VERBOSE,
)
_ANGLE = re.compile(
    r"""
    (?P<before>[-+NSEW])? \ *
    (?P<degrees>\d+(?:[.,]\d+)?) \ * °?
    (?:
        (?<=[°\ ]) \ * (?P<minutes>[0-5]?\d(?:[.,]\d+)?) \ * '?
        (?: (?<=['\ ]) \ * (?P<seconds>[0-5]?\d(?:[.,]\d+)?) \ * (?:"|'')? )?
    )?
    \ * (?P<after>[NSEW])?
    """,
    re.VERBOSE,
)
"""An angle such as -8.5°, N 47 30 or 47°30'15"N."""
_LONGEST_COORDINATE = 60
"""Characters. A longer cell is taken as text without trying the patterns, which are slow on long cells."""
_LONGEST_NUMBER = 400
"""Characters. The largest float has 309 digits."""
_OTHER_MARK = {".": ",", ",": "."}

HEMISPHERES = {"lat": "NS", "lon": "EW"}
"""The letters that an angle may carry in place of a sign."""


class _AmbiguousError(ValueError):
    """A number such as 1,234 has two readings, and nothing says which is meant."""


def tidy(cell: str) -> str:
    """The cell with plain signs and digits in place of typeset ones, and no spaces around it."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(_PLAIN_SIGNS))
    return cell.strip()


def is_numeral(cell: str) -> bool:
    """Whether the cell looks like a number, with either decimal mark, or like an angle with a degree sign."""
    cell = tidy(cell)
    if len(cell) >= _LONGEST_COORDINATE:
        return False
    if _NUMERAL.fullmatch(cell):
        return True
    return "°" in cell and _ANGLE.fullmatch(cell) is not None


def decimal_mark(columns: list[list[str]], delimiter: str, file: TableFile) -> str:
    """Guess the decimal mark from the columns of numbers, of which the coordinates come first.

    The result is empty if the numbers leave that open. Each number must then make sense by itself.
    """
    if file.options.decimal:
        return file.options.decimal
    text = "\n".join("\n".join(column) for column in columns)
    if not text.isascii():
        text = tidy(text)
    if "," not in text:
        return "."
    proven = _proven_marks(text)
    if proven:
        return proven[0] if len(proven) == 1 else ""
    # Spreadsheets put semicolons between the cells where the comma is the decimal mark.
    if delimiter == ";" and "." not in text:
        return ","
    coordinates = columns[:2]
    if all("," in cell for column in coordinates for cell in column):
        file.note(f'commas are read as decimal marks. If they group thousands, set {file.section}.decimal = ".".')
        return ","
    return ""


def _proven_marks(text: str) -> list[str]:
    """The decimal marks without which some number in the text makes no sense."""
    return [mark for mark in ".," if any(proof.search(text) for proof in _proofs_of(mark))]


@cache
def _proofs_of(mark: str) -> tuple[re.Pattern[str], ...]:
    """Patterns that each prove `mark` to be the decimal mark. The examples are for the comma."""
    this = re.escape(mark)
    other = re.escape(_OTHER_MARK[mark])
    cannot_group_thousands = rf"""
        {this} (?:
            (?! \d{{3}}(?![\deE]) | \d\d{this} ) \d  # 1,5: the digits after it are not a group.
            | (?<=\d{{4}}.)                          # 1234,567: too many digits come before it.
            | (?<=(?<!\d)0.)                         # 0,567: only a zero comes before it.
            | (?<=\D.) \d                            # ,567: no digit comes before it.
        )
    """
    follows_a_group = rf"[{other} ']\d{{3}}{this}\d"  # 1.234,567
    other_mark_repeats = rf"{other}\d{{3}}{other}\d{{3}}"  # 1.234.567
    return re.compile(cannot_group_thousands, re.VERBOSE), re.compile(follows_a_group), re.compile(other_mark_repeats)


def read_numbers(
    cells: list[str], mark: str, unit: str, fault: Callable[[int, str], Exception], file: TableFile
) -> FloatArray:
    """The cells as finite numbers, with NaN for the blank ones.

    `unit` may follow a number; for an angle it is one of HEMISPHERES. `fault` makes the error for the cell at an index.
    """
    plain = _plain_numbers(cells, mark)
    if plain is not None:
        return plain
    are_angles = unit in HEMISPHERES.values()
    values = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        text = tidy(cell).removeprefix("'")  # A spreadsheet marks a cell as text with an apostrophe.
        if not text:
            continue
        try:
            values[index] = _angle(text, unit) if are_angles else _number(text, mark, unit)
        except _AmbiguousError:
            remedy = f'Set {file.section}.decimal to "," or ".".'
            raise fault(index, f"{shown(cell)} could have decimals or thousands. {remedy}") from None
        except ValueError:
            raise fault(index, f"{shown(cell)} is not a finite number. Correct it, or remove the row.") from None
    return values


def _plain_numbers(cells: list[str], mark: str) -> FloatArray | None:
    """The numbers, read quickly, if every cell is finite and has no grouping and no unit. Otherwise None."""
    text = "".join(cells)
    # Python would read 1_0 as ten.
    if not mark or _OTHER_MARK[mark] in text or "_" in text:
        return None
    if mark == ",":
        cells = [cell.replace(",", ".") for cell in cells]
    try:
        values = np.fromiter(map(float, cells), dtype=float, count=len(cells))
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def _number(text: str, table_mark: str, unit: str) -> float:
    """Read one number. A decimal mark that the number itself proves comes before the table's."""
    text = text.lower().removesuffix(unit).rstrip()
    if len(text) > _LONGEST_NUMBER or not _NUMERAL.fullmatch(text):
        raise ValueError(text)
    if "," in text or "." in text:
        proven = _proven_marks(f" {text}")  # The patterns look at the character before a number.
        mark = proven[0] if proven else table_mark
        if not mark:
            raise _AmbiguousError(text)
        text = text.replace(_OTHER_MARK[mark], "").replace(",", ".")
    value = float(text.replace(" ", "").replace("'", ""))
    if not math.isfinite(value):
        raise ValueError(text)
    return value


def _angle(text: str, hemispheres: str) -> float:
    """Read decimal degrees, or degrees, minutes and seconds, with a sign or a hemisphere."""
    match = _ANGLE.fullmatch(text.upper()) if len(text) < _LONGEST_COORDINATE else None
    if not match:
        return _number(text.replace(",", "."), ".", "°")
    parts = match.groupdict(default="")
    side = parts["before"] + parts["after"]
    if side not in ("", "+", "-", *hemispheres):
        raise ValueError(text)
    degrees = _part_of_angle(parts["degrees"])
    minutes = _part_of_angle(parts["minutes"])
    seconds = _part_of_angle(parts["seconds"])
    angle = degrees + minutes / 60 + seconds / 3600
    return -angle if side in ("-", "S", "W") else angle


def _part_of_angle(text: str) -> float:
    return float(text.replace(",", ".")) if text else 0.0
