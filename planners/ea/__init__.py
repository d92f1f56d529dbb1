"""The evolutionary algorithm of section IV of the paper.

The paper is Andrade, Januario, Pappa and Mateus, "An Evolutionary Algorithm to the Density Control, Coverage and
Routing Multi-Period Problem in Wireless Sensor Networks".
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Annotated

import numpy as np
from pydantic import Field

import wsnsim
from wsnsim_planners.ea.generations import Chances, Population, breed, populate
from wsnsim_planners.search.departures import Departure, Departures, Published, takes_departures
from wsnsim_planners.search.problem import Ints
from wsnsim_planners.search.ranked_search import Fitness, RankedSearch

THREADS = 2
"""Each breeds a part of the next generation. The number is fixed, so that the plan does not depend on the machine."""


@takes_departures(Departures)
def ea(
    task: wsnsim.Task,
    *,
    population: Annotated[int, Field(ge=1, le=10_000, description="individuals")] = 40,
    generations: Annotated[int, Field(ge=0, description="generations to breed")] = 100,
    tournament: Annotated[int, Field(ge=1, le=10_000, description="individuals in a tournament")] = 2,
    union: Annotated[float, Field(ge=0, le=1, description="probability of union")] = 0.4,
    mutation: Annotated[float, Field(ge=0, le=1, description="probability of mutation")] = 0.3,
    local_search: Annotated[float, Field(ge=0, le=1, description="probability of local search")] = 0.9,
    fitness: Fitness = None,
    published: Published = False,
    **departures: Departure,
) -> Ints:
    """The paper's evolutionary algorithm: union, critical-node mutation and local search."""
    # Two generations are in memory at a time.
    search = RankedSearch(task, fitness, published, departures, copies=2 * population)
    one_per_thread = [search.s] + [search.another() for _ in range(THREADS - 1)]
    positions = np.array(task.network.scenario.sensor_xy, dtype=np.float64, order="C")
    chances = Chances(union, mutation, local_search)

    def evolve(threads: ThreadPoolExecutor) -> bool:
        """Run the loop of the paper's figure 4. Return whether there was time for the whole first population."""
        current = Population.empty(population, search.s)
        following = Population.empty(population, search.s)
        list(threads.map(populate, one_per_thread, current.parts(THREADS)))  # The list waits for the threads.
        begun = not search.runner.stopped
        for generation in range(generations):
            if search.runner.stopped:
                break
            if search.departures.keep_best:
                search.offer(current.best)
            jobs = [
                threads.submit(breed, s, current, part, tournament, chances, positions)
                for s, part in zip(one_per_thread, following.parts(THREADS), strict=True)
            ]
            for job in jobs:
                job.result()
            current, following = following, current
            task.monitor.progress((generation + 1) / generations)
        search.offer(current.best)
        return begun

    with ThreadPoolExecutor(THREADS) as threads:
        begun = search.runner.run(lambda: evolve(threads))
    return search.plan(begun=begun)
