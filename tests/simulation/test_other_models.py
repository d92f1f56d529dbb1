"""The flow engine under the other models, on cases worked by hand. The chain is b -> a -> sink1."""

from dataclasses import replace

import numpy as np
import pytest
from support import chain, write_scenario

import wsnsim
from wsnsim.model.first_order import FirstOrderEnergy
from wsnsim.model.links.measured import MeasuredLinks
from wsnsim.model.links.no_routing import NoRouting
from wsnsim.model.sensing.own_point import OwnPoint
from wsnsim.report.outcome import Outcome

CHAIN = {"a": "sink1", "b": "a"}
ROUNDS = ("rounds_to_first_death", "rounds_to_half_dead", "rounds_to_all_dead")


def run(scenario, routes, **options):
    return wsnsim.simulate(scenario, wsnsim.Plan.from_routes(scenario, routes), **options)


def drawn(result):
    return (result.residual_mah[0] - result.residual_mah[-1]).tolist()


def aggregating(folder, sensors):
    """Only reception costs, 10 mA a stream."""
    scenario = wsnsim.load_scenario(write_scenario(folder, sensors))
    free = {"activation_mah": 0.0, "maintenance_ma": 0.0, "transmit_duty": 0.0}
    return replace(scenario, energy=replace(scenario.energy, aggregation=True, **free))


def reporting(folder, battery_j):
    """Straight to the sink, a round costs a 0.24 mJ and b 0.36 mJ. From b to a it costs 0.24 mJ."""
    path = write_scenario(folder, {"a": (0, 31.6227766016838), "b": (0, 63.2455532033676)})
    scenario = wsnsim.load_scenario(path, {"sensors.radio_radius": 100, "traffic.packets_per_period": 1})
    return replace(
        scenario,
        energy=FirstOrderEnergy(),
        battery_mah=np.full(2, battery_j / 10.8),
        sensing_model=OwnPoint(),
        demand_xy=scenario.sensor_xy,
    )


def test_degrees_and_weights(tmp_path):
    """Of the points at x = 0.5 to 5.5, a senses the first five and b all six."""
    scenario = replace(chain(tmp_path), demand_degree=np.array([1, 1, 2, 2, 3, 2]), demand_weight=np.arange(1, 7))
    result = run(scenario, [CHAIN, {"a": "sink1"}, {"b": "a"}])
    assert result.connected.tolist() == [10, 3, 0]
    assert result.sensed.tolist() == [10, 3, 3]
    assert (result.uncovered, result.lifetime_periods) == (63 - 13, 1)


def test_aggregation_follows_the_children_through_deaths(tmp_path):
    scenario = aggregating(tmp_path, {"a": (2, 0), "b": (3, 0), "c": (4, 0), "d": (3, 1)})
    routes = CHAIN | {"c": "b", "d": "a"}
    assert drawn(run(scenario, [routes])) == [20, 10, 0, 0]
    assert drawn(run(scenario, [routes], failures=wsnsim.Failures(at={"c": 0.5}))) == [20, 5, 0, 0]
    assert drawn(run(scenario, [routes], failures=wsnsim.Failures(at={"b": 0.5}))) == [15, 5, 0, 0]
    repaired = run(scenario, [routes], failures=wsnsim.Failures(at={"b": 0.5}), react="repair")
    assert drawn(repaired) == [20, 5, 0, 0]
    assert repaired.routed[0].tolist() == [True, False, True, True]


def test_a_woken_relay_need_only_afford_one_stream_under_aggregation(tmp_path):
    scenario = aggregating(tmp_path, {"a": (2, 0), "spare": (1.9, 0), "b": (3.5, 0), "c": (5, 0)})
    scenario = replace(scenario, battery_mah=np.array([400, 6, 400, 400.0]))
    result = run(scenario, [CHAIN | {"c": "b"}], failures=wsnsim.Failures(at={"a": 0.5}), react="repair")
    assert drawn(result) == [5, 5, 10, 0]


