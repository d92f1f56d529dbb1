"""The flow engine against hand-worked cases. In `chain`, a draws 57.4 mA with b behind it, and b draws 36.25."""

import gc
import json
import math

import numpy as np
import pytest
from support import ROOT, chain, outside_check, write_scenario

import wsnsim

BOTH = {"a": "sink1", "b": "a"}
FREE = {f"energy.{key}": 0 for key in ("activation_mah", "maintenance_ma", "reception_ma", "transmit_duty")}


def simulate(scenario, routes, **keywords):
    return wsnsim.simulate(scenario, wsnsim.Plan.from_routes(scenario, routes), **keywords)


def test_two_periods_of_the_worked_example(tmp_path):
    result = simulate(chain(tmp_path), [BOTH] * 2)
    assert result.energy_mah == pytest.approx(207.3)
    assert {cause: charge.sum() for cause, charge in result.charge_mah.items()} == pytest.approx(
        {"activation": 20, "maintenance": 120, "reception": 20, "transmission": 47.3, "sleep": 0}
    )
    assert result.residual_mah[-1] == pytest.approx([400 - 10 - 2 * 57.4, 400 - 10 - 2 * 36.25])
    assert (result.violations, result.first_death_hours, result.lifetime_periods) == ((), None, 2)


def test_a_relay_dies_at_the_exact_instant_and_its_subtree_keeps_paying(tmp_path):
    result = simulate(chain(tmp_path), [BOTH] * 7)
    assert result.first_death_hours == result.half_dead_hours == pytest.approx(390 / 57.4, rel=1e-12)
    assert (result.lifetime_periods, result.connected[-1], result.sensed[-1]) == (6, 0, 6)
    assert result.residual_mah[-1] == pytest.approx([0, 390 - 7 * 36.25])
    assert result.cut_off[-1].tolist() == [False, True]
    assert result.violations == ("period 7: sensor 'a' ran dry at 6.794 h while active",)


def test_covered_is_the_older_name_of_sensed(tmp_path):
    result = simulate(chain(tmp_path), [{"b": "a"}])
    assert (result.sensed.tolist(), result.covered.tolist(), result.connected.tolist()) == ([6], [6], [0])


def test_relays_above_a_death_carry_less_and_those_below_carry_on(tmp_path):
    sensors = {name: (2 * place, 0) for place, name in enumerate("abcd", 1)}
    scenario = wsnsim.load_scenario(write_scenario(tmp_path, sensors))
    result = simulate(scenario, [BOTH | {"c": "b", "d": "c"}], failures=wsnsim.Failures(at={"b": 0.25}))
    current = [38.7 + 18.7 * load for load in range(4)]
    expected = [0.25 * current[3] + 0.75 * current[0], 0.25 * current[2], current[1], current[0]]
    assert 390 - result.residual_mah[-1] == pytest.approx(expected)


@pytest.mark.parametrize("engine", ["flow", "packet"])
@pytest.mark.parametrize(("short_by", "holds"), [(0, True), (5e-10, True), (1e-8, False)])
def test_a_battery_drained_exactly_is_feasible(tmp_path, engine, short_by, holds):
    scenario = chain(tmp_path, **{"sensors.battery_mah": 10 + 3 * 57.4 - short_by})
    result = simulate(scenario, [BOTH] * 3, engine=engine)
    assert (not result.violations, result.lifetime_periods) == (holds, 3 if holds else 2)
    assert np.isnan(result.dry_hours).all() == holds


def test_rounding_over_thousands_of_periods_does_not_kill_a_battery(tmp_path):
    for periods in (3000, 4001, 5003):
        result = simulate(chain(tmp_path, **{"sensors.battery_mah": 10 + periods * 57.4}), [BOTH] * periods)
        assert (result.violations, result.lifetime_periods) == ((), periods)


def test_a_sensor_that_cannot_pay_to_wake_dies_at_once(tmp_path):
    result = simulate(chain(tmp_path, **{"sensors.battery_mah": 4}), [{}, {"a": "sink1"}, {"a": "sink1"}])
    assert (result.dry_hours[0], result.energy_mah) == (1.0, pytest.approx(4))
    assert result.charge_mah["activation"].tolist() == [0, 4, 0]
    assert not result.connected.any()
    assert len(result.violations) == 1


def test_activation_is_paid_at_each_waking(tmp_path):
    on = {"a": "sink1"}
    assert simulate(chain(tmp_path), [on, on, {}, on]).charge_mah["activation"].tolist() == [10, 0, 0, 10]


def test_running_dry_asleep_is_a_violation_only_if_the_plan_calls_on_the_sensor(tmp_path):
    scenario = chain(tmp_path, **{"energy.sleep_ma": 160})
    asleep = simulate(scenario, [{}] * 4)
    assert (asleep.death_hours.tolist(), asleep.violations) == ([2.5, 2.5], ())
    assert asleep.charge_mah["sleep"] == pytest.approx([320, 320, 160, 0])
    called = simulate(scenario, [{}] * 3 + [{"a": "sink1"}])
    assert called.violations == ("period 4: sensor 'a' is to be active, but ran dry at 2.500 h",)


@pytest.mark.parametrize("engine", ["flow", "packet"])
@pytest.mark.parametrize(
    ("routes", "words"),
    [
        ({"a": "b", "b": "a"}, "cycle: 'a' -> 'b' -> 'a'"),
        ({"a": "a"}, "'a' is its own parent"),
        ({"b": "sink1"}, "'b' to 'sink1' is too long: 3 m"),
        ({"b": "a"}, "sleeping parent, 'a'"),
    ],
)
def test_a_broken_route_is_one_violation_with_results(tmp_path, engine, routes, words):
    result = simulate(chain(tmp_path), [BOTH, routes, routes], engine=engine)
    [violation] = result.violations
    assert violation.startswith("period 2: ") and words in violation and "in 2 periods" in violation
    assert result.connected.tolist() == [6, 0, 0]
    assert result.sensed.all() and result.charge_mah["maintenance"][-1] == 30 * len(routes)


