"""One run of a protocol: builds its parts, and takes them through the periods."""

import random
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from simpy import Event, Timeout

from wsnsim.model.scenario import Scenario
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.simulation.failures import DrawnFailures
from wsnsim.simulation.nodes.battery import Batteries
from wsnsim.simulation.nodes.clock import Clock
from wsnsim.simulation.nodes.currents import Consumption, Currents
from wsnsim.simulation.nodes.links import links_of
from wsnsim.simulation.nodes.routes import Routes
from wsnsim.simulation.packet.merging import forwarding_class
from wsnsim.simulation.packet.radios import BatteryRadios
from wsnsim.simulation.packet.tracing import TracedUser
from wsnsim.simulation.protocol.messages import Message, MessageLayer
from wsnsim.simulation.protocol.node import Node
from wsnsim.simulation.protocol.process import ProtocolProcess
from wsnsim.simulation.protocol.reporting import Reporting
from wsnsim.simulation.protocol.routing import Backbone
from wsnsim.simulation.protocol.sensor import ProtocolSensor
from wsnsim.simulation.protocol.timeline import Timeline
from wsnsim.simulation.protocol.watchdog import Watchdog
from wsnsim.simulation.protocol_record import ProtocolRecord
from wsnsim.simulation.recording.recorder import Recorder
from wsnsim.simulation.result import Ending, Result
from wsnsim.simulation.trace import Trace

_RANDOM_STREAM = 3
"""Keeps the protocol's random numbers apart from the failures' and the packets'."""


