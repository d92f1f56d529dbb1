"""A sensor is dead once it has failed, has run dry, or cannot pay for another period."""

import json
import pickle

import numpy as np
import pytest
from support import chain

import wsnsim
from wsnsim.report.findings import run_findings

ALONE = {"a": "sink1"}
ROUNDS = ("rounds_to_first_death", "rounds_to_half_dead", "rounds_to_all_dead")


def simulate(scenario, routes, **options):
    return wsnsim.simulate(scenario, wsnsim.Plan.from_routes(scenario, routes), **options)


def clustering(periods):
    return wsnsim.load_scenario("clustering", {"periods": periods})


def test_a_sensor_is_dead_when_it_cannot_afford_one_more_period(tmp_path):
    result = simulate(chain(tmp_path, **{"sensors.battery_mah": 90}), [ALONE, {}, {}])
    # a keeps 41.3 mAh: enough for a period at 36.25 mA while awake, but not to wake up again as well.
    assert (result.first_death_hours, result.first_spent_hours, result.summary()["dead_sensors"]) == (2, 2, 1)
    assert result.sensor_table()["state"] == ["dead", "alive"]
    assert np.isnan(result.dry_hours).all()
    table = result.period_table()
    assert table["alive_sensors"] == table["usable_sensors"] == [2, 1, 1]
    assert table["spent_sensors"] == [0, 1, 1]


def test_a_sensor_that_is_kept_at_work_lives_until_it_runs_dry(tmp_path):
    result = simulate(chain(tmp_path, **{"sensors.battery_mah": 60}), [ALONE, ALONE])
    assert result.death_hours[0] == result.dry_hours[0] == pytest.approx(50 / 38.7)


def test_a_failure_on_a_boundary_is_counted_in_the_next_period(tmp_path):
    scenario = chain(tmp_path, period_hours=0.1)
    result = simulate(scenario, [ALONE] * 4, failures=wsnsim.Failures(at={"b": 0.3}))
    assert result.period_table()["alive_sensors"] == [2, 2, 2, 1]
    assert result.sensor_table()["state"] == ["alive", "failed"]


def test_text_tables_and_summary_agree_when_all_have_died():
    run = wsnsim.run(clustering(300), "direct")
    summary, table = run.summary(), run.result.period_table()
    assert [summary[name] for name in ROUNDS] == [108, 148, 233]
    assert (summary["dead_sensors"], summary["first_death_hours"], summary["half_dead_hours"]) == (100, 108, 148)
    assert table["alive_sensors"] == table["usable_sensors"]
    assert table["alive_sensors"][233:] == [0] * 67
    assert set(run.result.sensor_table()["state"]) == {"dead"}
    assert run_findings(run)["Sensors"] == "100 used, 100 dead"


@pytest.mark.parametrize(("periods", "first_death"), [(950, None), (1000, 982)])
def test_the_end_of_a_run_is_no_death(periods, first_death):
    run = wsnsim.run(clustering(periods), "leach")
    assert run.summary()["rounds_to_first_death"] == first_death
    assert ("no death in the 950 rounds" in run_findings(run)["Rounds"]) == (first_death is None)


def test_the_death_that_ends_the_longest_plan_is_counted():
    run = wsnsim.run("clustering", "leach", objective="lifetime")
    assert run.result.lifetime_periods == run.summary()["rounds_to_first_death"] == 982
    assert run.result.period_table()["alive_sensors"][-1] == 100 - run.summary()["dead_sensors"]


def test_a_plan_file_keeps_the_deaths_that_its_strategy_found(tmp_path):
    scenario, path = clustering(1000), tmp_path / "plan.json"
    run = wsnsim.run(scenario, "leach")
    wsnsim.save_plan(run.solution.plan, path)
    assert wsnsim.simulate(scenario, path).death_hours == pytest.approx(run.result.death_hours, nan_ok=True)
    assert wsnsim.simulate(scenario, path, max_periods=981).first_death_hours is None


@pytest.mark.parametrize("deaths", [[1], {"a": -1}, {"a": 1.5}, {"a": True}, None])
def test_damaged_deaths_in_a_plan_file_are_refused(tmp_path, deaths):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps({"periods": [ALONE], "dead_after_periods": deaths}))
    with pytest.raises(wsnsim.InputError, match=r"dead_after_periods .* remove the key"):
        wsnsim.load_plan(path, chain(tmp_path))


def test_a_sensor_that_works_again_is_not_dead(tmp_path):
    scenario = chain(tmp_path)
    parents = wsnsim.Plan.from_routes(scenario, [ALONE, {}, ALONE]).parents
    result = wsnsim.simulate(scenario, wsnsim.Plan(parents, scenario.node_ids, {"a": 1, "b": 1}))
    assert result.sensor_table()["state"] == ["alive", "dead"]


def test_a_result_pickled_by_the_first_release_gets_the_same_deaths(tmp_path):
    result = simulate(chain(tmp_path, **{"sensors.battery_mah": 90}), [ALONE, {}, {}])
    old = object.__new__(wsnsim.Result)
    vars(old).update(vars(result), death_hours=result.dry_hours)
    del vars(old)["dry_hours"]
    loaded = pickle.loads(pickle.dumps(old))
    assert loaded.first_death_hours == 2
    assert np.isnan(loaded.dry_hours).all()
