"""Plots of a Run or a Result. Each draws on `ax`, or on a new figure that needs no display, and returns the axes.

Save one with `ax.figure.savefig("name.pdf")`. Periods are counted from 1.
"""

from numbers import Integral

from matplotlib.axes import Axes

from wsnsim.errors import InputError
from wsnsim.planning.solution import Solution
from wsnsim.report.outcome import Outcome
from wsnsim.report.output import check_positions
from wsnsim.report.plots import convergence as search
from wsnsim.report.plots import figures, ground, network_map, style, timelines, traffic
from wsnsim.report.plots.demand import demand_layer
from wsnsim.report.plots.protocol import draw_shares
from wsnsim.report.plots.schedule import draw_schedule, fitting_height
from wsnsim.running.run import Run
from wsnsim.simulation.packet.statistics import PacketStatistics
from wsnsim.simulation.result import Result

__all__ = ["charge", "convergence", "coverage", "delivery", "latency", "lifetime", "network", "protocol", "schedule"]


def coverage(run: Run | Result, ax: Axes | None = None, *, label: str | None = None) -> Axes:
    """Draw the percentage of demand points covered over time. Draw several runs on one `ax` to compare them.

    Args:
        run: What `run` or `simulate` returns.
        ax: The axes to draw on. By default, a new figure is made.
        label: The curve's name in the legend. By default it is the planner's.
    """
    outcome = _outcome(run)
    ax = style.new_axes(ax)
    if label is None:
        label = timelines.curve_name(outcome)
    timelines.draw_coverage(ax, outcome, label)
    return _with_legend(ax)


def lifetime(run: Run | Result, ax: Axes | None = None) -> Axes:
    """Draw the sensors that are alive and those that are active over time, with the lifetime and any bound.

    With `demand.at_sensors`, draw the sensors alive against rounds, with marks at the first death, half dead and the
    last death.

    Args:
        run: What `run` or `simulate` returns.
        ax: The axes to draw on. By default, a new figure is made.
    """
    outcome = _outcome(run)
    ax = style.new_axes(ax)
    timelines.draw_lifetime(ax, outcome)
    return _with_legend(ax)


def charge(run: Run | Result, ax: Axes | None = None) -> Axes:
    """Draw the residual charge over time, as a percentage of the battery.

    Args:
        run: What `run` or `simulate` returns.
        ax: The axes to draw on. By default, a new figure is made.
    """
    outcome = _outcome(run)
    ax = style.new_axes(ax)
    timelines.draw_charge(ax, outcome.result)
    return _with_legend(ax)


def network(run: Run | Result, ax: Axes | None = None, *, period: int = 1, key: bool = True) -> Axes:
    """Draw the map of one period, in metres.

    Args:
        run: What `run` or `simulate` returns.
        ax: The axes to draw on. By default, a new figure is made.
        period: The period, counted from 1. -1 is the last.
        key: Whether to draw the legend and the colour bar.
    """
    outcome = _outcome(run)
    scenario = outcome.result.scenario
    check_positions(scenario)
    last = max(1, outcome.result.periods)
    if not isinstance(period, Integral) or not 1 <= abs(period) <= last:
        raise InputError(f"period = {period!r} is not in this run. Give 1 to {last}, or -1 for the last.")
    index = period - 1 if period > 0 else last + period
    width, height = ground.fitting_size(scenario)
    ax = style.new_axes(ax, width, height)
    legend = network_map.draw_map(ax, outcome, index, demand_layer(scenario.network))
    style.set_title(ax, figures.map_title(outcome, index))
    if key:
        network_map.add_charge_bar([ax], scenario)
        style.legend_below(ax, network_map.legend_keys(legend))
    return ax


def schedule(run: Run | Result, ax: Axes | None = None) -> Axes:
    """Draw what each sensor does in each period. Sensors that never wake are left out.

    Args:
        run: What `run` or `simulate` returns.
        ax: The axes to draw on. By default, a new figure is made.
    """
    result = _outcome(run).result
    ax = style.new_axes(ax, height=fitting_height(result))
    draw_schedule(ax, result)
    return ax


def convergence(run: Run | Solution, ax: Axes | None = None, *, criterion: str | None = None) -> Axes:
    """Draw the best plan's figure against the seconds of search, with the planner's bound.

    Args:
        run: What `run` or `plan` returns.
        ax: The axes to draw on. By default, a new figure is made.
        criterion: `"uncovered"`, `"energy_mah"` or `"periods"`. By default it is the one that decides the ranking.
    """
    solution = run.solution if isinstance(run, Run) else run
    if not isinstance(solution, Solution):
        raise InputError(
            f"a {type(run).__name__} holds no search to plot. Give what wsnsim.run or wsnsim.plan returns."
        )
    # A Solution may come without its run, so only it can say whether it stands for a protocol.
    if solution.from_protocol:
        raise InputError(f"{solution.planner!r} is a protocol, and has no search to plot. Try wsnsim.plots.protocol.")
    if criterion is None:
        criterion = search.telling_criteria(solution)[0]
    elif criterion not in search.CRITERIA:
        raise InputError(f"criterion = {criterion!r} is not known. Choose from: {', '.join(search.CRITERIA)}.")
    ax = style.new_axes(ax)
    search.draw_convergence(ax, solution, criterion, search.unit_of_solution(solution))
    return _with_legend(ax)


def delivery(run: Run | Result, ax: Axes | None = None) -> Axes:
    """Draw the percentage of packets that were delivered, or dropped for each cause, over time.

    Args:
        run: A run or a result of the packet engine.
        ax: The axes to draw on. By default, a new figure is made.
    """
    result = _outcome(run).result
    packets = _packets(result)
    ax = style.new_axes(ax)
    traffic.draw_delivery(ax, result, packets)
    return _with_legend(ax)


def latency(run: Run | Result, ax: Axes | None = None) -> Axes:
    """Draw the latency from source to sink, in milliseconds, over time.

    Args:
        run: A run or a result of the packet engine.
        ax: The axes to draw on. By default, a new figure is made.
    """
    result = _outcome(run).result
    packets = _packets(result)
    ax = style.new_axes(ax)
    traffic.draw_latency(ax, result, packets)
    return _with_legend(ax)


def protocol(run: Run, ax: Axes | None = None) -> Axes:
    """Draw a protocol's share of the lifetime bound, and its messages' share of the charge and the frames.

    Args:
        run: What `run` returns for a protocol.
        ax: The axes to draw on. By default, a new figure is made.
    """
    outcome = _outcome(run)
    if outcome.kind != "protocol":
        raise InputError("this run followed a plan, and has no messages to plot. Run a protocol, such as 'gaf'.")
    ax = style.new_axes(ax, height=2.4)
    draw_shares(ax, outcome)
    return ax


def _outcome(run: object) -> Outcome:
    if not isinstance(run, Run | Result):
        raise InputError(f"cannot plot a {type(run).__name__}. Give what wsnsim.run or wsnsim.simulate returns.")
    return Outcome(run) if isinstance(run, Result) else run


def _packets(result: Result) -> PacketStatistics:
    if result.packets is None:
        raise InputError("this run has no packets to plot. Simulate it with engine='packet'.")
    return result.packets


def _with_legend(ax: Axes) -> Axes:
    width, _ = style.size_in_inches(ax)
    style.legend_below(ax, columns=2 if width > 4.5 else 1)
    return ax
