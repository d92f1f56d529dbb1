"""Curves over simulated time: coverage, sensors and charge."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from wsnsim.model.arrays import EPS, FloatArray
from wsnsim.model.scenario import Scenario
from wsnsim.report.outcome import Outcome
from wsnsim.report.plots import style
from wsnsim.report.plots.periods import evenly
from wsnsim.report.plots.states import charge_percent
from wsnsim.report.plots.time_axis import fit_time, label_rounds
from wsnsim.report.text.durations import duration_in_brackets
from wsnsim.report.text.left_out import LeftOut
from wsnsim.report.text.units import unit_of
from wsnsim.report.text.wording import DEATH_LABELS, counted, lifetime_text
from wsnsim.simulation.result import Result, death_rounds, rounds_to_death

MOST_SAMPLES = 600
"""The curves of charge have at most so many points, since a figure could not show more."""
LONGEST_NAME = 30
"""A run's name in a legend is shortened to so many characters."""
FURTHEST_BOUND = 5
"""A bound is drawn up to so many times the run's length. A longer axis would leave no room for the curves."""
NO_PERIODS = "The plan has no periods"


def curve_name(outcome: Outcome) -> str:
    return "Plan" if outcome.solution is None else outcome.solution.planner


def draw_coverage(ax: Axes, outcome: Outcome, name: str) -> None:
    """Add a run's coverage curve, with a mark where its lifetime ends. Only the first run on the axes gets details."""
    result = outcome.result
    scenario = result.scenario
    is_first = not ax.lines
    ax.set(xlabel="Time (h)", ylabel=style.COVERAGE_AXIS, ylim=(0, 104))
    if not result.periods:
        style.say_empty(ax, NO_PERIODS)
        return

    note_left_out(ax, scenario)
    look = style.next_series(ax)
    colour = look["color"]
    coverage = _percent_of_points(result, result.connected)
    if scenario.every_sensor_reports:
        lasts = lifetime_text(result.lifetime_periods, outcome.lifetime_is_open, "round")
    else:
        lasts = _lifetime_with_duration(outcome)
    label = f"{style.safe_label(name, LONGEST_NAME)}: lifetime {lasts}"
    draw_steps(ax, result, coverage, label=label, zorder=4 if is_first else 3, **look)
    _mark_end_of_lifetime(ax, outcome, coverage, colour)
    if is_first:
        hours, heights = _staircase(result, coverage)
        ax.fill_between(hours, heights, color=colour, alpha=0.08, linewidth=0)
        _draw_other_coverages(ax, outcome)
        _mark_target(ax, result)
        _mark_end_of_plan(ax, result)
    fit_time(ax)
    if scenario.every_sensor_reports:
        label_rounds(ax, scenario.period_hours)


def note_left_out(ax: Axes, scenario: Scenario) -> None:
    """Say above the legend what the lifetime leaves out. The scenario is named, since several may share the axes."""
    left_out = LeftOut.of(scenario)
    if left_out:
        name = style.safe_label(scenario.name, LONGEST_NAME)
        style.add_note(ax, f"The lifetime of {name} leaves out {left_out.phrase}.")


def _percent_of_points(result: Result, points: NDArray[Any]) -> FloatArray:
    return np.asarray(100 / result.scenario.total_points * points)


def _lifetime_with_duration(outcome: Outcome) -> str:
    """The lifetime in words, such as "at least 42 periods (9.7 months)"."""
    periods = outcome.result.lifetime_periods
    hours = periods * outcome.result.scenario.period_hours
    return lifetime_text(periods, outcome.lifetime_is_open) + duration_in_brackets(hours)


def _mark_end_of_lifetime(ax: Axes, outcome: Outcome, coverage: FloatArray, colour: str) -> None:
    """Put a dot on the curve where the lifetime ends, or an arrow if it had not ended when the run did."""
    lifetime = outcome.result.lifetime_periods
    if not lifetime:
        return
    hours = lifetime * outcome.result.scenario.period_hours
    height = coverage[lifetime - 1]
    marker = ">" if outcome.lifetime_is_open else "o"
    size = 7.5 if outcome.lifetime_is_open else 5.5
    ax.plot(hours, height, marker, color=colour, markersize=size, markeredgecolor="white", zorder=5, clip_on=False)


