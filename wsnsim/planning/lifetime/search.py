"""The lifetime objective, for any planner or strategy."""

import logging
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wsnsim.model.arrays import IntArray
from wsnsim.model.limits import longest_horizon
from wsnsim.planning.contract import Task
from wsnsim.planning.lifetime.bound import lifetime_bound
from wsnsim.planning.lifetime.windows import plan_in_windows
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.proposals import CheckedPlan, LifetimeBound, obtain_plan
from wsnsim.planning.scoring import periods_asleep, score

SLEEP_ATTEMPTS = 5
"""Horizons to try under a sleep current. Each is a whole search, and halves the charge set aside in vain."""
SLEEP_SLACK = 0.02
"""Setting aside this share of a battery in vain is not worth another search."""
BOUND_SHARE = 0.25
"""The share of a time limit that the bound may take. The plan matters more."""


class TimedBound(NamedTuple):
    bound: LifetimeBound
    seconds: float


def timed_bound(task: Task) -> TimedBound:
    """Work out the lifetime bound within its share of the time limit, and keep that time off the search's clock."""
    monitor = task.monitor.part(BOUND_SHARE * task.monitor.seconds_left)
    bound = lifetime_bound(replace(task, monitor=monitor))
    # The bound sets the horizon, so one that was cut short can change the plan. This marks the search as cut too.
    monitor.should_stop()
    seconds = monitor.seconds
    task.monitor.book_as_bound(seconds)
    return TimedBound(bound, seconds)


def plan_longest(
    task: Task, bound: LifetimeBound, plugin: Plugin, settings: Mapping[str, object]
) -> tuple[CheckedPlan, LifetimeBound]:
    """Return the longest plan that the plug-in finds, and the lesser of `bound` and the plug-in's own bound."""
    task = replace(task, periods=_horizon(task, bound))
    task.monitor.report_bound(periods=int(bound.periods) if math.isfinite(bound.periods) else None)
    if task.periods == 0:
        nothing = np.empty((0, task.network.sensor_count), dtype=np.int32)
        return CheckedPlan(nothing, score(task, nothing)), bound

    if plugin.kind == "planner" and plugin.plans_lifetime:
        found = obtain_plan(task, plugin, settings)
    else:
        parents = _bisect_on_horizon(task, plugin, settings)
        found = CheckedPlan(parents, score(task, parents))

    own = found.lifetime_bound
    if own is not None and own.periods < bound.periods:
        bound = LifetimeBound(own.periods, own.sensors or bound.sensors, own.points or bound.points)
    return found, bound


def _horizon(task: Task, bound: LifetimeBound) -> int:
    """Return the number of periods to plan for: the bound, as far as a plan can hold it.

    It is also no longer than every sensor can sleep, because planners set that charge aside before they spend any.
    """
    log = logging.getLogger("wsnsim")
    all_can_sleep = periods_asleep(task, task.network.present)
    if math.isinf(bound.periods):
        periods = int(min(task.periods, all_can_sleep))
        log.warning("No bound on the lifetime: coverage may cost nothing. Planning %d periods.", periods)
        return periods

    wanted = min(bound.periods, all_can_sleep)
    longest = longest_horizon(task.network.sensor_count)
    if wanted > longest:
        log.warning("A plan of this network holds at most %d periods. Raise period_hours to see further.", longest)
    return int(min(wanted, longest))


def _bisect_on_horizon(task: Task, plugin: Plugin, settings: Mapping[str, object]) -> IntArray:
    """Return the longest plan from a few horizons, each halfway between the best plan and one that was too long.

    Each sensor keeps enough charge to sleep to the horizon, so a horizon that is too long shortens the plan. With no
    sleep current, one attempt is enough.
    """
    best = np.empty((0, task.network.sensor_count), dtype=np.int32)
    horizon = task.periods
    too_long = task.periods
    for _ in range(SLEEP_ATTEMPTS):
        attempt = replace(task, periods=horizon)
        if plugin.kind == "strategy":
            parents = obtain_plan(attempt, plugin, settings).parents
        else:
            parents = plan_in_windows(attempt, plugin, settings)
        if len(parents) > len(best):
            best = parents
        if len(parents) < horizon:
            too_long = horizon

        set_aside_in_vain_mah = task.sleep_mah * (too_long - len(best))
        if set_aside_in_vain_mah <= SLEEP_SLACK * task.battery_mah.mean() or task.monitor.should_stop():
            break
        horizon = (len(best) + too_long + 1) // 2
    return best
