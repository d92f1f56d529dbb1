"""Sweeps with real runs, on a field so small that each takes milliseconds."""

import json

import pandas as pd
import pytest
from support import page_text
from typer.testing import CliRunner

import wsnsim
from wsnsim.cli.app import build_app

pytestmark = pytest.mark.usefixtures("made", "no_figures")


@pytest.fixture
def scattered(tmp_path):
    path = tmp_path / "scattered.toml"
    path.write_text("periods = 2\nfield = {width = 4, height = 4}\nsensors = {count = 5, seed = 7, radio_radius = 9}\n")
    return path


def compare(*words):
    return CliRunner().invoke(build_app(), ["compare", *map(str, words)], catch_exceptions=False)


def test_every_planner_gets_the_same_layouts_which_are_those_of_the_sensors_seed(scattered):
    study = wsnsim.compare(scattered, ["all-on", "peas"], vary={"sensors.count": [3, 6]}, topologies=2, seeds=1)
    runs = study.to_frame()
    assert set(runs.scenario) == {"scattered"}
    assert runs.groupby(["sensors.count", "topology"]).scenario_file.nunique().to_dict() == dict.fromkeys(
        [(3, 7), (3, 8), (6, 7), (6, 8)], 1
    )
    assert runs[runs.planner == "all-on"].mean_active_sensors.tolist() == [3, 3, 6, 6]
    alone = wsnsim.run(wsnsim.load_scenario(scattered, {"sensors.count": 6, "sensors.seed": 8}), "peas")
    assert runs.energy_mah.iloc[-1] == pytest.approx(alone.result.energy_mah)
    assert study.repeat(runs.run.iloc[-1]).result.energy_mah == alone.result.energy_mah


def test_a_sweep_resumes_when_layouts_and_values_are_added(scattered, tmp_path, made):
    words = [scattered, "--planners", "all-on,peas", "--seeds", 1, "--out", tmp_path / "out", "--json"]
    compare(*words, "--vary", "sensors.count=4", "--topologies", 2)
    grown = json.loads(compare(*words, "--vary", "sensors.count=3,4", "--topologies", 3).stdout)
    assert (grown["runs"], grown["reused"], len(made)) == (12, 4, 12)
    assert grown["table"] == wsnsim.Study.load(tmp_path / "out").summary()["table"]
    assert {"pairs.csv", "pairs.md", "pairs.tex"} <= {file.name for file in (tmp_path / "out").iterdir()}
    for name in ("summary.md", "summary.tex", "pairs.md", "pairs.tex"):
        assert "over 3 random layouts" in (tmp_path / "out" / name).read_text(encoding="utf-8")
    assert "over 3 random layouts" in page_text(tmp_path / "out" / "report.html")


def test_values_may_hold_commas_and_words(site, tmp_path):
    words = [site, "--planners", "all-on", "--seeds", 1, "--out", tmp_path, "--metric", "energy_mah"]
    sinks = 'sinks=[{x=0,y=0}],[{x=0,y=0},{id="a,]",x=5,y=0}]'
    shown = compare(*words, "--vary", sinks, "--vary", "energy.profile=paper,micaz").stdout
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert runs.sinks.tolist() == ["(0, 0)"] * 2 + ["(0, 0) + a,]"] * 2
    assert runs["energy.profile"].tolist() == ["paper", "micaz"] * 2
    # With the second sink, each sensor sends only its own stream, over 2 m at full power.
    assert runs.energy_mah[[0, 2]].tolist() == pytest.approx([207.3, 2 * (10 + 2 * (30 + 17.4 / 2))])
    assert "207.3" in shown
    assert "over 1 seed on one layout" in shown


def test_the_key_periods_keeps_its_column(site):
    runs = wsnsim.compare(site, "all-on", vary={"periods": [1, 2]}, objective="lifetime", seeds=1).to_frame()
    assert runs.periods.tolist() == [1, 2]
    assert runs.simulated_periods.tolist() == runs.lifetime_periods.tolist() == [6, 6]


def test_a_loaded_scenario_takes_named_values(site):
    vary = {"sensors.battery_mah": {"small": 200, "large": 400}}
    study = wsnsim.compare(wsnsim.load_scenario(site), "all-on", vary=vary, objective="lifetime", seeds=1)
    assert "from 3.00 (sensors.battery_mah = small) to 6.00 (sensors.battery_mah = large)" in study.verdict


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"topologies": 2}, "listed positions.*sensors.count"),
        ({"topologies": 0}, "topologies = 0"),
        ({"topologies": 10**7}, "over 1,000,000 runs"),
        ({"topologies": 2, "vary": {"sensors.seed": [1, 2]}}, "already varies"),
        ({"vary": {"sensors.radio_radios": [1, 2]}}, "radio_radius"),
        ({"vary": {"sensors.radio_radius": [1, -2]}}, "radio_radius"),
        ({"vary": {"periods": []}}, "no values"),
        ({"vary": "periods=1,2"}, "Give values by key"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_run(site, made, options, message):
    with pytest.raises(wsnsim.InputError, match=message):
        wsnsim.compare(site, "all-on", **options)
    assert not made


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary", "periods"], "not KEY=A,B"),
        (["--vary", "periods=1,,2"], "not KEY=A,B"),
        (["--vary", "sinks=[{x=0,y=0}"], "bracket"),
        (["--vary", "periods=1,2", "--periods", 3], "both set and varied"),
        (["--metric", "lifetime_period"], "lifetime_periods"),
    ],
)
def test_bad_flags_are_refused_before_any_run(site, tmp_path, made, words, message):
    with pytest.raises(wsnsim.InputError, match=message):
        compare(site, "--planners", "all-on", "--out", tmp_path / "out", *words)
    assert not made
