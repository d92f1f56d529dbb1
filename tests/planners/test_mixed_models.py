"""Every planner under random mixtures of the models, against the independent checker and brute force."""

import check_plan
import pytest
from brute_force import best_plan, checked_periods, longest_lifetime
from mixed_models import mixed_scenario
from support import QUICK

import wsnsim

pytestmark = pytest.mark.slow
PLANNERS = ["all-on", "redundancy", "greedy", "ea", "grasp-h", "grasp-r", "colgen", "ilp"]
SEEDS = range(30)
MOST_PERIODS = 6


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    """Each file with its scenario, its best plan's figures and its lifetime."""
    found = []
    for seed in SEEDS:
        path = mixed_scenario(tmp_path_factory.mktemp("mixed"), seed)
        scenario = wsnsim.load_scenario(path)
        periods = list(checked_periods(path))
        longest = longest_lifetime(scenario, most=MOST_PERIODS, periods=periods)
        found.append((path, scenario, best_plan(scenario, periods=periods), longest))
    return found


def checked(path, scenario, planner, objective):
    run = wsnsim.run(scenario, planner, params=QUICK[planner], objective=objective)
    solution = run.solution
    score = check_plan.score(check_plan.Network(path), run.solution.plan.routes())
    assert run.confirmed, path
    assert score["violations"] == [], path
    assert (score["uncovered"], score["lifetime_periods"]) == (solution.uncovered, solution.lifetime_periods), path
    assert score["energy_mah"] == pytest.approx(solution.energy_mah, abs=1e-6), path
    return solution


@pytest.mark.parametrize("planner", PLANNERS)
def test_the_best_plan_lies_between_each_plan_and_its_bounds(cases, planner):
    as_well_covered = 0
    for path, scenario, (uncovered, energy, _), _ in cases:
        solution = checked(path, scenario, planner, "energy")
        assert (solution.uncovered, solution.energy_mah) >= (uncovered, energy * (1 - 1e-6)), path
        assert (solution.uncovered_bound or 0) <= uncovered, path
        assert (solution.energy_bound_mah or 0) <= energy * (1 + 1e-6) + 1e-11, path
        assert planner != "ilp" or solution.status == "optimal", path
        if solution.status == "optimal":
            assert (solution.uncovered, solution.energy_mah) == pytest.approx((uncovered, energy), abs=1e-11), path
        as_well_covered += solution.uncovered == uncovered
    assert as_well_covered >= len(cases) * {"colgen": 1, "all-on": 0.5}.get(planner, 0.7)


@pytest.mark.parametrize("planner", PLANNERS)
def test_the_longest_lifetime_lies_between_each_plan_and_its_bound(cases, planner):
    for path, scenario, _, longest in cases:
        solution = checked(path, scenario, planner, "lifetime")
        assert min(solution.lifetime_periods, MOST_PERIODS) <= longest, path
        assert solution.lifetime_bound is None or solution.lifetime_bound >= max(longest, solution.lifetime_periods)
        assert planner != "colgen" or solution.lifetime_periods >= longest - 1, path
        assert planner != "ilp" or solution.status == "optimal" or longest == MOST_PERIODS, path
