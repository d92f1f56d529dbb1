"""The figures of a sweep: which panels they have, with titles and a legend."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from wsnsim.errors import InputError, suggestion
from wsnsim.report.plots import style
from wsnsim.study.analysis.caveats import impossibility_lines
from wsnsim.study.analysis.pooled_tables import tail_note
from wsnsim.study.analysis.pooling import Pools, Setting
from wsnsim.study.plots.legend import KEY_LETTERS, LINE_INCHES, SINGLE_PANEL_INCHES, legend_title, legend_under_panels
from wsnsim.study.plots.sweep_panel import SweepPanel, XAxis, label_lifetime
from wsnsim.study.store.manifest import KeyValue, setting_text

Keys = Mapping[str, Sequence[KeyValue]]
"""The values to show of each varied key."""

_PANELS_ACROSS = 4
_MOST_FIGURES = 3
_LEGEND_LETTERS_PER_INCH = 14
_SLANT_DROP = 0.33
"""How far each character of a slanted label reaches down, in font sizes."""


def draw_sweep(pools: Pools, column: str, x: str | None, where: Mapping[str, object], ax: Axes | None) -> Axes:
    """Draw one panel with its legend. The keys that are neither `x` nor fixed by `where` get a line for each value."""
    _check_choice(pools.keys, x, where)
    keys = dict(pools.keys)
    for key, chosen in where.items():
        keys[key] = [value for value in keys[key] if value == chosen]
    if x is None:
        free_keys = [key for key in keys if key not in where]
        x = next(iter(free_keys or keys), None)
    slices = _slices(keys, x)
    legend_rows = len(slices) * len(pools.variants) // 2
    notes = _notes(pools, [column], SINGLE_PANEL_INCHES)
    ax = style.new_axes(ax, height=4 + 0.2 * legend_rows + LINE_INCHES * notes.count("\n"))
    entries = SweepPanel(ax, pools, column, _x_axis(keys, x), slices).draw()
    label_lifetime(ax, pools, column)
    fixed = slices[0] if len(slices) == 1 else ()
    _set_title(ax, _title(pools, fixed, inches=5.6))
    _legend_under_panel(ax, entries, notes)
    return ax


def _check_choice(keys: Keys, x: str | None, where: Mapping[str, object]) -> None:
    named = list(where) if x is None else [*where, x]
    for key in named:
        if key not in keys:
            raise InputError(f"this study does not vary {key!r}. {suggestion(str(key), keys)}")
    for key, value in where.items():
        if value not in keys[key]:
            known = ", ".join(map(repr, keys[key]))
            raise InputError(f"this study has no {key} = {value!r}. It has {known}.")


def _legend_under_panel(ax: Axes, entries: Mapping[str, Artist], title: str) -> None:
    """Add a legend to a single panel, low enough to clear any slanted names on the x axis."""
    style.legend_below(ax, list(entries.values()), columns=_legend_columns(entries, SINGLE_PANEL_INCHES))
    if legend := ax.get_legend():
        legend.set_title(title, prop=FontProperties(size=style.FONT_SIZE))
        slanted = [label.get_text() for label in ax.get_xticklabels() if label.get_rotation()]
        legend.borderaxespad += _SLANT_DROP * max(map(len, slanted), default=0)


def sweep_figures(pools: Pools, chosen: Sequence[str]) -> Iterator[tuple[Figure, str]]:
    """Draw the figures of the report, and yield each with its caption.

    The first key runs along x. Each metric has a panel for each setting of the other keys. An empty panel is
    kept only if the user chose its metric.
    """
    x = next(iter(pools.keys), None)
    slices = _slices(pools.keys, x)
    shown = slices[: _PANELS_ACROSS * _MOST_FIGURES]
    caption = f"{_interval_note(pools)}."
    if len(shown) < len(slices):
        caption += f" The figures show {len(shown)} of {len(slices)} settings of the other keys; the tables have all."
    for start in range(0, len(shown), _PANELS_ACROSS):
        page = shown[start : start + _PANELS_ACROSS]
        panels = {column: page if chosen else _filled(pools, column, page) for column in pools.metrics(chosen)}
        panels = {column: filled for column, filled in panels.items() if filled}
        if panels:
            yield _figure(pools, panels, _x_axis(pools.keys, x), page), caption


def _filled(pools: Pools, column: str, slices: Sequence[Setting]) -> list[Setting]:
    """The slices in which a column has some mean."""
    with_mean = []
    for setting, members in pools.by_setting.items():
        if any(pool.samples.mean(column).value is not None for pool in members.values()):
            with_mean.append(set(setting))
    return [fixed for fixed in slices if any(setting.issuperset(fixed) for setting in with_mean)]


def _figure(pools: Pools, metrics: Mapping[str, Sequence[Setting]], x: XAxis, slices: Sequence[Setting]) -> Figure:
    """A figure with a panel for each metric in each of its slices, and one legend for all."""
    across = _panels_across(x, len(metrics), len(slices))
    down = math.ceil(len(metrics) * len(slices) / across)
    width = _figure_width(x, across)
    legend_rows = len(pools.variants) // 3
    notes = _notes(pools, metrics, width)
    figure = style.new_figure(width, 3.1 * down + 0.7 + 0.2 * legend_rows + LINE_INCHES * notes.count("\n"))
    title_inches = width / across - 0.6  # The y axis takes the rest.
    entries: dict[str, Artist] = {}
    for row, (column, own_slices) in enumerate(metrics.items()):
        first_place = row * len(slices) + 1
        places = [first_place + slices.index(fixed) for fixed in own_slices]
        panels = [style.new_axes(figure.add_subplot(down, across, place)) for place in places]
        for ax, fixed in zip(panels, own_slices, strict=True):
            entries |= SweepPanel(ax, pools, column, x, [fixed]).draw()
            _set_title(ax, _title(pools, fixed, title_inches) if row == 0 else "")
        _share_y_axis(panels, pools, column)
    legend_under_panels(figure, entries, _legend_columns(entries, width), notes)
    return figure


def _panels_across(x: XAxis, metric_count: int, slice_count: int) -> int:
    if slice_count > 1:
        return slice_count
    if x.is_crowded:
        return 1
    return min(2, metric_count)


def _figure_width(x: XAxis, across: int) -> float:
    """The width in inches. Three or more panels side by side are each a little narrower."""
    if x.is_crowded:
        return 10
    panel_inches = 3.9 if across < 3 else 3.2
    return max(SINGLE_PANEL_INCHES, panel_inches * across)


def _share_y_axis(panels: Sequence[Axes], pools: Pools, column: str) -> None:
    """Give the panels of one metric the same limits, and leave the label only on the first."""
    limits = [limit for ax in panels for limit in ax.get_ylim()]
    for ax in panels:
        ax.set_ylim(min(limits), max(limits))
        label_lifetime(ax, pools, column)
    for ax in panels[1:]:
        ax.set_ylabel("")


def _x_axis(keys: Keys, x: str | None) -> XAxis:
    return XAxis(x, [] if x is None else keys[x])


def _slices(keys: Keys, x: str | None) -> list[Setting]:
    """Every setting of the keys other than `x`."""
    choices = []
    for key, values in keys.items():
        if key != x:
            choices.append([(key, value) for value in values])
    return list(product(*choices))


def _title(pools: Pools, fixed: Setting, inches: float) -> str:
    """A panel's title: the keys that are fixed in it, or else the scenario.

    Each key has a line of its own, so that titles of panels side by side do not meet.
    """
    lines = [setting_text([pair]) for pair in fixed]
    if not lines and len(pools.scenarios) == 1:
        lines = pools.scenarios
    return "\n".join(style.panel_title(line, inches) for line in lines)


def _set_title(ax: Axes, title: str) -> None:
    ax.set_title(title, loc="left", fontsize=style.FONT_SIZE + 1)


def _notes(pools: Pools, metrics: Iterable[str], inches: float) -> str:
    """The title of the legend: any warnings, and what the means are over."""
    warnings = [*impossibility_lines(pools.groups), *pools.omission_lines, *tail_note(pools, metrics)]
    return legend_title([*warnings, _interval_note(pools)], inches)


def _interval_note(pools: Pools) -> str:
    subject = "Means and 95 % confidence intervals" if pools.has_intervals else "Means"
    return f"{subject} over {pools.scope}"


def _legend_columns(entries: Mapping[str, Artist], inches: float) -> int:
    """How many of a legend's entries fit side by side."""
    longest = max(len(str(handle.get_label())) for handle in entries.values())
    fitting = int(inches * _LEGEND_LETTERS_PER_INCH) // (longest + KEY_LETTERS)
    return max(1, min(len(entries), fitting))
