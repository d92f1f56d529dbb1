"""One run of a plan: builds its parts, and takes them through the periods."""

from collections.abc import Callable, Iterable
from typing import Literal

from wsnsim.model.arrays import IntArray
from wsnsim.model.mote import duty_cycled
from wsnsim.model.plan import ASLEEP
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.control.controller import Controller
from wsnsim.simulation.control.repair import RouteRepair
from wsnsim.simulation.failures import DrawnFailures
from wsnsim.simulation.nodes.clock import Clock
from wsnsim.simulation.nodes.coverage import coverage_of
from wsnsim.simulation.nodes.currents import Currents
from wsnsim.simulation.nodes.links import links_of
from wsnsim.simulation.nodes.routes import Routes
from wsnsim.simulation.nodes.sensors import PlanSensors
from wsnsim.simulation.packet.duty_cycle import DutyCycle
from wsnsim.simulation.packet.forwarding import Forwarding
from wsnsim.simulation.packet.merging import forwarding_class
from wsnsim.simulation.packet.radios import BatteryRadios
from wsnsim.simulation.packet.tracing import TracedUser
from wsnsim.simulation.recording.recorder import Recorder
from wsnsim.simulation.recording.violations import Violations
from wsnsim.simulation.result import Ending
from wsnsim.simulation.trace import Trace

Engine = Literal["flow", "packet"]


