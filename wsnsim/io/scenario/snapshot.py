"""A scenario as one self-contained JSON file, with every default filled in and every position in metres.

Format 1 holds the paper's model. Format 2 adds `models`: whatever sets a scenario apart from that. Each model is a
dataclass of numbers, arrays and other models, and is stored field by field. An array is stored as little-endian
doubles, compressed, in base 64.
"""

import base64
import hashlib
import json
import math
import os
import re
import zlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from wsnsim.errors import InputError
from wsnsim.io.atomic import write_text
from wsnsim.io.json_text import JsonText
from wsnsim.io.messages import shown
from wsnsim.io.scenario.energy_keys import LISTENS_ALWAYS, build_energy, default_battery_mah, packets_per_period
from wsnsim.io.scenario.key_rules import FIXED_IN_A_SNAPSHOT, LINK_RULES, SENSING_RULES, snapshot_can_adjust
from wsnsim.io.scenario.overrides import apply_overrides, by_dotted_key
from wsnsim.io.scenario.validation import is_key, validate
from wsnsim.io.schema import ScenarioKeys
from wsnsim.model import limits
from wsnsim.model.arrays import FloatArray
from wsnsim.model.energy import CURRENTS, Energy
from wsnsim.model.hardware import Radio
from wsnsim.model.links.base import LinkModel
from wsnsim.model.links.discs import RadioDiscs
from wsnsim.model.links.obstructed import ObstructedDiscs
from wsnsim.model.overload import physics_notices
from wsnsim.model.profiles import PROFILES
from wsnsim.model.projection import Projection
from wsnsim.model.scenario import Scenario
from wsnsim.model.sensing.base import SensingModel
from wsnsim.model.sensing.discs import SensingDiscs
from wsnsim.model.sensing.obstructed import ObstructedSensing

FORMAT = 2
_PLAIN_FORMAT = 1
"""It is written wherever it suffices, so that older releases can read the file."""
_MARK = "wsnsim_snapshot"
_MARK_WITHIN = 100
"""Bytes. The mark is the first key, though an editor may have put white space before it."""
_DAMAGE = (LookupError, AttributeError, TypeError, ValueError, ArithmeticError, zlib.error, shapely.errors.ShapelyError)
"""What reading a damaged snapshot can raise."""
_ARRAYS = ("sensor_xy", "sensing_radius", "battery_mah", "sink_xy", "demand_xy")
_LEVELS = ("level_dbm", "level_range", "level_ma")
_CHANNEL = ("path_loss_exponent", "shadowing_db", "link_margin_db")
_PLAIN = {
    "link_model": {"model": RadioDiscs.stored_as},
    "sensing_model": {"model": SensingDiscs.stored_as},
    "demand_weight": 1,
    "demand_degree": 1,
    "demand_ids": [],
    "walls": [],
    "has_positions": True,
    "report_interval_s": 0,
}
"""The fields of a scenario that format 1 lacks, with what it takes them to be."""
_MAX_ARRAY_BYTES = 2 * 8 * limits.MAX_DEMAND_POINTS
"""The largest array holds two doubles for each demand point."""


def save_snapshot(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a file that `load_scenario` reads back as the same scenario."""
    models = _stored_models(scenario, _compressed)
    # The first is on the original's keys. The others are found anew on loading, since overrides may end them.
    not_kept = (LISTENS_ALWAYS, *physics_notices(scenario))
    notices = [notice for notice in scenario.notices if notice not in not_kept]
    document = {_MARK: FORMAT if models else _PLAIN_FORMAT, "name": scenario.name, "notices": notices}
    document |= _stored_values(scenario, models)
    document["projection"] = asdict(scenario.projection)
    for name in _ARRAYS:
        document[name] = _compressed(_doubles(getattr(scenario, name)))
    lines = ",\n".join(f'"{key}": {json.dumps(value)}' for key, value in document.items())
    write_text(path, f"{{{lines}}}\n")


def scenario_digest(scenario: Scenario) -> str:
    """A hash of all that can change a result. The name, the notices and the files' spelling play no part."""
    models = _stored_models(scenario, lambda data: hashlib.sha256(data).hexdigest())
    digest = hashlib.sha256(json.dumps(_stored_values(scenario, models)).encode())
    for name in _ARRAYS:
        digest.update(_doubles(getattr(scenario, name)))
    return digest.hexdigest()


def is_snapshot(data: bytes) -> bool:
    return re.search(rb'"%b"\s*:' % _MARK.encode(), data[:_MARK_WITHIN]) is not None


def read_snapshot(text: str, path: Path, overrides: Mapping[str, object]) -> Scenario:
    document = JsonText(text, path).parse()
    try:
        version = document[_MARK]
        if version not in (_PLAIN_FORMAT, FORMAT):
            raise InputError(
                f"{path}: {_MARK} = {shown(version)}, but this wsnsim reads up to {FORMAT}. Upgrade wsnsim."
            )
        models = _restored_models(document["models"]) if version == FORMAT else {}
        scenario = replace(_plain_scenario(document), source_files=(path.resolve(),), **models)
        _check_plain_parts(scenario)
        _check_models(scenario)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path}: this snapshot is damaged ({error}). Save it again from its scenario.") from error
    return _overridden(scenario, overrides, str(path))


