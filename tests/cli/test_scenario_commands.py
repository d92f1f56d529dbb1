import json
import re

import pandas as pd
import pytest
from support import command
from typer.testing import CliRunner

from wsnsim import InputError, load_scenario
from wsnsim.cli.app import build_app
from wsnsim.cli.scenario_options import ScenarioOptions
from wsnsim.io.scenario.snapshot import save_snapshot


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(build_app(), words, catch_exceptions=False)


def test_flags_become_overrides():
    assignments = ["energy.profile=micaz", "periods = 2", "sensors.columns={lat=2,lon=3}", "period_hours=.5"]
    options = ScenarioOptions(periods=3, sinks=["-1,2.5", "lat=4,lon=5", "007"], assignments=assignments)
    assert options.overrides() == {
        "energy.profile": "micaz",
        "periods": 3,
        "period_hours": 0.5,
        "sensors.columns": {"lat": 2, "lon": 3},
        "sinks": [{"x": -1, "y": 2.5}, {"lat": 4, "lon": 5}, {"id": "007"}],
    }
    with pytest.raises(InputError, match="KEY=VALUE"):
        ScenarioOptions(assignments=["periods"]).overrides()


def test_inspect_counts_and_warns(cli, tmp_path):
    (tmp_path / "n.csv").write_text("id,x,y\na,2,0\nb,3,0\nfar,9,1\n")
    facts = json.loads(cli("inspect", "n.csv", "--sink", "0,0", "--battery", "1", "--json").stdout)
    assert [facts[key] for key in ("sensors", "sinks", "links", "demand_points", "coverable_points")] == [3, 1, 2, 9, 6]
    no_lifetime, unreachable = facts["warnings"]
    assert "the lifetime is 0" in no_lifetime
    assert "battery" in no_lifetime
    assert [words for words in ("(far)", "3 of 9 demand points", "6.09 m") if words not in unreachable] == []


@pytest.mark.parametrize(
    ("flags", "causes"),
    [
        ([], ["no sensor reaches a sink"]),
        (["--sink", "1,1"], ["Unreachable sensors", "Uncoverable demand points"]),
        (["--sink", "1,1", "--sensing-radius", "15"], ["Unreachable sensors"]),
        (["--radio-radius", "30", "--sensing-radius", "0.1"], ["no sensor with a route to a sink senses"]),
        (["--radio-radius", "30", "--set", "field.polygon=[[1,1],[3,1],[1,3]]"], ["No sensor is inside the field"]),
    ],
)
def test_one_cause_gets_one_message(cli, tmp_path, flags, causes):
    (tmp_path / "n.csv").write_text("id,x,y\na,0,0\nb,14,3\nc,5,18\n")
    facts = json.loads(cli("inspect", "n.csv", *flags, "--json").stdout)
    messages = facts["notices"] + facts["warnings"]
    assert len(messages) == len(causes)
    assert all(cause in message for cause, message in zip(causes, messages, strict=True))


@pytest.mark.parametrize("source", ["n.csv", "snapshot.json"])
def test_planning_says_once_that_no_sensor_reaches_a_sink(cli, tmp_path, caplog, source):
    (tmp_path / "n.csv").write_text("id,x,y\na,0,0\nb,14,3\n")
    save_snapshot(load_scenario("n.csv"), "snapshot.json")
    caplog.clear()
    cli("plan", source, "--planner", "all-on", "--out", "plan.json")
    assert sum("no sensor reaches a sink" in message for message in caplog.messages) == 1


@pytest.mark.parametrize(("radius", "radii_named"), [("3", ["3"]), ("30", [])])
def test_a_snapshot_with_another_radius_is_judged_by_that_radius(cli, tmp_path, caplog, radius, radii_named):
    (tmp_path / "n.csv").write_text("id,x,y\na,0,0\nb,14,3\n")
    save_snapshot(load_scenario("n.csv"), "snapshot.json")
    caplog.clear()
    cli("plan", "snapshot.json", "--radio-radius", radius, "--planner", "all-on", "--out", "plan.json")
    assert re.findall(r"no sensor reaches a sink with a radio radius of (\d+) m", caplog.text) == radii_named


