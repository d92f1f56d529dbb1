"""The part of a network that its lifetime does not count, and the words that stand beside that lifetime."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wsnsim.model.scenario import Scenario


class LeftOut(NamedTuple):
    """The sensors with no route to a sink, and the demand points that no plan can cover. Points count by weight."""

    unreachable_sensors: int
    sensors: int
    uncoverable_points: int
    points: int

    @classmethod
    def of(cls, scenario: Scenario) -> LeftOut:
        network = scenario.network
        return cls(
            unreachable_sensors=int(np.count_nonzero(~network.reachable)),
            sensors=network.sensor_count,
            uncoverable_points=network.total_points - network.coverable_points,
            points=network.total_points,
        )

    def __bool__(self) -> bool:
        return bool(self.unreachable_sensors or self.uncoverable_points)

    def summary(self) -> dict[str, int]:
        """The two counts, under their names in a run's summary."""
        return {"unreachable_sensors": self.unreachable_sensors, "uncoverable_points": self.uncoverable_points}

    @property
    def phrase(self) -> str:
        """Such as "26 of 30 sensors that cannot reach a sink". It is empty if nothing is left out."""
        parts = []
        if self.unreachable_sensors:
            parts.append(f"{self.unreachable_sensors:,} of {self.sensors:,} sensors that cannot reach a sink")
        # Where every sensor reports, each point is a sensor, and the points would only repeat the sensors.
        repeats_sensors = (self.uncoverable_points, self.points) == (self.unreachable_sensors, self.sensors)
        if self.uncoverable_points and not repeats_sensors:
            parts.append(f"{self.uncoverable_points:,} of {self.points:,} demand points that cannot be covered")
        return " and ".join(parts)

    @property
    def sentence(self) -> str:
        """The warning that stands beside a lifetime which leaves something out."""
        return f"The lifetime leaves out {self.phrase}."