@pytest.mark.parametrize(
    ("distance", "level_ma"), [(2 + 9e-10, 17.4), (2 * 10 ** (-7 / 24), 12.5), (1.03, 13.9), (0, 8.5)]
)
def test_the_lowest_level_that_reaches_is_used(tmp_path, distance, level_ma):
    scenario = wsnsim.load_scenario(write_scenario(tmp_path, {"a": (distance, 0)}))
    result = simulate(scenario, [{"a": "sink1"}])
    assert (result.charge_mah["transmission"][0], result.violations) == (pytest.approx(level_ma / 2), ())


def test_running_on_holds_the_last_period_until_nothing_reaches_a_sink(tmp_path):
    result = simulate(chain(tmp_path), [BOTH] * 2, run_on=True)
    assert (result.periods, result.lifetime_periods, result.ended_by, result.violations) == (7, 6, "no route", ())
    assert result.planned_figures() == {"periods": 2, "uncovered": 0, "energy_mah": 207.3, "lifetime_periods": 2}
    assert result.summary()["planned_energy_mah"] == 207.3


def test_running_on_ends_even_if_nothing_costs_anything(tmp_path, caplog):
    scenario = chain(tmp_path, **FREE)
    assert simulate(scenario, [BOTH], run_on=True, max_periods=50).periods == 50
    assert not caplog.text
    result = simulate(scenario, [BOTH], run_on=True)
    assert (result.periods, result.ended_by) == (10_001, "period limit")
    assert "--max-periods" in caplog.text


@pytest.mark.parametrize("engine", ["flow", "packet"])
@pytest.mark.parametrize("routes", [[], [{}]])
def test_empty_plans_give_whole_results(tmp_path, engine, routes):
    result = simulate(chain(tmp_path), routes, engine=engine, run_on=True)
    summary = json.loads(json.dumps(result.summary(), allow_nan=False))
    assert (summary["periods"], summary["uncovered"], summary["energy_mah"]) == (len(routes), 6 * len(routes), 0)
    assert (len(result.to_frame()), len(result.to_frame("sensors"))) == (len(routes), 2)


def test_tables_and_notebook_view(tmp_path):
    scenario = wsnsim.load_scenario(write_scenario(tmp_path, {"<b>": (2, 0), "z": (3, 0)}))
    result = simulate(scenario, [{"<b>": "sink1", "z": "<b>"}] * 7)
    periods, sensors = result.period_table(), result.sensor_table()
    assert periods["alive_sensors"] == [2] * 6 + [1] and periods["cut_off_sensors"] == [0] * 6 + [1]
    assert sum(periods["energy_mah"]) == pytest.approx(sum(sensors["drawn_mah"]))
    assert sensors["state"] == ["dead", "alive"] and math.isnan(sensors["death_hours"][1])
    assert "<b>" not in result._repr_html_() and "&lt;b&gt;" in result._repr_html_()


def test_a_plan_is_matched_to_the_scenario_by_id(tmp_path):
    plan = wsnsim.Plan.from_routes(chain(tmp_path), [BOTH] * 2)
    reordered = wsnsim.load_scenario(write_scenario(tmp_path, {"b": (3, 0), "a": (2, 0)}))
    wsnsim.save_plan(plan, tmp_path / "plan.json")
    for source in (plan, tmp_path / "plan.json"):
        assert wsnsim.simulate(reordered, source).energy_mah == pytest.approx(207.3)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"engine": "pakcet"}, "Did you mean 'packet'"),
        ({"react": "panic"}, "reaction"),
        ({"seed": -1}, "seed"),
        ({"max_periods": 0}, "most periods"),
        ({"max_periods": 10**9}, "limit"),
        ({"failures": {"a": 1}}, "wsnsim.Failures"),
        ({"react_with": "greedy"}, "replan or live"),
        ({"plan": None}, "Give a Plan"),
        ({"plan": wsnsim.Plan(np.array([[3, -1]]), ("a", "b", "sink1"))}, "outside"),
        ({"plan": wsnsim.Plan(np.array([[2.0, 0.0]]), ("a", "b", "sink1"))}, "integers"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, keywords, words):
    scenario = chain(tmp_path)
    with pytest.raises(wsnsim.InputError, match=words):
        wsnsim.simulate(scenario, **{"plan": wsnsim.Plan.from_routes(scenario, [BOTH])} | keywords)


def test_progress_is_reported_and_an_interrupt_leaves_the_collector_on(tmp_path):
    shares = []
    simulate(chain(tmp_path), [BOTH] * 4, on_progress=shares.append)
    assert shares == [0.25, 0.5, 0.75, 1]

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(chain(tmp_path), [BOTH], on_progress=interrupt)
    assert gc.isenabled()


@pytest.mark.parametrize(("instance", "planner"), [("40x4", "peas"), ("100x7", "redundancy"), ("60x6", "random-sleep")])
def test_the_outside_checker_agrees(tmp_path, instance, planner):
    path = ROOT / "scenarios" / "paper" / f"{instance}.toml"
    wsnsim.save_plan(wsnsim.plan(path, planner).plan, tmp_path / "plan.json")
    expected, summary = (
        outside_check(path, tmp_path / "plan.json"),
        wsnsim.simulate(path, tmp_path / "plan.json").summary(),
    )
    assert {key: summary[key] for key in expected} == expected
