"""Bounds from the cut relaxation, on networks small enough for it to be quick."""

import math
from typing import NamedTuple

import numpy as np

import wsnsim
from wsnsim_planners.annealing.polishing import ScoredPlan
from wsnsim_planners.colgen import tuning
from wsnsim_planners.linear.relaxation import TOLERANCE, CutRelaxation, least_period_cost
from wsnsim_planners.search.problem import SLACK, Floats, Problem


class EnergyBounds(NamedTuple):
    """Lower bounds on the figures of a plan for a fixed horizon, in the terms of Problem."""

    uncovered: int
    extra_mah: float

    def are_met_by(self, scored: ScoredPlan) -> bool:
        return (scored.uncovered, scored.extra_mah - TOLERANCE) <= (self.uncovered, self.extra_mah)


NO_ENERGY_BOUNDS = EnergyBounds(0, -math.inf)


def is_cheap_to_bound(problem: Problem) -> bool:
    return len(problem.sender) <= tuning.MOST_LINKS_TO_BOUND and len(problem.group_size) <= tuning.MOST_GROUPS_TO_BOUND


def energy_bounds(problem: Problem, uncovered: int) -> EnergyBounds:
    """Bound the uncovered point-periods, and the charge of any plan that leaves at most `uncovered` of them."""
    relaxation = CutRelaxation(problem)
    monitor = problem.task.monitor.part(tuning.BOUND_TIME_SHARE * problem.task.monitor.seconds_left)
    least_uncovered = 0
    if uncovered:
        fractional = relaxation.solve(monitor.part(monitor.seconds_left / 2), None, tuning.LEAST_BOUND_GAIN).bound
        least_uncovered = math.ceil(max(fractional, 0) - TOLERANCE)
    least_mah = relaxation.solve(monitor, uncovered, tuning.LEAST_BOUND_GAIN).bound
    problem.report_bound(least_mah)
    return EnergyBounds(least_uncovered, least_mah)


def lifetime_bound(problem: Problem, price: Floats | None) -> wsnsim.Proposal:
    """Bound the lifetime by Σ price × battery / (the cost of the cheapest period), which holds at any prices.

    The proposal has no plan. It has no bound either if there are no prices, or none shorter than the horizon.
    """
    task = problem.task
    no_bound = wsnsim.Proposal([])
    if price is None or not price.any():
        return no_bound
    price = price / price.mean()
    worth = price * _spendable_mah(problem)
    period_cost = least_period_cost(problem, price, task.monitor, tuning.MOST_BOUND_ROUNDS)
    period_cost += problem.sleep_mah * float(price @ task.network.present)
    if period_cost <= 0:
        return no_bound
    periods = math.floor(worth.sum() / period_cost * (1 + TOLERANCE))
    if periods >= task.periods:
        return no_bound
    task.monitor.report_bound(periods=periods)
    limiting = np.count_nonzero(worth >= tuning.LEAST_LIMITING_PRICE * worth.max())
    dearest_first = np.argsort(-worth, kind="stable")
    return wsnsim.Proposal([], lifetime_bound=periods, limiting_sensors=dearest_first[:limiting].tolist())


def _spendable_mah(problem: Problem) -> Floats:
    """Return the most that each sensor can spend on anything but waking up."""
    task = problem.task
    if_ever_on = task.battery_mah - problem.activation_mah(task.awake)
    # A sensor that is never on pays for no wake-up, but spends only on sleep. It is enough to count one period
    # beyond the horizon, since any longer plan begins with a plan of that length.
    if_never_on = np.minimum(task.battery_mah, problem.sleep_mah * (task.periods + 1))
    return np.maximum(if_ever_on, if_never_on) + 2 * SLACK * problem.scale
