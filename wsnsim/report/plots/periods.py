"""Chooses the periods to show, where a picture has no room for all of them. Periods are counted from 0."""

import numpy as np

from wsnsim.model.arrays import IntArray
from wsnsim.report.plots.demand import DemandLayer
from wsnsim.report.plots.states import sensor_states
from wsnsim.simulation.result import Result

# A larger network gets fewer frames, so that an animation stays small and quick to make.
MOST_SENSOR_FRAMES = 500_000
"""The limit on frames × sensors."""
MOST_CELL_FRAMES = 30_000_000
"""The limit on frames × cells of the demand layer."""
MOST_PAIR_FRAMES = 300_000_000
"""The limit on frames × (sensor, point) pairs, which sets the time it takes to find the holes."""
FEWEST_FRAMES = 8
"""Even the largest network may have so many."""


def evenly(count: int, most: int) -> IntArray:
    """At most `most` evenly spaced numbers below `count`, the first and the last among them."""
    places = np.linspace(0, count - 1, min(count, most))
    return np.unique(places.round().astype(np.int64))


def frame_periods(result: Result, layer: DemandLayer, most: int) -> IntArray:
    """The periods of an animated map: an even sample, and those just before and after the lifetime's end."""
    network = layer.network
    cells = max(1, len(layer.all_covered))
    pairs = max(1, len(network.cover_point) + network.point_count)
    affordable = min(MOST_SENSOR_FRAMES // network.sensor_count, MOST_CELL_FRAMES // cells, MOST_PAIR_FRAMES // pairs)
    frames = min(most, max(FEWEST_FRAMES, affordable))

    around_end = np.array([result.lifetime_periods - 1, result.lifetime_periods])
    in_run = (around_end >= 0) & (around_end < result.periods)
    return np.union1d(evenly(result.periods, frames), around_end[in_run])


def telling_periods(result: Result, most: int) -> IntArray:
    """At most `most` periods: the first, the one where coverage first falls short, the last, and some between.

    Of the periods at the end in which all sensors sleep, only the first counts.
    """
    busy = np.flatnonzero(result.plan.active.any(axis=1))
    first_silent = int(busy[-1]) + 1 if len(busy) else 0
    total = min(result.periods, first_silent + 1)
    if total <= most:
        return np.arange(total)

    last = total - 1
    first_short = min(result.lifetime_periods, last)
    by_importance = list(dict.fromkeys([0, first_short, last]))
    needed = by_importance[:most]
    chosen = evenly(total, most)
    for period in needed:
        if period not in chosen:
            # It takes the place of the nearest period that is not needed.
            spare = np.flatnonzero(~np.isin(chosen, needed))
            distances = abs(chosen[spare] - period)
            chosen[spare[distances.argmin()]] = period
    return np.sort(chosen)


def without_repeats(result: Result, periods: IntArray) -> list[int]:
    """`periods` without those whose routes and states are the same as in the next, which shows more wear."""
    scenes = np.hstack([result.plan.parents[periods], sensor_states(result, periods)])
    kept = []
    for row, period in enumerate(periods):
        is_last = row == len(periods) - 1
        if is_last or not np.array_equal(scenes[row], scenes[row + 1]):
            kept.append(int(period))
    return kept
