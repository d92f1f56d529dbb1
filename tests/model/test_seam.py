"""A new model needs only the steps of docs/architecture.md, since no other code knows the models by their classes."""

import ast
import json
from dataclasses import dataclass

import numpy as np
import pytest
import shapely
from support import ROOT, write_scenario

import wsnsim
from wsnsim import InputError
from wsnsim.io import schema
from wsnsim.io.scenario import key_rules, validation
from wsnsim.io.scenario.snapshot import save_snapshot, scenario_digest, storable_models
from wsnsim.model.diagnosis import weak_spots
from wsnsim.model.profiles import PROFILES
from wsnsim.model.sensing.discs import WithinRadius, disc
from wsnsim.report.plots.sensing_areas import SensingAreas

WALL = {"field.walls": [[[2, -9], [2, 9]]]}


@dataclass(frozen=True, eq=False)
class SensingRings(WithinRadius):
    stored_as = "sensing-rings"

    inner_radius: float

    def rows(self, site):
        rows = super().rows(site)
        metres = np.hypot(*(site.demand_xy[rows.point] - site.sensor_xy[rows.sensor]).T)
        return rows.only(metres >= self.inner_radius)

    def sensor_by_sensor(self, site):
        for xy, points in zip(site.sensor_xy, super().sensor_by_sensor(site), strict=True):
            yield points[np.linalg.norm(site.demand_xy[points] - xy, axis=1) >= self.inner_radius]

    def area(self, site, sensor):
        return super().area(site, sensor).difference(disc(self.inner_radius))


class SensorsWithRings(schema.SensorsSection):
    inner_radius: schema.Amount = 0.0


class KeysWithRings(schema.ScenarioKeys):
    sensors: SensorsWithRings


@pytest.fixture
def ring_file(tmp_path, monkeypatch):
    """One sensor at (0, 0.5) senses from 1 m to 3 m. The points lie 0.5, 1.5, ... 5.5 m to its east."""
    monkeypatch.setattr(validation, "ScenarioKeys", KeysWithRings)
    monkeypatch.setitem(key_rules.SENSING_RULES, "sensors.inner_radius", SensingRings)
    return write_scenario(tmp_path, {"a": (0, 0.5)}, settings={"sensors.inner_radius": 1})


@pytest.mark.parametrize(
    ("keys", "sensed"),
    [({}, [1, 2]), (WALL, [1]), ({"sensors.inner_radius": 2}, [2]), ({"sensors.inner_radius": 0}, [0, 1, 2])],
)
def test_a_new_rule_is_planned_and_simulated(ring_file, keys, sensed):
    scenario = wsnsim.load_scenario(ring_file, keys)
    assert scenario.network.points_of(0).tolist() == sensed
    result = wsnsim.simulate(scenario, wsnsim.Plan.from_routes(scenario, [{"a": "sink1"}]))
    assert result.summary()["uncovered"] == 6 - len(sensed)


def test_a_new_rule_is_not_given_the_advice_for_discs(ring_file):
    [warning] = weak_spots(wsnsim.load_scenario(ring_file))
    assert warning.endswith("As they are placed, no connected sensor senses them.")


@pytest.mark.parametrize(("keys", "east"), [({}, 3), (WALL, 2)])
def test_maps_get_the_outline_of_a_new_rule(ring_file, keys, east):
    areas = SensingAreas(wsnsim.load_scenario(ring_file, keys))
    outer, inner = areas.rings(0)
    assert (outer[:, 0].min(), outer[:, 0].max()) == pytest.approx((-3, east))
    assert np.hypot(*(inner - (0, 0.5)).T) == pytest.approx(1)
    # The report's map needs the outline itself, and leaves a hole only if its edge runs the other way round.
    assert areas.with_own_outline().tolist() == [0]
    assert shapely.LinearRing(outer).is_ccw != shapely.LinearRing(inner).is_ccw


