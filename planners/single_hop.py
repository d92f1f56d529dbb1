"""What `direct` and `leach` share: the choice of the nearest receiver."""

import logging

import numpy as np
from numpy.typing import NDArray

import wsnsim


class SingleHop:
    """Finds each sensor's nearest receiver: the one with the cheapest link and, among equals, the shortest."""

    def __init__(self, network: wsnsim.Network) -> None:
        xy = network.scenario.node_xy
        dx, dy = (xy[network.link_sensor] - xy[network.link_node]).T
        # The last key sorts first: links are in order of sender, then of current, then of length.
        order = np.lexsort((np.hypot(dx, dy), network.link_ma, network.link_sensor))
        self._network = network
        self._sender = network.link_sensor[order]
        self._receiver = network.link_node[order]
        sinks = np.arange(network.sensor_count, network.node_count)
        self.sink = self.nearest(sinks)
        """Each sensor's nearest sink, or ASLEEP if it has a link to none."""

    def nearest(self, receivers: NDArray[np.intp]) -> NDArray[np.intp]:
        """Return, for each sensor, the nearest of these nodes, or ASLEEP if it has a link to none."""
        receives = np.zeros(self._network.node_count, dtype=bool)
        receives[receivers] = True
        links = np.flatnonzero(receives.take(self._receiver))
        senders, first_of_each = np.unique(self._sender[links], return_index=True)
        parents = np.full(self._network.sensor_count, wsnsim.ASLEEP)
        parents[senders] = self._receiver[links[first_of_each]]
        return parents

    def warn_of_far_sensors(self, strategy: str, fate: str) -> None:
        """Give a notice if some sensors have no link to a sink. `fate` says what becomes of them."""
        far_count = np.count_nonzero((self.sink == wsnsim.ASLEEP) & self._network.present)
        if far_count:
            logging.getLogger("wsnsim").warning(
                "%s assumes that every sensor has a link to a sink. %d of %d have none, and %s. "
                "Raise sensors.radio_radius, or choose mte, which relays.",
                strategy,
                far_count,
                self._network.sensor_count,
                fate,
            )
