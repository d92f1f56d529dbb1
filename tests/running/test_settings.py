"""The options of a run are checked once, in the same way, whichever function is given them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support import ROOT, chain

import wsnsim
from wsnsim.planning.settings import PlanSettings
from wsnsim.simulation.settings import SimulationSettings

CALLS = {
    "plan": lambda scenario, **options: wsnsim.plan(scenario, "all-on", **options),
    "run": lambda scenario, **options: wsnsim.run(scenario, "all-on", **options),
    "simulate": lambda scenario, **options: wsnsim.simulate(scenario, wsnsim.plan(scenario, "all-on"), **options),
    "robustness": lambda scenario, **options: wsnsim.robustness(scenario, wsnsim.plan(scenario, "all-on"), **options),
    "compare": lambda scenario, **options: wsnsim.compare(scenario, "all-on", **options),
}
SIMULATING = ["run", "simulate", "robustness", "compare"]


@pytest.mark.parametrize(
    ("function", "typed", "meant"),
    [
        *((function, "runon", "run_on") for function in SIMULATING),
        *((function, "timelimit", "time_limit") for function in ("plan", "run", "compare")),
        *((function, "seedz", "seeds") for function in ("robustness", "compare")),
    ],
)
def test_a_mistyped_keyword_gets_the_same_suggestion_everywhere(tmp_path, function, typed, meant):
    with pytest.raises(wsnsim.InputError, match=f"has no option '{typed}'. Did you mean '{meant}'") as refusal:
        CALLS[function](chain(tmp_path), **{typed: 1})
    assert isinstance(refusal.value, TypeError)


@pytest.mark.parametrize("function", SIMULATING)
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"engine": "pakcet"}, "Did you mean 'packet'"),
        ({"react": "repiar"}, "Did you mean 'repair'"),
        ({"max_periods": 0}, "1 or more"),
        ({"failures": 0.1}, "Give a wsnsim.Failures"),
        ({"failures": wsnsim.Failures(at={"sink1": 1})}, "Sinks do not fail"),
    ],
)
def test_a_bad_value_gets_the_same_message_everywhere(tmp_path, function, options, words):
    with pytest.raises(wsnsim.InputError, match=words):
        CALLS[function](chain(tmp_path), **options)


@pytest.mark.parametrize(
    "options",
    [
        {"react": "live"},
        {"react_with": "greedy"},
        {"react": "replan", "react_with": "gaf"},
        {"react": "replan", "react_time_limit": -1},
        {"max_periods": 10**9},
        {"failures": wsnsim.Failures(at={"z": 1})},
        {"trace": "plan.json"},
    ],
)
def test_a_run_refuses_bad_options_before_it_searches(tmp_path, options):
    searches = []

    def planner(task):
        searches.append(task)
        return [{}] * task.periods

    with pytest.raises(wsnsim.InputError):
        wsnsim.run(chain(tmp_path), planner, **options)
    assert searches == []


def test_a_live_strategy_is_made_for_the_plan_and_the_simulation_and_not_for_a_check(tmp_path):
    made = []

    class Counted:
        def __init__(self):
            made.append(self)

        def __call__(self, state):
            return state.usable

    wsnsim.run(chain(tmp_path), Counted, react="live")
    assert len(made) == 2


def test_a_reaction_takes_from_the_planner_only_what_was_left_open():
    planning = PlanSettings("peas", seed=7, time_limit=3, reserve=0.2)
    inherited = SimulationSettings(react="live").following(planning).reactor()
    assert (inherited.plugin, inherited.seed, inherited.time_limit, inherited.reserve) == (planning.plugin, 7, 3, 0.2)
    own = SimulationSettings(react="live", react_with="redundancy", react_reserve=0.0).following(planning).reactor()
    assert (own.plugin.name, own.time_limit, own.reserve) == ("redundancy", 3, 0)
    assert SimulationSettings(react="repair").following(planning).reactor() is None


def test_stored_settings_hold_only_what_differs_from_the_defaults():
    defaults = SimulationSettings(engine="flow", failures=wsnsim.Failures(), react_reserve=0.0)
    assert defaults.as_stored() == {}
    changed = replace(defaults, run_on=True, max_periods=np.int64(9), failures=wsnsim.Failures(at={"a": 1}))
    failures = {"at": {"a": 1.0}, "rate_per_hour": 0.0, "share": 0.0, "outages": [], "battery_spread": 0.0}
    assert changed.as_stored() == {"run_on": True, "max_periods": 9, "failures": failures}
    assert SimulationSettings.from_stored(changed.as_stored()).failures == changed.failures


@pytest.mark.parametrize("file", sorted(ROOT.glob("tests/formats/*/*/study.json")), ids=lambda file: file.parent.name)
def test_the_settings_of_saved_studies_are_stored_again_as_they_were(file):
    stored = json.loads(file.read_text())["conditions"]["simulation"]
    assert SimulationSettings.from_stored(stored).as_stored() == stored


@pytest.mark.parametrize(("planner", "kind"), [("greedy", "plan"), ("peas", "strategy"), ("gaf", "protocol")])
def test_a_run_knows_its_kind(tmp_path, planner, kind):
    assert wsnsim.run(chain(tmp_path), planner).kind == kind
