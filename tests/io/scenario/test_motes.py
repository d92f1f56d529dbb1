import json

import pytest

import wsnsim
from wsnsim import InputError
from wsnsim.io.scenario.snapshot import save_snapshot, scenario_digest

OWN_MOTE = {
    "energy.radio_receive_ma": 10,
    "energy.radio_transmit_ma": 20,
    "energy.processor_ma": 2,
    "energy.sleep_ma": 0.004,
    "energy.sensing_ma": 0.1,
    "mac.check_duration_ms": 2.5,
}


def farm(**keys):
    return wsnsim.load_scenario("farm", keys)


@pytest.mark.parametrize(
    ("profile", "listening_ma", "at_0_dbm_ma", "sleep_ma"),
    [
        ("micaz", 30.8, 17.4, 0.03),
        ("telosb", 21.8, 19.5, 0.0051),
        ("nrf52840", 6.53, 6.4, 0.00316),
        ("cc2650", 5.9, 6.1, 0.001),
    ],
)
def test_each_profile_has_its_data_sheet(profile, listening_ma, at_0_dbm_ma, sleep_ma):
    cycled, always = (farm(**{"energy.profile": profile, "mac.check_interval_ms": ms}) for ms in (125, 0))
    assert always.energy.maintenance_ma == pytest.approx(listening_ma)
    assert cycled.energy.maintenance_ma == pytest.approx(sleep_ma + listening_ma / 125)
    assert cycled.radio.level_ma[cycled.radio.level_dbm == 0].tolist() == [at_0_dbm_ma]


def test_another_motes_currents_by_hand():
    costs = farm(**OWN_MOTE).network.costs
    assert costs.awake_ma == pytest.approx(0.004 + 0.1 + 12 * 2.5 / 125)
    assert costs.receive_ma == pytest.approx(12 * 0.003984 / 600)
    assert costs.send_ma == pytest.approx((62.5 / 2.656 + 1.5) * (22 * 0.001792 + 12 * 0.000864) / 600)


def test_an_interval_is_a_number_of_packets_under_the_first_order_radio():
    one, half = (wsnsim.load_scenario("clustering", {"traffic.interval_s": s}).energy for s in (3600, 7200))
    assert one.reception_ma == wsnsim.load_scenario("clustering").energy.reception_ma == 2 * half.reception_ma


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"energy.profile": "paper"}, 'mac.check_interval_ms does not go with energy.profile = "paper"'),
        ({"energy.profile": "first-order"}, 'mac.check_interval_ms does not go with energy.profile = "first-order"'),
        ({"energy.transmit_duty": 0.1}, "mac.check_interval_ms does not go with energy.transmit_duty"),
        ({"mac.check_interval_ms": 0.125}, "in milliseconds"),
        ({"traffic.interval_s": 0.065}, "interval_s = 0.065 is shorter than the 0.0665 s .* mac.check_interval_ms"),
        ({"traffic.interval_s": 0.001}, "past the limit"),
        ({"traffic.interval_s": 60, "traffic.packets_per_period": 5}, "Keep one"),
    ],
)
def test_keys_that_cannot_work_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        farm(**keys)


def test_notices_tell_of_listening_always_and_of_overload():
    assert farm().notices == farm(**{"mac.check_interval_ms": 0}).notices == ()
    [always] = farm(**{"mac.check_interval_ms": None}).notices
    assert "listens always" in always
    assert "mac.check_interval_ms" in always
    # A sensor's own reports take 66.484 ms of every 100, so none can relay. A plan for fewer reports may be sound.
    [overload] = farm(**{"traffic.interval_s": 0.1, "demand.at_sensors": True, "sensors.sensing_radius": None}).notices
    assert "at least 60 of the 60" in overload
    assert farm(**{"traffic.interval_s": 2}).notices == ()


@pytest.mark.parametrize("keys", [{}, OWN_MOTE, {"energy.maintenance_ma": 1}, {"energy.profile": "cc2650"}])
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"mac.check_interval_ms": 500},
        {"traffic.packets_per_period": 9},
        {"period_hours": 24},
        {"energy.sleep_ma": 0.5},
    ],
)
def test_a_snapshot_takes_overrides_as_its_scenario_does(tmp_path, keys, change):
    save_snapshot(farm(**keys), tmp_path / "s.json")
    digest = scenario_digest(wsnsim.load_scenario(tmp_path / "s.json", change))
    assert digest == scenario_digest(farm(**keys | change))
    assert (digest == scenario_digest(farm(**keys))) == (not change)


def test_a_micaz_that_listens_always_keeps_format_1(tmp_path):
    save_snapshot(wsnsim.load_scenario("orchard"), tmp_path / "s.json")
    document = json.loads((tmp_path / "s.json").read_text())
    assert (document["wsnsim_snapshot"], document["notices"]) == (1, [])
    with pytest.raises(InputError, match="original scenario"):
        wsnsim.load_scenario(tmp_path / "s.json", {"mac.check_interval_ms": 125})
