"""All that a protocol sees of the simulation."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np

from wsnsim.model.arrays import EPS
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.links import links_of
from wsnsim.simulation.packet.mac import BROADCAST, FULL_POWER, Frame
from wsnsim.simulation.protocol.messages import Message
from wsnsim.simulation.protocol.process import Pause, ProtocolProcess

MESSAGE_BYTES = 25
"""The MAC's header and a few numbers."""
# What IEEE 802.15.4 allows for a frame.
LEAST_BYTES = 5
MOST_BYTES = 127


class Node:
    """One sensor, as its protocol sees it. Times are in seconds and lengths in metres. It starts asleep.

    Yield `sleep`, `listen` and `wait`, which take time. The other methods act at once.
    """

    id: str
    """The sensor's id."""
    rng: np.random.Generator
    """Seeded, and this sensor's own. Take all randomness from it."""
    sensing_radius: float
    """How far it senses, in metres."""
    radio_radius: float
    """How far it sends at full power, in metres."""

    def __init__(
        self, scenario: Scenario, process: ProtocolProcess, numbers: Mapping[str, int], rng: np.random.Generator
    ) -> None:
        number = process.sensor.number
        radio = scenario.radio
        self.id = process.sensor_id
        self.rng = rng
        self.sensing_radius = float(scenario.sensing_radius[number])
        self.radio_radius = radio.radius
        self._process = process
        self._sensor = process.sensor
        self._numbers = numbers
        self._links = links_of(scenario)
        self._level_reach: list[float] = (radio.level_range + EPS).tolist()
        x, y = scenario.sensor_xy[number].tolist()
        self._position = (x, y) if scenario.has_node_positions else None
        full_power_ma = scenario.energy.sending_ma(float(radio.level_ma[-1]), radio.radius)
        self._working_ma = scenario.energy.maintenance_ma + full_power_ma

    def __repr__(self) -> str:
        return f"<Node {self.id!r} at {self.now:.3f} s>"

    @property
    def now(self) -> float:
        """Seconds since the run began."""
        return self._process.env.now * 3600

    @property
    def position(self) -> tuple[float, float]:
        """Its x and y, in metres."""
        if self._position is None:
            raise ValueError("the scenario gives its sensors no positions, and this protocol needs them.")
        return self._position

    @property
    def battery_mah(self) -> float:
        """The charge that it has left, in mAh."""
        return self._sensor.battery.charge_mah

    @property
    def expected_life(self) -> float:
        """The seconds for which that charge would let it sense and report at full power, relaying for nobody."""
        if not self._working_ma:
            return math.inf
        return float(3600 * self._sensor.battery.charge_mah / self._working_ma)

    @property
    def is_sensing(self) -> bool:
        """Whether it works: senses, reports and relays."""
        return self._sensor.sensing

    def sleep(self, seconds: float = math.inf) -> Pause:
        """Stop sensing, and switch the radio off once its frames have left. Timers and unread messages are lost."""
        return self._pause("sleep", seconds)

    def listen(self, seconds: float = math.inf) -> Pause:
        """Switch the radio on. The yield gives the next Message, or None if there is none within `seconds`."""
        return self._pause("listen", seconds)

    def wait(self, seconds: float) -> Pause:
        """Let time pass and change nothing. If the radio is on, messages gather in the inbox for `listen`."""
        return self._pause("wait", seconds)

    def set_timer(self, seconds: float, payload: Any) -> None:
        """After so many seconds, put a Message from the node itself into its inbox."""
        hours = _amount("seconds", seconds) / 3600
        self._process.set_timer(hours, Message(self.id, payload))

    def broadcast(self, payload: Any, *, reach: float | None = None, size_bytes: int = MESSAGE_BYTES) -> None:
        """Send once to every sensor that hears it, with no acknowledgement.

        Args:
            payload: Any object. It is not copied.
            reach: Send at the lowest level that carries this many metres. By default, send at full power.
            size_bytes: The length of the frame, from 5 to 127 bytes.
        """
        level = FULL_POWER
        if reach is not None and not self._links.probe.is_measured:
            levels_too_weak = bisect_left(self._level_reach, _amount("reach", reach))
            level = min(levels_too_weak, len(self._level_reach) - 1)
        self._transmit(payload, size_bytes, BROADCAST, level)

    def send(self, to: str, payload: Any, *, size_bytes: int = MESSAGE_BYTES) -> None:
        """Send to one neighbour, with the MAC's acknowledgement and retries. The message may still be lost.

        Args:
            to: The neighbour's id.
            payload: Any object. It is not copied.
            size_bytes: The length of the frame, from 5 to 127 bytes.
        """
        if to == self.id or to not in self._numbers:
            raise ValueError(f"{to!r} is not the id of another node. Send to an id such as message.sender.")
        receiver = self._numbers[to]
        link = self._links.between(self._sensor.number, receiver)
        self._transmit(payload, size_bytes, receiver, link.level)

    def start_sensing(self) -> None:
        """Start work, with the radio on, and pay the activation charge. Nothing happens if it works already."""
        self._process.count_step()
        self._sensor.set_awake(True)
        self._sensor.set_sensing(True)

    def stop_sensing(self) -> None:
        """Stop work. The radio stays on."""
        self._process.count_step()
        self._sensor.set_sensing(False)

    def _pause(self, kind: Literal["sleep", "listen", "wait"], seconds: float) -> Pause:
        process = self._process
        if process.unyielded is not None:
            raise RuntimeError(f"node.{process.unyielded.kind}() was called and not yielded. Put `yield` before it.")
        pause = Pause(kind, _amount("seconds", seconds) / 3600)
        process.unyielded = pause
        return pause

    def _transmit(self, payload: Any, size_bytes: int, to: int, level: int) -> None:
        is_whole = type(size_bytes) is int or isinstance(size_bytes, Integral)  # The first test is far quicker.
        if not (is_whole and LEAST_BYTES <= size_bytes <= MOST_BYTES):
            raise ValueError(f"size_bytes is {size_bytes!r}. Give a whole number from {LEAST_BYTES} to {MOST_BYTES}.")
        message = Message(self.id, payload)
        self._process.transmit(Frame(message, int(size_bytes), to, level, is_message=True))


def _amount(name: str, value: float) -> float:
    """Check that a protocol's argument is a number, 0 or more, and return it as a float."""
    is_number = type(value) is float or isinstance(value, Real)  # The first test is far quicker.
    if is_number and value >= 0:
        return float(value)
    raise ValueError(f"{name} is {value!r}. Give a number, 0 or more.")
