"""A lifetime depends only on the network. These laws are tried on random mixtures of the models."""

import random
from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from mixed_models import mixed_scenario
from support import QUICK

import wsnsim
import wsnsim.gym

SEEDS = range(12)
SENSORS = 7
LONG = 14
"""Few of these networks last so many periods."""


class FullestHalf:
    """A user's strategy, with a memory, that is swayed by the last digit of a charge."""

    def __init__(self):
        self.worked = 0

    def __call__(self, state):
        self.worked = self.worked + state.awake
        candidates = np.flatnonzero(state.usable & state.network.scenario.network.reachable)
        order = np.argsort((self.worked - state.residual_mah)[candidates], kind="stable")
        return set(candidates[order[:4]].tolist())


STRATEGIES = ["all-on", "direct", "leach", "mte", "peas", "random-sleep", "redundancy", FullestHalf]
PLANNERS = ["greedy", "colgen", "ilp"]


def scenario_of(folder, seed):
    """Half of them have equal batteries, and so many ties. Half have a sleep current that empties some."""
    rng = random.Random(seed)
    scenario = wsnsim.load_scenario(mixed_scenario(folder, seed, sensors=SENSORS), {"periods": LONG})
    if rng.random() < 0.5:
        scenario = replace(scenario, battery_mah=np.full(SENSORS, scenario.battery_mah.max()))
    if rng.random() < 0.5:
        sleep_ma = min(scenario.battery_mah.max() / 17.3, scenario.energy.maintenance_ma)
        scenario = replace(scenario, energy=replace(scenario.energy, sleep_ma=float(sleep_ma)))
    return scenario


def figures(result):
    return result.uncovered, result.lifetime_periods, pytest.approx(result.energy_mah, rel=1e-9, abs=1e-12)


def assert_is_beginning(short, long):
    periods = short.periods
    assert np.array_equal(short.plan.parents, long.plan.parents[:periods])
    assert short.period_table() == {name: column[:periods] for name, column in long.period_table().items()}
    died = ~np.isnan(short.death_hours)
    assert short.death_hours[died] == pytest.approx(long.death_hours[died])
    assert not (long.death_hours[~died] < periods * short.scenario.period_hours - 1e-9).any()
    assert short.lifetime_periods == min(long.lifetime_periods, periods)
    assert short.lifetime_is_at_least or short.lifetime_periods == long.lifetime_periods


@pytest.mark.parametrize("seed", SEEDS)
def test_a_shorter_run_is_the_beginning_of_a_longer_one(tmp_path, seed):
    scenario = scenario_of(tmp_path, seed)
    failures = wsnsim.Failures(rate_per_hour=0.04, battery_spread=0.1, at={"s1": 2 * scenario.period_hours})
    for strategy in STRATEGIES:
        for options in ({}, {"reserve": 0.1}, {"failures": failures}):
            long = wsnsim.run(scenario, strategy, seed=seed, **options).result
            for periods in (1, 2, 3, 5):
                short = wsnsim.run(replace(scenario, periods=periods), strategy, seed=seed, **options).result
                assert_is_beginning(short, long)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_longest_lifetime_of_a_strategy_is_that_of_a_long_run(tmp_path, seed):
    scenario = scenario_of(tmp_path, seed)
    for strategy in STRATEGIES:
        for failures in (None, wsnsim.Failures(rate_per_hour=0.02, battery_spread=0.3)):
            options = {"seed": seed, "failures": failures}
            longest = wsnsim.run(replace(scenario, periods=1), strategy, objective="lifetime", **options)
            long = wsnsim.run(replace(scenario, periods=60), strategy, **options)
            assert longest.result.lifetime_periods == long.result.lifetime_periods, strategy
            assert not longest.summary()["lifetime_is_at_least"]
            assert not longest.result.violations


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("objective", ["energy", "lifetime"])
def test_a_strategy_gives_the_same_figures_planned_and_live(tmp_path, seed, objective):
    scenario = scenario_of(tmp_path, seed)
    for strategy in STRATEGIES:
        for reserve in (0, 0.15):
            options = {"seed": seed, "objective": objective, "reserve": reserve}
            planned = wsnsim.run(scenario, strategy, **options)
            live = wsnsim.run(scenario, strategy, react="live", **options)
            assert planned.confirmed
            assert np.array_equal(live.result.plan.parents, planned.solution.plan.parents), strategy
            assert figures(live.result) == figures(planned.result)
            assert figures(wsnsim.evaluate(scenario, planned.solution)) == figures(planned.result)


@pytest.mark.parametrize("seed", SEEDS)
def test_masks_give_the_same_figures_in_a_run_in_evaluate_and_in_gymnasium(tmp_path, seed):
    scenario = scenario_of(tmp_path, seed)
    masks = np.random.default_rng(seed).random((LONG, SENSORS)) < (0.5, 0.8, 1)[seed % 3]
    result = wsnsim.run(scenario, lambda state: masks[state.period]).result
    assert figures(wsnsim.evaluate(scenario, masks)) == figures(result)

    env = gymnasium.make("wsnsim/DensityControl-v0", scenario=scenario)
    env.reset(seed=seed)
    steps = [env.step(mask)[4] for mask in masks]
    assert [step["uncovered"] for step in steps] == result.period_table()["uncovered_points"]
    assert sum(step["energy_mah"] for step in steps) == pytest.approx(result.energy_mah, rel=1e-9, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_no_run_that_the_simulator_holds_beats_a_bound(tmp_path, seed):
    scenario = replace(scenario_of(tmp_path, seed), periods=5)
    plugins = STRATEGIES + PLANNERS
    longest = [wsnsim.run(scenario, name, objective="lifetime", params=QUICK.get(name)) for name in plugins]
    cheapest = [wsnsim.run(scenario, name, params=QUICK.get(name)) for name in plugins]
    assert all(run.confirmed for run in longest + cheapest)

    best_lifetime = max(run.result.lifetime_periods for run in longest + cheapest)
    assert all(run.solution.lifetime_bound >= best_lifetime for run in longest)
    for solution in (run.solution for run in cheapest):
        for result in (run.result for run in cheapest):
            assert result.uncovered >= (solution.uncovered_bound or 0)
            if result.uncovered <= solution.uncovered:
                assert result.energy_mah >= (solution.energy_bound_mah or 0) * (1 - 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_sensor_that_can_reach_nothing_changes_no_lifetime(tmp_path, seed):
    path = mixed_scenario(tmp_path, seed, sensors=SENSORS)
    scenario = wsnsim.load_scenario(path)
    if not scenario.link_model.has_routing:
        return  # Every sensor then reaches the sink.
    nodes = tmp_path / "nodes.csv"
    header, *rows = nodes.read_text().splitlines()
    stray = dict(zip(header.split(","), rows[0].split(","), strict=True)) | {"id": "stray", "x": "50", "y": "50"}
    if "battery_mah" in stray:
        stray["battery_mah"] = str(scenario.battery_mah.min() * (0.01, 100)[seed % 2])
    nodes.write_text("\n".join([header, *rows, ",".join(stray.values())]) + "\n")
    with_stray = wsnsim.load_scenario(path)

    for name in STRATEGIES + PLANNERS:
        options = {"objective": "lifetime", "params": QUICK.get(name), "seed": seed}
        before = wsnsim.run(scenario, name, **options).summary()
        after = wsnsim.run(with_stray, name, **options).summary()
        assert after["lifetime_periods"] == before["lifetime_periods"], name
        assert after["lifetime_bound"] == before["lifetime_bound"], name
        assert after["unreachable_sensors"] == before["unreachable_sensors"] + 1
