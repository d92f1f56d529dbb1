"""A scenario as one self-contained JSON file, with every default filled in and every position in metres."""

import hashlib
import json
import os
import re
import zlib
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wsnsim.errors import InputError
from wsnsim.io.atomic import write_text
from wsnsim.io.json_text import JsonText
from wsnsim.io.messages import shown
from wsnsim.io.scenario.energy_keys import (
    LISTENS_ALWAYS,
    build_energy,
    default_battery,
    packets_per_period,
    stored_keys,
)
from wsnsim.io.scenario.overrides import apply_overrides, by_dotted_key
from wsnsim.io.scenario.packing import compressed, packed, unpacked
from wsnsim.io.scenario.stored_models import check_models, restored_models, stored_models
from wsnsim.io.scenario.validation import validate
from wsnsim.io.schema import MOTE_KEYS, Settings
from wsnsim.model import limits
from wsnsim.model.energy import CURRENTS, Energy
from wsnsim.model.hardware import Radio
from wsnsim.model.mote_energy import MoteEnergy
from wsnsim.model.projection import Projection
from wsnsim.model.scenario import Scenario

FORMAT = 2
_PLAIN_FORMAT = 1
"""Has no `models`. It is written wherever it suffices, so that older releases can read the file."""
_MARK = "wsnsim_snapshot"
_MARK_WITHIN = 100
"""Bytes. The mark is the first key, though an editor may have put white space before it."""
_DAMAGE = (LookupError, AttributeError, TypeError, ValueError, ArithmeticError, zlib.error, shapely.errors.ShapelyError)
_ARRAYS = ("sensor_xy", "sensing_radius", "battery_mah", "sink_xy", "demand_xy")
_LEVELS = ("level_dbm", "level_range", "level_ma")
_CHANNEL = ("path_loss_exponent", "shadowing_db", "link_margin_db")
_LINK_KEYS = ("wall_loss_db", "least_delivery")
"""Keys of [radio] that are fields of some link model."""
_ADJUSTABLE = re.compile(
    r"periods|period_hours|coverage_target|sensors\.(sensing_radius|radio_radius|battery_mah|battery_j)"
    r"|energy\.(?!profile|volts|radio_transmit_ma)\w+|radio\.(shadowing|link_margin)_db|(traffic|mac)\.\w+"
)


def save_snapshot(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a file that `load_scenario` reads back as the same scenario."""
    models = stored_models(scenario, compressed)
    notices = [notice for notice in scenario.notices if notice != LISTENS_ALWAYS]  # Advice on the original's keys.
    document = {_MARK: FORMAT if models else _PLAIN_FORMAT, "name": scenario.name, "notices": notices}
    document |= _plain_values(scenario, models)
    document["projection"] = asdict(scenario.projection)
    for name in _ARRAYS:
        document[name] = compressed(packed(getattr(scenario, name)))
    lines = ",\n".join(f'"{key}": {json.dumps(value)}' for key, value in document.items())
    write_text(path, f"{{{lines}}}\n")


def scenario_digest(scenario: Scenario) -> str:
    """A hash of all that can change a result. The name, the notices and the files' spelling play no part."""
    models = stored_models(scenario, lambda data: hashlib.sha256(data).hexdigest())
    digest = hashlib.sha256(json.dumps(_plain_values(scenario, models)).encode())
    for name in _ARRAYS:
        digest.update(packed(getattr(scenario, name)))
    return digest.hexdigest()


def is_snapshot(data: bytes) -> bool:
    return re.search(rb'"%b"\s*:' % _MARK.encode(), data[:_MARK_WITHIN]) is not None


def read_snapshot(text: str, path: Path, overrides: Mapping[str, object]) -> Scenario:
    document = JsonText(text, path).parse()
    try:
        if document[_MARK] not in (_PLAIN_FORMAT, FORMAT):
            version = shown(document[_MARK])
            raise InputError(f"{path}: {_MARK} = {version}, but this wsnsim reads up to {FORMAT}. Upgrade wsnsim.")
        models = restored_models(document["models"]) if document[_MARK] == FORMAT else {}
        scenario = replace(_scenario(document), source_files=(path.resolve(),), **models)
        _check_arrays(scenario)
        check_models(scenario)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path}: this snapshot is damaged ({error}). Save it again from its scenario.") from error
    return _overridden(scenario, overrides, str(path))


def _check_arrays(scenario: Scenario) -> None:
    radio = scenario.radio
    amounts = (scenario.sensing_radius, scenario.battery_mah, radio.level_range, radio.level_ma)
    places = (scenario.sensor_xy, scenario.sink_xy, scenario.demand_xy, radio.level_dbm)
    if not all(array.size and (np.abs(array) <= limits.MAX_QUANTITY).all() for array in (*amounts, *places)):
        raise ValueError("numbers are missing or not finite")
    if any((array < 0).any() for array in amounts) or len({getattr(radio, name).shape for name in _LEVELS}) > 1:
        raise ValueError("a radius, battery or level is wrong")
    if len({name for name in scenario.node_ids if isinstance(name, str)}) < len(scenario.node_ids):
        raise ValueError("ids are not distinct strings")
    if not scenario.field.area > 0 or not isinstance(scenario.name, str):
        raise ValueError("the field or the name is wrong")
    if not scenario.projection.metres_per_unit > 0:
        raise ValueError("the unit of length is wrong")


