"""Impossible physics, in a run and in a scenario alone."""

import itertools
import random
import re

import numpy as np
import pytest

import wsnsim
from wsnsim.io.scenario.bundled import bundled_paths
from wsnsim.io.scenario.snapshot import save_snapshot
from wsnsim.model.mote import COPY_GAP_S, FRAME_S
from wsnsim.model.overload import physics_notices
from wsnsim.model.profiles import MOTES
from wsnsim.simulation.airtime import impossible_physics
from wsnsim.simulation.packet.channel import airtime
from wsnsim.simulation.packet.forwarding import FRAME_BYTES
from wsnsim.simulation.packet.mac import ACK_WAIT

ONE_SECOND = 1 / 3600


def measured(folder, links, **keys):
    """TelosB motes that should all report to the sink k. `links` maps pairs such as "ak" to their delivery."""
    names = sorted({name for pair in links for name in pair} - {"k"})
    (folder / "nodes.csv").write_text("id,x,y\n" + "".join(f"{name},{x},1\n" for x, name in enumerate(names)))
    rows = "".join(f"{a},{b},{share}\n{b},{a},{share}\n" for (a, b), share in links.items())
    (folder / "links.csv").write_text("from,to,delivery\n" + rows)
    base = {"periods": 2, "sinks": [{"id": "k", "x": 0, "y": 0}], "demand.at_sensors": True}
    base |= {"sensors.file": str(folder / "nodes.csv"), "radio.link_table": str(folder / "links.csv")}
    base |= {"energy.profile": "telosb", "mac.check_interval_ms": 1000, "traffic.interval_s": 5}
    return wsnsim.load_scenario(base, keys)


def line(sensors, radius=1, **keys):
    """Sensors a metre apart, from a sink at the origin, for one second."""
    places = np.array([[x + 1.0, 0] for x in range(sensors)])
    base = {"sensors": {"file": places, "radio_radius": radius}, "sinks": [{"x": 0, "y": 0}]}
    return wsnsim.load_scenario(base | {"demand.at_sensors": True, "periods": 1, "period_hours": ONE_SECOND}, keys)


def flags(scenario, *periods, **options):
    plan = wsnsim.Plan(np.array(periods), scenario.node_ids)
    return impossible_physics(wsnsim.simulate(scenario, plan, **options))


def test_retries_count_at_both_ends_of_a_link(tmp_path):
    # Of every 5 s, a sends 2 * 503.984 ms / 0.35², receives 3.984 ms / 0.9², and checks for 5 ms: 8.238 s.
    scenario = measured(tmp_path, {"ak": 0.35, "ab": 0.9})
    [sentence] = flags(scenario, [2, -1], [2, 0])
    assert "sensor 'a' would be busy for 165 % of the time in period 2, with the retries" in sentence
    assert "Raise traffic.interval_s, lower mac.check_interval_ms" in sentence
    assert flags(scenario, [2, -1]) == []
    [notice] = scenario.notices
    assert "at least 2 of the 2 sensors, and on any routes more than 1 would" in notice


@pytest.mark.parametrize(
    "keys", [{"traffic.interval_s": 8.3}, {"mac.check_interval_ms": 500}, {"energy.aggregation": True}]
)
def test_each_remedy_ends_the_flag(tmp_path, keys):
    scenario = measured(tmp_path, {"ak": 0.35, "ab": 0.9}, **keys)
    assert flags(scenario, [2, 0]) == list(scenario.notices) == []


def test_a_poor_route_flags_its_run_and_not_the_scenario(tmp_path):
    scenario = measured(tmp_path, {"ak": 0.35, "ab": 0.9, "bk": 0.9})
    assert flags(scenario, [2, 2]) == list(scenario.notices) == []
    assert len(flags(scenario, [2, 0])) == 1


@pytest.mark.parametrize("profile", MOTES)
def test_a_mote_that_listens_always_is_busy_for_its_frames(profile):
    # The first of three sends 3 frames and receives 2, of 1.792 ms each: 111 rounds fit in a second.
    def chain(packets):
        return line(3, **{"energy.profile": profile, "mac.check_interval_ms": 0, "traffic.packets_per_period": packets})

    assert flags(chain(111), [3, 0, 1]) == list(chain(111).notices) == []
    [sentence] = flags(chain(112), [3, 0, 1])
    assert "sensor '1' would be busy for 101 %" in sentence
    assert "Lower traffic.packets_per_period" in sentence
    assert "more than 2 would" in chain(112).notices[0]


def test_a_sink_has_one_radio_too():
    # Each of four sends for 0.358 s of the second.
    star = line(4, radius=4, **{"energy.profile": "cc2650", "mac.check_interval_ms": 0, "traffic.interval_s": 0.005})
    assert "sink 'sink1' would be busy for 143 %" in flags(star, [4, 4, 4, 4])[0]
    assert "more than 2 would" in star.notices[-1]
    assert flags(star, [4, 4, -1, -1]) == []


def test_under_aggregation_a_relay_receives_from_each_child():
    keys = {"energy.profile": "cc2650", "energy.aggregation": True, "traffic.interval_s": 0.005}
    scenario = line(3, radius=2, **keys)
    assert flags(scenario, [3, 0, 1]) == []
    assert "sensor '1' would be busy for 108 %" in flags(scenario, [3, 0, 0])[0]


