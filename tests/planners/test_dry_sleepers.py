"""The exact model lets a sleeper run dry, and the bounds of the energy objective allow for it."""

from dataclasses import replace

import highspy
import numpy as np
import pytest
from brute_force import all_periods, awkward_case, best_plan, checked_periods, longest_lifetime
from mixed_models import mixed_scenario
from support import write_scenario

import wsnsim
from wsnsim.planning.make_plan import fixed_task
from wsnsim.planning.plugins.registry import resolve
from wsnsim.planning.proposals import obtain_plan
from wsnsim_planners.linear.model import Model
from wsnsim_planners.linear.relaxation import CutRelaxation, covering_bound
from wsnsim_planners.linear.sleepers import problem_of_all_plans

pytestmark = pytest.mark.slow
MOST_PERIODS = 5
QUICKEST = {"ilp": {"start": "greedy"}, "colgen": {"patience": 1}}


def shifts(folder, batteries, **settings):
    """Sensors on one spot, of which one covers both points. A period costs 10 mAh at work, and 2 asleep."""
    free = {f"energy.{key}": 0 for key in ("activation_mah", "reception_ma", "transmit_duty")}
    settings = free | {"energy.maintenance_ma": 10, "energy.sleep_ma": 2} | settings
    sensors = dict.fromkeys("abc"[: len(batteries)], (1, 0.5))
    scenario = wsnsim.load_scenario(write_scenario(folder, sensors, width=2, settings=settings))
    return replace(scenario, battery_mah=np.array(batteries, dtype=float))


def proposed(task, planner="ilp", **params):
    """The planner's own plan and bounds, checked by the core."""
    plugin = resolve(planner)
    return obtain_plan(task, plugin, plugin.settings(QUICKEST[planner] | params))


def longest(task, most):
    return proposed(replace(task, objective="lifetime", periods=most))


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    """Tasks with a large sleep current, each with the figures of its best plan and its longest lifetime."""
    found = []
    for seed in range(40):
        folder, rng = tmp_path_factory.mktemp("sleepy"), np.random.default_rng(seed)
        if seed % 2:
            path = mixed_scenario(folder, seed, heavy_sleep=True)
            scenario, reserve, awake = wsnsim.load_scenario(path), 0.0, np.zeros(4, dtype=bool)
            periods = list(checked_periods(path))
        else:
            scenario, reserve, awake = awkward_case(folder, seed)
            scenario = replace(scenario, energy=replace(scenario.energy, sleep_ma=float(rng.choice([12, 20, 30, 70]))))
            periods = list(all_periods(scenario))
        task = fixed_task(scenario, scenario.periods)
        task = replace(task, battery_mah=task.battery_mah * (1 - reserve), awake=awake)
        best = best_plan(scenario, reserve, awake, periods)
        found.append((task, best, longest_lifetime(scenario, reserve, awake, MOST_PERIODS, periods)))
    return found


def test_two_shifts_are_proven_to_last_18_periods(tmp_path):
    # One works for 10 periods, in which the other sleeps 20 mAh away. That leaves it 8 periods.
    found = longest(fixed_task(shifts(tmp_path, [100, 100]), 1), most=30)
    assert (len(found.parents), found.lifetime_bound.periods) == (18, 18)


def test_a_weak_sleeper_does_not_limit_the_lifetime(tmp_path):
    found = longest(fixed_task(shifts(tmp_path, [100, 3]), 1), most=30)
    assert (len(found.parents), found.lifetime_bound.periods) == (10, 10)


@pytest.mark.parametrize(
    ("batteries", "periods", "uncovered", "energy_mah"),
    [
        pytest.param([100, 100], 18, 0, 200, id="an early shift covers more"),
        pytest.param([100, 100], 60, 2 * (60 - 18), 200, id="neither can sleep through"),
        # The weak one is empty by the end anyway, so its period of work is free: 10 + 5 × 10 + 2.
        pytest.param([10, 1000], 6, 0, 62, id="a dry sleeper draws less"),
    ],
)
def test_hand_worked_optima_are_proven_and_exported(tmp_path, batteries, periods, uncovered, energy_mah):
    file = tmp_path / "model.lp"
    found = proposed(fixed_task(shifts(tmp_path, batteries), periods), write=str(file))
    assert (found.score.uncovered, found.score.energy_mah) == (uncovered, pytest.approx(energy_mah))
    assert found.meets_its_bounds

    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(file))
    highs.run()
    model = highs.getLp()
    weight = model.col_cost_[model.col_names_.index("hole_t1_1")] / 2
    assert highs.getObjectiveValue() - weight * uncovered == pytest.approx(energy_mah, abs=1e-3)
    assert {"lasting_t1_1", "dry_1", "unpaid_1"} <= set(model.col_names_)


