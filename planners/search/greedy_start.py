"""A quick first plan, in time linear in the size of the network."""

import numpy as np
from scipy.spatial import KDTree

from wsnsim_planners.search.changes import commit, is_hole, journal_is_full, mark, sensors_of, undo, worse_by
from wsnsim_planners.search.compiler import entry, kernel
from wsnsim_planners.search.covering import ChainRules, count_gains, cover_hole, list_holes, tidy
from wsnsim_planners.search.loading import clear, load_period, store_period
from wsnsim_planners.search.problem import Ints, Problem
from wsnsim_planners.search.state import ASLEEP, NOBODY, Search

MOST_VISITS = 2000
"""Sensors that the search for one chain may visit. A failed search would otherwise cross the whole network."""
REWARD = 3
"""What the sensor that covers the most points earns, in typical sensor-periods. It is worth a few more relays."""


def greedy_plan(s: Search, problem: Problem) -> Ints:
    """Fill the search greedily, from the sinks outward, and return its parent matrix."""
    scenario = problem.task.network.scenario
    group_xy = scenario.demand_xy[problem.groups.first_point]
    distance_to_sink, _ = KDTree(scenario.sink_xy).query(group_xy)
    outward = np.argsort(distance_to_sink, kind="stable")
    reward = REWARD * problem.typical_mah * float(s.sensor["price"].mean())
    parents = np.full(s.cell.shape, ASLEEP, dtype=np.int32)
    _fill(s, outward, reward, parents)
    return parents


@entry
def _fill(s: Search, order: Ints, reward: float, parents: Ints) -> None:
    """Let each period keep what it can afford of the one before, and then cover its holes in the given order."""
    clear(s)
    for t in range(len(s.period)):
        previous = max(t - 1, 0)  # The first period loads its own row, which is still empty.
        load_period(s, t, parents[previous])
        for group in order:
            if s.stop.overdue or s.period[t].uncovered <= s.totals.allowance:
                break
            if is_hole(s, t, group):
                _cover(s, t, group, reward * s.period[t].length)
        store_period(s, t, parents[t])


@kernel
def _cover(s: Search, t: int, group: int, reward: float) -> None:
    """Wake chains of sensors until a hole is covered. If that fails or does not pay, leave the plan as it was."""
    s.totals.stamp += 1
    holes = 0
    for sensor in sensors_of(s, group):
        holes = list_holes(s, t, sensor, holes)
    before = mark(s)
    while is_hole(s, t, group) and not journal_is_full(s):
        holes, most_points = count_gains(s, t, holes)
        rules = ChainRules(reward=reward / most_points, noise=0.0, banned=NOBODY, most_visits=MOST_VISITS)
        if not cover_hole(s, t, group, rules):
            break
    covered = not is_hole(s, t, group)
    if covered:
        tidy(s, t)
    if not covered or s.totals.overdrawn or worse_by(s, before) > 0:
        undo(s, before)
    commit(s)
