"""Forwarding under aggregation: a relay merges the packets that it has received into its own next frame."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from simpy import Timeout

from wsnsim.model.energy import Energy
from wsnsim.simulation.packet.forwarding import FRAME_BYTES, Forwarding, Phases, Readings
from wsnsim.simulation.packet.log import Packet
from wsnsim.simulation.packet.mac import Frame

_SENDING_SHARE = 0.5
"""The part of a slot in which frames are sent. The rest is for retries, before the parent's turn comes."""


class MergingForwarding(Forwarding):
    """Each sensor sends one frame a round. The deepest send first, so a packet reaches the sink in its own round."""

    @cached_property
    def _held(self) -> dict[int, Readings]:
        """What each relay has received since its last turn."""
        return {}

    def open_period(self, period: int) -> None:
        super().open_period(period)
        # What a relay held when it died is lost in that same period, whether or not the run goes on.
        until_end = (period + 1) * self._period_hours - self._env.now
        Timeout(self._env, until_end).callbacks.append(lambda _: self.drop_stranded())

    def _relay(self, sensor: int, readings: Readings, ready_at: float) -> None:
        self._held.setdefault(sensor, []).extend(readings)

    def _to_send(self, source: int, packet: Packet) -> Readings:
        held = self._held.pop(source, ())
        return [*held, packet]

    def turns(self, phases: Phases) -> Mapping[int, float]:
        """When each active sensor sends. A round has a slot for each depth of the tree, from the deepest."""
        depths = {source: self._routes.relay_count(source) for source in self._routes.parent}
        deepest = max(depths.values(), default=0)
        turns = {}
        for source, depth in depths.items():
            slot = deepest - depth
            within_slot = _SENDING_SHARE * float(phases[source])
            turns[source] = (slot + within_slot) / (deepest + 1)
        return turns

    def pass_turn(self, source: int) -> None:
        if source in self._held:
            self.mac(source).send(Frame(self._held.pop(source), FRAME_BYTES), self._env.now)

    def drop_stranded(self, spared: Iterable[int] = ()) -> None:
        for relay in self._held.keys() - self._routes.parent.keys() - set(spared):
            for packet in self._held.pop(relay):
                self.log.drop(packet, "sensor_off")

    def _in_flight(self) -> int:
        held = sum(len(readings) for readings in self._held.values())
        return super()._in_flight() + held


def forwarding_class(energy: Energy) -> type[Forwarding]:
    """The kind of forwarding that an energy model's costs assume."""
    return MergingForwarding if energy.aggregation else Forwarding
