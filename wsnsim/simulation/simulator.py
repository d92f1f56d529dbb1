"""One run: builds its parts, and takes them through the periods."""

from collections.abc import Callable, Iterable
from typing import Literal

from wsnsim.model.arrays import IntArray
from wsnsim.model.mote_energy import duty_cycled
from wsnsim.model.plan import ASLEEP
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.control.controller import Controller
from wsnsim.simulation.control.repair import RouteRepair
from wsnsim.simulation.failures import DrawnFailures
from wsnsim.simulation.nodes.batteries import Batteries
from wsnsim.simulation.nodes.clock import Clock
from wsnsim.simulation.nodes.currents import Currents
from wsnsim.simulation.nodes.links import links_of
from wsnsim.simulation.nodes.routes import Routes
from wsnsim.simulation.nodes.sensors import Sensors
from wsnsim.simulation.packet.duty_cycle import DutyCycle
from wsnsim.simulation.packet.forwarding import Forwarding
from wsnsim.simulation.packet.merging import MergingForwarding
from wsnsim.simulation.packet.radios import StreamShareRadios
from wsnsim.simulation.packet.tracing import TracedUser
from wsnsim.simulation.recording.recorder import Recorder
from wsnsim.simulation.recording.violations import Violations
from wsnsim.simulation.result import Ending
from wsnsim.simulation.trace import Trace

Engine = Literal["flow", "packet"]


class Simulator:
    """No part knows the simulator. Each is given the parts that it needs, and deaths come back by a callback."""

    def __init__(
        self,
        scenario: Scenario,
        controller: Controller,
        failures: DrawnFailures,
        *,
        engine: Engine = "flow",
        seed: int = 0,
        trace: Trace | None = None,
        on_progress: Callable[[float], None] | None = None,
    ) -> None:
        links, currents = links_of(scenario), Currents(scenario.energy)
        self._controller = controller
        self._failures = failures.by_period
        self._on_progress, self._trace = on_progress, trace
        self._clock = clock = Clock(scenario.period_hours)
        self._routes = routes = Routes(links, aggregation=currents.aggregation)
        self._batteries = batteries = Batteries(failures.battery_mah)
        self.sensors = sensors = Sensors(
            clock, routes, currents, batteries, steady_traffic=engine == "flow", on_death=self._handle_death
        )
        self._repair = RouteRepair(routes, links, currents, batteries, sensors.alive) if controller.repairs else None
        self.forwarding: Forwarding | None = None
        if engine == "packet":
            hours_per_packet = scenario.period_hours / (scenario.mean_packets_per_period or 1)
            radios = StreamShareRadios(sensors, batteries, links, currents, hours_per_packet)
            kind = MergingForwarding if currents.aggregation else Forwarding
            mote = duty_cycled(scenario.energy)
            cycle = DutyCycle(mote, scenario.radio, sensors, batteries) if mote else None
            self.forwarding = kind(scenario, clock.env, routes, sensors, radios, seed, self._report_progress, cycle)
            if trace is not None:
                self.forwarding.mac_user = TracedUser(self.forwarding, clock.env, trace)
        self.recorder = Recorder(scenario, currents, batteries.balances)
        self.violations = Violations(scenario, links.probe, controller.planned_periods, failures.battery_mah)
        self._row = b""
        """The row of parents that the routes were made from."""

    def run(self, *, run_on: bool, max_periods: int) -> Ending:
        ending = self._run_periods(run_on, max_periods)
        self._clock.run_instant()
        return ending

    def step(self) -> bool:
        """Simulate the next period. Returns False instead if the plan is over and nothing would reach a sink."""
        clock, routes, period = self._clock, self._routes, self._clock.period
        if period in self._failures:
            for hours, sensor in self._failures[period]:
                self.sensors.fail_in(hours, sensor)
            clock.run_instant()  # A failure on the boundary comes before the period, so the controller gets to see it.
        newly_active = self._route(self._controller.parents(period, self.sensors))
        if period >= self._controller.periods and not routes.reach_a_sink:
            return False
        self.recorder.open_period(routes)
        if self._trace is not None:
            self._trace.note_plan(clock.env.now, routes.parent)
        self.sensors.open_period(newly_active, clock.open_period())
        if self.forwarding is not None:
            self.forwarding.open_period(period)
        clock.run_period()
        self.recorder.close_period(self._batteries)
        self._report_progress()
        return True

    def discard(self) -> None:
        """Free the record now. The sensors' processes hold a callback, so many runs in a row would pile records up."""
        vars(self).clear()

    def _run_periods(self, run_on: bool, max_periods: int) -> Ending:
        while self._clock.period < max_periods:
            if self._clock.period >= self._controller.periods and not run_on:
                return "end of plan"
            if not self.step():
                return "no route"
        return "period limit" if run_on or max_periods < self._controller.periods else "end of plan"

    def _route(self, row: IntArray) -> Iterable[int]:
        """Take up a row of parents, and return the sensors to wake. The same row keeps its routes and their repairs."""
        period, routes, sensors = self._clock.period, self._routes, self.sensors
        if (content := row.tobytes()) == self._row:
            self.violations.repeat_routes(period)
            return ()
        self._row = content
        before, wanted = routes.parent, row != ASLEEP
        active = (wanted & sensors.alive if sensors.deaths else wanted).nonzero()[0]
        routes.replace(dict(zip(active.tolist(), row[active].tolist(), strict=True)))
        self.violations.check_routes(period, row, routes)
        if sensors.deaths:
            dry = ~sensors.alive & ~self.recorder.failed
            self.violations.check_wanted(period, wanted & dry, self.recorder.death_hours)
        if self._repair is not None and routes.cut_off:
            self._repair.reconnect(routes.cut_off, self._clock.period_hours)
        return routes.parent.keys() - before.keys()

    def _handle_death(self, sensor: int, failed: bool) -> None:
        """The sensor's subtree is cut off, and the relays above it carry less."""
        clock, routes = self._clock, self._routes
        active, in_period = sensor in routes.parent, clock.hours_left > 0
        self.recorder.note_death(sensor, clock.env.now, failed=failed, active=active and in_period)
        self.violations.note_death(clock.period, sensor, clock.env.now, failed=failed, active=active)
        self._controller.note_death(sensor)
        if self._trace is not None:
            self._trace.note_death(clock.env.now, sensor, failed=failed)
        if not active:
            return
        changed, below = routes.remove(sensor)
        if not in_period or routes.on_cycle:
            self._row = b""  # The next period starts from the plan: a death may have opened a cycle.
        if not in_period:
            return
        if self._repair is not None:
            changed += self._repair.reconnect(below, clock.hours_left)
            self.sensors.wake(changed)
            if self._trace is not None:
                self._trace.note_plan(clock.env.now, routes.parent)
        self.recorder.note_cut_off(routes.cut_off.intersection(below))
        for relay in dict.fromkeys(changed):
            self.sensors.started[relay].adjust()

    def _report_progress(self) -> None:
        if self._on_progress is not None:
            hours = max(1, self._controller.periods) * self._clock.period_hours
            self._on_progress(min(1.0, self._clock.env.now / hours))
