"""The sensors under a plan. Each is a SimPy process that sleeps, wakes, works and dies.

Their batteries are prepaid, and so are the books: a sensor's hours and traffic are booked up to the period's end, and
taken back if its load changes or it dies.
"""

from collections.abc import Callable, Generator, Iterable

import numpy as np
from simpy import Event, Interrupt, Process

from wsnsim.model.arrays import BoolArray, FloatArray
from wsnsim.simulation.nodes.battery import Batteries, Battery
from wsnsim.simulation.nodes.clock import Clock
from wsnsim.simulation.nodes.currents import Consumption, Currents
from wsnsim.simulation.nodes.links import Link
from wsnsim.simulation.nodes.routes import Routes

OnDeath = Callable[[int, bool], None]
"""Is told which sensor died, and whether of an injected failure."""


class PlanSensors:
    """All the sensors of one run, and what they share."""

    def __init__(
        self,
        clock: Clock,
        routes: Routes,
        currents: Currents,
        battery_mah: FloatArray,
        *,
        steady_traffic: bool,
        on_death: OnDeath,
    ) -> None:
        """With `steady_traffic`, sending and receiving are steady currents. Without, the radios pay for each frame."""
        self.clock = clock
        self.routes = routes
        self.currents = currents
        self.steady_traffic = steady_traffic
        self.batteries = Batteries(battery_mah, clock, prepaid=True, base_ma=currents.asleep_ma)
        self.used = Consumption()
        self.started: dict[int, PlanSensor] = {}
        """A sensor's process starts when it is first needed; many never are."""
        self.alive = np.ones(len(battery_mah), dtype=bool)
        self.deaths = 0
        self._on_death = on_death

    def is_working(self, sensor: int) -> bool:
        return self.started[sensor].awake

    def awake(self) -> BoolArray:
        """Which sensors the routes hold."""
        awake = np.zeros_like(self.alive)
        awake[list(self.routes.parent)] = True
        return awake

    def residual_mah(self) -> FloatArray:
        """Between two periods, what each battery holds."""
        return np.maximum(self.batteries.balances, 0)

    def open_period(self, newly_active: Iterable[int], start: Event) -> None:
        """Let every living sensor pay its sleep current ahead, and wake those that were asleep."""
        living = len(self.alive) - self.deaths
        self.used.open_period(self.clock.period_hours * living)
        for number in self.batteries.pay_base_ahead():
            if number not in self.routes.parent:  # An active sensor watches its battery when it pays for its work.
                battery = self._sensor(number).battery
                battery.end_own_current()
                battery.watch()
        started = self.started
        handle_next_event = self.clock.env.step
        for number in newly_active:
            sensor = started.get(number)
            if sensor is None:
                started[number] = PlanSensor(number, self)
                # A process starts by an urgent event. Thousands of them left in the queue would make each one slow.
                handle_next_event()
            else:
                sensor.wake(start)

    def wake(self, numbers: Iterable[int]) -> None:
        """Wake sensors in the middle of a period."""
        for number in numbers:
            self._sensor(number).wake()

    def fail_in(self, hours: float, number: int) -> None:
        """Inject a failure, so many hours after the start of the coming period."""

        def fail(_: Event) -> None:
            if hours:
                self.clock.tick()
            self._sensor(number).kill(failed=True)

        self.clock.env.timeout(hours).callbacks.append(fail)

    def note_death(self, number: int, *, failed: bool) -> None:
        self.alive[number] = False
        self.deaths += 1
        self._on_death(number, failed)

    def _sensor(self, number: int) -> "PlanSensor":
        if number not in self.started:
            self.started[number] = PlanSensor(number, self)
        return self.started[number]


class PlanSensor:
    """One sensor. It is awake for as long as the routes give it a parent."""

    __slots__ = (
        "_alarm",
        "_link",
        "_number",
        "_process",
        "_received",
        "_receiving_ma",
        "_sending_ma",
        "_sensors",
        "awake",
        "battery",
    )

    def __init__(self, number: int, sensors: PlanSensors) -> None:
        self.awake = False
        self.battery = Battery(number, sensors.batteries, self)
        self._number = number
        self._sensors = sensors
        self._link: Link | None = None
        self._received = 0
        """The link and the received streams that the next two currents were worked out for."""
        self._receiving_ma = 0.0
        self._sending_ma = 0.0
        self._alarm: Event | None = None
        self._process = Process(sensors.clock.env, self._live())

    def wake(self, period_start: Event | None = None) -> None:
        """Wake a sleeping sensor. All that a period wakes share its one event, which is far cheaper than one each."""
        if self._alarm is None:
            return
        if period_start is None:
            self._alarm.succeed()
        else:
            period_start.callbacks += self._alarm.callbacks
        self._alarm = None

    def adjust(self) -> None:
        """Take up a new load or link in the middle of a period."""
        if self.awake:
            self._cancel_booking()
            self.battery.set_current(self._book_ahead())

    def kill(self, *, failed: bool) -> None:
        if self._process.is_alive:
            self._process.interrupt(failed)

    def run_dry(self, by_draw: bool) -> None:
        if by_draw:  # The sensor's own process may be the one that draws, and a process cannot interrupt itself.
            self._sensors.clock.env.timeout(0).callbacks.append(lambda _: self.kill(failed=False))
        else:
            self.kill(failed=False)

    def _live(self) -> Generator[Event, None, None]:
        """Sleep until woken, work for as many periods as the routes ask, and again, until something kills it."""
        sensors = self._sensors
        clock = sensors.clock
        routes = sensors.routes
        number = self._number
        battery = self.battery
        try:
            while True:
                while number not in routes.parent:
                    self._alarm = Event(clock.env)
                    yield self._alarm
                sensors.used.activation_mah += battery.draw(sensors.currents.activation_mah)
                self.awake = True
                while number in routes.parent:
                    battery.pay_ahead(self._book_ahead())
                    yield clock.next_period
                self.awake = False
                battery.end_own_current()
        except Interrupt as death:
            self._die(failed=bool(death.cause))

    def _book_ahead(self) -> float:
        """Book the work of the rest of the period. Returns the current that it adds to the sleep current."""
        sensors = self._sensors
        hours = sensors.clock.hours_left
        used = sensors.used
        used.awake_hours += hours
        if not sensors.steady_traffic:
            return sensors.currents.above_sleep_ma
        link = sensors.routes.link[self._number]
        received = sensors.routes.received[self._number]
        if link is not self._link or received != self._received:  # They are often the same as last time.
            self._link = link
            self._received = received
            self._receiving_ma, self._sending_ma = sensors.currents.radio_ma(link.stream_ma, received)
        used.reception_mah += self._receiving_ma * hours
        used.transmission_mah += self._sending_ma * hours
        return sensors.currents.above_sleep_ma + self._receiving_ma + self._sending_ma

    def _cancel_booking(self) -> None:
        """Undo `_book_ahead` for the rest of the period."""
        hours = self._sensors.clock.hours_left
        used = self._sensors.used
        used.awake_hours -= hours
        used.reception_mah -= self._receiving_ma * hours
        used.transmission_mah -= self._sending_ma * hours

    def _die(self, *, failed: bool) -> None:
        sensors = self._sensors
        if self.awake:
            self._cancel_booking()
        self.awake = False
        sensors.used.living_hours -= sensors.clock.hours_left
        self.battery.disconnect(emptied=not failed)
        sensors.note_death(self._number, failed=failed)
