"""What a simulation saw."""

from __future__ import annotations

import html
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from wsnsim.model.arrays import BoolArray, FloatArray, IntArray, freeze_arrays
from wsnsim.model.energy import rounded_mah
from wsnsim.model.plan import Plan
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.checks import one_of
from wsnsim.simulation.nodes.coverage import coverage_of
from wsnsim.simulation.packet.statistics import PacketStatistics
from wsnsim.simulation.protocol_record import ProtocolRecord
from wsnsim.simulation.tables import DECIMALS, Columns, as_lists, joule_columns, rounded_or_none

if TYPE_CHECKING:
    import pandas as pd

Ending = Literal["end of plan", "no route", "off target", "period limit"]
DEATH_ROUNDS = ("rounds_to_first_death", "rounds_to_half_dead", "rounds_to_all_dead")
_ROUNDING = 1e-15
"""A time that is this share of itself from a period boundary counts as on it."""
_VIOLATIONS_SHOWN = 10
"""In a notebook, where a long list would hide the figures."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What `simulate` returns. Totals are over every simulated period; `planned_figures` stops at the plan's end."""

    scenario: Scenario
    """The scenario that was simulated."""
    engine: str
    """`"flow"` or `"packet"`."""
    plan: Plan
    """As executed: the routes at the start of each period, those past the horizon included."""
    planned_periods: int
    """The length of the plan, which the run may have gone past."""
    covered: IntArray
    """The older name of `sensed`. The model's coverage is `connected`."""
    connected: IntArray
    """Per period, points sensed by enough sensors whose routes worked throughout: the model's coverage."""
    charge_mah: Mapping[str, FloatArray]
    """The mAh drawn in each period, by cause: `"activation"`, `"maintenance"`, `"reception"`, `"transmission"` and
    `"sleep"`.
    """
    routed: BoolArray
    """Periods × sensors: active, with a route that worked throughout."""
    cut_off: BoolArray
    """Periods × sensors: active throughout, but without a route for some or all of the time."""
    load: IntArray
    """Periods × sensors: descendants relayed for at the start of the period."""
    residual_mah: FloatArray
    """(Periods + 1) × sensors: the mAh left at each period boundary, from time 0."""
    death_hours: FloatArray
    """The hour at which each sensor died: it failed, ran dry or could not pay for another period. NaN if it lived."""
    failed: BoolArray
    """Per sensor: struck by an injected failure."""
    spent_hours: FloatArray
    """`death_hours` of the sensors that died for want of charge; NaN for the others."""
    dry_hours: FloatArray
    """The hour at which each battery ran dry; NaN if it did not. A sensor may be dead before that."""
    violations: tuple[str, ...]
    """A sentence for each way in which the plan broke. It is empty if the plan held."""
    packets: PacketStatistics | None
    """The counts and latency of the packets, by period. It is None under the flow engine."""
    react: str
    """What happened when a sensor died: `"keep"`, `"repair"`, `"replan"` or `"live"`."""
    replans: int
    """How often the run was planned again."""
    ended_by: Ending
    """Why the run ended: `"end of plan"`, `"no route"`, `"off target"` or `"period limit"`."""
    simulate_seconds: float
    """Re-planning and live strategies included; finding the scenario's links and coverage left out."""
    protocol: ProtocolRecord | None = None
    """None for a plan. Under a protocol, `plan`, `routed`, `cut_off` and `load` show the middle of each period."""

    def __post_init__(self) -> None:
        freeze_arrays(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle. In one from release 0.1, `death_hours` holds only the failures and the dry batteries."""
        if "dry_hours" not in state:
            state["dry_hours"] = np.where(state["failed"], np.nan, state["death_hours"])
            state["death_hours"] = np.fmin(state["death_hours"], state["spent_hours"])
        vars(self).update(state)

    def __repr__(self) -> str:
        energy = f"{self.energy_j:.4g} J" if self.scenario.energy.in_joules else f"{self.energy_mah:.2f} mAh"
        limit = "at least " if self.lifetime_is_at_least else ""
        return (
            f"<Result of the {self.engine} engine: {self.periods} periods, lifetime {limit}{self.lifetime_periods}, "
            f"{self.uncovered} uncovered point-periods, {energy}, {len(self.violations)} violations>"
        )

    @property
    def periods(self) -> int:
        """The number of periods that were simulated."""
        return len(self.connected)

    @property
    def sensed(self) -> IntArray:
        """Per period, points sensed throughout by enough active sensors, with or without a route. Weights count."""
        return self.covered

    @property
    def uncovered(self) -> int:
        """Uncovered point-periods, over all demand points. A point counts as often as its weight says."""
        return self._uncovered(self.periods)

    @property
    def energy_mah(self) -> float:
        """The charge that all sensors drew, in mAh."""
        return drawn_mah(self, self.periods)

    @property
    def energy_j(self) -> float:
        """`energy_mah` in joules, at the scenario's `energy.volts`."""
        return self.energy_mah * self.scenario.energy.joules_per_mah

    @property
    def lifetime_periods(self) -> int:
        """The leading periods that each meet the coverage target."""
        short = np.flatnonzero(self.connected < coverage_of(self.scenario).required_points)
        return int(short[0]) if len(short) else self.periods

    @property
    def lifetime_is_at_least(self) -> bool:
        """Whether the run ended before the lifetime did."""
        return is_open_ended(self.lifetime_periods, self.periods, self.ended_by)

    @property
    def periods_on_target(self) -> int:
        """All periods that meet the coverage target, those after a gap too."""
        return int(np.count_nonzero(self.connected >= coverage_of(self.scenario).required_points))

    @property
    def first_death_hours(self) -> float | None:
        """The hour at which a sensor first died, of any cause; None if the run ended before that."""
        return _time_of(1, self.death_hours)

    @property
    def half_dead_hours(self) -> float | None:
        """When half of the sensors, rounded up, had died; None if the run ended before that."""
        return _time_of(_half_of(len(self.death_hours)), self.death_hours)

    @property
    def first_spent_hours(self) -> float | None:
        """The hour at which a sensor first died for want of charge; None if the run ended before that."""
        return _time_of(1, self.spent_hours)

    def planned_figures(self) -> dict[str, float]:
        """The figures over the plan's own periods, named as a Solution names them."""
        periods = min(self.planned_periods, self.periods)
        return {
            "periods": periods,
            "uncovered": self._uncovered(periods),
            "energy_mah": rounded_mah(drawn_mah(self, periods)),
            "lifetime_periods": min(self.lifetime_periods, periods),
        }

    def summary(self) -> dict[str, object]:
        """The figures as JSON values."""
        coverage = coverage_of(self.scenario)
        figures: dict[str, object] = {
            "engine": self.engine,
            "periods": self.periods,
            "uncovered": self.uncovered,
            "energy_mah": rounded_mah(self.energy_mah),
            "lifetime_periods": self.lifetime_periods,
            "periods_on_target": self.periods_on_target,
            "first_death_hours": rounded_or_none(self.first_death_hours, DECIMALS),
            "half_dead_hours": rounded_or_none(self.half_dead_hours, DECIMALS),
            "first_spent_hours": rounded_or_none(self.first_spent_hours, DECIMALS),
            "dead_sensors": int(np.count_nonzero(~np.isnan(self.death_hours))),
            "failed_sensors": int(np.count_nonzero(self.failed)),
            "spent_sensors": int(np.count_nonzero(~np.isnan(self.spent_hours))),
            "react": self.react,
            "replans": self.replans,
            "ended_by": self.ended_by,
            "energy_j": round(self.energy_j, DECIMALS),
            **death_rounds(self),
            "lifetime_is_at_least": self.lifetime_is_at_least,
            "unreachable_sensors": coverage.unreachable_sensors,
            "uncoverable_points": coverage.uncoverable_points,
        }
        if self.periods > self.planned_periods:
            figures |= {f"planned_{name}": value for name, value in self.planned_figures().items()}
        if self.packets is not None:
            figures |= self.packets.summary()
            missed = self.scenario.total_points - self.packets.observed
            figures["unobserved"] = round(float(missed.sum()), 3)
        if self.protocol is not None:
            figures |= self.protocol.summary()
        figures["violations"] = list(self.violations)
        figures["simulate_seconds"] = round(self.simulate_seconds, 6)
        return figures

    def period_table(self) -> Columns:
        """Columns with a row per period, counted from 1."""
        scenario = self.scenario
        number = np.arange(1, self.periods + 1)
        end_hours = number.astype(np.float64) * scenario.period_hours
        alive = alive_sensors(self)[1:]
        columns = {
            "period": number,
            "end_hours": end_hours,
            "covered_points": self.sensed,  # The older name of sensed_points.
            "connected_points": self.connected,
            "uncovered_points": scenario.total_points - self.connected,
            "coverage_percent": 100 * self.connected / scenario.total_points,
            "active_sensors": self.plan.active.sum(axis=1),
            "cut_off_sensors": self.cut_off.sum(axis=1),
            "alive_sensors": alive,
            "spent_sensors": _count_by_boundary(self, self.spent_hours)[1:],
            **{f"{cause}_mah": charge for cause, charge in self.charge_mah.items()},
            "energy_mah": np.sum(list(self.charge_mah.values()), axis=0),
            "residual_mah": self.residual_mah[1:].sum(axis=1),
        }
        if self.packets is not None:
            columns |= self.packets.period_columns()
        # Last, so that programs which read columns by position keep working.
        columns["sensed_points"] = self.sensed
        columns["usable_sensors"] = alive  # An older name of alive_sensors.
        if self.protocol is not None:
            columns |= self.protocol.period_columns()
        columns |= joule_columns(columns, scenario.energy, "energy_mah")
        return as_lists(columns)

    def sensor_table(self) -> Columns:
        """Columns with a row per sensor. A time that never came is NaN."""
        scenario = self.scenario
        # A sensor has the first of these states that fits it.
        states = {"failed": self.failed, "dead": ~np.isnan(self.death_hours)}
        xy = scenario.sensor_xy if scenario.has_node_positions else np.full(scenario.sensor_xy.shape, np.nan)
        columns = {
            "x_m": xy[:, 0],
            "y_m": xy[:, 1],
            "state": np.select(list(states.values()), list(states), "alive"),
            "battery_mah": self.residual_mah[0],
            "drawn_mah": self.residual_mah[0] - self.residual_mah[-1],
            "residual_mah": self.residual_mah[-1],
            "active_periods": self.plan.active.sum(axis=0),
            "cut_off_periods": self.cut_off.sum(axis=0),
            "max_load": self.load.max(axis=0, initial=0),
            "spent_hours": self.spent_hours,
            "death_hours": self.death_hours,
        }
        if self.packets is not None:
            columns["packets_sent"] = self.packets.sent_by_sensor
            columns["packets_delivered"] = self.packets.delivered_by_sensor
        columns |= joule_columns(columns, scenario.energy, "drawn_mah")
        columns["rounds_to_death"] = rounds_to_death(self)
        columns["dry_hours"] = self.dry_hours
        return {"id": list(scenario.sensor_ids)} | as_lists(columns)

    def to_frame(self, rows: Literal["periods", "sensors"] = "periods") -> pd.DataFrame:
        """Return periods.csv or sensors.csv as a data frame. `rows` says what a row stands for."""
        import pandas as pd

        one_of("kind of row", rows, ("periods", "sensors"))
        return pd.DataFrame(self.period_table() if rows == "periods" else self.sensor_table())

    def _repr_html_(self) -> str:
        figures = self.summary() | {"violations": len(self.violations)}
        rows = list(figures.items())
        rows += [("violation", text) for text in self.violations[:_VIOLATIONS_SHOWN]]
        cells = "".join(f"<tr><th>{name}</th><td>{html.escape(str(value))}</td></tr>" for name, value in rows)
        return f"<table><caption>Simulation of {html.escape(self.scenario.name)}</caption>{cells}</table>"

    def _uncovered(self, periods: int) -> int:
        return int((self.scenario.total_points - self.connected[:periods]).sum())


def is_open_ended(lifetime_periods: int, periods: int, ended_by: object) -> bool:
    """Whether a run of so many periods was on target to its end, and might have stayed so."""
    next_period_would_miss = ended_by in ("no route", "off target")
    return 0 < lifetime_periods == periods and not next_period_would_miss


def drawn_mah(result: Result, periods: int) -> float:
    """What all sensors drew in the first so many periods."""
    return float(sum(charge[:periods].sum() for charge in result.charge_mah.values()))


def rounds_to_death(result: Result) -> FloatArray:
    """Per sensor, the whole periods before it died; NaN if it lived. Papers on clustering call a period a round."""
    periods = result.death_hours / result.scenario.period_hours
    return np.asarray(np.floor(periods * (1 + _ROUNDING)))


def death_rounds(result: Result) -> dict[str, int | None]:
    """The rounds until the first sensor, half (rounded up) and all had died. None if the run ended before that."""
    rounds = rounds_to_death(result)
    deaths_wanted = (1, _half_of(len(rounds)), len(rounds))
    figures: dict[str, int | None] = {}
    for name, deaths in zip(DEATH_ROUNDS, deaths_wanted, strict=True):
        reached_in = _time_of(deaths, rounds)
        figures[name] = None if reached_in is None else int(reached_in)
    return figures


def alive_sensors(result: Result) -> IntArray:
    """The number of living sensors at each period boundary, from time 0."""
    # A failure on a boundary belongs to the period that starts there.
    failure_hours = result.death_hours + _ROUNDING * (result.death_hours + result.scenario.period_hours)
    hours = np.where(np.isnan(result.spent_hours), failure_hours, result.spent_hours)
    return len(hours) - _count_by_boundary(result, hours)


def _count_by_boundary(result: Result, hours: FloatArray) -> IntArray:
    """For each period boundary from time 0, how many of the hours are no later. The last counts all but NaN."""
    limits = np.arange(result.periods + 1, dtype=np.float64) * result.scenario.period_hours
    limits[-1] = np.inf
    return np.searchsorted(np.sort(hours), limits, side="right")


def _half_of(count: int) -> int:
    """Half, rounded up."""
    return (count + 1) // 2


def _time_of(rank: int, hours: FloatArray) -> float | None:
    """The rank-th earliest of the times that are not NaN."""
    times = np.sort(hours[~np.isnan(hours)])
    return float(times[rank - 1]) if 0 < rank <= len(times) else None