def test_measured_links_multiply_sending_and_repair_prefers_the_reliable(tmp_path):
    scenario = wsnsim.load_scenario(write_scenario(tmp_path, {"a": (2, 0), "b": (3, 0), "c": (3, 0), "d": (9, 0)}))
    ends = np.array([(0, 4), (2, 4), (3, 4), (1, 0), (1, 2), (1, 3)])
    both_ways = np.concatenate([ends, ends[:, ::-1]]).T
    scenario = replace(scenario, link_model=MeasuredLinks(*both_ways, np.tile([1, 1, 1, 0.5, 0.4, 1], 2)))
    routes = CHAIN | {"c": "sink1", "d": "sink1"}
    assert drawn(run(scenario, [routes]))[1] == pytest.approx(10 + 30 + 8.7 * 4)
    repaired = run(scenario, [routes], failures=wsnsim.Failures(at={"a": 0.5}), react="repair")
    assert drawn(repaired)[1] == pytest.approx(10 + 30 + 8.7 * (4 + 1) / 2)


def test_without_routing_traffic_is_free_and_there_are_no_packets(tmp_path):
    scenario = replace(chain(tmp_path), link_model=NoRouting())
    assert drawn(run(scenario, [{"a": "sink1", "b": "sink1"}])) == [40, 40]
    assert "routing = false" in run(scenario, [CHAIN]).violations[0]
    with pytest.raises(wsnsim.InputError, match=r"packet engine .* radio\.routing = false"):
        run(scenario, [], engine="packet")


def test_an_outage_needs_positions(tmp_path):
    with pytest.raises(wsnsim.InputError, match="no positions"):
        run(
            replace(chain(tmp_path), has_positions=False, sensor_xy=np.zeros((2, 2))),
            [CHAIN],
            failures=wsnsim.Failures(outages=[(0, 0, 1, 0)]),
        )


def test_the_first_order_radio_keeps_its_digits(tmp_path):
    result = run(reporting(tmp_path, 0.5), [{"a": "sink1", "b": "sink1"}, CHAIN])
    assert result.period_table()["energy_j"] == [0.0006, 0.00092]
    assert result.sensor_table()["drawn_j"] == [0.00092, 0.0006]
    assert result.summary()["energy_j"] == pytest.approx(result.energy_j) == pytest.approx(0.00152)
    assert result.summary()["energy_mah"] == pytest.approx(0.00152 / 10.8, rel=1e-7)


def test_a_sensor_dies_when_it_cannot_pay_to_reach_any_node_with_a_route(tmp_path):
    """Of 1 mJ, b has 0.28 left after two rounds: enough to reach a, but not the sink. So it is alive while a is."""
    scenario, both = reporting(tmp_path, 0.001), {"a": "sink1", "b": "sink1"}
    resting = run(scenario, [both] * 2 + [{"a": "sink1"}]).summary()
    assert [resting[name] for name in ROUNDS] == [None] * 3

    # Now a has 0.04 left, and can pay for no link. That leaves b only the sink.
    summary = run(scenario, [both] * 2 + [{"a": "sink1"}] * 2).summary()
    assert [summary[name] for name in ROUNDS] == [4, 4, 4]
    assert (summary["first_death_hours"], summary["dead_sensors"]) == (4, 2)


def test_the_round_in_which_a_sensor_runs_dry_does_not_count(tmp_path):
    assert run(chain(tmp_path), [CHAIN] * 7).summary()["rounds_to_first_death"] == 6


def test_the_verdict_sees_a_microjoule(tmp_path):
    scenario = reporting(tmp_path, 0.5)
    solution = wsnsim.plan(scenario, planner="all-on")
    result = wsnsim.simulate(scenario, solution)
    assert Outcome(result, solution).confirmed
    off = Outcome(result, replace(solution, energy_mah=solution.energy_mah + 1e-6 / 10.8))
    assert off.faulty
    assert " J against " in off.verdict