def storable_models() -> dict[str, type]:
    """The models that a snapshot can hold, by their stored names."""
    models: list[type[Energy | LinkModel | SensingModel]] = [profile.model for profile in PROFILES.values()]
    models += [RadioDiscs, ObstructedDiscs, *LINK_RULES.values()]
    models += [SensingDiscs, ObstructedSensing, *SENSING_RULES.values()]
    return {model.stored_as: model for model in models}


# Writing.


def _stored_values(scenario: Scenario, models: dict[str, object]) -> dict[str, object]:
    """All that can change a result, apart from the arrays of `_ARRAYS`, as JSON values."""
    radio = scenario.radio
    channel = {name: float(getattr(radio, name)) for name in _CHANNEL}
    if not radio.link_margin_db:  # Stored digests were taken without this key.
        del channel["link_margin_db"]
    values = {
        "periods": int(scenario.periods),
        "period_hours": float(scenario.period_hours),
        "coverage_target": float(scenario.coverage_target),
        "packets_per_period": int(scenario.packets_per_period),
        "energy": {name: float(getattr(scenario.energy, name)) for name in CURRENTS},
        "radio": channel,
        "levels": {name: getattr(radio, name).astype(float).tolist() for name in _LEVELS},
        "sensor_ids": scenario.sensor_ids,
        "sink_ids": scenario.sink_ids,
        "field": shapely.to_wkb(scenario.field, hex=True, byte_order=1),
    }
    if models:
        values["models"] = models
    return values


def _stored_models(scenario: Scenario, as_text: Callable[[bytes], str]) -> dict[str, object]:
    """What sets a scenario apart from the paper's model, which may be nothing. `as_text` writes an array's bytes."""
    storable = storable_models().values()

    def stored(value: Any) -> object:
        if isinstance(value, np.ndarray):
            return {"shape": value.shape, "whole": value.dtype.kind in "iu", "doubles": as_text(_doubles(value))}
        if isinstance(value, tuple):
            return [stored(item) for item in value]
        if isinstance(value, np.generic):
            return stored(value.item())
        if isinstance(value, int | float | str):
            return {"float": "inf"} if value == math.inf else value
        if type(value) in storable:
            stored_fields = {entry.name: stored(getattr(value, entry.name)) for entry in fields(value)}
            return {"model": value.stored_as} | stored_fields
        # A study runs from its snapshots, so a model that was left out would give wrong results in silence.
        raise InputError(
            f"{scenario.name}: a snapshot cannot hold {type(value).__name__}. "
            "Use a built-in energy, link or sensing model."
        )

    models = {}
    for name, plain in _PLAIN.items():
        value = stored(getattr(scenario, name))
        if value != plain:
            models[name] = value
    currents_alone = Energy(**{name: getattr(scenario.energy, name) for name in CURRENTS})
    if scenario.energy != currents_alone:
        models["energy"] = stored(scenario.energy)
    return models


def _doubles(array: ArrayLike) -> bytes:
    return np.asarray(array, dtype="<f8").tobytes()


def _compressed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 1)).decode()


# Reading. Damage raises one of the errors of `_DAMAGE`.


