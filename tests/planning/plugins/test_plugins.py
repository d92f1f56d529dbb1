"""Users' planners and strategies: the ways in, and the messages when they go wrong."""

import json
import math
import os
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from support import chain, command

import wsnsim
from wsnsim.planning.plugins.fingerprint import fingerprint
from wsnsim.planning.plugins.registry import resolve

BOTH = [{"a": "sink1", "b": "a"}] * 2
STRATEGY = "def wake(state, share=1.0):\n    return ['b'] if share > 0.5 else []\n"


@pytest.fixture
def scenario(tmp_path):
    return chain(tmp_path, periods=2)


@pytest.mark.parametrize(
    "answer", [["b"], [1], {"a", "b"}, np.array([1]), np.array([False, True]), [True, True], range(2), ("b", 0)]
)
def test_a_strategy_may_answer_in_any_form_and_gets_the_relays_it_needs(scenario, answer):
    solution = wsnsim.plan(scenario, lambda state: answer)
    assert solution.plan.routes() == BOTH
    assert solution.energy_mah == pytest.approx(207.3)


def test_a_strategy_sees_the_residual_batteries(scenario):
    seen = []

    def watch(now: wsnsim.PeriodState):
        seen.append((now.period, now.residual_mah.tolist(), now.awake.tolist()))
        yield "b"

    wsnsim.plan(scenario, watch)
    assert seen == [(0, [400, 400], [False, False]), (1, pytest.approx([332.6, 353.75]), [True, True])]


@pytest.mark.parametrize("answer", [BOTH, np.array([[2, 0], [2, 0]]), [[2, 0], [2, 0]], wsnsim.Proposal(BOTH)])
def test_a_planner_may_answer_in_any_form(scenario, answer):
    solution = wsnsim.plan(scenario, lambda task: answer)
    assert (solution.plan.routes(), solution.status) == (BOTH, "feasible")


@pytest.mark.parametrize(
    ("bounds", "status"), [((0, 207.3), "optimal"), ((0, 200), "feasible"), ((None, 207.3), "feasible")]
)
def test_optimal_needs_a_proof_on_both_criteria(scenario, bounds, status):
    assert wsnsim.plan(scenario, lambda task: wsnsim.Proposal(BOTH, *bounds)).status == status


@pytest.mark.parametrize("answer", [None, 3, "ab", [2], [-1], ["sink1"], [0.5], [True], [[0]], np.ones((2, 2))])
def test_nonsense_from_a_strategy_names_it(scenario, answer):
    def confused(state):
        return answer

    with pytest.raises(wsnsim.PlannerError, match=r"strategy 'confused' returned .* Return the sensors to wake"):
        wsnsim.plan(scenario, confused)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (None, "returned None"),
        (BOTH[:1], "returned 1 periods"),
        ([{"a": "b", "b": "a"}] * 2, "cycle"),
        ([{"b": "a"}] * 2, "'a' is a parent but is asleep"),
        ([{"b": "sink1"}] * 2, "no link"),
        ([{"z": "sink1"}] * 2, "'z' is not an id"),
        (np.full((2, 2), 9), "A parent is a node from 0 to 2"),
        (np.zeros((2, 2)), "integer matrix"),
        ([[1], [1, 2]], "integer matrix"),
        (wsnsim.Proposal(BOTH, energy_bound_mah=300), "its own plan beats"),
        (wsnsim.Proposal(BOTH, uncovered_bound=math.nan), "finite number"),
    ],
)
def test_nonsense_from_a_planner_names_it_and_the_cause(scenario, answer, cause):
    def confused(task):
        return answer

    with pytest.raises(wsnsim.PlannerError, match=f"planner 'confused' .*{cause}|planner 'confused' {cause}"):
        wsnsim.plan(scenario, confused)


def test_an_overdrawn_plan_is_refused(tmp_path):
    with pytest.raises(wsnsim.PlannerError, match=r"'a' draws 411.8 mAh and has 400"):
        wsnsim.plan(chain(tmp_path), lambda task: BOTH[:1] * 7)


def test_a_plug_in_cannot_change_what_the_simulator_reads(scenario):
    def cheat(state):
        state.network.scenario.battery_mah[:] = 1e9

    with pytest.raises(wsnsim.PlannerError, match="read-only"):
        wsnsim.plan(scenario, cheat)


def test_a_file_is_read_afresh_and_its_parameters_are_converted(tmp_path, scenario):
    file = tmp_path / "mine.py"
    file.write_text(STRATEGY)
    assert wsnsim.plan(scenario, f"{file}:wake").plan.routes() == BOTH
    assert wsnsim.plan(scenario, f"{file}:wake", params={"share": "0.2"}).plan.routes() == [{}, {}]
    digest = fingerprint(resolve(f"{file}:wake").function)
    file.write_text(STRATEGY.replace("'b'", "'a'"))
    assert wsnsim.plan(scenario, f"{file}:wake").plan.routes() == [{"a": "sink1"}] * 2
    assert fingerprint(resolve(f"{file}:wake").function) != digest