@pytest.mark.slow
def test_a_study_says_once_that_no_sensor_reaches_a_sink(cli, tmp_path, caplog):
    (tmp_path / "n.csv").write_text("id,x,y\na,0,0\nb,14,3\n")
    cli("compare", "n.csv", "--planners", "all-on", "--seeds", "2", "--out", "study")
    assert sum("no sensor reaches a sink" in message for message in caplog.messages) == 1


def test_inspect_says_how_each_table_was_read(cli, tmp_path):
    with pd.ExcelWriter(tmp_path / "site.xlsx") as book:
        pd.DataFrame({"poi": ["p"], "x": [1], "y": [1]}).to_excel(book, sheet_name="Targets", index=False)
        motes = pd.DataFrame({"MAC": ["a", "b"], "Y": [0, 2], "X": [0, 2], "Remark": ["new", ""]})
        motes.to_excel(book, sheet_name="Motes", index=False)
    (tmp_path / "senses.csv").write_text("point;a;b\np;1;1\n")
    links = [{"dst": "a", "src": "sink1", "rssi": -70, "pdr": 0.9}, {"dst": "sink1", "src": "a", "pdr": 0.8}]
    (tmp_path / "net.json").write_text(json.dumps({"graph": {"edges": links}}))
    keys = ["demand.file=site.xlsx", "sensors.sensing_table=senses.csv", "radio.link_table=net.json"]
    words = ["inspect", "site.xlsx", *(word for key in keys for word in ("--set", key))]

    tables = {table["key"]: table for table in json.loads(cli(*words, "--json").stdout)["tables"]}
    assert [table["sheet"] or table["list"] for table in tables.values()] == ["Motes", "Targets", None, "graph.edges"]
    assert tables["sensors.file"]["columns"] == {"id": "MAC", "y": "Y", "x": "X"}
    assert [table["unused"] for table in tables.values()] == [["Remark"], [], [], ["rssi"]]
    assert [table["transposed"] for table in tables.values()] == [False, False, True, False]
    lines = [" ".join(line.split()) for line in cli(*words).stdout.splitlines()]
    assert "sensors.file: site.xlsx, sheet 'Motes'" in lines
    assert "Orientation a matrix, with a column for each sensor and a row for each point" in lines
    assert "Columns to = 'dst', from = 'src', delivery = 'pdr'" in lines
    assert "Unused 'rssi'" in lines


def test_init_writes_a_sound_scenario_once(cli, tmp_path):
    cli("init")
    assert json.loads(cli("inspect", "scenario.toml", "--json").stdout)["coverable_points"] == 100
    (tmp_path / "scenario.toml").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        cli("init")
    assert (tmp_path / "scenario.toml").read_text() == "mine"
    cli("init", "--force")
    assert "[sensors]" in (tmp_path / "scenario.toml").read_text()


def test_scenarios_lists_every_name(cli):
    rows = {row["name"]: row for row in json.loads(cli("scenarios", "--json").stdout)["scenarios"]}
    assert (len(rows), rows["100x7"]["sensors"], rows["100x7"]["periods"]) == (29, 100, 7)
    assert "Generated" in rows["orchard"]["description"]


def test_the_list_of_scenarios_gives_none_of_their_notices(cli, caplog):
    assert "office" in cli("scenarios").stdout
    assert not caplog.records


def test_bad_input_is_one_message_and_ids_stay_text(tmp_path):
    (tmp_path / "n.csv").write_text("id,x,y\n\x1b[31m[bold],1,2\n\x1b[31m[bold],3,4\n")
    done = command("inspect", "n.csv", "--json", cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert r"\x1b[31m[bold]" in done.stderr
