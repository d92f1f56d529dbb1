"""What each battery allows, in the terms that the lifetime bounds share.

Every value here errs on the generous side, because a bound that is built on it must hold for every plan.
"""

import math

import numpy as np

from wsnsim.model.arrays import EPS, FloatArray
from wsnsim.planning.contract import Task

RELATIVE_SOLVER_ERROR = 1e-7
ABSOLUTE_SOLVER_ERROR = 1e-6
"""A solver may answer 5.9999999 for 6. Rounding that down would give a bound that a plan can beat."""
DIVISION_ERROR = 1e-12
"""The same allowance for the rounding of one division, as a share of the result."""


def whole_periods(periods: float) -> float:
    """Round a bound down to whole periods, after allowing for a solver's error. An infinite bound stays infinite."""
    if not math.isfinite(periods):
        return math.inf
    return math.floor(periods * (1 + RELATIVE_SOLVER_ERROR) + ABSOLUTE_SOLVER_ERROR)


def spendable_mah(task: Task) -> FloatArray:
    """Return what each sensor can draw, apart from waking, if it is ever on: its battery less one activation.

    A sensor that is already awake needs no activation. Later activations are left out, since a plan may need none.
    """
    first_waking_mah = np.where(task.awake, 0.0, task.network.costs.wake_mah)
    return np.maximum(task.battery_mah - first_waking_mah, 0) + EPS


def idle_ma(task: Task) -> float:
    """Return a current that every sensor draws at least, whether asleep or awake, up to its last active period."""
    costs = task.network.costs
    return min(costs.asleep_ma, costs.awake_ma)


def periods_in_shifts(worth: FloatArray, battery_mah: FloatArray, idle_mah: float) -> float:
    """Return the most periods that the batteries pay for, if each mAh above `idle_mah` is `worth` so many periods.

    A sensor idles up to its last active period. So it is best to use the sensors up in shifts, one after another.
    A shift that starts at time T ends at

        T' = T + worth × (battery − idle × T')

    Each shift moves T a fixed share of the way to battery / idle, so the best order has the smallest battery first.
    """
    end = 0.0
    for sensor in np.argsort(battery_mah, kind="stable"):
        end = (end + worth[sensor] * battery_mah[sensor]) / (1 + worth[sensor] * idle_mah)
    return float(end)


def most_periods_on(task: Task) -> FloatArray:
    """Return the most periods that each sensor can be on: floor(spendable / cheapest period).

    In its cheapest period, a sensor uses its cheapest link and relays for nobody.
    """
    network = task.network
    first_period_mah = network.cheapest_period_mah(task.period_hours, task.awake)
    later_period_mah = network.cheapest_period_mah(task.period_hours, awake=True)
    can_wake = first_period_mah <= task.battery_mah + EPS
    with np.errstate(divide="ignore"):
        periods = np.floor(spendable_mah(task) / later_period_mah * (1 + DIVISION_ERROR))
    return np.where(can_wake, periods, 0.0)