def test_a_frame_that_nobody_hears_takes_only_its_senders_time():
    scenario = line(4, **{"energy.profile": "cc2650", "traffic.interval_s": 0.002})
    assert flags(scenario, [-1, 0, 4, 4]) == []


def test_the_checks_take_time():
    # Checks take 90 % of the time, and ten reports a second 8.984 ms each, or 13.984 ms at the longer interval.
    keys = {"energy.profile": "telosb", "traffic.interval_s": 0.1}
    assert flags(line(1, **keys, **{"mac.check_interval_ms": 10, "mac.check_duration_ms": 9}), [1]) == []
    [sentence] = flags(line(1, **keys, **{"mac.check_interval_ms": 20, "mac.check_duration_ms": 18}), [1])
    assert "104 %" in sentence
    assert "Lower mac.check_duration_ms" in sentence


def test_a_duty_that_the_user_gives_a_mote_is_a_share_of_the_time():
    scenario = line(2, **{"energy.profile": "telosb", "energy.transmit_duty": 0.6, "period_hours": 1})
    assert re.search("120 %.*Lower energy.transmit_duty", flags(scenario, [2, 0])[0])


@pytest.mark.parametrize("profile", ["paper", "first-order"])
def test_an_abstract_profile_has_frames_only_in_the_packet_engine(profile):
    scenario = line(2, **{"energy.profile": profile, "traffic.packets_per_period": 200})
    assert flags(scenario, [2, 0]) == list(scenario.notices) == []
    assert re.search("108 %.*Not all reports can arrive", flags(scenario, [2, 0], engine="packet")[0])


def test_a_protocol_is_judged_by_its_routes():
    def always(node: wsnsim.Node):
        node.start_sensing()
        yield node.listen()

    scenario = line(2, **{"energy.profile": "telosb", "traffic.packets_per_period": 200})
    assert "sensor '1' would be busy for 108 %" in impossible_physics(wsnsim.run(scenario, always).result)[0]


def test_without_routing_no_frame_is_sent():
    scenario = line(3, **{"energy.profile": "telosb", "radio.routing": False, "traffic.interval_s": 0.002})
    assert flags(scenario, [3, 3, 3]) == physics_notices(scenario) == []


@pytest.mark.parametrize("name", bundled_paths())
def test_the_bundled_scenarios_are_sound(name):
    scenario = wsnsim.load_scenario(name, {"periods": 1})
    assert impossible_physics(wsnsim.run(scenario, "all-on").result) == physics_notices(scenario) == []


def test_a_scenario_is_flagged_only_if_every_plan_on_target_is(tmp_path):
    flagged = 0
    for seed in range(30):
        rng = random.Random(seed)
        links = {pair: rng.choice([0.4, 0.7, 1]) for pair in ("ak", "ab", "bc")}
        links |= {pair: rng.choice([0.1, 0.4, 1]) for pair in ("bk", "ck", "ac")}
        keys = {"periods": 1, "coverage_target": rng.choice([0.6, 1]), "energy.aggregation": rng.random() < 0.3}
        scenario = measured(tmp_path, links, **keys, **{"traffic.interval_s": rng.choice([0.6, 1.2, 3, 6])})
        if not scenario.notices:
            continue
        flagged += 1
        for parents in itertools.product(range(-1, 4), repeat=3):
            result = wsnsim.simulate(scenario, wsnsim.Plan(np.array([parents]), scenario.node_ids))
            assert not result.lifetime_periods or impossible_physics(result), (seed, parents)
    assert 5 <= flagged <= 25


def test_the_model_has_the_times_of_the_mac():
    assert pytest.approx((ACK_WAIT * 3600, airtime(FRAME_BYTES) * 3600)) == (COPY_GAP_S, FRAME_S)


@pytest.mark.parametrize(("check_ms", "is_deaf"), [(0.1, True), (0.863, True), (0.864, False), (11, False)])
def test_a_check_must_span_the_gap_between_two_copies(check_ms, is_deaf):
    scenario = wsnsim.load_scenario("farm", {"mac.check_duration_ms": check_ms, "periods": 1})
    sentences = impossible_physics(wsnsim.run(scenario, "all-on").result)
    assert sentences == list(scenario.notices)
    assert ["at least 0.864" in sentence for sentence in sentences] == [True] * is_deaf


def test_a_snapshot_is_judged_with_its_overrides(tmp_path):
    short = {"mac.check_duration_ms": 0.1}
    deaf = wsnsim.load_scenario("farm", short)
    save_snapshot(deaf, tmp_path / "deaf.json")
    save_snapshot(wsnsim.load_scenario("farm"), tmp_path / "sound.json")
    assert wsnsim.load_scenario(tmp_path / "deaf.json").notices == deaf.notices
    assert wsnsim.load_scenario(tmp_path / "sound.json", short).notices == deaf.notices
    assert wsnsim.load_scenario(tmp_path / "deaf.json", {"mac.check_duration_ms": 1}).notices == ()
