"""One round of the search for the best plan over a fixed horizon."""

import numpy as np

from wsnsim_planners.annealing.loop import Cooling
from wsnsim_planners.annealing.polishing import Polisher, ScoredPlan
from wsnsim_planners.colgen import tuning
from wsnsim_planners.colgen.pool import TreePool
from wsnsim_planners.colgen.recombining import recombine
from wsnsim_planners.search.compact_plan import CompactPlan
from wsnsim_planners.search.problem import SLACK, Floats
from wsnsim_planners.search.state import ASLEEP, period_lengths, rows_that_fit


class EnergyChain:
    """One thread's search. It has a pool of trees, unless the network is large or there is only one period."""

    def __init__(self, polisher: Polisher, number: int) -> None:
        self.number = number
        self.polisher = polisher
        self.problem = polisher.problem
        self.rng = polisher.rng
        self.monitor = polisher.runner.monitor
        dives = self.problem.task.periods > 1 and self.problem.sensor_count <= tuning.MOST_SENSORS_TO_DIVE
        self.pool = TreePool(polisher, spanning=False) if dives else None

    def start(self) -> ScoredPlan:
        """Return a greedy first plan."""
        rows = min(tuning.FIRST_ROWS, rows_that_fit(self.problem))
        return self.polisher.greedy(period_lengths(self.problem.task.periods, rows))

    def improve(self, best: ScoredPlan, turn: int) -> ScoredPlan:
        """Choose a plan to start from, and anneal it in several stages. The result may be worse than the best."""
        found, trading_chance = self._starting_plan(best, turn + self.number)
        heat = 2 ** self.rng.uniform(*tuning.HOT_POWERS_OF_TWO)
        cooling = Cooling(tuning.HOT * heat, tuning.COOL)
        merged = found.plan.merged()
        if merged.rows < tuning.FEW_ROWS_SHARE * self.problem.task.periods:
            found = self._anneal(merged, cooling)
        if self.pool and found.uncovered and self.rng.random() < trading_chance:
            dual_price = self.pool.prices[-1] if self.pool.prices else 0.0
            found = self._trade_coverage(self._split(found), dual_price)
        found = self._anneal(self._split(found), cooling)
        found = self._anneal(self._split(found), tuning.FINAL_COOLING, tuning.FINAL_SHARE)
        if self.pool:
            self.pool.learn(found.plan)
        return found

    def _starting_plan(self, best: ScoredPlan, turn: int) -> tuple[ScoredPlan, float]:
        """Return the plan to anneal in this turn, and the chance of trading coverage in it.

        Turns go round: a fresh dive, the best plan, another dive, and a mix of the trees found so far.
        """
        if self.pool is None:
            return best, tuning.TRADING_OTHERWISE
        self.pool.learn(best.plan)
        if turn % tuning.TURNS_PER_DIVE == 0:
            return self._ordered(_dive(self.pool)), tuning.TRADING_AFTER_DIVE
        if (turn + 1) % tuning.TURNS_PER_RECOMBINING == 0 and best.uncovered:
            recombined = recombine(self.problem, self.pool.master.trees, best, self.monitor)
            if recombined is not None:
                return self._ordered(recombined), 0.0
        return best, tuning.TRADING_OTHERWISE

    def _ordered(self, plan: CompactPlan) -> ScoredPlan:
        return self.polisher.order(self.polisher.score(plan))

    def _trade_coverage(self, plan: CompactPlan, dual_price: Floats | float) -> ScoredPlan:
        """Anneal hot enough to give up points, so that one period's charge can buy more of them in another."""
        point_worth = 10 ** self.rng.uniform(*tuning.TRADED_POINT_POWERS_OF_TEN)  # In typical sensor-periods.
        point_value = point_worth * self.problem.typical_mah
        if self.rng.random() < tuning.TRADING_AT_DUALS:
            # The duals belong to the master's value of a point, so scale them to this one.
            scaled_duals = dual_price * point_worth / tuning.POINT_VALUE
            price = 1 + scaled_duals * self.rng.uniform(*tuning.DUAL_WEIGHT)
            moves = int(tuning.DUAL_SHARE * self._moves(plan))
            return self.polisher.anneal(plan, moves, tuning.DUAL_COOLING, price=price, point_value=point_value)
        heat = 2 ** self.rng.uniform(*tuning.TRADING_HEAT_POWERS_OF_TWO)
        cooling = Cooling(point_worth * heat, point_worth / tuning.TRADING_COOLS_BY)
        return self.polisher.anneal(plan, self._moves(plan), cooling, point_value=point_value)

    def _anneal(self, plan: CompactPlan, cooling: Cooling, share: float = 1.0) -> ScoredPlan:
        """Anneal a plan for a share of the usual moves, and then order it."""
        moves = int(share * self._moves(plan))
        return self.polisher.order(self.polisher.anneal(plan, moves, cooling))

    def _split(self, start: ScoredPlan) -> CompactPlan:
        """Return a plan with a few more rows than it has trees, so that annealing can give it more trees."""
        plan = start.plan.merged()
        rows = min(plan.rows + tuning.ADDED_ROWS, tuning.MOST_ROWS)
        rows = max(rows, tuning.FEWEST_ROWS)
        return plan.split(min(rows, rows_that_fit(self.problem)), self.rng)

    def _moves(self, plan: CompactPlan) -> int:
        cells = max(tuning.FEWEST_CELLS, int(np.count_nonzero(plan.parents != ASLEEP)))
        return min(tuning.MOST_MOVES, tuning.MOVES_PER_CELL * cells)


def _dive(pool: TreePool) -> CompactPlan:
    """Turn the master's fractions into whole periods: fix one tree at a time, and generate more for what is left."""
    problem = pool.problem
    horizon = problem.task.periods
    plan = CompactPlan.empty(problem.sensor_count)
    residual = problem.budget_mah(horizon)
    awake = problem.task.awake
    while plan.periods < horizon:
        left = horizon - plan.periods
        after_waking = residual - problem.activation_mah(awake)
        budget = np.maximum(after_waking, 0)
        limit = np.maximum(np.where(after_waking < 0, residual, after_waking), 0)
        pool.master.restrict(limit, budget, left)
        first = plan.periods == 0
        mix = pool.generate(budget, tuning.FIRST_SOLVES if first else tuning.LATER_SOLVES, first=first)

        tree, length = pool.choose(mix, awake, left)
        awake = tree.parents != ASLEEP
        available = np.where(awake, budget, residual)  # Only the sensors of this tree pay for waking now.
        draws = tree.drawn_mah > 0
        affordable_periods = (available[draws] + SLACK) // tree.drawn_mah[draws]
        length = int(np.min(affordable_periods, initial=length))
        if length <= 0 or not awake.any():
            return plan.followed_by(pool.master.empty_tree.parents, left)
        plan = plan.followed_by(tree.parents, length)
        residual = available - length * tree.drawn_mah
    return plan
