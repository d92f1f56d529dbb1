"""A scenario's models as JSON. Each is a dataclass of numbers, arrays and other models, stored field by field."""

import math
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from wsnsim.errors import InputError
from wsnsim.io.messages import shown
from wsnsim.io.scenario.packing import packed, unpacked
from wsnsim.model import limits
from wsnsim.model.energy import CURRENTS, Energy
from wsnsim.model.first_order import FirstOrderEnergy
from wsnsim.model.links.base import LinkModel
from wsnsim.model.links.discs import RadioDiscs
from wsnsim.model.links.measured import MeasuredLinks
from wsnsim.model.links.no_routing import NoRouting
from wsnsim.model.links.obstructed import ObstructedDiscs
from wsnsim.model.mote_energy import MoteEnergy
from wsnsim.model.scenario import Scenario
from wsnsim.model.sensing.base import SensingModel
from wsnsim.model.sensing.discs import SensingDiscs
from wsnsim.model.sensing.obstructed import ObstructedSensing
from wsnsim.model.sensing.own_point import OwnPoint
from wsnsim.model.sensing.sectors import SensingSectors
from wsnsim.model.sensing.table import SensingTable

MODELS: dict[str, type] = {
    "currents": Energy,
    "first-order": FirstOrderEnergy,
    "mote": MoteEnergy,
    "radio-discs": RadioDiscs,
    "obstructed-discs": ObstructedDiscs,
    "measured-links": MeasuredLinks,
    "no-routing": NoRouting,
    "sensing-discs": SensingDiscs,
    "sensing-sectors": SensingSectors,
    "obstructed-sensing": ObstructedSensing,
    "sensing-table": SensingTable,
    "own-point": OwnPoint,
}
"""Saved files hold these names and the names of each class's fields, so neither may change."""
_PLAIN = {
    "link_model": {"model": "radio-discs"},
    "sensing_model": {"model": "sensing-discs"},
    "demand_weight": 1,
    "demand_degree": 1,
    "demand_ids": [],
    "walls": [],
    "has_positions": True,
    "report_interval_s": 0,
}
"""The fields of a scenario that format 1 lacks, with what it takes them to be."""


def stored_models(scenario: Scenario, as_text: Callable[[bytes], str]) -> dict[str, object]:
    """What sets a scenario apart from the paper's model, which may be nothing. `as_text` writes an array's bytes."""

    def stored(value: Any) -> object:
        if isinstance(value, np.ndarray):
            return {"shape": value.shape, "whole": value.dtype.kind in "iu", "doubles": as_text(packed(value))}
        if isinstance(value, tuple):
            return [stored(item) for item in value]
        if isinstance(value, np.generic):
            return stored(value.item())
        if isinstance(value, int | float | str):
            return {"float": "inf"} if value == math.inf else value
        if name := next((name for name, kind in MODELS.items() if type(value) is kind), None):
            return {"model": name} | {entry.name: stored(getattr(value, entry.name)) for entry in fields(value)}
        # A study runs from its snapshots, so a model that was left out would give wrong results in silence.
        raise InputError(
            f"{scenario.name}: a snapshot cannot hold {type(value).__name__}. "
            "Use a built-in energy, link or sensing model."
        )

    models = {key: value for key, plain in _PLAIN.items() if (value := stored(getattr(scenario, key))) != plain}
    if scenario.energy != Energy(**{key: getattr(scenario.energy, key) for key in CURRENTS}):
        models["energy"] = stored(scenario.energy)
    return models


def restored_models(models: dict[str, Any]) -> dict[str, Any]:
    """Fields for a `Scenario`. Damage raises one of the usual built-in errors."""
    if unknown := models.keys() - {"energy", *_PLAIN}:
        raise ValueError(f"{shown(min(unknown))} is not a model")
    return {key: _restored(value) for key, value in models.items()}


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_restored, value))
    if not isinstance(value, dict):
        return value
    if "model" in value:
        return MODELS[value["model"]](**{key: _restored(item) for key, item in value.items() if key != "model"})
    if "float" in value:
        return float(value["float"])
    array = unpacked(value["doubles"], *value["shape"])
    if not (np.abs(array) <= limits.MAX_QUANTITY).all():
        raise ValueError("numbers are not finite")
    return array.astype(np.int64) if value["whole"] else array


def check_models(scenario: Scenario) -> None:
    """Raise ValueError unless the restored parts fit together."""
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
