"""Reports and pictures of the other models."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from mixed_models import mixed_scenario
from support import chain, page_text, write_scenario

import wsnsim
from wsnsim.report.findings import run_findings
from wsnsim.report.outcome import Outcome
from wsnsim.report.plots.demand import PointState, demand_layer
from wsnsim.report.plots.network_map import charge_scale
from wsnsim.report.plots.periods import telling_periods
from wsnsim.report.plots.sensing_areas import SensingAreas

REPORTING = {"demand.at_sensors": True, "energy.profile": "first-order", "sensors.battery_j": 0.001, "periods": 6}


def labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.fixture
def reporting(tmp_path):
    """Sending to the sink costs each a little over 0.2 mJ, so both last four rounds."""
    return wsnsim.load_scenario(write_scenario(tmp_path, {"a": (1, 0), "b": (0, 1)}, settings=REPORTING))


def test_a_point_short_of_its_degree_is_told_from_a_hole(tmp_path):
    layer = demand_layer(chain(tmp_path, **{"demand.degree": 2}).network)
    assert layer.cells(np.array([True, False])).tolist() == [PointState.SHORT] * 5 + [PointState.OUT_OF_REACH]
    assert layer.cells(np.array([False, False])).tolist() == [PointState.HOLE] * 5 + [PointState.OUT_OF_REACH]


def test_a_sensing_outline_holds_the_points_that_are_sensed(tmp_path):
    checked, points = 0, np.random.default_rng(0).uniform(0, 4, (200, 2))
    for seed in range(40):
        scenario = wsnsim.load_scenario(mixed_scenario(tmp_path / str(seed), seed))
        if not (areas := SensingAreas(scenario)).exist:
            continue
        scenario = replace(scenario, demand_xy=points)
        for sensor, sensed in enumerate(scenario.sensing_model.sensor_by_sensor(scenario)):
            area = shapely.MultiPolygon([shapely.Polygon(ring) for ring in areas.rings(sensor)])
            differing = np.setxor1d(np.flatnonzero(shapely.contains_xy(area, *points.T)), sensed)
            assert all(area.boundary.distance(shapely.Point(points[k])) < 0.005 for k in differing), seed
            checked += bool(scenario.walls)
    assert checked >= 20


def test_the_emptiest_battery_is_the_darkest():
    assert (np.diff(charge_scale().to_rgba(np.linspace(0, 100, 6))[:, :3].sum(axis=1)) > 0).all()


def test_maps_do_not_dwell_on_a_silent_network(reporting):
    assert telling_periods(wsnsim.run(replace(reporting, periods=50), "all-on").result, 2).tolist() == [0, 4]


@pytest.mark.parametrize(("periods", "advised"), [(2, True), (50, False)])
def test_a_horizon_that_hides_the_deaths_is_named(reporting, periods, advised):
    run = wsnsim.run(replace(reporting, periods=periods), "all-on")
    assert ("Raise --periods" in run_findings(Outcome(run.result, run.solution))["Rounds"]) == advised


def test_rounds_and_joules_in_words_and_plots(reporting):
    run = wsnsim.run(reporting, "all-on")
    lines = run_findings(Outcome(run.result, run.solution))
    assert lines["Energy"] == "0.001600 J"
    assert lines["Rounds"].startswith("first death after 4, half dead after 4, last death after 4")
    assert "Last death after 4 rounds" in labels(wsnsim.plots.lifetime(run))
    search = wsnsim.plots.convergence(run.solution, criterion="energy_mah")
    assert search.get_ylabel() == "Energy drawn (J)"
    assert search.lines[0].get_ydata()[-1] == pytest.approx(run.result.energy_j)


@pytest.mark.slow
def test_a_study_in_joules(reporting, tmp_path):
    study = wsnsim.compare(reporting, ["all-on", "redundancy"], seeds=2, out=tmp_path / "study", workers=1)
    row = next(csv.DictReader((tmp_path / "study" / "runs.csv").read_text().splitlines()))
    assert (float(row["energy_j"]), row["rounds_to_all_dead"]) == (pytest.approx(0.0016, rel=1e-3), "4")
    page = page_text(tmp_path / "study" / "report.html")
    assert "Energy (J)" in study.to_markdown()
    assert "Energy (J)" in page
    assert "mAh" not in study.to_markdown() + study.verdict + page
    assert study.plot_lifetime().get_ylabel() == "Sensors alive"


@pytest.mark.slow
def test_no_positions_means_every_plot_but_the_map(tmp_path):
    run = wsnsim.run(replace(chain(tmp_path, periods=2), has_positions=False, sensor_xy=np.zeros((2, 2))), "all-on")
    folder = run.save(tmp_path / "out")
    assert {file.stem for file in folder.glob("*.png")} == {"coverage", "lifetime", "schedule", "convergence"}
    assert 'id="map"' not in (folder / "report.html").read_text()
    assert json.loads((folder / "summary.json").read_text())["confirmed"]
    for refused in (lambda: wsnsim.plots.network(run), lambda: run.save(tmp_path / "gif", export="gif")):
        with pytest.raises(wsnsim.InputError, match="no positions"):
            refused()


def test_coverage_is_in_rounds_where_every_sensor_reports(reporting):
    ax = wsnsim.plots.coverage(wsnsim.run(replace(reporting, period_hours=24), "all-on"))
    assert (ax.get_xlabel(), ax.xaxis.get_major_formatter()(48)) == ("Rounds", "2")
