"""Builds a long plan from its first period on. Each tree is annealed at prices on the batteries, with its wake-ups.

There are two ways to get the prices: `Roller` learns them from pass to pass, and `dive` takes them from the master.
"""

import numpy as np

from wsnsim_planners.annealing.polishing import Polisher
from wsnsim_planners.annealing.tuning import WORK_PER_CALL
from wsnsim_planners.colgen import tuning
from wsnsim_planners.colgen.pool import TreePool
from wsnsim_planners.colgen.spanning import cheapest_tree
from wsnsim_planners.search.compact_plan import CompactPlan
from wsnsim_planners.search.greedy_start import greedy_plan
from wsnsim_planners.search.loading import load
from wsnsim_planners.search.problem import SLACK, Floats, Ints
from wsnsim_planners.search.state import (
    ASLEEP,
    drawn_mah,
    overriding_value,
    rows_that_fit,
    set_budget,
    set_costs,
    set_lengths,
)


class Draft:
    """A plan that meets the target so far, and what it has left in the batteries.

    `spanning` says that every tree needs every sensor, so that the cheapest one can be found exactly.
    """

    def __init__(self, polisher: Polisher, spanning: bool) -> None:
        self.polisher = polisher
        self.problem = polisher.problem
        self.plan = CompactPlan.empty(self.problem.sensor_count)
        self.awake = self.problem.task.awake
        self.drawn_mah = np.zeros(self.problem.sensor_count)
        """Per sensor, with its sleep. It goes beyond the battery once the sensor has run dry."""
        self._spanning = spanning
        self._s = polisher.new_search(np.ones(1, dtype=np.int64))

    @property
    def left(self) -> int:
        """Periods that may still be added."""
        if self.plan.rows >= rows_that_fit(self.problem):
            return 0
        return self.problem.task.periods - self.plan.periods

    @property
    def used(self) -> Floats:
        """Per sensor, the share of its battery that it has spent."""
        battery_mah = np.maximum(self.problem.task.battery_mah, SLACK)
        return np.clip(self.drawn_mah / battery_mah, 0, 1)

    @property
    def last_tree(self) -> Ints | None:
        return self.plan.parents[-1] if self.plan.rows else None

    @property
    def residual_mah(self) -> Floats:
        """Per sensor, the charge that it has left."""
        return np.maximum(self.problem.task.battery_mah - self.drawn_mah, 0)

    def weakest_first(self, price: Floats) -> Floats:
        """Return prices at which the sensors that cannot sleep to the horizon are the cheapest, by the charge left."""
        to_sleep_mah = self.problem.sleep_mah * self.left
        if not to_sleep_mah:
            return price
        lasting_share = np.maximum(self.residual_mah, SLACK) / to_sleep_mah
        return np.where(lasting_share < 1, lasting_share * price.min(), price)

    def add(self, price: Floats, start: Ints | None, length: int, *, keep: bool = False) -> bool:
        """Add a tree for so many periods if one meets the target, and return whether one did.

        It is annealed from `start`, unless told to `keep` that. With no start, it is a greedy one.
        """
        problem = self.problem
        s = self._s
        set_lengths(s, np.array([length]))
        budget = self.residual_mah
        set_budget(s, budget, self.awake)
        set_costs(s, problem, price, overriding_value(problem) * price.max())
        if self._spanning and not keep:
            start = cheapest_tree(self.polisher, price, budget / length)
            keep = True
        if start is None:
            parents = greedy_plan(s, problem)
            self.polisher.work += WORK_PER_CALL
        elif keep:
            parents = start[np.newaxis]
            load(s, parents)
        else:
            parents = self._anneal(start[np.newaxis])
        if s.totals.shortfall:
            return False
        tree = parents[0]
        self.plan = self.plan.followed_by(tree, length)
        self.awake = tree != ASLEEP
        self.drawn_mah = self.drawn_mah + np.where(self.awake, drawn_mah(s), problem.sleep_mah * length)
        return True

    def _anneal(self, parents: Ints) -> Ints:
        active = max(tuning.FEWEST_PRICED_SENSORS, int(np.count_nonzero(parents != ASLEEP)))
        moves_per_sensor = tuning.BUILDING_MOVES_PER_SENSOR * max(1, active / tuning.SMALL_TREE)
        moves = int(min(moves_per_sensor * active, tuning.MOST_BUILDING_MOVES))
        for effort in tuning.BUILDING_EFFORTS:
            parents = self.polisher.anneal_in(self._s, parents, effort * moves, tuning.BUILDING_COOLING)
            load(self._s, parents)
            if not self._s.totals.shortfall:
                break
        return parents


