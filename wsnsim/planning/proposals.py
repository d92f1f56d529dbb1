"""Gets a whole plan from a planner or a strategy, and checks it and its bounds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from wsnsim.errors import InputError, PlannerError
from wsnsim.model.arrays import IntArray, is_mask
from wsnsim.model.plan import Plan, as_array, first_stray_parent, lists_routes
from wsnsim.planning.contract import Proposal, Task
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.scoring import InfeasibleError, Score, score
from wsnsim.planning.strategies import plan_by_periods

_ENERGY_TOLERANCE = 1e-6
"""How close a bound must come to a plan to prove it: in mAh, or as a share of a charge that is below 1 mAh."""


@dataclass(frozen=True)
class LifetimeBound:
    """No plan meets the coverage target for more than so many periods."""

    periods: float
    """A whole number, or infinite when nothing limits the lifetime."""
    sensors: tuple[int, ...] = ()
    """The sensors whose batteries set the bound, the most binding first."""
    points: tuple[int, ...] = ()
    """The demand points that cost most to keep covered."""


@dataclass(frozen=True, eq=False)
class CheckedPlan:
    """A feasible plan, with bounds that it does not beat."""

    parents: IntArray
    score: Score
    uncovered_bound: int | None = None
    energy_bound_mah: float | None = None
    lifetime_bound: LifetimeBound | None = None
    dead_after: Mapping[str, int] | None = None
    """As in `Plan`."""

    @property
    def meets_its_bounds(self) -> bool:
        """Whether the plan is proven best in both coverage and charge."""
        if self.uncovered_bound != self.score.uncovered or self.energy_bound_mah is None:
            return False
        drawn_mah = self.score.energy_mah
        return self.energy_bound_mah >= drawn_mah - _ENERGY_TOLERANCE * min(1.0, drawn_mah)


def obtain_plan(task: Task, plugin: Plugin, settings: Mapping[str, object]) -> CheckedPlan:
    """Run the plug-in on the task, and return its plan with its score and bounds.

    Raises:
        PlannerError: If the plug-in fails, or returns no feasible plan, or a bound that its own plan beats.
    """
    if plugin.kind == "strategy":
        plan = plan_by_periods(task, plugin, settings)
        return replace(_checked(task, plugin, Proposal(plan)), dead_after=plan.dead_after)
    answer = plugin.call(task, settings)
    return _checked(task, plugin, answer if isinstance(answer, Proposal) else Proposal(answer))


def _checked(task: Task, plugin: Plugin, proposal: Proposal) -> CheckedPlan:
    parents = _parent_matrix(task, plugin, proposal.plan)
    if task.objective == "lifetime":
        return _checked_for_lifetime(task, plugin, parents, proposal)
    return _checked_for_energy(task, plugin, parents, proposal)


def _checked_for_energy(task: Task, plugin: Plugin, parents: IntArray, proposal: Proposal) -> CheckedPlan:
    if len(parents) != task.periods:
        raise PlannerError(f"planner {plugin.name!r} returned {len(parents)} periods. Return {task.periods}.")
    figures = _feasible_score(task, plugin, parents)
    uncovered = _checked_bound(plugin, "uncovered_bound", proposal.uncovered_bound, most=figures.uncovered)
    energy_mah = _checked_bound(plugin, "energy_bound_mah", proposal.energy_bound_mah, most=figures.energy_mah)
    whole_uncovered = None if uncovered is None else math.ceil(uncovered)
    return CheckedPlan(parents, figures, uncovered_bound=whole_uncovered, energy_bound_mah=energy_mah)


def _checked_for_lifetime(task: Task, plugin: Plugin, parents: IntArray, proposal: Proposal) -> CheckedPlan:
    figures = _feasible_score(task, plugin, parents)
    if figures.lifetime_periods < len(parents):
        parents = parents[: figures.lifetime_periods]
        figures = score(task, parents)
    periods = _checked_bound(plugin, "lifetime_bound", proposal.lifetime_bound, least=len(parents))
    sensors = _checked_numbers(plugin, proposal.limiting_sensors, task.network.sensor_count)
    points = _checked_numbers(plugin, proposal.limiting_points, task.network.point_count)
    bound = None if periods is None else LifetimeBound(int(periods), sensors, points)
    return CheckedPlan(parents, figures, lifetime_bound=bound)


def _feasible_score(task: Task, plugin: Plugin, parents: IntArray) -> Score:
    try:
        return score(task, parents)
    except InfeasibleError as error:
        raise PlannerError(f"planner {plugin.name!r} returned an infeasible plan: {error}.") from None


def _checked_bound(
    plugin: Plugin, name: str, value: object, least: float = -math.inf, most: float = math.inf
) -> float | None:
    """Return a planner's bound as a number from `least` to `most`, which are figures of its own plan."""
    if value is None:
        return None
    if not isinstance(value, Real) or not math.isfinite(value):
        raise plugin.nonsense(value, f"Its {name} must be a finite number or None.")
    tolerance = _ENERGY_TOLERANCE * max(1.0, most)
    if not least <= float(value) <= most + tolerance:
        raise PlannerError(f"planner {plugin.name!r} gave {name} = {value}, which its own plan beats. Correct it.")
    return min(float(value), most)


def _checked_numbers(plugin: Plugin, answer: object, count: int) -> tuple[int, ...]:
    """Return a planner's list of limiting sensors or points, of which there are `count` in all."""

    def is_valid(item: Any) -> bool:
        return np.ndim(item) == 0 and item in range(count)

    if not isinstance(answer, Sequence | np.ndarray) or not all(map(is_valid, answer)):
        raise plugin.nonsense(answer, f"List what limits the lifetime by numbers from 0 to {count - 1}.")
    return tuple(map(int, answer))


def _parent_matrix(task: Task, plugin: Plugin, answer: object) -> IntArray:
    """Turn any form of plan that a planner may return into a matrix of parents."""
    scenario = task.network.scenario
    if isinstance(answer, Plan):
        answer = answer.parents if answer.node_ids == scenario.node_ids else answer.routes()
    if not lists_routes(answer):
        return _checked_matrix(task, plugin, answer)
    try:
        return Plan.from_routes(scenario, answer).parents
    except InputError as error:
        raise PlannerError(f"planner {plugin.name!r} returned a plan that does not fit: {error}") from None


def _checked_matrix(task: Task, plugin: Plugin, answer: object) -> IntArray:
    sensor_count = task.network.sensor_count
    node_count = task.network.node_count
    shape_remedy = (
        f"Return a {{sensor id: parent id}} for each period, or an integer matrix of periods × {sensor_count}."
    )
    matrix = as_array(answer) if isinstance(answer, np.ndarray | Sequence) else None
    if matrix is None or matrix.ndim != 2:
        raise plugin.nonsense(answer, shape_remedy)
    if sensor_count > 1 and is_mask(matrix) and matrix.any():
        remedy = (
            "That looks like a mask of who is awake, but a planner gives each sensor's parent, or wsnsim.ASLEEP. "
            "To have wsnsim find the routes, write a strategy, which returns one period's mask."
        )
        raise plugin.nonsense(answer, remedy)
    if matrix.shape[1] != sensor_count or matrix.dtype.kind not in "iu":
        raise plugin.nonsense(answer, shape_remedy)
    stray = first_stray_parent(matrix, node_count)
    if stray is not None:
        raise plugin.nonsense(stray, f"A parent is a node from 0 to {node_count - 1}, or wsnsim.ASLEEP.")
    return matrix.astype(np.int32)
