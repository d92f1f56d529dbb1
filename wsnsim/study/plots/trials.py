"""The plots of a plan repeated over seeds."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wsnsim.model.arrays import FloatArray, IntArray
from wsnsim.model.scenario import Scenario
from wsnsim.report.plots import style
from wsnsim.report.plots.time_axis import label_time
from wsnsim.report.plots.timelines import note_left_out
from wsnsim.report.text.durations import duration_in_brackets
from wsnsim.report.text.wording import at_least
from wsnsim.study.statistics import Band

_MOST_BARS = 40
"""Longer runs put several lifetimes into one bar, so that the bars stay wide enough to see."""
_SERIES = "wsnsim-trials"
"""Marks our curves, so that the next one on the same axes takes the next colour."""


class TrialCurves(NamedTuple):
    """What the plots show of the runs."""

    scenario: Scenario
    lifetimes: IntArray
    lifetime_is_open: bool
    """Whether some run ended before its lifetime did."""
    survival: Band
    coverage: Band
    worst_coverage: FloatArray


def draw(trials: TrialCurves, what: str, ax: Axes | None, label: str | None) -> Axes:
    """Draw the lifetimes, the survival or the coverage. With a label, it is drawn to share its axes with others."""
    ax = style.new_axes(ax)
    series = sum(artist.get_gid() == _SERIES for artist in ax.get_children())
    if label is not None:
        label = style.safe_label(label)
    title, time_label, drawing = _PLOTS[what]
    drawing(trials, ax, series, label)
    style.set_title(ax, f"{title}: {trials.scenario.name}, {len(trials.lifetimes)} runs")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    hours = trials.scenario.period_hours
    label_time(ax, time_label, hours, f"periods of {hours:g} h")
    note_left_out(ax, trials.scenario)
    style.legend_below(ax, columns=4)
    return ax


def save(trials: TrialCurves, what: str, path: Path) -> None:
    figure = draw(trials, what, None, None).figure
    assert isinstance(figure, Figure)
    style.save_figure(figure, path)


def _draw_lifetimes(trials: TrialCurves, ax: Axes, series: int, label: str | None) -> None:
    """A histogram of the lifetimes, with a line at their mean."""
    colour = style.series_style(series)["color"]
    periods = len(trials.worst_coverage)
    bar_width = periods // _MOST_BARS + 1
    counts = np.bincount(trials.lifetimes // bar_width, minlength=periods // bar_width + 1)
    middles = np.arange(len(counts)) * bar_width + (bar_width - 1) / 2
    ax.bar(middles, counts, 0.9 * bar_width, color=colour, alpha=0.8 if label is None else 0.55, label=label)
    mean = float(trials.lifetimes.mean())
    length = duration_in_brackets(mean * trials.scenario.period_hours)
    words = None if label else f"Mean, {at_least(trials.lifetime_is_open)}{mean:.1f} periods{length}"
    ax.axvline(mean, color=colour if label else style.INK, linestyle="--", linewidth=1.2, label=words, gid=_SERIES)
    ax.set(ylabel="Runs")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))


def _draw_survival(trials: TrialCurves, ax: Axes, series: int, label: str | None) -> None:
    shares = trials.survival
    percent = Band(100 * shares.middle, 100 * shares.low, 100 * shares.high)
    _draw_band(ax, percent, series, label, "Share of runs")
    ax.set(ylabel="Runs still on target (%)", ylim=(-2, 102))


def _draw_coverage(trials: TrialCurves, ax: Axes, series: int, label: str | None) -> None:
    _draw_band(ax, trials.coverage, series, label, "Mean")
    if label is None:
        scenario = trials.scenario
        worst = trials.worst_coverage
        ax.stairs(worst, baseline=None, color=style.VERMILION, linestyle=":", linewidth=1.2, label="Lowest of any run")
        target = 100 * scenario.network.required_points / scenario.total_points
        ax.axhline(target, color=style.GREY, linestyle="--", linewidth=1, label="Target", zorder=1)
    ax.set(ylabel=style.COVERAGE_AXIS, ylim=(-2, 102))


def _draw_band(ax: Axes, band: Band, series: int, label: str | None, default_label: str) -> None:
    """A curve in steps, inside its confidence interval if it has one."""
    look = style.series_style(series)
    ax.stairs(band.middle, baseline=None, linewidth=1.8, label=label or default_label, gid=_SERIES, zorder=3, **look)
    if len(band.low) and not np.isnan(band.low).any():
        words = None if label else "95 % confidence"
        ax.stairs(band.high, baseline=band.low, fill=True, color=look["color"], alpha=0.2, linewidth=0, label=words)
    end_of_earlier_curves = ax.get_xlim()[1] if series else 0
    ax.set_xlim(0, max(1, len(band.middle), end_of_earlier_curves))


_PLOTS = {
    "lifetimes": ("Lifetime", "Lifetime ({})", _draw_lifetimes),
    "survival": ("Survival", "Time ({})", _draw_survival),
    "coverage": ("Coverage", "Time ({})", _draw_coverage),
}
"""Each plot's title, the label of its x axis, and what draws it."""
