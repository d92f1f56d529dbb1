"""Proofs and bounds, against brute force."""

import json
from dataclasses import replace

import check_plan
import highspy
import numpy as np
import pytest
from brute_force import best_plan, longest_lifetime, tiny_scenario
from support import ROOT, SHARED, chain, needs_shared, write_scenario

import wsnsim
from wsnsim.io.best_known import best_known
from wsnsim_planners.colgen import rounds
from wsnsim_planners.search.compact_plan import CompactPlan

pytestmark = pytest.mark.slow


@pytest.fixture
def empty_start(monkeypatch):
    """The solver must then find the plan as well as prove it."""

    def start(self):
        asleep = np.full((1, self.problem.sensor_count), wsnsim.ASLEEP, dtype=np.int32)
        return self.polisher.score(CompactPlan(asleep, np.array([self.problem.task.periods])))

    monkeypatch.setattr(rounds.EnergyChain, "start", start)


@pytest.mark.parametrize("seed", range(60))
def test_ilp_proves_the_brute_force_optimum(tmp_path, seed, empty_start):
    scenario = tiny_scenario(tmp_path, seed)
    uncovered, energy, lifetime = best_plan(scenario)
    solution = wsnsim.plan(scenario, "ilp", params={"start": "greedy"})
    assert solution.status == "optimal"
    assert (solution.uncovered, solution.uncovered_bound, solution.lifetime_periods) == (uncovered, uncovered, lifetime)
    assert (solution.energy_mah, solution.energy_bound_mah) == pytest.approx((energy, energy))


@pytest.mark.parametrize("seed", range(30))
def test_colgen_matches_the_best_plan_with_no_dry_sleeper_and_its_bounds_hold(tmp_path, seed):
    scenario = tiny_scenario(tmp_path, seed)
    solution = wsnsim.plan(scenario, "colgen")
    uncovered, energy, _ = best_plan(scenario, dry_sleepers=False)
    assert solution.uncovered <= uncovered  # It may cover more by ending early.
    # Where sleeping is the dearer state the optimum wakes idle sensors, which only ilp thinks of.
    if solution.uncovered == uncovered and scenario.energy.sleep_ma <= scenario.energy.maintenance_ma:
        assert solution.energy_mah == pytest.approx(energy)
    uncovered, energy, _ = best_plan(scenario)
    assert solution.uncovered_bound <= uncovered
    assert solution.energy_bound_mah <= energy + 1e-6


@pytest.mark.parametrize("seed", range(40))
def test_the_longest_lifetime_lies_between_colgen_and_its_bound(tmp_path, seed):
    scenario = tiny_scenario(tmp_path, seed)
    # Cheaper periods would make too many plans to list.
    scenario = replace(scenario, energy=replace(scenario.energy, maintenance_ma=30))
    longest = longest_lifetime(scenario)
    solution = wsnsim.plan(scenario, "colgen", objective="lifetime")
    assert solution.lifetime_periods <= longest <= solution.lifetime_bound
    assert solution.lifetime_periods >= longest - 1
    assert (solution.status == "optimal") == (solution.lifetime_periods == solution.lifetime_bound)


@pytest.mark.parametrize("planner", ["ilp", "colgen"])
@pytest.mark.parametrize("name", ["40x7", "45x7", "55x5", "100x6"])
def test_a_search_cut_short_has_bounds_that_the_best_known_plan_respects(planner, name):
    scenario = wsnsim.load_scenario(name)
    uncovered, energy, _ = best_known(scenario)
    solution = wsnsim.plan(scenario, planner, time_limit=1.5)
    assert solution.uncovered_bound <= uncovered
    assert solution.uncovered < uncovered or (solution.energy_bound_mah or 0) <= energy + 1e-6
    start = solution.history[0]
    assert (solution.uncovered, solution.energy_mah - 1e-6) <= (start.uncovered, start.energy_mah)


@pytest.mark.parametrize("hours", [1e-3, 1, 1e3, 1e6])
@pytest.mark.parametrize("short_by", [1e-6, 1e-7, 1e-10])
def test_a_battery_that_is_short_by_a_hair_does_not_end_the_proof(tmp_path, hours, short_by):
    # Three sensors on the sink draw 30 + 8.5 / 2 mA each. None can quite pay for a second period.
    settings = {"periods": 4, "period_hours": hours, "energy.activation_mah": 0}
    period_mah = 34.25 * hours
    settings["sensors.battery_mah"] = 2 * period_mah - max(short_by * period_mah, 3e-9)
    path = write_scenario(tmp_path, dict.fromkeys("abc", (0, 0)), width=1, settings=settings)
    cheapest = wsnsim.plan(path, "ilp", params={"start": "greedy"})
    assert (cheapest.status, cheapest.uncovered, cheapest.energy_mah) == ("optimal", 1, pytest.approx(3 * period_mah))
    longest = wsnsim.plan(path, "ilp", params={"start": "greedy"}, objective="lifetime")
    assert (longest.status, longest.lifetime_periods) == ("optimal", 3)


@needs_shared
def test_ilp_proves_a_plan_whose_traffic_is_a_millionth_of_its_charge():
    solution = wsnsim.plan(SHARED / "inputs/lifetimes/ilp-stops-early/s.toml", "ilp")
    assert (solution.status, solution.uncovered, solution.energy_mah) == ("optimal", 0, pytest.approx(19.617594))


def test_ilp_proves_a_published_optimum():
    solution = wsnsim.plan("45x4", "ilp")
    assert (solution.status, solution.uncovered, solution.energy_mah) == ("optimal", 0, pytest.approx(3372.15))


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_the_exported_model_has_the_same_optimum(tmp_path, suffix):
    file = tmp_path / f"model.{suffix}"
    wsnsim.plan(chain(tmp_path, periods=2), "ilp", params={"write": str(file)})
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(file))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(207.3)
    assert dict(zip(highs.allVariableNames(), highs.allVariableValues(), strict=True))["parent_t2_2_1"] == 1


def test_under_the_lifetime_objective_the_export_has_the_plans_periods(tmp_path):
    wsnsim.plan(chain(tmp_path), "ilp", objective="lifetime", params={"write": str(tmp_path / "model.lp")})
    text = (tmp_path / "model.lp").read_text()
    assert "parent_t6_" in text
    assert "parent_t7_" not in text


def test_an_unknown_export_format_is_refused(tmp_path):
    with pytest.raises(wsnsim.InputError, match=r"\.mps or \.lp"):
        wsnsim.plan(chain(tmp_path), "ilp", params={"write": "model.txt"})


def test_a_model_too_large_is_refused_with_a_planner_that_fits():
    with pytest.raises(wsnsim.InputError, match=r"too large.*--planner colgen"):
        wsnsim.plan(wsnsim.load_scenario("100x7", {"periods": 5000}), "ilp")


def test_each_best_known_plan_file_has_the_figures_of_its_row():
    files = sorted((ROOT / "scenarios" / "paper").glob("*.plan.json"))
    assert len(files) == 24
    for file in files:
        path = file.with_name(file.name.replace(".plan.json", ".toml"))
        score = check_plan.score(check_plan.Network(path), json.loads(file.read_text())["periods"])
        uncovered, energy, _ = best_known(wsnsim.load_scenario(path))
        assert (score["violations"], score["uncovered"], round(score["energy_mah"], 2)) == ([], uncovered, energy)
