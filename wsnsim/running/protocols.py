"""A protocol's run, in the form of a planner's: it has no search, so its Solution repeats what the simulation found."""

import logging
from collections.abc import Callable

import numpy as np

from wsnsim.model.plan import ASLEEP, Plan
from wsnsim.model.scenario import Scenario
from wsnsim.planning.lifetime.search import TimedBound
from wsnsim.planning.make_plan import bound_figures, plans_bound
from wsnsim.planning.solution import Solution
from wsnsim.running.options import RunOptions
from wsnsim.simulation.protocol.run_protocol import simulate_protocol
from wsnsim.simulation.result import Result


def run_protocol(
    scenario: Scenario,
    options: RunOptions,
    bound: TimedBound | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> tuple[Result, Solution]:
    planning, plugin = options.planning, options.planning["planner"]
    if planning["reserve"]:
        logging.getLogger("wsnsim").warning("protocol %r keeps no reserve: it lowers only the bound.", plugin.name)
    keywords = {"on_progress": on_progress, **options.simulation}
    result = simulate_protocol(scenario, plugin, planning["params"], planning["objective"], **keywords)
    bound = bound or plans_bound(scenario, planning["reserve"], planning["time_limit"])
    solution = Solution(
        plan=Plan(np.where(result.routed, result.plan.parents, ASLEEP), scenario.node_ids),
        planner=plugin.name,
        params=plugin.settings(planning["params"]),
        seed=int(planning["seed"]),
        objective=planning["objective"],
        status="feasible",
        stopped_by="finished",
        uncovered=result.uncovered,
        energy_mah=result.energy_mah,
        energy_j=result.energy_j,
        in_joules=scenario.energy.in_joules,
        lifetime_periods=result.lifetime_periods,
        plan_seconds=0.0,
        setup_seconds=0.0,
        bound_seconds=bound.seconds,
        history=(),
        from_protocol=True,
        **bound_figures(scenario, bound.bound),
    )
    return result, solution
