"""Which sleeper a repair wakes. b sends through a, which fails halfway through the first hour."""

from dataclasses import replace

import numpy as np
import pytest
from support import write_scenario

import wsnsim

SENSORS = {"a": (1.5, 0), "b": (3, 0), "c": (1.5, 0.5), "d": (1.5, -0.5)}
"""c and d are asleep, and either would link b to the sink."""


def repaired(folder, c_mah, d_mah):
    scenario = wsnsim.load_scenario(write_scenario(folder, SENSORS))
    scenario = replace(scenario, battery_mah=np.array([400.0, 400, c_mah, d_mah]))
    plan = wsnsim.Plan.from_routes(scenario, [{"a": "sink1", "b": "a"}] * 2)
    return wsnsim.simulate(scenario, plan, failures=wsnsim.Failures(at={"a": 0.5}), react="repair")


@pytest.mark.parametrize(("c_mah", "d_mah", "bridge"), [(400, 300, "c"), (300, 400, "d")])
def test_the_sleeper_with_the_most_charge_is_woken(tmp_path, c_mah, d_mah, bridge):
    """It pays 10 mAh to wake, and then 30 + 10 + 2 × 8.25 mA for 1.5 h. The other pays nothing."""
    result = repaired(tmp_path, c_mah, d_mah)
    assert result.plan.routes()[1] == {"b": bridge, bridge: "sink1"}
    assert sorted(result.residual_mah[-1, 2:]) == pytest.approx([300, 400 - 10 - 1.5 * 56.5])


@pytest.mark.parametrize(("c_mah", "activation_mah"), [(38.8, 30), (38.6, 20)])
def test_a_sleeper_is_woken_only_if_it_can_last_the_period_at_full_power(tmp_path, c_mah, activation_mah):
    """That takes 10 + 0.5 × (30 + 10 + 2 × 8.7) = 38.7 mAh."""
    assert repaired(tmp_path, c_mah, 20).charge_mah["activation"][0] == activation_mah
