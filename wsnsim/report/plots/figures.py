"""The whole figures that a run saves, each of one or more panels."""

import logging
import math
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wsnsim.model.plan import ASLEEP
from wsnsim.model.scenario import Scenario
from wsnsim.report.outcome import Outcome
from wsnsim.report.plots import convergence, ground, network_map, protocol, schedule, style, timelines, traffic
from wsnsim.report.plots.demand import demand_layer
from wsnsim.report.plots.periods import telling_periods, without_repeats
from wsnsim.report.plots.states import covered_on_map
from wsnsim.report.plots.time_axis import fit_time
from wsnsim.report.text.units import unit_of
from wsnsim.report.text.wording import counted, percent
from wsnsim.simulation.result import Result

WIDTH = 7.2
"""The usual width of a figure in inches: two columns of a journal page."""
CROWDED = 2000
"""With more sensors than this, a figure has room for two maps, not four."""
NARROW_MAP = 2.6
"""A map that is narrower than so many inches needs two lines for its title."""


class _MapGrid(NamedTuple):
    """How the maps of a figure are laid out. The width and the height are those of one map, in inches."""

    rows: int
    columns: int
    width: float
    height: float


def coverage_figure(outcome: Outcome, all_on: Result | None = None) -> Figure:
    figure, (ax,) = _panels(1, 3.7)
    timelines.draw_coverage(ax, outcome, timelines.curve_name(outcome))
    if all_on is not None:
        timelines.draw_coverage(ax, Outcome(all_on), "All sensors on")
    style.set_title(ax, f"Coverage of {outcome.result.scenario.name}")
    sought_lifetime = outcome.solution is not None and outcome.solution.objective == "lifetime"
    if outcome.lifetime_is_open and not sought_lifetime:
        ax.set_title("For the longest lifetime, use --objective lifetime", loc="right", size=7, color=style.GREY)
    style.legend_below(ax, columns=2)
    return figure


def lifetime_figure(outcome: Outcome) -> Figure:
    figure, (left, right) = _panels(2, 4.2)
    timelines.draw_lifetime(left, outcome)
    timelines.draw_charge(right, outcome.result)
    quantity = unit_of(outcome.result.scenario).quantity.lower()
    _add_title_and_legend(left, "Sensors alive")
    _add_title_and_legend(right, f"Residual {quantity}")
    return figure


def packets_figure(outcome: Outcome) -> Figure:
    assert outcome.result.packets is not None
    figure, (left, right) = _panels(2, 3.7)
    traffic.draw_delivery(left, outcome.result, outcome.result.packets)
    traffic.draw_latency(right, outcome.result, outcome.result.packets)
    _add_title_and_legend(left, "Delivery")
    _add_title_and_legend(right, "Latency")
    return figure


def protocol_figure(outcome: Outcome) -> Figure:
    figure = style.new_figure(WIDTH, 5.8)
    above, below = map(style.new_axes, figure.subplots(2, height_ratios=(4, 5)))
    protocol.draw_shares(above, outcome)
    timelines.draw_coverage(below, outcome, timelines.curve_name(outcome))
    timelines.mark_bound(below, outcome)
    fit_time(below)
    style.legend_below(below, columns=2)
    return figure


def schedule_figure(outcome: Outcome) -> Figure:
    figure, (ax,) = _panels(1, schedule.fitting_height(outcome.result))
    schedule.draw_schedule(ax, outcome.result)
    return figure


def convergence_figure(outcome: Outcome) -> Figure:
    assert outcome.solution is not None
    criteria = convergence.telling_criteria(outcome.solution)
    unit = unit_of(outcome.result.scenario)
    legend_columns = 2 if len(criteria) == 1 else 1
    figure, axes = _panels(len(criteria), 3.7)
    for ax, criterion in zip(axes, criteria, strict=True):
        convergence.draw_convergence(ax, outcome.solution, criterion, unit)
        if criterion == "periods":
            timelines.note_left_out(ax, outcome.result.scenario)
        style.legend_below(ax, columns=legend_columns)
        style.set_title(ax, f"Convergence: {convergence.title(criterion, unit)}")
    return figure


