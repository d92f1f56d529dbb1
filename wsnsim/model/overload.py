"""Finds the impossible physics that a scenario shows by itself, whatever the plan."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from wsnsim.model.arrays import FloatArray, IntArray, row_of_each
from wsnsim.model.links.base import LinkRows
from wsnsim.model.radio_time import ALL_THE_TIME, RadioTime, deaf_check_notice, how_to_free_time, radio_time
from wsnsim.model.scenario import Network, Scenario

_QUICK_SENSORS = 5_000
"""Up to so many sensors, the flow adds little to the time of loading. A larger network is judged by its runs."""


def physics_notices(scenario: Scenario) -> list[str]:
    """A notice for each kind of impossibility that no plan can avoid."""
    notices = (deaf_check_notice(scenario), _overload_notice(scenario))
    return [notice for notice in notices if notice]


def _overload_notice(scenario: Scenario) -> str | None:
    """A notice if the coverage target needs more sensors than the radios have time for, on any routes."""
    time = radio_time(scenario)
    sensors = len(scenario.sensor_ids)
    transmissions = scenario.link_model.most_transmissions
    if time is None or sensors > _QUICK_SENSORS or time.surely_suffices(sensors, transmissions):
        return None
    needed = _fewest_sources(scenario.network)
    if time.surely_suffices(needed, transmissions):
        return None
    possible = _most_sources(scenario, time)
    if possible >= needed:
        return None
    return (
        f"the radios are overloaded: the coverage target needs the reports of at least {needed:,} of the {sensors:,} "
        f"sensors, and on any routes more than {possible:,} would keep a radio busy for over 100 % of the time. "
        f"{how_to_free_time(scenario, time)}"
    )


def _fewest_sources(network: Network) -> int:
    """A lower bound on the sensors that meet the coverage target: as if those that sense most did not overlap."""
    if not network.coverable_points:
        return 0
    weight = network.point_weight * network.coverable
    sensed = np.bincount(row_of_each(network.cover_start), weight[network.cover_point], network.sensor_count)
    largest_first = np.sort(sensed[network.reachable])[::-1]
    too_few = np.searchsorted(np.cumsum(largest_first), network.required_points)
    return int(too_few) + 1


def _most_sources(scenario: Scenario, time: RadioTime) -> int:
    """An upper bound on the sensors that can report at once: the largest flow of streams that the radios can carry.

    Node i is split in two. Streams arrive at vertex i, and leave from vertex i + the number of nodes.
    """
    links = scenario.link_model.rows(scenario)
    sensors = len(scenario.sensor_ids)
    nodes = len(scenario.node_ids)
    link_streams, sink_streams = _most_streams(scenario, time, links)
    node_streams = np.zeros(nodes)
    np.maximum.at(node_streams, links.sender, link_streams)
    node_streams[sensors:] = sink_streams

    origin = 2 * nodes
    end = origin + 1
    arrival = np.arange(nodes)
    departure = arrival + nodes
    arcs = [
        _arcs(origin, arrival[:sensors], 1.0),
        _arcs(arrival, departure, node_streams),
        _arcs(departure[links.sender], links.node, link_streams),
        _arcs(departure[sensors:], end, sensors),
    ]
    tail, head, streams = np.concatenate(arcs, axis=1)
    capacity = np.clip(streams, 0, sensors).astype(np.int32)
    graph = csr_array((capacity, (tail.astype(np.int32), head.astype(np.int32))), shape=(end + 1, end + 1))
    return int(maximum_flow(graph, origin, end).flow_value)


def _most_streams(scenario: Scenario, time: RadioTime, links: LinkRows) -> tuple[FloatArray, float]:
    """The most sensors whose reports can go over each link, and into one sink, if no frame comes in twice."""
    transmissions = np.broadcast_to(links.transmissions, links.node.shape)
    left_for_others = ALL_THE_TIME - time.busy_share(transmissions, np.zeros(len(transmissions)))
    if scenario.energy.aggregation:  # One stream can hold the reports of all.
        return np.where(left_for_others >= 0, np.inf, 0.0), np.inf
    relayed = np.floor(left_for_others / (time.sending * transmissions + time.receiving))
    return relayed + 1, (ALL_THE_TIME - time.checking) // time.receiving


def _arcs(tail: IntArray | int, head: IntArray | int, streams: FloatArray | float) -> FloatArray:
    """Three rows, with a column for each arc."""
    return np.array(np.broadcast_arrays(tail, head, streams), dtype=np.float64)
