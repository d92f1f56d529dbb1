"""No plan beats a bound, whatever the settings: every bound and every proof against brute force."""

import numpy as np
import pytest
from brute_force import awkward_case, best_plan, longest_lifetime
from support import write_scenario

import wsnsim
from wsnsim.planning.lifetime.bound import lifetime_bound
from wsnsim.planning.lifetime.search import plan_longest
from wsnsim.planning.plugins.registry import resolve
from wsnsim.planning.proposals import obtain_plan
from wsnsim_planners.search.compact_plan import CompactPlan

pytestmark = pytest.mark.slow

MOST_PERIODS = 6
"""Brute force stops here. Longer lifetimes have too many plans to list."""
PARAMS = {"colgen": {"patience": 1}, "ilp": {"start": "greedy"}}


def task_of(scenario, reserve, awake, objective):
    return wsnsim.Task(
        network=scenario.network,
        periods=scenario.periods,
        period_hours=scenario.period_hours,
        battery_mah=scenario.battery_mah * (1 - reserve),
        awake=awake,
        objective=objective,
        required_points=scenario.network.required_points,
        rng=np.random.default_rng(0),
        monitor=wsnsim.Monitor(scenario.periods),
    )


def loaded(planner):
    plugin = resolve(planner)
    return plugin, plugin.settings(PARAMS.get(planner))


def test_no_plan_outlives_the_general_bound(tmp_path):
    lifetimes = set()
    for seed in range(120):
        case = awkward_case(tmp_path, seed)
        longest = longest_lifetime(*case, MOST_PERIODS)
        lifetimes.add(longest)
        assert lifetime_bound(task_of(*case, "lifetime")).periods >= longest, seed
    assert lifetimes == set(range(MOST_PERIODS + 1))


@pytest.mark.parametrize("planner", ["colgen", "ilp", "greedy", "all-on"])
def test_the_longest_lifetime_lies_between_each_plan_and_its_bound(tmp_path, planner):
    for seed in range(30):
        case = awkward_case(tmp_path, seed)
        task = task_of(*case, "lifetime")
        found, bound = plan_longest(task, lifetime_bound(task), *loaded(planner))
        assert min(len(found.parents), MOST_PERIODS) <= longest_lifetime(*case, MOST_PERIODS) <= bound.periods, seed
        assert found.score.lifetime_periods == len(found.parents) <= bound.periods, seed


@pytest.mark.parametrize("planner", ["colgen", "ilp"])
def test_the_best_plan_lies_between_each_plan_and_its_bounds(tmp_path, planner):
    for seed in range(50):
        case = awkward_case(tmp_path, seed)
        uncovered, energy, _ = best_plan(*case)
        found = obtain_plan(task_of(*case, "energy"), *loaded(planner))
        assert found.uncovered_bound <= uncovered <= found.score.uncovered, seed
        assert (found.energy_bound_mah or 0) <= energy + 1e-5, seed


@pytest.mark.parametrize("planner", ["colgen", "ilp"])
def test_a_plan_called_optimal_is(tmp_path, planner):
    proofs = 0
    for seed in range(100, 116):
        scenario, reserve, _ = awkward_case(tmp_path, seed)
        options = {"params": PARAMS[planner], "reserve": reserve}
        cheapest = wsnsim.plan(scenario, planner, **options)
        if cheapest.status == "optimal":
            assert (cheapest.uncovered, cheapest.energy_mah) == pytest.approx(best_plan(scenario, reserve)[:2]), seed
        longest = wsnsim.plan(scenario, planner, objective="lifetime", **options)
        if longest.status == "optimal":
            assert min(longest.plan.periods, MOST_PERIODS) == longest_lifetime(scenario, reserve, most=MOST_PERIODS)
        proofs += [cheapest.status, longest.status].count("optimal")
    assert proofs >= 16


def weak_sleeper(folder, battery_mah):
    path = write_scenario(folder, {}, width=2, settings={"energy.sleep_ma": 0.03})
    (folder / "nodes.csv").write_text(f"id,x,y,battery_mah\na,1,0.5,4000\nweak,0.5,0.5,{battery_mah}\n")
    return path


@pytest.mark.parametrize("planner", ["colgen", "greedy", "all-on"])
def test_a_sensor_that_never_wakes_pays_no_activation(tmp_path, planner):
    # `a` sends at -5 dBm: (4000 - 10) / (30 + 13.9 / 2) = 107.98. The other can sleep for 9 / 0.03 = 300 periods.
    solution = wsnsim.plan(weak_sleeper(tmp_path, 9), planner, objective="lifetime")
    assert (solution.plan.periods, solution.lifetime_bound, solution.status) == (107, 107, "optimal")


def test_a_plan_goes_on_after_a_sleeper_has_run_out(tmp_path):
    solution = wsnsim.plan(
        weak_sleeper(tmp_path, 1.5), wsnsim.plans_lifetime(lambda task: [{"a": "sink1"}] * 100), objective="lifetime"
    )
    assert (solution.plan.periods, solution.lifetime_bound) == (100, 107)


@pytest.mark.parametrize("planner", ["colgen", "greedy", "all-on"])
def test_free_coverage_with_dear_sleep_gets_a_feasible_plan(tmp_path, planner):
    path = tmp_path / "dear.toml"
    path.write_text(
        "periods = 30\ncoverage_target = 0.8\nfield = { width = 1, height = 1 }\n"
        "sensors = { count = 40, seed = 171, radio_radius = 6 }\n"
        "energy = { sleep_ma = 40, activation_mah = 0, maintenance_ma = 0, transmit_duty = 0 }\n"
    )
    run = wsnsim.run(path, planner, objective="lifetime")
    assert run.confirmed
    # A sensor that stays on draws nothing, so it outlasts the others, which run dry asleep after 400 / 40 periods.
    assert (run.solution.status, run.result.lifetime_periods) == ("feasible", 30)


def test_replanning_beside_nearly_empty_sleepers_gives_a_plan():
    scenario = wsnsim.load_scenario("default", {"energy.sleep_ma": 0.03})
    solution = wsnsim.plan(scenario, "greedy", objective="lifetime")
    last = solution.plan.periods - 3
    victim = scenario.sensor_ids[np.flatnonzero(solution.plan.active[last])[-1]]
    result = wsnsim.simulate(scenario, solution, failures=wsnsim.Failures(at={victim: last}), react="replan")
    assert result.replans
    assert result.lifetime_periods > last


def test_a_first_plan_of_no_periods_can_be_extended():
    plan = CompactPlan.empty(2).split(8, np.random.default_rng(0)).followed_by(np.array([2, 0]), 3)
    assert np.repeat(plan.parents, plan.lengths, axis=0).tolist() == [[2, 0]] * 3
