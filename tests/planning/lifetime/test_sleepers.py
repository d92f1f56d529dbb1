"""A sensor pays for sleep only up to its last active period: what that does to the lifetime and its bounds."""

from dataclasses import replace

import numpy as np
import pytest
from brute_force import checked_periods, longest_lifetime
from mixed_models import mixed_scenario
from support import QUICK, write_scenario

import wsnsim
from wsnsim.planning.lifetime.bound import lifetime_bound
from wsnsim.planning.make_plan import fixed_task, replan
from wsnsim.planning.settings import PlanSettings
from wsnsim_planners.colgen import bounds
from wsnsim_planners.colgen.spanning import needs_every_sensor
from wsnsim_planners.search.problem import Problem

MOST_PERIODS = 7
"""Brute force stops here."""
SHIFTS = {
    "energy.activation_mah": 0,
    "energy.maintenance_ma": 10,
    "energy.reception_ma": 0,
    "energy.transmit_duty": 0,
    "energy.sleep_ma": 2,
}
NEAR = (1, 0.5)
OUT_OF_REACH = (50, 50)


def network_of(folder, places, batteries, settings=SHIFTS):
    sensors = dict(zip("abcdefgh", places, strict=False))
    scenario = wsnsim.load_scenario(write_scenario(folder, sensors, width=2, settings=settings))
    return replace(scenario, battery_mah=np.array(batteries, dtype=float))


def longest(scenario, planner):
    solution = wsnsim.plan(scenario, planner, objective="lifetime", params=QUICK[planner])
    return solution.lifetime_periods, solution.lifetime_bound


@pytest.mark.slow
@pytest.mark.parametrize(
    ("batteries", "periods"),
    [
        ([100, 100], 10 + 8),
        ([100, 100, 100], 10 + 8 + 6),
        ([1000, 50], 5 + 99),  # The small battery must go first. Otherwise it runs dry asleep, and 100 are all.
        ([1000, 150], 15 + 97),
    ],
)
def test_colgen_proves_the_best_shifts(tmp_path, batteries, periods):
    scenario = network_of(tmp_path, [NEAR] * len(batteries), batteries)
    assert longest(scenario, "colgen") == (periods, periods)


@pytest.mark.slow
@pytest.mark.parametrize("planner", ["colgen", "greedy", "ea", "grasp-h", "all-on"])
@pytest.mark.parametrize(("place", "battery_mah"), [(OUT_OF_REACH, 3), (OUT_OF_REACH, 1e6), (NEAR, 3)])
def test_a_sensor_that_cannot_work_changes_nothing(tmp_path, planner, place, battery_mah):
    scenario = network_of(tmp_path, [NEAR, place], [1000, battery_mah])
    assert longest(scenario, planner) == (100, 100)


@pytest.mark.slow
def test_the_battery_of_an_unreachable_sensor_does_not_steer_colgen(tmp_path):
    places = [(0.5, 0.5), (1.5, 0.5), (1, 0), (1, 1), (2, 1), (0, 1), OUT_OF_REACH]
    settings = {"sensors.sensing_radius": 1.0, "energy.sleep_ma": 1}
    plans = []
    for battery_mah in (3, 1e6):
        scenario = network_of(tmp_path, places, [900, 500, 700, 300, 800, 600, battery_mah], settings)
        plans.append(wsnsim.plan(scenario, objective="lifetime", params=QUICK["colgen"]).plan.parents)
    assert len(plans[0]) > 30
    assert np.array_equal(*plans)


def test_an_unreachable_sensor_does_not_hide_that_all_the_others_are_needed(tmp_path):
    scenario = network_of(tmp_path, [NEAR, OUT_OF_REACH], [100, 100], SHIFTS | {"demand.at_sensors": True})
    assert needs_every_sensor(Problem.of(replace(fixed_task(scenario, 1), objective="lifetime")))


