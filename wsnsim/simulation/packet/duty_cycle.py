"""When the radios wake under low-power listening, and what their time awake costs. Times are in hours.

Idle wake-ups are no events. They are part of a sensor's steady current, and the next is worked out when it matters.
"""

import numpy as np

from wsnsim.model.hardware import Radio
from wsnsim.model.mote import MoteEnergy
from wsnsim.simulation.packet.channel import MS_PER_HOUR
from wsnsim.simulation.packet.radios import BatteryRadios

CLOCK_SPREAD = 80e-6
"""An assumption: crystals of ±40 ppm. Without drift, a relay would wait equally long for its parent every time."""


class DutyCycle:
    """Every node checks the channel once in each `interval`, for the time `check`."""

    def __init__(self, mote: MoteEnergy, radio: Radio, radios: BatteryRadios) -> None:
        self.interval = mote.check_interval_ms / MS_PER_HOUR
        self.check = mote.check_duration_ms / MS_PER_HOUR
        self._listening_ma = mote.listening_ma
        self._sending_ma: list[float] = (radio.level_ma + mote.processor_ma).tolist()
        self._radios = radios
        self._phase: list[float] = []
        self._own_interval: list[float] = []

    def draw_clocks(self, node_count: int, rng: np.random.Generator) -> None:
        """Give each node its own phase, and an interval a little under the nominal one."""
        self._phase = (self.interval * rng.random(node_count)).tolist()
        self._own_interval = (self.interval * (1 - CLOCK_SPREAD * rng.random(node_count))).tolist()

    def until_wake_up(self, node: int, now: float) -> float:
        """The time until a node next checks the channel."""
        return (self._phase[node] - now) % self._own_interval[node]

    def pay_to_send(self, node: int, level: int, sending: float, listening: float) -> bool:
        """Pay for a sender's hours at a transmit level, and of listening. False if it is off, or runs dry."""
        mah = self._sending_ma[level] * sending + self._listening_ma * listening
        return self._radios.pay(node, mah, "transmission")

    def pay_to_listen(self, node: int, listening: float) -> bool:
        """Pay for a receiver's hours of listening. False if it is off, or runs dry."""
        return self._radios.pay(node, self._listening_ma * listening, "reception")
