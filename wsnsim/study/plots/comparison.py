"""The figures of a plain study: a panel for each scenario, with titles and a legend."""

import math
from collections.abc import Callable, Iterator, Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wsnsim.report.plots import style
from wsnsim.study.analysis.caveats import impossibility_lines
from wsnsim.study.analysis.groups import Group, by_scenario, finished_runs
from wsnsim.study.analysis.omissions import Omission, omission_sentences
from wsnsim.study.plots.legend import KEY_LETTERS, LINE_INCHES, SINGLE_PANEL_INCHES, legend_title, legend_under_panels
from wsnsim.study.plots.panels import coverage_differs, draw_coverage, draw_energy, draw_lifetime, draw_quality

_PANELS_PER_FIGURE = 12
_LEGEND_LETTERS = 80
"""So many fit in a line of the legend under a single panel."""
_LEGEND_LETTERS_PER_INCH = 12
_DRAWINGS: dict[str, Callable[[Axes, Sequence[Group]], None]] = {
    "coverage": draw_coverage,
    "lifetime": draw_lifetime,
    "quality": draw_quality,
    "energy": draw_energy,
}


def draw_panel(kind: str, groups: Sequence[Group], ax: Axes | None = None) -> Axes:
    """Draw one scenario, with a legend of its own."""
    longest = max(len(style.safe_label(group.variant.label)) for group in groups)
    fitting = _LEGEND_LETTERS // (longest + KEY_LETTERS)
    legend_columns = max(1, min(3, fitting))
    legend_rows = math.ceil(len(groups) / legend_columns)
    notes = legend_title(_notes(kind, groups), SINGLE_PANEL_INCHES)
    ax = style.new_axes(ax, SINGLE_PANEL_INCHES, 3.6 + 0.2 * legend_rows + LINE_INCHES * notes.count("\n"))
    _draw_with_title(kind, groups, ax)
    style.legend_below(ax, columns=legend_columns, title=notes or None)
    return ax


def study_figures(kind: str, groups: Sequence[Group]) -> Iterator[Figure]:
    """Draw a panel for each scenario, on as many figures as it takes."""
    scenarios = [members for members in by_scenario(groups).values() if finished_runs(members)]
    if kind == "energy" and (all(group.by_lifetime for group in groups) or not any(map(coverage_differs, scenarios))):
        return  # It plays no part in the ranking, or the quality figure has shown it.
    if len(scenarios) == 1:
        figure = draw_panel(kind, scenarios[0]).figure
        assert isinstance(figure, Figure)
        yield figure
        return
    for start in range(0, len(scenarios), _PANELS_PER_FIGURE):
        yield _grid(kind, scenarios[start : start + _PANELS_PER_FIGURE])


def _grid(kind: str, scenarios: Sequence[Sequence[Group]]) -> Figure:
    """A figure with a panel for each of the scenarios, and one legend for all."""
    groups = [group for members in scenarios for group in members]
    columns = 2 if len(scenarios) in (2, 4) else min(3, len(scenarios))
    rows = math.ceil(len(scenarios) / columns)
    width = 3.8 * max(2, columns)
    labels = {style.safe_label(group.variant.label) for group in groups}
    entry_letters = max(map(len, labels)) + KEY_LETTERS
    legend_columns = max(1, int(width * _LEGEND_LETTERS_PER_INCH) // entry_letters)
    legend_rows = math.ceil(len(labels) / legend_columns)
    notes = legend_title(_notes(kind, groups), width)
    figure = style.new_figure(width, 2.9 * rows + 0.22 * legend_rows + LINE_INCHES * notes.count("\n"))
    entries: dict[str, Artist] = {}
    for place, members in enumerate(scenarios, 1):
        ax = style.new_axes(figure.add_subplot(rows, columns, place))
        _draw_with_title(kind, members, ax)
        title = style.panel_title(members[0].case.name, width / columns - 0.7)  # The y axis takes the rest.
        ax.set_title(title, loc="left", fontsize=style.FONT_SIZE + 1.5)
        handles, names = ax.get_legend_handles_labels()
        entries.update(zip(names, handles, strict=True))
    if entries:
        legend_under_panels(figure, entries, legend_columns, notes or None)
    return figure


def _notes(kind: str, groups: Sequence[Group]) -> list[str]:
    """What a reader must know of a figure that stands without its caption."""
    omissions = {name: Omission(members) for name, members in by_scenario(groups).items()}
    notes = impossibility_lines(groups) + omission_sentences(omissions, "on", most=_PANELS_PER_FIGURE)
    all_run_on = groups[0].conditions.simulation.get("run_on")
    if kind in ("coverage", "lifetime") and not all_run_on and any(run.has_tail for run in finished_runs(groups)):
        notes.append("Runs end at different times after their lifetime: compare only up to the marks.")
    if seeds_note := _seeds_note(kind, groups):
        notes.append(seeds_note)
    return notes


def _seeds_note(kind: str, groups: Sequence[Group]) -> str | None:
    """What a figure shows of several seeds."""
    counts = {len(group.runs) for group in groups if group.runs}
    most = max(counts, default=0)
    if most <= 1:
        return None
    means = f"Means of {most} seeds" if len(counts) == 1 else f"Means of up to {most} seeds"
    if kind in ("quality", "energy"):
        return f"{means}; small marks are single runs"
    if kind == "coverage" and groups[0].conditions.ranks_by_lifetime:
        return means
    return f"{means}; bands span the lowest run to the highest"


def _draw_with_title(kind: str, groups: Sequence[Group], ax: Axes) -> None:
    _DRAWINGS[kind](ax, groups)
    title = groups[0].case.name
    if kind == "coverage" and groups[0].by_lifetime:
        style.set_title(ax, f"{title}: lifetimes in periods", pad=18)
    else:
        style.set_title(ax, title)
