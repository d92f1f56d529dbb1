"""What every installed planner and strategy promises."""

import os
import signal
from dataclasses import replace

import numpy as np
import pytest
from brute_force import best_plan, tiny_scenario
from support import QUICK, ROOT, chain, outside_check, write_scenario

import wsnsim
from wsnsim.planning.make_plan import replan
from wsnsim.planning.settings import PlanSettings

pytestmark = pytest.mark.slow

SEARCHES = ["ea", "grasp-h", "grasp-r", "colgen", "ilp"]
ENDLESS = {
    "ea": {"generations": 10**8},
    "grasp-h": {"gmax": 10**8},
    "grasp-r": {"iterations": 10**8},
    "colgen": {"patience": 10**8},
}
FREE = {f"energy.{key}": 0 for key in ("activation_mah", "maintenance_ma", "reception_ma", "transmit_duty")}
LINE = {"a": (1, 0), "b": (2.5, 0), "c": (4, 0)}
AWKWARD = {
    "no sensor in reach": ({"a": (5, 0), "b": (6, 0)}, {}),
    "zero costs": (LINE, FREE),
    "one spot": (dict.fromkeys("abcd", (1, 0.5)), {}),
    "on the sink": ({"a": (0, 0)}, {}),
    "flat batteries": (LINE, {"sensors.battery_mah": 1}),
    "huge batteries": (LINE, {"sensors.battery_mah": 1e9, "period_hours": 1e6}),
    "nothing sensed": (LINE, {"sensors.sensing_radius": 0.01}),
    "sleep dearer than work": (LINE, {"energy.sleep_ma": 40, "energy.maintenance_ma": 0}),
    "drained asleep": (LINE, {"energy.sleep_ma": 29, "sensors.battery_mah": 100}),
    "dear wake-ups": (LINE, {"energy.activation_mah": 150}),
    "exact fit": ({"a": (2, 0), "b": (3, 0)}, {"sensors.battery_mah": 124.8, "periods": 2}),
    "no target": (LINE, {"coverage_target": 0.001}),
}

every_planner = pytest.mark.parametrize("planner", QUICK)


def confirmed(scenario, planner, **options):
    solution = wsnsim.plan(scenario, planner, params=QUICK[planner], **options)
    result = wsnsim.simulate(scenario, solution.plan)
    assert result.violations == ()
    assert (result.uncovered, result.lifetime_periods) == (solution.uncovered, solution.lifetime_periods)
    assert result.energy_mah == pytest.approx(solution.energy_mah, abs=1e-6)
    return solution


@every_planner
@pytest.mark.parametrize("objective", ["energy", "lifetime"])
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_scenarios_get_a_plan_that_the_simulator_confirms(tmp_path, planner, case, objective):
    sensors, settings = AWKWARD[case]
    scenario = wsnsim.load_scenario(write_scenario(tmp_path, sensors, settings=settings))
    solution = confirmed(scenario, planner, objective=objective)
    assert solution.plan.periods == (scenario.periods if objective == "energy" else solution.lifetime_periods)


@every_planner
def test_no_planner_beats_brute_force(tmp_path, planner):
    for seed in range(8):
        scenario = tiny_scenario(tmp_path, seed)
        solution = confirmed(scenario, planner, seed=seed)
        uncovered, energy, _ = best_plan(scenario)
        assert (solution.uncovered, round(solution.energy_mah, 6)) >= (uncovered, round(energy, 6))


@pytest.mark.parametrize("planner", ["greedy", *SEARCHES])
@pytest.mark.parametrize("battery", [400, 124.8])
def test_the_worked_example_is_found_even_when_it_empties_a_battery(tmp_path, planner, battery):
    solution = confirmed(chain(tmp_path, **{"periods": 2, "sensors.battery_mah": battery}), planner)
    assert solution.plan.routes() == [{"a": "sink1", "b": "a"}] * 2
    assert solution.energy_mah == pytest.approx(207.3)


