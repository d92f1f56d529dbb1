"""Bounds from the cut relaxation, on networks small enough for it to be quick."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import wsnsim
from wsnsim_planners.colgen import tuning
from wsnsim_planners.colgen.spanning import needs_every_sensor
from wsnsim_planners.linear.relaxation import TOLERANCE, CutRelaxation, least_period_cost
from wsnsim_planners.linear.sleepers import problem_of_all_plans
from wsnsim_planners.search.problem import SLACK, Floats, Problem


class EnergyBounds(NamedTuple):
    """Lower bounds on the figures of a plan for a fixed horizon, in the terms of the bounded Problem."""

    uncovered: int = 0
    extra_mah: float = -math.inf

    def are_met_by(self, uncovered: int, extra_mah: float) -> bool:
        return (uncovered, extra_mah - TOLERANCE) <= (self.uncovered, self.extra_mah)


def bounded_problem(task: wsnsim.Task, searched: Problem) -> Problem:
    """Return the problem that bounds must hold for. It also has the sensors that cannot sleep through the horizon."""
    if task.sleep_mah == 0 or searched.is_linked[task.network.reachable].all():
        return searched
    return problem_of_all_plans(task)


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
    """Bound the lifetime by Σ price × (battery less sleep) / (the cheapest period's cost), which holds at any prices.

    The proposal has no plan. It has no bound either if there are no prices, or none shorter than the horizon.
    """
    task = problem.task
    no_bound = wsnsim.Proposal([])
    if price is None:
        return no_bound
    price = np.where(problem.is_linked, price, 0.0)  # The others' charge pays for no period.
    if not price.any():
        return no_bound
    if problem.upkeep_mah < 0:  # Sleep counts as no dearer than being awake, so that no sensor gains by working.
        problem = replace(problem, sleep_mah=problem.sleep_mah + problem.upkeep_mah, upkeep_mah=0.0)
    price = price / price.mean()
    worth = price * _spendable_mah(problem)
    period_cost = least_period_cost(problem, price, task.monitor, tuning.MOST_BOUND_ROUNDS)
    if period_cost <= 0:
        return no_bound
    periods = math.floor(_periods_paid_for(problem, price / period_cost) * (1 + TOLERANCE))
    if periods >= task.periods:
        return no_bound
    task.monitor.report_bound(periods=periods)
    limiting = np.count_nonzero(worth >= tuning.LEAST_LIMITING_PRICE * worth.max())
    dearest_first = np.argsort(-worth, kind="stable")
    return wsnsim.Proposal([], lifetime_bound=periods, limiting_sensors=dearest_first[:limiting].tolist())


def _periods_paid_for(problem: Problem, worth: Floats) -> float:
    """Return the most periods that the batteries pay for, if each mAh above sleeping is `worth` so many periods.

    A sensor pays for sleep up to its last active period. At best the sensors work in shifts, the smallest battery
    first, as in wsnsim's flow bound. A shift that starts at time T ends at T' = T + worth × (battery − sleep × T').
    """
    battery_mah = _spendable_mah(problem)
    if needs_every_sensor(problem):  # They all share one shift.
        return float(worth @ battery_mah / (1 + worth.sum() * problem.sleep_mah))
    end = 0.0
    for sensor in np.argsort(battery_mah, kind="stable"):
        end = (end + worth[sensor] * battery_mah[sensor]) / (1 + worth[sensor] * problem.sleep_mah)
    return float(end)


def _spendable_mah(problem: Problem) -> Floats:
    """Return the most that each sensor can spend on anything but waking up, if it is ever on."""
    task = problem.task
    after_waking = task.battery_mah - problem.activation_mah(task.awake)
    return np.maximum(after_waking, 0) + 2 * SLACK * problem.scale
