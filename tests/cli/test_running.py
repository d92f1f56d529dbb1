import csv
import json
from pathlib import Path

import pytest
from support import SHARED, needs_shared, outside_check, write_scenario

PLAN_KEYS = {"planner", "seed", "status", "periods", "uncovered", "energy_mah", "plan_seconds"}
SIMULATE_KEYS = {"periods", "uncovered", "energy_mah", "lifetime_periods", "first_death_hours", "violations"}
TABLES = {"plan.json", "summary.json", "periods.csv", "sensors.csv"}
PLUG_INS = """
import os, signal

print("loading")

def chatty(state):
    print("thinking")
    os.write(1, b"from a solver")
    return state.usable

def until_ctrl_c(task):
    signal.raise_signal(signal.SIGINT)
    assert task.monitor.should_stop()
    return [{"a": "sink1"}] * task.periods

def marks_its_start(task):
    open("started", "w").close()
    return [{}] * task.periods
"""


@pytest.fixture(autouse=True)
def site(tmp_path):
    write_scenario(tmp_path, {"a": (2, 0), "b": (3, 0)}, settings={"periods": 2})
    (tmp_path / "mine.py").write_text(PLUG_INS)
    (tmp_path / "long.json").write_text(json.dumps({"format": 1, "periods": [{"a": "sink1", "b": "a"}] * 7}))


def names(folder):
    return {file.name for file in Path(folder).glob("[!.]*")}


@pytest.mark.slow
def test_run_writes_everything_and_a_second_run_leaves_nothing_stale(cli):
    done = cli("run scenario.toml --planner all-on --json --export svg,geojson --export gif --engine packet")
    summary = json.loads(done.out)
    assert done.status == 0
    assert summary.keys() >= PLAN_KEYS | SIMULATE_KEYS | {"simulate_seconds", "packets_sent", "hops"}
    assert summary == json.loads(Path("wsnsim-results/summary.json").read_text())
    plots = ["coverage", "lifetime", "network", "schedule", "convergence", "packets"]
    pictures = {f"{name}.{kind}" for name in plots for kind in ("png", "svg")}
    assert names("wsnsim-results") == TABLES | pictures | {"report.html", "plan.geojson", "network.gif"}

    again = cli("run scenario.toml --planner all-on --no-plots")
    assert again.out.startswith("Confirmed")
    assert "207.30 mAh" in again.out
    assert names("wsnsim-results") == TABLES


def test_a_broken_plan_exits_1_with_its_results_written(cli):
    done = cli("simulate scenario.toml long.json --out out --no-plots --json")
    summary = json.loads(done.out)
    assert (done.status, summary["lifetime_periods"], len(summary["violations"])) == (1, 6, 1)
    assert "ran dry at 6.794 h" in done.err
    with Path("out/sensors.csv").open() as file:
        assert float(next(csv.DictReader(file))["death_hours"]) == pytest.approx(390 / 57.4)


def test_plan_then_simulate_into_the_same_folder(cli):
    planned = json.loads(cli("plan scenario.toml --planner all-on --out out/plan.json --json").out)
    assert planned.keys() >= PLAN_KEYS
    before = names(".")
    assert cli("simulate scenario.toml out/plan.json").out.startswith("The plan held")
    assert names(".") == before
    assert cli("simulate scenario.toml out/plan.json --out out --no-plots").status == 0
    assert names("out") == TABLES


def test_a_reserve_is_left_in_every_battery(cli):
    done = cli("run scenario.toml --planner all-on --periods 9 --reserve 0.5 --no-plots --out out")
    assert "50 % of each battery; any bound" in done.out
    with Path("out/sensors.csv").open() as file:
        assert 200 <= min(float(row["residual_mah"]) for row in csv.DictReader(file)) < 260


@pytest.mark.parametrize("line", ["plan scenario.toml", "run scenario.toml --no-plots"])
def test_what_a_plug_in_prints_stays_out_of_the_json(cli, line):
    done = cli(line, "--planner", "mine.py:chatty", "--json")
    assert json.loads(done.out)["uncovered"] == 0
    assert all(word in done.err for word in ("loading", "thinking", "from a solver"))


@pytest.mark.parametrize("line", ["plan scenario.toml --out out/plan.json", "run scenario.toml --out out --no-plots"])
def test_ctrl_c_saves_the_best_plan(cli, line):
    done = cli(line, "--planner", "mine.py:until_ctrl_c")
    assert done.status == 0
    assert "stopped by Ctrl-C" in done.out
    assert json.loads(Path("out/plan.json").read_text())["periods"] == [{"a": "sink1"}] * 2


def test_the_plan_outlives_an_interrupted_simulation(cli, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    cli("run scenario.toml --planner all-on --out out --no-plots")
    monkeypatch.setattr("wsnsim.running.execute.simulate_plan", interrupted)
    done = cli("run scenario.toml --planner all-on --out out --periods 3")
    assert done.status == 130
    assert "The plan is safe" in done.err
    assert names("out") == {"plan.json"}
    assert len(json.loads(Path("out/plan.json").read_text())["periods"]) == 3


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run scenario.toml --out nodes.csv", "where a folder is needed"),
        ("run scenario.toml --out nodes.csv/deeper", "where a folder is needed"),
        ("plan scenario.toml --out .", "not a regular file"),
        ("plan scenario.toml --out nodes.csv", "is an input"),
        ("plan scenario.toml --out " + "x" * 300, "cannot write"),
        ("run scenario.toml --export pfd", "Did you mean 'pdf'"),
        ("run scenario.toml --map-period 0", "the first period is 1"),
        ("run scenario.toml --param knob", "KEY=VALUE"),
        ("run scenario.toml --time-limit nan", "positive number"),
        ("run scenario.toml --reserve 10", "0.1 for 10 %"),
        ("run scenario.toml --fail nobody@1", "nobody"),
    ],
)
def test_bad_input_is_refused_before_the_search(cli, line, words):
    before = names(".")
    done = cli(line, "--planner", "mine.py:marks_its_start", "--json")
    assert (done.status, done.out) == (2, "")
    assert words in done.err
    assert done.err.count("Choose another") <= 1
    assert names(".") == before


def test_results_never_overwrite_the_positions(cli):
    positions = Path("nodes.csv").rename("sensors.csv").read_text()
    done = cli("run sensors.csv --planner all-on --out .")
    assert done.status == 2
    assert "is an input" in done.err
    assert Path("sensors.csv").read_text() == positions


@needs_shared
def test_the_outside_checker_agrees_with_a_run(cli):
    scenario = SHARED / "deployments" / "intel-lab.toml"
    summary = json.loads(cli("run --planner all-on --out out --no-plots --json", scenario).out)
    checked = outside_check(scenario, Path("out/plan.json").resolve())
    assert summary["confirmed"]
    assert (summary["uncovered"], summary["energy_mah"]) == pytest.approx((checked["uncovered"], checked["energy_mah"]))
