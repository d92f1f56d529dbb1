"""How the paper's planners rank plans, and the best that one of them has seen."""

from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

import wsnsim
from wsnsim_planners.search.compact_plan import CompactPlan, expand, finish
from wsnsim_planners.search.departures import Departure, choose_departures
from wsnsim_planners.search.greedy_start import greedy_plan
from wsnsim_planners.search.loading import load
from wsnsim_planners.search.problem import Ints, Problem
from wsnsim_planners.search.runner import Runner
from wsnsim_planners.search.state import Search, figures, new_search, period_lengths, rows_that_fit, set_costs

Fitness = Annotated[
    Literal["objective", "paper"] | None,
    Field(description="rank plans by wsnsim's objective, or by the paper's equations; not set, it follows `published`"),
]


class RankedSearch:
    """A search under the chosen fitness and departures, which keeps the best plan offered to it.

    `copies` is the number of parent matrices that the planner keeps beside it. They leave less memory for its rows.
    """

    def __init__(
        self, task: wsnsim.Task, fitness: Fitness, published: bool, departures: Mapping[str, Departure], copies: int = 0
    ) -> None:
        self.departures = choose_departures(published, **departures)
        self.problem = Problem.of(task)
        self.runner = Runner(task.monitor)
        self.lengths = period_lengths(task.periods, rows_that_fit(self.problem, copies))
        self._uses_papers_fitness = published if fitness is None else fitness == "paper"
        self.s = self.another()
        self._best: Ints | None = None
        self._best_fitness = np.inf

    def another(self) -> Search:
        """Make a search under the same fitness, with random numbers of its own."""
        s = new_search(self.problem, self.lengths, self.problem.task.rng, self.runner.stop)
        if self._uses_papers_fitness:
            _set_papers_fitness(s, self.problem)
        return s._replace(departures=self.departures)

    def offer(self, parents: Ints) -> None:
        """Keep and report a plan if it is the fittest so far."""
        load(self.s, parents)
        totals = self.s.totals
        fitness = totals.cost + totals.point_value * totals.shortfall
        if fitness < self._best_fitness:
            self._best = parents.copy()
            self._best_fitness = fitness
            self.problem.report(*figures(self.s))

    def plan(self, *, begun: bool) -> Ints:
        """Return the best plan. If the search was stopped before it had really `begun`, a greedy plan competes too."""
        if not begun:
            self.runner.run(lambda: self.offer(greedy_plan(self.s, self.problem)))
        assert self._best is not None
        best = CompactPlan(self._best, self.lengths)
        if self.departures.reverse:
            return finish(self.problem, best)
        return expand(self.problem, best)


def _set_papers_fitness(s: Search, problem: Problem) -> None:
    """Set the costs of the paper's equations 1 and 2, which add up over all periods

        Σ_i (charge of sensor i) / (points in its range) + (the share of all points that is uncovered).

    The paper does not say how it normalises the sum. Here, emptying every battery costs 1.
    """
    task = problem.task
    per_point = 1 / np.maximum(s.sensor["points"], 1)
    all_batteries = float(per_point @ task.battery_mah)
    price = per_point / (all_batteries or 1.0)
    point_value = 1 / max(task.network.total_points, 1)
    set_costs(s, problem, price, point_value)
