"""Puts the placement, the models and the remaining keys together as a `Scenario`."""

import numpy as np

from wsnsim.errors import InputError
from wsnsim.io.scenario.energy_keys import build_energy, default_battery_mah, packets_per_period
from wsnsim.io.scenario.inputs import ScenarioInputs
from wsnsim.io.scenario.key_rules import replaced_by_override
from wsnsim.io.scenario.models import build_link_model, build_radio, build_sensing_model
from wsnsim.io.scenario.placement import Demand, Placement, read_placement
from wsnsim.io.schema import ScenarioKeys
from wsnsim.model.arrays import FloatArray, IntArray
from wsnsim.model.energy import Energy
from wsnsim.model.limits import MAX_TOTAL_WEIGHT
from wsnsim.model.scenario import Scenario


def assemble(inputs: ScenarioInputs) -> Scenario:
    keys = inputs.keys
    radio = build_radio(keys, inputs.where)
    placement = read_placement(inputs)
    energy = build_energy(keys, inputs.where, in_joules="battery_j" in placement.per_sensor)
    sensing_model, demand = build_sensing_model(inputs, placement)
    demand = demand.only_wanted()
    _note_keys_that_columns_replace(inputs, placement, demand)
    return Scenario(
        name=inputs.path.stem,
        sensor_ids=tuple(placement.sensors.ids),
        sensor_xy=placement.sensors.xy,
        sensing_radius=_per_sensor(placement, "sensing_radius", keys.sensors.sensing_radius),
        battery_mah=_batteries_mah(keys, placement, energy),
        sink_ids=tuple(placement.sinks.ids),
        sink_xy=placement.sinks.xy,
        demand_xy=demand.xy,
        demand_ids=tuple(demand.ids),
        demand_weight=_weights(demand, inputs.where),
        demand_degree=_per_point(demand, "degree", keys.demand.degree),
        has_positions=demand.has_positions,
        walls=placement.walls,
        field=placement.field,
        radio=radio,
        energy=energy,
        link_model=build_link_model(inputs, placement),
        sensing_model=sensing_model,
        periods=keys.periods,
        period_hours=keys.period_hours,
        coverage_target=keys.coverage_target,
        packets_per_period=packets_per_period(keys),
        report_interval_s=keys.traffic.interval_s or 0.0,
        projection=placement.projection,
        source_files=tuple(file.resolve() for file in inputs.files),
    )


def _batteries_mah(keys: ScenarioKeys, placement: Placement, energy: Energy) -> FloatArray:
    """Each sensor's battery: from a column in mAh or in joules, or else from the keys."""
    battery_mah = _per_sensor(placement, "battery_mah", default_battery_mah(keys, energy))
    joules = placement.per_sensor.get("battery_j")
    if joules is None:
        return battery_mah
    return np.where(np.isnan(joules), battery_mah, joules / energy.joules_per_mah)


def _weights(demand: Demand, where: str) -> IntArray | int:
    weights = _per_point(demand, "weight", 1)
    total = int(np.sum(weights))
    if total > MAX_TOTAL_WEIGHT:
        raise InputError(
            f"{where}: demand.columns.weight adds up to {total:,}, past the limit of {MAX_TOTAL_WEIGHT:,}. "
            "Use smaller weights."
        )
    return weights


def _per_sensor(placement: Placement, column: str, default: float) -> FloatArray:
    """A column of the sensors' file, with the default where a cell is blank or the column is missing."""
    all_blank = np.full(len(placement.sensors.ids), np.nan)
    values = placement.per_sensor.get(column, all_blank)
    return np.where(np.isnan(values), default, values)


def _per_point(demand: Demand, column: str, default: int) -> IntArray | int:
    """A column of the demand file, with the default where a cell is blank. The default alone if it is missing."""
    if not demand.per_point or column not in demand.per_point:
        return default
    values = demand.per_point[column]
    return np.where(np.isnan(values), default, values).astype(np.int64)


def _note_keys_that_columns_replace(inputs: ScenarioInputs, placement: Placement, demand: Demand) -> None:
    """Add a notice for each key that was given although a column has a value in every row."""
    for column, values in placement.per_sensor.items():
        given = inputs.keys.sensors.given(column, *replaced_by_override(f"sensors.{column}"))
        if given and not np.isnan(values).any():
            inputs.notices.append(
                f"sensors.{given[0]} has no effect, since the positions file gives every sensor its own. "
                f"To use it, set sensors.columns.{column} = false."
            )
    every_point_has_a_degree = np.all(_per_point(demand, "degree", default=0))
    if inputs.keys.demand.given("degree") and every_point_has_a_degree:
        inputs.notices.append("demand.degree has no effect, since demand.columns.degree gives every point its own.")