@pytest.mark.parametrize(("sleep_ma", "batteries", "more"), [(0, [9, 20], 0), (2, [60, 60], 0), (2, [20, 60], 6 + 2)])
def test_only_a_battery_that_can_run_dry_adds_to_the_model(tmp_path, sleep_ma, batteries, more):
    task = fixed_task(shifts(tmp_path, batteries, **{"energy.sleep_ma": sleep_ma}), 6)
    model = Model(problem_of_all_plans(task), rows=6)
    assert model.width == 6 * model.row_width + 2 + more


def test_ilp_finds_and_proves_the_cheapest_plan(cases):
    with_dry_workers = 0
    for number, (task, (uncovered, energy_mah, _), _) in enumerate(cases):
        found = proposed(task)
        assert found.meets_its_bounds, number
        assert (found.score.uncovered, found.score.energy_mah) == pytest.approx((uncovered, energy_mah), abs=1e-8)
        has_worked = (found.parents != wsnsim.ASLEEP).any(axis=0)
        with_dry_workers += (has_worked & (found.score.drawn_mah >= task.network.scenario.battery_mah)).any()
    assert with_dry_workers >= 10


def test_ilp_finds_and_proves_the_longest_lifetime(cases):
    for number, (task, _, lifetime) in enumerate(cases):
        if task.network.coverable_points:
            found = longest(task, MOST_PERIODS)
            assert len(found.parents) == lifetime, number
            assert lifetime == MOST_PERIODS or found.lifetime_bound.periods == lifetime, number


def test_no_plan_beats_a_relaxation(cases):
    for number, (task, (uncovered, energy_mah, _), _) in enumerate(cases):
        problem = problem_of_all_plans(task)
        relaxation = CutRelaxation(problem)
        avoidable = uncovered - problem.hopeless_points * task.periods
        assert relaxation.solve(task.monitor, None).bound <= avoidable + 1e-6, number
        for bound in relaxation.solve(task.monitor, avoidable).bound, covering_bound(problem, task.monitor, avoidable):
            assert problem.in_full(0, bound)[1] <= energy_mah * (1 + 1e-6), number


@pytest.mark.parametrize("bounds", [True, False])
def test_colgen_bounds_what_sensors_cover_that_cannot_sleep_through(tmp_path, bounds):
    found = proposed(fixed_task(shifts(tmp_path, [100, 100]), 60), "colgen", bounds=bounds)
    assert found.uncovered_bound <= 2 * (60 - 18)
    assert not bounds or found.uncovered_bound >= 2 * (60 - 20)


def test_no_plan_beats_a_bound_of_colgen(cases):
    for number, (task, (uncovered, energy_mah, _), _) in enumerate(cases[:20]):
        found = proposed(task, "colgen")
        assert found.uncovered_bound <= uncovered, number
        assert (found.energy_bound_mah or 0) <= energy_mah * (1 + 1e-6), number


def test_a_small_sleep_current_leaves_the_farm_a_close_bound():
    solution = wsnsim.plan("farm", params={"patience": 1})
    assert solution.energy_bound_mah >= 0.99 * solution.energy_mah


@pytest.mark.parametrize("periods", [30, 60])
def test_colgen_ends_early_rather_than_save_its_charge_for_sleep(tmp_path, periods):
    """Of 100 mAh, a pays for 10 periods at 10 mA. By then b has slept away 20, and pays for 8 more."""
    scenario = shifts(tmp_path, [100, 100], periods=periods)
    run = wsnsim.run(scenario, "colgen", params={"patience": 1})
    assert (run.confirmed, run.result.lifetime_periods) == (True, 18)
    assert run.solution.uncovered_bound <= run.result.uncovered == 2 * (periods - 18)