def _overridden(scenario: Scenario, overrides: Mapping[str, object], where: str) -> Scenario:
    """Validates the stored settings too. Keys that positions or the profile were derived from cannot change."""
    radio = scenario.radio
    table: dict[str, Any] = {key: getattr(scenario, key) for key in ("periods", "period_hours", "coverage_target")}
    table["sensors"] = {"count": len(scenario.sensor_ids), "radio_radius": radio.radius}
    table |= stored_keys(scenario)
    link_keys = {key: getattr(scenario.link_model, key) for key in _LINK_KEYS if hasattr(scenario.link_model, key)}
    table["radio"] = {key: getattr(radio, key) for key in _CHANNEL} | link_keys
    given = by_dotted_key(overrides).keys() - {f"radio.{key}" for key in link_keys}
    if fixed := sorted(key for key in given if not _is_adjustable(key, scenario)):
        raise InputError(f"{where}: {shown(fixed[0])} cannot be set in a snapshot. Set it on the original scenario.")
    apply_overrides(table, overrides)
    settings = validate(table, where)
    reach = radio.level_range * (settings.sensors.radio_radius / radio.radius)
    energy = build_energy(settings, where, in_joules=scenario.energy.in_joules)
    link_model: Any = scenario.link_model
    return replace(
        scenario,
        periods=settings.periods,
        period_hours=settings.period_hours,
        coverage_target=settings.coverage_target,
        packets_per_period=packets_per_period(settings),
        report_interval_s=settings.traffic.interval_s or 0.0,
        energy=energy,
        link_model=replace(link_model, **settings.radio.model_dump(include=set(link_keys))),
        radio=replace(radio, level_range=reach, **settings.radio.model_dump(include=set(_CHANNEL))),
        **_per_sensor(settings, energy, len(scenario.sensor_ids)),
    )


def _is_adjustable(key: str, scenario: Scenario) -> bool:
    return bool(_ADJUSTABLE.fullmatch(key)) and (key not in MOTE_KEYS or isinstance(scenario.energy, MoteEnergy))


def _per_sensor(settings: Settings, energy: Energy, count: int) -> dict[str, Any]:
    """The arrays that overrides replace."""
    arrays = {}
    if settings.sensors.given("sensing_radius"):
        arrays["sensing_radius"] = np.full(count, settings.sensors.sensing_radius)
    if settings.sensors.given("battery_mah", "battery_j"):
        arrays["battery_mah"] = np.full(count, default_battery(settings, energy))
    return arrays


def _plain_values(scenario: Scenario, models: dict[str, object]) -> dict[str, object]:
    radio = scenario.radio
    channel = {key: float(getattr(radio, key)) for key in _CHANNEL}
    if not radio.link_margin_db:  # Stored digests were taken without this key.
        del channel["link_margin_db"]
    return {
        "periods": int(scenario.periods),
        "period_hours": float(scenario.period_hours),
        "coverage_target": float(scenario.coverage_target),
        "packets_per_period": int(scenario.packets_per_period),
        "energy": _currents(scenario),
        "radio": channel,
        "levels": {name: getattr(radio, name).astype(float).tolist() for name in _LEVELS},
        "sensor_ids": scenario.sensor_ids,
        "sink_ids": scenario.sink_ids,
        "field": shapely.to_wkb(scenario.field, hex=True, byte_order=1),
    } | ({"models": models} if models else {})


def _currents(scenario: Scenario) -> dict[str, float]:
    return {key: float(getattr(scenario.energy, key)) for key in CURRENTS}


def _scenario(document: dict[str, Any]) -> Scenario:
    sensors, sinks = len(document["sensor_ids"]), len(document["sink_ids"])
    dbm, reach, current = (np.array(document["levels"][name], dtype=float).reshape(-1) for name in _LEVELS)
    return Scenario(
        name=document["name"],
        sensor_ids=tuple(document["sensor_ids"]),
        sensor_xy=unpacked(document["sensor_xy"], sensors, 2),
        sensing_radius=unpacked(document["sensing_radius"], sensors),
        battery_mah=unpacked(document["battery_mah"], sensors),
        sink_ids=tuple(document["sink_ids"]),
        sink_xy=unpacked(document["sink_xy"], sinks, 2),
        demand_xy=unpacked(document["demand_xy"], -1, 2),
        field=shapely.from_wkb(bytes.fromhex(document["field"])),
        radio=Radio(dbm, reach, current, **document["radio"]),
        energy=Energy(**document["energy"]),
        periods=document["periods"],
        period_hours=document["period_hours"],
        coverage_target=document["coverage_target"],
        packets_per_period=document["packets_per_period"],
        projection=Projection(**document["projection"]),
        notices=tuple(document["notices"]),
    )
