"""Gathers where everything is: sensors, sinks, the field and the demand points, all in the same metres."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wsnsim.errors import InputError
from wsnsim.io.geo.coordinates import UNSTATED, Plane, units_key
from wsnsim.io.geo.outlines import Outline, read_outline
from wsnsim.io.geo.walls import misplaced_walls, read_walls
from wsnsim.io.scenario.inputs import ScenarioInputs
from wsnsim.io.scenario.key_rules import replaces_a_disc, why_positions_are_needed
from wsnsim.io.scenario.positions import Positions, read_positions
from wsnsim.io.scenario.sinks import Nodes, read_sinks
from wsnsim.model.arrays import BoolArray, FloatArray
from wsnsim.model.geometry import bounding_box, grid_points, middle, random_points
from wsnsim.model.limits import MAX_COVERAGE_PAIRS, MAX_DEMAND_POINTS
from wsnsim.model.projection import Projection

_COMFORTABLE_POINTS = 50_000
"""The size that a suggested grid aims at: fine enough for a map, and quick to plan."""
_LEAST_SPACING_M = 1e-6
"""The smallest value that `demand.spacing` takes."""

Walls = tuple[FloatArray, ...]


@dataclass(frozen=True)
class Demand:
    xy: FloatArray
    ids: Sequence[str] = ()
    per_point: Mapping[str, FloatArray] | None = None
    """The further columns of the demand file, by their roles."""
    has_positions: bool = True

    @property
    def is_wanted(self) -> BoolArray:
        """Which points count for something: all but those of weight 0."""
        weights = (self.per_point or {}).get("weight", np.ones(len(self.xy)))
        return np.asarray(weights != 0)

    def only_wanted(self) -> "Demand":
        is_wanted = self.is_wanted
        if is_wanted.all():
            return self
        per_point = {role: values[is_wanted] for role, values in (self.per_point or {}).items()}
        return replace(self, xy=self.xy[is_wanted], ids=list(compress(self.ids, is_wanted)), per_point=per_point)


@dataclass(frozen=True)
class Placement:
    sensors: Nodes
    sinks: Nodes
    listed_ids: list[str]
    """The nodes in the order of their file, with those that became sinks."""
    per_sensor: dict[str, FloatArray]
    """The further columns of the sensors' file, by their roles."""
    field: BaseGeometry
    walls: Walls
    demand: Demand
    projection: Projection


def read_placement(inputs: ScenarioInputs) -> Placement:
    return _PlacementReader(inputs).read()


def spacing_for(field: BaseGeometry, points: int) -> float:
    """A round spacing that puts at most about so many demand points in a field, even in a very thin one."""
    least = max(math.sqrt(field.area / points), field.length / points)
    power = 10.0 ** math.floor(math.log10(max(least, _LEAST_SPACING_M)))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)


