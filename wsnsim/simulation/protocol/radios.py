"""Charges each frame of a protocol's run to a battery, on top of the steady current."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.links import links_of
from wsnsim.simulation.packet.channel import airtime
from wsnsim.simulation.packet.mac import BROADCAST, Frame
from wsnsim.simulation.protocol.power import Ledger, Mote

_COSTS_REMEMBERED = 2**12


class ProtocolRadios:
    """A message costs its time on the air. Readings cost what they do under a plan, so that the two compare."""

    def __init__(self, scenario: Scenario, motes: Sequence[Mote], ledger: Ledger) -> None:
        self._motes, self._ledger, self._links = motes, ledger, links_of(scenario)
        self._first_sink = len(motes)
        self._energy, self._radio = scenario.energy, scenario.radio
        self._level_range: list[float] = scenario.radio.level_range.tolist()
        self._hours_per_packet = scenario.period_hours / scenario.mean_packets_per_period
        self._readings_in_mah = ledger.currents.receiving_ma * self._hours_per_packet
        self._message_out_mah = lru_cache(_COSTS_REMEMBERED)(self._sending_mah)
        self._message_in_mah = lru_cache(_COSTS_REMEMBERED)(self._receiving_mah)

    def is_on(self, node: int) -> bool:
        return node >= self._first_sink or self._motes[node].awake

    def pay_to_send(self, node: int, frame: Frame[Any]) -> bool:
        mote, ledger, to = self._motes[node], self._ledger, frame.destination
        if not mote.awake:
            return False
        if not frame.is_message:
            paid = mote.spend(self._links.between(node, to).attempt_ma * self._hours_per_packet)
            ledger.data_frames += mote.alive
        else:
            metres = self._level_range[frame.level] if to == BROADCAST else self._links.between(node, to).metres
            paid = mote.spend(self._message_out_mah(frame.size_bytes, frame.level, metres))
            ledger.control_mah += paid
            ledger.control_packets += mote.alive
        ledger.drawn.transmission_mah += paid
        return mote.alive

    def pay_to_receive(self, node: int, frame: Frame[Any]) -> bool:
        if node >= self._first_sink:
            return True
        mote, ledger = self._motes[node], self._ledger
        if not mote.awake:
            return False
        if not frame.is_message:
            paid = mote.spend(self._readings_in_mah)
        else:
            paid = mote.spend(self._message_in_mah(frame.size_bytes))
            ledger.control_mah += paid
        ledger.drawn.reception_mah += paid
        return mote.alive

    def _sending_mah(self, size_bytes: int, level: int, metres: float) -> float:
        level_ma = float(self._radio.level_ma[level])
        reach = min(metres, self._radio.radius)
        return self._energy.message_sending_mah(size_bytes, airtime(size_bytes), level_ma, reach)

    def _receiving_mah(self, size_bytes: int) -> float:
        return self._energy.message_receiving_mah(size_bytes, airtime(size_bytes))
