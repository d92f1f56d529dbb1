"""What can go wrong in the field, and one seeded draw of it."""

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from wsnsim.errors import InputError, suggestion
from wsnsim.model.arrays import EPS, BoolArray, FloatArray
from wsnsim.model.scenario import Scenario
from wsnsim.simulation.checks import number

_RANDOM_STREAM = 1
"""Keeps the failures' random numbers apart from the packets', which come from the same seed."""
MOST_CAPACITY = 2
"""No battery holds less than nothing. Cutting the spread off as far above the nominal capacity keeps the mean."""


@dataclass(frozen=True, kw_only=True)
class Failures:
    """Failures to inject. They combine freely; a sensor fails at the earliest of its times, and for good."""

    at: Mapping[str, float] = field(default_factory=dict)
    """When named sensors fail: hours by id."""
    rate_per_hour: float = 0.0
    """Each sensor, awake or asleep, fails after an exponential time with this rate."""
    share: float = 0.0
    """This share of the sensors, chosen at random, fail at uniformly random times within the plan."""
    outages: Sequence[tuple[float, float, float, float]] = ()
    """(x, y, radius, hours): every sensor within the disc, in metres, fails at that time."""
    battery_spread: float = 0.0
    """Standard deviation of each battery's true capacity, as a share of the nominal one."""

    def __post_init__(self) -> None:
        if not isinstance(self.at, Mapping):
            raise InputError(f"failures: `at` is {self.at!r}. Give hours by sensor id, such as {{'7': 2.5}}.")
        if not isinstance(self.outages, Iterable):
            raise InputError(f"failures: `outages` is {self.outages!r}. Give a list of (x, y, radius, hours).")
        checked = {
            "at": {str(name): number(f"the failure time of {name!r}", hours) for name, hours in self.at.items()},
            "rate_per_hour": number("the failure rate", self.rate_per_hour),
            "share": number("the share of sensors that fail", self.share, most=1),
            "outages": tuple(_checked_outage(outage) for outage in self.outages),
            "battery_spread": number("the battery spread", self.battery_spread, most=1),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __bool__(self) -> bool:
        return bool(self.at or self.outages or self.is_random)

    @property
    def is_random(self) -> bool:
        """Whether the seed matters."""
        return bool(self.rate_per_hour or self.share or self.battery_spread)


def checked_failures(failures: object) -> Failures:
    if not isinstance(failures, Failures | None):
        raise InputError(f"failures is {failures!r}. Give a wsnsim.Failures, such as Failures(share=0.1).")
    return failures or Failures()


def _checked_outage(outage: Sequence[float]) -> tuple[float, float, float, float]:
    if not isinstance(outage, Sequence | np.ndarray) or len(outage) != 4:
        raise InputError(f"the outage {outage!r} is not four numbers. Give a list of (x, y, radius, hours).")
    x, y, radius, hours = outage
    return (
        number("an outage's centre", x, least=-math.inf),
        number("an outage's centre", y, least=-math.inf),
        number("an outage's radius", radius),
        number("an outage's time", hours),
    )


def check_failures_fit(scenario: Scenario, failures: Failures) -> None:
    """Refuse failures that name no sensor of the scenario, or need positions that it does not have."""
    sensor_ids = set(scenario.sensor_ids) if failures.at else set()
    for name in failures.at:
        if name not in sensor_ids:
            remedy = "Sinks do not fail." if name in scenario.sink_ids else suggestion(name, scenario.sensor_ids)
            raise InputError(f"failures: {name!r} is not a sensor of scenario {scenario.name!r}. {remedy}")
    if failures.outages and not scenario.has_node_positions:
        raise InputError(
            f"an outage is a disc on the map, and scenario {scenario.name!r} has no positions. Fail sensors by id."
        )


def warn_of_empty_outages(scenario: Scenario, failures: Failures) -> None:
    for x, y, radius, _ in failures.outages:
        if not _within(scenario, x, y, radius).any():
            logging.getLogger("wsnsim").warning(
                "the outage within %g m of (%g, %g) holds no sensor. Give its centre in the map's metres.", radius, x, y
            )


@dataclass(frozen=True)
class DrawnFailures:
    """What will happen in one run."""

    battery_mah: FloatArray
    """The true capacities."""
    by_period: Mapping[int, list[tuple[float, int]]] = field(default_factory=dict)
    """(hours into the period, sensor) of each failure."""


def failure_span(scenario: Scenario, lifetime_bound: float) -> int:
    """The periods over which a share of the sensors fails, where no plan's own length can serve.

    The lifetime objective ignores `periods`, so it takes its bound, which no plan outlasts. An infinite one is none.
    """
    return scenario.periods if math.isinf(lifetime_bound) else max(1, int(lifetime_bound))


def draw_failures(scenario: Scenario, failures: Failures, planned_periods: int, seed: int) -> DrawnFailures:
    """Draw when each sensor fails, and what each battery really holds.

    Each kind of failure has its own random stream, so that a seed means the same failures whatever else is changed.
    """
    if not failures:
        return DrawnFailures(scenario.battery_mah)
    check_failures_fit(scenario, failures)
    warn_of_empty_outages(scenario, failures)
    count = len(scenario.sensor_ids)
    rate_rng, share_rng, spread_rng = np.random.default_rng([seed, _RANDOM_STREAM]).spawn(3)

    hours = _fixed_times(scenario, failures)
    if failures.rate_per_hour:
        hours_by_rate = rate_rng.exponential(1 / failures.rate_per_hour, count)
        hours = np.minimum(hours, hours_by_rate)

    how_many = math.floor(failures.share * count + 0.5)
    chosen = share_rng.permutation(count)[:how_many]
    hours_by_share = share_rng.random(how_many) * planned_periods * scenario.period_hours
    hours[chosen] = np.minimum(hours[chosen], hours_by_share)

    deviation = failures.battery_spread * spread_rng.standard_normal(count)
    capacity_share = np.clip(1 + deviation, 0, MOST_CAPACITY)
    return DrawnFailures(scenario.battery_mah * capacity_share, _by_period(hours, scenario.period_hours))


def _fixed_times(scenario: Scenario, failures: Failures) -> FloatArray:
    """The hour at which each sensor fails by name or in an outage. It is infinite for the others."""
    hours = np.array([failures.at.get(name, np.inf) for name in scenario.sensor_ids], dtype=np.float64)
    for x, y, radius, when in failures.outages:
        inside = _within(scenario, x, y, radius)
        hours[inside] = np.minimum(hours[inside], when)
    return hours


def _within(scenario: Scenario, x: float, y: float, radius: float) -> BoolArray:
    """A mask of the sensors in a disc."""
    offset = scenario.sensor_xy - (x, y)
    distance = np.hypot(offset[:, 0], offset[:, 1])
    return np.asarray(distance <= radius + EPS)


def _by_period(hours: FloatArray, period_hours: float) -> dict[int, list[tuple[float, int]]]:
    """Sort the sensors' failure times into periods, as `DrawnFailures.by_period` holds them."""
    by_period: dict[int, list[tuple[float, int]]] = {}
    for sensor, when in enumerate(hours.tolist()):
        periods = when / period_hours
        if not math.isfinite(periods):
            continue
        # 0.3 h is the start of the fourth period of 0.1 h, whichever way the division rounds.
        if math.isclose(periods, round(periods), rel_tol=1e-12, abs_tol=EPS):
            period = round(periods)
            hours_into_period = 0.0
        else:
            period = math.floor(periods)
            hours_into_period = when - period * period_hours
        by_period.setdefault(period, []).append((hours_into_period, sensor))
    return by_period
