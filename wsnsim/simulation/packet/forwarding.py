"""The MAC's user for readings: every active sensor makes packets, and each is passed from parent to parent."""

import math
import random
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from simpy import Environment, Event, Timeout

from wsnsim.model.arrays import FloatArray
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.links import links_of
from wsnsim.simulation.nodes.routes import Routes
from wsnsim.simulation.packet.channel import Channel, quick_random
from wsnsim.simulation.packet.duty_cycle import DutyCycle
from wsnsim.simulation.packet.log import Packet, PacketLog, Round
from wsnsim.simulation.packet.low_power_mac import LowPowerMac
from wsnsim.simulation.packet.mac import Frame, Mac, MacUser, Radios
from wsnsim.simulation.packet.statistics import DropCause, PacketStatistics

FRAME_BYTES = 50
"""A few readings and their headers. It sets the time on the air, not the charge."""
QUIET_HOURS = 1 / 3600
"""No packet is made in a period's last second, so that queues empty before routes change."""
_QUIET_PARTS = 10
"""In a very short period, the quiet end is one part in this many instead."""
_ROUND_DIGITS = 6
"""A round that ends within a millionth of itself of a period's end is taken to end with it."""
_RANDOM_STREAM = 2
"""Keeps the packets' random numbers apart from the failures', which come from the same seed."""

Readings = list[Packet]
"""What a frame carries: one packet, or under aggregation all that were merged into it."""
Phases = FloatArray | Mapping[int, float]
"""For each active sensor, a number that is uniform from 0 to 1."""


class Sources(Protocol):
    """The sensors, as makers of packets."""

    deaths: int

    def is_working(self, sensor: int) -> bool: ...


