"""What the text of one cell stands for, if it is not a plain number: ids, a flag, a share or nothing."""

import math
import re

from wsnsim.io.messages import shown
from wsnsim.io.tables.numerals import tidy
from wsnsim.text import spreadsheet_text

_DASHES = ("-", "--", "\N{EN DASH}", "\N{EM DASH}")
_MISSING = frozenset(("", *_DASHES, "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "tbd", "unknown"))
"""How people, R, pandas, spreadsheets and databases write that there is no value."""
_YES = ("true", "yes", "y", "t", "x", "\N{CHECK MARK}")
_NO = ("false", "no", "n", "f")
_SHARE_OF_WORD = dict.fromkeys(_YES, 1.0) | dict.fromkeys(_NO, 0.0)
_WITH_DECIMALS = re.compile(r"-?\d{1,15}(?:[.,]0*|(?:\.\d+)?[eE]\+\d\d)")
"""A number that may be whole, as a program writes it that keeps all numbers as floats: 7.0 or 7.000e+00."""
LIST_MARKS = ",;|"
"""What surely separates the ids of a list. Spaces and slashes may do so too, but are also found within names."""
_IN_QUOTES = r"""\s*"([^"]*)"|\s*'([^']*)'"""
_ITEM_BETWEEN_MARKS = re.compile(f"{_IN_QUOTES}|([^{LIST_MARKS}]+)")
_ITEM_BETWEEN_ANY = re.compile(rf"{_IN_QUOTES}|([^{LIST_MARKS}\s/+]+)")


def cell_text(value: object) -> str:
    """A value from JSON or from Python as the text of a cell. The id 1.0 becomes 1, and NaN becomes a blank."""
    if isinstance(value, float):
        is_nan = value != value
        return "" if is_nan else repr(float(value)).removesuffix(".0")
    if value is None:
        return ""
    if isinstance(value, list | tuple):
        items = [f'"{item}"' if isinstance(item, str) else cell_text(item) for item in value]
        return f"[{', '.join(items)}]" if items else ""  # MATLAB leaves a field blank with an empty list.
    if isinstance(value, dict):
        return shown(value)
    return str(value)


def is_missing(cell: str) -> bool:
    """Whether the cell is blank, or says that its value is not known."""
    return cell.strip().lower() in _MISSING


def as_id(cell: str) -> str:
    """The id in a cell, without what protects it from a spreadsheet: ="007" is 007, and '-1 is -1."""
    name = cell.strip()
    if name.startswith("'") and spreadsheet_text(name[1:]) == name:
        return name[1:]
    if name.startswith('="') and name[2:-1].isdigit():
        return name[2:-1]
    return name


def without_decimals(name: str) -> str:
    """The id 7, if it was saved as 7.0 or as 7.000e+00. Any other id stays as it is."""
    if not _WITH_DECIMALS.fullmatch(name):
        return name
    number = float(name.replace(",", "."))
    return str(int(number)) if number.is_integer() else name


def listed_ids(cell: str, *, at_spaces: bool = True) -> list[str]:
    """The ids in a cell that lists them, as `a,b`, `a b` or `["a", "b"]` do."""
    items = _ITEM_BETWEEN_ANY if at_spaces else _ITEM_BETWEEN_MARKS
    found = items.findall(cell.strip().strip("[](){}"))
    names = ["".join(groups).strip() for groups in found]
    return [name for name in names if name]


def read_share(cell: str, out_of: float = 1.0) -> float | None:
    """Read a number as a share of `out_of`, or a percentage, or yes or no. The result may lie outside 0 to 1.

    Anything else gives None.
    """
    # A comma in such a number can only be a decimal mark.
    text = tidy(cell).removeprefix("'").casefold().replace(",", ".")
    if text in _SHARE_OF_WORD:
        return _SHARE_OF_WORD[text]
    if is_missing(text) or "_" in text:  # Python would read 1_0 as ten.
        return None
    try:
        share = float(text[:-1]) / 100 if text.endswith("%") else float(text) / out_of
    except ValueError:
        return None
    return share if math.isfinite(share) else None


def is_share(cell: str) -> bool:
    """Whether the cell is a share from 0 to 1, or is missing."""
    share = read_share(cell)
    return is_missing(cell) if share is None else 0 <= share <= 1


def is_flag(cell: str) -> bool:
    """Whether the cell says 0 or 1, yes or no, or is missing."""
    return read_share(cell) in (0, 1) or is_missing(cell)
