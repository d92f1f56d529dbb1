"""A protocol's messages, which share each sensor's MAC with the readings."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from wsnsim.simulation.packet.mac import Frame, MacUser
from wsnsim.simulation.packet.statistics import DropCause


class Message(NamedTuple):
    """What `Node.listen` gives."""

    sender: str
    """The id of the sensor that sent it. For a timer, that is the node's own."""
    payload: Any
    """The object that was sent. It is not a copy, so do not change it."""


class MessageLayer:
    """Hands messages to their receivers, and frames of readings on to the forwarding."""

    def __init__(self, readings: MacUser[Any], receivers: Sequence[Callable[[Message], None]]) -> None:
        """`receivers` has a function for each sensor, which takes the messages that reach it."""
        self._readings = readings
        self._receivers = receivers

    def before_attempt(self, sender: int, frame: Frame[Any]) -> bool:
        return frame.is_message or self._readings.before_attempt(sender, frame)

    def accepts(self, receiver: int, sender: int) -> bool:
        return True

    def on_receive(self, receiver: int, sender: int, frame: Frame[Any], now: float, ready_at: float) -> None:
        if not frame.is_message:
            self._readings.on_receive(receiver, sender, frame, now, ready_at)
        elif receiver < len(self._receivers):  # A sink runs no protocol.
            self._receivers[receiver](frame.payload)

    def on_duplicate(self, receiver: int, frame: Frame[Any]) -> None:
        if not frame.is_message:
            self._readings.on_duplicate(receiver, frame)

    def on_retry(self, sender: int, frame: Frame[Any]) -> None:
        if not frame.is_message:
            self._readings.on_retry(sender, frame)

    def on_drop(self, sender: int, frame: Frame[Any], cause: DropCause) -> None:
        if not frame.is_message:
            self._readings.on_drop(sender, frame, cause)
