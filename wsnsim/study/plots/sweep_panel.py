"""One panel of a sweep's figure: pooled means against a varied key, with their confidence intervals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullLocator, StrMethodFormatter

from wsnsim.model.arrays import FloatArray
from wsnsim.report.plots import style
from wsnsim.report.plots.time_axis import label_time
from wsnsim.report.text.durations import DAYS
from wsnsim.study.analysis.metrics import LIFETIMES, TOTALS, heading
from wsnsim.study.analysis.pooled_tables import bound_label
from wsnsim.study.analysis.pooling import Pools, Setting
from wsnsim.study.analysis.samples import Mean
from wsnsim.study.store.manifest import KeyValue, setting_text, value_text

Look = dict[str, Any]
"""Keywords that tell matplotlib how to draw something."""

_MOST_TICKS = 8
_MOST_UPRIGHT_LETTERS = 36
"""Names along the x axis that take more room than this are slanted."""
_LONGEST_LABEL = 80
_LOG_AXIS_FROM = 30
"""Values that span this factor would crowd at one end of a linear axis."""
_SERVES_LESS: Look = {
    "label": "Serves less of the network",
    "color": style.INK,
    "linestyle": "none",
    "marker": "s",
    "markersize": 12,
    "markerfacecolor": "none",
    "clip_on": False,
}
_AXIS_LABELS = {
    "scenario": "Scenario",
    "sinks": "Sinks",
    "periods": "Periods",
    "period_hours": "Length of a period (h)",
    "coverage_target": "Coverage target (share of points)",
    "sensors.count": "Number of sensors",
    "sensors.sensing_radius": "Sensing radius (m)",
    "sensors.radio_radius": "Radio radius (m)",
    "sensors.battery_mah": "Battery (mAh)",
    "sensors.battery_j": "Battery (J)",
    "demand.degree": "Coverage degree",
    "traffic.packets_per_period": "Packets per sensor and period",
    "traffic.interval_s": "Time between reports (s)",
    "mac.check_interval_ms": "Check interval (ms)",
}


class XAxis:
    """The values of the key that runs along x, and where each stands. With no key, it has one place for all."""

    def __init__(self, key: str | None, values: Sequence[KeyValue]) -> None:
        self.key = key
        self.is_numeric = bool(values) and not any(isinstance(value, str | bool) for value in values)
        if self.is_numeric:
            self.values = sorted(values, key=float)
            self.places = np.array(self.values, dtype=float)
        else:
            self.values = list(values)
            self.places = np.arange(max(1, len(values)), dtype=float)

    @property
    def is_crowded(self) -> bool:
        """Whether it has so many names that it needs the whole width of a figure."""
        return not self.is_numeric and len(self.values) > 2 * _MOST_TICKS

    def spacing(self, line_count: int) -> float:
        """How far apart the points of neighbouring lines stand at one value, so that none hides another."""
        if self.is_numeric:
            return 0
        if self.key is None:
            return 1
        return min(0.12, 0.6 / line_count)


class SweepPanel:
    """Draws one metric, with a line for each variant in each slice. A slice is a setting of the keys other than x."""

    def __init__(self, ax: Axes, pools: Pools, column: str, x: XAxis, slices: Sequence[Setting]) -> None:
        self._ax = ax
        self._pools = pools
        self._column = column
        self._x = x
        self._slices = slices
        self._line_count = len(slices) * len(pools.variants)
        self._spacing = x.spacing(self._line_count)
        self._settings = {frozenset(pools.varying_part(setting)): setting for setting in pools.by_setting}
        self._variant_entries: dict[str, Artist] = {}
        self._other_entries: dict[str, Artist] = {}

    def draw(self) -> dict[str, Artist]:
        """Draw the panel, and return the legend's entries, with those of the variants first."""
        for layer, fixed in enumerate(self._slices):
            settings = self._settings_along_x(fixed)
            for number in range(len(self._pools.variants)):
                self._draw_variant(layer, number, settings)
            self._draw_bound(layer, settings)
        self._label_x()
        _label_y(self._ax, self._column)
        return self._variant_entries | self._other_entries

    def _settings_along_x(self, fixed: Setting) -> list[Setting]:
        if self._x.key is None:
            return list(self._pools.by_setting)
        return [self._settings[frozenset([*fixed, (self._x.key, value)])] for value in self._x.values]

    def _draw_variant(self, layer: int, number: int, settings: Sequence[Setting]) -> None:
        """Draw the means of the variant with this number, in the slice with the number `layer`."""
        variant = self._pools.variants[number]
        means = [self._pools.by_setting[setting][variant].samples.mean(self._column) for setting in settings]
        line = layer * len(self._pools.variants) + number
        middle_line = (self._line_count - 1) / 2
        places = self._x.places + self._spacing * (line - middle_line)
        label = self._legend_label(variant, layer)
        look = self._variant_look(layer, number)
        self._variant_entries[label] = _draw_means(self._ax, places, means, label, look)
        _note_fewer_samples(self._ax, places, means, self._pools.sample_count, look["color"])
        self._box_those_serving_less(places, means, settings)
        if any(mean.may_be_higher for mean in means):
            self._other_entries["at least"] = _hollow_key(self._column)

    def _box_those_serving_less(self, places: FloatArray, means: Sequence[Mean], settings: Sequence[Setting]) -> None:
        """Draw a box around the mean at each setting that serves less of the network than another."""
        serves_less = np.array([setting in self._pools.serving_less for setting in settings])
        if not serves_less.any():
            return
        heights = np.array([mean.value for mean in means], dtype=float)
        (boxes,) = self._ax.plot(places[serves_less], heights[serves_less], **_SERVES_LESS)
        self._other_entries["serves less"] = boxes

    def _variant_look(self, layer: int, number: int) -> Look:
        """The colour tells the variant. The marker and the dashes tell the slice, if there are several."""
        look = style.series_style(number) | self._slice_look(layer)
        marker_number = layer if len(self._slices) > 1 else number
        look["marker"] = style.MARKERS[marker_number % len(style.MARKERS)]
        look["linewidth"] = 1.5 if self._x.is_numeric else 0.6
        if self._x.key == "scenario":  # Scenarios have no order, so a line would suggest a trend.
            look["linestyle"] = "none"
        return look

    def _slice_look(self, layer: int) -> Look:
        if len(self._slices) == 1:
            return {}
        return {"linestyle": style.DASHES[layer % len(style.DASHES)]}

    def _legend_label(self, name: str, layer: int) -> str:
        if len(self._slices) > 1:
            name += f", {setting_text(self._slices[layer])}"
        return style.safe_label(name, _LONGEST_LABEL)

    def _draw_bound(self, layer: int, settings: Sequence[Setting]) -> None:
        """Draw the upper bound: as a curve over numbers, and else as a level stroke over each value."""
        bounds = np.array([self._pools.bound(setting, self._column) for setting in settings], dtype=float)
        if np.isnan(bounds).all():
            return
        label = self._legend_label(bound_label(self._pools), layer)
        look: Look = {"color": style.INK, "linewidth": 1.1, "label": label, "zorder": 1.5, **self._slice_look(layer)}
        places = self._x.places
        if self._x.is_numeric and len(places) > 1:
            (line,) = self._ax.plot(places, bounds, marker=".", **look)
        else:
            # Each stroke has two ends, and then a NaN that parts it from the next.
            reach = max(0.3, self._spacing * self._line_count / 2)
            ends = np.column_stack([places - reach, places + reach, places])
            heights = np.outer(bounds, [1, 1, np.nan])
            (line,) = self._ax.plot(ends.ravel(), heights.ravel(), **look)
        self._other_entries[label] = line

    def _label_x(self) -> None:
        x = self._x
        if x.key is None:
            self._ax.set_xlabel("Planner")
            places = np.arange(self._line_count, dtype=np.float64) - (self._line_count - 1) / 2
            _tick_names(self._ax, places, self._pools.variants)
            return
        self._ax.set_xlabel(style.safe_label(_AXIS_LABELS.get(x.key, x.key)))
        texts = [value_text(value) for value in x.values]
        if x.is_numeric:
            _tick_numbers(self._ax, x.places, texts)
        else:
            _tick_names(self._ax, x.places, texts)


