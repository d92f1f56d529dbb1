"""Checks on the arguments of `simulate` and `robustness`."""

import math
from collections.abc import Sequence
from numbers import Integral, Real

from wsnsim.errors import InputError, suggestion


def number(what: str, value: object, *, least: float = 0, most: float = math.inf) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        given = float(value)
        if math.isfinite(given) and least <= given <= most:
            return given
    raise InputError(f"{what} is {value!r}. Give a finite number{_range_text(least, most)}.")


def _range_text(least: float, most: float) -> str:
    if most < math.inf:
        return f" from {least:g} to {most:g}"
    if least > -math.inf:
        return f", {least:g} or more"
    return ""


def whole_number(what: str, value: object, *, least: int = 0) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least:
        return int(value)
    raise InputError(f"{what} is {value!r}. Give a whole number, {least} or more.")


def one_of(what: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{value!r} is not a known {what}. {suggestion(str(value), choices)}")
