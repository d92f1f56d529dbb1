"""An upper bound on the lifetime, and the sensors and points behind it."""

from dataclasses import replace

import numpy as np

from wsnsim.model.point_groups import PointGroups
from wsnsim.planning.contract import Task
from wsnsim.planning.lifetime import bottlenecks
from wsnsim.planning.lifetime.allowances import idle_ma
from wsnsim.planning.lifetime.flow_bound import entries_by_sensor, flow_bound, region_around
from wsnsim.planning.proposals import LifetimeBound

ENTRIES_FOR_NAMING = 150_000
MOST_NAMING_SOLVES = 10
"""Limits on the further programs that look for equally limiting sensors, so that they take under a second."""
RELIEF = 2
"""Batteries that are multiplied by this no longer limit, which shows whether others do too."""


def lifetime_bound(task: Task) -> LifetimeBound:
    """Return a number of periods that no plan can exceed on target, with the sensors and points that set it.

    It is the least of the coverage, sleep, gateway and flow bounds. Each holds for every plan, so the least does too.
    A plan may let a sensor run dry after its last active period.
    """
    network = task.network
    if task.required_points > network.coverable_points:
        return LifetimeBound(0)
    groups = network.point_groups
    if task.required_points == network.coverable_points:
        groups = groups.hardest()
    fewest_active = bottlenecks.fewest_active_sensors(task, groups)
    bound = _least_bound(task, groups, fewest_active)
    return _with_tied_bottlenecks(bound, task, groups, fewest_active)


def _least_bound(task: Task, groups: PointGroups, fewest_active: int) -> LifetimeBound:
    simple_bounds = [
        bottlenecks.coverage_bound(task, groups),
        bottlenecks.sleep_bound(task, groups),
        bottlenecks.gateway_bound(task, fewest_active),
    ]
    weakest_group = int(np.argmin(bottlenecks.endurance(task, groups)))
    region = region_around(task, groups, weakest_group)
    flows = [flow_bound(task, groups, region, fewest_active, idle_ma=0.0)]
    if idle_ma(task):
        flows.append(flow_bound(task, groups, region, fewest_active, idle_ma(task)))
    return _least_of([*filter(None, flows), *simple_bounds])


def _with_tied_bottlenecks(bound: LifetimeBound, task: Task, groups: PointGroups, fewest_active: int) -> LifetimeBound:
    """Add the sensors and points of other bottlenecks that give the same bound.

    The solver names only one of several that tie, and a user who mends only that one would gain nothing. So the
    named batteries are enlarged and the bound is taken again, until it rises or names nobody new.
    """
    program_size = int(entries_by_sensor(task, groups).sum())
    most_solves = min(MOST_NAMING_SOLVES, ENTRIES_FOR_NAMING // program_size)
    latest = bound
    for _ in range(most_solves):
        if not latest.sensors:
            break
        factor = np.ones(task.network.sensor_count)
        factor[list(latest.sensors)] = RELIEF
        task = replace(task, battery_mah=task.battery_mah * factor)
        latest = _least_bound(task, groups, fewest_active)
        if latest.periods > bound.periods or set(latest.sensors) <= set(bound.sensors):
            break
        bound = _least_of([bound, latest])
    return bound


def _least_of(bounds: list[LifetimeBound]) -> LifetimeBound:
    """Return the least of the bounds, with the sensors and points of all that tie for it, in the order given."""
    periods = min(bound.periods for bound in bounds)
    tied = [bound for bound in bounds if bound.periods == periods]
    sensors = dict.fromkeys(sensor for bound in tied for sensor in bound.sensors)
    points = dict.fromkeys(point for bound in tied for point in bound.points)
    return LifetimeBound(periods, tuple(sensors), tuple(points))
