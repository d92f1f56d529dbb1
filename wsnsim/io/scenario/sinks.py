"""Chooses the sinks and places them. They come from the key `sinks`, or else from the file of sensors."""

import re
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from wsnsim.errors import InputError, suggestion
from wsnsim.io.data_file import Reading
from wsnsim.io.geo.coordinates import DEGREES, UNSTATED, Plane
from wsnsim.io.messages import IDS_TO_SUGGEST, as_toml, shown
from wsnsim.io.scenario.inputs import ScenarioInputs
from wsnsim.io.scenario.positions import Positions, axes_of
from wsnsim.io.schema import SinkSection, TableSection
from wsnsim.io.tables.cells import as_id, is_missing, without_decimals
from wsnsim.io.tables.hints import SINK_NAME, marks_sink, mentions_sink
from wsnsim.io.tables.table import Table
from wsnsim.model.arrays import BoolArray, FloatArray
from wsnsim.model.limits import MAX_SINKS

_SINK_LIKE = re.compile(f"{SINK_NAME.pattern}|(sink|gateway|base.?station).*", re.IGNORECASE)
_MOST_ROLES = 100
"""A column with more different values than this holds remarks."""
_FEWEST_ROWS_TO_STAND_OUT = 4
"""Among fewer rows, one is unlike the others by chance."""


class Nodes(NamedTuple):
    ids: list[str]
    xy: FloatArray


def read_sinks(
    inputs: ScenarioInputs, listed: Positions | None, nodes: Nodes, plane: Plane | None
) -> tuple[Nodes, BoolArray]:
    """The sinks in metres, which may be none yet, and which of the nodes remain sensors.

    `listed` is the file that the nodes came from, if any. With no `plane`, the nodes have no positions, and a sink
    needs none either.
    """
    sinks = inputs.keys.sinks
    if listed and sinks:
        _note_unused_sinks(listed, sinks)
    elif listed:
        sinks = _sinks_of_the_file(listed)
    sinks = sinks or _implied_by_ids(nodes.ids, inputs.notices)

    ids = _sink_ids(sinks, nodes.ids)
    _check_ids(sinks, ids, nodes.ids, inputs.where, need_positions=plane is not None)
    xy, is_sensor = _take_listed_nodes(ids, nodes)
    if not is_sensor.any():
        raise InputError(f"{inputs.where}: sinks takes every listed node, which leaves no sensor. List more nodes.")
    if plane is not None:
        _place_given(sinks, xy, plane, inputs.where)
    return Nodes(ids, xy), is_sensor


def _sink_ids(sinks: list[SinkSection], node_ids: list[str]) -> list[str]:
    """The id of each sink. One that has no position of its own may be the node 7, which its file calls 7.0."""
    ids = [sink.id or f"sink{number}" for number, sink in enumerate(sinks, 1)]
    unplaced = {name for name, sink in zip(ids, sinks, strict=True) if not sink.given("x", "lat")}
    unlisted = unplaced.difference(node_ids)
    if not unlisted:
        return ids
    spelling = {without_decimals(name): name for name in node_ids}
    return [spelling.get(name, name) if name in unlisted else name for name in ids]


def _note_bare_position(listed: Positions) -> None:
    """Say so if the first or the last row alone has nothing but a position. MATLAB programs append the sink so."""
    table = listed.table
    position = [table.roles[role] for role in (*axes_of(table), "id", "z") if role in table.roles]
    rows = dict([*table.head, table.last_row])
    bare = [number for number, cells in rows.items() if _is_bare(cells, position)]
    if len(bare) != 1 or len(rows) < _FEWEST_ROWS_TO_STAND_OUT:
        return
    for index in (0, -1):
        if table.row_numbers[index] == bare[0]:
            table.file.note(
                f"{table.place(index)} has only a position, unlike the others, and is read as a sensor. "
                f"If it is the sink, set sinks = {as_toml([{'id': listed.ids[index]}])}."
            )


def _is_bare(cells: list[str], position: list[int]) -> bool:
    """Whether a row has no value outside the columns of its position."""
    others = [cell for index, cell in enumerate(cells) if index not in position]
    return all(map(is_missing, others))


def _note_unused_sinks(listed: Positions, given: list[SinkSection]) -> None:
    """Say which of the file's own sinks give way to those of the key `sinks`."""
    file = listed.table.file
    given_ids = {sink.id for sink in given}
    if others := [name for name in _marked_ids(listed) if name not in given_ids]:
        file.note(f"{shown(others)} are marked as sinks, but are read as sensors, since sinks is set.")
    if listed.table.sheet.sinks:
        file.note("its own sinks are not used, since sinks is set.")


def _sinks_of_the_file(listed: Positions) -> list[SinkSection]:
    """The sinks that a file of sensors gives itself: nodes marked in a column, and a list of their own."""
    file = listed.table.file
    marked = _marked_ids(listed)
    column_was_chosen = getattr(file.options.columns, "role", None)
    if 2 * len(marked) > len(listed.ids) and not column_was_chosen:
        file.note("most nodes are marked as sinks, so all are read as sensors. To choose the sinks, use --sink ID.")
        marked = []
    elif marked:
        file.note(
            f"column {shown(listed.table.name('role'))} marks {shown(marked)} as the sinks. "
            "To read them as sensors, set sensors.columns.role = false."
        )
    elif listed.are_given:
        _note_bare_position(listed)
    sinks = [SinkSection(id=name) for name in marked] + _listed_apart(listed)
    if len(sinks) > MAX_SINKS:
        raise file.error(f"it is past the limit of {MAX_SINKS:,} sinks. Split the site.")
    return sinks


