import json
from dataclasses import replace

import numpy as np
import pytest
from support import chain, write_scenario
from typer.testing import CliRunner

import wsnsim
from wsnsim.cli.app import build_app
from wsnsim.model.sensing.base import SensingRows
from wsnsim.model.sensing.discs import SensingDiscs
from wsnsim.report.findings import run_findings
from wsnsim.report.outcome import Outcome


def both_on(task):
    return [{"a": "sink1", "b": "a"}] * task.periods


def test_the_worked_example_is_confirmed(short_run):
    summary = short_run.summary()
    assert short_run.confirmed
    assert short_run.verdict.startswith("Confirmed")
    assert summary["energy_mah"] == summary["planner_figures"]["energy_mah"] == pytest.approx(207.3)
    assert short_run.to_frame()["energy_mah"].tolist() == pytest.approx([113.65, 93.65])
    assert short_run.to_frame("sensors")["id"].tolist() == ["a", "b"]


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ({"uncovered": 1}, "0 uncovered point-periods against 1 planned"),
        ({"energy_mah": 207.301}, "207.300000 mAh against 207.301000 planned"),
        ({"lifetime_periods": 1}, "2 periods of lifetime against 1 planned"),
    ],
)
def test_any_figure_that_differs_is_named(short_run, claim, words):
    run = wsnsim.Run(short_run.result, replace(short_run.solution, **claim))
    assert not run.confirmed
    assert words in run.verdict
    assert "fault" in run.verdict


def test_running_on_is_judged_over_the_plans_own_periods(tmp_path):
    run = wsnsim.run(chain(tmp_path, periods=2), both_on, run_on=True)
    assert run.confirmed
    assert run.result.lifetime_periods == 6


def test_a_failure_explains_a_difference(tmp_path):
    run = wsnsim.run(chain(tmp_path, periods=2), both_on, failures=wsnsim.Failures(at={"a": 1.5}))
    assert not run.confirmed
    assert "1 failed sensor" in run.verdict
    assert "6 uncovered point-periods against 0 planned" in run.verdict
    assert "fault" not in run.verdict


def test_a_broken_plan_is_called_broken(dying_chain):
    outcome = Outcome(dying_chain)
    assert not outcome.confirmed
    assert "broke" in outcome.verdict
    assert "first death at 6.79 h" in run_findings(outcome)["Sensors"]


def test_bounds_and_limits_are_put_in_words(tmp_path):
    run = wsnsim.run(chain(tmp_path), "all-on", objective="lifetime")
    findings = run_findings(run)
    assert f"no plan lasts more than {run.solution.lifetime_bound} periods" in findings["Bound"]
    assert run.solution.limiting_sensors[0] in findings["Limiting sensors"].split(" of ")[1]


def test_the_packet_engines_figures_are_shown(tmp_path):
    run = wsnsim.run(chain(tmp_path, periods=2), both_on, engine="packet")
    assert "of 240 delivered" in run_findings(run)["Packets"]


def test_a_notebook_shows_the_verdict_and_escapes_names(short_run):
    html = wsnsim.Run(short_run.result, replace(short_run.solution, planner="<b>mine"))._repr_html_()
    assert html.index("Confirmed") < html.index("207.30") < html.index("<img")
    assert "<b>mine" not in html


@pytest.mark.parametrize("mistake", [{"engine": "fluid"}, {"failures": wsnsim.Failures(at={"nobody": 1})}])
def test_a_mistake_for_the_simulator_is_found_before_the_search(tmp_path, mistake):
    searches = []
    with pytest.raises(wsnsim.InputError):
        wsnsim.run(chain(tmp_path), lambda task: searches.append(task), **mistake)
    assert not searches


