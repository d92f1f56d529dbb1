"""Column generation: a pool of trees, the master problem over it, and the annealing that proposes more."""

import math

import numpy as np

from wsnsim_planners.annealing.polishing import Polisher
from wsnsim_planners.colgen import tuning
from wsnsim_planners.colgen.master import Master, Mix, Tree
from wsnsim_planners.colgen.spanning import cheapest_tree
from wsnsim_planners.linear.relaxation import TOLERANCE
from wsnsim_planners.search.compact_plan import CompactPlan
from wsnsim_planners.search.loading import load
from wsnsim_planners.search.problem import Bools, Floats, Ints
from wsnsim_planners.search.state import ASLEEP, drawn_mah, overriding_value, parent_matrix, set_budget, set_costs


class TreePool:
    """The master with its trees, and a search of one period in which to price and measure them.

    `spanning` says that every tree needs every sensor, so that the cheapest one can be found exactly.
    """

    def __init__(self, polisher: Polisher, spanning: bool) -> None:
        self.polisher = polisher
        self.problem = polisher.problem
        self.rng = polisher.rng
        self.stop = polisher.stop
        self.spanning = spanning
        self.master = Master(self.problem, tuning.POINT_VALUE * self.problem.typical_mah)
        self.prices: list[Floats] = []
        """The master's prices in each solve of the latest column generation that began with full batteries."""
        self._s = polisher.new_search(np.ones(1, dtype=np.int64))

    def learn(self, plan: CompactPlan) -> None:
        """Add a plan's trees to the pool."""
        if len(self.master.trees) > tuning.MOST_TREES:
            self.master = Master(self.problem, self.master.point_value)
        self._set_budget(self.problem.task.battery_mah)
        for parents in plan.parents:
            tree = self._measure(parents)
            if tree is not None:
                self.master.add(tree)

    def generate(self, budget: Floats, solves: int, *, first: bool, until_work: float = math.inf) -> Mix:
        """Solve the master, and add trees that fit the budget while they improve it. Return its last solution.

        Restrict the master first. `first` says that the batteries are full, so that the prices are worth keeping.
        """
        self._set_budget(budget)
        mixes = [self._solve()]
        fruitless = 0
        while len(mixes) <= solves and fruitless < tuning.FRUITLESS_SOLVES:
            if self.stop.raised or self.polisher.work > until_work:
                break
            if self._add_priced_trees(mixes[-1]):
                fruitless = 0
            else:
                fruitless += 1
            mixes.append(self._solve())
        if first:
            self.prices = [mix.price for mix in mixes]
        return mixes[-1]

    def _set_budget(self, budget_mah: Floats) -> None:
        all_awake = np.ones(self.problem.sensor_count, dtype=bool)  # So a tree's charge holds no wake-ups.
        set_budget(self._s, budget_mah, all_awake)

    def _solve(self) -> Mix:
        mix = self.master.solve()
        rows_and_columns = self.problem.sensor_count + len(mix.periods)
        self.polisher.work += mix.steps * rows_and_columns * tuning.WORK_PER_SIMPLEX_ENTRY
        return mix

    def _add_priced_trees(self, mix: Mix) -> bool:
        """Add a few trees that are cheap at a solution's prices. Return whether any has a negative reduced cost."""
        tries = 1 if self.spanning else tuning.TREES_PER_SOLVE
        trees = [self._price(mix) for _ in range(tries)]
        least = 0.0
        for tree in trees:
            if tree is not None and self.master.add(tree):
                least = min(least, self.master.reduced_cost(tree, mix))
        return least < -TOLERANCE * self.problem.typical_mah

    def _price(self, mix: Mix) -> Tree | None:
        """Look for a tree that is cheap at the master's prices, by annealing one that the master uses."""
        s = self._s
        start = self._draw_tree_in_use(mix)
        self._set_prices(mix, start)
        if self.spanning:
            cheapest = cheapest_tree(self.polisher, s.sensor["price"], s.sensor["budget"])
            if cheapest is not None:
                return self._measure(cheapest)
        active = max(tuning.FEWEST_PRICED_SENSORS, int(np.count_nonzero(start.parents != ASLEEP)))
        moves = tuning.PRICING_MOVES_PER_SENSOR * active
        annealed = self.polisher.anneal_in(s, start.parents[np.newaxis], moves, tuning.PRICING_COOLING)
        return self._measure(annealed[0])

    def _draw_tree_in_use(self, mix: Mix) -> Tree:
        weights = np.maximum(mix.periods, 0)
        weights[0] = 0  # Tree 0 is the empty one.
        weights += tuning.LEAST_START_WEIGHT
        return self.master.trees[self.rng.choice(len(weights), p=weights / weights.sum())]

    def _set_prices(self, mix: Mix, start: Tree) -> None:
        """Make the search minimise a tree's reduced cost."""
        problem = self.problem
        if not self.master.seeks_lifetime:  # The charge itself costs 1 per mAh, on top of its price.
            set_costs(self._s, problem, mix.price + 1, self.master.point_value)
            return
        # At the floor alone, the starting tree would cost this share of what one more period is worth.
        share = 10 ** self.rng.uniform(*tuning.PRICE_FLOOR_POWERS_OF_TEN)
        floor = share * problem.typical_mah / max(start.drawn_mah.sum(), problem.typical_mah)
        point_value = overriding_value(problem) * (mix.price.max() + floor)
        set_costs(self._s, problem, mix.price + floor, point_value)

    def _measure(self, parents: Ints) -> Tree | None:
        """Return the column for a row of parents, cut to the budget. For a lifetime, one off target gives None."""
        s = self._s
        load(s, parents[np.newaxis])
        if self.master.seeks_lifetime and s.totals.shortfall:
            return None
        return Tree(parent_matrix(s)[0], drawn_mah(s), int(s.period["uncovered"][0]))

    def choose(self, mix: Mix, awake: Bools, left: int) -> tuple[Tree, int]:
        """Draw a tree that the master uses much and that wakes few sensors. Return it, and the periods to hold it."""
        trees = self.master.trees
        used = np.flatnonzero(mix.periods[1:] > TOLERANCE) + 1  # Tree 0 is the empty one.
        if len(used) == 0:
            return self.master.empty_tree, left
        weights = mix.periods[used] ** tuning.CHOICE_POWER
        if self.problem.wake_mah > 0 and awake.any():
            wake_ups = np.array([np.count_nonzero((trees[k].parents != ASLEEP) & ~awake) for k in used])
            weights = weights / (1 + wake_ups)
        chosen = used[self.rng.choice(len(used), p=weights / weights.sum())]
        whole_periods = max(1, int(mix.periods[chosen] + TOLERANCE))
        return trees[chosen], min(left, whole_periods)