def network_figure(outcome: Outcome, chosen: Sequence[int] = ()) -> Figure:
    """Maps of the chosen periods (from 1), or else of the most telling ones."""
    scenario = outcome.result.scenario
    most = 2 if len(scenario.sensor_ids) > CROWDED else 4
    periods = _map_periods(outcome.result, chosen, most)
    grid = _map_grid(scenario, len(periods))
    # The added inches hold the titles, the axes' labels, the colour bar and the legend.
    width = max(grid.width * grid.columns + 1.5, 5.6)
    height = (grid.height + 0.45) * grid.rows + 1.15
    figure = style.new_figure(width, height, maps=True)

    layer = demand_layer(scenario.network)
    separator = "\n" if grid.width < NARROW_MAP else ": "
    legend: network_map.Legend = {}
    for number, period in enumerate(periods):
        ax = style.new_axes(figure.add_subplot(grid.rows, grid.columns, number + 1))
        legend |= network_map.draw_map(ax, outcome, period, layer)
        ax.set_title(map_title(outcome, period, separator), loc="left", size=style.FONT_SIZE)
        has_map_to_the_left = number % grid.columns > 0
        if has_map_to_the_left:
            ax.set(ylabel="", yticklabels=[])
        has_map_below = number + grid.columns < len(periods)
        if has_map_below:
            ax.set(xlabel="", xticklabels=[])
    network_map.add_charge_bar(figure.axes, scenario)
    network_map.add_legend(figure, legend)
    return figure


def map_title(outcome: Outcome, period: int, separator: str = ": ") -> str:
    """The title of the map of a period (from 0), such as "Period 3: 98 % covered, 12 active"."""
    result = outcome.result
    if not result.periods:
        return timelines.NO_PERIODS
    moment = "Mid-period" if outcome.kind == "protocol" else "Period"
    covered = percent(covered_on_map(outcome, period), result.scenario.total_points)
    active = int((result.plan.parents[period] != ASLEEP).sum())
    return f"{moment} {period + 1:,}{separator}{covered} covered, {active:,} active"


def _map_periods(result: Result, chosen: Sequence[int], most: int) -> list[int]:
    """The periods (from 0) to draw: those of `chosen` (from 1) that the run has, or else up to `most` telling ones."""
    total = result.periods
    missing = [period for period in chosen if period > total]
    if missing:
        logger = logging.getLogger("wsnsim")
        logger.warning("No map of period %d: the run has %s.", missing[0], counted(total, "period"))
    periods = [period - 1 for period in dict.fromkeys(chosen) if period <= total]
    if periods:
        return periods
    if not total:
        return [0]  # One map shows the bare network.

    telling = telling_periods(result, most)
    distinct = without_repeats(result, telling)
    # Three maps would be no larger than four, so repeats are left out only if that leaves one or two.
    return distinct if len(distinct) <= 2 else telling.tolist()


def _map_grid(scenario: Scenario, maps: int) -> _MapGrid:
    """Lay out so many maps. More sensors get a larger figure."""
    left, right, bottom, top = ground.map_bounds(scenario)
    aspect = (top - bottom) / (right - left)
    columns = min(maps, _most_columns(aspect, maps))
    rows = math.ceil(maps / columns)

    sensors = len(scenario.sensor_ids)
    if sensors > CROWDED:
        scale = 1.6
    elif sensors > 200 or columns > 2:
        scale = 1.3
    else:
        scale = 1.0
    widest_side_by_side = (scale * WIDTH - 1.5) / columns
    tallest = scale * 4.6
    width = min(widest_side_by_side, tallest / aspect)
    width = max(1.7, width)  # A narrower map would have no room for its title.
    return _MapGrid(rows, columns, width, width * aspect)


def _most_columns(aspect: float, maps: int) -> int:
    """How many maps fit side by side. `aspect` is a map's height over its width."""
    if aspect < 0.4:
        return 1
    if aspect > 1.8:
        return 4
    return 2 if maps == 4 else 3


def _panels(count: int, height: float) -> tuple[Figure, list[Axes]]:
    """A figure of the usual width, and so many axes side by side in it."""
    figure = style.new_figure(WIDTH, height)
    axes = [style.new_axes(figure.add_subplot(1, count, number + 1)) for number in range(count)]
    return figure, axes


def _add_title_and_legend(ax: Axes, title: str) -> None:
    style.set_title(ax, title)
    style.legend_below(ax, columns=1)
