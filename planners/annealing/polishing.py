"""Improves a whole plan by annealing and ordering."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wsnsim_planners.annealing.loop import Cooling, anneal
from wsnsim_planners.annealing.ordering import ordered
from wsnsim_planners.annealing.tuning import FEWEST_MOVES, WORK_PER_CALL, WORK_PER_MOVE
from wsnsim_planners.search.compact_plan import CompactPlan
from wsnsim_planners.search.greedy_start import greedy_plan
from wsnsim_planners.search.loading import load
from wsnsim_planners.search.problem import Floats, Ints, Problem
from wsnsim_planners.search.runner import Runner
from wsnsim_planners.search.state import (
    Search,
    drawn_mah,
    figures,
    new_search,
    overriding_value,
    parent_matrix,
    set_budget,
    set_costs,
)


class Rank(NamedTuple):
    """What plans are compared by, in this order. Lower is better, under either objective."""

    minus_periods: int
    shortfall: int
    extra_mah: float


@dataclass(frozen=True, eq=False)
class ScoredPlan:
    """A feasible plan with its figures, in the terms of Problem."""

    plan: CompactPlan
    uncovered: int
    extra_mah: float
    shortfall: int
    """Point-periods below the coverage target."""
    drawn_mah: Floats
    """Per sensor, what it draws from its budget."""

    @property
    def rank(self) -> Rank:
        return Rank(-self.plan.periods, self.shortfall, self.extra_mah)


class Polisher:
    """Scores, orders and anneals plans for one thread, and counts the work that this takes."""

    def __init__(self, problem: Problem, rng: np.random.Generator, runner: Runner) -> None:
        self.problem = problem
        self.rng = rng
        self.runner = runner
        self.stop = runner.stop
        self.moves = 0
        """Annealing moves so far."""
        self.work = 0
        """All work so far, in steps of the kernels. Unlike time, it does not depend on the machine."""
        self._annealing_work = 0

    def moves_within(self, work: float) -> int:
        """Return how many moves take about so much work, if they cost what they have so far."""
        moves = int(work * self.moves / max(self._annealing_work, 1))
        return max(FEWEST_MOVES, moves)

    def new_search(self, lengths: Ints) -> Search:
        """Make a search for a plan with rows of these lengths."""
        problem = self.problem
        s = new_search(problem, lengths, self.rng, self.stop)
        set_budget(s, problem.search_budget_mah(int(lengths.sum())), problem.task.awake)
        if problem.task.objective == "lifetime":
            s.totals.allowance = problem.allowance
        return s

    def greedy(self, lengths: Ints) -> ScoredPlan:
        parents = greedy_plan(self.new_search(lengths), self.problem)
        return self.score(CompactPlan(parents, lengths))

    def score(self, plan: CompactPlan) -> ScoredPlan:
        """Cut any overdrawn subtrees from a plan, and work out its figures."""
        s = self.new_search(plan.lengths)
        load(s, plan.parents)
        repaired = CompactPlan(parent_matrix(s), plan.lengths)
        uncovered, extra_mah = figures(s)
        return ScoredPlan(repaired, uncovered, extra_mah, int(s.totals.shortfall), drawn_mah(s))

    def order(self, scored: ScoredPlan) -> ScoredPlan:
        """Put a plan's trees in an order with few wake-ups, unless a sensor could not sleep until its new turn."""
        spare_mah = self.problem.search_budget_mah(scored.plan.periods) - scored.drawn_mah
        reordered = self.score(ordered(self.problem, scored.plan.merged(), spare_mah))
        return scored if reordered.shortfall > scored.shortfall else reordered

    def anneal(
        self,
        plan: CompactPlan,
        moves: int,
        cooling: Cooling,
        *,
        price: Floats | float = 1.0,
        point_value: float | None = None,
        until_covered: bool = False,
    ) -> ScoredPlan:
        """Anneal a whole plan at these prices per mAh. Without a `point_value`, coverage comes before any charge."""
        s = self.new_search(plan.lengths)
        if not point_value:
            point_value = overriding_value(self.problem) * float(np.max(price))
        set_costs(s, self.problem, price, point_value)
        parents = self.anneal_in(s, plan.parents, moves, cooling, until_covered=until_covered)
        return self.score(CompactPlan(parents, plan.lengths))

    def anneal_in(self, s: Search, parents: Ints, moves: int, cooling: Cooling, *, until_covered: bool = False) -> Ints:
        """Anneal a parent matrix in a search whose costs and budget are set already, and return the best one seen."""
        s.sensor["to_sink"] = self.problem.least_cost_to_sink(s.sensor["price"])
        load(s, parents)
        best = parent_matrix(s)
        anneal(s, moves, _cost_scale(s, self.problem), cooling, until_covered, best)
        work = int(s.totals.work) + WORK_PER_MOVE * moves
        s.totals.work = 0
        self.moves += moves
        self._annealing_work += work
        self.work += work + WORK_PER_CALL
        return best


def _cost_scale(s: Search, problem: Problem) -> float:
    """Return the typical cost of a sensor in a period, at the mean price of the charge now drawn."""
    weights = np.abs(drawn_mah(s)) + 1e-9 * problem.typical_mah  # Above zero even for an empty plan.
    mean_price = float(s.sensor["price"] @ weights / weights.sum())
    return problem.typical_mah * mean_price
