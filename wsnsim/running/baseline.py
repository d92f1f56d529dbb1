"""The same network with every sensor on, which shows what a plan gains."""

import numpy as np

from wsnsim.model.scenario import Network
from wsnsim.planning import BASELINE_PLANNER
from wsnsim.planning.make_plan import replan
from wsnsim.planning.settings import PlanSettings
from wsnsim.report.outcome import PACKET_TRAFFIC, Outcome, disturbances
from wsnsim.simulation.result import Result
from wsnsim.simulation.simulate import simulate

# Within all three limits, the baseline takes about a second at most.
MOST_PERIODS = 2000
MOST_SENSOR_PERIODS = 30_000
MOST_PAIR_PERIODS = 50_000_000
"""A pair is a link, or a sensor with a point that it senses."""


def all_on_baseline(outcome: Outcome) -> Result | None:
    """Simulate the run's periods with every sensor on. Returns None if that would be slow, or no fair comparison."""
    scenario = outcome.result.scenario
    periods = outcome.result.periods
    if not _is_comparable(outcome) or not 0 < periods <= _most_periods(scenario.network):
        return None
    nobody = np.zeros(scenario.network.sensor_count, dtype=bool)
    planning = PlanSettings(BASELINE_PLANNER)
    plan = replan(scenario, planning, periods=periods, residual_mah=scenario.battery_mah, awake=nobody, failed=nobody)
    return simulate(scenario, plan)


def _is_comparable(outcome: Outcome) -> bool:
    """Whether the run is another planner's, and met nothing that the baseline would be spared."""
    if outcome.solution is None or outcome.solution.planner == BASELINE_PLANNER:
        return False
    causes = set(disturbances(outcome.result))
    if outcome.kind == "protocol":
        causes.discard(PACKET_TRAFFIC)  # Its messages are part of what a protocol costs.
    return not causes


def _most_periods(network: Network) -> int:
    pairs = len(network.cover_point) + len(network.link_node)
    return min(MOST_PERIODS, MOST_SENSOR_PERIODS // network.sensor_count, MOST_PAIR_PERIODS // max(1, pairs))
