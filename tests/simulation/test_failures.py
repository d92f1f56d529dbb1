"""Failures, and the reactions to them."""

import numpy as np
import pytest
from support import chain, write_scenario

import wsnsim
from wsnsim import Failures
from wsnsim.cli.simulation_options import SimulationOptions

BOTH = {"a": "sink1", "b": "a"}
RELAY_FAILS = Failures(at={"a": 1.5})


def simulate(scenario, routes, **keywords):
    return wsnsim.simulate(scenario, wsnsim.Plan.from_routes(scenario, routes), **keywords)


def diamond(folder, **settings):
    """b alone senses the far end, and reaches the sink through a or c."""
    sensors = {"a": (1.5, 0.5), "b": (3, 0), "c": (1.5, -0.5)}
    return wsnsim.load_scenario(write_scenario(folder, sensors, settings=settings))


@pytest.fixture(scope="module")
def crowd(tmp_path_factory):
    sensors = {f"s{k}": (k / 10, 0) for k in range(1000)}
    return wsnsim.load_scenario(write_scenario(tmp_path_factory.mktemp("crowd"), sensors))


@pytest.mark.parametrize("engine", ["flow", "packet"])
def test_a_failure_is_a_result_and_leaves_the_charge_in_the_battery(tmp_path, engine):
    result = simulate(chain(tmp_path), [BOTH] * 3, failures=RELAY_FAILS, engine=engine)
    assert (result.violations, result.lifetime_periods, result.first_death_hours) == ((), 1, 1.5)
    assert result.residual_mah[-1, 0] == pytest.approx(390 - 1.5 * 57.4, abs=0.5)
    assert result.sensor_table()["state"] == ["failed", "alive"]


def test_a_failure_on_a_boundary_spares_the_period_before(tmp_path):
    result = simulate(chain(tmp_path, period_hours=0.1), [BOTH] * 5, failures=Failures(at={"a": 0.3}))
    assert result.lifetime_periods == 3
    assert result.period_table()["alive_sensors"] == [2, 2, 2, 1, 1]


def test_an_outage_takes_the_sensors_in_its_disc(crowd, caplog):
    result = simulate(crowd, [{}] * 2, failures=Failures(outages=[(5, 0, 0.2, 1.25), (5, 99, 1, 0)]))
    assert np.flatnonzero(result.death_hours == 1.25).tolist() == [48, 49, 50, 51, 52]
    assert "holds no sensor" in caplog.text


def test_random_failures_follow_their_distributions(crowd):
    by_rate = simulate(crowd, [{}] * 10, failures=Failures(rate_per_hour=0.05))
    assert by_rate.failed.mean() == pytest.approx(1 - np.exp(-0.5), abs=0.05)
    by_share = simulate(crowd, [{}] * 10, failures=Failures(share=0.1))
    assert (by_share.failed.sum(), np.nanmean(by_share.death_hours)) == (100, pytest.approx(5, abs=1))
    batteries = simulate(crowd, [], failures=Failures(battery_spread=0.1)).residual_mah[0]
    assert (batteries.mean(), batteries.std()) == pytest.approx((400, 40), abs=4)


def test_a_seed_means_the_same_failures_whatever_else_changes(crowd):
    def deaths(**keywords):
        return np.nan_to_num(simulate(crowd, [{}] * 3, **{"failures": Failures(share=0.1)} | keywords).death_hours)

    assert deaths() == pytest.approx(deaths(engine="packet", react="repair", run_on=True))
    assert deaths() == pytest.approx(deaths(failures=Failures(share=0.1, battery_spread=0.1)))
    assert deaths() != pytest.approx(deaths(seed=1))


def test_a_weak_battery_is_a_result_but_failures_do_not_excuse_an_overdrawn_plan(tmp_path):
    runs = [simulate(chain(tmp_path), [BOTH] * 6, failures=Failures(battery_spread=0.3), seed=k) for k in range(10)]
    assert any(run.first_death_hours for run in runs) and not any(run.violations for run in runs)
    [violation] = simulate(diamond(tmp_path), [BOTH] * 8, failures=Failures(at={"c": 0.5})).violations
    assert "'a' ran dry" in violation