def _draw_means(ax: Axes, places: FloatArray, means: Sequence[Mean], label: str, look: Look) -> Line2D:
    """Draw a line of means with their intervals. A mean that is only "at least" gets a hollow marker."""
    heights = np.array([mean.value for mean in means], dtype=float)
    ci95 = np.array([mean.estimate.ci95 for mean in means], dtype=float)
    (line,) = ax.plot(places, heights, label=label, markersize=5, zorder=3, clip_on=False, **look)
    varies = ci95 > 0
    if varies.any():
        ax.errorbar(places[varies], heights[varies], ci95[varies], fmt="none", ecolor=look["color"], lw=1, capsize=3)
    at_least = np.array([mean.may_be_higher for mean in means])
    if at_least.any():
        hollow: Look = look | {"linestyle": "none", "markerfacecolor": "white", "markersize": 6.5, "zorder": 4}
        ax.plot(places[at_least], heights[at_least], **hollow)
    return line


def _hollow_key(column: str) -> Line2D:
    is_amount = column in TOTALS
    label = "Hollow: at least this much" if is_amount else "Hollow: at least this long"
    return Line2D([], [], color=style.INK, marker="o", markerfacecolor="white", linestyle="none", label=label)


def _note_fewer_samples(ax: Axes, places: FloatArray, means: Sequence[Mean], expected: int, colour: str) -> None:
    """Write the number of samples beside each point that has fewer than the legend says."""
    look: Look = {"textcoords": "offset points", "fontsize": style.FONT_SIZE - 2, "color": colour}
    for place, mean in zip(places, means, strict=True):
        if mean.value is not None and mean.sample_count < expected:
            ax.annotate(f"n = {mean.sample_count}", (place, mean.value), (5, 4), **look)


