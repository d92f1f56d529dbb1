"""One node's IEEE 802.15.4 MAC: a queue of frames served by unslotted CSMA/CA, with acknowledgements and retries.

It does not look into a payload. The layer above is a `MacUser`, and `Radios` says who is on and pays for each frame.
"""

from collections import deque
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from simpy import Environment, Event, Timeout

from wsnsim.simulation.packet.channel import ACK, CCA, END, SYMBOL, TURNAROUND, Channel, Transmission, airtime
from wsnsim.simulation.packet.statistics import DropCause

QUEUE_LENGTH = 32
"""An assumption, as the standard sets none. So many frames of 50 bytes take 1.6 kB."""

# The standard's defaults at 2.4 GHz.
BACKOFF_PERIOD = 20 * SYMBOL
ACK_WAIT = 54 * SYMBOL
INTERFRAME_SPACE = 40 * SYMBOL
"""The long one. The standard allows a shorter space after frames of up to 18 bytes."""
BACKOFF_EXPONENTS = (3, 4, 5, 5, 5)
"""A backoff lasts under 2 ** exponent periods. There is one assessment of the channel, and four more if it is busy."""
MAX_RETRIES = 3

BROADCAST = -1
"""The destination of a frame for all that hear it. It is sent once, and nobody acknowledges it."""
FULL_POWER = -1
"""The last of the radio's levels."""

Payload = TypeVar("Payload")


@dataclass(slots=True)
class Frame(Generic[Payload]):
    payload: Payload
    size_bytes: int
    """With the MAC's header."""
    destination: int = BROADCAST
    level: int = FULL_POWER
    """The transmit level, as an index into the radio's."""
    is_message: bool = False
    """Whether it carries a protocol's message. If not, it carries data: the sensors' readings."""


class Radios(Protocol):
    """The nodes' power. A payment fails if the node is off, or if its battery runs dry over it."""

    def is_on(self, node: int) -> bool: ...

    def pay_to_send(self, node: int, frame: Frame[Payload]) -> bool: ...

    def pay_to_receive(self, node: int, frame: Frame[Payload]) -> bool: ...


class MacUser(Protocol[Payload]):
    """The layer above, for all nodes."""

    def before_attempt(self, sender: int, frame: Frame[Payload]) -> bool:
        """The channel is clear. The user may change the frame's destination and level, or return False to give up."""

    def accepts(self, receiver: int, sender: int) -> bool:
        """Whether a node takes frames from this sender. If not, it neither pays for them nor acknowledges them."""

    def on_receive(self, receiver: int, sender: int, frame: Frame[Payload], now: float, ready_at: float) -> None:
        """A frame has arrived for the first time. The receiver's radio is free again at `ready_at`."""

    def on_duplicate(self, receiver: int, frame: Frame[Payload]) -> None: ...

    def on_retry(self, sender: int, frame: Frame[Payload]) -> None: ...

    def on_drop(self, sender: int, frame: Frame[Payload], cause: DropCause) -> None: ...


