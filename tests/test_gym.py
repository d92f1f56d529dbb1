"""The Gymnasium environment is the simulator, one period at a time."""

import runpy
import sys

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from support import chain

import wsnsim
import wsnsim.gym

FAILURES = wsnsim.Failures(share=0.3, battery_spread=0.2)


def make(scenario, **options):
    return gymnasium.make("wsnsim/DensityControl-v0", scenario=scenario, **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("objective", ["energy", "lifetime"])
def test_it_passes_the_checker_of_gymnasium(objective):
    check_env(make("60x7", objective=objective, failures=FAILURES).unwrapped)


def test_the_worked_example(tmp_path):
    env = make(chain(tmp_path, periods=2))
    env.reset(seed=0)
    observation, reward, terminated, truncated, info = env.step([0, 1])
    assert observation["residual"] == pytest.approx([1 - 67.4 / 400, 1 - 46.25 / 400])
    assert [observation[key].tolist() for key in ("awake", "alive", "period")] == [[1, 1], [1, 1], [1]]
    assert info == {"uncovered": 0, "energy_mah": pytest.approx(113.65), "on_target": True}
    assert (reward, terminated, truncated) == (pytest.approx((6 - 113.65 / 1600) / 6), False, False)
    assert env.step([0, 0])[1:4] == (0, True, False)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step([0, 0])


def test_the_return_of_a_lifetime_episode_is_the_lifetime(tmp_path):
    env = make(chain(tmp_path, periods=2), objective="lifetime")
    env.reset()
    assert [env.step([1, 1])[1:3] for _ in range(7)] == [(1, False)] * 6 + [(0, True)]


@pytest.mark.parametrize(("engine", "seed"), [("flow", 0), ("flow", 1), ("flow", 2), ("packet", 3)])
def test_an_episode_is_the_live_simulation_of_the_same_seed(engine, seed):
    scenario = wsnsim.load_scenario("60x7", {"traffic.packets_per_period": 2})
    masks, options = np.random.default_rng(seed).random((7, 60)) < 0.3, {"failures": FAILURES, "engine": engine}
    result = wsnsim.simulate(scenario, react="live", react_with=lambda state: masks[state.period], seed=seed, **options)
    env = make(scenario, **options)
    env.reset(seed=seed)
    steps = [env.step(mask) for mask in masks]
    assert [step[4]["uncovered"] for step in steps] == result.period_table()["uncovered_points"]
    assert sum(step[4]["energy_mah"] for step in steps) == pytest.approx(result.energy_mah)
    assert steps[-1][0]["alive"].tolist() == (np.isnan(result.dry_hours) & ~result.failed).tolist()
    assert result.failed.any()


def test_episodes_after_one_seed_differ_but_repeat():
    def first_batteries():
        env = make("40x4", failures=FAILURES)
        return [env.reset(seed=seed)[0]["residual"][0] for seed in (5, None, None)]

    assert first_batteries() == first_batteries()
    assert len(set(first_batteries())) == 3


@pytest.mark.parametrize("action", [[1], [0.5, 1], ["a", "b"], None])
def test_an_action_that_is_no_mask_is_refused(tmp_path, action):
    env = make(chain(tmp_path)).unwrapped
    env.reset()
    with pytest.raises(wsnsim.InputError, match="Give 2 zeros and ones"):
        env.step(action)


@pytest.mark.parametrize("option", ["objective", "engine", "failures", "render_mode"])
def test_bad_options_are_refused(option):
    with pytest.raises(wsnsim.InputError, match=option):
        wsnsim.gym.DensityControl("40x4", **{option: "wrong"})


def test_without_the_extra_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "gymnasium", None)
    with pytest.raises(ModuleNotFoundError, match=r"pip install 'wsnsim\[gym\]'"):
        runpy.run_path(wsnsim.gym.__file__)
