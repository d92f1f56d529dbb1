import csv
import json

import numpy as np
import pytest
from scipy import stats
from support import chain, write_scenario
from typer.testing import CliRunner

import wsnsim
from wsnsim.cli.app import build_app

BOTH = {"a": "sink1", "b": "a"}
RANDOM = wsnsim.Failures(rate_per_hour=0.1)


def trials_of(folder, routes=(BOTH,) * 6, **keywords):
    scenario = chain(folder)
    return wsnsim.robustness(scenario, wsnsim.Plan.from_routes(scenario, routes), **keywords)


def invoke(folder, *words):
    path = write_scenario(folder, {"a": (2, 0), "b": (3, 0)})
    return CliRunner().invoke(build_app(), ["robustness", str(path), "--out", str(folder / "out"), *map(str, words)])


def test_survival_follows_the_failure_rate(tmp_path):
    """Both sensors are needed, so the chance of lasting t hours is exp(-0.2 t)."""
    survival = trials_of(tmp_path, seeds=300, failures=RANDOM).survival()
    assert survival.middle == pytest.approx(np.exp(-0.2 * np.arange(1, 7)), abs=0.07)


def test_the_intervals_agree_with_scipy(tmp_path):
    trials = trials_of(tmp_path, seeds=20, failures=RANDOM)
    table, lifetimes = trials.period_table(), trials.lifetimes
    wilson = stats.binomtest(int((lifetimes >= 3).sum()), 20).proportion_ci(method="wilson")
    assert (table["survival_low"][2], table["survival_high"][2]) == pytest.approx(tuple(wilson))
    student = stats.ttest_1samp(trials.coverage_percent[:, 4], 0).confidence_interval()
    assert (table["coverage_low_percent"][4], table["coverage_high_percent"][4]) == pytest.approx(tuple(student))
    expected = tuple(stats.ttest_1samp(lifetimes, 0).confidence_interval())
    assert trials.summary()["lifetime_interval_periods"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.slow
def test_any_run_can_be_repeated_and_workers_change_nothing(tmp_path):
    trials = trials_of(tmp_path, seeds=4, failures=RANDOM, run_on=True, workers=2)
    plan = wsnsim.Plan.from_routes(trials.scenario, [BOTH] * 6)
    alone = [wsnsim.simulate(trials.scenario, plan, seed=seed, failures=RANDOM, run_on=True) for seed in range(4)]
    assert trials.to_frame()["energy_mah"].tolist() == pytest.approx([result.energy_mah for result in alone])
    assert len(trials.to_frame("periods")) == max(result.periods for result in alone)


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.slow
def test_workers_serve_again_after_a_call_that_ended_or_was_stopped(tmp_path):
    def stop(done):
        raise KeyboardInterrupt

    options = {"seeds": 4, "failures": RANDOM, "workers": 2}
    expected = trials_of(tmp_path, **options).lifetimes.tolist()
    with pytest.raises(KeyboardInterrupt):
        trials_of(tmp_path, on_progress=stop, **options)
    assert trials_of(tmp_path, **options).lifetimes.tolist() == expected


def test_runs_that_cannot_differ_get_a_notice(tmp_path, caplog):
    trials_of(tmp_path, seeds=3, failures=wsnsim.Failures(outages=[(50, 50, 1, 1)]))
    assert caplog.text.count("nothing here is random") == caplog.text.count("holds no sensor") == 1


@pytest.mark.parametrize("routes", [[], [BOTH]])
def test_one_seed_and_short_plans_still_give_all_files(tmp_path, routes):
    trials_of(tmp_path, routes, seeds=1, out=tmp_path / "out")
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["lifetime_interval_periods"] is None
    assert len(list((tmp_path / "out").glob("*.png"))) == 3


def test_curves_on_shared_axes_differ(tmp_path):
    trials = trials_of(tmp_path, seeds=5, failures=RANDOM)
    ax = trials.plot("survival", trials.plot("survival", label="one"), "two")
    first, second = ax.get_legend_handles_labels()[0]
    assert first.get_edgecolor() != second.get_edgecolor()
    assert first.get_data().values.tolist() == (100 * trials.survival().middle).tolist()


@pytest.mark.slow
def test_the_command_plans_repeats_and_writes(tmp_path):
    done = invoke(tmp_path, "--planner", "all-on", "--seeds", 5, "--fail-share", 0.5, "--export", "svg", "--json")
    assert done.exit_code == 0
    assert json.loads(done.stdout) == json.loads((tmp_path / "out" / "summary.json").read_text())
    with (tmp_path / "out" / "runs.csv").open() as file:
        assert [(row["seed"], row["failed_sensors"]) for row in csv.DictReader(file)] == [
            (str(k), "1") for k in range(5)
        ]
    assert {"plan.json", "survival.png", "coverage.svg"} <= {path.name for path in (tmp_path / "out").iterdir()}


def test_the_command_exits_with_1_for_a_broken_plan_and_refuses_options_that_would_do_nothing(tmp_path):
    (plan := tmp_path / "plan.json").write_text(json.dumps({"format": 1, "periods": [{"b": "a"}]}))
    done = invoke(tmp_path, plan, "--seeds", 2, "--no-plots")
    assert done.exit_code == 1 and "0 of 2 runs met the target" in done.stdout
    assert (tmp_path / "out" / "runs.csv").exists()
    assert isinstance(invoke(tmp_path, plan, "--planner", "ea").exception, wsnsim.InputError)


@pytest.mark.parametrize(("react", "named"), [("keep", True), ("repair", False)])
def test_the_command_names_the_reactions_if_failures_met_none(tmp_path, react, named):
    done = invoke(tmp_path, "--planner", "all-on", "--seeds", 2, "--fail", "a@0.5", "--react", react, "--no-plots")
    assert (done.exit_code, "--react replan" in done.stdout) == (0, named)


def test_what_a_planner_prints_stays_out_of_the_json(tmp_path):
    plugin = tmp_path / "talker.py"
    plugin.write_text("print('loading')\ndef talker(state):\n    print('asked')\n    return state.usable\n")
    done = invoke(tmp_path, "--planner", f"{plugin}:talker", "--seeds", 2, "--no-plots", "--json")
    assert json.loads(done.stdout)["runs"] == 2