class Simulator:
    """Runs the rows of parents that a controller gives, one for each period.

    No part knows the simulator. Each is given the parts that it needs, and deaths come back by a callback.
    """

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
        links = links_of(scenario)
        currents = Currents(scenario.energy)
        self._controller = controller
        self._coverage = coverage_of(scenario)
        self._failures = failures.by_period
        self._on_progress = on_progress
        self._trace = trace
        self._clock = Clock(scenario.period_hours)
        self._routes = Routes(links, aggregation=currents.aggregation)
        self._row_bytes = b""
        """The row of parents that the routes were made from."""
        self.sensors = PlanSensors(
            self._clock,
            self._routes,
            currents,
            failures.battery_mah,
            steady_traffic=engine == "flow",
            on_death=self._handle_death,
        )
        batteries = self.sensors.batteries
        self._repair: RouteRepair | None = None
        if controller.repairs:
            self._repair = RouteRepair(self._routes, links, currents, batteries, self.sensors.alive)
        self.forwarding = self._new_forwarding(scenario, seed) if engine == "packet" else None
        self.recorder = Recorder(scenario, currents, batteries.balances)
        self.violations = Violations(scenario, links.probe, controller.planned_periods, failures.battery_mah)

    def run(self, *, run_on: bool, max_periods: int) -> Ending:
        """Simulate to the end of the plan or, with `run_on`, until nothing reaches a sink. Returns why it ended."""
        ending = self._run_periods(run_on, max_periods)
        self._clock.run_instant()
        return ending

    def step(self) -> None:
        """Simulate the next period."""
        self._run_period(self._decide_period())

    def covered_points(self) -> int:
        """The points that the period just simulated covered."""
        return self._coverage.count_one(self.recorder.last_routed())

    def _decide_period(self) -> Iterable[int]:
        """Take up the routes of the next period, and return the sensors to wake."""
        period = self._clock.period
        if period in self._failures:
            for hours, sensor in self._failures[period]:
                self.sensors.fail_in(hours, sensor)
            # A failure on the boundary comes before the period, so the controller gets to see it.
            self._clock.run_instant()
        return self._route(self._controller.parents(period, self.sensors))

    def _run_period(self, newly_active: Iterable[int]) -> None:
        clock = self._clock
        routes = self._routes
        sensors = self.sensors
        period = clock.period
        self.recorder.open_period(routes)
        if self._trace is not None:
            self._trace.note_plan(clock.env.now, routes.parent)
        start = clock.open_period()
        sensors.open_period(newly_active, start)
        if self.forwarding is not None:
            self.forwarding.open_period(period)
        clock.run_period()
        sensors.batteries.close_period()
        self.recorder.close_period(sensors.batteries, sensors.used)
        self._report_progress()

    def discard(self) -> None:
        """Free the record now. The sensors' processes hold a callback, so many runs in a row would pile records up."""
        vars(self).clear()

    def _new_forwarding(self, scenario: Scenario, seed: int) -> Forwarding:
        """The packet engine's layers, from the forwarding down to the radios."""
        env = self._clock.env
        radios = BatteryRadios(scenario, self.sensors.started, self.sensors.used)
        mote = duty_cycled(scenario.energy)
        cycle = DutyCycle(mote, scenario.radio, radios) if mote else None
        kind = forwarding_class(scenario.energy)
        forwarding = kind(scenario, env, self._routes, self.sensors, radios, seed, self._report_progress, cycle)
        if self._trace is not None:
            forwarding.mac_user = TracedUser(forwarding, env, self._trace)
        return forwarding

    def _run_periods(self, run_on: bool, max_periods: int) -> Ending:
        clock = self._clock
        controller = self._controller
        goes_on_for_target = controller.lasts_while_on_target and not run_on
        while clock.period < max_periods:
            is_past_the_end = clock.period >= controller.periods
            if is_past_the_end and not run_on and not goes_on_for_target:
                break
            newly_active = self._decide_period()
            if is_past_the_end and goes_on_for_target and not self._routes_meet_target():
                return "off target"
            # The controller may have moved the end while it decided.
            if clock.period >= controller.periods and not self._routes.reach_a_sink:
                return "no route"
            self._run_period(newly_active)
            if goes_on_for_target and self.covered_points() < self._coverage.required_points:
                goes_on_for_target = False
                if is_past_the_end:
                    return "off target"
        was_cut_short = run_on or goes_on_for_target or max_periods < controller.periods
        return "period limit" if was_cut_short else "end of plan"

    def _routes_meet_target(self) -> bool:
        """Whether the routes, as they stand, cover enough points."""
        routed = self.sensors.awake()
        routed[list(self._routes.cut_off)] = False
        return self._coverage.count_one(routed) >= self._coverage.required_points

    def _route(self, row: IntArray) -> Iterable[int]:
        """Take up a row of parents, and return the sensors to wake. The same row keeps its routes and their repairs."""
        period = self._clock.period
        row_bytes = row.tobytes()
        if row_bytes == self._row_bytes:
            self.violations.repeat_routes(period)
            return ()
        self._row_bytes = row_bytes
        routes = self._routes
        sensors = self.sensors
        old_parent = routes.parent
        wanted = row != ASLEEP
        is_active = wanted & sensors.alive if sensors.deaths else wanted
        active = is_active.nonzero()[0]
        routes.replace(dict(zip(active.tolist(), row[active].tolist(), strict=True)))
        self.violations.check_routes(period, row, routes)
        if sensors.deaths:
            dry = ~sensors.alive & ~self.recorder.failed
            self.violations.check_wanted(period, wanted & dry, self.recorder.stopped_hours)
        if self._repair is not None and routes.cut_off:
            self._repair.reconnect(routes.cut_off, self._clock.period_hours)
        return routes.parent.keys() - old_parent.keys()

    def _handle_death(self, sensor: int, failed: bool) -> None:
        """Record a death, and take the sensor out of the routes."""
        now = self._clock.env.now
        active = sensor in self._routes.parent
        in_period = self._clock.hours_left > 0
        self.recorder.note_death(sensor, now, failed=failed, active=active and in_period)
        self.violations.note_death(self._clock.period, sensor, now, failed=failed, active=active)
        self._controller.note_death(sensor)
        if self._trace is not None:
            self._trace.note_death(now, sensor, failed=failed)
        if not active:
            return
        relieved, below = self._routes.remove(sensor)
        if not in_period or self._routes.on_cycle:
            self._row_bytes = b""  # The next period starts from the plan: a death may have opened a cycle.
        if in_period:
            self._carry_on(relieved, below)

    def _carry_on(self, relieved: list[int], below: list[int]) -> None:
        """After a death within a period: the relays above carry less, and those below are reconnected or cut off."""
        routes = self._routes
        changed = relieved
        if self._repair is not None:
            changed = relieved + self._repair.reconnect(below, self._clock.hours_left)
            self.sensors.wake(changed)
            if self._trace is not None:
                self._trace.note_plan(self._clock.env.now, routes.parent)
        self.recorder.note_cut_off(routes.cut_off.intersection(below))
        for sensor in dict.fromkeys(changed):  # Each one once, in order.
            self.sensors.started[sensor].adjust()

    def _report_progress(self) -> None:
        if self._on_progress is not None:
            planned_hours = max(1, self._controller.periods) * self._clock.period_hours
            self._on_progress(min(1.0, self._clock.env.now / planned_hours))
