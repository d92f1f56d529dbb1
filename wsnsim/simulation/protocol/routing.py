"""The routes that the simulator keeps among a protocol's working sensors. They cost nothing, and wake nobody."""

from collections.abc import Container, Sequence
from functools import cache
from itertools import pairwise

from wsnsim.simulation.nodes.links import Links
from wsnsim.simulation.protocol.sensor import ProtocolSensor


class Backbone:
    """The working sensors, and the links among them."""

    def __init__(self, links: Links, sensors: Sequence[ProtocolSensor]) -> None:
        self._links = links
        self._sensors = sensors
        self._neighbours = cache(links.neighbours)
        self.working: dict[int, set[int]] = {}
        """The working neighbours of each working sensor."""
        self._sink_of: dict[int, int] = {}
        """The cheapest sink of each working sensor that has a link to one."""

    def add(self, sensor: int) -> None:
        near = self._neighbours(sensor)
        self.working[sensor] = self.working.keys() & near
        for other in self.working[sensor]:
            self.working[other].add(sensor)
        sinks = [node for node in near if node >= self._links.sensor_count]
        if sinks:
            self._sink_of[sensor] = min(sinks, key=lambda sink: self._links.between(sensor, sink).stream_ma)

    def remove(self, sensor: int) -> None:
        for other in self.working.pop(sensor):
            self.working[other].remove(sensor)
        self._sink_of.pop(sensor, None)

    def can_join(self, sensor: int, routed: Container[int]) -> bool:
        """Whether a working sensor has a link to a sink, or to one of the sensors with a route."""
        return sensor in self._sink_of or any(other in routed for other in self.working[sensor])

    def parents(self) -> dict[int, int]:
        """A parent for each working sensor that can reach a sink, on a route with the fewest hops.

        Of such parents, a sensor takes the one with the most charge for each stream that it would then carry. The
        farthest sensors choose first, so that each one's own load is known when its turn comes.
        """
        parent = dict(self._sink_of)
        streams = dict.fromkeys(self.working, 1)
        for layer, nearer in pairwise(reversed(self._layers())):
            charge = {relay: self._sensors[relay].battery.charge_mah for relay in nearer}
            for sensor in sorted(layer):
                own = streams[sensor]
                candidates = self.working[sensor] & nearer
                offers = [(charge[relay] / (streams[relay] + own), relay) for relay in candidates]
                _, chosen = max(offers)
                parent[sensor] = chosen
                streams[chosen] += own
        return parent

    def _layers(self) -> list[set[int]]:
        """The sensors that are one hop from a sink, those that are two, and so on."""
        layers = []
        layer = set(self._sink_of)
        seen = set(layer)
        while layer:
            layers.append(layer)
            neighbours: set[int] = set()
            for sensor in layer:
                neighbours |= self.working[sensor]
            layer = neighbours - seen
            seen |= layer
        return layers
