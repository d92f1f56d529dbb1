"""Simulated time in the unit that suits its length. Inside, everything is in hours."""

from typing import NamedTuple


class TimeUnit(NamedTuple):
    name: str
    hours: float
    """The length of one unit."""
    suits_from: float
    """The unit suits a time that lasts at least so many of it."""


HOURS = TimeUnit("h", hours=1, suits_from=0)
DAYS = TimeUnit("days", hours=24, suits_from=3)
_MONTHS = TimeUnit("months", hours=365.25 * 24 / 12, suits_from=3)
_YEARS = TimeUnit("years", hours=365.25 * 24, suits_from=3)


def time_unit(hours: float) -> TimeUnit:
    """The longest unit that suits a time."""
    for unit in (_YEARS, _MONTHS, DAYS):
        if hours >= unit.suits_from * unit.hours:
            return unit
    return HOURS


def duration(hours: float) -> str:
    """A time in the unit that suits it, as in "6.794 h", "7 days" or "17.5 months"."""
    unit = time_unit(hours)
    if unit == HOURS:
        return f"{hours:.4g} {unit.name}"
    number = f"{hours / unit.hours:,.1f}".removesuffix(".0")
    return f"{number} {unit.name}"


def duration_with_days(hours: float) -> str:
    """A duration that also gives the days if it is in months or years, since those units are rough."""
    if time_unit(hours) in (HOURS, DAYS):
        return duration(hours)
    return f"{duration(hours)}, {hours / DAYS.hours:,.0f} days"


def duration_in_brackets(hours: float) -> str:
    """A duration in brackets, such as " (17.5 months)", to follow a count of periods. A short time gets none."""
    return "" if time_unit(hours) == HOURS else f" ({duration(hours)})"