def _tick_names(ax: Axes, places: FloatArray, names: Sequence[str]) -> None:
    names = style.safe_labels(names, 40)
    letters = len(names) * max(map(len, names))
    look: Look = {}
    if letters > _MOST_UPRIGHT_LETTERS:
        look = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(places, names, **look)
    ax.set_xlim(places[0] - 0.5, places[-1] + 0.5)
    ax.grid(visible=False, axis="x")


def _tick_numbers(ax: Axes, places: FloatArray, texts: Sequence[str]) -> None:
    """Put a tick at each value, unless two would stand too close. Values of very different size get a log axis."""
    positions = places
    if 0 < places[0] * _LOG_AXIS_FROM <= places[-1]:
        ax.set_xscale("log")
        ax.xaxis.set_minor_locator(NullLocator())
        positions = np.log(places)
    closest = np.diff(positions).min(initial=np.inf)
    if closest * (_MOST_TICKS + 2) >= np.ptp(positions):
        ax.set_xticks(places, texts)


def _label_y(ax: Axes, column: str) -> None:
    """Label the y axis, and set its limits.

    An amount starts at zero, so that heights compare as the values do. Coverage differs only in its last per cent, so
    its axis spans just the data.
    """
    ax.set_ylabel(style.safe_label(heading(column)))
    if not np.isfinite(ax.dataLim.ymax):
        style.say_empty(ax, "No mean: runs lack this figure")
        return
    ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:z,.10g}"))
    if column == "coverage_percent":
        low = max(0, min(ax.dataLim.ymin, 99))
        high = min(100, ax.dataLim.ymax)
        margin = 0.5 if high == low else 0.05 * (high - low)
        ax.set_ylim(low - margin, high + margin)
    else:
        high = ax.dataLim.ymax
        ax.set_ylim(0, 1.07 * high if high else 1)


def label_lifetime(ax: Axes, pools: Pools, column: str) -> None:
    """Label a y axis of lifetimes in days, months or years, if they are that long. Its limits must be final."""
    if not np.isfinite(ax.dataLim.ymax) or column not in LIFETIMES:
        return
    if column == "lifetime_hours":
        label_time(ax, "Lifetime ({})", upright=True)
    elif len(pools.period_lengths) == 1:
        (hours,) = pools.period_lengths
        if hours >= DAYS.hours:  # Shorter periods are mostly counted as rounds.
            label_time(ax, "Lifetime ({})", hours, "periods", upright=True)