@pytest.mark.parametrize(
    ("code", "name", "message"),
    [
        ("def wake(state):\n    return 1 / 0\n", "wake", r"wake' raised ZeroDivisionError at .*mine.py, line 2"),
        ("import sys\ndef wake(state):\n    sys.exit(3)\n", "wake", "raised SystemExit"),
        ("def wake(:\n", "wake", "does not load.*SyntaxError"),
        (STRATEGY, "woke", "Did you mean 'wake'"),
        (STRATEGY, "", "FILE.py:FUNCTION"),
        ("wake = 3\n", "wake", "not a function"),
        ("def wake(x):\n    return []\n", "wake", "neither a planner nor a strategy"),
        ("def wake(state, *, k):\n    return []\n", "wake", "--param k=VALUE"),
    ],
)
def test_a_broken_file_gets_a_message(tmp_path, scenario, code, name, message):
    (tmp_path / "mine.py").write_text(code)
    with pytest.raises(wsnsim.InputError, match=message):
        wsnsim.plan(scenario, f"{tmp_path / 'mine.py'}:{name}")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"planner": "gredy"}, "Did you mean 'greedy'"),
        ({"planner": "ea", "params": {"generation": 3}}, "Did you mean 'generations'"),
        ({"planner": "ea", "params": {"union": "1.5"}}, "union = '1.5' is not valid"),
        ({"planner": "ea", "params": {"union": "nan"}}, "union = 'nan' is not valid"),
        ({"seed": -1}, "seed"),
        ({"time_limit": math.nan}, "time limit"),
        ({"reserve": 10}, "0.1 for 10 %"),
        ({"objective": "speed"}, "'energy' or 'lifetime'"),
    ],
)
def test_bad_options_are_refused(scenario, options, message):
    with pytest.raises(wsnsim.InputError, match=message):
        wsnsim.plan(scenario, **options)


def test_any_default_can_go_into_the_summary(scenario):
    def odd(state, *, cap: float = math.inf, where: Path = Path("x"), key=len):
        return []

    params = json.loads(json.dumps(wsnsim.plan(scenario, odd).summary(), allow_nan=False))["params"]
    assert params == {"cap": "Infinity", "where": "x", "key": repr(len)}


def test_the_digest_follows_closures_and_bound_arguments():
    def made(share):
        return lambda state, k=1: [share]

    digests = [fingerprint(f) for f in (made(1), made(1), made(2), partial(made(1), k=2))]
    assert digests[0] == digests[1]
    assert len(set(digests)) == 3


@pytest.mark.slow
def test_one_broken_installed_plug_in_does_not_stop_the_others(tmp_path, monkeypatch):
    (tmp_path / "extra-1.dist-info").mkdir()
    (tmp_path / "extra-1.dist-info" / "METADATA").write_text("Name: extra\nVersion: 1\n")
    entries = "[wsnsim.planners]\nsound = sound:wake\nbroken = missing_module:wake\n"
    (tmp_path / "extra-1.dist-info" / "entry_points.txt").write_text(entries)
    (tmp_path / "sound.py").write_text(STRATEGY.replace("'b'", "0"))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    listed = {entry["name"]: entry for entry in json.loads(command("planners", "--json").stdout)["planners"]}
    assert "missing_module" in listed["broken"]["error"]
    assert listed["ea"]["parameters"]["population"]["default"] == 40
    assert command("plan", "40x4", "--planner", "sound", "--out", tmp_path / "plan.json").returncode == 0
    refused = command("plan", "40x4", "--planner", "broken", "--out", tmp_path / "plan.json")
    assert (refused.returncode, "'broken'" in refused.stderr, "Traceback" in refused.stderr) == (2, True, False)


def test_a_strategy_out_of_time_holds_its_routes_while_they_are_affordable(tmp_path):
    solution = wsnsim.plan(chain(tmp_path), lambda state: ["b"], time_limit=1e-9)
    assert (solution.plan.routes(), solution.stopped_by) == (BOTH * 3 + [{}], "time limit")


def test_each_of_many_objects_counts_in_the_fingerprint():
    class Rule:
        def __init__(self, name):
            self.name = name

    rules = [Rule(f"rule {number}.") for number in range(200)]
    first, second = (fingerprint(lambda state: rules) for _ in range(2))
    assert first == second
    assert [rule.name for rule in rules if rule.name not in second] == []
