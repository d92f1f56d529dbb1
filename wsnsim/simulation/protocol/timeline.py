"""Coverage from instant to instant, and the rule that turns it into a figure for each period."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.coverage import coverage_of

ALLOWED_GAP = 0.05
"""The share of a period for which a point may go uncovered and still count.

No protocol covers a point at time 0, or replaces a dead sensor at once. With no allowance, every lifetime would be 0.
"""
_ROUNDING = 1e-9
"""A gap of exactly the allowed share must count, however its hours were added up."""


class Counts(NamedTuple):
    """The working sensors at one instant, the points that they sense, and the points that those with a route sense."""

    working: int
    sensed: int
    connected: int


class Timeline:
    """How the working sensors and their coverage change during a run."""

    def __init__(self, scenario: Scenario) -> None:
        self.sensed = CoverageOverTime(scenario)
        self.connected = CoverageOverTime(scenario)
        self.changes = {0.0: Counts(0, 0, 0)}
        """The counts from each of these hours until the next, in order of time."""

    def change(self, hours: float, working: Collection[int], routed: Iterable[int]) -> None:
        """From now on these sensors work, and these of them have a route."""
        sensed = self.sensed.change(hours, working)
        connected = self.connected.change(hours, routed)
        counts = Counts(len(working), sensed, connected)
        self.changes.pop(hours, None)  # Of the changes at one instant, only the last counts.
        latest = next(reversed(self.changes.values()), None)
        if counts != latest:
            self.changes[hours] = counts

    def close_period(self, hours: float) -> None:
        self.sensed.close_period(hours)
        self.connected.close_period(hours)


class CoverageOverTime:
    """The points that a changing set of sensors covers, and for how long. A point counts by its weight."""

    def __init__(self, scenario: Scenario) -> None:
        self.by_period: list[int] = []
        """The points that were covered for all of each period but the allowed gap."""
        self.mean_by_period: list[float] = []
        """The covered points of each period, as a mean over time."""
        self._points_of = coverage_of(scenario).points_of
        self._degree = scenario.point_degree
        self._weight = scenario.point_weight
        self._period_hours = scenario.period_hours
        self._sensors: set[int] = set()
        self._sensors_at_point = np.zeros(len(self._weight), dtype=np.int32)
        self._covered = np.zeros(len(self._weight), dtype=bool)
        self._covered_hours = np.zeros(len(self._weight))
        self._counted_until = 0.0

    def change(self, hours: float, sensors: Iterable[int]) -> int:
        """From now on these sensors count. Returns the points that they cover."""
        self._pass_time(hours)
        before = self._sensors
        self._sensors = set(sensors)
        for sensor in before - self._sensors:
            self._sensors_at_point[self._points_of(sensor)] -= 1
        for sensor in self._sensors - before:
            self._sensors_at_point[self._points_of(sensor)] += 1
        self._covered = self._sensors_at_point >= self._degree
        return int(self._weight @ self._covered)

    def close_period(self, hours: float) -> None:
        self._pass_time(hours)
        share = self._covered_hours / self._period_hours
        is_covered = share >= 1 - ALLOWED_GAP - _ROUNDING
        self.by_period.append(int(self._weight @ is_covered))
        self.mean_by_period.append(float(self._weight @ share))
        self._covered_hours[:] = 0

    def _pass_time(self, hours: float) -> None:
        self._covered_hours += self._covered * (hours - self._counted_until)
        self._counted_until = hours
