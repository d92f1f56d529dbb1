"""The routes that the simulator keeps among a protocol's working sensors. They cost nothing, and wake nobody."""

from collections.abc import Sequence
from functools import cache

from wsnsim.simulation.nodes.links import Links
from wsnsim.simulation.protocol.sensor import ProtocolSensor


class Backbone:
    """The working sensors, and the links among them."""

    def __init__(self, links: Links, sensors: Sequence[ProtocolSensor]) -> None:
        self._links, self._sensors = links, sensors
        self._neighbours = cache(links.neighbours)
        self.working: dict[int, set[int]] = {}
        """The working neighbours of each working sensor."""
        self._sink_of: dict[int, int] = {}

    def add(self, sensor: int) -> None:
        near = self._neighbours(sensor)
        self.working[sensor] = self.working.keys() & near
        for other in self.working[sensor]:
            self.working[other].add(sensor)
        if sinks := [node for node in near if node >= self._links.sensor_count]:
            self._sink_of[sensor] = min(sinks, key=lambda sink: self._links.between(sensor, sink).stream_ma)

    def remove(self, sensor: int) -> None:
        for other in self.working.pop(sensor):
            self.working[other].remove(sensor)
        self._sink_of.pop(sensor, None)

    def parents(self) -> dict[int, int]:
        """Fewest hops. Of such parents, each takes the one with the most charge for each stream that it would carry."""
        parent, layers = dict(self._sink_of), self._layers()
        streams = dict.fromkeys(self.working, 1)
        for layer, nearer in zip(layers[:0:-1], layers[-2::-1], strict=True):
            charge = {relay: self._sensors[relay].battery.charge_mah for relay in nearer}
            for sensor in sorted(layer):
                own = streams[sensor]
                _, relay = max([(charge[to] / (streams[to] + own), to) for to in self.working[sensor] & nearer])
                parent[sensor] = relay
                streams[relay] += own
        return parent

    def _layers(self) -> list[set[int]]:
        """The sensors that are one hop from a sink, those that are two, and so on."""
        layers, layer, seen = [], set(self._sink_of), set(self._sink_of)
        while layer:
            layers.append(layer)
            layer = set[int]().union(*(self.working[sensor] for sensor in layer)) - seen
            seen |= layer
        return layers