def _marked_ids(listed: Positions) -> list[str]:
    """The nodes that a column of roles marks as sinks. A role that only mentions a sink gets a notice."""
    table = listed.table
    if "role" not in table.roles:
        return []
    cells = table.cells["role"]
    heading = table.name("role")
    roles = dict.fromkeys(cells)
    sink_roles = {role for role in roles if marks_sink(role, heading)}
    for role in islice(roles, _MOST_ROLES):
        if role not in sink_roles and mentions_sink(role):
            table.file.note(f"nodes marked {shown(role)} are read as sensors. To make one a sink, use --sink ID.")
            break
    return [name for name, role in zip(listed.ids, cells, strict=True) if role in sink_roles]


def _listed_apart(listed: Positions) -> list[SinkSection]:
    """The sinks that the file has in a list of their own, if they can be read."""
    file = listed.table.file
    sheet = listed.table.sheet.sinks
    if sheet is None:
        return []
    try:
        table = Table(sheet, replace(file, options=TableSection(), notices=[], reading=Reading()))
        sinks = _sinks_in(table, listed)
    except ValueError:
        file.note("its sinks are not written as its sensors are, so they are not used. To place them, use --sink.")
        return []
    file.note(f"the sinks are those that it lists ({len(sinks):,}). To change that, use --sink (sinks).")
    return sinks


def _sinks_in(table: Table, sensors: Positions) -> list[SinkSection]:
    """The rows of a table as sinks.

    Raises ValueError unless its coordinates are named as the sensors' are. Only then are their order and units known.
    """
    axes = axes_of(sensors.table)
    for axis in axes:
        if axis not in table.roles or table.unit(axis) != sensors.table.unit(axis):
            raise ValueError(f"the sinks have no {axis} like that of the sensors")
    first, second = (table.numbers(axis, blanks=False) * sensors.frame.metres_per_unit for axis in axes)
    ids = [as_id(cell) for cell in table.cells.get("id", ())]
    new_ids = set(ids) - set(sensors.ids)
    ids_are_usable = ids and all(ids) and len(new_ids) == len(ids)
    sinks = []
    for row in range(len(first)):
        keys: dict[str, object] = {axes[0]: float(first[row]), axes[1]: float(second[row])}
        if ids_are_usable:
            keys["id"] = ids[row]
        sinks.append(SinkSection.model_validate(keys))
    return sinks


def _implied_by_ids(ids: list[str], notices: list[str]) -> list[SinkSection]:
    """The nodes that have the default ids of sinks. With no other sinks, they can only be meant as such."""
    if "sink1" in ids:
        named = [name for name in ids if re.fullmatch(r"sink\d+", name)]
        notices.append(f"the listed nodes {shown(named)} are taken as the sinks. To change that, set sinks.")
        return [SinkSection(id=name) for name in named]
    if name := next(filter(_SINK_LIKE.fullmatch, ids), None):
        notices.append(f"node {name!r} is read as a sensor, and the sink is mid-field. If it is the sink, use --sink.")
    return []


def _check_ids(
    sinks: list[SinkSection], ids: list[str], node_ids: list[str], where: str, *, need_positions: bool
) -> None:
    """Refuse a repeated id, and a sink that has two positions or lacks one that it needs."""
    listed_ids = set(node_ids)
    seen = set()
    for number, (name, sink) in enumerate(zip(ids, sinks, strict=True), 1):
        key = f"{where}: sinks[{number}].id = {shown(name)}"
        has_own_position = sink.given("x", "lat")
        if name in seen:
            raise InputError(f"{key} is repeated. Give each sink its own id.")
        if has_own_position and name in listed_ids:
            raise InputError(f"{key} is also a sensor. Choose another id, or give the id alone to make it the sink.")
        if need_positions and not has_own_position and name not in listed_ids:
            remedy = suggestion(name, node_ids[:IDS_TO_SUGGEST])
            raise InputError(f"{key} is not a listed node, and has no position. {remedy}")
        seen.add(name)


def _take_listed_nodes(sink_ids: list[str], nodes: Nodes) -> tuple[FloatArray, BoolArray]:
    """The position of each sink that is a listed node, with zeros for the rest, and which nodes remain sensors."""
    sink_number = {name: number for number, name in enumerate(sink_ids)}
    xy = np.zeros((len(sink_ids), 2))
    is_sensor = np.ones(len(nodes.ids), dtype=bool)
    for node, name in enumerate(nodes.ids):
        if name in sink_number:
            xy[sink_number[name]] = nodes.xy[node]
            is_sensor[node] = False
    return xy, is_sensor


def _place_given(sinks: list[SinkSection], xy: FloatArray, plane: Plane, where: str) -> None:
    """Fill in the rows of `xy` for the sinks that give their own position."""
    for frame, (east, north) in ((UNSTATED, ("x", "y")), (DEGREES, ("lon", "lat"))):
        numbers = [number for number, sink in enumerate(sinks) if sink.given(east, north)]
        if numbers:
            given = np.array([(getattr(sinks[number], east), getattr(sinks[number], north)) for number in numbers])
            places = [f"{where}: sinks[{number + 1}]" for number in numbers]
            xy[numbers] = plane.place(given, frame, places.__getitem__)
