"""Lifetime bounds that each look at one bottleneck: sleeping, the weakest points, or the sensors beside the sinks.

In the formulas, L is the lifetime in periods. The spare points are those that a period may leave uncovered and
still meet the target.
"""

import math
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, diags_array

from wsnsim.model.arrays import FloatArray, IntArray
from wsnsim.model.point_groups import PointGroups
from wsnsim.planning.contract import Task
from wsnsim.planning.lifetime.allowances import idle_ma, most_periods_on, spendable_mah, whole_periods
from wsnsim.planning.proposals import LifetimeBound

MOST_PAIRS_FOR_LINEAR_COVER = 100_000
MOST_PAIRS_FOR_INTEGER_COVER = 6_000
"""Up to so many coverage pairs, a set cover is bounded in about a second: with fractions of sensors, and with whole."""
COVER_SOLVER_ERROR = 1e-3
"""The solver may answer 6.0001 for 6 sensors. Rounding that up would give a count that a plan can beat."""


def spare_points(task: Task, groups: PointGroups) -> int:
    """Return how many of the coverable points a period may leave uncovered."""
    return int(groups.size.sum()) - task.required_points


def sleep_bound(task: Task, groups: PointGroups) -> LifetimeBound:
    """Bound the lifetime by the time at which too many points have lost all their sensors, even if those only idle.

        L ≤ spendable / (idle current × hours),  for some sensor of each group that period L covers

    It holds because a sensor that is active in the last period has been asleep or awake in all the others.
    """
    idle_mah = idle_ma(task) * task.period_hours
    if idle_mah == 0:
        return LifetimeBound(math.inf)
    sensor_lasts = spendable_mah(task) / idle_mah
    group_lasts = np.maximum.reduceat(sensor_lasts[groups.sensors.indices], groups.sensors.indptr[:-1])
    weakest_first = np.argsort(group_lasts, kind="stable")
    too_many_lost = np.cumsum(groups.size[weakest_first]) > spare_points(task, groups)
    periods = group_lasts[weakest_first[np.argmax(too_many_lost)]]
    return _limited_by(groups, np.flatnonzero(group_lasts <= periods), whole_periods(periods))


def endurance(task: Task, groups: PointGroups) -> FloatArray:
    """Return the most periods in which each group of points can be covered.

        floor(Σ periods that each of its sensors can be on / its degree)

    Each period in which a group is covered takes one period from as many of its sensors as its degree.
    """
    sensor_periods = np.asarray(groups.sensors @ most_periods_on(task))
    return np.asarray(np.floor(sensor_periods / groups.degree))


def coverage_bound(task: Task, groups: PointGroups) -> LifetimeBound:
    """Bound the lifetime by the points whose own sensors run out first.

        L ≤ Σ size × endurance / (Σ size − spare points),  summed over any set of groups

    It holds because each period must cover all of the set but the spare points, while over the whole plan no group
    is covered for longer than its endurance. The sets that are tried are the k weakest groups, for every k. With no
    spare points, the bound is the least endurance.
    """
    lasts = endurance(task, groups)
    weakest_first = np.argsort(lasts, kind="stable")
    point_periods = np.cumsum((groups.size * lasts)[weakest_first])
    points_needed = np.cumsum(groups.size[weakest_first]) - spare_points(task, groups)
    bound_of_each_set = np.where(points_needed > 0, point_periods / np.maximum(points_needed, 1), np.inf)
    periods = whole_periods(bound_of_each_set.min())
    if math.isinf(periods):
        return LifetimeBound(periods)
    return _limited_by(groups, weakest_first[lasts[weakest_first] <= periods], periods)


def _limited_by(groups: PointGroups, weakest: IntArray, periods: float) -> LifetimeBound:
    """Return a bound that names the `weakest` groups and their sensors."""
    their_sensors = dict.fromkeys(groups.sensors[weakest].indices.tolist())
    return LifetimeBound(periods, tuple(their_sensors), tuple(groups.first_point[weakest].tolist()))


def gateway_bound(task: Task, fewest_active: int) -> LifetimeBound:
    """Bound the lifetime by the gateways, which are the sensors that have a link to a sink.

        L ≤ Σ (spendable / least charge for a stream) / streams in a period,  summed over the gateways

    It holds because each active sensor makes a stream, and some gateway sends that stream to a sink. The gateway
    pays at least for its cheapest link to a sink, and either for receiving the stream or for being awake to make it.
    Under aggregation streams are merged on the way, so there is no such bound.
    """
    network = task.network
    costs = network.costs
    is_last_hop = network.link_node >= network.sensor_count
    last_hop_ma = np.full(network.sensor_count, np.inf)
    np.minimum.at(last_hop_ma, network.link_sensor[is_last_hop], costs.send_ma[is_last_hop])
    gateways = np.flatnonzero(np.isfinite(last_hop_ma))
    stream_ma = last_hop_ma[gateways] + min(costs.awake_ma, costs.receive_ma)
    if costs.aggregation or (stream_ma == 0).any():
        return LifetimeBound(math.inf)

    affordable_streams = spendable_mah(task)[gateways] / (stream_ma * task.period_hours)
    # At least one gateway is awake in each period. What that costs beyond receiving counts as a part of a stream.
    awake_surplus_ma = max(0.0, costs.awake_ma - costs.receive_ma)
    streams_per_period = fewest_active + awake_surplus_ma / stream_ma.max()
    periods = whole_periods(affordable_streams.sum() / streams_per_period)
    return LifetimeBound(periods, tuple(gateways.tolist()))


def fewest_active_sensors(task: Task, groups: PointGroups) -> int:
    """Return a lower bound on the number of active sensors in a period that meets the target.

    It is the solver's bound on this set cover, which ignores routes and batteries:

        minimise    Σ on
        subject to  Σ on over a group's sensors ≥ degree × (1 − uncovered),  for each group
                    Σ size × uncovered ≤ spare points
                    0 ≤ on ≤ 1,  0 ≤ uncovered ≤ 1

    `on` must be whole only in a small cover with no spare points. The answer is 1 if the cover is too large to
    solve, or if time has run out.
    """
    pairs = groups.sensors.nnz
    if pairs > MOST_PAIRS_FOR_LINEAR_COVER or task.monitor.should_stop():
        return 1
    group_count, sensor_count = groups.sensors.shape
    spare = spare_points(task, groups)

    # The columns are `on` for each sensor, and then `uncovered` for each group.
    is_sensor = np.arange(sensor_count + group_count) < sensor_count
    covering: Any = [groups.sensors.astype(float), diags_array(groups.degree.astype(float))]
    meeting_target: Any = [None, -groups.size[np.newaxis]]
    at_least = np.append(groups.degree, -spare)
    sensors_are_whole = pairs <= MOST_PAIRS_FOR_INTEGER_COVER and spare == 0
    options: Any = {"node_limit": 1, "time_limit": task.monitor.seconds_left}
    answer = milp(
        is_sensor.astype(float),
        integrality=np.where(is_sensor, int(sensors_are_whole), 0),
        bounds=Bounds(0, np.where(is_sensor, 1, min(1, spare))),
        constraints=LinearConstraint(block_array([covering, meeting_target]), at_least),
        options=options,
    )
    fewest = answer.fun if answer.status == 0 else answer.mip_dual_bound
    if fewest is None or not math.isfinite(fewest):
        return 1
    return max(1, math.ceil(fewest - COVER_SOLVER_ERROR))
