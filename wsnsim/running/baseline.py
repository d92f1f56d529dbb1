"""The same network with every sensor on, which shows what a plan gains."""

import numpy as np

from wsnsim.planning.make_plan import replan
from wsnsim.planning.plugins.registry import resolve
from wsnsim.report.outcome import PACKET_TRAFFIC, Outcome, departures
from wsnsim.simulation.result import Result
from wsnsim.simulation.simulate import simulate

MOST_PERIODS = 2000
MOST_SENSOR_PERIODS = 30_000
MOST_PAIR_PERIODS = 50_000_000


def all_on_baseline(outcome: Outcome) -> Result | None:
    """None where it would take more than a second or so, or would not compare like with like."""
    result, scenario, network = outcome.result, outcome.result.scenario, outcome.result.scenario.network
    if outcome.solution is None or outcome.solution.planner == "all-on":
        return None
    if set(departures(result)) - ({PACKET_TRAFFIC} if result.protocol else set()):
        return None
    affordable = min(
        MOST_PERIODS,
        MOST_SENSOR_PERIODS // network.sensor_count,
        MOST_PAIR_PERIODS // max(1, len(network.cover_point) + len(network.link_node)),
    )
    if not 0 < result.periods <= affordable:
        return None
    nobody = np.zeros(network.sensor_count, dtype=bool)
    plan = replan(
        scenario,
        resolve("all-on"),
        {},
        periods=result.periods,
        residual_mah=scenario.battery_mah,
        awake=nobody,
        failed=nobody,
        objective="energy",
        seed=0,
    )
    return simulate(scenario, plan)
