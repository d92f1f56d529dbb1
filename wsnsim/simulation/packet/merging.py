"""Forwarding under aggregation: a relay merges the packets that it has received into its own next frame."""

from collections.abc import Mapping
from functools import cached_property

from wsnsim.model.arrays import FloatArray
from wsnsim.model.energy import Energy
from wsnsim.simulation.packet.forwarding import Forwarding, Readings
from wsnsim.simulation.packet.log import Packet

_SENDING_SHARE = 0.5
"""The part of a slot in which frames are sent. The rest is for retries, before the parent's turn comes."""


class MergingForwarding(Forwarding):
    """Each sensor sends one frame a round. The deepest send first, so a packet reaches the sink in its own round."""

    @cached_property
    def _held(self) -> dict[int, Readings]:
        """What each relay has received since its last turn."""
        return {}

    def _relay(self, sensor: int, readings: Readings, ready_at: float) -> None:
        self._held.setdefault(sensor, []).extend(readings)

    def _to_send(self, source: int, packet: Packet) -> Readings:
        held = self._held.pop(source, ())
        return [*held, packet]

    def _turns(self, phases: FloatArray) -> Mapping[int, float]:
        """When each active sensor sends. A round has a slot for each depth of the tree, from the deepest."""
        self._drop_stranded()
        depths = {source: self._routes.relay_count(source) for source in self._routes.parent}
        deepest = max(depths.values(), default=0)
        turns = {}
        for source, depth in depths.items():
            slot = deepest - depth
            within_slot = _SENDING_SHARE * float(phases[source])
            turns[source] = (slot + within_slot) / (deepest + 1)
        return turns

    def _in_flight(self) -> int:
        self._drop_stranded()
        held = sum(len(readings) for readings in self._held.values())
        return super()._in_flight() + held

    def _drop_stranded(self) -> None:
        """Drop what was held by relays that have died or gone to sleep."""
        for relay in self._held.keys() - self._routes.parent.keys():
            for packet in self._held.pop(relay):
                self._log.drop(packet, "sensor_off")


def forwarding_class(energy: Energy) -> type[Forwarding]:
    """The kind of forwarding that an energy model's costs assume."""
    return MergingForwarding if energy.aggregation else Forwarding
