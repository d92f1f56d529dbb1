"""Who can send to whom, asked of the link model pair by pair. The planners' tables are not read."""

from dataclasses import dataclass

import numpy as np

from wsnsim.model.arrays import BoolArray, FloatArray
from wsnsim.model.links.base import Hop
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.per_scenario import once_per_scenario

_LINKS_REMEMBERED = 32
"""For each sensor. Few plans give one more parents, and a long run must not come to hold every pair of nodes."""
_NODES_AT_ONCE = 256
"""A probe answers in Python lists, which are large in a dense network."""


@dataclass(slots=True)
class Link:
    """The way from a sensor to any node. Where the link does not exist, the sensor tries at full power."""

    receiver: int
    exists: bool
    metres: float
    level: int
    stream_ma: float
    """The current of sending one sensor's data over it."""
    attempt_ma: float
    """The same if no frame were ever repeated. The packet engine starts from this, and pays for each repeat."""


class Links:
    """The links of one scenario. Those that routes have used are remembered."""

    def __init__(self, scenario: Scenario) -> None:
        self.probe = scenario.link_model.probe(scenario)
        self.sensor_count = len(scenario.sensor_ids)
        self.node_count = len(scenario.node_ids)
        self._known: list[dict[int, Link]] = [{} for _ in scenario.sensor_ids]
        self._sending_ma = scenario.energy.sending_ma
        self._level_ma: list[float] = scenario.radio.level_ma.tolist()
        self.farthest_ma = self._sending_ma(self._level_ma[-1], scenario.radio.radius)
        """The current of sending one stream at full power and full range, if no frame is repeated."""
        self.cheapest_ma = self._cheapest_ma()
        """For each sensor, the `stream_ma` of its cheapest link; that of full power if it has none."""

    def between(self, sensor: int, node: int) -> Link:
        """The link from a sensor to a node, whether or not it exists."""
        known = self._known[sensor]
        if node not in known:
            if len(known) == _LINKS_REMEMBERED:
                known.clear()
            hop = self.probe.hop(sensor, node)
            attempt_ma = self._attempt_ma(hop)
            stream_ma = attempt_ma * hop.transmissions
            known[node] = Link(node, hop.linked, hop.metres, hop.level, stream_ma, attempt_ma)
        return known[node]

    def to_parents(self, parent: dict[int, int]) -> dict[int, Link]:
        """The link from each sensor to its parent. For speed, `between` is called only for those not yet known."""
        known = self._known
        return {sensor: known[sensor].get(to) or self.between(sensor, to) for sensor, to in parent.items()}

    def neighbours(self, sensor: int) -> list[int]:
        """The nodes that a sensor has a link to, sinks included, in rising order."""
        [near] = self.probe.near([sensor])
        return [node for node in near if node != sensor and self.probe.hop(sensor, node).linked]

    def reachable(self) -> BoolArray:
        """Which sensors have a route to a sink when all are on."""
        unreached = set(range(self.sensor_count))
        to_visit = list(range(self.sensor_count, self.node_count))
        while to_visit and unreached:
            nodes = to_visit[-_NODES_AT_ONCE:]
            del to_visit[-_NODES_AT_ONCE:]
            for node, near in zip(nodes, self.probe.near(nodes), strict=True):
                found = [sensor for sensor in unreached.intersection(near) if self.probe.hop(sensor, node).linked]
                unreached.difference_update(found)
                to_visit += found
        reached = np.ones(self.sensor_count, dtype=bool)
        reached[list(unreached)] = False
        return reached

    def full_power_ma(self, sensor: int, node: int) -> float:
        """The current of sending one stream over a link at the highest level."""
        hop = self.probe.hop(sensor, node)
        at_full_power = hop._replace(level=-1)
        return self._attempt_ma(at_full_power) * hop.transmissions

    def _attempt_ma(self, hop: Hop) -> float:
        return float(self._sending_ma(self._level_ma[hop.level], hop.metres))

    def _cheapest_ma(self) -> FloatArray:
        least = []
        for first in range(0, self.sensor_count, _NODES_AT_ONCE):
            sensors = range(first, min(first + _NODES_AT_ONCE, self.sensor_count))
            for sensor, nodes in zip(sensors, self.probe.cheapest_among(sensors), strict=True):
                hops = [self.probe.hop(sensor, node) for node in nodes if node != sensor]
                stream_ma = [self._attempt_ma(hop) * hop.transmissions for hop in hops if hop.linked]
                least.append(min(stream_ma, default=self.farthest_ma))
        return np.array(least, dtype=np.float64)


links_of = once_per_scenario(Links)
