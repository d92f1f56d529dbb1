"""Lays the user's overrides over a scenario's keys."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wsnsim.errors import InputError
from wsnsim.io.files import exists
from wsnsim.io.messages import shown
from wsnsim.io.scenario.key_rules import replaced_by_override
from wsnsim.io.schema import TABLE_KEYS
from wsnsim.io.table_in_memory import TableInMemory, is_table

PATH_KEYS = (*TABLE_KEYS.values(), "field.file", "field.walls")
"""The keys that may name a file."""


def apply_overrides(table: dict[str, Any], overrides: Mapping[str, object]) -> None:
    """Change `table` in place. None removes a key, and a file is looked for in the working folder first."""
    values = by_dotted_key(overrides)
    # All the alternatives go first, so that no override removes another.
    for key, value in values.items():
        if value is not None and value is not False:
            _remove_alternatives(table, key)
    for key, value in values.items():
        _set(table, key, value)


def _remove_alternatives(table: dict[str, Any], key: str) -> None:
    section = table.get(key.partition(".")[0])
    if isinstance(section, dict):
        for name in replaced_by_override(key):
            section.pop(name, None)


def _set(table: dict[str, Any], key: str, value: object) -> None:
    *sections, name = key.split(".")
    target = table
    for part in sections:
        target = target.setdefault(part, {})
        if not isinstance(target, dict):
            raise InputError(f"cannot set {shown(key)}: {part} has no keys of its own. Set {part} as a whole.")
    if value is None:
        target.pop(name, None)
    elif key in PATH_KEYS and isinstance(value, str) and exists(Path(value)):
        target[name] = str(Path(value).absolute())
    else:
        target[name] = value


def by_dotted_key(overrides: Mapping[str, object], prefix: str = "") -> dict[str, object]:
    """Overrides with no nesting, so that `{"sensors": {"count": 9}}` becomes `{"sensors.count": 9}`."""
    values: dict[str, object] = {}
    for name, value in overrides.items():
        key = f"{prefix}{name}"
        if key in TABLE_KEYS.values() and is_table(value):
            values[key] = TableInMemory(value)
        elif isinstance(value, Mapping):
            values |= by_dotted_key(value, f"{key}.")
        else:
            values[key] = _plain(value)
    return values


def _plain(value: object) -> object:
    """The value as TOML would give it."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    return os.fspath(value) if isinstance(value, os.PathLike) else value
