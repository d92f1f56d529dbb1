"""Minimum-energy routing, the second baseline of Heinzelman, Chandrakasan and Balakrishnan."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import wsnsim


class MinimumEnergy:
    """Baseline: every sensor sends along its cheapest route, however little charge the relays have left."""

    def __init__(self) -> None:
        self.alive = np.empty(0, dtype=bool)
        self.parents = np.empty(0, dtype=np.int32)

    def __call__(self, state: wsnsim.PeriodState) -> NDArray[np.int32]:
        if not np.array_equal(state.usable, self.alive):  # Only a death changes the routes.
            self.alive = state.usable
            self.parents = cheapest_routes(state.network, self.alive)
        return self.parents


def cheapest_routes(network: wsnsim.Network, alive: NDArray[np.bool_]) -> NDArray[np.int32]:
    """Return each living sensor's parent on its cheapest route to a sink, or ASLEEP if it has no route.

    A hop costs what its sender and its receiver draw for one stream. Sinks receive for free.
    """
    sensor_count = network.sensor_count
    node_count = network.node_count
    links = alive[network.link_sensor]
    sender = network.link_sensor[links]
    receiver = network.link_node[links]
    receiving_ma = np.where(receiver < sensor_count, network.costs.receive_ma, 0.0)
    hop_ma = network.costs.send_ma[links] + receiving_ma

    # The search goes outward from the sinks, so the node before a sensor is its parent.
    outward = csr_array((hop_ma, (receiver, sender)), shape=(node_count, node_count))
    sinks = np.arange(sensor_count, node_count)
    _, predecessors, _ = dijkstra(outward, indices=sinks, min_only=True, return_predecessors=True)
    parents = predecessors[:sensor_count]
    return np.where(parents < 0, wsnsim.ASLEEP, parents)
