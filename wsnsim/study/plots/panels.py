"""The variants on one scenario, on shared axes: coverage and sensors over time, and quality against planning time.

A variant's `number` is its place among the scenario's groups. It chooses the colour and the marker.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from wsnsim.model.arrays import FloatArray
from wsnsim.report.plots import style
from wsnsim.report.plots.time_axis import label_rounds, label_time
from wsnsim.report.plots.timelines import FURTHEST_BOUND
from wsnsim.report.text.wording import DEATH_LABELS, counted
from wsnsim.study.analysis.groups import Group, finished_runs
from wsnsim.study.statistics import SHORTEST_SECONDS, coverage_percent

_DIGIT_INCHES = 0.11
"""The width of a bold digit, with a little space."""
_LEAST_TIME_SPAN = 5.1
"""Over a factor of 5 or more a logarithmic axis has two round ticks. With fewer, matplotlib crowds in its own."""
_SPARSE_TICKS_FROM = 30
"""Times that span this factor leave room only for ticks at the powers of ten."""
_LOG_QUALITY_FROM = 20
"""A baseline that is this many times worse would press all good planners onto one line of a linear axis."""


def draw_coverage(ax: Axes, groups: Sequence[Group]) -> None:
    """Draw the mean coverage in each period. A run that has ended covers nothing."""
    case = groups[0].case
    by_lifetime = groups[0].by_lifetime
    target = 100 * case.required_points / max(1, case.points)
    periods = max((len(run.connected_points) for run in finished_runs(groups)), default=0)
    if groups[0].conditions.ranks_by_lifetime:
        periods += 1  # To show the end of the longest run too.
    for number, group in _finished(groups):
        _draw_coverage_curve(ax, number, group, periods)
        if by_lifetime:
            _mark_lifetime(ax, number, group, target)
    ax.axhline(target, color=style.GREY, linewidth=0.8, zorder=1, label="Coverage target")
    bound = _bound_in_view(groups)
    if bound is not None:
        _mark_bound(ax, bound, case.period_hours)
        periods = max(periods, math.ceil(1.06 * bound))  # With room for the bound's figure.
    ax.set(ylabel=style.COVERAGE_AXIS, xlim=(0, max(1, periods) * case.period_hours), ylim=(-3, 104))
    if by_lifetime:
        _write_lifetimes(ax, groups)
    if case.every_sensor_reports:
        label_rounds(ax, case.period_hours)
    else:
        label_time(ax)


def _draw_coverage_curve(ax: Axes, number: int, group: Group, most_periods: int) -> None:
    curves = [run.connected_points for run in group.runs.values()]
    # One period more than its own length shows a shorter plan's end as a drop.
    periods = min(most_periods, max(map(len, curves)) + 1)
    if periods == 0:
        return
    percent = coverage_percent(curves, periods, group.case.points)
    at_boundaries = np.column_stack([percent, percent[:, -1]])
    _draw_steps(ax, number, group, at_boundaries, group.case.period_hours, band=not group.conditions.ranks_by_lifetime)


def _mean_lifetime(group: Group) -> float:
    return group.lifetime.value or 0.0


def _mark_lifetime(ax: Axes, number: int, group: Group, height: float) -> None:
    """Put a mark at the mean lifetime. It is an arrowhead if the lifetime may be longer."""
    mark = _marker(number)
    if group.lifetime.may_be_higher:
        mark["marker"] = ">"
    ax.plot(_mean_lifetime(group) * group.case.period_hours, height, clip_on=False, zorder=4, **mark)


def _bound_in_view(groups: Sequence[Group]) -> float | None:
    """The lifetime bound in periods, unless it lies so far out that it would squeeze the curves."""
    bound = groups[0].lifetime_bound
    longest = max((run.simulated["periods"] for run in finished_runs(groups)), default=0)
    if bound is None or bound > FURTHEST_BOUND * longest:
        return None
    return bound


def _mark_bound(ax: Axes, periods: float, period_hours: float) -> None:
    hours = periods * period_hours
    ax.axvline(hours, color=style.INK, linewidth=1.1, label="Upper bound for plans")
    text = counted(int(periods), "period")
    words = ax.annotate(text, (hours, 0.25), (4, 0), ax.get_xaxis_transform(), "offset points")
    words.set(rotation=90, va="center", color=style.INK, size=style.FONT_SIZE)


def _write_lifetimes(ax: Axes, groups: Sequence[Group]) -> None:
    """Write each mean lifetime, in periods, above its mark, from the right. One with no room is left to the tables."""
    labels = []
    for number, group in _finished(groups):
        sign = "≥ " if group.lifetime.may_be_higher else ""
        labels.append((_mean_lifetime(group), sign, style.series_style(number)["color"]))
    axis_hours = ax.get_xlim()[1]
    axis_inches = style.size_in_inches(ax)[0]
    free_below = math.inf
    for periods, sign, colour in sorted(labels, reverse=True):
        text = f"{sign}{round(periods, 1):,g}"
        hours = periods * groups[0].case.period_hours
        half_width = axis_hours * len(text) * _DIGIT_INCHES / axis_inches / 2
        if hours + half_width <= free_below:
            look: dict[str, Any] = {"color": colour, "size": style.FONT_SIZE + 1, "weight": "bold", "ha": "center"}
            ax.annotate(text, (hours, 1), (0, 3), ax.get_xaxis_transform(), "offset points", **look)
            free_below = hours - half_width


def draw_lifetime(ax: Axes, groups: Sequence[Group]) -> None:
    """Draw the mean number of sensors that are alive, with a mark at the mean lifetime."""
    case = groups[0].case
    if case.every_sensor_reports:
        _draw_alive_by_round(ax, groups)
        return
    for number, group in _finished(groups):
        alive = _alive_sensors(group)
        _draw_steps(ax, number, group, alive, case.period_hours)
        mean_curve = alive.mean(axis=0)
        boundary = min(int(_mean_lifetime(group)), len(mean_curve) - 1)
        _mark_lifetime(ax, number, group, mean_curve[boundary])
    bound = _bound_in_view(groups)
    if bound is not None:
        _mark_bound(ax, bound, case.period_hours)
    ax.yaxis.set_major_locator(_round_ticks(integer=True))
    ax.set(ylabel="Sensors alive", ylim=(0, 1.05 * case.sensors))
    ax.set_xlim(left=0)
    marks = "lifetime, ▶ at least" if _any_at_least(groups) else "mean lifetime"
    label_time(ax, "Time ({}); marks: " + marks)


def _draw_alive_by_round(ax: Axes, groups: Sequence[Group]) -> None:
    """Draw the clustering literature's curve, with marks at the mean rounds to the first, half and the last death."""
    sensors = groups[0].case.sensors
    heights = (sensors, sensors / 2, 0)
    for number, group in _finished(groups):
        _draw_steps(ax, number, group, _alive_sensors(group), period_width=1)
        for column, marker, height in zip(DEATH_LABELS, style.DEATH_MARKERS, heights, strict=True):
            mean = group.samples.mean(column)
            rounds = mean.value
            if rounds is not None and not mean.may_be_higher:
                mark = _marker(number, size=7)
                mark["marker"] = marker
                ax.plot(rounds, height, clip_on=False, zorder=4, **mark)
    ax.yaxis.set_major_locator(_round_ticks(integer=True))
    ax.set(xlabel="Rounds (● first death, ■ half dead, ✖ last death)", ylabel="Sensors alive", ylim=(0, 1.05 * sensors))
    # Rounds after the last death of all show nothing.
    ends = [run.simulated["rounds_to_all_dead"] or run.simulated["periods"] for run in finished_runs(groups)]
    last_round = max(ends, default=0)
    ax.set_xlim(0, 1.04 * last_round if last_round else 1)


