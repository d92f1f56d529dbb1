"""One round of the search for the longest plan: build a new one or take the best, and extend it."""

import numpy as np

from wsnsim_planners.annealing.polishing import Polisher, ScoredPlan
from wsnsim_planners.colgen import tuning
from wsnsim_planners.colgen.building import Roller, dive
from wsnsim_planners.colgen.pool import TreePool
from wsnsim_planners.colgen.shifts import in_shifts
from wsnsim_planners.colgen.spanning import needs_every_sensor
from wsnsim_planners.search.compact_plan import CompactPlan
from wsnsim_planners.search.problem import Floats, Problem
from wsnsim_planners.search.state import ASLEEP, rows_that_fit


class LifetimeChain:
    """One thread's search. The first builds by diving, where the network is small enough; the other by rolling."""

    def __init__(self, polisher: Polisher, number: int) -> None:
        self.number = number
        self.polisher = polisher
        self.problem = polisher.problem
        self._is_small = self.problem.sensor_count <= tuning.MOST_SENSORS_TO_DIVE
        spanning = self._is_small and needs_every_sensor(self.problem)
        dives = self._is_small and number == 0
        self.roller = Roller(polisher, spanning)
        self.pool = TreePool(polisher, spanning) if dives else None
        # Spanning trees are priced exactly, and rolling then cannot beat the dive. They are also found in Python,
        # which runs one thread at a time, so rolling would only slow the dive down.
        self._builds = dives or not spanning
        self._usual_work = _work_per_round(self.problem)
        self._round_work = self._usual_work

    def start(self) -> ScoredPlan:
        """Return a greedy first plan."""
        return self._on_target(self.roller.build(greedily=True))

    def improve(self, best: ScoredPlan, turn: int) -> ScoredPlan:
        """Extend a new plan if it is nearly as long as the best, or else the best, until the round's work is done."""
        self._round_work = self._usual_work
        if turn == 0:
            self._round_work *= tuning.FIRST_ROUND_FACTOR
        began = self.polisher.work
        found = best
        if self._builds_in(turn):
            built = self._dive(self.pool, best) if self.pool else self._roll(began, turn)
            if built.plan.periods >= tuning.WORTH_EXTENDING * best.plan.periods:
                found = built
                self._report(found)
        return self._extend(found, began + self._round_work)

    def _builds_in(self, turn: int) -> bool:
        """Return whether to build a new plan. The chains take turns, unless it is the first round or waking is free."""
        is_own_turn = (turn + self.number) % tuning.CHAINS == 0
        return self._builds and (is_own_turn or turn == 0 or not self.problem.wake_mah)

    def _dive(self, pool: TreePool, best: ScoredPlan) -> ScoredPlan:
        if not pool.prices:  # A pass of rolling spares the master its slowest first solves.
            pool.learn(self.roller.build())
        pool.learn(best.plan)
        began = self.polisher.work
        generating_until = began + tuning.GENERATING_SHARE * self._round_work
        until_work = began + tuning.BUILDING_SHARE * self._round_work
        return self._on_target(dive(pool, generating_until, until_work))

    def _roll(self, began: int, turn: int) -> ScoredPlan:
        """Return the longest plan of as many passes as the round has work for."""
        plans = []
        if turn == 0 and not self._is_small:
            plans = [self.roller.build(greedily=True) for _ in range(tuning.GREEDY_PASSES)]
        plans.append(self.roller.build())
        until_work = began + tuning.BUILDING_SHARE * self._round_work
        while self._may_go_on(until_work):
            plans.append(self.roller.build())
        return self._on_target(max(plans, key=lambda plan: plan.periods))

    def _may_go_on(self, until_work: float) -> bool:
        return self.polisher.work < until_work and not self.polisher.stop.raised

    def _extend(self, found: ScoredPlan, until_work: float) -> ScoredPlan:
        """Add periods, and anneal the whole plan until they too meet the target. The step grows while that works."""
        horizon = self.problem.task.periods
        step = max(1, found.plan.periods // tuning.PERIODS_PER_ADDED_PERIOD)
        attempt = None  # A plan of `step` more periods, which does not meet the target yet.
        while found.plan.periods < horizon and self._may_go_on(until_work):
            step = min(step, horizon - found.plan.periods)
            if attempt is None:
                if found.plan.rows >= rows_that_fit(self.problem):
                    break
                attempt = self._with_more_periods(self.polisher.order(found).plan, step)
            attempt = self._anneal_toward_target(attempt)
            if not attempt.shortfall:
                found = attempt
                self._report(found)
                step *= tuning.STEP_GROWS_BY
                attempt = None
            elif step > 1:  # With a step of 1, the same attempt is annealed further.
                step = int(step / tuning.STEP_SHRINKS_BY + 0.5)
                attempt = None
        return found

    def _with_more_periods(self, plan: CompactPlan, periods: int) -> ScoredPlan:
        """Hold a plan's last tree for so many more periods, as far as the batteries allow."""
        rows = min(tuning.EXTENDING_ROWS, rows_that_fit(self.problem) - 1)
        plan = plan.split(rows, self.polisher.rng)
        last = plan.parents[-1] if plan.periods else np.full(self.problem.sensor_count, ASLEEP, np.int32)
        return self.polisher.score(plan.followed_by(last, periods))

    def _anneal_toward_target(self, attempt: ScoredPlan) -> ScoredPlan:
        cells = max(tuning.FEWEST_CELLS, int(np.count_nonzero(attempt.plan.parents != ASLEEP)))
        most_moves = self.polisher.moves_within(tuning.EXTENDING_SHARE * self._round_work)
        moves_per_cell = tuning.SHIFTING_MOVES_PER_CELL if self.problem.sleep_mah else tuning.EXTENDING_MOVES_PER_CELL
        moves = min(most_moves, moves_per_cell * cells)
        price = self._extending_price(attempt.drawn_mah)
        attempt = in_shifts(self.polisher, attempt, price)
        return self.polisher.anneal(attempt.plan, moves, tuning.EXTENDING_COOLING, price=price, until_covered=True)

    def _extending_price(self, drawn_mah: Floats) -> Floats:
        """Return the master's or the roller's prices, raised for the sensors that a plan drains most."""
        known = self.pool.prices[-1] if self.pool and self.pool.prices else self.roller.price
        mean_known = known.mean() or 1.0
        price = known / mean_known + tuning.EXTENDING_PRICE_FLOOR
        used = drawn_mah / np.maximum(self.problem.task.battery_mah, self.problem.typical_mah)
        return np.asarray(price * np.exp(tuning.EXTENDING_SCARCITY * used))

    def _report(self, found: ScoredPlan) -> None:
        self.problem.report(found.uncovered, found.extra_mah, found.plan.periods)

    def _on_target(self, plan: CompactPlan) -> ScoredPlan:
        """Return the longest beginning of a plan that meets the target throughout."""
        scored = self.polisher.score(plan)
        while scored.shortfall:
            plan = CompactPlan(plan.parents[:-1], plan.lengths[:-1])
            scored = self.polisher.score(plan)
        return scored


def _work_per_round(problem: Problem) -> float:
    entries = (len(problem.sender) + problem.cover.nnz) * problem.task.periods
    most = tuning.ROUND_WORK * max(1, problem.sensor_count / tuning.SENSORS_PER_ROUND_WORK)
    return min(most, tuning.ROUND_WORK_PER_ENTRY * entries)
