"""Loads a scenario from a scenario file, a file of positions, a snapshot or a bundled name."""

import logging
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import filterfalse
from pathlib import Path
from typing import Any, NamedTuple

from wsnsim.errors import InputError, suggestion
from wsnsim.io.data_file import TableFile
from wsnsim.io.files import exists, missing_file_remedy, read_bytes
from wsnsim.io.scenario.assembly import assemble
from wsnsim.io.scenario.bundled import bundled_paths
from wsnsim.io.scenario.energy_keys import listening_notices
from wsnsim.io.scenario.inputs import ScenarioInputs
from wsnsim.io.scenario.key_rules import has_a_value, idle_key_notices
from wsnsim.io.scenario.overrides import apply_overrides
from wsnsim.io.scenario.snapshot import is_snapshot, read_snapshot
from wsnsim.io.scenario.toml_text import parse_toml
from wsnsim.io.scenario.validation import validate
from wsnsim.io.text_encodings import decode
from wsnsim.model.diagnosis import misfit_notices, says_cut_off, weak_spots
from wsnsim.model.limits import MAX_DATA_BYTES, MAX_SCENARIO_BYTES, check_horizon
from wsnsim.model.overload import physics_notices
from wsnsim.model.scenario import Scenario

ScenarioSource = Scenario | str | os.PathLike[str]
_SENSORS_SECTION = re.compile(rb"^[ \t]*(\[sensors\]|sensors(\.\w+)?[ \t]*=)", re.MULTILINE)
_SECTION_WITHIN = 2**16
"""Bytes searched to tell a scenario with an unusual suffix from a file of positions, which may be very large."""


def as_scenario(source: ScenarioSource) -> Scenario:
    return source if isinstance(source, Scenario) else load_scenario(source)


def load_scenario(
    source: str | os.PathLike[str] | Mapping[str, object] = "default", overrides: Mapping[str, object] | None = None
) -> Scenario:
    """Read a scenario, and fill in its defaults.

    Args:
        source: A scenario file, a file of sensor positions, the name of a bundled scenario, or a mapping with the keys
            of a scenario file.
        overrides: New values by dotted key, as in `{"sensors.radio_radius": 15}`. Here and in a mapping, a data frame,
            an array or a list of dicts may stand for the file of sensors, of demand points, of sensing or of links.

    Returns:
        The scenario. Whatever had to be assumed is logged as a warning, and kept in its `notices`.

    Raises:
        InputError: If the input is not valid. The message names the file, the line or key, and the remedy.
    """
    read = _read(source, overrides or {})
    if isinstance(read, Scenario):
        # Of a snapshot's stored notices, only this one is shown again: planning counts on its having been said.
        _log(filter(says_cut_off, read.notices))
        return read
    scenario, inputs = _build(read)
    radius_was_chosen = not read.quick_start or has_a_value(inputs.keys, "sensors.radio_radius")
    misfits = misfit_notices(scenario, radius_was_chosen=radius_was_chosen)
    return _with_notices(scenario, [*inputs.warnings, *misfits, *physics_notices(scenario)])


class Inspection(NamedTuple):
    scenario: Scenario
    tables: list[TableFile]
    """Each has its `reading`."""
    warnings: list[str]


def inspect_scenario(source: str | os.PathLike[str], overrides: Mapping[str, object]) -> Inspection:
    """Read a scenario, and find all its weak spots. They take the place of the quick notices of `load_scenario`."""
    read = _read(source, overrides)
    if isinstance(read, Scenario):
        return Inspection(read, [], weak_spots(read))
    scenario, inputs = _build(read)
    scenario = _with_notices(scenario, physics_notices(scenario))
    return Inspection(scenario, inputs.tables, [*inputs.warnings, *weak_spots(scenario)])


def layout_seed(source: str | os.PathLike[str] | Mapping[str, object], overrides: Mapping[str, object]) -> int | None:
    """The seed that scatters a scenario's sensors, or None if their positions are listed."""
    read = _read(source, overrides)
    if isinstance(read, Scenario):
        return None
    sensors = validate(read.table, read.where).sensors
    return None if sensors.count is None else sensors.seed


