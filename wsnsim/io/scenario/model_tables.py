"""Turns a sensing table or a link table into its model, checking each id against the scenario's."""

from dataclasses import replace
from typing import cast

import numpy as np

from wsnsim.garbage_collection import collector_paused
from wsnsim.io.formats.detection import read_sheet
from wsnsim.io.messages import shown
from wsnsim.io.scenario.inputs import ScenarioInputs
from wsnsim.io.scenario.placement import Demand, Placement
from wsnsim.io.tables.pair_forms import no_pairs, read_pairs
from wsnsim.io.tables.pair_headings import rank_as
from wsnsim.io.tables.pairs import PairFile, Pairs, Side, Sides
from wsnsim.model.links.measured import MeasuredLinks
from wsnsim.model.sensing.table import SensingTable


def read_sensing_table(inputs: ScenarioInputs, placement: Placement) -> tuple[SensingTable, Demand]:
    """The model of `sensors.sensing_table`, and the demand points.

    With no demand file, the points are those that the table names, in the order that it first names them.
    """
    file = cast(PairFile, inputs.table_file("sensing"))
    demand = placement.demand
    sensor_ids = placement.sensors.ids
    sensors = Side(sensor_ids + placement.sinks.ids, "a sensor of the scenario", [sensor_ids, placement.listed_ids])
    points = Side(demand.ids, "a point of demand.file", [demand.ids] if demand.ids else [])
    pairs = _read_pairs(Sides(sensors, points), file)
    if points.is_open:
        demand = replace(demand, ids=points.ids, xy=np.zeros((len(points.ids), 2)))
    if np.any(pairs.share % 1):
        raise file.error(
            f"a sensor senses a point or it does not, so take no mean: set {file.setting('repeats', 'max')}."
        )
    pairs = pairs[pairs.share > 0]
    if not pairs.share.size:
        raise no_pairs(file)
    of_a_sink = pairs.first >= len(sensor_ids)
    if of_a_sink.any():
        sink = sensors.ids[pairs.first[of_a_sink][0]]
        file.note(f"{shown(sink)} is a sink, and sinks sense nothing.")

    is_wanted = demand.is_wanted
    pairs = pairs[~of_a_sink & is_wanted[pairs.second]]
    number_among_wanted = np.cumsum(is_wanted) - 1
    return SensingTable(pairs.first, number_among_wanted[pairs.second]), demand


def read_link_table(inputs: ScenarioInputs, placement: Placement) -> MeasuredLinks:
    """The model of `radio.link_table`, without the rows that deliver nothing or join a node to itself."""
    file = cast(PairFile, inputs.table_file("links"))
    in_file_order = list(dict.fromkeys(placement.listed_ids + placement.sinks.ids))
    nodes = Side(placement.sensors.ids + placement.sinks.ids, "a sensor or sink of the scenario", [in_file_order])
    sides = Sides(nodes, nodes)
    links = _read_pairs(sides, file)
    links = links[links.first != links.second]

    # Each link gets one number, and so does its way back.
    there = links.first * len(nodes.ids) + links.second
    back = links.second * len(nodes.ids) + links.first
    is_one_way = ~np.isin(back, there) & (links.share > 0)
    rule = inputs.keys.links.one_way
    if rule == "mirror":
        mirrored = links.with_ways_back(np.where(is_one_way, links.share, np.nan))
        links = mirrored[np.lexsort((mirrored.second, mirrored.first))]
    elif rule is None:
        _note_one_way_links(int(is_one_way.sum()), int(np.count_nonzero(links.share)), file)
    links = links[links.share > 0]
    return MeasuredLinks(links.first, links.second, links.share, inputs.keys.radio.least_delivery)


def _note_one_way_links(count: int, total: int, file: PairFile) -> None:
    """Say so if most rows make no link. A table that lists each link once is the usual cause."""
    if 2 * count <= total:
        return
    notice = f"{count:,} of its {total:,} pairs are listed in one direction only, so they are not links."
    for column in file.reading.unused:
        if rank_as("delivery", str(column)) is not None:
            notice += f" If {shown(column)} is the way back, set {file.setting('columns.back', column)}."
            break
    file.note(f"{notice} If the way back delivers the same, set {file.setting('one_way', 'mirror')}.")


@collector_paused()
def _read_pairs(sides: Sides, file: PairFile) -> Pairs:
    file = replace(file, known_ids=set(sides.first.ids))
    return read_pairs(read_sheet(file), sides, file)