def _draw_other_coverages(ax: Axes, outcome: Outcome) -> None:
    """Draw the other measures of coverage that the run has: at each instant, without routes, and at the sink."""
    result = outcome.result
    if outcome.kind == "protocol":
        _draw_coverage_at_each_instant(ax, result)
    if (result.sensed != result.connected).any():
        sensed = _percent_of_points(result, result.sensed)
        draw_steps(ax, result, sensed, color=style.SKY, lw=1.2, label="Sensed, with or without a route")
    if result.packets is not None:
        observed = _percent_of_points(result, result.packets.observed)
        draw_steps(ax, result, observed, color=style.GREEN, ls="-.", label="As the sink saw it")


def _draw_coverage_at_each_instant(ax: Axes, result: Result) -> None:
    record = result.protocol
    assert record is not None
    # The last value holds until the end of the run.
    hours = np.append(record.hours, result.periods * result.scenario.period_hours)
    points = np.append(record.connected, record.connected[-1])
    coverage = _percent_of_points(result, points)
    ax.plot(hours, coverage, drawstyle="steps-post", color=style.GREY, lw=0.7, label="At each instant", zorder=2)


def _mark_target(ax: Axes, result: Result) -> None:
    """Draw the coverage target as a line, unless it is all of the points."""
    network = result.scenario.network
    target = 100 / result.scenario.total_points * network.required_points
    if target < 100 - EPS and network.coverable.any():
        ax.axhline(target, color=style.INK, linestyle=":", linewidth=1, label=f"Target: {target:.4g} %")


def draw_lifetime(ax: Axes, outcome: Outcome) -> None:
    """Draw how many sensors are alive over time. It is counted in rounds if every sensor reports."""
    result = outcome.result
    ax.set(xlabel="Time (h)", ylabel="Sensors", ylim=(0, 1.05 * len(result.scenario.sensor_ids)))
    if not result.periods:
        style.say_empty(ax, NO_PERIODS)
        return
    note_left_out(ax, result.scenario)
    by_round = result.scenario.every_sensor_reports
    if by_round:
        _draw_alive_by_round(ax, outcome)
    else:
        _draw_sensors_by_hour(ax, outcome)
    ax.yaxis.set_major_locator(MaxNLocator(nbins="auto", integer=True, steps=style.TICK_STEPS))
    fit_time(ax, by_round=by_round)


def _draw_alive_by_round(ax: Axes, outcome: Outcome) -> None:
    """Draw the usual curve of papers on clustering, with its three deaths marked. Several runs may share the axes."""
    result = outcome.result
    look = style.next_series(ax)
    name = style.safe_label(curve_name(outcome), LONGEST_NAME)
    ax.set(xlabel="Rounds", ylabel="Sensors alive")
    _draw_countdown(ax, rounds_to_death(result), result.periods, label=name, zorder=3, clip_on=False, **look)

    colour = look["color"]
    sensors = len(result.scenario.sensor_ids)
    heights = (sensors, sensors / 2, 0)
    deaths = death_rounds(result)
    for death, marker, height in zip(deaths, style.DEATH_MARKERS, heights, strict=True):
        rounds = deaths[death]
        if rounds is not None:
            label = f"{DEATH_LABELS[death]} after {counted(rounds, 'round')}"
            ax.plot(rounds, height, marker, color=colour, mec="white", ms=7, label=label, zorder=5, clip_on=False)
    mark_bound(ax, outcome, by_round=True)


def _draw_sensors_by_hour(ax: Axes, outcome: Outcome) -> None:
    """Draw the sensors that are alive and those that are active, with the lifetime and its bound."""
    result = outcome.result
    period_hours = result.scenario.period_hours
    end = result.periods * period_hours
    _draw_countdown(ax, result.death_hours, end, color=style.BLUE, linewidth=1.8, label="Alive", zorder=3)
    draw_steps(ax, result, result.routed.sum(axis=1), color=style.GREEN, linewidth=1.4, label="Active with a route")

    label = f"Lifetime: {_lifetime_with_duration(outcome)}"
    ax.axvline(result.lifetime_periods * period_hours, color=style.INK, linewidth=1, label=label)
    mark_bound(ax, outcome)
    _mark_end_of_plan(ax, result)


def mark_bound(ax: Axes, outcome: Outcome, *, by_round: bool = False) -> None:
    """Draw the bound on the lifetime, if there is one, on an axis of hours or of rounds."""
    bound = None if outcome.solution is None else outcome.solution.lifetime_bound
    if bound is None:
        return
    name = "Upper bound for plans" if outcome.kind == "protocol" else "Upper bound"
    place: float
    if by_round:
        place = bound
        label = f"{name}: {counted(bound, 'round')}"
    else:
        place = bound * outcome.result.scenario.period_hours
        label = f"{name}: {counted(bound, 'period')}{duration_in_brackets(place)}"

    if bound <= FURTHEST_BOUND * outcome.result.periods:
        ax.axvline(place, color=style.VERMILION, linestyle="--", linewidth=1.4, label=label)
    else:
        ax.plot([], [], color=style.VERMILION, linestyle="--", label=f"{label}, off the axis")


