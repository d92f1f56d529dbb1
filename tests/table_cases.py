"""Small scenarios around one table, and what the tests of tables compare."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.io import savemat

import wsnsim

DELIVERIES = {"1>0": 0.9, "0>1": 0.8, "2>1": 0.7, "1>2": 0.6}
LINK_ROWS = "1,0,0.9\n0,1,0.8\n2,1,0.7\n1,2,0.6\n"
LINK_RECORDS = [{"source": int(link[0]), "target": int(link[2]), "pdr": share} for link, share in DELIVERIES.items()]
AROUND = {
    "sensors.file": {"sensors.radio_radius": 1e6, "demand.spacing": 1},
    "demand.file": {"field": {"width": 9, "height": 9}, "sensors": {"count": 3, "radio_radius": 99}},
    "radio.link_table": {"sinks": [{"id": "0"}], "sensors.count": 2, "demand.at_sensors": True},
    "sensors.sensing_table": {"sensors.count": 3, "radio.routing": False},
    "field.walls": {"field": {"width": 40, "height": 20}, "sensors": {"count": 3, "radio_radius": 99}},
    "field.file": {"sensors": {"count": 3, "radio_radius": 1e6}, "demand.spacing": 5},
}
"""The other keys that a scenario needs, for each key that names a file."""


class Book(dict):
    """The rows of each sheet of a workbook."""


class Variables(dict):
    """The variables of a MATLAB file."""


class Layers(dict):
    """The shapes of each layer of a GeoPackage, in plain metres."""


def saved(content, stem="table"):
    """The name of a file in the working folder with this content. A list or a dict is saved as JSON."""
    path = Path(stem + {Book: ".xlsx", Variables: ".mat", Layers: ".gpkg"}.get(type(content), ".txt"))
    if isinstance(content, Book):
        with pd.ExcelWriter(path) as book:
            for title, rows in content.items():
                pd.DataFrame(rows).to_excel(book, sheet_name=title, header=False, index=False)
    elif isinstance(content, Variables):
        savemat(path, content)
    elif isinstance(content, Layers):
        _save_layers(path, content)
    elif isinstance(content, bytes):
        path.write_bytes(content)
    else:
        path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
    return path.name


def _save_layers(path, layers):
    raw = pytest.importorskip("pyogrio.raw", reason="the extra gis is not installed")
    for layer, shapes in layers.items():
        with warnings.catch_warnings(action="ignore"):  # It warns that there is no coordinate system.
            raw.write(str(path), shapely.to_wkb(shapes), [], [], layer=layer, geometry_type=shapes[0].geom_type)


def load(key, content, keys=()):
    """The scenario in which a key names a file with this content."""
    return wsnsim.load_scenario(AROUND[key] | {key: saved(content)}, dict(keys))


def fact(scenario, name):
    """One thing that was read, in a form that is easy to write down."""
    return _FACTS[name](scenario)


def _deliveries(scenario):
    table = scenario.link_model
    ids = scenario.node_ids
    rows = zip(table.sender, table.receiver, table.delivery, strict=True)
    return {f"{ids[sender]}>{ids[receiver]}": round(share, 9) for sender, receiver, share in rows}


def _sensed(scenario):
    points_of = scenario.network.points_of
    pairs = [f"{name}-{scenario.demand_ids[p]}" for k, name in enumerate(scenario.sensor_ids) for p in points_of(k)]
    return " ".join(sorted(pairs))


_FACTS = {
    "ids": lambda scenario: " ".join(scenario.sensor_ids),
    "sinks": lambda scenario: " ".join(scenario.sink_ids),
    "xy": lambda scenario: scenario.sensor_xy.round(6).tolist(),
    "points": lambda scenario: scenario.demand_xy.round(6).tolist(),
    "weights": lambda scenario: scenario.point_weight.tolist(),
    "batteries": lambda scenario: scenario.battery_mah.round(6).tolist(),
    "radii": lambda scenario: scenario.sensing_radius.tolist(),
    "walls": lambda scenario: np.round(scenario.walls, 6).tolist(),
    "area": lambda scenario: round(scenario.field.area, 6),
    "on_globe": lambda scenario: scenario.projection.crs is not None,
    "sensing": lambda scenario: scenario.sensing_model.describe(scenario),
    "notices": lambda scenario: len(scenario.notices),
    "deliveries": _deliveries,
    "sensed": _sensed,
}