class Forwarding:
    """Makes the sources' packets, round by round, and hands each to the MAC of the sensor that holds it."""

    def __init__(
        self,
        scenario: Scenario,
        env: Environment,
        routes: Routes,
        sensors: Sources,
        radios: Radios,
        seed: int,
        on_round: Callable[[], None],
        cycle: DutyCycle | None = None,
        streams: Sequence[random.Random] | None = None,
    ) -> None:
        """`on_round` is called after each round. With a `cycle`, the MACs use low-power listening.

        With `streams`, each node has random numbers of its own. Otherwise all share one stream.
        """
        self._env = env
        self._routes = routes
        self._sensors = sensors
        self._radios = radios
        self._on_round = on_round
        self._rng, channel_rng = np.random.default_rng([seed, _RANDOM_STREAM]).spawn(2)
        node_count = len(scenario.node_ids)
        self._channel = Channel(scenario.radio, links_of(scenario).probe, node_count, channel_rng, streams)
        self._streams = streams or [quick_random(self._rng)] * node_count
        self.log = PacketLog(scenario)
        self._macs: dict[int, Mac[Any]] = {}
        self.mac_user: MacUser[Any] = self
        """A trace, or a protocol's messages, come between the MACs and the forwarding. Set it before any is made."""
        self._first_sink = len(scenario.sensor_ids)
        self._period_hours = scenario.period_hours
        self._rounds = scenario.packets_per_period
        self._cycle = cycle
        if cycle is not None:
            cycle.draw_clocks(node_count, self._rng)
        by_the_clock = scenario.report_interval_s or cycle
        self._mean_rounds = scenario.mean_packets_per_period if by_the_clock else None
        """The rounds in a period, where they follow the clock and need not fit into it."""
        self._unfinished: tuple[Round, FloatArray] | None = None
        """The round that the last period's end fell in, with its phases."""

    def open_period(self, period: int) -> None:
        """Start the rounds of a plan's period. A protocol's workers come and go, so it calls `report` itself."""
        self.log.open_period()
        if self._mean_rounds:
            self._env.process(self._rounds_by_the_clock(period, self._mean_rounds))
        else:
            self._env.process(self._rounds_within_period(period))

    def mac(self, sensor: int) -> Mac[Any]:
        """A sensor's MAC, which is made when it is first needed."""
        if sensor not in self._macs:
            random_bits = self._streams[sensor].getrandbits
            parts = (sensor, self._env, self._channel, self._radios, self.mac_user, random_bits)
            self._macs[sensor] = LowPowerMac(*parts, self._cycle) if self._cycle else Mac(*parts)
        return self._macs[sensor]

    def statistics(self) -> PacketStatistics:
        return self.log.statistics(self._in_flight())

    def turns(self, phases: Phases) -> Mapping[int, float]:
        """When each active sensor sends, as a share of the round."""
        return {source: float(phases[source]) for source in self._routes.parent}

    def report(self, source: int, within: Round) -> None:
        """Let a source make a packet, and send it."""
        now = self._env.now
        packet = self.log.make(source, now, within)
        frame = Frame(self._to_send(source, packet), FRAME_BYTES)
        self.mac(source).send(frame, now)

    def pass_turn(self, source: int) -> None:
        """Let a source that makes no packet send those that wait for its turn. Without aggregation, none do."""

    def drop_stranded(self, spared: Iterable[int] = ()) -> None:
        """Drop the packets that wait at a relay which has died or gone to sleep, unless it is `spared`."""

    def before_attempt(self, sender: int, frame: Frame[Readings]) -> bool:
        """Address a frame to the sender's parent. That is done only now, since routes may change while it waits."""
        parent = self._routes.parent.get(sender)
        if parent is None:
            return False
        frame.destination = parent
        frame.level = self._routes.link[sender].level
        return True

    def accepts(self, receiver: int, sender: int) -> bool:
        return sender not in self._routes.unheard

    def on_receive(self, receiver: int, sender: int, frame: Frame[Readings], now: float, ready_at: float) -> None:
        self.log.current.hops += 1
        if receiver >= self._first_sink:
            for packet in frame.payload:
                self.log.deliver(packet, now)
        else:
            self._relay(receiver, frame.payload, ready_at)

    def on_duplicate(self, receiver: int, frame: Frame[Readings]) -> None:
        self.log.current.duplicates += 1

    def on_retry(self, sender: int, frame: Frame[Readings]) -> None:
        self.log.current.retries += 1

    def on_drop(self, sender: int, frame: Frame[Readings], cause: DropCause) -> None:
        for packet in frame.payload:
            self.log.drop(packet, cause)

    def _relay(self, sensor: int, readings: Readings, ready_at: float) -> None:
        """Pass on what a sensor has received."""
        self.mac(sensor).send(Frame(readings, FRAME_BYTES), ready_at)

    def _to_send(self, source: int, packet: Packet) -> Readings:
        """What a source sends when it has made a packet."""
        return [packet]

    def _in_flight(self) -> int:
        """The number of packets that are still in a queue."""
        queued = (frame for mac in self._macs.values() for frame in mac.queue)
        return sum(len(frame.payload) for frame in queued if not frame.is_message)

    def _rounds_within_period(self, period: int) -> Generator[Event, None, None]:
        """Run a whole number of rounds. Every source sends once in each, at a phase that is drawn anew each period."""
        hours = self._period_hours
        quiet_hours = min(QUIET_HOURS, hours / _QUIET_PARTS)
        interval = (hours - quiet_hours) / max(1, self._rounds)
        phases = self._rng.random(self._first_sink)
        deaths_seen = None
        for number in range(self._rounds):
            if deaths_seen != self._sensors.deaths:  # Only a death changes who is active within a period.
                deaths_seen = self._sensors.deaths
                self.drop_stranded()
                turns = sorted((share * interval, source) for source, share in self.turns(phases).items())
            if not turns:
                return
            within = self.log.open_round()
            yield from self._send_in_turn(turns, period * hours + number * interval, within)
            self.log.release(within)
            self._on_round()

    def _rounds_by_the_clock(self, period: int, rounds: float) -> Generator[Event, None, None]:
        """Run the rounds, and the parts of rounds, that fall in a period. There are `rounds` to a period on average.

        A source sends once in each, at a time that is drawn anew. At fixed times, two hidden senders that met once
        would meet in every round.
        """
        interval = self._period_hours / rounds
        for number, begin, end in parts_of_rounds(period, rounds):
            within, phases = self._open_part_of_round(begin, end)
            self.drop_stranded()
            shares = self.turns(phases)
            turns = sorted((share * interval, source) for source, share in shares.items() if begin <= share < end)
            yield from self._send_in_turn(turns, number * interval, within)
            if end == 1:
                self.log.release(within)
            self._on_round()

    def _open_part_of_round(self, begin: float, end: float) -> tuple[Round, FloatArray]:
        """Go on with the round that the last period left unfinished, or open a new one. Returns it and its phases."""
        if self._unfinished is None:
            begun = None
            phases = self._rng.random(self._first_sink)
        else:
            begun, phases = self._unfinished
        within = self.log.open_round(end - begin, begun)
        self._unfinished = (within, phases) if end < 1 else None
        return within, phases

    def _send_in_turn(
        self, turns: list[tuple[float, int]], start: float, within: Round
    ) -> Generator[Event, None, None]:
        """Let each source that still works send a new packet. A turn is a time after `start`, and a source."""
        env = self._env
        is_working = self._sensors.is_working
        for offset, source in turns:
            wait = start + offset - env.now
            yield Timeout(env, wait if wait > 0 else 0.0)
            if is_working(source):
                self.report(source, within)


def parts_of_rounds(period: int, rounds: float) -> Iterator[tuple[int, float, float]]:
    """The rounds that fall in a period, at so many to a period on average.

    Each is given by its number, and by the shares of it at which its part in the period begins and ends.
    """
    rounds_at_start = round(period * rounds, _ROUND_DIGITS)
    rounds_at_end = round((period + 1) * rounds, _ROUND_DIGITS)
    for number in range(math.floor(rounds_at_start), math.ceil(rounds_at_end)):
        yield number, max(0.0, rounds_at_start - number), min(1.0, rounds_at_end - number)