def test_the_planner_itself_replans_with_its_parameters(tmp_path):
    seen = []

    def mine(task, *, knob: int = 0):
        seen.append(knob)
        return [{"a": "sink1", "b": "a"} if task.network.present.all() else {"a": "sink1"}] * task.periods

    failures = wsnsim.Failures(at={"b": 0.5})
    run = wsnsim.run(chain(tmp_path, periods=3), mine, params={"knob": 4}, failures=failures, react="replan")
    assert seen == [4, 4]
    assert run.result.replans == 1


DEAD = {
    "--radio-radius": {"sensors.radio_radius": 1},
    "--sensing-radius": {"sensors.sensing_radius": 0.1},
    "sensors.battery_mah": {"sensors.battery_mah": 48},
}


@pytest.mark.parametrize("objective", ["energy", "lifetime"])
@pytest.mark.parametrize("remedy", DEAD)
def test_a_network_that_can_cover_nothing_lives_no_time_and_says_so_first(tmp_path, caplog, remedy, objective):
    # With 48 mAh, `b` can pay for a period (46.25), but `a`, its only relay, cannot (48.7 to reach the sink).
    run = wsnsim.run(chain(tmp_path, **DEAD[remedy], **{"energy.sleep_ma": 0.03}), "all-on", objective=objective)
    assert run.solution.lifetime_periods == run.result.lifetime_periods == run.result.periods_on_target == 0
    assert run.verdict.startswith("Nothing can be covered")
    assert remedy in run.verdict
    warnings_with_the_remedy = [message for message in caplog.messages if remedy in message]
    assert len(warnings_with_the_remedy) == 1
    # That no sensor reaches a sink is said on loading. The other causes are found in planning.
    said_on_loading = remedy == "--radio-radius"
    expected = "no sensor reaches a sink with a radio radius of 1 m." if said_on_loading else run.verdict
    assert expected in warnings_with_the_remedy[0]


def test_a_lifetime_that_outlasts_the_horizon_is_only_a_lower_limit(tmp_path, short_run):
    assert run_findings(short_run)["Lifetime"].startswith("at least 2 periods")
    assert "--objective lifetime" in run_findings(short_run)["Lifetime"]
    assert short_run.summary()["lifetime_is_at_least"]
    for plot in (wsnsim.plots.coverage, wsnsim.plots.lifetime):
        assert any("at least 2 periods" in label for label in plot(short_run).get_legend_handles_labels()[1])


@pytest.mark.parametrize("options", [{"run_on": True}, {"objective": "lifetime"}])
def test_a_lifetime_whose_end_was_seen_is_exact(tmp_path, options):
    run = wsnsim.run(chain(tmp_path, periods=2), "all-on", **options)
    assert run_findings(run)["Lifetime"].startswith("6 periods")
    assert not run.summary()["lifetime_is_at_least"]


@pytest.mark.parametrize(
    ("planner", "react", "frozen"), [("peas", "keep", True), ("peas", "live", False), (both_on, "keep", False)]
)
def test_running_on_says_when_it_freezes_a_strategy(tmp_path, caplog, planner, react, frozen):
    wsnsim.run(chain(tmp_path, periods=2), planner, run_on=True, react=react)
    assert caplog.text.count("--react live") == frozen


@pytest.mark.slow
def test_a_fault_in_the_planners_coverage_table_is_caught_and_exits_1(tmp_path, monkeypatch):
    everything = np.array([0, 6, 12]), np.tile(np.arange(6), 2)
    monkeypatch.setattr(SensingDiscs, "rows", lambda model, site: SensingRows(*everything))
    path = write_scenario(tmp_path, {"a": (2, 0), "b": (3, 0)}, settings={"sensors.sensing_radius": 1})
    done = CliRunner().invoke(build_app(), ["run", str(path), "--planner", "all-on", "--out", str(tmp_path / "out")])
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (done.exit_code, summary["confirmed"]) == (1, False)
    # Both sensors miss three points for six periods, and then `a` alone misses four.
    assert (summary["planner_figures"]["uncovered"], summary["uncovered"]) == (0, 6 * 3 + 4)
