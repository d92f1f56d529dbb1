"""Sensors that may run dry asleep, which every bound must allow for. The searches of a fixed horizon do not.

A sensor pays for sleep from what it may spend only up to its last active period. Over the whole horizon it draws
min(battery, what it would draw), so a sensor that runs dry leaves some of its sleep unpaid.
"""

from dataclasses import dataclass, replace

import numpy as np

import wsnsim
from wsnsim_planners.search.problem import Floats, Ints, Problem


def problem_of_all_plans(task: wsnsim.Task) -> Problem:
    """Return a problem with the links of every sensor that can afford the first period.

    `Problem.of` leaves out those that could not then sleep to the end. With free sleep it keeps them all.
    """
    if task.sleep_mah == 0:
        return Problem.of(task)
    problem = Problem.of(_with_sleep(task, 0.0))
    scaled = _with_sleep(problem.task, task.network.costs.asleep_ma * problem.scale)
    return replace(problem, task=scaled, sleep_mah=scaled.sleep_mah, upkeep_mah=problem.upkeep_mah - scaled.sleep_mah)


def _with_sleep(task: wsnsim.Task, asleep_ma: float) -> wsnsim.Task:
    costs = replace(task.network.costs, asleep_ma=asleep_ma)
    return replace(task, network=replace(task.network, costs=costs))


@dataclass(frozen=True, eq=False)
class Sleepers:
    """Which batteries a plan could use up. Charges are per sensor, in the terms of Problem."""

    limited: Ints
    """The sensors that could spend so much that they cannot also sleep through the horizon."""
    drainable: Ints
    """Those that could run dry. It is empty under the lifetime objective, where the total charge does not count."""
    headroom_mah: Floats
    """The whole battery, with any reserve, less the sleep of the whole horizon. It may be negative."""
    most_unpaid_mah: Floats
    """The most sleep that a sensor can leave unpaid, if it is ever active."""

    @classmethod
    def of(cls, problem: Problem) -> "Sleepers":
        task = problem.task
        all_sleep_mah = problem.sleep_mah * task.periods
        dearest_period_mah = _dearest_period_mah(problem)
        most_wake_ups = (task.periods + 1) // 2
        most_extra_mah = task.periods * dearest_period_mah + most_wake_ups * problem.wake_mah
        pays_for_sleep = problem.is_linked & (problem.sleep_mah > 0)
        is_limited = pays_for_sleep & (most_extra_mah + all_sleep_mah > task.battery_mah)

        headroom_mah = task.network.scenario.battery_mah * problem.scale - all_sleep_mah
        affordable_mah = task.battery_mah - problem.sleep_mah  # At best, it is active in the first period only.
        most_unpaid_mah = np.minimum(
            affordable_mah - headroom_mah, unpaid_share(problem, dearest_period_mah) * (most_extra_mah - headroom_mah)
        )
        is_drainable = is_limited & (most_unpaid_mah > 0) & (task.objective == "energy")
        return cls(np.flatnonzero(is_limited), np.flatnonzero(is_drainable), headroom_mah, most_unpaid_mah)

    def paid_mah(self, extra_mah: Floats) -> Floats:
        """Return what each sensor draws beyond one that only sleeps, if it would draw `extra_mah` and may run dry."""
        return np.asarray(np.minimum(extra_mah, self.headroom_mah) - np.minimum(0, self.headroom_mah))

    def least_paid_share(self) -> Floats:
        """Return the least share of its extra charge that each sensor pays: headroom / (headroom + most unpaid)."""
        headroom_mah = np.maximum(self.headroom_mah[self.drainable], 0)
        share = np.ones(len(self.headroom_mah))
        share[self.drainable] = headroom_mah / (headroom_mah + self.most_unpaid_mah[self.drainable])
        return share


def unpaid_share(problem: Problem, period_mah: Floats) -> Floats:
    """Return s / (s + p), for the sleep s of a period and the extra charge p ≥ 0 of a period on.

    Suppose that a sensor would go x beyond its battery if it were always on. To leave k periods of sleep unpaid, it
    must be off in them, so k × s ≤ x − k × p. The unpaid sleep is therefore at most this share of x.
    """
    if problem.sleep_mah == 0:
        return np.zeros_like(period_mah)
    return problem.sleep_mah / (problem.sleep_mah + period_mah)


def _dearest_period_mah(problem: Problem) -> Floats:
    """Return the most that a period can cost each sensor beyond sleep: it relays for all over its dearest link."""
    dearest_send_mah = np.zeros(problem.sensor_count)
    np.maximum.at(dearest_send_mah, problem.sender, problem.send_mah)
    others = max(0, int(problem.is_linked.sum()) - 1)
    streams_sent = 1 if problem.aggregation else others + 1
    period_mah = problem.upkeep_mah + others * problem.receive_mah + streams_sent * dearest_send_mah
    return np.asarray(np.maximum(period_mah, 0))
