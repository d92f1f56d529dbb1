"""Lifetimes and deaths whose right values are known, and what is said beside them."""

import json

import numpy as np
import pytest
from support import SHARED, chain, command, needs_shared, page_text, write_scenario

import wsnsim
from wsnsim.model import limits
from wsnsim.report.findings import plan_findings, run_findings

BUILDING = SHARED / "inputs" / "lifetimes" / "building.toml"


@pytest.mark.parametrize("periods", [60, 100, 200, 300])
def test_all_on_lasts_40_weeks_on_the_farm_at_any_horizon(periods):
    farm = wsnsim.load_scenario("farm", {"periods": periods})
    run = wsnsim.run(farm, "all-on")
    assert (run.confirmed, run.result.lifetime_periods) == (True, 40)
    assert wsnsim.evaluate(farm, np.ones((periods, 60))).lifetime_periods == 40


def test_evaluate_says_when_a_plan_ends_before_its_lifetime():
    assert wsnsim.evaluate("farm", np.ones((40, 60))).lifetime_is_at_least
    assert not wsnsim.evaluate("farm", np.ones((41, 60))).lifetime_is_at_least


@pytest.mark.slow
def test_leach_with_a_sleep_current_dies_in_the_same_rounds_at_any_horizon():
    found = set()
    for periods in (1500, 3000):
        changes = {"periods": periods, "energy.sleep_ma": 4e-6, "energy.maintenance_ma": 4e-6}
        summary = wsnsim.run(wsnsim.load_scenario("clustering", changes), "leach").summary()
        found.add((summary["lifetime_periods"], summary["rounds_to_first_death"], summary["rounds_to_all_dead"]))
    [(lifetime, first_death, last_death)] = found
    assert lifetime <= first_death < last_death < 1500


@needs_shared
@pytest.mark.parametrize("periods", [250, 700])
def test_the_first_death_is_when_the_relays_give_out(periods):
    scenario = wsnsim.load_scenario(BUILDING, {"periods": periods, "coverage_target": 0.5})
    summary = wsnsim.run(scenario, "all-on").summary()
    assert summary["rounds_to_first_death"] == 198 <= summary["lifetime_periods"] + 1


def test_a_live_strategy_runs_on_while_it_is_on_target():
    scenario = wsnsim.load_scenario("default", {"coverage_target": 0.9})
    options = {"objective": "lifetime", "seed": 6, "failures": wsnsim.Failures(battery_spread=0.3)}
    run = wsnsim.run(scenario, "peas", **options)
    summary = run.summary()
    share = 100 * 24 / summary["lifetime_bound"]
    assert f"on batteries of the nominal size; this one reaches {round(share, 1):g} %" in run_findings(run)["Bound"]
    assert summary["planner_figures"]["lifetime_periods"] == 19
    assert (summary["lifetime_periods"], summary["lifetime_is_at_least"]) == (24, False)
    assert summary["ended_by"] == "off target"

    cut = wsnsim.run(scenario, "peas", max_periods=21, **options).summary()
    assert (cut["lifetime_periods"], cut["lifetime_is_at_least"], cut["ended_by"]) == (21, True, "period limit")


def test_a_strategy_that_ran_to_its_end_has_an_exact_lifetime_in_robustness(tmp_path):
    scenario = chain(tmp_path)
    solution = wsnsim.plan(scenario, "all-on", objective="lifetime")
    trials = wsnsim.robustness(scenario, solution, seeds=3, react="live")
    assert trials.lifetimes.tolist() == [6, 6, 6]
    assert "at least" not in repr(trials)


@pytest.mark.parametrize("planner", ["all-on", "greedy", "colgen"])
def test_a_plan_that_fills_the_size_limit_says_so(tmp_path, monkeypatch, planner):
    monkeypatch.setattr(limits, "MAX_SENSOR_PERIODS", 20)
    scenario = chain(tmp_path, **{"sensors.battery_mah": 4000})
    solution = wsnsim.plan(scenario, planner, objective="lifetime")
    assert (solution.lifetime_periods, solution.stopped_by, solution.lifetime_is_open) == (10, "size limit", True)
    lines = plan_findings(scenario, solution, reserve=0)
    assert "stopped by the limit on a plan's size" in lines["Planner"]
    assert lines["Lifetime"].startswith("at least 10 periods")


