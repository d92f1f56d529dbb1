"""Strategies that are classes, and strategies that give their own routes."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pytest
from support import chain, write_scenario

import wsnsim
from wsnsim.planning.plugins.fingerprint import fingerprint
from wsnsim.planning.plugins.registry import resolve

CHAIN = {"a": "sink1", "b": "a"}
TAKING_TURNS = """
from __future__ import annotations
import dataclasses
import wsnsim

@dataclasses.dataclass
class Turns:
    "One sensor at a time."
    first: int = 0
    seen: list = dataclasses.field(default_factory=list)

    def __call__(self, now: wsnsim.PeriodState):
        self.seen.append(now.period)
        return {(self.first + len(self.seen) - 1) % 3}
"""


@dataclass
class Turns:
    """One sensor at a time."""

    first: int = 0
    seen: list = field(default_factory=list)

    def __call__(self, state):
        self.seen.append(state.period)
        return {(self.first + len(self.seen) - 1) % 3}


def star(folder, **settings):
    sensors = dict.fromkeys("abc", (1, 0))
    return wsnsim.load_scenario(write_scenario(folder, sensors, settings={"periods": 4} | settings))


def turns(plan):
    return "".join("".join(period) or "-" for period in plan.routes())


def test_a_class_is_made_afresh_for_each_run_from_its_parameters(tmp_path):
    scenario, plugin = star(tmp_path), resolve(Turns)
    assert [turns(wsnsim.plan(scenario, plugin).plan) for _ in range(2)] == ["abca", "abca"]
    assert turns(wsnsim.plan(scenario, plugin, params={"first": "1"}).plan) == "bcab"
    assert turns(wsnsim.plan(scenario, partial(Turns, first=2)).plan) == "cabc"
    assert turns(wsnsim.run(scenario, Turns, react="live").result.plan) == "abca"
    assert (plugin.name, plugin.kind, plugin.description) == ("Turns", "strategy", "One sensor at a time.")
    assert list(plugin.parameters) == ["first"]


def test_the_lifetime_search_runs_a_strategy_only_once(tmp_path):
    made = []

    class Counted(Turns):
        def __init__(self):
            super().__init__()
            made.append(self)

    wsnsim.plan(star(tmp_path, **{"energy.sleep_ma": 5}), Counted, objective="lifetime")
    assert len(made) == 1
    assert all(each.seen == list(range(len(each.seen))) for each in made)


def test_a_replan_has_no_memory_but_goes_on_counting_periods(tmp_path):
    made = []

    class Counted(Turns):
        def __init__(self):
            super().__init__()
            made.append(self)

    wsnsim.run(star(tmp_path), Counted, react="replan", failures=wsnsim.Failures(at={"c": 1.5}))
    assert [each.seen for each in made] == [[0, 1, 2, 3], [2, 3]]


@pytest.mark.slow
def test_classes_travel_to_a_study_from_a_file_and_as_a_pickle(tmp_path):
    (tmp_path / "mine.py").write_text(TAKING_TURNS)
    names = {"__name__": "__main__"}
    exec(TAKING_TURNS, names)
    study = wsnsim.compare(star(tmp_path), [f"{tmp_path / 'mine.py'}:Turns", names["Turns"]], seeds=2, workers=1)
    expected = wsnsim.plan(star(tmp_path), Turns).energy_mah
    assert study.to_frame()["energy_mah"].tolist() == pytest.approx([expected] * 4)


def test_a_change_to_a_base_class_changes_the_fingerprint():
    def derived(answer):
        names = {"__name__": "cell"}
        exec(f"class Base:\n def __call__(self, state): return {answer}\nclass Mine(Base): pass", names)
        return fingerprint(names["Mine"])

    assert derived([0]) == derived([0]) != derived([1])


def test_a_planner_may_be_a_class_too(tmp_path):
    class Always:
        def __call__(self, task):
            return [CHAIN] * task.periods

    assert wsnsim.plan(chain(tmp_path, periods=2), Always).energy_mah == pytest.approx(207.3)


def test_mistakes_in_a_class_name_it(tmp_path):
    class Unmakeable(Turns):
        def __init__(self):
            raise KeyError("weights")

    class Uncallable:
        def choose(self, state): ...

    with pytest.raises(wsnsim.PlannerError, match=r"strategy 'Unmakeable' raised KeyError at .*, line \d+"):
        wsnsim.plan(star(tmp_path), Unmakeable)
    with pytest.raises(wsnsim.PlannerError, match=r"'Uncallable' is neither .* `__call__`"):
        wsnsim.plan(star(tmp_path), Uncallable)


@pytest.mark.parametrize("answer", [CHAIN, {0: 2, 1: 0}, {"a": 2, np.int8(1): "a"}, [2, 0], np.uint8([2, 0])])
def test_routes_in_every_form_give_the_worked_example(tmp_path, caplog, answer):
    solution = wsnsim.plan(chain(tmp_path, periods=2), lambda state: answer)
    assert solution.plan.routes() == [CHAIN] * 2
    assert solution.energy_mah == pytest.approx(207.3)
    assert not caplog.text


@pytest.mark.parametrize(
    ("answer", "awake"), [({}, "-"), ([-1, -1], "-"), ([2, -1], "a"), ({"a": "sink1", "b": wsnsim.ASLEEP}, "a")]
)
def test_sensors_without_a_parent_sleep(tmp_path, answer, awake):
    assert turns(wsnsim.plan(chain(tmp_path, periods=1), lambda state: answer).plan) == awake


def test_sensor_numbers_counted_from_one_are_not_taken_for_parents_in_silence(tmp_path, caplog):
    wsnsim.plan(star(tmp_path), lambda state: [1, 2, 3])
    assert caplog.text.count("Sensors are numbered from 0") == 1


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"b": "sink1"}, "'b' has no link to its parent 'sink1'"),
        ({"b": "a"}, "'a' is a parent but is asleep, so 'b' has no route"),
        ([-1, 0], "'a' is a parent but is asleep, so 'b' has no route"),
        ({"a": "b", "b": "a"}, "the route through '[ab]' is a cycle"),
        ({"a": "a"}, "'a' has no link to its parent 'a'"),
        ({"a": "sink"}, "no parent for sensor 'a'"),
        ({"a": True}, "no parent for sensor 'a'"),
        ({"a": 3}, "no parent for sensor 'a'"),
        ({"sink1": "a"}, "'sink1' is not a sensor"),
        ({"a": "sink1", 0: "b"}, "sensor 'a' has two parents"),
    ],
)
def test_broken_routes_name_the_strategy_the_period_and_the_sensor(tmp_path, answer, cause):
    def tangled(state):
        return answer if state.period == 2 else CHAIN

    with pytest.raises(wsnsim.PlannerError, match=f"strategy 'tangled' returned .*n period 3, .*{cause}"):
        wsnsim.plan(chain(tmp_path), tangled)


@pytest.mark.parametrize("react", ["keep", "live"])
@pytest.mark.parametrize(("battery", "awake"), [(400, "ab" * 6 + "a--"), (390, "ab" * 6 + "---")])
def test_a_relay_carries_what_it_can_pay_for_and_is_then_dead(tmp_path, react, battery, awake):
    """`a` pays 10 + 6 × 57.4 = 354.4 mAh for six periods. A seventh costs it 38.7 mAh without `b`."""
    seen = []

    def stubborn(state):
        seen.append((state.usable[0], state.residual_mah[0]))
        return CHAIN

    run = wsnsim.run(chain(tmp_path, **{"periods": 9, "sensors.battery_mah": battery}), stubborn, react=react)
    assert run.confirmed
    assert turns(run.result.plan) == awake
    assert seen[-1] == (False, 0)


def test_a_relay_is_not_charged_for_what_is_lost_below_it(tmp_path):
    """`a` can pay for itself and `b`, or for itself and `c`. But `b` cannot even wake up."""
    path = write_scenario(tmp_path, {"a": (2, 0)}, settings={"periods": 1})
    (tmp_path / "nodes.csv").write_text("id,x,y,battery_mah\na,2,0,67.4\nb,3,0,5\nc,3,0,400\nd,4,0,400\n")
    solution = wsnsim.plan(path, lambda state: CHAIN | {"c": "a", "d": "b"})
    assert solution.plan.routes() == [{"a": "sink1", "c": "a"}]


def test_a_route_through_a_failed_sensor_is_lost_and_no_error(tmp_path):
    routes, failures = CHAIN | {"c": "sink1"}, wsnsim.Failures(at={"a": 2})
    result = wsnsim.simulate(star(tmp_path), react="live", react_with=lambda state: routes, failures=failures)
    assert turns(result.plan) == "abcabccc"


def test_a_live_run_goes_on_after_a_period_that_a_death_silenced(tmp_path):
    def one_gateway(state):
        alive = np.flatnonzero(state.usable).tolist()
        return {sensor: 3 if sensor == alive[0] else alive[0] for sensor in alive}

    # After 5 periods `a` has 400 - 10 - 5 × 68.75 mAh; with 389 it is left 35.25, too little for its own 36.25.
    path = write_scenario(tmp_path, {"a": (1, 0)}, settings={"periods": 1})
    (tmp_path / "nodes.csv").write_text("id,x,y,battery_mah\na,1,0,389\nb,1,0,900\nc,1,0,900\n")
    result = wsnsim.simulate(path, react="live", react_with=one_gateway, run_on=True)
    assert turns(result.plan).startswith("abc" * 5 + "-bc")
