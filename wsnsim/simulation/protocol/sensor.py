"""A sensor under a protocol: its state, and what its time in each state draws."""

from collections.abc import Callable

from wsnsim.simulation.nodes.battery import Batteries, Battery
from wsnsim.simulation.nodes.currents import Consumption, Currents
from wsnsim.simulation.nodes.sensors import OnDeath
from wsnsim.simulation.trace import Trace


class ProtocolSensor:
    """Asleep, awake or sensing. Its hours are booked as its battery pays for them."""

    def __init__(
        self,
        number: int,
        batteries: Batteries,
        currents: Currents,
        used: Consumption,
        trace: Trace | None,
        on_work: Callable[[int, bool], None],
        on_death: OnDeath,
    ) -> None:
        """`on_work` is told the sensor's number, and whether it now senses."""
        self.number = number
        self.alive = True
        self.awake = False
        self.sensing = False
        self._env = batteries.clock.env
        self._currents = currents
        self._used = used
        self._trace = trace
        self._on_work = on_work
        self._on_death = on_death
        self.battery = Battery(number, batteries, self, self._book)
        self.battery.set_current(currents.asleep_ma)

    def set_awake(self, awake: bool) -> None:
        if not self.alive or awake == self.awake:
            return
        # The battery comes first, so that the hours until now are booked to the old state.
        self.battery.set_current(self._currents.awake_ma if awake else self._currents.asleep_ma)
        self.awake = awake
        self._note("wake" if awake else "sleep")

    def set_sensing(self, sensing: bool) -> None:
        if not self.alive or sensing == self.sensing:
            return
        self.battery.settle()
        self.sensing = sensing
        self._note("start_sensing" if sensing else "stop_sensing")
        self._on_work(self.number, sensing)
        if sensing:
            self._used.activation_mah += self.battery.draw(self._currents.activation_mah)

    def die(self, *, failed: bool) -> None:
        if not self.alive:
            return
        self.battery.disconnect(emptied=not failed)
        was_sensing = self.sensing
        self.alive = False
        self.awake = False
        self.sensing = False
        if was_sensing:
            self._on_work(self.number, False)
        self._on_death(self.number, failed)

    def run_dry(self, by_draw: bool) -> None:
        self.die(failed=False)

    def _book(self, hours: float) -> None:
        """Book hours that the sensor has spent in its present state."""
        if not self.alive:
            return
        used = self._used
        used.living_hours += hours
        if self.awake:
            used.awake_hours += hours
            if not self.sensing:
                used.control_mah += self._currents.awake_ma * hours

    def _note(self, event: str) -> None:
        if self._trace is not None:
            self._trace.note(self._env.now, event, self.number)
