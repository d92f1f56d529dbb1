"""Files as each format version saved them. They are never regenerated: every later release must open them."""

import json
import platform
import shutil
from pathlib import Path

import pytest

import wsnsim
from wsnsim.io.scenario.snapshot import scenario_digest

HERE = Path(__file__).parent


@pytest.fixture
def saved(tmp_path):
    return shutil.copytree(HERE / "1", tmp_path / "saved")


def test_a_scenario_and_its_plan_open(saved):
    result = wsnsim.simulate(saved / "chain.toml", saved / "plan.json")
    assert (result.periods, result.uncovered, result.energy_mah) == (2, 0, pytest.approx(207.3))


def test_a_study_opens_and_its_run_can_be_repeated(saved):
    study = wsnsim.Study.load(saved / "study")
    runs = study.to_frame()
    assert runs.energy_mah.tolist() == [pytest.approx(207.3)]
    assert study.repeat(runs.run[0]).result.energy_mah == pytest.approx(207.3)


def test_a_study_keeps_its_curves(saved):
    study = wsnsim.Study.load(saved / "study")
    assert study.plot_coverage().lines[0].get_ydata().tolist() == [100, 100, 100]
    assert study.plot_lifetime().lines[0].get_ydata().tolist() == [2, 2, 2]
    assert study.to_frame().lifetime_is_at_least.tolist() == [True]


def test_a_function_from_a_notebook_is_repeated_wherever_its_classes_have_moved(saved):
    """It holds a Scenario, a Plan, Failures, a cached helper and a built-in planner, and uses each."""
    study = wsnsim.Study.load(saved / "notebook-study")
    runs = study.to_frame()
    assert runs.energy_mah.tolist() == [pytest.approx(207.3)]
    (record,) = (saved / "notebook-study" / "runs").iterdir()
    made_with = json.loads(record.read_text())["record"]["versions"]["python"].split(".")[:2]
    if made_with != list(platform.python_version_tuple()[:2]):
        pytest.skip(f"a pickled function needs the Python that made it, {'.'.join(made_with)}")
    assert study.repeat(runs.run[0]).result.energy_mah == pytest.approx(207.3)


@pytest.mark.parametrize(
    ("name", "routes", "uncovered", "energy_mah"),
    [
        ("sectors", {"a": "sink1", "b": "a"}, 4 + 7, 20 + (30 + 15.2 / 2) + (30 + 10 + 17.4 / 2)),
        ("tables", {"a": "sink1", "b": "a"}, 1, 2000e-9 * (50.01 + 50 + 2 * 2 * 50.04) / 10.8),
        ("no-routing", {"1": "sink1"}, 1, 40),
    ],
)
def test_a_snapshot_of_format_2_opens_with_its_models_and_digest(name, routes, uncovered, energy_mah):
    """Only snapshots have a format 2. Between them, these hold every model."""
    (snapshot,) = (HERE / "2").glob(f"{name}-*.json")
    for scenario in map(wsnsim.load_scenario, (snapshot, HERE / "2" / f"{name}.toml")):
        result = wsnsim.simulate(scenario, wsnsim.Plan.from_routes(scenario, [routes]))
        assert (result.uncovered, result.energy_mah) == (uncovered, pytest.approx(energy_mah))
        assert snapshot.stem.endswith(scenario_digest(scenario)[:16])


def test_a_sweep_opens_with_its_keys_and_layouts(saved):
    study = wsnsim.Study.load(saved / "sweep-study")
    runs, pooled = study.to_frame(), study.summary_frame()
    assert runs[["sensors.count", "topology"]].to_numpy().tolist() == [[2, 1], [2, 2], [3, 1], [3, 2]]
    assert pooled.mean_active_sensors_mean.tolist() == [2, 3]
    assert pooled.interval_over.tolist() == ["layouts"] * 2
    assert study.repeat(runs.run[3]).result.energy_mah == pytest.approx(runs.energy_mah[3])


def test_a_duty_cycled_mote_opens_from_its_scenario_and_its_snapshot():
    """Sensor `a` reports at full power for a week, and `b` sleeps. The formulas are those of docs/hardware.md."""
    maintenance_ma = 0.03 + 0.05 + 30.8 * 2 / 125
    sending_ma = (0.125 / 2 + 1.5 * 0.002656) / 600 * (30.8 + (17.4 - 18.8) * 1.792 / 2.656)
    (snapshot,) = (HERE / "2").glob("mote-*.json")
    for scenario in map(wsnsim.load_scenario, (snapshot, HERE / "2" / "mote.toml")):
        result = wsnsim.simulate(scenario, wsnsim.Plan.from_routes(scenario, [{"a": "gate"}]))
        assert result.energy_mah == pytest.approx(30.8 / 3600 + 168 * (maintenance_ma + sending_ma + 0.03))
        assert (scenario.sensor_ids, scenario.radio.link_margin_db) == (("a", "b"), 6)
        assert snapshot.stem.endswith(scenario_digest(scenario)[:16])


def test_a_study_with_failures_repeats_under_the_rules_that_it_had(saved):
    """It stores no reaction, so its strategies kept their plans. Half of the sensors failed, spread over the 10 and 30
    periods of the two plans, and over `periods = 2` for the protocol."""
    study = wsnsim.Study.load(saved / "failure-study")
    runs = study.to_frame()
    assert set(runs.run) == {file.stem for file in (saved / "failure-study" / "runs").iterdir()}
    results = [study.repeat(run).result for run in runs.run]
    assert [result.react for result in results] == ["keep"] * 3
    first_failures = [result.death_hours[result.failed].min() for result in results]
    assert first_failures == pytest.approx(runs.first_death_hours.tolist())
    assert first_failures == pytest.approx([0.307935486 * periods for periods in (10, 30, 2)])
    assert "the planners met different ones" in study.verdict
    assert "The plans of all-on and peas were kept as made" in study.verdict


def test_an_older_study_learns_from_its_snapshot_what_its_lifetimes_leave_out(saved):
    """The sensor `far` is cut off, so nothing covers the last six metres of the field."""
    study = wsnsim.Study.load(saved / "failure-study")
    assert study.to_frame()[["unreachable_sensors", "uncoverable_points"]].to_numpy().tolist() == [[1, 6]] * 3
    assert "leaves out 1 of 4 sensors that cannot reach a sink and 6 of 12 demand points" in study.verdict
    assert "those periods count in Active sensors (mean)" in study.to_markdown("mean_active_sensors")

    shutil.rmtree(saved / "failure-study" / "scenarios")
    without = wsnsim.Study.load(saved / "failure-study").to_frame()
    assert without.unreachable_sensors.isna().tolist() == [True] * 3


def test_a_study_of_protocols_opens_and_its_run_can_be_repeated(saved):
    """In `greet`, each of the two sensors broadcasts once."""
    study = wsnsim.Study.load(saved / "protocol-study")
    runs = study.to_frame()
    assert runs[["planner", "control_packets"]].to_numpy().tolist() == [["mine.py:greet", 2], ["gaf", 251]]
    assert "Protocols make no plan to confirm" in study.verdict
    again = study.repeat(runs.run[0]).summary()
    # The release that saved it missed each sensor's first report: a sixtieth of the chain's 33.65 mA of traffic.
    assert (again["control_packets"], again["energy_mah"]) == (2, pytest.approx(runs.energy_mah[0] + 33.65 / 60))
