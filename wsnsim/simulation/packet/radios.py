"""What a frame costs, and the one place where that is drawn from a battery and booked."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Literal, Protocol

from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.battery import Battery
from wsnsim.simulation.nodes.currents import Consumption
from wsnsim.simulation.nodes.links import links_of
from wsnsim.simulation.packet.channel import airtime
from wsnsim.simulation.packet.mac import BROADCAST, Frame

_COSTS_REMEMBERED = 2**12
"""A protocol sends few sizes of message, so this holds the costs for the links of a large network."""


class PoweredSensor(Protocol):
    """What a radio needs of its sensor, under a plan or a protocol."""

    awake: bool
    battery: Battery


class BatteryRadios:
    """The radios of all nodes. Sinks are always on, and pay nothing.

    A frame of data costs its share of what a stream costs in a period, so a run with no loss equals the flow engine.
    A protocol's message costs what the energy model asks for its size and its time on the air.
    """

    def __init__(self, scenario: Scenario, sensors: Mapping[int, PoweredSensor], used: Consumption) -> None:
        """A sensor that is not yet among `sensors` is asleep."""
        self.data_frames = 0
        """How many frames of data `pay_to_send` has let onto the air in this run."""
        self.message_frames = 0
        """The same for messages."""
        self._sensors = sensors
        self._used = used
        self._links = links_of(scenario)
        self._first_sink = self._links.sensor_count
        self._energy = scenario.energy
        self._radio = scenario.radio
        self._level_range: list[float] = scenario.radio.level_range.tolist()
        self._hours_per_packet = scenario.period_hours / (scenario.mean_packets_per_period or 1)
        self._data_in_mah = scenario.energy.reception_ma * self._hours_per_packet
        self._message_out_mah = lru_cache(_COSTS_REMEMBERED)(self._sending_mah)
        self._message_in_mah = lru_cache(_COSTS_REMEMBERED)(self._receiving_mah)

    def is_on(self, node: int) -> bool:
        sensors = self._sensors
        return sensors[node].awake if node in sensors else node >= self._first_sink

    def pay_to_send(self, node: int, frame: Frame[Any]) -> bool:
        if frame.is_message:
            to = frame.destination  # A broadcast has to carry as far as its level reaches.
            metres = self._level_range[frame.level] if to == BROADCAST else self._links.between(node, to).metres
            mah = self._message_out_mah(frame.size_bytes, frame.level, metres)
        else:
            mah = self._links.between(node, frame.destination).attempt_ma * self._hours_per_packet
        if not self.pay(node, mah, "transmission", frame.is_message):
            return False
        if frame.is_message:
            self.message_frames += 1
        else:
            self.data_frames += 1
        return True

    def pay_to_receive(self, node: int, frame: Frame[Any]) -> bool:
        mah = self._message_in_mah(frame.size_bytes) if frame.is_message else self._data_in_mah
        return self.pay(node, mah, "reception", frame.is_message)

    def pay(self, node: int, mah: float, cause: Literal["transmission", "reception"], is_message: bool = False) -> bool:
        """Draw a charge from a node's battery, and book it. Returns False if the node is off, or runs dry over it."""
        sensor = self._sensors.get(node)
        if sensor is None:
            return node >= self._first_sink
        if not sensor.awake:
            return False
        paid = sensor.battery.draw(mah)
        used = self._used
        if cause == "transmission":
            used.transmission_mah += paid
        else:
            used.reception_mah += paid
        if is_message:
            used.control_mah += paid
        return paid == mah

    def _sending_mah(self, size_bytes: int, level: int, metres: float) -> float:
        level_ma = float(self._radio.level_ma[level])
        reach = min(metres, self._radio.radius)
        return self._energy.message_sending_mah(size_bytes, airtime(size_bytes), level_ma, reach)

    def _receiving_mah(self, size_bytes: int) -> float:
        return self._energy.message_receiving_mah(size_bytes, airtime(size_bytes))
