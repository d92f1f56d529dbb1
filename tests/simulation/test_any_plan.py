"""Random plans, broken ones too, against a slow simulator that recomputes everything at each death."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support import write_scenario

import wsnsim

SENSORS = 9


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    path = write_scenario(tmp_path_factory.mktemp("site"), dict.fromkeys(range(SENSORS), (1, 1)), width=4, height=4)
    return wsnsim.load_scenario(path, {"sensors.sensing_radius": 1.2, "traffic.packets_per_period": 3})


def random_case(base, seed):
    rng = np.random.default_rng(seed)
    costs = {name: value * rng.choice([0, 1, 1, 1]) for name, value in vars(base.energy).items()}
    scenario = replace(
        base,
        sensor_xy=rng.uniform(0, 3, (SENSORS, 2)),
        battery_mah=rng.uniform(1, 250, SENSORS),
        energy=replace(base.energy, **costs | {"sleep_ma": rng.choice([0, 7, 45]), "aggregation": seed % 3 == 0}),
        period_hours=float(rng.choice([0.3, 1])),
    )
    rows = []
    for _ in range(6):
        row, joined = np.full(SENSORS, -1), [SENSORS]
        for sensor in rng.permutation(SENSORS)[: rng.integers(4, SENSORS + 1)]:
            near = [node for node in joined if math.dist(*scenario.node_xy[[node, sensor]]) <= 2]
            row[sensor] = rng.choice(near) if near and rng.random() < 0.9 else rng.integers(SENSORS + 1)
            joined.append(sensor)
        rows.append(rows[-1] if rows and rng.random() < 0.3 else row)
    times = [2 * scenario.period_hours, rng.uniform(0, 3)]
    at = {name: float(rng.choice(times)) for name in scenario.sensor_ids if rng.random() < 0.25}
    return scenario, wsnsim.Plan(np.array(rows), scenario.node_ids), wsnsim.Failures(at=at)


def path(links, node):
    return [node := links.get(node) for _ in range(SENSORS + 1)]


def working_links(scenario, row, alive):
    """Those that are short enough and on no cycle, as a period starts."""
    on = np.flatnonzero(alive & (row >= 0))
    links = {sensor: row[sensor] for sensor in on if math.dist(*scenario.node_xy[[sensor, row[sensor]]]) <= 2}
    return {sensor: parent for sensor, parent in links.items() if sensor not in path(links, sensor)}


def currents(scenario, row, links, alive):
    """Each sensor's current, and whether it has a route."""
    energy, radio = scenario.energy, scenario.radio
    on = {sensor for sensor in range(SENSORS) if alive[sensor] and row[sensor] >= 0}
    length = {sensor: math.dist(*scenario.node_xy[[sensor, row[sensor]]]) for sensor in on}
    links = {sensor: parent for sensor, parent in links.items() if sensor in on and parent in {*on, SENSORS}}
    current, routed = energy.sleep_ma * alive.astype(float), np.zeros(SENSORS, dtype=bool)
    for sensor in on:
        load = sum(sensor in path(links, other)[: 1 if energy.aggregation else None] for other in on)
        sent = 1 if energy.aggregation else load + 1
        level = min(radio.level_ma[radio.level_range >= length[sensor]], default=17.4)
        current[sensor] = energy.maintenance_ma + energy.reception_ma * load + energy.transmit_duty * level * sent
        routed[sensor] = SENSORS in path(links, sensor)
    return current, routed


def slow_simulation(scenario, plan, failures):
    charge, death = scenario.battery_mah.copy(), np.full(SENSORS, np.nan)
    fails = np.array([failures.at.get(name, np.inf) for name in scenario.sensor_ids])
    before, routed = np.zeros(SENSORS, dtype=bool), []
    for period, row in enumerate(plan.parents):
        now, end = period * scenario.period_hours, (period + 1) * scenario.period_hours
        death[np.isnan(death) & (fails <= now + 1e-9)] = now
        links = working_links(scenario, row, np.isnan(death))
        charge -= scenario.energy.activation_mah * (np.isnan(death) & (row >= 0) & ~before)
        death[np.isnan(death) & (charge < 0)] = now
        charge, before = np.maximum(charge, 0), row >= 0
        while True:
            current, has_route = currents(scenario, row, links, np.isnan(death))
            dry = np.where(current > 0, now + charge / np.maximum(current, 1e-30), np.inf)
            when = np.where(np.isnan(death), np.minimum(dry, fails), np.inf)
            until = min(when.min(), end)
            charge, now = charge - current * (until - now), until
            if now >= end - 1e-9:
                break
            death[when.argmin()] = now
        routed.append(has_route)
    return charge, death, np.array(routed)


@pytest.mark.slow
def test_the_flow_engine_agrees_with_the_slow_simulator(base):
    for seed in range(250):
        scenario, plan, failures = random_case(base, seed)
        result = wsnsim.simulate(scenario, plan, failures=failures)
        charge, death, routed = slow_simulation(scenario, plan, failures)
        assert result.residual_mah[-1] == pytest.approx(charge, abs=1e-7), seed
        failed = result.failed
        assert result.dry_hours[~failed] == pytest.approx(death[~failed], nan_ok=True), seed
        struck_alive = failed & np.isnan(result.spent_hours)
        assert result.death_hours[struck_alive] == pytest.approx(death[struck_alive]), seed
        assert (result.death_hours[failed] <= death[failed] + 1e-9).all(), seed
        assert (result.routed == routed).all(), seed
        senses = np.linalg.norm(scenario.sensor_xy[:, None] - scenario.demand_xy, axis=2) <= 1.2
        assert result.connected.tolist() == (routed @ senses).sum(axis=1).tolist(), seed


@pytest.mark.parametrize("engine", ["flow", "packet"])
@pytest.mark.parametrize("react", ["keep", "repair", "replan", "live"])
@pytest.mark.slow
def test_charge_and_packets_are_all_accounted_for(base, engine, react):
    planner = {"react_with": "all-on"} if react in ("replan", "live") else {}
    for seed in range(20 if planner else 80):
        scenario, plan, failures = random_case(base, seed)
        result = wsnsim.simulate(
            scenario, plan, failures=failures, engine=engine, react=react, run_on=True, max_periods=9, **planner
        )
        drawn = -np.diff(result.residual_mah, axis=0)
        assert drawn.min() > -1e-9
        assert drawn.sum(axis=1) == pytest.approx(sum(result.charge_mah.values()), abs=1e-6), seed
        assert (result.connected <= result.sensed).all()
        if packets := result.packets:
            ended = packets.delivered.sum() + sum(packets.dropped.values()).sum()
            assert packets.sent.sum() == ended + packets.in_flight, seed
