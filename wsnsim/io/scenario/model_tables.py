"""Turns a sensing table or a link table into its model, checking each id against the scenario's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from wsnsim.errors import suggestion
from wsnsim.io.data_file import TableFile
from wsnsim.io.formats.detection import read_sheet
from wsnsim.io.messages import shown
from wsnsim.io.scenario.inputs import ScenarioInputs
from wsnsim.io.scenario.placement import Demand, Placement
from wsnsim.io.scenario.sinks import IDS_TO_SUGGEST
from wsnsim.io.tables.pairs import PairLayout, Pairs, read_pairs
from wsnsim.model.arrays import FloatArray, IntArray
from wsnsim.model.links.measured import MeasuredLinks
from wsnsim.model.sensing.table import SensingTable

_SENSING = PairLayout(
    ("sensor", "point"),
    ("sensor|node|mote|camera|device", "point|target|demand|demandpoint|poi", "senses|sensed|covers|covered|value"),
)
_LINKS = PairLayout(
    ("from", "to", "delivery"),
    (
        "from|source|src|sender|tx|transmitter",
        "to|destination|dest|dst|target|receiver|rx",
        "(delivery|pdr|prr|probability|prob|p|ratio|quality|success|value)(ratio|rate|probability)?(percent)?",
    ),
)


def read_sensing_table(inputs: ScenarioInputs, placement: Placement) -> tuple[SensingTable, Demand]:
    """The model of `sensors.sensing_table`, and the demand points.

    With no demand file, the points are those that the table names, in the order that it first names them.
    """
    file = inputs.table_file("sensing")
    demand = placement.demand
    sensor_ids = placement.sensors.ids
    pairs = read_pairs(read_sheet(file), file, _SENSING, [sensor_ids, placement.listed_ids], demand.ids)
    share = np.array(pairs.share)
    partial = (share > 0) & (share < 1)
    if partial.any():
        message = f"{share[partial][0]:g} is neither 0 nor 1. A sensor senses a point or it does not, so round it."
        raise file.error(message, pairs.place(int(partial.argmax())))
    if not demand.ids:
        names = list(dict.fromkeys(pairs.second_labels or pairs.second))
        demand = replace(demand, ids=names, xy=np.zeros((len(names), 2)))

    node_ids = sensor_ids + placement.sinks.ids
    sensor = _numbers(pairs, pairs.first, pairs.first_labels, node_ids, "a sensor of the scenario", file)
    point = _numbers(pairs, pairs.second, pairs.second_labels, demand.ids, "a point of demand.file", file)
    if not share.any():
        raise file.error("it gives no sensor a point to sense. Give rows like a,p1 under the header sensor,point.")
    of_a_sink = sensor >= len(sensor_ids)
    if of_a_sink.any():
        file.note(f"{shown(pairs.first[of_a_sink.argmax()])} is a sink, and sinks sense nothing.")

    # With one number for each pair, a single call sorts the pairs and drops the repeats.
    pair_numbers = sensor * len(demand.ids) + point
    sensed = np.unique(pair_numbers[(share > 0) & ~of_a_sink])
    return SensingTable(*np.divmod(sensed, len(demand.ids))), demand


def read_link_table(inputs: ScenarioInputs, placement: Placement) -> MeasuredLinks:
    """The model of `radio.link_table`, without the rows that deliver nothing or join a node to itself."""
    file = inputs.table_file("links")
    in_file_order = list(dict.fromkeys(placement.listed_ids + placement.sinks.ids))
    pairs = read_pairs(read_sheet(file), file, _LINKS, [in_file_order], in_file_order)
    if not pairs.share:
        raise file.error("it lists no links. Give rows like a,b,0.9 under the header from,to,delivery.")
    node_ids = placement.sensors.ids + placement.sinks.ids
    what = "a sensor or sink of the scenario"
    sender = _numbers(pairs, pairs.first, pairs.first_labels, node_ids, what, file)
    receiver = _numbers(pairs, pairs.second, pairs.second_labels, node_ids, what, file)
    delivery = np.array(pairs.share)

    # Each link gets one number, and so does its way back.
    there = sender * len(node_ids) + receiver
    back = receiver * len(node_ids) + sender
    rows = _first_row_of_each(there, delivery, pairs, file)
    rows = rows[(delivery[rows] > 0) & (sender[rows] != receiver[rows])]
    if not np.isin(there[rows], back[rows]).any():
        file.note("no pair is listed in both directions, so there are no links. Add the way back of each.")
    return MeasuredLinks(sender[rows], receiver[rows], delivery[rows], inputs.keys.radio.least_delivery)


def _first_row_of_each(links: IntArray, delivery: FloatArray, pairs: Pairs, file: TableFile) -> IntArray:
    """The first row of each link, in the order of the links' numbers. Later rows must have the same delivery."""
    _, first_rows, link_of_row = np.unique(links, return_index=True, return_inverse=True)
    earlier_row = first_rows[link_of_row]
    differs = delivery != delivery[earlier_row]
    if differs.any():
        row = int(differs.argmax())
        raise file.error(
            f"the link from {shown(pairs.first[row])} to {shown(pairs.second[row])} has another delivery in "
            f"{pairs.place(earlier_row[row])}. Keep one, or give their mean.",
            pairs.place(row),
        )
    return first_rows


def _numbers(
    pairs: Pairs, ids: Sequence[str], labels: Mapping[str, int], known: Sequence[str], what: str, file: TableFile
) -> IntArray:
    """The place among the known ids of each id on one side of the pairs. An unknown id is refused as not `what`.

    A matrix has `labels` for that side, each with its row. They are all checked, even those that are in no pair.
    """
    number_of = {name: number for number, name in enumerate(known)}
    ids_with_rows = labels.items() if labels else zip(ids, pairs.row_numbers, strict=True)
    for name, row in ids_with_rows:
        if name not in number_of:
            remedy = suggestion(name, known[:IDS_TO_SUGGEST])
            raise file.error(f"{shown(name)} is not {what}. {remedy}", f"{pairs.row_word} {row}")
    return np.array([number_of[name] for name in ids], dtype=np.int64)