def draw_charge(ax: Axes, result: Result) -> None:
    """Draw the median, the middle half and the lowest of the charge that the sensors have left."""
    scenario = result.scenario
    by_round = scenario.every_sensor_reports
    ax.set(xlabel="Rounds" if by_round else "Time (h)", ylabel=f"{unit_of(scenario).quantity} left (% of battery)")
    if not result.periods:
        style.say_empty(ax, NO_PERIODS)
        return

    boundaries = evenly(result.periods + 1, MOST_SAMPLES)
    times = boundaries if by_round else boundaries * scenario.period_hours
    charge = charge_percent(result, boundaries)
    whose = "all sensors"
    used = result.plan.active.any(axis=0)
    if used.any() and not used.all():
        # Every curve leaves out the unused sensors, so that the median stays inside its band.
        charge = charge[:, used]
        whose = f"the {counted(charge.shape[1], 'sensor')} used"

    low, median, high = np.percentile(charge, [25, 50, 75], axis=1)
    ax.plot(times, median, color=style.BLUE, linewidth=1.8, label=f"Median of {whose}")
    has_quarters = charge.shape[1] >= 4
    if has_quarters:
        ax.fill_between(times, low, high, color=style.SKY, alpha=0.25, lw=0, label="Their middle half")
    ax.plot(times, charge.min(axis=1), color=style.VERMILION, linewidth=1.5, linestyle="--", label="Lowest")

    # Real motes use little of a battery in a short run. The axis then shows only the top of the range.
    most_drawn = 100 - charge.min()
    span = 1.1 * most_drawn if 0.001 < most_drawn < 30 else 100
    ax.set_ylim(100 - span, 100 + 0.04 * span)
    ax.ticklabel_format(axis="y", useOffset=False)
    batteries = result.residual_mah[0]
    all_alike = np.ptp(batteries) == 0
    if scenario.energy.in_joules and all_alike and batteries[0] > 0:
        _add_joule_axis(ax, battery_j=batteries[0] * scenario.energy.joules_per_mah)
    fit_time(ax, by_round=by_round)


def _add_joule_axis(ax: Axes, battery_j: float) -> None:
    """Add an axis at the right that gives the percentages of a battery in joules."""
    per_percent = battery_j / 100

    def to_joules(percent: ArrayLike) -> ArrayLike:
        return np.asarray(np.multiply(percent, per_percent))

    def to_percent(joules: ArrayLike) -> ArrayLike:
        return np.asarray(np.divide(joules, per_percent))

    axis = ax.secondary_yaxis("right", (to_joules, to_percent))
    axis.set_ylabel("Energy left (J)", fontsize=style.FONT_SIZE + 1)
    axis.tick_params(labelsize=style.FONT_SIZE, color=style.GREY)
    axis.ticklabel_format(axis="y", useOffset=False)
    axis.spines["right"].set_color(style.GREY)


def draw_steps(ax: Axes, result: Result, values: NDArray[Any], **look: Any) -> None:
    """Draw one value for each period, as a staircase over the hours."""
    hours, heights = _staircase(result, values)
    ax.plot(hours, heights, solid_joinstyle="miter", clip_on=False, in_layout=False, **look)


def _staircase(result: Result, values: NDArray[Any]) -> tuple[FloatArray, FloatArray]:
    """The hours and heights of the corners of a staircase. Neighbouring periods with equal values make one step."""
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    edges = np.append(starts, len(values))
    corners = np.repeat(edges, 2)[1:-1]  # Each edge but the outer two ends one step and starts the next.
    heights = np.repeat(values[starts], 2).astype(float)
    return corners * result.scenario.period_hours, heights


def _draw_countdown(ax: Axes, event_times: FloatArray, end: float, **look: Any) -> None:
    """Draw the number of sensors that an event has not yet happened to. `event_times` has a time for each, or NaN."""
    times = np.sort(event_times[event_times <= end + EPS])
    remaining = len(event_times) - np.arange(len(times) + 1)
    ax.plot([0, *times, end], [*remaining, remaining[-1]], drawstyle="steps-post", **look)


def _mark_end_of_plan(ax: Axes, result: Result) -> None:
    if result.periods > result.planned_periods:
        end = result.planned_periods * result.scenario.period_hours
        ax.axvline(end, color=style.GREY, linestyle=(0, (1, 1.5)), linewidth=1.6, label="End of the plan")
