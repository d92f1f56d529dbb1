"""Where a plan broke, as opposed to what the field did to it."""

from collections.abc import Container
from dataclasses import dataclass

from wsnsim.model.arrays import BoolArray, FloatArray, IntArray
from wsnsim.model.links.base import LinkProbe
from wsnsim.model.plan import ASLEEP
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.nodes.routes import Routes

_CYCLE_IDS_SHOWN = 6
"""So many fit on one line of a message."""
_RESERVE_HINT = "; the plan leaves it too little for packet retries, so plan with a battery reserve"


@dataclass(slots=True)
class _Occurrences:
    first_period: int
    periods: int = 0


class Violations:
    """Collects the faults within the plan's own periods. One that recurs is listed once."""

    def __init__(
        self, scenario: Scenario, probe: LinkProbe, planned_periods: int, true_battery_mah: FloatArray
    ) -> None:
        self._ids = scenario.node_ids
        self._probe = probe
        self._planned_periods = planned_periods
        self._weakened = true_battery_mah < scenario.battery_mah
        self._is_disturbed = False
        """Whether a sensor has failed, or a weakened battery has run dry. Repairs may then move load to any other."""
        self._current: list[str] = []
        """The faults of the routes that are in use."""
        self._route_faults: dict[str, _Occurrences] = {}
        self.dry: dict[int, tuple[int, str]] = {}
        """The period and the message of each sensor that was to be active on an empty battery."""
        self.in_doubt: set[int] = set()
        """Those of them that an injected failure may be to blame for."""

    def check_routes(self, period: int, row: IntArray, routes: Routes) -> None:
        """Note the faults of new routes, which were made from this row of parents."""
        if not routes.unheard:
            self._current = []
            return
        faults = (self._link_fault(sensor, row, routes) for sensor in sorted(routes.unheard))
        self._current = [fault for fault in faults if fault] + self._cycles(routes)
        self.repeat_routes(period)

    def repeat_routes(self, period: int) -> None:
        """Note that the routes, with their faults, hold in this period."""
        if self._current and period < self._planned_periods:
            for fault in self._current:
                if fault not in self._route_faults:
                    self._route_faults[fault] = _Occurrences(period)
                self._route_faults[fault].periods += 1

    def note_death(self, period: int, sensor: int, hours: float, *, failed: bool, active: bool) -> None:
        if failed or self._weakened[sensor]:
            self._is_disturbed = True
        if active and not failed:
            self._note_dry(period, sensor, f"ran dry at {hours:.3f} h while active")

    def check_wanted(self, period: int, wanted_but_dry: BoolArray, death_hours: FloatArray) -> None:
        """Note the sensors that the plan calls on after they have run dry."""
        if period >= self._planned_periods:
            return
        for sensor in wanted_but_dry.nonzero()[0].tolist():
            if sensor not in self.dry:
                self._note_dry(period, sensor, f"is to be active, but ran dry at {death_hours[sensor]:.3f} h")

    def messages(self, excused: Container[int], by_retries: Container[int]) -> tuple[str, ...]:
        """A sentence for each fault, in order of period.

        Sensors that ran dry are left out if they are `excused`, and get a hint if they did so `by_retries`.
        """
        found: list[tuple[int, str]] = []
        for fault, seen in self._route_faults.items():
            text = fault if seen.periods == 1 else f"{fault} (in {seen.periods} periods in all)"
            found.append((seen.first_period, text))
        for sensor, (period, message) in self.dry.items():
            if sensor not in excused:
                hint = _RESERVE_HINT if sensor in by_retries else ""
                found.append((period, message + hint))
        found.sort(key=lambda entry: entry[0])
        return tuple(f"period {period + 1}: {text}" for period, text in found)

    def _note_dry(self, period: int, sensor: int, message: str) -> None:
        if period < self._planned_periods:
            self.dry[sensor] = period, f"sensor {self._ids[sensor]!r} {message}"
            if self._is_disturbed:
                self.in_doubt.add(sensor)

    def _link_fault(self, sensor: int, row: IntArray, routes: Routes) -> str | None:
        """Why a sensor is unheard. It is None if the parent is dead, which is no fault, or if it is on a cycle."""
        parent = routes.parent[sensor]
        ids = self._ids
        if not routes.link[sensor].exists:
            return f"the link from {ids[sensor]!r} to {ids[parent]!r} {self._probe.why_unlinked(sensor, parent)}"
        if row[parent] == ASLEEP:
            return f"sensor {ids[sensor]!r} sends to a sleeping parent, {ids[parent]!r}"
        return None

    def _cycles(self, routes: Routes) -> list[str]:
        """A fault for each cycle of the routes."""
        faults = []
        seen = set()
        for first in routes.on_cycle:
            cycle = []
            sensor = first
            while sensor not in seen:
                seen.add(sensor)
                cycle.append(sensor)
                sensor = routes.parent[sensor]
            if cycle:
                faults.append(self._cycle_fault(cycle))
        return faults

    def _cycle_fault(self, cycle: list[int]) -> str:
        names = [repr(self._ids[sensor]) for sensor in cycle[:_CYCLE_IDS_SHOWN]]
        if len(cycle) == 1:
            return f"sensor {names[0]} is its own parent, a cycle"
        if len(cycle) > _CYCLE_IDS_SHOWN:
            names.append("...")
        path = " -> ".join([*names, names[0]])
        return f"the routes form a cycle: {path}"