def _array(text: str, *shape: int) -> FloatArray:
    data = zlib.decompressobj().decompress(base64.b64decode(text), _MAX_ARRAY_BYTES)
    return np.frombuffer(data, dtype="<f8").reshape(shape).copy()


def _plain_scenario(document: dict[str, Any]) -> Scenario:
    """The scenario that the keys of format 1 give."""
    sensors = len(document["sensor_ids"])
    sinks = len(document["sink_ids"])
    dbm, reach, current = (np.array(document["levels"][name], dtype=float).reshape(-1) for name in _LEVELS)
    return Scenario(
        name=document["name"],
        sensor_ids=tuple(document["sensor_ids"]),
        sensor_xy=_array(document["sensor_xy"], sensors, 2),
        sensing_radius=_array(document["sensing_radius"], sensors),
        battery_mah=_array(document["battery_mah"], sensors),
        sink_ids=tuple(document["sink_ids"]),
        sink_xy=_array(document["sink_xy"], sinks, 2),
        demand_xy=_array(document["demand_xy"], -1, 2),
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


def _restored_models(models: dict[str, Any]) -> dict[str, Any]:
    """The fields of a `Scenario` that `_stored_models` wrote."""
    if unknown := models.keys() - {"energy", *_PLAIN}:
        raise ValueError(f"{shown(min(unknown))} is not a model")
    return {name: _restored(value) for name, value in models.items()}


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_restored, value))
    if not isinstance(value, dict):
        return value
    if "model" in value:
        model = storable_models()[value["model"]]
        return model(**{name: _restored(item) for name, item in value.items() if name != "model"})
    if "float" in value:
        return float(value["float"])
    array = _array(value["doubles"], *value["shape"])
    if not _within_limits(array):
        raise ValueError("numbers are not finite")
    return array.astype(np.int64) if value["whole"] else array


def _within_limits(array: FloatArray) -> bool:
    return bool((np.abs(array) <= limits.MAX_QUANTITY).all())


def _check_plain_parts(scenario: Scenario) -> None:
    """Raise ValueError unless the parts that format 1 holds make sense."""
    radio = scenario.radio
    amounts = (scenario.sensing_radius, scenario.battery_mah, radio.level_range, radio.level_ma)
    signed = (scenario.sensor_xy, scenario.sink_xy, scenario.demand_xy, radio.level_dbm)
    if not all(array.size and _within_limits(array) for array in (*amounts, *signed)):
        raise ValueError("numbers are missing or not finite")
    level_shapes = {getattr(radio, name).shape for name in _LEVELS}
    if any((array < 0).any() for array in amounts) or len(level_shapes) > 1:
        raise ValueError("a radius, battery or level is wrong")
    distinct_ids = {name for name in scenario.node_ids if isinstance(name, str)}
    if len(distinct_ids) < len(scenario.node_ids):
        raise ValueError("ids are not distinct strings")
    if not scenario.field.area > 0 or not isinstance(scenario.name, str):
        raise ValueError("the field or the name is wrong")
    if not scenario.projection.metres_per_unit > 0:
        raise ValueError("the unit of length is wrong")


def _check_models(scenario: Scenario) -> None:
    """Raise ValueError unless the parts that format 2 adds fit the rest."""
    kinds = ((scenario.link_model, LinkModel), (scenario.sensing_model, SensingModel), (scenario.energy, Energy))
    if not all(isinstance(model, kind) for model, kind in kinds):
        raise ValueError("a model is in the wrong place")
    for values, most in ((scenario.point_weight, limits.MAX_WEIGHT), (scenario.point_degree, limits.MAX_DEGREE)):
        if values.dtype.kind != "i" or values.min() < 1 or values.max() > most:
            raise ValueError("a weight or degree is wrong")
    ids = scenario.demand_ids
    if len(ids) not in (0, len(scenario.demand_xy)) or not all(isinstance(name, str) for name in ids):
        raise ValueError("the ids of the demand points are wrong")
    if not all(wall.shape[1:] == (2,) and len(wall) > 1 for wall in scenario.walls):
        raise ValueError("a wall is not a line")
    if not (scenario.link_model.fits(scenario) and scenario.sensing_model.fits(scenario)):
        raise ValueError("a model does not fit the site")


# Overrides.


