"""The schedule as an image of sensors × periods."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from wsnsim.model.arrays import IntArray
from wsnsim.report.plots import style
from wsnsim.report.plots.periods import evenly
from wsnsim.report.plots.states import SensorState, sensor_states
from wsnsim.simulation.result import Result

STATE_COLOURS = ("#F4F4F4", style.SKY, "#00558A", style.VERMILION, "#9A9A9A")
"""The colour of each SensorState."""
MOST_NAMED_ROWS = 60
"""More rows leave no room for the sensors' names, or for lines between them."""
MOST_RULED_PERIODS = 60
"""More periods leave no room for lines between them."""
MOST_PIXELS = 1200
"""The image has at most so many rows and columns, since a figure could not show more."""


def schedule_rows(result: Result) -> IntArray:
    """The sensors that are ever awake, in the order in which they first wake and then retire."""
    active = result.plan.active
    used = np.flatnonzero(active.any(axis=0))
    if not len(used):
        return used
    first_period = active.argmax(axis=0)
    last_period = len(active) - 1 - active[::-1].argmax(axis=0)
    order = np.lexsort((last_period[used], first_period[used]))  # The last key decides first.
    return used[order]


def fitting_height(result: Result) -> float:
    """The height of a figure, in inches, in which the rows can be told apart."""
    rows = len(schedule_rows(result))
    if rows > MOST_NAMED_ROWS:
        return 5.0
    return max(2.4, 1.4 + 0.11 * rows)


def draw_schedule(ax: Axes, result: Result) -> None:
    sensors = schedule_rows(result)
    ids = result.scenario.sensor_ids
    has_room_for_long_label = len(sensors) > 12
    ax.set(xlabel="Period", ylabel="Sensor, by first wake-up" if has_room_for_long_label else "Sensor")
    ax.grid(False)
    style.set_title(ax, f"Schedule: {len(sensors):,} of {len(ids):,} sensors used")
    if not len(sensors):
        style.say_empty(ax, "No sensor is ever awake")
        return

    shown_periods = evenly(result.periods, MOST_PIXELS)
    shown_sensors = sensors[evenly(len(sensors), MOST_PIXELS)]
    states = sensor_states(result, shown_periods)[:, shown_sensors].T
    palette = (255 * to_rgba_array(STATE_COLOURS)).astype(np.uint8)
    # Periods and rows count from 1, and the first row is at the top.
    left = 0.5
    right = result.periods + 0.5
    top = 0.5
    bottom = len(sensors) + 0.5
    ax.imshow(palette[states], extent=(left, right, bottom, top), aspect="auto", interpolation="none")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=style.TICK_STEPS))

    if len(sensors) <= MOST_NAMED_ROWS:
        _name_rows(ax, [ids[sensor] for sensor in sensors])
        ax.hlines(np.arange(len(sensors)) + 0.5, left, right, color="white", linewidth=0.8)
    if result.periods <= MOST_RULED_PERIODS:
        ax.vlines(np.arange(result.periods) + 0.5, bottom, top, color="white", linewidth=0.8)
    present = [state for state in SensorState if state in states]
    keys = [Patch(facecolor=STATE_COLOURS[state], edgecolor=style.PALE, label=state.label) for state in present]
    style.legend_below(ax, keys, columns=6)


def _name_rows(ax: Axes, names: list[str]) -> None:
    font_size = style.FONT_SIZE - 2 if len(names) > 20 else style.FONT_SIZE
    ax.set_yticks(np.arange(1, len(names) + 1), style.safe_labels(names, longest=24), fontsize=font_size)
    ax.tick_params(axis="y", length=0)