@pytest.mark.parametrize("engine", ["flow", "packet"])
def test_repair_turns_to_an_active_neighbour(tmp_path, engine):
    routes = [BOTH | {"c": "sink1"}] * 3
    kept, repaired = (
        simulate(diamond(tmp_path), routes, failures=RELAY_FAILS, react=react, engine=engine)
        for react in ("keep", "repair")
    )
    assert (kept.lifetime_periods, repaired.lifetime_periods) == (1, 3)
    assert repaired.plan.routes()[2] == {"b": "c", "c": "sink1"}
    assert repaired.residual_mah[-1, 2] == pytest.approx(390 - 1.5 * 38.25 - 1.5 * 56.5, abs=0.5)


def test_repair_wakes_a_sleeper_if_it_must_and_a_death_from_that_is_no_violation(tmp_path):
    scenario = diamond(tmp_path, **{"sensors.battery_mah": 200})
    result = simulate(scenario, [BOTH, BOTH, BOTH, {"c": "sink1"}], failures=Failures(at={"a": 0.1}), react="repair")
    assert result.charge_mah["activation"].tolist() == [30, 0, 0, 0]
    assert result.death_hours[2] == pytest.approx(3 + (190 - 2.9 * 56.5) / 38.25)
    assert (result.lifetime_periods, result.violations) == (3, ())


def test_repair_can_turn_a_cut_off_branch_around(tmp_path):
    sensors = {"a": (1.8, 0), "b": (3.2, 1), "c": (2, 2.4), "d": (0.3, 1.9)}
    scenario = wsnsim.load_scenario(write_scenario(tmp_path, sensors))
    result = simulate(scenario, [BOTH | {"c": "b", "d": "sink1"}] * 3, failures=RELAY_FAILS, react="repair")
    assert result.plan.routes()[2] == {"b": "c", "c": "d", "d": "sink1"}
    assert result.load[2].tolist() == [0, 0, 1, 2]


def test_a_planner_replans_from_the_real_state(tmp_path):
    tasks = []

    def through_c(task):
        tasks.append(task)
        return [{"b": "c", "c": "sink1"}] * task.periods

    result = simulate(diamond(tmp_path), [BOTH] * 4, failures=RELAY_FAILS, react="replan", react_with=through_c)
    [task] = tasks
    assert (task.periods, task.awake.tolist()) == (2, [False, True, True])
    assert task.battery_mah == pytest.approx([0, *result.residual_mah[2, 1:]])
    assert (result.replans, result.periods, result.lifetime_periods, result.violations) == (1, 4, 4, ())


def test_the_death_of_an_unused_sensor_needs_no_new_plan(tmp_path):
    failures = Failures(at={"c": 0.5})
    assert simulate(diamond(tmp_path), [BOTH] * 4, failures=failures, react="replan", react_with="all-on").replans == 0


def test_replanning_for_lifetime_may_outlast_the_plan(tmp_path):
    keywords = {"failures": RELAY_FAILS, "react": "replan", "react_with": "all-on"}
    result = simulate(diamond(tmp_path), [BOTH] * 3, react_objective="lifetime", **keywords)
    # c wakes at 1.5 h, and then has 390 mAh for 56.5 mA.
    assert (result.periods, result.lifetime_periods, result.planned_figures()["periods"]) == (8, 8, 3)
    hopeless = simulate(chain(tmp_path), [BOTH] * 3, react_objective="lifetime", **keywords)
    assert (hopeless.periods, hopeless.lifetime_periods, hopeless.violations) == (3, 1, ())


def test_a_solution_lends_its_planner_parameters_and_objective(tmp_path):
    scenario, failures = diamond(tmp_path), Failures(at={"a": 1})
    solution = wsnsim.plan(scenario, "random-sleep", params={"wake_probability": 1}, objective="lifetime")
    result = wsnsim.simulate(scenario, solution, failures=failures, react="replan")
    assert result.replans >= 1 and result.plan.routes()[1] == {"b": "c", "c": "sink1"}
    quiet = wsnsim.plan(scenario, "random-sleep", params={"wake_probability": 0})
    assert not wsnsim.simulate(scenario, quiet, react="live").plan.active.any()


