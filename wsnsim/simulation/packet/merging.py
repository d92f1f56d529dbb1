"""Forwarding under aggregation: a relay merges the packets that it has received into its own next frame."""

from collections.abc import Mapping
from functools import cached_property

from wsnsim.model.arrays import FloatArray
from wsnsim.model.energy import Energy
from wsnsim.simulation.packet.forwarding import Forwarding, Readings
from wsnsim.simulation.packet.log import Packet

_SENDING_SHARE = 0.5
"""Of a slot. The rest is for retries, so that a frame arrives before the parent's turn."""


class MergingForwarding(Forwarding):
    """Each sensor sends one frame a round. The deepest send first, so a packet reaches the sink in its own round."""

    @cached_property
    def _held(self) -> dict[int, Readings]:
        """What each relay has received since its last turn."""
        return {}

    def _relay(self, sensor: int, readings: Readings, ready_at: float) -> None:
        self._held.setdefault(sensor, []).extend(readings)

    def _to_send(self, source: int, packet: Packet) -> Readings:
        return [*self._held.pop(source, ()), packet]

    def _turns(self, phases: FloatArray) -> Mapping[int, float]:
        """A round has a slot for each depth of the tree."""
        self._drop_stranded()
        depth = {source: sum(1 for _ in self._routes.relays_of(source)) for source in self._routes.parent}
        deepest = max(depth.values(), default=0)
        return {
            source: (deepest - relays + _SENDING_SHARE * float(phases[source])) / (deepest + 1)
            for source, relays in depth.items()
        }

    def _in_flight(self) -> int:
        self._drop_stranded()
        return super()._in_flight() + sum(map(len, self._held.values()))

    def _drop_stranded(self) -> None:
        """A relay that has died or gone to sleep loses what it held."""
        for relay in self._held.keys() - self._routes.parent.keys():
            for packet in self._held.pop(relay):
                self._log.drop(packet, "sensor_off")


def forwarding_class(energy: Energy) -> type[Forwarding]:
    """The kind of forwarding that an energy model's costs assume."""
    return MergingForwarding if energy.aggregation else Forwarding
