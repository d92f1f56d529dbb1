"""The shared medium: shadowing, interference and the O-QPSK error curve. The link model gives the path loss.

Powers are multiples of the noise floor, and times are in hours, like the rest of the simulation.
"""

import math
import random
from collections import deque
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import dropwhile, pairwise

import numpy as np

from wsnsim.model.hardware import Radio
from wsnsim.model.links.base import LinkProbe

MS_PER_HOUR = 3.6e6

# The physical layer of IEEE 802.15.4 at 2.4 GHz.
SYMBOL = 16e-6 / 3600
BIT = SYMBOL / 4
TURNAROUND = 12 * SYMBOL
"""From listening to sending, and back again. The radio is deaf meanwhile."""
CCA = 8 * SYMBOL
"""The length of a clear-channel assessment."""

PHY_HEADER_BYTES = 6
ACK_BYTES = 5


@cache
def airtime(size_bytes: int) -> float:
    """How long a frame of this size is on the air."""
    return (PHY_HEADER_BYTES + size_bytes) * 8 * BIT


ACK = airtime(ACK_BYTES)
"""How long an acknowledgement is on the air."""

SENSITIVITY = 10 ** (5 / 10)
"""-95 dBm over a noise floor of -100 dBm: the least power that is decoded, holds a receiver, or makes a channel busy.

On a quiet channel, fewer than one frame in 10 ** 10 of this strength would be lost, so none is.
"""

_SURE = 1 - 1e-9
"""A frame with a better chance needs no random number, so the faintest interference does not shift a node's stream."""
_ROUNDING = BIT / 4
"""Times this close are one instant. The MAC's steps often meet exactly, and rounding must not decide their order."""
_SPANS_REMEMBERED = 32
"""A frame is forgotten after so many frame lengths, far longer than frames overlap at one receiver without a gap."""

_TERMS = tuple(((-1) ** k * math.comb(16, k) / 30, 20 * (1 / k - 1)) for k in range(2, 17))
"""The weight and the rate of each exponential in the standard's formula for the bit error rate."""
_SHADOW_DRAWS = 2**16
"""Enough that few of a receiver's links share a draw."""
_KEY_BITS = 62
_KEY_SHIFT = 50
"""The middle bits of a product of two keys are the best mixed."""
_SIGNALS_REMEMBERED = 2**14
"""A frame and its acknowledgement on each link of 8,000 sensors, in about 3 MB."""
_MOST_SHADOW_DB = 300
_MOST_POWER = 1e300
"""These two keep sums and ratios of powers finite, whatever the radio's settings."""

Transmission = tuple[float, float, int, int]
"""A frame on the air: its start, end, sender and transmit level. A plain tuple is the quickest to unpack."""
START = 0
END = 1
"""The places of the two times in a `Transmission`."""
_Interferer = tuple[float, float, float]
"""When another frame starts and stops overlapping the one that is received, and its power at the receiver."""


def quick_random(rng: np.random.Generator) -> random.Random:
    """Seed one of Python's own generators from `rng`. For one number at a time, it is far quicker than NumPy's."""
    return random.Random(int(rng.integers(2**63)))


def bit_error_rate(sinr: float) -> float:
    """The chance that a bit is wrong, in the 2.4 GHz O-QPSK layer of IEEE 802.15.4. `sinr` is a ratio, not in dB."""
    chance = sum([weight * math.exp(rate * sinr) for weight, rate in _TERMS])
    return min(0.5, max(0.0, chance))


