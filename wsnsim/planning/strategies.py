"""Runs a per-period strategy: asks it, checks its answer and routes it."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsnsim.errors import PlannerError
from wsnsim.model.arrays import EPS, BoolArray, FloatArray, IntArray
from wsnsim.model.plan import ASLEEP, Plan
from wsnsim.model.scenario import Network
from wsnsim.planning.answers import ask
from wsnsim.planning.contract import PeriodState, Task
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.routing import follow, rounded_charge, route
from wsnsim.planning.scoring import InfeasibleError, Score, extra_draw, overdrawn, score

_DEAD = -1.0
"""The budget of a dead sensor. It is below 0, so that not even a period that costs nothing fits."""


class StrategyRun:
    """One run of a strategy, the same whether it plans ahead or runs live."""

    def __init__(
        self, plugin: Plugin, settings: Mapping[str, object], network: Network, hours: float, rng: np.random.Generator
    ) -> None:
        self.network = network
        """Without the sensors that have failed or run dry so far."""
        self.exhausted = np.zeros(network.sensor_count, dtype=bool)
        """Sensors that could not pay for their part in the strategy's own routes. They count as dead from then on."""
        self.dead_after: dict[str, int] = {}
        """By id, the periods that each of them lasted. One that still sent its own data lasted that period too."""
        self._plugin = plugin
        self._hours = hours
        self._rng = rng
        self._strategy = plugin.start(settings)

    def routes(self, period: int, charge_mah: FloatArray, awake: BoolArray) -> IntArray:
        """Ask the strategy, and return one period's parents, which draw no more than `charge_mah`.

        That is the charge that each sensor has above any reserve. It is negative for one that has failed or run dry.
        """
        is_gone = charge_mah < -EPS
        if (is_gone & self.network.present).any():
            self.network = self.network.without(is_gone)
        network = self.network
        budget_mah = np.where(is_gone | self.exhausted, _DEAD, charge_mah)
        state = PeriodState(
            network=network,
            period=period,
            residual_mah=rounded_charge(network, np.maximum(budget_mah, 0.0)),
            awake=awake,
            usable=network.cheapest_period_mah(self._hours, awake) <= budget_mah + EPS,
            rng=self._rng,
        )
        answer: NDArray[Any] = ask(self._plugin, self._strategy, state)
        if answer.dtype == bool:
            parents = route(network, answer, budget_mah, awake, self._hours)
        else:
            parents = self._affordable_part(answer, period, budget_mah, awake)
        self._note_deaths(period, parents)
        return parents

    def _note_deaths(self, period: int, parents: IntArray) -> None:
        """Add to `dead_after` the exhausted sensors that do no work in this period."""
        if np.count_nonzero(self.exhausted) == len(self.dead_after):
            return
        ids = self.network.scenario.sensor_ids
        for sensor in np.flatnonzero(self.exhausted & (parents == ASLEEP)):
            self.dead_after.setdefault(ids[sensor], period)

    def _affordable_part(self, parents: IntArray, period: int, budget_mah: FloatArray, awake: BoolArray) -> IntArray:
        """Check the strategy's own routes, and return those that living sensors can pay for."""
        # A route through a failed sensor is lost, but it is no mistake. So the check uses the network before failures.
        whole_network = self.network.scenario.network
        try:
            cannot_pay = overdrawn(whole_network, parents, budget_mah, awake, self._hours)
        except InfeasibleError as error:
            raise PlannerError(
                f"strategy {self._plugin.name!r} returned broken routes: in period {period + 1}, {error}. "
                "Each route must follow links, through sensors that are awake, to a sink."
            ) from None
        has_failed = ~self.network.present & (parents != ASLEEP)
        if not (cannot_pay | has_failed).any():
            return parents
        affordable, emptied = follow(self.network, parents, budget_mah, awake, self._hours)
        self.exhausted[emptied] = True
        return affordable


def plan_by_periods(task: Task, plugin: Plugin, settings: Mapping[str, object]) -> Plan:
    """Ask a strategy for each period in turn, and return its plan.

    A period may use all the charge that is left, so nothing that the strategy does depends on the horizon. Under the
    lifetime objective, the plan ends before the first period that misses the target.
    """
    strategy = StrategyRun(plugin, settings, task.network, task.period_hours, task.rng)
    parents = _periods_of(strategy, task)
    return Plan(parents, task.network.scenario.node_ids, strategy.dead_after or None)


def _periods_of(strategy: StrategyRun, task: Task) -> IntArray:
    network = task.network
    matrix = np.full((task.periods, network.sensor_count), ASLEEP, dtype=np.int32)
    residual_mah = task.battery_mah
    awake = task.awake
    for period in range(task.periods):
        if period > 0 and task.monitor.should_stop():
            return _with_last_routes_held(task, matrix, period, residual_mah)

        parents = strategy.routes(task.first_period + period, residual_mah, awake)
        matrix[period] = parents
        active = parents != ASLEEP
        if task.objective == "lifetime" and network.points_covered_by(active) < task.required_points:
            return matrix[:period]

        residual_mah = residual_mah - task.sleep_mah - extra_draw(network, parents, task.period_hours)
        residual_mah[active & ~awake] -= network.costs.wake_mah
        awake = active
        task.monitor.progress((period + 1) / task.periods)
    return matrix


def route_masks(task: Task, masks: BoolArray) -> tuple[Plan, Score]:
    """Return the plan of a strategy that answers with these masks in turn, and its score."""
    strategy = Plugin("masks", lambda state: masks[state.period])
    plan = plan_by_periods(task, strategy, {})
    return plan, score(task, plan.parents)


def _with_last_routes_held(task: Task, matrix: IntArray, planned: int, residual_mah: FloatArray) -> IntArray:
    """Finish a plan when there is no time to ask the strategy: repeat its last period while the charge lasts.

    The first `planned` periods of the matrix are filled in. `residual_mah` is the charge that they leave.
    """
    logging.getLogger("wsnsim").warning(
        "the strategy was stopped after period %d. The plan then repeats that period's routes while the charge lasts, "
        "so its later figures are not the strategy's.",
        task.first_period + planned,
    )
    last_routes = matrix[planned - 1]
    draw_mah = task.sleep_mah + extra_draw(task.network, last_routes, task.period_hours)
    drawing = (last_routes != ASLEEP) & (draw_mah > 0)
    repeats_by_sensor = residual_mah[drawing] // draw_mah[drawing]
    repeats = int(np.min(repeats_by_sensor, initial=task.periods - planned))
    end = planned + max(0, repeats)
    matrix[planned:end] = last_routes
    return matrix[:end] if task.objective == "lifetime" else matrix