class _UncheckedKeys(NamedTuple):
    """A scenario's keys as TOML gives them, and where they came from. `ScenarioInputs` explains the fields."""

    table: dict[str, Any]
    path: Path | None
    where: str
    quick_start: bool


def _read(
    source: str | os.PathLike[str] | Mapping[str, object], overrides: Mapping[str, object]
) -> _UncheckedKeys | Scenario:
    """The keys with their overrides, or the scenario itself if the source is a snapshot."""
    table: dict[str, Any] = {}
    if isinstance(source, Mapping):
        apply_overrides(table, source)
        apply_overrides(table, overrides)
        return _UncheckedKeys(table, None, "the scenario", quick_start=False)
    path = _locate(source)
    where = os.fspath(source)
    if overrides:
        where += " with its overrides"
    is_toml = path.suffix.lower() == ".toml"
    data = read_bytes(path, MAX_SCENARIO_BYTES if is_toml else MAX_DATA_BYTES)
    if is_snapshot(data):
        scenario = read_snapshot(decode(data, path), path, overrides)
        _check_size(scenario, where)
        if overrides:  # They may have connected the network. If not, planning says so with the new radius.
            scenario = replace(scenario, notices=tuple(filterfalse(says_cut_off, scenario.notices)))
        return _with_notices(scenario, physics_notices(scenario))
    is_positions = not is_toml and not _SENSORS_SECTION.search(data, 0, _SECTION_WITHIN)
    table = {"sensors": {"file": path.name}} if is_positions else parse_toml(_toml_text(data, path), path)
    apply_overrides(table, overrides)
    return _UncheckedKeys(table, path, where, quick_start=is_positions)


def _toml_text(data: bytes, path: Path) -> str:
    def guessed(code_page: str) -> None:
        logging.getLogger("wsnsim").warning("%s: this is not UTF-8; read as %s.", path.name, code_page)

    return decode(data, path, on_guess=guessed)


def _locate(source: str | os.PathLike[str]) -> Path:
    """The file of this name, or else that of the bundled scenario."""
    name = os.fspath(source)
    path = Path(source)
    if exists(path) and not path.is_dir():
        return path
    bundled = bundled_paths()
    if name in bundled:
        return bundled[name]
    if exists(path):
        raise InputError(f"{name}: this is a folder. Give a scenario file or a file of positions.")
    remedy = missing_file_remedy(path)
    has_similar_file = remedy.startswith("Did")
    if not path.suffix and not has_similar_file:
        remedy = f"{suggestion(name, bundled)} `wsnsim scenarios` lists the bundled ones."
    raise InputError(f"{name}: no such file or bundled scenario. {remedy}")


def _build(read: _UncheckedKeys) -> tuple[Scenario, ScenarioInputs]:
    """The scenario with the notices on its files and keys, and what it was built from."""
    keys = validate(read.table, read.where)
    inputs = ScenarioInputs(keys, read.path, read.where, quick_start=read.quick_start)
    scenario = assemble(inputs)
    _check_size(scenario, read.where)
    notices = [*inputs.notices, *idle_key_notices(keys), *listening_notices(keys)]
    return _with_notices(scenario, notices), inputs


def _with_notices(scenario: Scenario, notices: Sequence[str]) -> Scenario:
    """Log these notices, and add them to those that the scenario has."""
    _log(notices)
    return replace(scenario, notices=(*scenario.notices, *notices))


def _log(notices: Iterable[str]) -> None:
    for notice in notices:
        logging.getLogger("wsnsim").warning("%s", notice)


def _check_size(scenario: Scenario, where: str) -> None:
    check_horizon(scenario.periods, len(scenario.sensor_ids), f"{where}: periods")
    scenario.link_model.check_size(scenario, where)
    scenario.sensing_model.check_size(scenario, where)
