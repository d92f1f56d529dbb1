"""The flow engine's time per active sensor-period (target: 5 bare SimPy timeouts), and its memory."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from markdown_table import print_table
from simulator_support import peak_mib, seconds_and_timeouts, uniform_site

import wsnsim

CASES = (
    (1, 2000, "greedy"),
    (1, 2000, "redundancy"),
    (3, 200, "redundancy"),
    (10, 7, "greedy"),
    (10, 7, "all-on"),
    (10, 100, "greedy"),
)
"""Tiles a side, periods and planner. `redundancy` changes most sensors every period, the dearest kind of plan."""
MAH_PER_PERIOD = 60.0
SPARE_MAH = 500
"""A battery holds a little more for each period than the paper's, and this on top if the plan is repeated."""


def repeated_plan(tiles: int, periods: int, planner: str) -> tuple[wsnsim.Scenario, wsnsim.Plan]:
    """A plan of seven periods, repeated with batteries to match."""
    week = wsnsim.plan(uniform_site(tiles, {}), planner).plan
    spare_mah = SPARE_MAH if periods > 7 else 0
    scenario = uniform_site(tiles, {"sensors.battery_mah": MAH_PER_PERIOD * periods + spare_mah})
    rows = np.arange(periods) % week.periods
    return scenario, wsnsim.Plan(week.parents[rows], week.node_ids)


def speed() -> Iterator[tuple[object, ...]]:
    """A row for each case, with its time in seconds and in bare timeouts for each active sensor-period."""
    for tiles, periods, planner in CASES:
        scenario, plan = repeated_plan(tiles, periods, planner)
        seconds, timeouts = seconds_and_timeouts(partial(wsnsim.simulate, scenario, plan))
        active = np.count_nonzero(plan.active)
        yield (
            f"{len(scenario.sensor_ids):,}",
            f"{periods:,}",
            planner,
            f"{active:,}",
            f"{seconds:.3f}",
            f"{timeouts / active:.1f}",
        )


def memory() -> Iterator[tuple[object, ...]]:
    """A row for each size of run, with its peak memory."""
    for tiles, periods in ((3, 100), (3, 1000), (10, 100)):
        scenario, plan = repeated_plan(tiles, periods, "greedy")
        wsnsim.simulate(scenario, plan, max_periods=1)  # Finds the links and the coverage, which later runs share.
        peak = peak_mib(partial(wsnsim.simulate, scenario, plan))
        bytes_each = peak * 2**20 / plan.parents.size
        yield f"{len(scenario.sensor_ids):,}", f"{periods:,}", f"{peak:.1f}", f"{bytes_each:.0f}"


if __name__ == "__main__":
    print_table(("Sensors", "Periods", "Plan", "Active sensor-periods", "Seconds", "Timeouts each"), speed())
    print_table(("Sensors", "Periods", "Peak memory (MiB)", "Bytes per sensor and period"), memory())
