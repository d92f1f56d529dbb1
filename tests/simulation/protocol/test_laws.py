"""A run depends neither on how long it will be, nor on a sensor that can reach nothing."""

import random

import numpy as np
import pytest
from mixed_models import mixed_scenario

import wsnsim

PROTOCOLS = ("peas-protocol", "gaf")


def random_keys(rng):
    """A busy network that lives for a few periods of 72 s. Its frames collide, and some are under way at any time."""
    keys = {"period_hours": 0.02, "coverage_target": 0.6, "sinks": [{"x": 2, "y": 2}], "field.width": 4}
    keys |= {"field.height": 4, "sensors.radio_radius": 2, "energy.aggregation": rng.random() < 0.5}
    keys |= rng.choice([{"traffic.packets_per_period": 20}, *({"traffic.interval_s": s} for s in (1.7, 50, 170))])
    keys |= rng.choice([{}, {"radio.shadowing_db": 4, "radio.link_margin_db": 3}])
    return keys | rng.choice(
        [
            {"energy.activation_mah": 0.1, "energy.sleep_ma": 1, "sensors.battery_mah": 4},
            {"energy.profile": "telosb", "mac.check_interval_ms": 0, "sensors.battery_mah": 1},
        ]
    )


def random_places(rng):
    return [[rng.uniform(0, 4), rng.uniform(0, 4)] for _ in range(14)]


def assert_is_beginning(short, long, but=()):
    """Every figure of the shorter run's periods is that of the longer run, to the last bit."""
    count = short.periods
    assert 0 < count <= long.periods
    longer_table = long.period_table()
    for name, column in short.period_table().items():
        if name not in but:
            np.testing.assert_array_equal(column, longer_table[name][:count], err_msg=name)
    np.testing.assert_array_equal(short.plan.parents, long.plan.parents[:count])
    np.testing.assert_array_equal(short.residual_mah, long.residual_mah[: count + 1])


def assert_every_horizon_agrees(source, keys, protocol, **options):
    def result(periods, **horizon):
        scenario = wsnsim.load_scenario(source, keys | {"periods": periods})
        return wsnsim.run(scenario, protocol, **options, **horizon).result

    longest = result(5)
    for periods in (1, 3):
        assert_is_beginning(result(periods), longest)
    assert_is_beginning(result(9, max_periods=2), longest)
    assert_is_beginning(result(1, run_on=True, max_periods=4), longest)
    lifetime = result(1, objective="lifetime", max_periods=5)
    assert_is_beginning(lifetime, longest)
    assert result(9, objective="lifetime", max_periods=5).periods == lifetime.periods


@pytest.mark.parametrize("seed", range(8))
def test_a_shorter_run_of_a_busy_network_is_the_beginning_of_a_longer_one(seed):
    rng = random.Random(seed)
    keys = random_keys(rng) | {"sensors.file": np.array(random_places(rng))}
    failures = rng.choice([None, wsnsim.Failures(rate_per_hour=4, battery_spread=0.2)])
    assert_every_horizon_agrees(keys, {}, PROTOCOLS[seed % 2], seed=seed, failures=failures)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_shorter_run_under_mixed_models_is_the_beginning_of_a_longer_one(tmp_path, seed):
    paths = (mixed_scenario(tmp_path, 100 * seed + attempt) for attempt in range(100))
    path = next(path for path in paths if wsnsim.load_scenario(path).link_model.has_routing)
    assert_every_horizon_agrees(path, {}, PROTOCOLS[seed % 2], seed=seed)


@pytest.mark.parametrize("aggregation", [False, True])
def test_a_packet_counts_in_the_period_in_which_it_arrives_or_is_lost(aggregation):
    # A hop takes half a second on average, so packets are under way as most periods end.
    keys = {"period_hours": 0.005, "sensors.count": 8, "field.width": 3, "field.height": 3, "energy.profile": "telosb"}
    keys |= {"mac.check_interval_ms": 1000, "traffic.interval_s": 11, "energy.aggregation": aggregation}
    options = {"engine": "packet", "failures": wsnsim.Failures(rate_per_hour=30)}
    results = [wsnsim.run(wsnsim.load_scenario(keys, {"periods": n}), "all-on", **options).result for n in range(1, 7)]
    assert any(result.packets.in_flight for result in results[:-1])
    for result in results[:-1]:
        assert_is_beginning(result, results[-1], but={"observed_points"})


def test_the_lifetime_objective_ignores_periods_even_at_the_limit(monkeypatch):
    monkeypatch.setattr("wsnsim.simulation.simulate.RUN_ON_PERIODS", 20)
    keys = {"sensors.file": np.array([[1.0, 1.0]]), "field.width": 2, "field.height": 2, "period_hours": 0.01}
    for periods in (1, 50):
        scenario = wsnsim.load_scenario(keys, {"periods": periods})
        assert wsnsim.run(scenario, "gaf", objective="lifetime").result.periods == 20


def test_the_lifetime_objective_ignores_periods_when_a_share_of_the_sensors_fails():
    rng = random.Random(0)
    keys = random_keys(rng) | {"sensors.file": np.array(random_places(rng))}
    options = {"objective": "lifetime", "failures": wsnsim.Failures(share=1)}
    one, many = (wsnsim.run(wsnsim.load_scenario(keys, {"periods": n}), "gaf", **options).result for n in (1, 500))
    assert one.failed.any()
    assert one.periods == many.periods
    assert_is_beginning(one, many)


@pytest.mark.parametrize("seed", range(8))
def test_a_sensor_that_can_reach_nothing_changes_nothing_for_the_others(seed):
    protocol = PROTOCOLS[seed % 2]
    rng = random.Random(seed)
    keys, places = random_keys(rng), random_places(rng)
    options = {"seed": seed, "objective": "lifetime", "failures": wsnsim.Failures(rate_per_hour=1, battery_spread=0.1)}
    without, with_it = (
        wsnsim.run(wsnsim.load_scenario(keys, {"sensors.file": np.array(rows)}), protocol, **options).result
        for rows in (places, [*places, [500, 500]])
    )
    assert with_it.plan.active[:, -1].any()
    assert with_it.lifetime_periods == without.lifetime_periods
    assert with_it.connected.tolist() == without.connected.tolist()
    assert with_it.packets.delivered.tolist() == without.packets.delivered.tolist()
    np.testing.assert_allclose(with_it.residual_mah[:, :-1], without.residual_mah, atol=1e-9)