class Mac(Generic[Payload]):
    """The MAC of one sender. It also plays the receiver's part for the frames that it sends."""

    __slots__ = ("_channel", "_env", "_idle", "_node", "_radios", "_random_bits", "_ready_at", "_user", "queue")

    def __init__(
        self,
        node: int,
        env: Environment,
        channel: Channel,
        radios: Radios,
        user: MacUser[Payload],
        random_bits: Callable[[int], int],
    ) -> None:
        self.queue: deque[Frame[Payload]] = deque()
        """The frames that this node answers for. One leaves as soon as its destination has it."""
        self._node = node
        self._env = env
        self._channel = channel
        self._radios = radios
        self._user = user
        self._random_bits = random_bits
        self._idle: Event | None = None
        """What the MAC waits for while its queue is empty."""
        self._ready_at = 0.0
        env.process(self._serve())

    def send(self, frame: Frame[Payload], ready_at: float = 0.0) -> None:
        """Queue a frame. No new frame is begun before `ready_at`, when the radio listens again after any ack."""
        if len(self.queue) == QUEUE_LENGTH:
            self._user.on_drop(self._node, frame, "queue_full")
            return
        self.queue.append(frame)
        if ready_at > self._ready_at:
            self._ready_at = ready_at
        if self._idle is not None:
            self._idle.succeed()
            self._idle = None

    def _serve(self) -> Generator[Event, None, None]:
        while True:
            while self.queue:
                yield from self._send_first()
            self._idle = Event(self._env)
            yield self._idle

    def _send_first(self) -> Generator[Event, None, None]:
        """Send the first frame of the queue, until it is acknowledged or the standard says to give up.

        This is the packet engine's inner loop. Its steps are not generators of their own, which would be slower.
        """
        env = self._env
        channel = self._channel
        user = self._user
        node = self._node
        frame = self.queue[0]
        duration = airtime(frame.size_bytes)
        until_ready = self._ready_at - env.now
        delay = until_ready if until_ready > 0 else 0.0
        accepted_by: int | None = None
        cause: DropCause = "no_ack"
        for attempt in range(1 + MAX_RETRIES):
            # Back off and assess the channel, until it is clear.
            for exponent in BACKOFF_EXPONENTS:
                backoff = self._random_bits(exponent) * BACKOFF_PERIOD
                yield Timeout(env, delay + backoff + CCA)
                delay = 0.0
                now = env.now
                if channel.is_clear(node, now):
                    break
            else:
                cause = "channel_busy"
                break

            # Put the frame on the air.
            if not user.before_attempt(node, frame):
                break
            receiver = frame.destination
            if accepted_by is not None and accepted_by != receiver:
                break  # One node has the frame already, so sending it to another would make a second copy.
            if not self._radios.pay_to_send(node, frame):
                cause = "sensor_off"
                break
            if attempt:
                user.on_retry(node, frame)
            sent = channel.send(node, frame.level, now, duration)
            yield Timeout(env, TURNAROUND + duration)
            if receiver == BROADCAST:
                self._finish_broadcast(frame, sent)
                return
            if not self._is_received(frame, sent, receiver):
                delay = ACK_WAIT
                continue

            # The receiver acknowledges it.
            ack = channel.send(receiver, frame.level, sent[END], ACK)
            if accepted_by is None:
                user.on_receive(receiver, node, self.queue.popleft(), sent[END], ack[END] + TURNAROUND)
            else:
                user.on_duplicate(receiver, frame)
            accepted_by = receiver
            yield Timeout(env, TURNAROUND + ACK)
            if channel.arrives(ack, node):
                self._ready_at = ack[END] + INTERFRAME_SPACE
                return
            delay = ACK_WAIT - TURNAROUND - ACK
        self._ready_at = max(self._ready_at, env.now + delay)
        self._give_up(cause if accepted_by is None else None)

    def _give_up(self, cause: DropCause | None) -> None:
        """Drop the first frame for this cause. A node that is off loses its whole queue.

        With no cause, the frame has arrived and left the queue, and only its acknowledgement was lost.
        """
        is_on = self._radios.is_on(self._node)
        if cause is not None:
            self._user.on_drop(self._node, self.queue.popleft(), cause if is_on else "sensor_off")
        while self.queue and not is_on:
            self._user.on_drop(self._node, self.queue.popleft(), "sensor_off")

    def _is_received(self, frame: Frame[Payload], sent: Transmission, receiver: int) -> bool:
        """Whether a receiver takes a frame that has just ended. If it does, it pays for it."""
        return (
            self._radios.is_on(self._node)
            and self._user.accepts(receiver, self._node)
            and self._channel.arrives(sent, receiver)
            and self._radios.pay_to_receive(receiver, frame)
        )

    def _finish_broadcast(self, frame: Frame[Payload], sent: Transmission) -> None:
        """Hand a broadcast that has just ended to every node that received it."""
        now = sent[END]
        self._ready_at = now + INTERFRAME_SPACE
        is_on = self._radios.is_on
        if not is_on(self._node):
            self._give_up("sensor_off")
            return
        self.queue.popleft()
        for receiver in self._channel.audience(self._node, frame.level):
            if is_on(receiver) and self._is_received(frame, sent, receiver):
                self._user.on_receive(receiver, self._node, frame, now, now)