class _PlacementReader:
    def __init__(self, inputs: ScenarioInputs) -> None:
        self.inputs = inputs
        self.keys = inputs.keys
        self.where = inputs.where
        self.notices = inputs.notices

    def read(self) -> Placement:
        listed = self._listed_sensors() if self.keys.sensors.file else None
        field_file = self.inputs.data_file("field.file", "field", self.keys.field)
        outline = read_outline(field_file, self.where, listed.frame if listed else None)
        # Sensors that no file lists are scattered, unless there is no field and no rule needs their positions.
        can_be_scattered = bool(outline or why_positions_are_needed(self.keys))
        has_positions = listed.are_given if listed else can_be_scattered
        return self._with_positions(listed, outline) if has_positions else self._without_positions(listed)

    def _listed_sensors(self) -> Positions:
        file = self.inputs.table_file("sensors")
        site_frame = UNSTATED if self.keys.field.width else None  # A width and a height are in plain metres.
        listed = read_positions(file, site_frame, optional=replaces_a_disc(self.keys))
        reason = why_positions_are_needed(self.keys)
        if reason and not listed.are_given:
            raise file.error(f"it gives no positions, but {reason} Or add the columns x and y.")
        return listed

    def _with_positions(self, listed: Positions | None, outline: Outline | None) -> Placement:
        plane = self._plane(listed, outline)
        field = outline.on(plane) if outline else None
        nodes = self._nodes(listed, field, plane)
        sinks, is_sensor = read_sinks(self.inputs, listed, nodes, plane)
        demand = self._listed_demand(plane)
        if field is None:
            field = self._bounding_box(np.concatenate([nodes.xy, sinks.xy]))
        if not sinks.ids:
            sinks = Nodes(["sink1"], middle(field)[None])

        # On the globe the origin is arbitrary, so it goes to the lower-left corner, where maps have it.
        origin = np.floor(field.bounds[:2]) if plane.frame.crs else np.zeros(2)
        field = shapely.transform(field, lambda xy: xy - origin)
        sensors = Nodes(list(compress(nodes.ids, is_sensor)), nodes.xy[is_sensor] - origin)
        if demand is None:
            demand = Demand(sensors.xy if self.keys.demand.at_sensors else self._grid(field, len(nodes.ids)))
        elif demand.has_positions:
            demand = replace(demand, xy=demand.xy - origin)
        sinks = Nodes(sinks.ids, sinks.xy - origin)
        return Placement(
            sensors=sensors,
            sinks=sinks,
            listed_ids=nodes.ids,
            per_sensor=_sensor_columns(listed, is_sensor),
            field=field,
            walls=self._walls(plane, origin, field, np.concatenate([sensors.xy, sinks.xy])),
            demand=demand,
            projection=plane.projection(origin),
        )

    def _walls(self, plane: Plane, origin: FloatArray, field: BaseGeometry, node_xy: FloatArray) -> Walls:
        """The walls, with a warning if they are far from the field and the nodes."""
        file = self.inputs.data_file("field.walls", "field", self.keys.field)
        walls = [wall - origin for wall in read_walls(file, self.where, plane)]
        if not walls:
            return ()
        corners = np.concatenate([shapely.get_coordinates(field), node_xy])
        site = shapely.box(*corners.min(axis=0), *corners.max(axis=0))
        warning = misplaced_walls(walls, site, plane, file)
        if warning:
            self.inputs.warnings.append(warning)
        elif plane.frame.metres_per_unit != 1 and not self.keys.field.given("units", "walls_units"):
            remedy = f'For their unit, set {units_key(file)} = "{plane.frame.unit}".'
            self.notices.append(f"the walls are read as metres, unlike the sensors. {remedy}")
        return tuple(walls)

    def _without_positions(self, listed: Positions | None) -> Placement:
        """A placement of ids alone. Everything is at (0, 0), in a field that only stands in for one."""
        ids = listed.ids if listed else _numbered(self.keys.sensors.count or 0)
        nodes = Nodes(ids, np.zeros((len(ids), 2)))
        sinks, is_sensor = read_sinks(self.inputs, listed, nodes, plane=None)
        if not sinks.ids:
            sinks = Nodes(["sink1"], np.zeros((1, 2)))
        demand = self._listed_demand(plane=None) or Demand(nodes.xy[is_sensor], has_positions=False)
        if self.keys.field.model_fields_set:
            self.notices.append("[field] has no effect, since the sensors have no positions.")
        return Placement(
            sensors=Nodes(list(compress(ids, is_sensor)), nodes.xy[is_sensor]),
            sinks=sinks,
            listed_ids=ids,
            per_sensor=_sensor_columns(listed, is_sensor),
            field=shapely.box(0, 0, 1, 1),
            walls=(),
            demand=demand,
            projection=Projection(),
        )

    def _plane(self, listed: Positions | None, outline: Outline | None) -> Plane:
        """The plane that everything is placed on: that of the listed sensors, or else that of the field."""
        if listed:
            others_are_in_metres = self.keys.sinks or (outline and not outline.frame.stated)
            if listed.frame.metres_per_unit != 1 and others_are_in_metres:
                self.notices.append("the sensors are converted to metres; sinks and the field are read as metres.")
            return Plane(listed.frame, listed.xy, listed.where)
        if outline:
            return Plane(outline.frame, shapely.get_coordinates(outline.shape), lambda _: outline.where)
        raise InputError(
            f"{self.where}: sensors.count = {self.keys.sensors.count} needs a field to fill. "
            "Set field.width and field.height, or field.polygon, or field.file."
        )

    def _nodes(self, listed: Positions | None, field: BaseGeometry | None, plane: Plane) -> Nodes:
        """The listed nodes on the plane, or else sensors at random places in the field."""
        if listed:
            return Nodes(listed.ids, plane.place(listed.xy, listed.frame, listed.where))
        count = self.keys.sensors.count
        assert count is not None and field is not None
        return Nodes(_numbered(count), random_points(field, count, self.keys.sensors.seed))

    def _listed_demand(self, plane: Plane | None) -> Demand | None:
        """The points of the demand file, or None if they are to be derived from the field or the sensors.

        With a sensing table and no demand file there are no points yet: the table names them.
        """
        by_table = bool(self.keys.sensors.sensing_table)
        if not self.keys.demand.file:
            return Demand(np.zeros((0, 2)), has_positions=False) if by_table else None
        file = self.inputs.table_file("demand")
        points = read_positions(file, plane.frame if plane else UNSTATED, optional=by_table)
        if plane is None or not points.are_given:
            return Demand(np.zeros_like(points.xy), points.ids, points.columns, has_positions=False)
        if plane.frame.metres_per_unit != 1 and not points.frame.stated:
            file.note(
                f"read as metres, unlike the sensors. For their unit, set {file.setting('units', plane.frame.unit)}."
            )
        xy = plane.place(points.xy, points.frame, points.where)
        ids = points.ids if by_table else ()
        return Demand(xy, ids, points.columns)

    def _bounding_box(self, xy: FloatArray) -> BaseGeometry:
        """The field of a scenario that gives none."""
        demand = self.keys.demand
        box, widened = bounding_box(xy, demand.spacing)
        has_grid = not (demand.file or demand.at_sensors or self.keys.sensors.sensing_table)
        if widened and has_grid:
            self.notices.append(
                "the nodes' bounding box is too thin to hold a demand point, so the field is widened to "
                f"{demand.spacing:g} m. To choose it, set field.width and field.height, or field.polygon."
            )
        return box

    def _grid(self, field: BaseGeometry, sensor_count: int) -> FloatArray:
        """The demand points on a grid over the field. A quick start gets a coarser grid if it needs one."""
        spacing = self.keys.demand.spacing
        left, bottom, right, top = field.bounds
        size = f"{right - left:,.6g} × {top - bottom:,.6g} m"
        roomy = spacing_for(field, _COMFORTABLE_POINTS)
        may_coarsen = self.inputs.quick_start and not self.keys.demand.given("spacing")
        if may_coarsen and roomy > spacing and self._metre_grid_is_past_limits(field, sensor_count):
            spacing = roomy
            if not self.keys.field.model_fields_set:  # The bounding box must still hold a point.
                field, _ = bounding_box(shapely.get_coordinates(field), spacing)
            self.notices.append(
                f"a demand point every metre over {size} would be past the limits, so they are {spacing:g} m "
                "apart. To choose, use --spacing (demand.spacing)."
            )
        points = grid_points(field, spacing)
        if points is None:
            raise InputError(
                f"{self.where}: demand.spacing = {spacing:g} over a field of {size} is past the limit of "
                f"{MAX_DEMAND_POINTS:,} demand points. Use a larger demand.spacing (--spacing), such as {roomy:g}."
            )
        if not len(points):
            raise InputError(
                f"{self.where}: demand.spacing = {spacing:g} leaves no demand point inside the field of {size}. "
                "Use a smaller spacing, or check the field's units."
            )
        return points

    def _metre_grid_is_past_limits(self, field: BaseGeometry, sensor_count: int) -> bool:
        """Whether a point for each square metre would make too many points, or too many coverage pairs."""
        points_per_sensor = min(field.area, math.pi * self.keys.sensors.sensing_radius**2)
        return field.area > MAX_DEMAND_POINTS or sensor_count * points_per_sensor > MAX_COVERAGE_PAIRS


def _numbered(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _sensor_columns(listed: Positions | None, is_sensor: BoolArray) -> dict[str, FloatArray]:
    """The file's further columns, without the rows of the nodes that became sinks."""
    if listed is None:
        return {}
    return {role: values[is_sensor] for role, values in listed.columns.items()}
