"""The MAC's user for readings: every active sensor makes packets, and each is passed from parent to parent."""

import math
import random
from collections.abc import Callable, Generator, Mapping
from typing import Any, Protocol

import numpy as np
from simpy import Environment, Event, Timeout

from wsnsim.model.arrays import FloatArray
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.links import links_of
from wsnsim.simulation.nodes.routes import Routes
from wsnsim.simulation.packet.channel import Channel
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


class Sources(Protocol):
    """The sensors, as makers of packets."""

    deaths: int
    start_midway: bool
    """Whether they start work at any time, as under a protocol. Each round then asks anew who takes part."""

    def is_working(self, sensor: int) -> bool: ...


class Forwarding:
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
    ) -> None:
        self._env, self._routes, self._sensors, self._radios, self._on_round = env, routes, sensors, radios, on_round
        self._rng, for_channel = np.random.default_rng([seed, _RANDOM_STREAM]).spawn(2)
        self._channel = Channel(scenario.radio, links_of(scenario).probe, len(scenario.node_ids), for_channel)
        self._random_bits = random.Random(int(self._rng.integers(2**63))).getrandbits
        self._log = PacketLog(scenario)
        self._macs: dict[int, Mac[Any]] = {}
        self.mac_user: MacUser[Any] = self
        """A trace, or a protocol's messages, come between the MACs and the forwarding. Set it before any is made."""
        self._first_sink = len(scenario.sensor_ids)
        self._period_hours, self._rounds = scenario.period_hours, scenario.packets_per_period
        self._cycle = cycle
        if cycle is not None:
            cycle.draw_clocks(len(scenario.node_ids), self._rng)
        by_the_clock = scenario.report_interval_s or cycle or sensors.start_midway
        self._mean_rounds = scenario.mean_packets_per_period if by_the_clock else None
        self._unfinished: tuple[Round, FloatArray] | None = None
        """The round that the last period's end fell in, with its phases."""

    def open_period(self, period: int) -> None:
        self._log.open_period()
        self._env.process(self._report(period, self._mean_rounds) if self._mean_rounds else self._make_packets(period))

    def statistics(self) -> PacketStatistics:
        return self._log.statistics(self._in_flight())

    def before_attempt(self, sender: int, frame: Frame[Readings]) -> bool:
        """A frame is addressed only now, since the routes may change while it waits."""
        parent = self._routes.parent.get(sender)
        if parent is None:
            return False
        frame.destination, frame.level = parent, self._routes.link[sender].level
        return True

    def accepts(self, receiver: int, sender: int) -> bool:
        return sender not in self._routes.unheard

    def on_receive(self, receiver: int, sender: int, frame: Frame[Readings], now: float, ready_at: float) -> None:
        self._log.current.hops += 1
        if receiver >= self._first_sink:
            for packet in frame.payload:
                self._log.deliver(packet, now)
        else:
            self._relay(receiver, frame.payload, ready_at)

    def on_duplicate(self, receiver: int, frame: Frame[Readings]) -> None:
        self._log.current.duplicates += 1

    def on_retry(self, sender: int, frame: Frame[Readings]) -> None:
        self._log.current.retries += 1

    def on_drop(self, sender: int, frame: Frame[Readings], cause: DropCause) -> None:
        for packet in frame.payload:
            self._log.drop(packet, cause)

    def _relay(self, sensor: int, readings: Readings, ready_at: float) -> None:
        mac = self._macs.get(sensor) or self.mac(sensor)
        mac.send(Frame(readings, FRAME_BYTES), ready_at)

    def _to_send(self, source: int, packet: Packet) -> Readings:
        """What a source sends when it has made a packet."""
        return [packet]

    def _turns(self, phases: FloatArray) -> Mapping[int, float]:
        """When each active sensor sends, as a share of the round. `phases` are uniform from 0 to 1."""
        return {source: float(phases[source]) for source in self._routes.parent}

    def _in_flight(self) -> int:
        """The number of packets that are still in a queue."""
        queued = (frame for mac in self._macs.values() for frame in mac.queue)
        return sum(len(frame.payload) for frame in queued if not frame.is_message)

    def _make_packets(self, period: int) -> Generator[Event, None, None]:
        """Every source sends once a round, at a phase that is drawn anew each period."""
        log, sensors, hours = self._log, self._sensors, self._period_hours
        interval = (hours - min(QUIET_HOURS, hours / _QUIET_PARTS)) / max(1, self._rounds)
        phases = self._rng.random(self._first_sink)
        deaths = -1
        for number in range(self._rounds):
            if deaths != sensors.deaths:  # Only a death changes who is active within a period.
                deaths = sensors.deaths
                sources = sorted((at * interval, source) for source, at in self._turns(phases).items())
            if not sources:
                return
            within = log.open_round()
            yield from self._send_in_turn(sources, period * hours + number * interval, within)
            log.release(within)
            self._on_round()

    def _report(self, period: int, rounds: float) -> Generator[Event, None, None]:
        """Rounds follow the clock and not the periods. A source sends once in each, at a time that is drawn anew.

        At fixed times, two hidden senders that met once would meet in every round.
        """
        interval = self._period_hours / rounds
        first, last = round(period * rounds, _ROUND_DIGITS), round((period + 1) * rounds, _ROUND_DIGITS)
        for number in range(math.floor(first), math.ceil(last)):
            begin, end = max(0.0, first - number), min(1.0, last - number)
            if self._sensors.start_midway:
                yield Timeout(self._env, max(0.0, (number + begin) * interval - self._env.now))
                yield Timeout(self._env, 0.0)  # Those that start at this very instant get their routes first.
            begun, phases = self._unfinished or (None, self._rng.random(self._first_sink))
            within = self._log.open_round(end - begin, begun)
            self._unfinished = (within, phases) if end < 1 else None
            turns = sorted((at * interval, source) for source, at in self._turns(phases).items() if begin <= at < end)
            yield from self._send_in_turn(turns, number * interval, within)
            if end == 1:
                self._log.release(within)
            self._on_round()

    def _send_in_turn(
        self, turns: list[tuple[float, int]], start: float, within: Round
    ) -> Generator[Event, None, None]:
        """Each turn is a time after `start`, and a source."""
        env, log, is_working = self._env, self._log, self._sensors.is_working
        for offset, source in turns:
            wait = start + offset - env.now
            yield Timeout(env, wait if wait > 0 else 0.0)
            if is_working(source):
                packet = log.make(source, now := env.now, within)
                mac = self._macs.get(source) or self.mac(source)
                mac.send(Frame(self._to_send(source, packet), FRAME_BYTES), now)

    def mac(self, sensor: int) -> Mac[Any]:
        if sensor not in self._macs:
            parts = (sensor, self._env, self._channel, self._radios, self.mac_user, self._random_bits)
            self._macs[sensor] = LowPowerMac(*parts, self._cycle) if self._cycle else Mac(*parts)
        return self._macs[sensor]
