"""When the radios wake under low-power listening, and what their time awake costs. Times are in hours.

Idle wake-ups are no events. They are part of a sensor's steady current, and the next is worked out when it matters.
"""

import numpy as np

from wsnsim.model.hardware import Radio
from wsnsim.model.mote_energy import MoteEnergy
from wsnsim.simulation.nodes.batteries import Batteries
from wsnsim.simulation.nodes.sensors import Sensors

_MS_PER_HOUR = 3.6e6
CLOCK_SPREAD = 80e-6
"""An assumption: crystals of ±40 ppm. Without drift, a relay would wait equally long for its parent every time."""


class DutyCycle:
    def __init__(self, mote: MoteEnergy, radio: Radio, sensors: Sensors, batteries: Batteries) -> None:
        self.interval = mote.check_interval_ms / _MS_PER_HOUR
        self.check = mote.check_duration_ms / _MS_PER_HOUR
        self._listening_ma = mote.listening_ma
        self._sending_ma: list[float] = (radio.level_ma + mote.processor_ma).tolist()
        self._sensors, self._batteries = sensors.started, batteries
        self._first_sink = len(sensors.alive)
        self._phase: list[float] = []
        self._own_interval: list[float] = []

    def draw_clocks(self, node_count: int, rng: np.random.Generator) -> None:
        """Each node has its own phase, and an interval a little under the nominal one."""
        self._phase = (self.interval * rng.random(node_count)).tolist()
        self._own_interval = (self.interval * (1 - CLOCK_SPREAD * rng.random(node_count))).tolist()

    def until_wake_up(self, node: int, now: float) -> float:
        return (self._phase[node] - now) % self._own_interval[node]

    def pay_to_send(self, node: int, level: int, sending: float, listening: float) -> bool:
        """For so much time at a transmit level, and so much listening. False if the node is off, or runs dry."""
        cost = self._sending_ma[level] * sending + self._listening_ma * listening
        if node >= self._first_sink:
            return True
        self._batteries.drawn.transmission_mah += (paid := self._spend(node, cost))
        return paid == cost

    def pay_to_listen(self, node: int, listening: float) -> bool:
        cost = self._listening_ma * listening
        if node >= self._first_sink:
            return True
        self._batteries.drawn.reception_mah += (paid := self._spend(node, cost))
        return paid == cost

    def _spend(self, node: int, mah: float) -> float:
        sensor = self._sensors.get(node)
        return sensor.spend(mah) if sensor is not None and sensor.awake else 0.0
