"""Every plan of a tiny network, worked out from positions alone."""

import functools
import itertools
import math
from dataclasses import replace

import check_plan
import numpy as np
from support import write_scenario

import wsnsim

LEVELS = [(-25, 8.5), (-15, 9.9), (-10, 11.2), (-7, 12.5), (-5, 13.9), (-3, 15.2), (-1, 16.5), (0, 17.4)]


def tiny_scenario(folder, seed):
    """Four sensors with tight, unequal batteries; now and then two sinks, sleep current or a zero cost."""
    rng = np.random.default_rng(seed)
    sensors = {
        name: (x + rng.uniform(-0.8, 0.8), rng.uniform(0, 2))
        for name, x in zip("abcd", (1, 1.5, 2.5, 3.5), strict=True)
    }
    settings = {
        "periods": int(rng.integers(1, 4)),
        "coverage_target": float(rng.choice([1, 1, 0.7])),
        "sensors.sensing_radius": float(rng.uniform(1.1, 2.4)),
        "energy.sleep_ma": float(rng.choice([0, 0, 3, 12])),
        "energy.activation_mah": float(rng.choice([0, 10, 10, 45])),
        "energy.maintenance_ma": float(rng.choice([30, 30, 30, 0])),
        "energy.reception_ma": float(rng.choice([10, 10, 0])),
    }
    sinks = [(0, 1), (5, 1)][: rng.integers(1, 3)]
    scenario = wsnsim.load_scenario(write_scenario(folder, sensors, sinks=sinks, width=5, height=2, settings=settings))
    return replace(scenario, battery_mah=rng.uniform(45, 190, 4).round())


def awkward_case(folder, seed):
    """A scenario that draws every setting, with a reserve and the sensors that start awake."""
    scenario, rng = tiny_scenario(folder, seed), np.random.default_rng([seed, 1])
    battery = np.where(rng.random(4) < 0.3, rng.choice([0.5, 5, 9, 10, 12, 40, 47], 4), scenario.battery_mah)
    scenario = replace(
        scenario,
        battery_mah=battery,
        coverage_target=float(rng.choice([1, 0.9, 0.6, 0.3])),
        period_hours=float(rng.choice([1, 1, 0.5, 2])),
        energy=replace(scenario.energy, sleep_ma=float(rng.choice([0, 0.03, 0.03, 0.4, 3, 12, 40]))),
    )
    return scenario, float(rng.choice([0, 0, 0.2])), rng.random(4) < rng.choice([0, 0.6])


def all_periods(scenario):
    """(who is on, what each draws apart from waking, points covered) for each valid forest."""
    count, xy, energy = len(scenario.sensor_ids), scenario.node_xy, scenario.energy
    choices = [
        [None] + [j for j in range(len(xy)) if j != i and math.dist(xy[i], xy[j]) <= 2 + 1e-9] for i in range(count)
    ]
    for parents in itertools.product(*choices):
        on = [i for i in range(count) if parents[i] is not None]
        routes = [_relays(parents, i) for i in on]
        if None in routes:
            continue
        draw = [energy.sleep_ma] * count
        for i in on:
            relayed = sum(i in route for route in routes)
            level = next(ma for dbm, ma in LEVELS if math.dist(xy[i], xy[parents[i]]) <= 2 * 10 ** (dbm / 24) + 1e-9)
            draw[i] = energy.maintenance_ma + energy.reception_ma * relayed + 0.5 * level * (relayed + 1)
        covered = sum(
            any(math.dist(xy[i], point) <= scenario.sensing_radius[i] + 1e-9 for i in on)
            for point in scenario.demand_xy
        )
        yield np.isin(range(count), on), np.array(draw) * scenario.period_hours, covered


