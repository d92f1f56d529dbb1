"""Parses JSON within the limits, and refuses what a plain parser would silently drop."""

import json
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsnsim.errors import InputError
from wsnsim.io.messages import LONGEST_EXCERPT, shown, too_deep, too_many_digits
from wsnsim.model.limits import MAX_ELEMENTS, MAX_NESTING, MAX_SENSOR_PERIODS

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
"""Every byte but brackets and quotes."""
_MAX_VALUES = MAX_SENSOR_PERIODS + MAX_ELEMENTS
"""Room for the largest plan, which has a value for each sensor and period."""


class JsonText:
    """JSON that is within the general limits. A reader may check `container_counts` against its own before parsing."""

    def __init__(self, text: str, path: Path) -> None:
        self._text = text
        self._path = path
        self.container_counts = _container_counts(text, path)
        """How many arrays and objects open at each depth, from 0."""

    def parse(self) -> Any:
        try:
            return json.loads(self._text, object_pairs_hook=partial(_without_repeats, self._path))
        except json.JSONDecodeError as error:
            raise self._invalid(error) from None
        except InputError:
            raise
        except ValueError:
            raise too_many_digits(self._path) from None

    def _invalid(self, error: json.JSONDecodeError) -> InputError:
        excerpt = self._text[error.pos : error.pos + LONGEST_EXCERPT]
        found = shown(excerpt) if excerpt else "the end of the file"
        return InputError(
            f"{self._path}, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg}: found {found}). JSON has double quotes, no comments, and no comma before a closing bracket."
        )


def _without_repeats(path: Path, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """The members of an object. A repeated key is refused, where a plain parser would keep its last value."""
    members = dict(pairs)
    if len(members) < len(pairs):
        counts = Counter(key for key, _ in pairs)
        repeated, _ = counts.most_common(1)[0]
        first, second, *_ = [shown(value) for key, value in pairs if key == repeated]
        raise InputError(
            f"{path}: the key {shown(repeated)} is repeated in one object, with {first} and {second}. Keep one."
        )
    return members


def _container_counts(text: str, path: Path) -> list[int]:
    """Count the arrays and objects at each depth, and check the limits. This is cheap, so it comes before parsing."""
    # Each container has two brackets, so one more is enough to see that the limit is passed.
    brackets = _brackets_outside_strings(text)[: 2 * MAX_ELEMENTS + 1]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    steps = np.where(opens, np.int8(1), np.int8(-1))
    levels = np.cumsum(steps, dtype=np.int32)[opens]  # The outermost container is at level 1.
    if levels.max(initial=0) > MAX_NESTING:
        raise too_deep(path)
    if len(levels) > MAX_ELEMENTS or text.count(",") > _MAX_VALUES:
        raise InputError(
            f"{path}: it is past the limit of {MAX_ELEMENTS:,} arrays and objects, or "
            f"{_MAX_VALUES:,} values. Remove what is not needed, or give positions as CSV."
        )
    depths = levels[levels > 0] - 1  # A damaged file may close more than it opens.
    return [int(count) for count in np.bincount(depths, minlength=MAX_NESTING)]


def _brackets_outside_strings(text: str) -> NDArray[np.uint8]:
    data = text.encode(errors="replace")
    if b"\\" in data:  # An escaped quote ends no string, but one after an escaped backslash does.
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    data = data.translate(None, _NOT_STRUCTURE)
    data = data.replace(b'""', b"")  # Most strings hold no brackets, and can go at once.
    marks = np.frombuffer(data, dtype=np.uint8)
    is_quote = marks == ord('"')
    in_a_string = np.logical_xor.accumulate(is_quote) | is_quote
    brackets: NDArray[np.uint8] = marks[~in_a_string]
    return brackets
