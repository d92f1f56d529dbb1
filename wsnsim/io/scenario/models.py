"""Builds the link model, the sensing model and the radio that a scenario's keys choose."""

from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from wsnsim.errors import InputError
from wsnsim.io.messages import shown
from wsnsim.io.scenario.inputs import ScenarioInputs
from wsnsim.io.scenario.key_rules import keys_in_use, link_rule, sensing_rule
from wsnsim.io.scenario.model_tables import read_link_table, read_sensing_table
from wsnsim.io.scenario.placement import Demand, Placement
from wsnsim.io.schema import ScenarioKeys, Section
from wsnsim.model.arrays import EPS, FloatArray
from wsnsim.model.hardware import Radio
from wsnsim.model.links.base import LinkModel
from wsnsim.model.links.discs import RadioDiscs
from wsnsim.model.links.obstructed import ObstructedDiscs
from wsnsim.model.profiles import PROFILES, Levels
from wsnsim.model.sensing.base import SensingModel
from wsnsim.model.sensing.obstructed import ObstructedSensing
from wsnsim.model.sensing.sectors import SensingSectors

Model = TypeVar("Model")


def build_link_model(inputs: ScenarioInputs, placement: Placement) -> LinkModel:
    keys = inputs.keys
    if keys.radio.link_table:
        return read_link_table(inputs, placement)
    discs = ObstructedDiscs if placement.walls else RadioDiscs
    return _from_keys(link_rule(keys, default=discs), keys.radio)


def build_sensing_model(inputs: ScenarioInputs, placement: Placement) -> tuple[SensingModel, Demand]:
    """The sensing model and the demand points. They come together, since a table may be all that names the points."""
    keys = inputs.keys
    if keys.sensors.sensing_table:
        return read_sensing_table(inputs, placement)
    model: SensingModel
    if "sensors.field_of_view" in keys_in_use(keys):
        model = _sectors(inputs, placement)
    else:
        model = _from_keys(sensing_rule(keys), keys.sensors)
    if placement.walls and model.has_radius:
        model = ObstructedSensing(model)
    return model, placement.demand


def _from_keys(model: type[Model], section: Section) -> Model:
    """A model that needs no file. Each of its fields is the section's key of the same name."""
    dataclass: Any = model
    return model(**{entry.name: getattr(section, entry.name) for entry in fields(dataclass)})


def _sectors(inputs: ScenarioInputs, placement: Placement) -> SensingSectors:
    view = inputs.keys.sensors.field_of_view
    needs = (
        f"{inputs.where}: sensors.field_of_view = {view:g} needs each sensor's heading, in degrees clockwise from +y"
    )
    heading = placement.per_sensor.get("heading")
    if heading is None:
        raise InputError(f"{needs}. Give sensors.file a column heading, or name one in sensors.columns.heading.")
    blank = np.isnan(heading)
    if blank.any():
        raise InputError(f"{needs}, but that of {shown(placement.sensors.ids[blank.argmax()])} is blank. Fill it in.")
    return SensingSectors(view, heading)


def build_radio(keys: ScenarioKeys, where: str) -> Radio:
    """The transmit levels, given by power or by distance. A range grows as 10 ** (dBm / 10 / path loss exponent)."""
    radio = keys.radio
    exponent = radio.path_loss_exponent
    levels = radio.levels or ()
    by_power = tuple((level.dbm, level.ma) for level in levels if level.dbm is not None)
    by_distance = tuple((level.distance, level.ma) for level in levels if level.distance is not None)
    if by_power and by_distance:
        raise InputError(f"{where}: radio.levels mixes dbm with distance. Use one of them throughout.")
    if by_distance:
        level_range, level_ma = _in_rising_order(by_distance, where)
        if keys.sensors.given("radio_radius"):
            level_range = _cut_at(level_range, keys.sensors.radio_radius, where)
            level_ma = level_ma[: len(level_range)]
        level_dbm = 10 * exponent * np.log10(level_range / level_range[-1])
    else:
        level_dbm, level_ma = _in_rising_order(by_power or _profile_levels(keys), where)
        radius = keys.sensors.radio_radius
        level_range = np.array([radius * 10 ** ((dbm - level_dbm[-1]) / 10 / exponent) for dbm in level_dbm.tolist()])
    return Radio(level_dbm, level_range, level_ma, exponent, radio.shadowing_db, radio.link_margin_db)


def _profile_levels(keys: ScenarioKeys) -> Levels:
    transmit_ma = keys.energy.radio_transmit_ma
    if transmit_ma is not None:
        return ((0, transmit_ma),)
    return PROFILES[keys.energy.profile].levels


def _in_rising_order(levels: tuple[tuple[float, float], ...], where: str) -> tuple[FloatArray, FloatArray]:
    """The power or distance of each level, and its current. No level may be listed twice."""
    steps, level_ma = np.array(sorted(levels), dtype=float).T.copy()
    repeated = np.flatnonzero(np.diff(steps) == 0)
    if repeated.size:
        raise InputError(f"{where}: radio.levels lists {steps[repeated[0]]:g} twice. Keep one.")
    return steps, level_ma


def _cut_at(level_range: FloatArray, radius: float, where: str) -> FloatArray:
    """The ranges up to the first that reaches the radio radius, which then ends there."""
    if radius > level_range[-1] + EPS:
        raise InputError(
            f"{where}: sensors.radio_radius = {radius:g} is beyond the {level_range[-1]:g} m that radio.levels "
            "reaches. Remove the key, or add a level."
        )
    lower = level_range[:-1]
    return np.append(lower[lower < radius], radius)