def test_a_lifetime_with_no_bound_stops_at_the_periods(tmp_path):
    free = dict.fromkeys(["energy.maintenance_ma", "energy.reception_ma", "energy.transmit_duty"], 0)
    solution = wsnsim.plan(chain(tmp_path, **free), "all-on", objective="lifetime")
    assert (solution.lifetime_periods, solution.stopped_by, solution.lifetime_is_open) == (7, "period limit", True)


@needs_shared
@pytest.mark.parametrize("seed", [0, 2])
def test_a_repair_that_overdraws_a_sound_battery_is_a_result(seed):
    failures = wsnsim.Failures(battery_spread=0.1)
    run = wsnsim.run(BUILDING, "all-on", objective="lifetime", failures=failures, react="repair", seed=seed)
    ran_dry = ~np.isnan(run.result.dry_hours)
    assert (run.result.residual_mah[0, ran_dry] > run.result.scenario.battery_mah[ran_dry]).any()
    assert not run.faulty


@pytest.fixture
def cut_off(tmp_path):
    """c has no link, and only c senses the last two of nine points."""
    return write_scenario(tmp_path, {"a": (2, 0), "b": (4, 0), "c": (9, 0)}, width=9)


LEFT_OUT = "leaves out 1 of 3 sensors that cannot reach a sink and 2 of 9 demand points that cannot be covered"


def test_a_run_says_what_its_lifetime_leaves_out(cut_off, tmp_path):
    run = wsnsim.run(cut_off, "all-on", out=tmp_path / "out")
    lines = run_findings(run)
    assert list(lines).index("Warning") == list(lines).index("Lifetime") + 1
    assert LEFT_OUT in lines["Warning"]
    assert LEFT_OUT in page_text(tmp_path / "out" / "report.html")
    assert "without 1 of 3 sensors" in repr(run)
    assert (run.summary()["unreachable_sensors"], run.summary()["uncoverable_points"]) == (1, 2)


def test_each_plot_of_a_lifetime_says_what_it_leaves_out(cut_off):
    run = wsnsim.run(cut_off, "all-on")
    trials = wsnsim.robustness(cut_off, run.solution, seeds=2)
    for ax in (wsnsim.plots.coverage(run), wsnsim.plots.lifetime(run), trials.plot("lifetimes")):
        assert LEFT_OUT in " ".join(ax.get_legend().get_title().get_text().split())
    assert not wsnsim.plots.coverage(wsnsim.run("default", "all-on")).get_legend().get_title().get_text()


@pytest.mark.slow
@pytest.mark.parametrize("words", [["plan"], ["robustness", "--seeds", "2", "--no-plots"]])
def test_the_other_commands_say_it_too(cut_off, tmp_path, words):
    words = [*words, cut_off, "--planner", "all-on"]
    assert LEFT_OUT in " ".join(command(*words, cwd=tmp_path).stdout.split())
    assert json.loads(command(*words, "--json", cwd=tmp_path).stdout)["unreachable_sensors"] == 1


def test_impossible_physics_is_never_called_confirmed(tmp_path, caplog):
    scenario = wsnsim.load_scenario("farm", {"mac.check_duration_ms": 0.1, "periods": 2})
    run = wsnsim.run(scenario, "all-on", out=tmp_path)
    assert run.verdict.startswith("Not physically possible.")
    assert "Confirmed" not in run.verdict
    assert "not physically possible" in repr(run)
    assert "mac.check_duration_ms" in run.summary()["impossibilities"][0]
    assert 'class="verdict bad"' in page_text(tmp_path / "report.html")
    wsnsim.robustness(scenario, run.solution, seeds=1)
    assert "These runs are not physically possible" in caplog.text
    assert wsnsim.run("farm", "all-on").summary()["impossibilities"] == []
