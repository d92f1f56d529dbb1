"""Where everything is. The link and sensing models work from this alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from wsnsim.model.arrays import FloatArray, IntArray, freeze_arrays, read_only
from wsnsim.model.hardware import Radio


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Site:
    """The nodes, the demand points, the field and its walls.

    Positions are in metres, one row each. Nodes are numbered with the sensors first, and then the sinks.
    """

    name: str
    """The name that plots and reports show."""
    sensor_ids: tuple[str, ...]
    """The id of each sensor, in file order."""
    sensor_xy: FloatArray
    """Sensors × 2: x and y in metres."""
    sensing_radius: FloatArray
    """The sensing radius of each sensor, in metres."""
    sink_ids: tuple[str, ...]
    """The id of each sink."""
    sink_xy: FloatArray
    """Sinks × 2: x and y in metres."""
    demand_xy: FloatArray
    """Demand points × 2: x and y in metres."""
    field: BaseGeometry
    """The outline of the field in metres, as a Shapely geometry."""
    radio: Radio
    """The radio: its `radius` in metres, and the `level_ma` and `level_range` of each transmit level."""
    demand_weight: IntArray | int = 1
    """How many points a demand point counts as: one number for each point, or one for all."""
    demand_degree: IntArray | int = 1
    """How many active sensors must sense a demand point: one number for each point, or one for all."""
    demand_ids: tuple[str, ...] = ()
    """The points' names, where a table refers to them by name."""
    walls: tuple[FloatArray, ...] = ()
    """Polylines, each of two or more positions."""
    has_positions: bool = True
    """Whether the demand points have positions. If not, the nodes may lack them too. A missing one is (0, 0)."""

    def __post_init__(self) -> None:
        freeze_arrays(self)

    @cached_property
    def node_ids(self) -> tuple[str, ...]:
        """The id of each node, by number: the sensors first, and then the sinks."""
        return self.sensor_ids + self.sink_ids

    @cached_property
    def node_xy(self) -> FloatArray:
        return read_only(np.concatenate([self.sensor_xy, self.sink_xy]))

    @property
    def has_node_positions(self) -> bool:
        return self.has_positions or bool(self.node_xy.any())

    @property
    def point_weight(self) -> IntArray:
        return np.broadcast_to(self.demand_weight, len(self.demand_xy))

    @property
    def point_degree(self) -> IntArray:
        return np.broadcast_to(self.demand_degree, len(self.demand_xy))

    @cached_property
    def total_points(self) -> int:
        """The demand points, counted by their weights. Every share of coverage is taken of this."""
        return int(self.point_weight.sum())