def checked_periods(path):
    """The same for a scenario file under any model, by the independent checker."""
    network = check_plan.Network(path)
    sensors, energy, hours = list(network.sensors), network.energy, network.settings["period_hours"]
    choices = [[None, *(node for node in network.nodes if sensor in network.neighbours[node])] for sensor in sensors]
    for chosen in itertools.product(*choices):
        parents = {sensor: parent for sensor, parent in zip(sensors, chosen, strict=True) if parent}
        try:
            relayed = check_plan.relay_counts(network, parents)
        except ValueError:
            continue
        draw = dict.fromkeys(sensors, energy["sleep_ma"] * hours)
        for sensor, parent in parents.items():
            streams = (chosen.count(sensor), 1) if energy["aggregation"] else (relayed[sensor], relayed[sensor] + 1)
            draw[sensor] = energy["maintenance_ma"] * hours + network.traffic_mah(sensor, parent, *streams)
        yield np.array(list(map(bool, chosen))), np.array(list(draw.values())), network.covered(set(parents))


def _useful(periods):
    """Of two forests on the same sensors, one that costs each of them at least as much is never needed."""
    on, draw, covered = map(np.array, zip(*periods, strict=True))
    as_good = (on == on[:, np.newaxis]).all(axis=2) & (draw <= draw[:, np.newaxis]).all(axis=2)
    useful = ~(as_good & (~as_good.T | np.tri(len(on), k=-1, dtype=bool))).any(axis=1)
    return on[useful], draw[useful], covered[useful]


def _relays(parents, sensor):
    route, node = [], parents[sensor]
    while node is not None and node < len(parents) and len(route) <= len(parents):
        route.append(node)
        node = parents[node]
    return route if node is not None and node >= len(parents) else None


def best_plan(scenario, reserve=0.0, awake=False, periods=None, dry_sleepers=True):
    """Uncovered point-periods, charge and lifetime of the best plan, by the energy objective and its tie-break.

    Only an active sensor must keep within its battery, less the reserve. A sleeper draws until it has nothing left.
    Without `dry_sleepers`, a sensor that is ever on must keep within it to the end, as in the searches.
    """
    on, draw, covered = _useful(periods or all_periods(scenario))
    plans = np.array(list(itertools.product(range(len(on)), repeat=scenario.periods)))
    before = np.broadcast_to(awake, (len(plans), 1, on.shape[1]))
    wakes = np.diff(on[plans].astype(int), axis=1, prepend=before) > 0
    drawn_so_far = (draw[plans] + scenario.energy.activation_mah * wakes).cumsum(axis=1)
    must_last = on[plans] if dry_sleepers else on[plans].any(axis=1, keepdims=True)
    overdrawn = must_last & (drawn_so_far > scenario.battery_mah * (1 - reserve) + 1e-9)
    feasible = ~overdrawn.any(axis=(1, 2))
    drawn = np.minimum(drawn_so_far[:, -1], scenario.battery_mah)
    uncovered = (scenario.total_points - covered[plans]).sum(axis=1)
    lifetime = np.cumprod(covered[plans] >= _needed(scenario, covered), axis=1).sum(axis=1)
    ranked = zip(uncovered[feasible], drawn.sum(axis=1).round(11)[feasible], -lifetime[feasible], strict=True)
    least_uncovered, energy, negated_lifetime = min(ranked)
    return least_uncovered, energy, -negated_lifetime


def _needed(scenario, covered):
    return scenario.coverage_target * max(covered) - 1e-9 if max(covered) else math.inf


def longest_lifetime(scenario, reserve=0.0, awake=False, most=1000, periods=None):
    """Tries every next period from every state of the batteries, until a plan of `most` periods is found.

    A sleeper may run dry, and is then never on again.
    """
    on, draw, covered = _useful(periods or all_periods(scenario))
    on, draw = (values[covered >= _needed(scenario, covered)] for values in (on, draw))
    dry = -1.0

    @functools.cache
    def lasts(residual, was_on, length):
        if length == 0:
            return True
        left = np.array(residual) - draw - scenario.energy.activation_mah * (on > was_on)
        is_dry = left < -1e-9
        left = np.where(is_dry, dry, left.round(12))
        options = np.flatnonzero(~(on & is_dry).any(axis=1))
        return any(lasts(tuple(left[k]), tuple(on[k]), length - 1) for k in options)

    start = tuple(scenario.battery_mah * (1 - reserve)), tuple(np.broadcast_to(awake, on.shape[1]))
    return next((length - 1 for length in range(1, most + 1) if not lasts(*start, length)), most)
