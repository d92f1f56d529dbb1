"""A plan as GeoJSON, in the coordinates that the user's files had."""

import json
import os
from collections.abc import Iterator

import numpy as np
import shapely

from wsnsim.io.atomic import write_text
from wsnsim.model.arrays import BoolArray, FloatArray
from wsnsim.model.plan import ASLEEP, Plan
from wsnsim.model.projection import WGS84
from wsnsim.model.scenario import Scenario

FORMAT = 1
_DECIMALS = 9
"""Nine decimals of a degree are a tenth of a millimetre; the rest is noise from projecting there and back."""
_FeatureJson = dict[str, object]


def save_plan_geojson(scenario: Scenario, plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write the field, walls, nodes and links in use. `periods` lists, from 1, when a sensor or link is active."""
    places = _user_coordinates(scenario, scenario.node_xy).tolist()
    features = [_field(scenario), *_walls(scenario), *_nodes(scenario, plan, places), *_links(scenario, plan, places)]
    if not scenario.has_node_positions:
        features = [feature | {"geometry": None} for feature in features]
    head: dict[str, object] = {"type": "FeatureCollection", "format": FORMAT, "name": scenario.name}
    if scenario.projection.crs not in (None, WGS84):
        head["crs"] = {"type": "name", "properties": {"name": scenario.projection.crs}}
    # The text is put together by hand, to have one feature on each line.
    opening = json.dumps(head).removesuffix("}")
    lines = ",\n".join(json.dumps(feature) for feature in features)
    write_text(path, f'{opening}, "features": [\n{lines}\n]}}\n')


def _user_coordinates(scenario: Scenario, xy: FloatArray) -> FloatArray:
    return scenario.projection.to_user(xy).round(_DECIMALS)


def _period_numbers(chosen: BoolArray) -> list[int]:
    """The numbers, from 1, of the periods that are chosen."""
    numbers: list[int] = (np.flatnonzero(chosen) + 1).tolist()
    return numbers


def _feature(geometry: object, **properties: object) -> _FeatureJson:
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _field(scenario: Scenario) -> _FeatureJson:
    outline = shapely.transform(scenario.field, lambda xy: _user_coordinates(scenario, xy))
    return _feature(shapely.geometry.mapping(shapely.orient_polygons(outline)), kind="field")


def _walls(scenario: Scenario) -> Iterator[_FeatureJson]:
    for wall in scenario.walls:
        corners = _user_coordinates(scenario, wall).tolist()
        yield _feature({"type": "LineString", "coordinates": corners}, kind="wall")


def _nodes(scenario: Scenario, plan: Plan, places: list[list[float]]) -> Iterator[_FeatureJson]:
    for node, name in enumerate(scenario.node_ids):
        point = {"type": "Point", "coordinates": places[node]}
        if node >= len(scenario.sensor_ids):
            yield _feature(point, kind="sink", id=name)
        else:
            periods = _period_numbers(plan.parents[:, node] != ASLEEP)
            yield _feature(point, kind="sensor", id=name, active_periods=len(periods), periods=periods)


def _links(scenario: Scenario, plan: Plan, places: list[list[float]]) -> Iterator[_FeatureJson]:
    ids = scenario.node_ids
    for sensor, parents in enumerate(plan.parents.T):
        for parent in sorted(set(parents.tolist()) - {ASLEEP}):
            periods = _period_numbers(parents == parent)
            line = {"type": "LineString", "coordinates": [places[sensor], places[parent]]}
            yield _feature(
                line, kind="link", sensor=ids[sensor], parent=ids[parent], active_periods=len(periods), periods=periods
            )