class Roller:
    """Builds plans with no master, so it suits any size. From pass to pass it learns which batteries are scarce.

    Within a pass, a sensor's charge costs its learnt price × exp(scarcity × the share that it has used).
    """

    def __init__(self, polisher: Polisher, spanning: bool) -> None:
        self.polisher = polisher
        self.problem = polisher.problem
        self.price = 1 / np.maximum(self.problem.task.battery_mah, self.problem.typical_mah)
        self._spanning = spanning
        self._passes = 0
        """The passes that it has learnt from."""
        self._first_tree: Ints | None = None
        """That of the last pass, which the next one starts from."""

    def build(self, *, greedily: bool = False) -> CompactPlan:
        """Make one pass. Each tree is annealed from the one before, or else built `greedily`."""
        draft = Draft(self.polisher, self._spanning)
        scarcity = tuning.GREEDY_SCARCITY if greedily else tuning.ROLLING_SCARCITY / self._damping**2
        trees = min(tuning.ROLLING_TREES, rows_that_fit(self.problem))
        length = max(1, draft.left // trees)
        used_by_row = []
        while draft.left > 0 and not self._must_stop(greedily):
            price = self.price * np.exp(scarcity * draft.used)
            if greedily:  # Charge that would drain away in sleep is lost unless it is used soon.
                price = draft.weakest_first(price)
            length = min(length, draft.left)
            start = None if greedily else self._start_of_next(draft)
            if draft.add(price / price.mean(), start, length):
                used_by_row.append(draft.used * length)
            elif length > 1:
                length //= 2
            else:
                break
        if not draft.plan.rows:
            self._first_tree = None
            return draft.plan
        self._first_tree = draft.plan.parents[0]
        if not greedily or self.problem.sensor_count > tuning.MOST_SENSORS_TO_DIVE:
            self._learn(np.sum(used_by_row, axis=0) / draft.plan.periods)
        return draft.plan

    @property
    def _damping(self) -> float:
        """It grows from 1 with each pass, so that the prices settle."""
        return 1 + self._passes / tuning.PASSES_TO_HALVE_LEARNING

    def _must_stop(self, greedily: bool) -> bool:
        stop = self.polisher.stop
        is_first_plan = greedily and self._passes == 0
        return stop.overdue if is_first_plan else stop.raised

    def _start_of_next(self, draft: Draft) -> Ints | None:
        return draft.last_tree if draft.plan.rows else self._first_tree

    def _learn(self, mean_used: Floats) -> None:
        """Raise the prices of the sensors whose used share, averaged over the plan's periods, was above the mean."""
        rate = tuning.LEARNING_RATE / self._damping
        self.price = self.price * np.exp(rate * (mean_used - mean_used.mean()))
        self._passes += 1


def dive(pool: TreePool, generating_until: float, until_work: float) -> CompactPlan:
    """Fix one of the master's trees at a time, and solve it again for the charge that is left.

    The first column generation may go on until the polisher's work reaches `generating_until`. The later ones share
    what is then left up to `until_work`, in proportion to the periods that they plan.
    """
    problem = pool.problem
    draft = Draft(pool.polisher, pool.spanning)
    expected = 0  # The lifetime, by the master's latest solution.
    battery = np.maximum(problem.task.battery_mah, problem.typical_mah)
    while draft.left > 0 and not pool.stop.raised:
        done = draft.plan.periods
        residual = draft.residual_mah
        budget = _restrict_master(pool, draft)
        if done:
            on_schedule = generating_until + (until_work - generating_until) * done / max(expected, 1)
            mix = pool.generate(budget, tuning.LATER_SOLVES, first=False, until_work=on_schedule)
        else:
            mix = pool.generate(budget, tuning.MOST_TREES, first=True, until_work=generating_until)
            generating_until = pool.polisher.work
        to_come = int(mix.periods[1:].sum())  # Tree 0 is the empty one.
        expected = done + to_come
        if pool.spanning and done and to_come <= tuning.LEVELLING_PERIODS:
            return _level(draft)

        tree, length = pool.choose(mix, draft.awake, draft.left)
        start: Ints | None = tree.parents
        if np.all(tree.parents == ASLEEP):  # No known tree fits any more.
            start = draft.last_tree
            length = 1
        share_left = np.maximum(residual / battery, tuning.LEAST_SHARE_LEFT)
        mean_price = mix.price.mean() or 1.0
        price = mix.price + tuning.DIVING_PRICE_FLOOR * mean_price / share_left
        # A tree that is held for long is left as the master chose it: its wake-ups count for little.
        while not draft.add(price, start, length, keep=length > 1):
            if length == 1:
                return draft.plan
            length //= 2
        pool.learn(CompactPlan.of_periods(draft.plan.parents[-1:]))
    return draft.plan


def _restrict_master(pool: TreePool, draft: Draft) -> Floats:
    """Limit the master to the charge and the periods that a draft has left. Return each sensor's budget for trees."""
    residual_mah = draft.residual_mah
    after_waking = residual_mah - pool.problem.activation_mah(draft.awake)
    budget = np.maximum(after_waking, 0)
    limit = np.where(after_waking < 0, residual_mah, budget)
    pool.master.restrict(limit, budget, draft.left)
    return budget


def _level(draft: Draft) -> CompactPlan:
    """Finish a plan one period at a time, at prices that spare the emptiest batteries.

    This is for plans that need every sensor, which end with the first empty battery.
    """
    while draft.left > 0 and not draft.polisher.stop.overdue:
        residual = np.maximum(draft.residual_mah, draft.problem.typical_mah)
        price = (residual.mean() / residual) ** tuning.LEVELLING_POWER
        if not draft.add(price, draft.last_tree, 1):
            break
    return draft.plan
