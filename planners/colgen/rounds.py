"""Runs two search chains side by side, which share their best plan after each round."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np

from wsnsim_planners.annealing.polishing import Polisher, ScoredPlan
from wsnsim_planners.colgen import tuning
from wsnsim_planners.colgen.energy import EnergyChain
from wsnsim_planners.colgen.lifetime import LifetimeChain
from wsnsim_planners.search.problem import Floats, Problem
from wsnsim_planners.search.runner import Answer, Runner


class Rounds:
    """The chains and their `best` plan, which is a greedy one until the first round."""

    def __init__(self, problem: Problem, runner: Runner) -> None:
        self.problem = problem
        self.runner = runner
        self.turn = 0
        """The number of the next round, from 0."""
        self._turn_of_last_gain = 0
        self._moves_at_last_gain = 0
        self._seeks_lifetime = problem.task.objective == "lifetime"
        self._start_chains()
        self._keep(runner.run(self._chains[0].start))
        if not self._seeks_lifetime and not self.best.uncovered:  # No plan that covers less will be kept.
            self.problem = problem.with_hardest_groups()
            self._start_chains()

    def _start_chains(self) -> None:
        kind = LifetimeChain if self._seeks_lifetime else EnergyChain
        rngs = self.problem.task.rng.spawn(tuning.CHAINS)
        self._chains = [kind(Polisher(self.problem, rng, self.runner), number) for number, rng in enumerate(rngs)]

    def worth_another(self, patience: int) -> bool:
        """Return whether to run one more round."""
        has_links = len(self.problem.sender) > 0
        return has_links and not self._has_stalled(patience) and not self.runner.monitor.should_stop()

    def _has_stalled(self, patience: int) -> bool:
        idle_rounds = self.turn - self._turn_of_last_gain
        if self._seeks_lifetime:
            fills_horizon = self.best.plan.periods == self.problem.task.periods
            # These rounds are long, and small gains can go on for very many. So their total is limited too.
            return fills_horizon or idle_rounds >= patience or self.turn > patience
        # Moves count as well as rounds, so that large networks get fewer rounds for about the same work.
        idle_moves = self._moves - self._moves_at_last_gain
        too_many_rounds = idle_rounds >= patience * tuning.ROUNDS_PER_PATIENCE
        too_many_moves = idle_moves >= patience * tuning.MOVES_PER_PATIENCE
        return too_many_rounds or too_many_moves

    def advance(self) -> None:
        """Run one round."""
        self._end_round(self.runner.run_all(self._jobs()))

    def advance_beside(self, job: Callable[[], Answer]) -> Answer:
        """Run one round, and another job at the same time. Return that job's answer."""
        jobs: list[Callable[[], Any]] = [*self._jobs(), job]
        *found, answer = self.runner.run_all(jobs)
        self._end_round(found)
        return cast(Answer, answer)

    def _jobs(self) -> list[Callable[[], ScoredPlan]]:
        return [partial(chain.improve, self.best, self.turn) for chain in self._chains]

    def _end_round(self, found: list[ScoredPlan]) -> None:
        before = self.best
        self._keep(min([before, *found], key=lambda scored: scored.rank))
        self.turn += 1
        if self._has_gained_on(before):
            self._turn_of_last_gain = self.turn
            self._moves_at_last_gain = self._moves

    def _has_gained_on(self, before: ScoredPlan) -> bool:
        """Return whether the best plan is better than an earlier one by enough to count as progress."""
        if self._seeks_lifetime:
            return self.best.plan.periods > before.plan.periods * (1 + tuning.REAL_LIFETIME_GAIN)
        saved_mah = before.extra_mah - self.best.extra_mah
        return saved_mah > tuning.REAL_GAIN * abs(before.extra_mah) or self.best.shortfall < before.shortfall

    @property
    def prices(self) -> Floats | None:
        """What each sensor's charge is worth to the master. The mean of its later solves is steadier than the last."""
        pool = self._chains[0].pool
        if pool is None or not pool.prices:
            return None
        later_half = pool.prices[len(pool.prices) // 2 :]
        return np.asarray(np.mean(later_half, axis=0))

    @property
    def _moves(self) -> int:
        return self._chains[0].polisher.moves

    def _keep(self, best: ScoredPlan) -> None:
        self.best = best
        self.problem.report(best.uncovered, best.extra_mah, best.plan.periods)
