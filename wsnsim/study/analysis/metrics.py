"""What the analysis knows of the columns of runs.csv. Any other column is averaged plainly, under its own name."""

from collections.abc import Iterable, Sequence

from wsnsim.errors import InputError, suggestion
from wsnsim.report.text.wording import DEATH_LABELS
from wsnsim.simulation.result import DEATH_ROUNDS

LIFETIMES = ("lifetime_periods", "lifetime_hours")
"""These are only lower limits in a run that was still on target at its horizon."""

EVENTS = ("first_death_hours", *DEATH_ROUNDS)
"""A run may end too early for these. Its length is then a lower limit."""

TOTALS = (
    *("uncovered", "energy_mah", "energy_j", "packets_sent", "packets_delivered", "hops"),
    *("control_packets", "control_mah", "data_frames", "periods_on_target"),
)
"""These grow for as long as a run lasts."""

OVER_WHOLE_RUN = (*TOTALS, "coverage_percent", "delivery_ratio")
"""These include the periods after the end of the lifetime."""

_HEADINGS = {
    "lifetime_periods": "Lifetime (periods)",
    "lifetime_hours": "Lifetime (h)",
    "lifetime_bound": "Upper bound (periods)",
    "mean_active_sensors": "Active sensors (mean)",
    "coverage_percent": "Coverage (%)",
    "uncovered": "Uncovered (point-periods)",
    "energy_mah": "Energy (mAh)",
    "energy_j": "Energy (J)",
    "energy_per_period_mah": "Energy per period (mAh)",
    "delivered_percent": "Delivered (%)",
    "periods_on_target": "On target (periods)",
    "first_death_hours": "First death (h)",
    "plan_seconds": "Planning time (s)",
    "control_packets": "Control packets",
    "control_mah": "Charge for control (mAh)",
    "packets_sent": "Packets sent",
    "packets_delivered": "Packets delivered",
    **{column: f"{label} (rounds)" for column, label in DEATH_LABELS.items()},
}


def heading(column: str) -> str:
    """The name of a column in tables, sentences and figures."""
    return _HEADINGS.get(column, column)


def checked_metrics(chosen: str | Iterable[str], columns: Sequence[str]) -> list[str]:
    """The metrics that a user named, each once. All must be among `columns`."""
    names = [chosen] if isinstance(chosen, str) else chosen
    metrics = list(dict.fromkeys(names))
    for name in metrics:
        if name not in columns:
            remedy = suggestion(str(name), columns)
            raise InputError(f"metric {name!r} is not a column of figures in runs.csv. {remedy}")
    return metrics