@pytest.mark.parametrize("keys", [{}, WALL])
def test_a_snapshot_holds_a_new_rule_and_adjusts_its_key(ring_file, tmp_path, keys):
    save_snapshot(wsnsim.load_scenario(ring_file, keys), path := tmp_path / "snapshot.json")
    assert json.loads(path.read_text())["wsnsim_snapshot"] == 2
    digests = set()
    for change in ({}, {"sensors.inner_radius": 2}):
        digests.add(digest := scenario_digest(wsnsim.load_scenario(path, change)))
        assert digest == scenario_digest(wsnsim.load_scenario(ring_file, keys | change))
    assert len(digests) == 2
    with pytest.raises(InputError, match="inner_radius = -1 is too small"):
        wsnsim.load_scenario(path, {"sensors.inner_radius": -1})


def test_a_snapshot_of_another_rule_refuses_the_new_key(ring_file, tmp_path):
    save_snapshot(wsnsim.load_scenario(ring_file, {"sensors.inner_radius": None}), path := tmp_path / "snapshot.json")
    with pytest.raises(InputError, match="inner_radius' cannot be set in a snapshot"):
        wsnsim.load_scenario(path, {"sensors.inner_radius": 1})


@pytest.mark.parametrize(
    ("key", "value"), [("sensors.field_of_view", 90), ("sensors.sensing_table", "x.csv"), ("demand.at_sensors", True)]
)
def test_a_new_rule_conflicts_with_the_others(ring_file, key, value):
    with pytest.raises(InputError, match=f"{key} does not go with sensors.inner_radius: both say what a sensor senses"):
        wsnsim.load_scenario(ring_file, {key: value})


def test_each_model_has_a_stored_name_of_its_own():
    chosen_by_a_key = {*key_rules.SENSING_RULES.values(), *key_rules.LINK_RULES.values()}
    assert chosen_by_a_key <= set(storable_models().values())
    assert all("stored_as" in vars(model) for model in storable_models().values())


def class_tests(source, classes):
    """The lines that test for one of these classes, or compare a value with the name of a profile."""

    def mentions(nodes, names):
        parts = [part for node in nodes for part in ast.walk(node)]
        return any(getattr(part, "id", getattr(part, "attr", None)) in names for part in parts)

    def names_a_profile(nodes):
        return any(
            isinstance(part, ast.Constant) and part.value in PROFILES for node in nodes for part in ast.walk(node)
        )

    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(func=ast.Name(id="isinstance" | "issubclass"), args=[_, kind]) if mentions([kind], classes):
                yield node.lineno
            case ast.MatchClass(cls=kind) if mentions([kind], classes):
                yield node.lineno
            case ast.Compare(left=left, comparators=right):
                sides = [left, *right]
                is_about_profile = mentions(sides, {"profile"}) and names_a_profile(sides)
                if is_about_profile or mentions(sides, {*classes, "MOTES", "stored_as"}):
                    yield node.lineno


@pytest.mark.parametrize(
    "line",
    [
        "isinstance(model, Discs | Other)",
        "type(model) is not discs.Discs",
        "match model:\n case Discs(): pass",
        "energy.profile == 'micaz'",
        "energy.profile in MOTES",
    ],
)
def test_each_kind_of_class_test_is_found(line):
    assert len(list(class_tests(line, {"Discs"}))) == 1


def test_no_file_but_its_own_tests_the_class_of_a_model():
    models = {*storable_models().values(), WithinRadius}
    found = []
    for file in [*(ROOT / "wsnsim").rglob("*.py"), *(ROOT / "planners").rglob("*.py")]:
        module = ".".join(file.relative_to(ROOT).with_suffix("").parts)
        of_other_modules = {model.__name__ for model in models if model.__module__ != module}
        found += [f"{module}:{line}" for line in class_tests(file.read_text(encoding="utf-8"), of_other_modules)]
    assert found == []
