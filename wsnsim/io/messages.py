"""Wording that several readers share."""

import json
import reprlib
from pathlib import Path

from wsnsim.errors import InputError
from wsnsim.model.limits import MAX_NESTING

_SHOWN_LENGTH = 70
_SHOWN_DEPTH = 3
"""Enough to recognise a value by, while the message stays a few lines long."""
LONGEST_REASON = 100
"""Characters of another library's error that a message quotes."""
LONGEST_EXCERPT = 20
"""Characters of a file's own text that a message quotes, where a number or a word is expected."""
IDS_TO_SUGGEST = 2000
"""Looking for a similar id among more would delay the message."""
EXPORT_REMEDY = "Export the data as CSV or GeoJSON."


def shown(value: object) -> str:
    """A user's value for a message, cut short if it is long."""
    if isinstance(value, bool):
        return "true" if value else "false"
    short = reprlib.Repr()
    short.maxstring = _SHOWN_LENGTH
    short.maxother = _SHOWN_LENGTH
    short.maxlevel = _SHOWN_DEPTH
    return short.repr(value)


def as_toml(value: object) -> str:
    """A value as TOML, on one line."""
    if isinstance(value, dict):
        pairs = [f"{key} = {as_toml(item)}" for key, item in value.items()]
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    if isinstance(value, float):
        return repr(value)
    # JSON writes the rest as TOML does, except that TOML wants the character DEL escaped.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def reason_of(error: Exception) -> str:
    """The start of what another library's error says."""
    return str(error)[:LONGEST_REASON]


def too_deep(path: Path) -> InputError:
    return InputError(f"{path}: its nesting is past the limit of {MAX_NESTING} levels. Flatten it.")


def too_many_digits(path: Path) -> InputError:
    """The error for a number so long that Python's parsers refuse it with a plain ValueError."""
    return InputError(f"{path}: a number has thousands of digits. Shorten it.")


def newer_format(where: object, version: float, newest: int) -> InputError:
    return InputError(f"{where}: format = {version} is newer than this wsnsim reads ({newest}). Upgrade wsnsim.")
