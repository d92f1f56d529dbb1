"""Tables as plain columns, for JSON, CSV and pandas alike."""

from typing import Any

import numpy as np

from wsnsim.model.energy import Energy

Columns = dict[str, list[Any]]

DECIMALS = 9
"""A table's numbers are rounded to so many."""
SMALL = 0.01
SMALL_DECIMALS = 12
"""Numbers below `SMALL` keep more decimals, since a radio in joules draws only millionths."""


def as_lists(columns: dict[str, Any]) -> Columns:
    """Turn arrays into lists of plain Python values, without the last digits of rounding noise."""
    return {name: _without_noise(values).tolist() for name, values in columns.items()}


def joule_columns(columns: dict[str, Any], energy: Energy, always: str) -> dict[str, Any]:
    """Convert columns from mAh to joules: all of them for a scenario in joules, and otherwise only `always`."""
    charges = [name for name in columns if name.endswith("_mah")] if energy.in_joules else [always]
    return {name.removesuffix("mah") + "j": columns[name] * energy.joules_per_mah for name in charges}


def rounded_or_none(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)


def _without_noise(values: Any) -> Any:
    if values.dtype.kind != "f":
        return values
    is_small = np.abs(values) < SMALL
    rounded = np.where(is_small, values.round(SMALL_DECIMALS), values.round(DECIMALS))
    return rounded + 0.0  # This turns -0.0 into 0.0.