def test_a_strategy_is_run_once_whatever_the_periods(tmp_path):
    asked = []

    def first_usable(state):
        asked.append(state.period)
        return np.flatnonzero(state.usable)[:1]

    for periods in (1, 500):
        scenario = network_of(tmp_path, [NEAR, NEAR], [100, 100], SHIFTS | {"periods": periods})
        assert wsnsim.plan(scenario, first_usable, objective="lifetime").lifetime_periods == 18
    assert asked == [*range(18)] * 2


def test_sleep_alone_bounds_a_network_that_works_for_nothing_more(tmp_path):
    scenario = network_of(tmp_path, [NEAR] * 3, [40, 100, 60], SHIFTS | {"energy.sleep_ma": 10})
    assert lifetime_bound(fixed_task(scenario, 1)).periods == 100 / 10


@pytest.mark.slow
def test_replanning_counts_all_that_a_battery_above_its_nominal_size_has_given(tmp_path):
    scenario = network_of(tmp_path, [NEAR], [100])
    nobody = np.zeros(1, dtype=bool)
    planning = PlanSettings("greedy", objective="lifetime")
    settings = {"periods": 1, "awake": nobody, "failed": nobody}
    assert replan(scenario, planning, residual_mah=np.array([155.0]), **settings).periods == 15


def test_a_window_cannot_wake_a_sensor_that_has_run_dry_even_if_work_is_free(tmp_path):
    def a_then_b(task):
        return [{"b" if task.awake[0] else "a": "sink1"}] * task.periods

    scenario = network_of(tmp_path, [NEAR, NEAR], [100, 3], SHIFTS | {"energy.maintenance_ma": 0, "periods": 8})
    assert wsnsim.plan(scenario, a_then_b, objective="lifetime").plan.routes() == [{"a": "sink1"}] * 4


def sleepy_case(folder, seed):
    """A mixed network with a large sleep current and unequal batteries: its task, and its true lifetime."""
    rng = np.random.default_rng(seed)
    path = mixed_scenario(folder, seed)
    plain = wsnsim.load_scenario(path)
    period_ma = float(plain.battery_mah.mean()) / 3 / plain.period_hours
    lines = [line for line in path.read_text().splitlines() if not line.startswith("energy.sleep_ma")]
    sleep_ma = period_ma * float(rng.choice([0.05, 0.15, 0.3, 0.6, 1.2]))
    path.write_text("\n".join([*lines, f"energy.sleep_ma = {sleep_ma!r}\n"]))
    scenario = wsnsim.load_scenario(path)
    scenario = replace(scenario, battery_mah=scenario.battery_mah * rng.choice([0.1, 1, 1, 1.5, 2], 4))
    reserve = float(rng.choice([0, 0, 0.2]))
    awake = rng.random(4) < rng.choice([0, 0.6])
    task = replace(
        fixed_task(scenario, MOST_PERIODS),
        objective="lifetime",
        battery_mah=scenario.battery_mah * (1 - reserve),
        awake=awake,
    )
    return task, longest_lifetime(scenario, reserve, awake, MOST_PERIODS, list(checked_periods(path)))


@pytest.mark.slow
def test_no_plan_outlives_the_general_bound_or_one_from_any_prices(tmp_path):
    tight = {"general": 0, "prices": 0}
    for seed in range(100, 180):
        task, periods = sleepy_case(tmp_path / str(seed), seed)
        general = lifetime_bound(task).periods
        assert general >= periods, seed
        if periods:
            price = np.random.default_rng(seed).random(4)
            priced = bounds.lifetime_bound(Problem.of(task), price).lifetime_bound
            assert priced is None or priced >= periods, seed
            tight["general"] += general == periods
            tight["prices"] += priced == periods
    assert all(tight.values())  # Each bound is met somewhere, so one that was too low would be seen.


@pytest.mark.slow
def test_colgen_uses_the_farms_sensors_up_in_turn():
    run = wsnsim.run("farm", objective="lifetime")
    assert run.confirmed
    assert 96 <= run.result.lifetime_periods <= run.solution.lifetime_bound <= 106