class Channel:
    """Remembers the frames that were lately on the air, and says who hears and decodes them."""

    def __init__(
        self,
        radio: Radio,
        probe: LinkProbe,
        node_count: int,
        rng: np.random.Generator,
        streams: Sequence[random.Random] | None = None,
    ) -> None:
        """With `streams`, each node has random numbers of its own, and a node that nobody hears changes none."""
        self.node_count = node_count
        self._strength = probe.strength
        self._delivery = probe.delivery if probe.is_measured else None
        self._power_at_range = SENSITIVITY * 10 ** (radio.link_margin_db / 10)
        self._signal = lru_cache(_SIGNALS_REMEMBERED)(self.power)
        self.audience = lru_cache(_SIGNALS_REMEMBERED)(self._audience)
        reaches_further = radio.link_margin_db or radio.shadowing_db or probe.is_measured
        self._near = None if reaches_further else probe.near
        """Narrows the search for a frame's audience, where no signal carries further than a link."""
        self._frames: deque[Transmission] = deque()
        self._span = 0.0
        """The longest that any frame so far has kept a radio busy, from its start."""
        shared = quick_random(rng)
        self._streams = streams or [shared] * node_count
        self._sure = _SURE if streams else math.inf
        # A pair's shadowing is picked from a table by the two nodes' keys: fixed, symmetric, and never stored.
        # Measured ratios have the site's shadowing in them already.
        self._shadowed = radio.shadowing_db > 0 and not probe.is_measured
        if self._shadowed:
            decibels = np.clip(rng.normal(0, radio.shadowing_db, _SHADOW_DRAWS), -_MOST_SHADOW_DB, _MOST_SHADOW_DB)
            self._shadow: list[float] = (10 ** (decibels / 10)).tolist()
            if streams:
                self._key = [stream.getrandbits(_KEY_BITS) for stream in streams]
            else:
                self._key = rng.integers(2**_KEY_BITS, size=node_count).tolist()

    def power(self, sender: int, level: int, receiver: int) -> float:
        """The power at which a sender's frames arrive at a receiver."""
        power = self._power_at_range * self._strength(sender, level, receiver)
        if self._shadowed:
            pair_key = self._key[sender] * self._key[receiver]
            power *= self._shadow[(pair_key >> _KEY_SHIFT) % _SHADOW_DRAWS]
        return power if power < _MOST_POWER else _MOST_POWER

    def _audience(self, sender: int, level: int) -> list[int]:
        """The other nodes at which a frame is strong enough to be decoded."""
        nodes: Iterable[int] = range(self.node_count)
        if self._near is not None:
            [nodes] = self._near([sender])
        return [node for node in nodes if node != sender and self.power(sender, level, node) >= SENSITIVITY]

    def is_audible(self, sender: int, level: int, receiver: int) -> bool:
        return self._signal(sender, level, receiver) >= SENSITIVITY

    def is_clear(self, node: int, now: float) -> bool:
        """The outcome of a clear-channel assessment that ends now. A node that sends, or turns around, is busy."""
        began = now - CCA + _ROUNDING
        heard = 0.0
        oldest = began - self._span
        for start, end, sender, level in reversed(self._frames):
            if start < oldest:
                break
            if sender == node:
                if end + TURNAROUND > began:
                    return False
            elif end > began and start < now:
                heard += self.power(sender, level, node)
        return heard < SENSITIVITY

    def send(self, sender: int, level: int, now: float, duration: float) -> Transmission:
        """Turn the radio around and put a frame on the air. Frames thus stay in order of their start."""
        frames = self._frames
        if duration + TURNAROUND > self._span:
            self._span = duration + TURNAROUND
        forgotten = now - _SPANS_REMEMBERED * self._span
        while frames and frames[0][START] < forgotten:
            frames.popleft()
        start = now + TURNAROUND
        frame = (start, start + duration, sender, level)
        frames.append(frame)
        return frame

    def arrives(self, frame: Transmission, receiver: int) -> bool:
        """Whether a receiver decoded a frame that has just ended."""
        start, end, sender, level = frame
        signal = self._signal(sender, level, receiver)
        if signal < SENSITIVITY:
            return False
        if self._delivery is not None and self._streams[receiver].random() >= self._delivery(sender, receiver):
            return False
        interferers: list[_Interferer] = []
        is_contested = False
        oldest = start - self._span
        for other in reversed(self._frames):
            if other is frame:
                continue
            other_start, other_end, other_sender, other_level = other
            if other_start < oldest:
                break
            if other_sender == receiver:
                if other_start - TURNAROUND < end - _ROUNDING and other_end + TURNAROUND > start + _ROUNDING:
                    return False  # A radio cannot listen while it sends or turns around.
            elif other_end > start and other_start < end:
                power = self.power(other_sender, other_level, receiver)
                if other_start <= start and power >= SENSITIVITY:
                    is_contested = True  # The receiver may have locked on to the other frame.
                interferers.append((max(start, other_start), min(end, other_end), power))
        if not interferers:
            return True
        if is_contested and self._is_held(receiver, frame):
            return False
        chance = _success(start, end, signal, interferers)
        return chance > self._sure or self._streams[receiver].random() < chance

    def _is_held(self, receiver: int, frame: Transmission) -> bool:
        """Whether the receiver was locked on to another frame as this one began.

        An earlier frame holds it only if it was free when that one began, and so on. So this goes back along the
        overlapping frames to a moment when the receiver was surely free, and replays them from there.
        """
        earlier = dropwhile(lambda other: other is not frame, reversed(self._frames))
        next(earlier)  # The frame itself.
        since = frame[START]
        free_at = -math.inf
        audible = []
        for start, end, sender, level in earlier:
            if start < since - self._span:
                break
            if sender == receiver:  # Sending ends any reception.
                free_at = end + TURNAROUND
                break
            if end > since and self.power(sender, level, receiver) >= SENSITIVITY:
                audible.append((start, end))
                since = start
        for start, end in reversed(audible):
            if start + _ROUNDING >= free_at:
                free_at = end
        return frame[START] + _ROUNDING < free_at


def _success(start: float, end: float, signal: float, interferers: list[_Interferer]) -> float:
    """The chance that no bit is wrong, taken over each stretch in which the interference is steady."""
    worst_noise = 1 + sum([power for _, _, power in interferers])
    if signal >= SENSITIVITY * worst_noise:
        return 1.0
    edges = {start, end}
    for begin, finish, _ in interferers:
        edges.update((begin, finish))
    chance = 1.0
    for left, right in pairwise(sorted(edges)):
        noise = 1 + sum([power for begin, finish, power in interferers if begin <= left and right <= finish])
        bits = (right - left) / BIT
        chance *= (1 - bit_error_rate(signal / noise)) ** bits
    return chance