class ProtocolSimulator:
    """Runs a protocol on every sensor, and keeps routes among those that work."""

    def __init__(
        self,
        scenario: Scenario,
        plugin: Plugin,
        settings: Mapping[str, object],
        failures: DrawnFailures,
        seed: int,
        trace: Trace | None,
    ) -> None:
        links = links_of(scenario)
        currents = Currents(scenario.energy)
        self.deaths = 0
        self._name = plugin.name
        self._failures = failures.by_period
        self._trace = trace
        self._clock = Clock(scenario.period_hours)
        self._watchdog = Watchdog()

        self._batteries = Batteries(failures.battery_mah, self._clock, prepaid=False)
        self._used = Consumption()
        self._sensors = [
            ProtocolSensor(number, self._batteries, currents, self._used, trace, self._on_work, self._on_death)
            for number in range(links.sensor_count)
        ]

        self._backbone = Backbone(links, self._sensors)
        self._routes = Routes(links)
        self._routes_are_stale = False
        self._workers_have_changed = False
        self._reached_a_sink = False
        """Whether any sensor has had a route in this period."""

        self._recorder = Recorder(scenario, currents, self._batteries.balances)
        self._midway_routes = Routes(links)
        self._timeline = Timeline(scenario)
        self._control_mah: list[float] = []
        self._message_frames_so_far = [0]
        self._data_frames_so_far = [0]

        self._radios = BatteryRadios(scenario, dict(enumerate(self._sensors)), self._used)
        kind = forwarding_class(scenario.energy)
        env = self._clock.env
        streams = _node_streams(scenario, seed)
        self._forwarding = kind(scenario, env, self._routes, self, self._radios, seed, lambda: None, streams=streams)
        self._reporting = Reporting(scenario, env, self._forwarding, self._routes, self._sensors, streams)
        self._start_protocol(scenario, plugin, settings, seed)

    def is_working(self, sensor: int) -> bool:
        return sensor in self._routes.parent and self._sensors[sensor].sensing

    def run(self, periods: int, max_periods: int, most_frames: float, on_period: Callable[[float], None]) -> Ending:
        """Simulate up to `max_periods`, and return why the run ended. `on_period` is told the share that is done.

        Past `periods`, stop after the first period in which nothing reaches a sink, or after `most_frames`.
        """
        runs_on = max_periods > periods
        with self._watchdog.watching():
            while self._clock.period < max_periods:
                self._run_period()
                dead_share = self.deaths / len(self._sensors) if runs_on else 0.0
                on_period(max(self._clock.period / max_periods, dead_share))
                if runs_on and self._clock.period >= periods:
                    if not self._reached_a_sink:
                        return "no route"
                    if self._radios.message_frames + self._radios.data_frames > most_frames:
                        break
        return "end of plan" if max_periods == periods else "period limit"

    def result(self, ending: Ending, started: float) -> Result:
        """End the record. `started` is the run's first `time.perf_counter()`."""
        result = self._recorder.result(
            engine="packet",
            react="keep",
            planned_periods=self._clock.period,
            replans=0,
            ended_by=ending,
            violations=(),
            packets=self._forwarding.statistics(),
            started=started,
        )
        return replace(
            result,
            covered=np.array(self._timeline.sensed.by_period),
            connected=np.array(self._timeline.connected.by_period),
            protocol=self._protocol_record(),
        )

    def _start_protocol(self, scenario: Scenario, plugin: Plugin, settings: Mapping[str, object], seed: int) -> None:
        """Give every sensor a process that runs the protocol, with its messages on the sensor's MAC."""
        env = self._clock.env
        forwarding = self._forwarding
        receivers: list[Callable[[Message], None]] = []
        forwarding.mac_user = MessageLayer(forwarding, receivers)
        if self._trace is not None:
            forwarding.mac_user = TracedUser(forwarding.mac_user, env, self._trace)
        numbers = {node_id: number for number, node_id in enumerate(scenario.node_ids)}
        rngs = np.random.default_rng([seed, _RANDOM_STREAM]).spawn(len(self._sensors))
        for sensor_id, sensor, rng in zip(scenario.sensor_ids, self._sensors, rngs, strict=True):
            mac = forwarding.mac(sensor.number)
            process = ProtocolProcess(plugin.name, sensor_id, env, sensor, mac, self._watchdog)
            receivers.append(process.deliver)
            protocol = plugin.start(settings)
            node = Node(scenario, process, numbers, rng)
            process.start(partial(protocol, node))

    def _protocol_record(self) -> ProtocolRecord:
        changes = self._timeline.changes
        return ProtocolRecord(
            name=self._name,
            control_packets=np.diff(self._message_frames_so_far),
            data_frames=np.diff(self._data_frames_so_far),
            control_mah=np.array(self._control_mah),
            mean_connected=np.array(self._timeline.connected.mean_by_period),
            hours=np.array(list(changes)),
            working=np.array([counts.working for counts in changes.values()]),
            sensed=np.array([counts.sensed for counts in changes.values()]),
            connected=np.array([counts.connected for counts in changes.values()]),
        )

    def _run_period(self) -> None:
        self._open_period()
        self._clock.run_period()
        self._close_period()

    def _open_period(self) -> None:
        clock = self._clock
        clock.open_period()
        self._used.open_period()
        for sensor in self._sensors:
            sensor.battery.watch()
        for hours, number in self._failures.get(clock.period, ()):
            if hours:
                Timeout(clock.env, hours).callbacks.append(partial(self._fail, number))
            else:
                self._fail(number)
        self._reached_a_sink = False
        self._routes_are_stale = True
        self._take_up_changes()
        Timeout(clock.env, clock.period_hours / 2).callbacks.append(self._record_midway)
        self._reporting.open_period(clock.period)

    def _close_period(self) -> None:
        self._reporting.close_period()
        self._batteries.close_period()
        self._recorder.close_period(self._batteries, self._used)
        self._control_mah.append(self._used.control_mah)
        self._message_frames_so_far.append(self._radios.message_frames)
        self._data_frames_so_far.append(self._radios.data_frames)
        self._timeline.close_period(self._clock.env.now)

    def _fail(self, sensor: int, _: Event | None = None) -> None:
        self._sensors[sensor].die(failed=True)

    def _on_work(self, sensor: int, works: bool) -> None:
        if works:
            self._backbone.add(sensor)
        else:
            self._backbone.remove(sensor)
        # A sensor that is cut off leaves the routes alone, or it would change when the others choose their parents.
        routed = self._routes.parent
        if sensor in routed or (works and self._backbone.can_join(sensor, routed)):
            self._routes_are_stale = True
        if not self._workers_have_changed:  # All the changes of one instant share one search for routes.
            self._workers_have_changed = True
            Timeout(self._clock.env, 0).callbacks.append(self._take_up_changes)

    def _on_death(self, sensor: int, failed: bool) -> None:
        now = self._clock.env.now
        self.deaths += 1
        self._recorder.note_death(sensor, now, failed=failed, active=False)
        if self._trace is not None:
            self._trace.note_death(now, sensor, failed=failed)

    def _take_up_changes(self, _: Event | None = None) -> None:
        """Find new routes if they are stale, and note what the sensors that work now cover."""
        now = self._clock.env.now
        if self._routes_are_stale:
            self._routes.replace(self._backbone.parents())
            self._reporting.follow_routes()
            if self._trace is not None:
                self._trace.note_routes(now, self._routes.parent)
        self._routes_are_stale = False
        self._workers_have_changed = False
        if self._routes.parent:
            self._reached_a_sink = True
        self._timeline.change(now, working=self._backbone.working, routed=self._routes.parent)

    def _record_midway(self, _: Event) -> None:
        """Record the routes in the middle of a period, for tables and maps. A worker with none is its own parent."""
        if self._workers_have_changed:
            self._take_up_changes()
        parent = {sensor: self._routes.parent.get(sensor, sensor) for sensor in self._backbone.working}
        self._midway_routes.replace(parent)
        self._recorder.open_period(self._midway_routes)


def _node_streams(scenario: Scenario, seed: int) -> list[random.Random]:
    """Each node's own random numbers for its packets. A sensor that is added at the end changes no other node's."""
    sensors = [f"sensor {number}" for number in range(len(scenario.sensor_ids))]
    sinks = [f"sink {number}" for number in range(len(scenario.sink_ids))]
    return [random.Random(f"{name} of run {seed}") for name in sensors + sinks]
