"""A site with its models and settings, and the network that they yield."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path

import numpy as np

from wsnsim.model.arrays import EPS, FloatArray, freeze_arrays
from wsnsim.model.energy import Energy
from wsnsim.model.graph import Graph
from wsnsim.model.links.base import LinkModel
from wsnsim.model.links.discs import RadioDiscs
from wsnsim.model.projection import Projection
from wsnsim.model.sensing.base import SensingModel
from wsnsim.model.sensing.discs import SensingDiscs
from wsnsim.model.site import Site

_PLAIN_METRES = Projection()
_RADIO_DISCS = RadioDiscs()
_SENSING_DISCS = SensingDiscs()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Scenario(Site):
    """What `load_scenario` returns, with every default filled in. Positions are in metres, one row each.

    Nodes are numbered with the sensors first, in file order, and then the sinks.
    """

    battery_mah: FloatArray
    """The capacity of each sensor's battery, in mAh."""
    energy: Energy
    """What the sensors draw, by the keys of `[energy]`, such as `maintenance_ma` and `activation_mah`."""
    link_model: LinkModel = _RADIO_DISCS
    sensing_model: SensingModel = _SENSING_DISCS
    periods: int
    """The number of periods to plan under the energy objective."""
    period_hours: float
    """The length of a period, in hours."""
    coverage_target: float
    """The share of the coverable points, up to 1, that a period must cover to count toward the lifetime."""
    packets_per_period: int
    """The reports of each source in a period. It is rounded up if `report_interval_s` does not divide a period."""
    report_interval_s: float = 0.0
    """Seconds between a source's reports, or 0 if the scenario counts packets for each period."""
    projection: Projection = _PLAIN_METRES
    notices: tuple[str, ...] = ()
    """What was assumed or ignored in reading the files."""
    source_files: tuple[Path, ...] = ()

    def __getstate__(self) -> dict[str, object]:
        # The cached network is left out, since it is far larger than what it is built from.
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        freeze_arrays(self)

    def __repr__(self) -> str:
        return (
            f"<Scenario {self.name!r}: {len(self.sensor_ids)} sensors, {len(self.sink_ids)} sinks, "
            f"{len(self.demand_xy)} demand points, {self.periods} periods>"
        )

    @property
    def every_sensor_reports(self) -> bool:
        """Whether the demand is `demand.at_sensors`."""
        return self.sensing_model.every_sensor_reports

    @property
    def mean_packets_per_period(self) -> float:
        """The reports of each source in a period, not rounded."""
        if self.report_interval_s:
            return self.period_hours * 3600 / self.report_interval_s
        return self.packets_per_period

    def points_on_target(self, coverable_points: int) -> int:
        """How many points a period must cover to count toward the lifetime. Covering nothing never counts."""
        return max(1, math.ceil(self.coverage_target * coverable_points - EPS))

    @cached_property
    def network(self) -> "Network":
        """Links, costs and coverage, built on first use."""
        links = self.link_model.rows(self)
        sensed = self.sensing_model.rows(self)
        level_ma = self.radio.level_ma[links.level]
        link_ma = self.energy.link_ma(level_ma, links.metres) * links.transmissions
        return Network(
            scenario=self,
            node_count=len(self.node_ids),
            link_start=links.start,
            link_node=links.node,
            costs=self.energy.costs(link_ma),
            cover_start=sensed.start,
            cover_point=sensed.point,
            point_weight=self.point_weight,
            point_degree=self.point_degree,
            present=np.ones(len(self.sensor_ids), dtype=bool),
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network(Graph):
    """The links, costs and coverage of a scenario, as tables. Sensors are nodes 0 to n - 1; the sinks follow."""

    scenario: Scenario
    """The scenario that these tables were built from."""

    def __repr__(self) -> str:
        return f"<Network of {self.scenario.name!r}: {self.sensor_count} sensors, {self.link_count} links>"

    @property
    def required_points(self) -> int:
        """How many points a period must cover to count toward the lifetime."""
        return self.scenario.points_on_target(self.coverable_points)
