"""Low-power listening: a sender repeats its frame until the receiver wakes, takes a copy and acknowledges it.

The copies that no addressee is awake for go on the channel as one long transmission, so a hop takes a few events.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Generator
from dataclasses import dataclass

from simpy import Environment, Event, Timeout

from wsnsim.simulation.packet.channel import ACK, CCA, END, SYMBOL, TURNAROUND, Channel, Transmission, airtime
from wsnsim.simulation.packet.duty_cycle import DutyCycle
from wsnsim.simulation.packet.mac import (
    ACK_WAIT,
    BACKOFF_EXPONENTS,
    BACKOFF_PERIOD,
    BROADCAST,
    MAX_RETRIES,
    Frame,
    Mac,
    MacUser,
    Payload,
    Radios,
)
from wsnsim.simulation.packet.statistics import DropCause

BUSY_WINDOWS = (2, 4, 8, 8)
"""In check intervals, the longest wait after each busy assessment. A train of copies lasts up to one interval."""
RETRY_WINDOW = 2
"""Likewise before the first retry. It doubles for each further one, so that hidden senders part."""
_RANDOM_BITS = 24
"""A wait within a window is drawn with so many bits, which makes it as good as continuous."""


@dataclass(slots=True)
class Train:
    """The copies of one frame. Each takes a slot: its time on the air, and the wait for an acknowledgement."""

    start: float
    level: int
    airtime: float
    slot: float
    most_copies: int
    """So many that a node gets a whole one, wherever in the interval it wakes."""
    copies: int = 0
    """How many have been sent so far."""

    def first_copy_after(self, hours: float) -> int:
        """The number, from 0, of the first whole copy that a node hears if it wakes so long after the start."""
        return math.ceil(hours / self.slot)


class LowPowerMac(Mac[Payload]):
    """A MAC that sends trains of copies. The duty cycle prices their time on the air; `radios` only says who is on."""

    __slots__ = ("_cycle",)

    def __init__(
        self,
        node: int,
        env: Environment,
        channel: Channel,
        radios: Radios,
        user: MacUser[Payload],
        random_bits: Callable[[int], int],
        cycle: DutyCycle,
    ) -> None:
        super().__init__(node, env, channel, radios, user, random_bits)
        self._cycle = cycle

    def _send_first(self) -> Generator[Event, None, None]:
        """Send trains of the first frame of the queue, until one is acknowledged or the retries are used up."""
        user = self._user
        node = self._node
        frame = self.queue[0]
        accepted_by: int | None = None
        cause: DropCause = "no_ack"
        for attempt in range(1 + MAX_RETRIES):
            is_clear = yield from self._find_clear_channel(attempt)
            if not is_clear:
                cause = "channel_busy"
                break
            if not user.before_attempt(node, frame):
                break
            receiver = frame.destination
            if accepted_by is not None and accepted_by != receiver:
                break  # One node has the frame already, so sending it to another would make a second copy.
            if attempt:
                user.on_retry(node, frame)
            train = self._new_train(frame)
            if receiver == BROADCAST:
                yield from self._broadcast(frame, train)
                return
            is_acknowledged = False
            taken = yield from self._offer(train, [receiver])
            if taken:
                is_acknowledged = yield from self._acknowledge(frame, taken[receiver], is_new=accepted_by is None)
                accepted_by = receiver
            if not is_acknowledged:
                yield from self._repeat(train, train.most_copies)
            self._charge_overhearers(train, receiver)
            if is_acknowledged:
                return
        self._give_up(cause if accepted_by is None else None)

    def _find_clear_channel(self, attempt: int) -> Generator[Event, None, bool]:
        """Wait and assess the channel until it is clear. Returns False if it stays busy, or if the node is off.

        An assessment costs as much as a check, since it too must span the gap between two copies.
        """
        env = self._env
        cycle = self._cycle
        backoff = self._random_bits(BACKOFF_EXPONENTS[0]) * BACKOFF_PERIOD
        wait = max(0.0, self._ready_at - env.now) + backoff
        first_window = RETRY_WINDOW * 2 ** (attempt - 1) if attempt else 0
        for window in (first_window, *BUSY_WINDOWS):
            within_window = window * cycle.interval * self._random_bits(_RANDOM_BITS) / 2**_RANDOM_BITS
            yield Timeout(env, wait + CCA + within_window)
            if not cycle.pay_to_send(self._node, level=0, sending=0.0, listening=cycle.check):
                return False
            if self._channel.is_clear(self._node, env.now):
                return True
            wait = 0.0
        return False

    def _new_train(self, frame: Frame[Payload]) -> Train:
        on_air = airtime(frame.size_bytes)
        slot = on_air + ACK_WAIT
        most_copies = math.ceil(self._cycle.interval / slot) + 1
        return Train(self._env.now + TURNAROUND, frame.level, on_air, slot, most_copies)

    def _repeat(self, train: Train, until: int) -> Generator[Event, None, None]:
        """Send copies that no addressee takes, until so many have gone."""
        next_slot = train.start + train.copies * train.slot
        yield Timeout(self._env, max(0.0, next_slot - TURNAROUND - self._env.now))
        count = until - train.copies
        if count > 0 and self._pay_for_copies(train, count):
            # It ends a symbol early, so that rounding cannot make it overlap the next copy.
            self._channel.send(self._node, train.level, self._env.now, count * train.slot - SYMBOL)
            yield Timeout(self._env, count * train.slot)

    def _pay_for_copies(self, train: Train, count: int) -> bool:
        """Add so many copies to the train, if the sender can pay for them. Returns whether it could."""
        is_paid = self._cycle.pay_to_send(self._node, train.level, count * train.airtime, count * ACK_WAIT)
        if is_paid:
            train.copies += count
        return is_paid

    def _offer(self, train: Train, receivers: list[int]) -> Generator[Event, None, dict[int, Transmission]]:
        """Send up to the copy that these nodes wake for. Returns that copy, for each of them that has taken it."""
        yield from self._repeat(train, self._copy_for(train, receivers[0]))
        if not self._pay_for_copies(train, 1):
            return {}
        sent = self._channel.send(self._node, train.level, self._env.now, train.airtime)
        yield Timeout(self._env, TURNAROUND + train.airtime)
        taken = {}
        for receiver in receivers:
            if self._takes_copy(train, sent, receiver):
                taken[receiver] = sent
        return taken

    def _takes_copy(self, train: Train, sent: Transmission, receiver: int) -> bool:
        """Whether a node takes the copy that it woke for. If it hears the train, it pays for listening either way."""
        return (
            self._channel.is_audible(self._node, train.level, receiver)
            and self._charge_listener(train, receiver)
            and self._user.accepts(receiver, self._node)
            and self._channel.arrives(sent, receiver)
        )

    def _acknowledge(self, frame: Frame[Payload], sent: Transmission, *, is_new: bool) -> Generator[Event, None, bool]:
        """Let the receiver take the frame and acknowledge it. Returns whether the acknowledgement came back."""
        ack = self._channel.send(frame.destination, frame.level, sent[END], ACK)
        if is_new:
            self._user.on_receive(frame.destination, self._node, self.queue.popleft(), sent[END], ack[END] + TURNAROUND)
        else:
            self._user.on_duplicate(frame.destination, frame)
        yield Timeout(self._env, TURNAROUND + ACK)
        return self._channel.arrives(ack, self._node)

    def _broadcast(self, frame: Frame[Payload], train: Train) -> Generator[Event, None, None]:
        """Send a train for a whole interval. Each neighbour gets the frame as it wakes."""
        waking_for: defaultdict[int, list[int]] = defaultdict(list)
        for node in self._channel.audience(self._node, train.level):
            waking_for[self._copy_for(train, node)].append(node)
        for copy in sorted(waking_for):
            taken = yield from self._offer(train, waking_for[copy])
            for receiver, sent in taken.items():
                self._user.on_receive(receiver, self._node, frame, sent[END], sent[END])
        yield from self._repeat(train, train.most_copies)
        if self._radios.is_on(self._node):
            self.queue.popleft()
        else:
            self._give_up("sensor_off")

    def _copy_for(self, train: Train, node: int) -> int:
        """The number of the copy that a node wakes for."""
        return train.first_copy_after(self._cycle.until_wake_up(node, train.start))

    def _charge_listener(self, train: Train, node: int) -> bool:
        """Make a node pay for listening to a train. Returns False if it slept through it, is off or runs dry.

        A node that wakes during a train stays on for the next whole copy, or until the train ends.
        """
        woke = self._cycle.until_wake_up(node, train.start)
        on_until_copy = min(train.first_copy_after(woke) + 1, train.copies)
        listening = on_until_copy * train.slot - woke
        return listening > 0 and self._cycle.pay_to_listen(node, listening)

    def _charge_overhearers(self, train: Train, addressee: int) -> None:
        for node in self._channel.audience(self._node, train.level):
            if node != addressee:
                self._charge_listener(train, node)
