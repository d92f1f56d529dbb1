"""The input of the other models as people have it: tables, matrices, frames, maps, and keys that clash."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wsnsim
from wsnsim import InputError
from wsnsim.io.geo.export import save_plan_geojson
from wsnsim.io.scenario.snapshot import scenario_digest

SENSES = {"a": ["p", "q"], "b": ["q"], "c": ["r"]}
MATRIX = np.array([[1, 1, 0], [0, 1, 0], [0, 0, 1]])
DELIVERY = np.array([[0, 0.9, 0.5], [0.8, 0, 0], [1, 0, 0]])
NODES = ["a", "b", "gw"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def source(table, name="table.csv"):
    if not isinstance(table, str):
        return table
    Path(name).write_text(table, encoding="utf-8")
    return name


def with_sensing(table, sensors="id\na\nb\nc\n", **keys):
    sensors = {"file": source(sensors, "sensors.csv"), "sensing_table": source(table)}
    return wsnsim.load_scenario({"sensors": sensors, "radio": {"routing": False}}, keys)


def with_links(table, **keys):
    own = {"sinks": [{"id": "gw"}], "sensors.file": ["a", "b"], "demand.at_sensors": True}
    return wsnsim.load_scenario(own | {"radio.link_table": source(table)}, keys)


def sensed(scenario):
    points = scenario.network.points_of
    return {name: sorted(scenario.demand_ids[p] for p in points(k)) for k, name in enumerate(scenario.sensor_ids)}


@pytest.mark.parametrize(
    "table",
    [
        "sensor,point\na,p\na,q\nb,q\nc,r\na,p\n",
        "\ufeffWho sees what\n\nTarget ID;Sensor ID\np;a\nq;a\nq;b\nr;c\n",
        "a p\na q\nb q\nc r\n",
        "who,what\na,p\na,q\nb,q\nc,r\n",
        "sensor,point,covered\na,p,1\na,q,yes\na,r,0\nb,q,TRUE\nc,r,1\n",
        '[{"sensor": "a", "point": "p"}, {"sensor": "a", "point": "q"}, {"sensor": "b", "point": "q"},'
        '{"sensor": "c", "point": "r"}]',
        ",p,q,r\na,1,1,0\nb,0,1,0\nc,0,0,1\n",
        "sensor\tp\tq\tr\nc\t\t\t1\na\t1\t1\t\nb\t\t1\t\n",
        "p q r\na 1 1 0\nb 0 1 0\nc 0 0 1\n",
        "p,q,r\n1,1,0\n0,1,0\n0,0,1\n",
        "point,a,b,c\np,1,0,0\nq,1,1,0\nr,0,0,1\n",
        ",a,b,c\np,1,0,0\nq,1,1,0\nr,0,0,1\n",
        pd.DataFrame({"sensor": list("aabc"), "point": list("pqqr")}, index=[7, 5, 3, 1]),
        pd.DataFrame(MATRIX.astype(bool), index=list("abc"), columns=list("pqr")),
        pd.DataFrame(MATRIX, columns=list("pqr")),
        [("a", "p"), ("a", "q"), ("b", "q"), ("c", "r")],
    ],
)
def test_the_forms_of_a_sensing_table(table):
    scenario = with_sensing(table)
    assert (sensed(scenario), scenario.has_positions) == (SENSES, False)


@pytest.mark.parametrize("table", ["1 1 0\n0 1 0\n0 0 1\n", MATRIX, MATRIX * 1.0, MATRIX > 0, pd.DataFrame(MATRIX)])
def test_a_matrix_with_no_labels_follows_the_order_of_the_files(table):
    assert sensed(with_sensing(table)) == {"a": ["1", "2"], "b": ["2"], "c": ["3"]}
    assert sensed(with_sensing(table, **{"demand.file": source("id\np\nq\nr\n", "points.csv")})) == SENSES


@pytest.mark.parametrize("matrix", [[[1], [0]], [[1, 1], [1, 0]], [[1, 0, 0], [1, 1, 0]], [[0, 0, 1]], [[1, 1]] * 3])
@pytest.mark.parametrize("form", [np.array, pd.DataFrame, lambda m: pd.DataFrame(m, index=range(1, len(m) + 1))])
def test_small_matrices_of_numbered_sensors(matrix, form):
    keys = {"sensors": {"count": len(matrix), "sensing_table": form(matrix)}, "radio.routing": False}
    network = wsnsim.load_scenario(keys).network
    assert network.point_count == len(matrix[0])
    assert [network.points_of(k).tolist() for k in range(len(matrix))] == [np.flatnonzero(r).tolist() for r in matrix]


@pytest.mark.parametrize(
    "table",
    [
        "src;dst;PDR (%)\na;b;90\nb;a;80\na;gw;50,0\ngw;a;100\n",
        "a b 0.9\nb a 80%\na gw .5\ngw a 1\nb gw 0\na a 1\n",
        "from,a,b,gw\na,,0.9,0.5\nb,0.8,,\ngw,1,,\n",
        "from\\to;gw;b;a\na;0,5;0,9;1\nb;0;1;0,8\ngw;1;0;1\n",
        "0,0.9,0.5\n0.8,0,0\n1,0,0\n",
        DELIVERY,
        pd.DataFrame(DELIVERY, index=NODES, columns=NODES),
    ],
)
def test_the_forms_of_a_link_table(table):
    usual = with_links("from,to,delivery\na,b,0.9\nb,a,0.8\na,gw,0.5\ngw,a,1\n")
    assert usual.network.link_ma.tolist() == pytest.approx([17.4 / 0.72, 17.4 / 0.5, 17.4 / 0.72])
    assert scenario_digest(with_links(table)) == scenario_digest(usual)


def test_a_link_matrix_keeps_a_listed_sink_in_its_place():
    scenario = with_links(DELIVERY, **{"sensors.file": ["gw", "a", "b"]})
    assert scenario.network.link_node.tolist() == [2, 2]


@pytest.mark.parametrize(
    ("load", "table", "words"),
    [
        (with_sensing, "sensor,point\na,p\n\naa,q\n", r"table\.csv, line 4: 'aa' is not a sensor.*'a'"),
        (with_sensing, "z,p\na,p\n", r"line 1: 'z' is not a sensor"),
        (with_sensing, ",p,q\na,1,0\nz,0,0\n", "line 3: 'z' is not a sensor"),
        (with_sensing, "sensor,point\na,\n", "line 2: an id is blank"),
        (with_sensing, "sensor,point\n", "no sensor a point"),
        (with_sensing, "point\np\nq\n", "too few columns"),
        (with_sensing, "", "no sensor a point"),
        (with_sensing, ",p,q\na,1,0.5\n", "line 2: '0.5' is neither 0 nor 1"),
        (with_sensing, ",p,p\na,1,0\n", "repeated heading"),
        (with_sensing, np.ones((4, 3)), "sensors.sensing_table: the matrix has 4 rows"),
        (with_sensing, np.ones((3, 3, 3)), "shape"),
        (with_sensing, ",".join("1" * 1000), "limit for a matrix"),
        (with_links, "from,to,delivery\na,b,1\nb,x,1\n", "line 3: 'x' is not a sensor or sink"),
        (with_links, ",a,b,x\na,0,1,0\nb,1,0,0\n", "line 1: 'x' is not a sensor or sink"),
        (with_links, "from,to,delivery\na,b,85\n", "line 2: '85' is not a number from 0 to 1"),
        (with_links, "from,to,delivery\na,b,inf\n", "line 2"),
        (with_links, "from,to,delivery\na,b,0,5\nb,a,1\n", "line 2.*4 cells"),
        (with_links, "from,to,rssi\na,b,-80\n", "named delivery"),
        (with_links, "from,to,delivery\na,b,1\na,b,0.5\n", "line 3.*another value in line 2"),
    ],
)
def test_faulty_tables(load, table, words):
    with pytest.raises(InputError, match=words):
        load(table)


def test_a_point_that_the_demand_file_lacks():
    with pytest.raises(InputError, match=r"line 3: 'z' is not a point of demand\.file"):
        with_sensing("sensor,point\na,p\na,z\n", **{"demand.file": ["p", "q"]})


def test_limits_of_tables_and_walls(monkeypatch):
    monkeypatch.setattr("wsnsim.io.data_file.MAX_TABLE_PAIRS", 3)
    monkeypatch.setattr("wsnsim.io.geo.walls.MAX_WALL_CORNERS", 3)
    with pytest.raises(InputError, match=r"sensing_table is past the limit of 3 rows"):
        with_sensing(MATRIX)
    with pytest.raises(InputError, match="limit of 3 corners"):
        wsnsim.load_scenario("office")


@pytest.mark.parametrize("weight", [1.5, -1, 10**7])
def test_a_weight_is_whole_and_within_its_limit(weight):
    demand = {"file": pd.DataFrame({"x": [1, 2], "y": [1, 2], "w": [1, weight]}), "columns": {"weight": "w"}}
    with pytest.raises(InputError, match=r"demand\.file, row 2: w = .* whole number"):
        wsnsim.load_scenario("40x4", {"demand": demand})


def test_a_point_of_weight_0_is_left_out():
    demand = {"file": pd.DataFrame({"x": [1, 2, 3], "y": [1, 2, 3], "w": [12, 0, 3]}), "columns": {"weight": "w"}}
    scenario = wsnsim.load_scenario("40x4", {"demand": demand})
    assert (scenario.demand_xy.tolist(), scenario.point_weight.tolist()) == ([[1, 1], [3, 3]], [12, 3])
    assert "weight 0 are left out (1); the first is row 2" in scenario.notices[0]
    with pytest.raises(InputError, match="every weight is 0"):
        wsnsim.load_scenario("40x4", {"demand": demand | {"file": demand["file"].assign(w=0)}})


def test_a_file_without_positions_keeps_its_other_columns():
    scenario = with_sensing(MATRIX, sensors="Stock\nnode;battery (Ah)\na;1,5\nb;2\nc;\n")
    assert scenario.battery_mah.tolist() == [1500, 2000, 400]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"demand.at_sensors": None}, "no positions, but sensing goes by distance"),
        ({"radio.link_table": None}, "no positions, but links go by distance"),
        ({"energy.profile": "first-order"}, "no positions, but energy.profile"),
    ],
)
def test_a_rule_that_needs_positions_says_so(keys, words):
    with pytest.raises(InputError, match=words):
        with_links(DELIVERY, **keys)


def test_sensors_keep_their_positions_where_only_the_points_lack_them():
    scenario = with_sensing(MATRIX, sensors="id,x,y\na,0,0\nb,1,0\nc,2,1\n", **{"radio.routing": None})
    assert (scenario.has_positions, scenario.has_node_positions, scenario.network.link_count) == (False, True, 5)


def test_frames_and_arrays_give_what_files_give():
    frame = pd.DataFrame({"id": ["1", "2"], "x": [0.1, 1 / 3], "y": [2.0, 1.0]})
    keys = {"field": {"width": 3, "height": 3}}
    digests = {
        scenario_digest(wsnsim.load_scenario(keys | {"sensors": {"file": table}}))
        for table in (
            source(frame.to_csv()),
            frame,
            frame.set_index("id"),
            frame[["x", "y"]].to_numpy(),
            frame.to_records(),
        )
    }
    assert len(digests) == 1
    with pytest.raises(InputError, match=r"sensors\.file, row 2: x = '' is blank"):
        wsnsim.load_scenario({"sensors": {"file": frame.assign(x=[1, np.nan])}})


def geojson(*geometries):
    features = [{"type": "Feature", "geometry": {"type": kind, "coordinates": xy}} for kind, xy in geometries]
    return source(json.dumps({"type": "FeatureCollection", "features": features}), "walls.geojson")


def test_walls_from_a_floor_plan():
    line, room = [[1, 0], [1, 2]], [[2, 2], [3, 2], [3, 3], [2, 2]]
    file = geojson(("LineString", line), ("MultiPolygon", [[room]]), ("Point", [1, 1]))
    scenario = wsnsim.load_scenario("40x4", {"field.walls": file})
    assert [wall.tolist() for wall in scenario.walls] == [line, room]
    assert "neither lines nor polygons are ignored (1)" in scenario.notices[0]


@pytest.mark.parametrize("wall", [[[24.125, 11.375], [24.125, 15.625]], [[10.125, 10.125], [10.125, 10.525]]])
def test_a_short_wall_is_in_metres_on_a_site_in_metres(wall):
    keys = {"field": {"width": 40, "height": 20, "walls": geojson(("LineString", wall))}, "sensors.count": 5}
    assert [wall.tolist() for wall in wsnsim.load_scenario(keys).walls] == [wall]


def test_the_walls_of_a_whole_town_get_no_warning():
    town = [[[8.0001, 46.9], [8.0001, 47.1]], [[8.1, 47.0], [8.1, 47.1]]]
    sensors = {"file": [["lon", "lat"], [8.0, 47.0], [8.0002, 47.0001]], "radio_radius": 30}
    assert wsnsim.load_scenario({"sensors": sensors, "field.walls": town}).notices == ()


@pytest.mark.parametrize("inline", [False, True])
def test_walls_on_the_globe_are_projected_and_exported(inline, tmp_path):
    wall = [[8.0001, 46.9999], [8.0001, 47.0001]]
    sensors = {"file": [["id", "lon", "lat"], ["a", 8.0, 47.0], ["b", 8.0002, 47.0]], "radio_radius": 30}
    keys = {"sensors": sensors, "sinks": [{"lon": 8.0, "lat": 47.0001}]}
    scenario = wsnsim.load_scenario(keys, {"field.walls": [wall] if inline else geojson(("LineString", wall))})
    assert np.hypot(*np.diff(scenario.walls[0], axis=0)[0]) == pytest.approx(22.23, abs=0.01)
    assert scenario.network.reachable.tolist() == [True, False]
    save_plan_geojson(scenario, wsnsim.Plan.from_routes(scenario, [{}]), path := tmp_path / "plan.geojson")
    features = json.loads(path.read_text())["features"]
    assert {feature["type"] for feature in features} == {"Feature"}
    assert [f["geometry"]["coordinates"] for f in features if f["properties"]["kind"] == "wall"] == [wall]


def test_nodes_with_no_positions_are_exported_with_no_geometry(tmp_path):
    scenario = with_links(DELIVERY)
    save_plan_geojson(scenario, wsnsim.Plan.from_routes(scenario, [{"a": "gw"}]), path := tmp_path / "plan.geojson")
    assert [feature["geometry"] for feature in json.loads(path.read_text())["features"]] == [None] * 5


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"demand.at_sensors": True, "demand.degree": 2}, "demand.at_sensors does not go with demand.degree"),
        ({"radio.routing": False, "radio.link_table": "x"}, "radio.routing = false does not go with radio.link_table"),
        ({"sensors.battery_j": 1, "sensors.battery_mah": 1}, "battery_mah does not go with sensors.battery_j"),
        ({"energy.bits": 8}, 'energy.bits does not go with energy.profile = "paper"'),
        ({"energy.profile": "first-order", "energy.reception_ma": 1}, "does not go with energy.reception_ma"),
        ({"sensors.field_of_view": 90}, "needs each sensor's heading"),
        ({"demand.degree": 101}, "at most 100"),
        ({"radio.wall_loss_db": float("nan")}, "wall_loss_db"),
        ({"radio.routing": "no"}, "neither true nor false"),
        ({"radio.link_table": "links.csv"}, "radio.link_table = 'links.csv', but there is no file"),
        ({"field.walls": [[[0, 0], [1, 1]], [[0, 0]]]}, r"field\.walls\[2\]: .* is not a wall"),
        ({"field.walls": [[[0, 0], [1, "x"]]]}, "the corner"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(InputError, match=words):
        wsnsim.load_scenario("40x4", keys)


@pytest.mark.parametrize(
    ("keys", "notice"),
    [
        ({"radio.wall_loss_db": 3}, "radio.wall_loss_db has no effect without field.walls."),
        ({"radio.least_delivery": 0.5}, "radio.least_delivery has no effect without radio.link_table."),
        (
            {"radio.routing": False, "energy.aggregation": True},
            "energy.aggregation has no effect with radio.routing = false.",
        ),
        (
            {"demand.at_sensors": True, "sensors.sensing_radius": 1},
            "sensors.sensing_radius has no effect with demand.at_sensors.",
        ),
    ],
)
def test_a_key_with_no_effect_gets_a_notice(keys, notice):
    assert notice in wsnsim.load_scenario("40x4", keys).notices