def _alive_sensors(group: Group) -> FloatArray:
    """The number of living sensors, as runs × period boundaries. A run that has ended keeps its last count."""
    curves = [run.usable_sensors for run in group.runs.values()]
    length = max(map(len, curves))
    padded = []
    for curve in curves:
        missing = length - len(curve)
        padded.append(curve + curve[-1:] * missing)
    return np.array(padded, dtype=float)


def draw_quality(ax: Axes, groups: Sequence[Group]) -> None:
    """Draw each run's figure on the first criterion that tells the runs apart, against its planning time."""
    if groups[0].by_lifetime:
        label = "Lifetime, at least (periods)" if _any_at_least(groups) else "Lifetime (periods)"
        _draw_against_time(ax, groups, "lifetime_periods", label)
    elif coverage_differs(groups):
        _draw_against_time(ax, groups, "uncovered", "Uncovered (point-periods)")
    else:
        draw_energy(ax, groups)


def draw_energy(ax: Axes, groups: Sequence[Group]) -> None:
    """Draw the charge of the runs that tie for the best coverage, against their planning time."""
    fewest = min((run.simulated["uncovered"] for run in finished_runs(groups)), default=0)
    tying = []
    for group in groups:
        seeds = [seed for seed, run in group.runs.items() if run.simulated["uncovered"] == fewest]
        tying.append(group.with_seeds(seeds))
    unit = groups[0].case.unit
    _draw_against_time(ax, tying, "energy_mah", f"Energy ({unit.symbol}) at {fewest:,} uncovered", unit.per_mah)


