"""A worker reports at the scenario's rate, however it stops and starts."""

from dataclasses import replace

import numpy as np
import pytest
from support import chain, write_scenario

import wsnsim

LASTING = {"sensors.battery_mah": 1e9}
ONCE_AN_HOUR = [{"traffic.packets_per_period": 1}, {"traffic.interval_s": 3600, "period_hours": 0.4}]


def shifts(cycle_s, start_s, end_s):
    """A protocol that works for the same part of every cycle."""

    def protocol(node):
        for cycle in range(10**9):
            yield node.wait(max(0, cycle * cycle_s + start_s - node.now))
            node.start_sensing()
            yield node.wait(end_s - start_s)
            node.stop_sensing()

    return protocol


def packets(scenario, protocol, hours, seed=0):
    horizon = replace(scenario, periods=round(hours / scenario.period_hours))
    return wsnsim.run(horizon, protocol, seed=seed).result.packets


@pytest.mark.parametrize("aggregation", [False, True])
@pytest.mark.parametrize("rate", ONCE_AN_HOUR)
def test_workers_that_are_elected_in_each_round_report_in_each(tmp_path, rate, aggregation):
    scenario = chain(tmp_path, **LASTING, **rate, **{"energy.aggregation": aggregation})
    counts = packets(scenario, shifts(3600, 0.01, 3600), hours=6)
    assert counts.delivered_by_sensor.tolist() == counts.sent_by_sensor.tolist() == [6, 6]
    assert counts.hops.sum() == (12 if aggregation else 18)


@pytest.mark.parametrize("aggregation", [False, True])
@pytest.mark.parametrize("rate", ONCE_AN_HOUR)
@pytest.mark.parametrize(
    ("cycle_s", "start_s", "end_s"),
    [(3600, 0, 900), (3600, 2700, 3600), (3600, 1200, 2400), (7200, 3000, 4200), (300, 1, 300), (300, 0, 30)],
)
def test_reports_follow_the_time_at_work(tmp_path, rate, aggregation, cycle_s, start_s, end_s):
    scenario = chain(tmp_path, **LASTING, **rate, **{"energy.aggregation": aggregation})
    counts = packets(scenario, shifts(cycle_s, start_s, end_s), hours=40)
    hours_at_work = 40 * (end_s - start_s) / cycle_s
    assert np.abs(counts.sent_by_sensor - hours_at_work).max() < 2
    # A merging relay loses what it holds if it stays away for a whole round.
    if cycle_s <= 3600 or not aggregation:
        assert counts.delivered.sum() == counts.sent.sum() - counts.in_flight >= counts.sent.sum() - 2


def test_those_that_start_late_report_their_share_on_average(tmp_path):
    sensors = {f"s{number}": (1, number / 200) for number in range(200)}
    scenario = write_scenario(tmp_path, sensors, settings={"periods": 1, "traffic.packets_per_period": 1})
    sent = wsnsim.run(scenario, shifts(3600, 2520, 3600)).result.packets.sent.sum()
    assert sent == pytest.approx(0.3 * 200, abs=20)  # Three standard deviations.


def test_a_worker_earns_no_reports_while_it_has_no_route(tmp_path):
    def late_relay(node):
        yield node.wait(1800 if node.id == "a" else 0)
        node.start_sensing()

    assert wsnsim.run(chain(tmp_path, periods=1), late_relay).result.packets.sent_by_sensor.tolist() == [30, 30]


def test_a_relay_with_no_report_of_its_own_still_sends_what_it_has_merged(tmp_path):
    # Each earns half a report in a round, so they often pass different turns.
    scenario = chain(tmp_path, **LASTING, **ONCE_AN_HOUR[0], **{"energy.aggregation": True})
    for seed in range(5):
        counts = packets(scenario, shifts(3600, 1800, 3600), hours=20, seed=seed)
        assert counts.delivered.tolist() == counts.sent.tolist()
        assert counts.sent_by_sensor.tolist() == [10, 10]
