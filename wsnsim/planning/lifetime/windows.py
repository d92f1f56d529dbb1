"""Makes a long plan with a planner that knows only fixed horizons, by asking it for a few periods at a time."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from wsnsim.model.arrays import IntArray
from wsnsim.model.plan import ASLEEP
from wsnsim.planning.contract import Task
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.proposals import obtain_plan
from wsnsim.planning.scoring import InfeasibleError, Score, score

WINDOW = 4
"""Periods that the planner is asked for at a time."""
FIRST_WINDOWS = 4
"""The first stride is so long that this many windows would fill the horizon."""
CALLS_PER_STRIDE = 2
CALLS_AT_THE_END = 6
"""A guess at the calls to come, which share the time left: for each halving of the stride, and after the last."""


def plan_in_windows(task: Task, plugin: Plugin, settings: Mapping[str, object]) -> IntArray:
    """Plan a few periods at a time from the charge that is left, and keep those that meet the target.

    One planned period stands for `stride` real ones, so thousands of periods take few calls. The stride halves
    when the batteries no longer carry it. After that the window halves, until even one period fails.
    """
    parents = np.empty((0, task.network.sensor_count), dtype=np.int32)
    so_far = score(task, parents)
    stride = max(1, task.periods // (FIRST_WINDOWS * WINDOW))
    window = WINDOW
    while len(parents) < task.periods:
        periods_left = task.periods - len(parents)
        stride = min(stride, periods_left)
        window = min(window, periods_left // stride)
        calls_left = CALLS_PER_STRIDE * math.log2(stride) + CALLS_AT_THE_END
        part = replace(
            task,
            objective="energy",
            periods=window,
            period_hours=task.period_hours * stride,
            battery_mah=np.maximum(task.battery_mah - so_far.drawn_mah, 0),
            awake=parents[-1] != ASLEEP if len(parents) else task.awake,
            monitor=task.monitor.part(task.monitor.seconds_left / calls_left),
        )
        found = obtain_plan(part, plugin, settings)
        on_target = found.score.covered >= task.required_points
        kept = _trimmed(part, found.parents[on_target])

        full_length = len(parents) + window * stride
        parents, so_far = _extended(task, parents, kept, stride)
        task.monitor.report(so_far.uncovered, so_far.energy_mah, periods=len(parents))
        task.monitor.progress(len(parents) / task.periods)

        if task.monitor.should_stop():
            break
        if len(parents) == full_length:
            continue
        if stride > 1:
            stride //= 2
        elif window > 1:
            window //= 2
        else:
            break
    return parents


def _extended(task: Task, parents: IntArray, kept: IntArray, stride: int) -> tuple[IntArray, Score]:
    """Add the kept periods to a plan, each `stride` times, as far as the batteries allow. Return it with its score.

    A window that is feasible by itself may not fit: if work is free, it can use a sensor that has run dry asleep.
    """
    for count in range(len(kept), 0, -1):
        longer = np.concatenate([parents, np.repeat(kept[:count], stride, axis=0)])
        with suppress(InfeasibleError):
            return longer, score(task, longer)
    return parents, score(task, parents)


def _trimmed(task: Task, parents: IntArray) -> IntArray:
    """Give up the coverage beyond the target, which only shortens a lifetime.

    The plan stays as it is if the extra wake-ups would overdraw a battery.
    """
    if len(parents) == 0 or task.required_points >= task.network.coverable_points:
        return parents
    leaner = np.array([_trimmed_period(task, period) for period in parents])
    try:
        score(task, leaner)
    except InfeasibleError:
        return parents
    return leaner


def _trimmed_period(task: Task, parents: IntArray) -> IntArray:
    """Put to sleep the leaf that loses the fewest points, again and again, while the period stays on target."""
    groups = task.network.point_groups
    sensors = np.flatnonzero(parents != ASLEEP)
    senses = csr_array(groups.sensors[:, sensors].T.astype(np.int64))
    parents = parents.copy()
    while True:
        active = parents[sensors] != ASLEEP
        watchers = active @ senses
        covered_points = groups.size @ (watchers >= groups.degree)
        surplus = covered_points - task.required_points

        is_leaf = active & ~np.isin(sensors, parents[sensors])
        barely_covered_points = np.where(watchers == groups.degree, groups.size, 0)
        loss = np.where(is_leaf, senses @ barely_covered_points, np.inf)
        if loss.min(initial=np.inf) > surplus:
            return parents
        parents[sensors[np.argmin(loss)]] = ASLEEP
