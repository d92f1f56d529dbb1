import math
import random
from types import SimpleNamespace

import numpy as np
import pytest
from simpy import Environment

import wsnsim
from wsnsim.simulation.nodes.currents import Consumption
from wsnsim.simulation.nodes.links import links_of
from wsnsim.simulation.packet.channel import Channel
from wsnsim.simulation.packet.duty_cycle import DutyCycle
from wsnsim.simulation.packet.low_power_mac import LowPowerMac
from wsnsim.simulation.packet.mac import Frame
from wsnsim.simulation.packet.radios import BatteryRadios

MS = 1 / 3.6e6
COPY_MA_MS = (17.4 + 12) * 1.792 + 30.8 * 0.864


def site(places, **keys):
    """MICAz motes, with a sink at the origin and a radius of 100 m."""
    sensors = {"file": np.array(places, dtype=float), "radio_radius": 100}
    base = {"sensors": sensors, "sinks": [{"x": 0, "y": 0}], "demand": {"at_sensors": True}, "periods": 1}
    base |= {"energy": {"profile": "micaz"}, "mac": {"check_interval_ms": 125}, "traffic": {"interval_s": 10}}
    return wsnsim.load_scenario(base, keys)


def run(scenario, parents, periods=1, engine="packet"):
    return wsnsim.simulate(scenario, wsnsim.Plan(np.array([parents] * periods), scenario.node_ids), engine=engine)


@pytest.mark.slow
def test_one_link_by_hand():
    # 3,600 reports. Each takes a check, and 62.5 ms / 2.656 ms + 1.5 = 25.03 copies.
    scenario = site([[99, 0]], period_hours=10)
    idle_mah = 10 * (0.03 + 30.8 * 1 / 125)
    copies_mah = 3600 * 25.03 * COPY_MA_MS * MS
    flow, packet = run(scenario, [1], engine="flow"), run(scenario, [1])
    for result in (flow, packet):
        assert result.charge_mah["maintenance"].sum() == pytest.approx(idle_mah)
    assert flow.charge_mah["transmission"].sum() == pytest.approx(copies_mah, rel=1e-3)
    assert packet.charge_mah["transmission"].sum() == pytest.approx(copies_mah + 3600 * 30.8 * MS, rel=0.03)
    assert packet.packets.sent.sum() == 3600
    assert packet.packets.latency_ms["mean"] == pytest.approx(62.5 + 1.328 + 1.792 + 1.44, rel=0.03)


def test_a_neighbour_overhears_about_half_of_the_trains_and_a_distant_one_none():
    def reception_mah(second):
        return run(site([[99, 0], second], period_hours=5), [2, 2]).charge_mah["reception"].sum()

    # Each of two sensors wakes during 66.5 / 125 of the other's 1,800 trains, for a little under 1.5 copies.
    assert reception_mah([99, 5]) == pytest.approx(2 * 1800 * 0.532 * 3.85 * 30.8 * MS, rel=0.1)
    assert reception_mah([-99, 0]) == 0


def test_a_sleeping_parent_costs_four_whole_trains():
    result = run(site([[99, 0], [198, 0]], **{"traffic.interval_s": 360}), [-1, 0])
    assert result.packets.dropped["no_ack"].sum() == 10
    copies = math.ceil(125 / 2.656) + 1
    assert result.charge_mah["transmission"].sum() == pytest.approx(10 * 4 * (copies * COPY_MA_MS + 30.8) * MS)


@pytest.mark.parametrize("keys", [{}, {"energy.profile": "cc2650"}, {"energy.aggregation": True}])
def test_the_engines_agree_on_the_farm(keys):
    scenario = wsnsim.load_scenario("farm", {"periods": 2, "period_hours": 4} | keys)
    plan = wsnsim.plan(scenario, planner="redundancy").plan
    flow, packet = wsnsim.simulate(scenario, plan), wsnsim.simulate(scenario, plan, engine="packet")
    np.testing.assert_allclose(2000 - packet.residual_mah[-1], 2000 - flow.residual_mah[-1], rtol=0.15)
    assert packet.charge_mah["transmission"].sum() == pytest.approx(flow.charge_mah["transmission"].sum(), rel=0.15)
    assert packet.packets.delivery_ratio > 0.99


@pytest.mark.parametrize("check_ms", [0, 125])
@pytest.mark.parametrize(("interval_s", "periods", "reports"), [(700, 7, 36), (9000, 10, 4), (600, 3, 18)])
def test_the_interval_need_not_fit_a_period(check_ms, interval_s, periods, reports):
    scenario = site([[99, 0], [198, 0]], **{"traffic.interval_s": interval_s, "mac.check_interval_ms": check_ms})
    packet = run(scenario, [2, 0], periods)
    assert packet.packets.sent_by_sensor.tolist() == [reports, reports]
    np.testing.assert_allclose(packet.packets.observed, 2, rtol=1e-4)
    if not check_ms:
        assert packet.energy_mah == pytest.approx(run(scenario, [2, 0], periods, "flow").energy_mah, rel=1e-12)


def test_an_overloaded_relay_loses_packets_and_all_are_accounted_for():
    places = [[99, 0], *([190, y] for y in range(20))]
    scenario = site(places, period_hours=0.01, **{"traffic.interval_s": 1, "sensors.battery_mah": 0.1})
    assert any("overloaded" in notice for notice in scenario.notices)
    result = run(scenario, [21] + [0] * 20, periods=2)
    figures = result.summary()
    assert figures["delivery_ratio"] < 0.7
    assert figures["packets_sent"] == sum(figures[f"packets_{end}"] for end in ("delivered", "dropped", "in_flight"))
    assert result.energy_mah == pytest.approx((0.1 - result.residual_mah[-1]).sum())


def test_a_broadcast_reaches_each_neighbour_once_within_an_interval():
    scenario, env, rng = site([[50, 0], [60, 0], [70, 0], [400, 0]]), Environment(), np.random.default_rng(1)
    used, heard = Consumption(), []
    awake = SimpleNamespace(awake=True, battery=SimpleNamespace(draw=lambda mah: mah))
    radios = BatteryRadios(scenario, dict.fromkeys(range(4), awake), used)
    cycle = DutyCycle(scenario.energy, scenario.radio, radios)
    cycle.draw_clocks(5, rng)
    user = SimpleNamespace(before_attempt=lambda *_: True, accepts=lambda *_: True)
    user.on_receive = lambda receiver, *_: heard.append(receiver)
    channel = Channel(scenario.radio, links_of(scenario).probe, 5, rng)
    mac = LowPowerMac(0, env, channel, radios, user, random.Random(1).getrandbits, cycle)
    mac.send(Frame(None, 50))
    env.run()
    assert (sorted(heard), len(mac.queue)) == ([1, 2, 4], 0)
    assert used.transmission_mah == pytest.approx((49 * COPY_MA_MS + 30.8) * MS)
    assert 125 * MS < env.now < 135 * MS
