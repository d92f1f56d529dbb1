"""What the report's interactive map needs, packed small."""

import base64
import zlib
from collections.abc import Iterable

import numpy as np
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from wsnsim.model.arrays import FloatArray, IntArray
from wsnsim.report.outcome import Outcome
from wsnsim.report.plots import ground, network_map
from wsnsim.report.plots.demand import DemandLayer, demand_layer
from wsnsim.report.plots.periods import frame_periods
from wsnsim.report.plots.sensing_areas import MOST_OUTLINES, MOST_WEDGES, SensingAreas
from wsnsim.report.plots.states import SensorState, covered_on_map, sensor_states
from wsnsim.report.text.durations import DAYS, HOURS, time_unit
from wsnsim.report.text.units import unit_of
from wsnsim.simulation.result import Result
from wsnsim.text import printable

# These limits keep the page small.
MOST_FRAMES = 2000
MOST_CELLS_ACROSS = 400
MOST_SHADED = 1000
"""The limit on sensors with an outline of their own, which takes about a kilobyte. With more, none is shown."""
CHARGE_COLOURS = 33
"""The steps of the colour scale, from an empty battery to a full one."""


def map_data(outcome: Outcome) -> dict[str, object]:
    """The JSON values that templates/map.js reads."""
    result = outcome.result
    scenario = result.scenario
    layer = demand_layer(scenario.network, most_across=MOST_CELLS_ACROSS)
    periods = frame_periods(result, layer, MOST_FRAMES)
    areas = SensingAreas(scenario)
    left, right, bottom, top = ground.map_bounds(scenario)
    # Positions count from the map's corner, since single precision is too coarse for national grid coordinates.
    origin = np.array([left, bottom])
    extent = np.array(layer.extent) - (left, left, bottom, bottom)
    is_short = time_unit(result.periods * scenario.period_hours) == HOURS
    time = HOURS if is_short else DAYS
    charge_colours = network_map.charge_scale().to_rgba(np.linspace(0, 100, CHARGE_COLOURS))
    return {
        "ids": [printable(name) for name in scenario.node_ids],
        "sensors": len(scenario.sensor_ids),
        "points": scenario.total_points,
        "periods": periods.tolist(),
        "total": result.periods,
        "periodLength": scenario.period_hours / time.hours,
        "timeUnit": time.name,
        "connected": [covered_on_map(outcome, period) for period in periods.tolist()],
        "size": [right - left, top - bottom],
        "rings": _placed(ground.field_rings(scenario), origin),
        "walls": _placed(scenario.walls, origin),
        "wallColour": ground.WALL_COLOUR,
        "sensing": _sensing(areas, origin),
        "routes": ground.has_routes(scenario),
        "hasDegrees": bool((scenario.point_degree > 1).any()),
        "hasPoints": len(layer.all_covered) > 0,
        "unit": unit_of(scenario)._asdict(),
        "grid": layer.shape,
        "extent": extent.tolist(),
        "clip": ground.points_in_field(scenario),
        "limiting": network_map.limiting_sensors(outcome),
        "mostNamed": network_map.MOST_LIMITING_NAMED,
        "stateNames": [state.label for state in SensorState],
        "cellColours": layer.colours,
        "chargeColours": [to_hex(colour) for colour in charge_colours],
        "arrays": _arrays(result, periods, layer, areas, origin),
    }


def _sensing(areas: SensingAreas, origin: FloatArray) -> dict[str, object] | None:
    """How to draw the sensing areas, or None if the map shows none."""
    shaded = areas.with_own_outline().tolist()
    if not areas.exist or len(shaded) > MOST_SHADED:
        return None
    return {
        "view": np.radians(areas.field_of_view),
        "mostOutlines": MOST_OUTLINES,
        "mostWedges": MOST_WEDGES,
        "shaded": {sensor: _placed(areas.rings(sensor), origin) for sensor in shaded},
    }


def _arrays(
    result: Result, periods: IntArray, layer: DemandLayer, areas: SensingAreas, origin: FloatArray
) -> dict[str, list[str]]:
    """The large arrays, packed. Those that change over time hold one frame after another."""
    scenario = result.scenario
    per_mah = unit_of(scenario).per_mah
    cells = [layer.cells(result.routed[period]) for period in periods]
    return {
        "xy": _packed(scenario.node_xy - origin, "f4"),
        "dots": _packed(layer.dot_xy - origin, "f4"),
        "dotScale": _packed(layer.dot_scale, "f4"),
        "heading": _packed(np.radians(areas.heading), "f4"),
        "radius": _packed(scenario.sensing_radius, "f4"),
        "battery": _packed(result.residual_mah[0] * per_mah, "f4"),
        "charge": _packed(result.residual_mah[periods + 1] * per_mah, "f4"),
        "parent": _packed(result.plan.parents[periods], "i4"),
        "load": _packed(result.load[periods], "i4"),
        "state": _packed(sensor_states(result, periods), "u1"),
        "cells": _packed(cells, "u1"),
    }


def _placed(lines: Iterable[FloatArray], origin: FloatArray) -> list[object]:
    """Lines as lists of points that count from `origin`, to the millimetre."""
    return [(line - origin).round(3).tolist() for line in lines]


def _packed(values: ArrayLike, type_code: str) -> list[str]:
    """NumPy's code for the type, and the values as little-endian bytes, deflated and in base 64."""
    content = np.asarray(values, dtype=f"<{type_code}").tobytes()
    return [type_code, base64.b64encode(zlib.compress(content)).decode()]
