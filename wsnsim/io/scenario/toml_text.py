"""Parses a scenario's TOML within the limits, and explains its syntax errors."""

import re
import tomllib
from pathlib import Path
from typing import Any

from wsnsim.errors import InputError
from wsnsim.io.messages import shown, too_deep, too_many_digits
from wsnsim.model.limits import MAX_NESTING, MAX_SCENARIO_BYTES, MIB

# The parser's time and memory grow with the square of the parts in a dotted key.
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{MAX_NESTING}}}""")
_WORD_PROCESSOR_MARKS = re.compile("[\u201c\u201d\u2018\u2019\xa0]")
"""Curly quotes and the no-break space."""


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    if len(text) > MAX_SCENARIO_BYTES:
        raise InputError(
            f"{path}: its size is past the limit of {MAX_SCENARIO_BYTES // MIB} MiB for a scenario file. "
            "Move positions and outlines to files of their own."
        )
    if _DEEP_KEY.search(text):
        raise too_deep(path)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise too_deep(path) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_message(str(error), text, path)) from None
    except ValueError:
        raise too_many_digits(path) from None


def _syntax_message(error: str, text: str, path: Path) -> str:
    """The parser's error with the faulty line, and the remedy that suits that line."""
    place = re.search(r"at line (\d+)", error)
    last_line = text.rstrip().count("\n") + 1
    number = int(place[1]) if place else last_line
    line = text.split("\n")[number - 1]
    if "\\" in line:
        remedy = "Write paths with forward slashes, or in single quotes."
    elif _WORD_PROCESSOR_MARKS.search(line):
        remedy = "Replace its curly quotes or no-break spaces with plain ones."
    elif error.startswith("Cannot"):
        remedy = "Give each key and section once."
    else:
        remedy = "Write key = value, with text in quotes, a point in decimals, and every bracket closed."
    cause = error.partition(" (at ")[0]
    return f"{path}, line {number}: {shown(line.strip())} is not valid TOML ({cause}). {remedy}"
