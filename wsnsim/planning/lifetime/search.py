"""The lifetime objective, for any planner or strategy."""

import logging
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wsnsim.model.limits import longest_horizon
from wsnsim.planning.contract import Task
from wsnsim.planning.lifetime.bound import lifetime_bound
from wsnsim.planning.lifetime.windows import plan_in_windows
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.proposals import CheckedPlan, LifetimeBound, obtain_plan
from wsnsim.planning.scoring import score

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

    if plugin.kind == "strategy" or plugin.plans_lifetime:
        found = obtain_plan(task, plugin, settings)
    else:
        parents = plan_in_windows(task, plugin, settings)
        found = CheckedPlan(parents, score(task, parents))

    own = found.lifetime_bound
    if own is not None and own.periods < bound.periods:
        bound = LifetimeBound(own.periods, own.sensors or bound.sensors, own.points or bound.points)
    return found, bound


def _horizon(task: Task, bound: LifetimeBound) -> int:
    """Return the number of periods to plan for: the bound, as far as a plan can hold it."""
    log = logging.getLogger("wsnsim")
    if math.isinf(bound.periods):
        log.warning("No bound on the lifetime: coverage may cost nothing. Planning %d periods.", task.periods)
        return task.periods

    longest = longest_horizon(task.network.sensor_count)
    if bound.periods > longest:
        log.warning("A plan of this network holds at most %d periods. Raise period_hours to see further.", longest)
    return int(min(bound.periods, longest))
