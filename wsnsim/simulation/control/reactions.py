"""Controllers that consult a planner or a strategy while the simulation runs."""

from dataclasses import replace

import numpy as np

from wsnsim.model.arrays import IntArray
from wsnsim.model.plan import ASLEEP, Plan
from wsnsim.model.scenario import Scenario
from wsnsim.planning.make_plan import replan
from wsnsim.planning.settings import PlanSettings
from wsnsim.planning.strategies import StrategyRun
from wsnsim.simulation.control.controller import Controller, SensorStates


class ReplanningController(Controller):
    """Plans the rest anew at the first period boundary after the death of a sensor that the plan uses."""

    def __init__(self, scenario: Scenario, plan: Plan, planning: PlanSettings) -> None:
        super().__init__(plan.parents, plan.dead_after, repairs=True)
        self._scenario = scenario
        self._planning = planning
        self._newly_dead: list[int] = []
        self._target_lost = False

    def note_death(self, sensor: int) -> None:
        self._newly_dead.append(sensor)

    def parents(self, period: int, sensors: SensorStates) -> IntArray:
        if self._newly_dead:
            if not self._target_lost and self._uses_the_newly_dead(period):
                self._replan(period, sensors)
            self._newly_dead.clear()
        return super().parents(period, sensors)

    def _uses_the_newly_dead(self, period: int) -> bool:
        """Whether the plan has one of them active in the period that has just ended, or in a later one."""
        row = max(0, period - 1 - self._first_period)
        row = min(row, len(self._parents) - 1)  # Past its end, the plan's last row is held.
        their_parents = self._parents[row:, self._newly_dead]
        return bool((their_parents != ASLEEP).any())

    def _replan(self, period: int, sensors: SensorStates) -> None:
        """Replace the rest of the plan with a new one, made from the charge that is left."""
        periods_left = self.periods - period
        # Past the horizon there is no number of periods to plan for, so there the aim is always to last.
        objective = self._planning.objective if periods_left > 0 else "lifetime"
        planning = replace(self._planning, objective=objective, seed=self._planning.seed + self.replans)
        plan = replan(
            self._scenario,
            planning,
            periods=max(periods_left, 1),
            residual_mah=sensors.residual_mah(),
            awake=sensors.awake(),
            failed=~sensors.alive,
            first_period=period,
        )
        self.replans += 1
        if plan.periods == 0:  # Not one more period can meet the target, and later deaths will not change that.
            self._target_lost = True
            return
        self._parents = plan.parents
        self._first_period = period
        dead_so_far = {sensor: lasted for sensor, lasted in self.dead_after.items() if lasted < period}
        self.dead_after = dead_so_far | dict(plan.dead_after or {})
        self.periods = max(self.planned_periods, period + plan.periods)


class LiveController(Controller):
    """Asks a strategy at the start of every period. The plan gives only the horizon.

    Under the lifetime objective there is no horizon, so the run also goes on for as long as it is on target.
    """

    def __init__(self, scenario: Scenario, parents: IntArray, planning: PlanSettings) -> None:
        super().__init__(parents, repairs=True)
        self.lasts_while_on_target = planning.objective == "lifetime"
        self._reserve_mah = planning.reserve * scenario.battery_mah
        rng = np.random.default_rng(planning.seed)
        params = planning.all_params()
        self._strategy = StrategyRun(planning.plugin, params, scenario.network, scenario.period_hours, rng)
        self.dead_after = self._strategy.dead_after

    def parents(self, period: int, sensors: SensorStates) -> IntArray:
        strategy = self._strategy
        charge_mah = np.where(sensors.alive, sensors.residual_mah() - self._reserve_mah, -np.inf)
        exhausted_before = np.count_nonzero(strategy.exhausted)
        parents = strategy.routes(period, charge_mah, sensors.awake())
        if np.count_nonzero(strategy.exhausted) > exhausted_before:
            # A dying relay can silence the whole network for a period, which must not pass for the end of its life.
            self.periods = max(self.periods, period + 1)
        return parents
