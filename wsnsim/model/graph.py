"""The tables that planners work on: who can send to whom at what cost, and who senses what."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from wsnsim.errors import InputError
from wsnsim.model.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    freeze_arrays,
    is_mask,
    read_only,
    row_of_each,
    starts_of_kept,
)
from wsnsim.model.energy import Costs
from wsnsim.model.point_groups import PointGroups, group_points


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Graph:
    """The links and the coverage of a network, as sparse rows. Sensors are nodes 0 to n - 1; the sinks follow.

    Sensor i can send to `link_node[link_start[i]:link_start[i + 1]]`, in rising order, drawing `link_ma` while it
    transmits. It senses the demand points `cover_point[cover_start[i]:cover_start[i + 1]]`.
    """

    node_count: int
    link_start: IntArray
    """The links of sensor `i` are those from `link_start[i]` up to `link_start[i + 1]`."""
    link_node: IntArray
    """The receiver of each link. A pair of sensors has a link in each direction."""
    costs: Costs
    cover_start: IntArray
    """The entries of sensor `i` in `cover_point` are those from `cover_start[i]` up to `cover_start[i + 1]`."""
    cover_point: IntArray
    """The demand points that the sensors sense, sensor after sensor."""
    point_weight: IntArray
    """The weight of each demand point: it counts as this many points."""
    point_degree: IntArray
    """How many active sensors must sense each demand point."""
    present: BoolArray
    """False for sensors that have failed: they have no links."""

    def __post_init__(self) -> None:
        freeze_arrays(self)

    @property
    def sensor_count(self) -> int:
        """The number of sensors."""
        return len(self.link_start) - 1

    @property
    def point_count(self) -> int:
        """The number of demand points."""
        return len(self.point_weight)

    @property
    def link_count(self) -> int:
        """The number of pairs of nodes that are linked. Pairs of sinks are left out."""
        to_sinks = int(np.count_nonzero(self.link_node >= self.sensor_count))
        between_sensors = len(self.link_node) - to_sinks  # These are listed in both directions.
        return to_sinks + between_sensors // 2

    @property
    def link_ma(self) -> FloatArray:
        """The current, in mA, that the sender of each link draws while it transmits."""
        return self.costs.link_ma

    @cached_property
    def link_sensor(self) -> IntArray:
        """The sender of each link."""
        return read_only(row_of_each(self.link_start))

    def neighbours(self, sensor: int) -> IntArray:
        """Return the numbers of the other sensors that `sensor`, a number, has a link to."""
        nodes = self.link_node[self.link_start[sensor] : self.link_start[sensor + 1]]
        return nodes[nodes < self.sensor_count]

    @cached_property
    def reachable(self) -> BoolArray:
        """Which sensors have a route to a sink when all are on."""
        return read_only(self.reachable_over(slice(None)))

    def reachable_over(self, links: BoolArray | slice) -> BoolArray:
        """Mark the sensors that have a route to a sink over the marked links."""
        # All sinks are merged into one node, and the search goes outward from it.
        sink = self.sensor_count
        senders = self.link_sensor[links]
        receivers = np.minimum(self.link_node[links], sink)
        edges = np.ones(len(senders), dtype=bool)
        outward = csr_array((edges, (receivers, senders)), shape=(sink + 1, sink + 1))
        reached = np.zeros(sink + 1, dtype=bool)
        reached[breadth_first_order(outward, sink, return_predecessors=False)] = True
        return reached[: self.sensor_count]

    @cached_property
    def cheapest_ma(self) -> FloatArray:
        """The least current, in mA, that each sensor draws while active. It is infinite for one with no link."""
        least = np.full(self.sensor_count, np.inf)
        np.minimum.at(least, self.link_sensor, self.costs.active_ma(slice(None)))
        return read_only(least)

    def cheapest_period_mah(self, hours: float, awake: BoolArray | bool = False) -> FloatArray:
        """Return the least that a period on costs each sensor, with the activation of one that is not `awake`."""
        waking_mah = np.where(awake, 0.0, self.costs.wake_mah)
        return np.asarray(self.cheapest_ma * hours + waking_mah)

    def points_of(self, sensor: int) -> IntArray:
        """Return the numbers of the demand points that `sensor`, a number, senses."""
        return self.cover_point[self.cover_start[sensor] : self.cover_start[sensor + 1]]

    def watchers(self, sensors: BoolArray) -> IntArray:
        """Count, for each demand point, the marked sensors that sense it."""
        marked_entries = np.repeat(self._checked_mask(sensors), np.diff(self.cover_start))
        sensed = self.cover_point[marked_entries]
        del marked_entries  # On the largest sites, counting needs the memory.
        return np.bincount(sensed, minlength=self.point_count)

    def covered_by(self, sensors: BoolArray) -> BoolArray:
        """Return a mask of the demand points that the mask `sensors` covers, if all of them have a route."""
        return self.watchers(sensors) >= self.point_degree

    def points_covered_by(self, sensors: BoolArray) -> int:
        """Return the number of points that the mask `sensors` covers, counted by their weights."""
        return int(self.point_weight @ self.covered_by(sensors))

    @cached_property
    def total_points(self) -> int:
        """The number of demand points, counted by their weights."""
        return int(self.point_weight.sum())

    @cached_property
    def coverable(self) -> BoolArray:
        """Which demand points are covered when every sensor is on."""
        return read_only(self.covered_by(self.reachable))

    @cached_property
    def coverable_points(self) -> int:
        """The number of coverable points, counted by their weights."""
        return int(self.point_weight @ self.coverable)

    @cached_property
    def point_groups(self) -> PointGroups:
        """The coverable points, merged where the same reachable sensors cover them."""
        return group_points(self.cover_start, self.cover_point, self.reachable, self.point_weight, self.point_degree)

    def without(self, sensors: BoolArray) -> Self:
        """Return the network once the marked sensors have failed. Numbering stays the same."""
        failed = self._checked_mask(sensors)
        failed_nodes = np.zeros(self.node_count, dtype=bool)
        failed_nodes[: self.sensor_count] = failed
        kept = ~(failed_nodes[self.link_sensor] | failed_nodes[self.link_node])
        return replace(
            self,
            link_start=starts_of_kept(self.link_start, kept),
            link_node=self.link_node[kept],
            costs=replace(self.costs, link_ma=self.link_ma[kept]),
            present=self.present & ~failed,
        )

    def _checked_mask(self, sensors: BoolArray) -> BoolArray:
        """Return a user's mask as booleans. Zeros and ones would otherwise be taken as positions in an array."""
        given = np.asarray(sensors)
        if given.shape != (self.sensor_count,) or not is_mask(given):
            raise InputError(f"that is not a mask of sensors. Give {self.sensor_count} booleans, or zeros and ones.")
        return given.astype(bool, copy=False)
