"""The simulator's own record of charge, routes and deaths, and the Result that it adds up to."""

import time
from array import array
from collections.abc import Iterable, Mapping

import numpy as np

from wsnsim.model.arrays import BoolArray, FloatArray, IntArray
from wsnsim.model.plan import ASLEEP, Plan
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.battery import Batteries
from wsnsim.simulation.nodes.coverage import coverage_of
from wsnsim.simulation.nodes.currents import Consumption, Currents
from wsnsim.simulation.nodes.routes import Routes
from wsnsim.simulation.packet.statistics import PacketStatistics
from wsnsim.simulation.recording.deaths import given_up_hours, unable_to_pay_hours
from wsnsim.simulation.result import Ending, Result

_CONSUMPTION_FIGURES = 5


class Recorder:
    """Appends to flat buffers while the simulation runs, and turns them into periods × sensors arrays after."""

    def __init__(self, scenario: Scenario, currents: Currents, battery_mah: FloatArray) -> None:
        self._scenario = scenario
        self._currents = currents
        self._sensor_count = len(battery_mah)
        self._periods = 0
        """Periods closed so far."""
        self.stopped_hours = np.full(self._sensor_count, np.nan)
        """When each sensor ran dry or failed."""
        self.failed = np.zeros(self._sensor_count, dtype=bool)
        self._residual = bytearray(battery_mah.tobytes())
        """Every battery's charge at each period boundary."""
        self._consumption = array("d")
        """For each period, the `_CONSUMPTION_FIGURES` that `close_period` lists."""
        self._active_count = array("i")
        self._active = array("I")  # Python fills an unsigned array much faster than a signed one.
        """The active sensors of one period after another. The next two hold each one's parent and load."""
        self._parent = array("I")
        self._load = array("I")
        self._unrouted = array("q")
        """The cells of periods × sensors, as flat indices, in which a sensor was without a route at some time."""
        self._stopped = array("q")
        """Likewise, those in which an active sensor died."""

    def open_period(self, routes: Routes) -> None:
        self._active_count.append(len(routes.parent))
        self._active.fromlist([*routes.parent])
        self._parent.fromlist([*routes.parent.values()])
        self._load.fromlist([*routes.load.values()])
        if routes.cut_off:
            self.note_cut_off(routes.cut_off)

    def note_cut_off(self, sensors: Iterable[int]) -> None:
        first_cell = self._periods * self._sensor_count
        self._unrouted.fromlist([first_cell + sensor for sensor in sensors])

    def note_death(self, sensor: int, hours: float, *, failed: bool, active: bool) -> None:
        self.stopped_hours[sensor] = hours
        self.failed[sensor] = failed
        if active:
            self._stopped.append(self._periods * self._sensor_count + sensor)

    def close_period(self, batteries: Batteries, used: Consumption) -> None:
        self._periods += 1
        self._residual += batteries.balance
        asleep_hours = used.living_hours - used.awake_hours
        self._consumption.fromlist(
            [used.activation_mah, used.awake_hours, used.reception_mah, used.transmission_mah, asleep_hours]
        )

    def last_routed(self) -> BoolArray:
        """The sensors whose route worked throughout the period just closed."""
        routed = np.zeros(self._sensor_count, dtype=bool)
        first_entry = len(self._active) - self._active_count[-1]
        routed[self._active[first_entry:].tolist()] = True
        first_cell = (self._periods - 1) * self._sensor_count
        for cells in (self._stopped, self._unrouted):
            for cell in reversed(cells):
                if cell < first_cell:
                    break
                routed[cell - first_cell] = False
        return routed

    def result(
        self,
        *,
        engine: str,
        react: str,
        planned_periods: int,
        replans: int,
        ended_by: Ending,
        violations: tuple[str, ...],
        packets: PacketStatistics | None,
        started: float,
        dead_after: Mapping[str, int] | None = None,
    ) -> Result:
        """End the record, whose memory the result takes over.

        `started` is the run's first `time.perf_counter()`. `dead_after` is the controller's. A protocol has none, since
        its sensors use their last drop and die only when they run dry or fail.
        """
        scenario = self._scenario
        coverage = coverage_of(scenario)
        cells = self._active_cells()
        executed = Plan(self._spread(self._parent, cells, ASLEEP), scenario.node_ids, dead_after or None)
        active = executed.active
        residual = self._residual_mah()
        sensing, routed = self._sensing_and_routed(active)
        cut_off = sensing & ~routed
        connected = coverage.count(routed)
        sensed = connected.copy()
        has_cut_off = cut_off.any(axis=1)  # Only in these periods can more be sensed than is connected.
        sensed[has_cut_off] = coverage.count(sensing[has_cut_off])
        dry_hours = np.where(self.failed, np.nan, self.stopped_hours)
        spent_hours = dry_hours
        if dead_after is not None:
            spent_hours = np.fmin(dry_hours, self._unable_to_work_hours(residual, active, dead_after))
        return Result(
            scenario=scenario,
            engine=engine,
            plan=executed,
            planned_periods=planned_periods,
            covered=sensed,
            connected=connected,
            charge_mah=self._charge_mah(),
            routed=routed,
            cut_off=cut_off,
            load=self._spread(self._load, cells, 0),
            residual_mah=residual,
            death_hours=np.fmin(self.stopped_hours, spent_hours),
            failed=self.failed,
            spent_hours=spent_hours,
            dry_hours=dry_hours,
            violations=violations,
            packets=packets,
            react=react,
            replans=replans,
            ended_by=ended_by,
            simulate_seconds=time.perf_counter() - started,
        )

    def _unable_to_work_hours(
        self, residual: FloatArray, active: BoolArray, dead_after: Mapping[str, int]
    ) -> FloatArray:
        """The hour from which each sensor could not pay for its work; NaN if it failed or ran dry before that."""
        unable_hours = np.fmin(
            unable_to_pay_hours(self._scenario, self._currents, residual, active, self.stopped_hours),
            given_up_hours(self._scenario, active, dead_after),
        )
        unable_hours[unable_hours > self.stopped_hours] = np.nan
        return np.asarray(unable_hours)

    def _residual_mah(self) -> FloatArray:
        residual = np.frombuffer(self._residual).reshape(self._periods + 1, self._sensor_count)
        return np.maximum(residual, 0, out=residual)

    def _charge_mah(self) -> dict[str, FloatArray]:
        """What was drawn in each period, by cause."""
        by_period = np.reshape(self._consumption, (-1, _CONSUMPTION_FIGURES))
        by_period = np.maximum(by_period, 0)  # A refund can round to just below 0.
        activation, awake_hours, reception, transmission, asleep_hours = by_period.T
        return {
            "activation": activation,
            "maintenance": awake_hours * self._currents.awake_ma,
            "reception": reception,
            "transmission": transmission,
            "sleep": asleep_hours * self._currents.asleep_ma,
        }

    def _sensing_and_routed(self, active: BoolArray) -> tuple[BoolArray, BoolArray]:
        """Of the sensors active at each period's start: those that lasted it, and those whose route did too."""
        sensing = active.copy()
        sensing.flat[np.asarray(self._stopped)] = False
        routed = sensing.copy()
        routed.flat[np.asarray(self._unrouted)] = False
        return sensing, routed

    def _active_cells(self) -> IntArray:
        """The cell of periods × sensors, as a flat index, of each entry of `_active`."""
        first_cells = np.arange(self._periods) * self._sensor_count
        cells = np.repeat(first_cells, self._active_count)
        cells += np.asarray(self._active)
        return cells

    def _spread(self, values: "array[int]", cells: IntArray, asleep: int) -> IntArray:
        """A table of periods × sensors with these values in these cells, and `asleep` in all others."""
        table = np.full((self._periods, self._sensor_count), asleep, dtype=np.int32)
        table.reshape(-1)[cells] = values
        return table
