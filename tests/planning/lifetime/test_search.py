"""The lifetime objective in the framework: the bound, and planners that know nothing of it."""

from dataclasses import replace

import numpy as np
import pytest
from support import chain, write_scenario

import wsnsim
from wsnsim.planning.lifetime import flow_bound


def only_a(task):
    """A fixed-horizon planner: `a` is on for as many periods as it can afford."""
    periods = int((task.battery_mah[0] - 10 * ~task.awake[0] + 1e-9) // (38.7 * task.period_hours))
    return [{"a": "sink1"} if t < periods else {} for t in range(task.periods)]


@pytest.mark.parametrize("planner", ["all-on", "greedy", "ea", "colgen", "ilp"])
@pytest.mark.slow
def test_the_worked_example_lives_six_periods_and_its_relay_is_named(tmp_path, planner):
    solution = wsnsim.plan(chain(tmp_path, periods=2), planner, objective="lifetime")
    assert (solution.plan.periods, solution.lifetime_bound, solution.status) == (6, 6, "optimal")
    assert solution.limiting_sensors == ("a",)
    assert solution.limiting_points == ((5.5, 0.5),)


def test_a_users_planner_reaches_thousands_of_periods_in_few_calls(tmp_path):
    calls = []

    def counted(task):
        calls.append(task.objective)
        return only_a(task)

    scenario = write_scenario(tmp_path, {"a": (2, 0)}, settings={"sensors.battery_mah": 200_000})
    assert wsnsim.plan(scenario, counted, objective="lifetime").plan.periods == int(199_990 / 38.7)
    assert set(calls) == {"energy"}
    assert len(calls) < 30


@pytest.mark.parametrize("planner", ["greedy", "colgen", "peas"])
@pytest.mark.slow
def test_sensors_that_take_turns_pay_for_sleep_until_their_last_turn(tmp_path, planner):
    settings = {"energy.sleep_ma": 5, "sensors.battery_mah": 4000}
    scenario = write_scenario(tmp_path, {"a": (2, 0), "b": (2, 0)}, settings=settings)
    solution = wsnsim.plan(scenario, planner, objective="lifetime")
    first_shift = 3990 / 38.7
    assert solution.lifetime_bound == int(first_shift + (3990 - 5 * first_shift) / 38.7)
    assert solution.lifetime_periods >= int(2 * 3990 / (38.7 + 5)) - 1  # So long they last if neither runs dry.
    assert not wsnsim.simulate(scenario, solution.plan).violations


@pytest.mark.parametrize("planner", ["colgen", "greedy", "ea"])
@pytest.mark.slow
def test_a_lower_target_lives_longer(tmp_path, planner):
    assert wsnsim.plan(chain(tmp_path, coverage_target=0.8), planner, objective="lifetime").plan.periods in (9, 10)


@pytest.mark.parametrize("entries", [3000, 10_000])
def test_the_bound_from_a_region_is_no_tighter_than_that_from_the_whole(monkeypatch, entries):
    whole = wsnsim.plan("100x4", "all-on", objective="lifetime").lifetime_bound
    monkeypatch.setattr(flow_bound, "MOST_ENTRIES", entries)
    assert wsnsim.plan("100x4", "all-on", objective="lifetime").lifetime_bound >= whole


def test_every_sensor_that_limits_the_lifetime_is_named(tmp_path):
    # Two mirrored chains, and a third whose relay has a larger battery.
    places = {"a": (2, 0), "b": (4, 0), "c": (-2, 0), "d": (-4, 0), "e": (0, 2), "f": (0, 4)}
    path = write_scenario(tmp_path, places, settings={"demand.at_sensors": True})
    scenario = replace(wsnsim.load_scenario(path), battery_mah=np.array([400, 900, 400, 900, 900, 900.0]))
    solution = wsnsim.plan(scenario, "all-on", objective="lifetime")
    assert (solution.lifetime_bound, set(solution.limiting_sensors)) == (6, {"a", "c"})


def test_the_search_shows_its_bound_as_it_goes(tmp_path):
    shown = []
    wsnsim.plan(chain(tmp_path), "all-on", objective="lifetime", on_progress=shown.append)
    assert {progress.lifetime_bound for progress in shown} == {6}


def test_the_sinks_neighbours_bound_a_network_too_large_for_the_flow(tmp_path, monkeypatch):
    monkeypatch.setattr(flow_bound, "MOST_ENTRIES", 0)
    # Both sensors are needed. `a` sends two streams at 8.7 mA, receives one at 10 and is awake at 30: 390 / 57.4.
    solution = wsnsim.plan(chain(tmp_path, **{"demand.at_sensors": True}), "all-on", objective="lifetime")
    assert (solution.lifetime_bound, solution.limiting_sensors) == (6, ("a",))