@pytest.mark.parametrize("engine", ["flow", "packet"])
def test_a_live_strategy_sees_the_real_state(tmp_path, engine):
    states = []

    def far_end(state):
        states.append(state)
        return ["b"]

    scenario, failures = diamond(tmp_path, periods=3), Failures(at={"a": 1}, battery_spread=0.05)
    result = wsnsim.simulate(scenario, react="live", react_with=far_end, failures=failures, engine=engine)
    assert [state.period for state in states] == [0, 1, 2]
    usable_mah = result.residual_mah[:3].copy()
    usable_mah[1:, 0] = 0  # The charge of a failed sensor is of no use.
    assert np.array([state.residual_mah for state in states]) == pytest.approx(usable_mah)
    assert [state.usable[0] for state in states] == [True, False, False]
    assert result.lifetime_periods == 3


def test_a_strategy_runs_live_under_failures_unless_told_otherwise(tmp_path, caplog):
    scenario, failures = diamond(tmp_path, periods=3), Failures(at={"a": 1})
    assert wsnsim.run(scenario, "all-on", failures=failures).result.react == "live"
    assert wsnsim.run(scenario, "all-on", failures=failures, react="keep").result.react == "keep"
    assert wsnsim.run(scenario, "all-on").result.react == "keep"
    assert wsnsim.run(scenario, "greedy", failures=failures).result.react == "keep"
    assert "does not react" not in caplog.text

    assert wsnsim.simulate(scenario, wsnsim.plan(scenario, "all-on"), failures=failures).react == "keep"
    assert "all-on made this plan before the failures, and does not react" in caplog.text


def test_reacting_with_the_wrong_thing_is_refused(tmp_path):
    scenario = chain(tmp_path)

    def whole(task):
        return [{}] * task.periods

    def broken(state):
        raise ZeroDivisionError

    with pytest.raises(wsnsim.InputError, match="cannot run live"):
        wsnsim.simulate(scenario, react="live", react_with=whole)
    with pytest.raises(wsnsim.InputError, match="no strategy"):
        wsnsim.simulate(scenario, react="live")
    with pytest.raises(wsnsim.PlannerError, match="'broken' raised ZeroDivisionError"):
        wsnsim.simulate(scenario, react="live", react_with=broken)
    with pytest.raises(wsnsim.InputError, match="react_with"):
        wsnsim.simulate(scenario, wsnsim.plan(scenario, whole), react="replan")


@pytest.mark.parametrize(
    "keywords",
    [
        {"at": {"a": -1}},
        {"at": {"a": "soon"}},
        {"at": ["a"]},
        {"at": {"sink1": 1}},
        {"at": {"nobody": 1}},
        {"rate_per_hour": float("nan")},
        {"share": 10},
        {"outages": [(1, 2, 3)]},
        {"outages": (1, 2, 3, 4)},
        {"outages": None},
        {"battery_spread": -0.1},
    ],
)
def test_bad_failures_are_refused(tmp_path, keywords):
    with pytest.raises(wsnsim.InputError):
        simulate(chain(tmp_path), [BOTH], failures=Failures(**keywords))


def test_command_line_options_become_settings():
    assert SimulationOptions().settings().as_stored() == {}
    options = SimulationOptions(fail=["x@y@2", "a@1", "a@3"], outage=["-1,2,3@4"], react_param=["degree = 2"])
    assert options.settings().failures == Failures(at={"x@y": 2, "a": 1}, outages=[(-1, 2, 3, 4)])
    assert options.settings().react_params == {"degree": "2"}
    for bad in ({"fail": ["a"]}, {"fail": ["a@x"]}, {"outage": ["1,2@3"]}):
        with pytest.raises(wsnsim.InputError, match="Write it like"):
            SimulationOptions(**bad).settings()
    with pytest.raises(wsnsim.InputError, match="--react-param 'degree': write it as KEY=VALUE"):
        SimulationOptions(react_param=["degree"]).settings()