def _overridden(scenario: Scenario, overrides: Mapping[str, object], where: str) -> Scenario:
    """The scenario with its overrides. Its settings are checked as keys, even if there are no overrides."""
    model_keys = _model_keys(scenario.link_model, "radio") | _model_keys(scenario.sensing_model, "sensors")
    for key in sorted(by_dotted_key(overrides)):
        if key not in model_keys and not snapshot_can_adjust(key, scenario.energy):
            raise InputError(f"{where}: {shown(key)} cannot be set in a snapshot. Set it on the original scenario.")
    table = _in_sections(_setting_keys(scenario) | model_keys)
    apply_overrides(table, overrides)
    return _with_keys(scenario, validate(table, where), where)


def _setting_keys(scenario: Scenario) -> dict[str, object]:
    """The dotted keys that give a scenario's horizon, radio, energy model and traffic."""
    keys: dict[str, object] = {
        "periods": scenario.periods,
        "period_hours": scenario.period_hours,
        "coverage_target": scenario.coverage_target,
        "sensors.count": len(scenario.sensor_ids),
        "sensors.radio_radius": scenario.radio.radius,
    }
    keys |= {f"radio.{name}": getattr(scenario.radio, name) for name in _CHANNEL}
    if scenario.report_interval_s:
        keys["traffic.interval_s"] = scenario.report_interval_s
    else:
        keys["traffic.packets_per_period"] = scenario.packets_per_period
    return keys | scenario.energy.as_keys(scenario.mean_packets_per_period, scenario.period_hours)


def _model_keys(model: Any, section: str) -> dict[str, object]:
    """The fields of a link or sensing model that overrides may change, by their dotted keys in this section."""
    keys: dict[str, object] = {}
    for entry in fields(model):
        key = f"{section}.{entry.name}"
        value = getattr(model, entry.name)
        if is_dataclass(value):  # One model may hold another.
            keys |= _model_keys(value, section)
        elif is_key(section, entry.name) and key not in FIXED_IN_A_SNAPSHOT:
            keys[key] = value
    return keys


def _in_sections(keys: Mapping[str, object]) -> dict[str, Any]:
    """Dotted keys as the nested table of a scenario file."""
    table: dict[str, Any] = {}
    for key, value in keys.items():
        section, _, name = key.rpartition(".")
        target = table.setdefault(section, {}) if section else table
        target[name] = value
    return table


def _with_keys(scenario: Scenario, keys: ScenarioKeys, where: str) -> Scenario:
    """The scenario with the settings that the keys give."""
    energy = build_energy(keys, where, in_joules=scenario.energy.in_joules)
    level_range = scenario.radio.level_range * (keys.sensors.radio_radius / scenario.radio.radius)
    channel = keys.radio.model_dump(include=set(_CHANNEL))
    sensing_radius = scenario.sensing_radius
    if keys.sensors.given("sensing_radius"):
        sensing_radius = np.full(len(scenario.sensor_ids), keys.sensors.sensing_radius)
    battery_mah = scenario.battery_mah
    if keys.sensors.given("battery_mah", "battery_j"):
        battery_mah = np.full(len(scenario.sensor_ids), default_battery_mah(keys, energy))
    return replace(
        scenario,
        periods=keys.periods,
        period_hours=keys.period_hours,
        coverage_target=keys.coverage_target,
        packets_per_period=packets_per_period(keys),
        report_interval_s=keys.traffic.interval_s or 0.0,
        energy=energy,
        link_model=_model_with_keys(scenario.link_model, keys, "radio"),
        sensing_model=_model_with_keys(scenario.sensing_model, keys, "sensors"),
        radio=replace(scenario.radio, level_range=level_range, **channel),
        sensing_radius=sensing_radius,
        battery_mah=battery_mah,
    )


def _model_with_keys(model: Any, keys: ScenarioKeys, section: str) -> Any:
    """A link or sensing model, with the fields of `_model_keys` set from the keys."""
    adjustable = _model_keys(model, section)
    changes = {}
    for entry in fields(model):
        value = getattr(model, entry.name)
        if is_dataclass(value):
            changes[entry.name] = _model_with_keys(value, keys, section)
        elif f"{section}.{entry.name}" in adjustable:
            changes[entry.name] = getattr(getattr(keys, section), entry.name)
    return replace(model, **changes)
