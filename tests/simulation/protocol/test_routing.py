"""The routes among a protocol's working sensors. The radio reaches 2 m, and the sink is at (0, 0)."""

from dataclasses import replace

import numpy as np
import pytest
from support import write_scenario

import wsnsim

RELAYS = {"a": (1.5, 0.5), "c": (1.5, -0.5)}
QUIET = {"energy.transmit_duty": 0, "energy.reception_ma": 0, "periods": 1}


def always(node):
    node.start_sensing()
    yield node.wait(1e9)


def routes(folder, sensors, battery_mah):
    scenario = wsnsim.load_scenario(write_scenario(folder, sensors, settings=QUIET))
    scenario = replace(scenario, battery_mah=np.array(battery_mah, dtype=float))
    return wsnsim.run(scenario, always).result.plan.routes()[0]


@pytest.mark.parametrize(("a_mah", "c_mah", "parent"), [(400, 300, "a"), (300, 400, "c")])
def test_of_two_parents_as_near_to_the_sink_the_fuller_is_chosen(tmp_path, a_mah, c_mah, parent):
    found = routes(tmp_path, RELAYS | {"b": (3, 0)}, [a_mah, c_mah, 400])
    assert found == {"a": "sink1", "c": "sink1", "b": parent}


@pytest.mark.parametrize(("c_mah", "second_parent"), [(280, "c"), (260, "a")])
def test_a_parents_charge_is_shared_among_the_streams_that_it_would_carry(tmp_path, c_mah, second_parent):
    """After waking, a has 390 mAh. It takes b, and so offers d 390 / 3 = 130. c offers 270 / 2, or 250 / 2."""
    found = routes(tmp_path, RELAYS | {"b": (3, 0), "d": (3, 0.1)}, [400, c_mah, 400, 400])
    assert (found["b"], found["d"]) == ("a", second_parent)
