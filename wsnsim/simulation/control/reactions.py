"""Controllers that consult a planner or a strategy while the simulation runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from wsnsim.errors import InputError, PlannerError
from wsnsim.model.arrays import IntArray
from wsnsim.model.plan import ASLEEP
from wsnsim.model.scenario import Scenario
from wsnsim.planning.contract import Objective
from wsnsim.planning.make_plan import check_options, replan
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.plugins.registry import resolve
from wsnsim.planning.solution import Solution
from wsnsim.planning.strategies import StrategyRun
from wsnsim.simulation.control.controller import Controller, SensorStates

FALLBACK_PLANNER = "greedy"
"""For a plan that names no planner. It is the quickest, and a run may re-plan many times."""


@dataclass(frozen=True)
class ReactionSettings:
    """Who re-plans or runs live, and how."""

    plugin: Plugin
    params: Mapping[str, object]
    objective: Objective
    time_limit: float | None
    reserve: float


def reaction_settings(
    solution: Solution | None,
    planner: str | Callable[..., object] | None,
    params: Mapping[str, object] | None,
    objective: Objective | None,
    time_limit: float | None,
    reserve: float,
    *,
    live: bool,
) -> ReactionSettings:
    """What the caller leaves open is taken from the solution."""
    objective = objective or (solution.objective if solution else "energy")
    check_options(seed=0, time_limit=time_limit, objective=objective, reserve=reserve)
    plugin = resolve(planner) if planner is not None else _default_plugin(solution, live)
    plugin.refuse_protocol()
    if live and plugin.kind != "strategy":
        raise InputError(
            f"{plugin.name!r} plans a whole horizon and cannot run live. React with 'replan', or name a per-period "
            "strategy, such as peas, with --react-with (react_with in Python)."
        )
    inherited = solution.params if solution and solution.planner == plugin.name else {}
    return ReactionSettings(plugin, plugin.settings({**inherited, **(params or {})}), objective, time_limit, reserve)


def _default_plugin(solution: Solution | None, live: bool) -> Plugin:
    if solution is None:
        if live:
            raise InputError(
                "no strategy to run live. Name one, such as peas, with --react-with (react_with in Python)."
            )
        return resolve(FALLBACK_PLANNER)
    try:
        return resolve(solution.planner)
    except PlannerError as error:
        raise InputError(
            f"the plan was made by {solution.planner!r}, which cannot be found by that name. Pass it as react_with."
        ) from error


class ReplanningController(Controller):
    """Plans the rest anew at the first period boundary after the death of a sensor that the plan uses."""

    def __init__(self, scenario: Scenario, parents: IntArray, reaction: ReactionSettings, seed: int) -> None:
        super().__init__(parents, repairs=True)
        self._scenario = scenario
        self._reaction = reaction
        self._seed = seed
        self._newly_dead: list[int] = []
        self._target_lost = False

    def note_death(self, sensor: int) -> None:
        self._newly_dead.append(sensor)

    def parents(self, period: int, sensors: SensorStates) -> IntArray:
        if self._newly_dead:
            last_used = min(max(0, period - 1 - self._first_period), len(self._parents) - 1)
            if not self._target_lost and (self._parents[last_used:, self._newly_dead] != ASLEEP).any():
                self._replan(period, sensors)
            self._newly_dead.clear()
        return super().parents(period, sensors)

    def _replan(self, period: int, sensors: SensorStates) -> None:
        """Past the horizon there is no number of periods to plan for, so there the aim is always to last."""
        reaction, left = self._reaction, self.periods - period
        plan = replan(
            self._scenario,
            reaction.plugin,
            reaction.params,
            periods=max(left, 1),
            residual_mah=sensors.residual_mah(),
            awake=sensors.awake(),
            failed=~sensors.alive,
            objective=reaction.objective if left > 0 else "lifetime",
            seed=self._seed + self.replans,
            time_limit=reaction.time_limit,
            reserve=reaction.reserve,
            first_period=period,
        )
        self.replans += 1
        if plan.periods == 0:  # Not one more period can meet the target, and later deaths will not change that.
            self._target_lost = True
            return
        self._parents, self._first_period = plan.parents, period
        self.periods = max(self.planned_periods, period + plan.periods)


class LiveController(Controller):
    """Asks a strategy at the start of every period. The plan gives only the horizon."""

    def __init__(self, scenario: Scenario, parents: IntArray, reaction: ReactionSettings, seed: int) -> None:
        super().__init__(parents, repairs=True)
        self._reserve_mah = reaction.reserve * scenario.battery_mah
        rng = np.random.default_rng(seed)
        self._strategy = StrategyRun(reaction.plugin, reaction.params, scenario.network, scenario.period_hours, rng)

    def parents(self, period: int, sensors: SensorStates) -> IntArray:
        strategy, residual = self._strategy, sensors.residual_mah()
        if (strategy.network.present & ~sensors.alive).any():
            strategy.network = strategy.network.without(~sensors.alive)
        exhausted = np.count_nonzero(strategy.exhausted)
        parents = strategy.routes(period, residual, residual - self._reserve_mah, sensors.awake())
        if np.count_nonzero(strategy.exhausted) > exhausted:
            # A dying relay can silence the whole network for a period, which must not pass for the end of its life.
            self.periods = max(self.periods, period + 1)
        return parents