@every_planner
def test_the_same_seed_gives_the_same_plan(planner):
    first, second = (wsnsim.plan("40x4", planner, seed=3, params=QUICK[planner]) for _ in range(2))
    assert first.stopped_by == "finished"
    assert first.plan.routes() == second.plan.routes()


@every_planner
def test_a_reserve_stays_in_every_battery(planner):
    scenario = wsnsim.load_scenario("40x4")
    solution = confirmed(scenario, planner, reserve=0.25, time_limit=1)
    assert wsnsim.simulate(scenario, solution.plan).residual_mah.min() >= 100 - 1e-9


@every_planner
def test_replanning_avoids_the_failed_and_wakes_nobody_twice(tmp_path, planner):
    scenario = wsnsim.load_scenario(write_scenario(tmp_path, {"a": (2, 0), "b": (1, 0)}))
    state = {"residual_mah": np.array([77.4, 400]), "awake": np.array([True, True]), "failed": np.array([False, True])}
    plan = replan(scenario, PlanSettings(planner, QUICK[planner]), periods=2, **state)
    assert not plan.active[:, 1].any()
    # 2 × 38.7 mAh leaves nothing for an activation.
    assert planner == "random-sleep" or plan.routes() == [{"a": "sink1"}] * 2


def assert_nearly_as_good_as_greedy(solution):
    """Within 2 % of the point-periods: a first random tree may be a little worse."""
    result = wsnsim.simulate("60x7", solution)
    assert (result.violations, result.uncovered) == ((), solution.uncovered)
    assert solution.uncovered <= wsnsim.plan("60x7", "greedy").uncovered + 14


@pytest.mark.parametrize("planner", SEARCHES)
def test_a_time_limit_ends_the_search_with_a_useful_plan(planner):
    solution = wsnsim.plan("60x7", planner, time_limit=0.2, params=ENDLESS.get(planner))
    assert solution.stopped_by == "time limit"
    assert_nearly_as_good_as_greedy(solution)


@pytest.mark.parametrize("planner", SEARCHES)
def test_ctrl_c_keeps_the_best_plan(planner):
    pressed = []

    def press_once(progress):
        if (progress.best or progress.done is not None or planner == "grasp-h") and not pressed:
            pressed.append(True)
            os.kill(os.getpid(), signal.SIGINT)

    solution = wsnsim.plan("60x7", planner, params=ENDLESS.get(planner), on_progress=press_once)
    assert solution.stopped_by == "interrupt"
    assert_nearly_as_good_as_greedy(solution)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("planner", ["greedy", "colgen"])
def test_a_long_horizon_is_covered_throughout(planner):
    scenario = replace(wsnsim.load_scenario("50x4"), periods=2000, period_hours=0.0005)
    assert confirmed(scenario, planner).uncovered == 0


@pytest.mark.parametrize("planner", ["greedy", *SEARCHES])
def test_of_a_plan_and_its_reverse_the_longer_lived_is_returned(planner):
    scenario = wsnsim.load_scenario("40x5")
    solution = confirmed(scenario, planner, time_limit=1)
    reverse = replace(solution.plan, parents=solution.plan.parents[::-1])
    assert solution.lifetime_periods >= wsnsim.simulate(scenario, reverse).lifetime_periods


@every_planner
def test_the_outside_checker_agrees_on_all_24_instances(tmp_path, planner):
    for path in sorted((ROOT / "scenarios" / "paper").glob("*.toml")):
        solution = wsnsim.plan(path, planner, params=QUICK[planner], time_limit=0.15)
        wsnsim.save_plan(solution.plan, tmp_path / "plan.json")
        assert outside_check(path, tmp_path / "plan.json") == {
            "periods": solution.plan.periods,
            "uncovered": solution.uncovered,
            "energy_mah": pytest.approx(solution.energy_mah),
            "lifetime_periods": solution.lifetime_periods,
            "violations": [],
        }
