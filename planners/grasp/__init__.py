"""GRASP-H and GRASP-R, from section III of the paper.

The paper is Andrade, Januario, Pappa and Mateus, "An Evolutionary Algorithm to the Density Control, Coverage and
Routing Multi-Period Problem in Wireless Sensor Networks".
"""

from typing import Annotated

import numpy as np
from pydantic import Field

import wsnsim
from wsnsim_planners.grasp.iterations import NOT_BEGUN, TreeRules, best_horizon, best_period
from wsnsim_planners.search.departures import Departure, Published, SharedDepartures, takes_departures
from wsnsim_planners.search.problem import Ints
from wsnsim_planners.search.ranked_search import Fitness, RankedSearch

Alpha = Annotated[float, Field(ge=0, le=1, description="α: 0 builds greedily, 1 at random")]
Beta = Annotated[float, Field(ge=0, le=1, description="β: pass over sensors with a larger share of redundant points")]
BATCH = 10
"""Iterations between progress reports."""


@takes_departures(SharedDepartures)
def grasp_h(
    task: wsnsim.Task,
    *,
    alpha: Alpha = 0.5,
    beta: Beta = 0.9,
    gmax: Annotated[int, Field(ge=1, le=10**9, description="GMAX: iterations with no gain that end a period")] = 100,
    bmax: Annotated[int, Field(ge=1, le=10**9, description="BMAX: insertions with no gain that end a search")] = 100,
    fitness: Fitness = None,
    published: Published = False,
    **departures: Departure,
) -> Ints:
    """The paper's GRASP-H: the best tree for each period in turn."""
    search = RankedSearch(task, fitness, published, departures)
    rules = TreeRules(alpha, beta, bmax)
    monitor = task.monitor
    rows = len(search.lengths)
    parents = np.full(search.s.cell.shape, wsnsim.ASLEEP, dtype=np.int32)

    def plan_periods() -> bool:
        """Run the loop of the paper's figure 1 for each period. Return whether there was time for them all."""
        for t in range(rows):
            # Under a time limit, each period gets an equal share of what is left.
            share = monitor.part(monitor.seconds_left / (rows - t))
            stalled = best_period(search.s, t, rules, NOT_BEGUN, parents)
            while stalled < gmax and not share.should_stop():
                stalled = best_period(search.s, t, rules, stalled, parents)
            monitor.progress((t + 1) / rows)
            if search.runner.stopped:
                parents[t + 1 :] = parents[t]
                break
        search.offer(parents)
        return not search.runner.stopped

    begun = search.runner.run(plan_periods)
    return search.plan(begun=begun)


@takes_departures(SharedDepartures)
def grasp_r(
    task: wsnsim.Task,
    *,
    alpha: Alpha = 0.5,
    beta: Beta = 0.9,
    iterations: Annotated[int, Field(ge=1, description="whole plans to build")] = 3000,
    fitness: Fitness = None,
    published: Published = False,
    **departures: Departure,
) -> Ints:
    """The paper's GRASP-R: the best of many plans, each built over the whole horizon."""
    search = RankedSearch(task, fitness, published, departures)
    # Its local search goes on until it has tried every sensor (section III-C).
    rules = TreeRules(alpha, beta, bmax=search.problem.sensor_count)
    parents = np.full(search.s.cell.shape, wsnsim.ASLEEP, dtype=np.int32)

    def iterate() -> bool:
        """Run the loop of the paper's figure 3. Return whether there was time for the first batch."""
        for done in range(0, iterations, BATCH):
            best_horizon(search.s, rules, min(BATCH, iterations - done), parents)
            search.offer(parents)
            task.monitor.progress(done / iterations)
            if search.runner.stopped:
                return done > 0
        return True

    begun = search.runner.run(iterate)
    return search.plan(begun=begun)