def coverage_differs(groups: Sequence[Group]) -> bool:
    """Whether some runs left more uncovered than others."""
    return len({run.simulated["uncovered"] for run in finished_runs(groups)}) > 1


def _draw_against_time(ax: Axes, groups: Sequence[Group], key: str, label: str, scale: float = 1) -> None:
    """Draw a simulated figure, times `scale`, against the planning time: each run, and the mean of each variant."""
    ax.set_xscale("log")
    means = []
    for number, group in _finished(groups):
        values = [scale * run.simulated[key] for run in group.runs.values()]
        mean = np.mean(values)
        means.append(mean)
        name = style.safe_label(group.variant.label)
        if group.is_protocol:
            ax.axhline(mean, linewidth=1.2, label=f"{name} (no planning)", **style.series_style(number))
        else:
            seconds = [max(SHORTEST_SECONDS, run.planned["plan_seconds"]) for run in group.runs.values()]
            ax.plot(seconds, values, alpha=0.4, **_marker(number, size=4))
            ax.plot(np.mean(seconds), mean, label=name, zorder=4, **_marker(number))
    _label_planning_time(ax)
    if all(group.is_protocol for _, group in _finished(groups)):
        ax.xaxis.set_visible(False)
    ax.set_ylabel(label)
    if key == "uncovered" and max(means) > _LOG_QUALITY_FROM * max(1, min(means)):
        ax.set_yscale("symlog", linthresh=1, linscale=0.5)
        ax.set_ylim(-0.3, 2 * ax.dataLim.ymax)
    else:
        ax.yaxis.set_major_locator(_round_ticks(integer=key != "energy_mah"))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:z,.10g}"))


def _label_planning_time(ax: Axes) -> None:
    """Widen the logarithmic x axis by the same factor on both sides, and give it round ticks."""
    low, high = ax.get_xlim()
    margin = max(1.5, (_LEAST_TIME_SPAN * low / high) ** 0.5)
    ax.set(xlabel="Planning time (s)", xlim=(low / margin, high * margin))
    multiples = (1, 2, 5) if high / low < _SPARSE_TICKS_FROM else (1,)
    ax.xaxis.set_major_locator(LogLocator(subs=multiples))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())


def _round_ticks(*, integer: bool) -> MaxNLocator:
    return MaxNLocator("auto", steps=[1, 2, 5, 10], integer=integer, min_n_ticks=1)


def _any_at_least(groups: Sequence[Group]) -> bool:
    return any(group.lifetime.may_be_higher for group in groups)


def _finished(groups: Sequence[Group]) -> list[tuple[int, Group]]:
    """The groups with a finished run. They are numbered first, so that a variant keeps its colour in every panel."""
    return [(number, group) for number, group in enumerate(groups) if group.runs]


def _draw_steps(
    ax: Axes, number: int, group: Group, curves: FloatArray, period_width: float, *, band: bool = True
) -> None:
    """Draw the mean of runs × period boundaries, in a band from the lowest run to the highest."""
    times = np.arange(curves.shape[1]) * period_width
    look = style.series_style(number)
    ax.step(
        times, curves.mean(axis=0), where="post", label=style.safe_label(group.variant.label), linewidth=1.6, **look
    )
    if band and len(curves) > 1:
        lowest = curves.min(axis=0)
        highest = curves.max(axis=0)
        ax.fill_between(times, lowest, highest, step="post", color=look["color"], alpha=0.12, lw=0)


def _marker(number: int, size: float = 8) -> dict[str, Any]:
    return {
        "color": style.series_style(number)["color"],
        "marker": style.MARKERS[number % len(style.MARKERS)],
        "markersize": size,
        "markeredgecolor": "white",
        "markeredgewidth": 0.6,
        "linestyle": "none",
    }
