"""What each sensor was doing in each period, how much charge it had left, and what was covered."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from wsnsim.model.arrays import EPS, FloatArray, IntArray
from wsnsim.model.plan import ASLEEP
from wsnsim.report.outcome import Outcome
from wsnsim.simulation.result import Result


class SensorState(IntEnum):
    """The report's map.js reads these numbers too, in this order."""

    ASLEEP = 0
    SENSING = 1
    RELAYING = 2
    CUT_OFF = 3
    DEAD = 4

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()


def sensor_states(result: Result, periods: IntArray) -> NDArray[np.uint8]:
    """The SensorState of each sensor, with a row for each of `periods` (from 0)."""
    hours = result.scenario.period_hours
    start = periods[:, None] * hours
    active = result.plan.parents[periods] != ASLEEP
    routed = result.routed[periods]
    relaying = routed & (result.load[periods] > 0)
    dead_before_end = result.death_hours < start + hours - EPS

    # Where several states apply, the later line wins.
    states = np.full(active.shape, SensorState.ASLEEP, dtype=np.uint8)
    states[active] = SensorState.CUT_OFF
    states[dead_before_end] = SensorState.DEAD
    states[routed] = SensorState.SENSING
    states[relaying] = SensorState.RELAYING
    return states


def covered_on_map(outcome: Outcome, period: int) -> int:
    """The number of points that a period's map shows as covered. A protocol's map shows the middle of the period."""
    result = outcome.result
    if outcome.kind != "protocol":
        return int(result.connected[period])
    assert result.protocol is not None
    middle = (period + 0.5) * result.scenario.period_hours
    return result.protocol.connected_at(middle)


def charge_percent(result: Result, boundary: int | IntArray) -> FloatArray:
    """Charge left at period boundaries, as a percentage of what each sensor started with."""
    initial = result.residual_mah[0]
    divisor = np.where(initial > 0, initial, 1)
    return np.asarray(100 * result.residual_mah[boundary] / divisor)
