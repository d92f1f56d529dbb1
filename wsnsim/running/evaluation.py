"""`evaluate`: a plan's figures from the planners' tables, quick enough for an optimiser's inner loop."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wsnsim.errors import InputError
from wsnsim.io.scenario_file import ScenarioSource, as_scenario
from wsnsim.model.arrays import is_mask
from wsnsim.model.plan import Plan, as_array, first_stray_parent, lists_routes
from wsnsim.model.scenario import Scenario
from wsnsim.planning.make_plan import fixed_task
from wsnsim.planning.scoring import InfeasibleError, score
from wsnsim.planning.solution import Solution
from wsnsim.planning.strategies import route_masks
from wsnsim.simulation.result import is_open_ended
from wsnsim.simulation.simulate import PlanSource, as_plan

Candidate = PlanSource | Sequence[Mapping[str, str]] | Mapping[str, str] | ArrayLike


@dataclass(frozen=True, eq=False, kw_only=True)
class Evaluation:
    """What `evaluate` returns. An infeasible plan gets the worst figures, so that it never ranks above another."""

    feasible: bool
    """Whether all routes work, and no sensor runs dry while it is active."""
    cause: str | None = None
    """Why the plan is not feasible."""
    uncovered: int
    """Uncovered point-periods, over all demand points. If the plan is infeasible, all count as uncovered."""
    energy_mah: float
    """The charge that all sensors draw, in mAh. It is infinite if the plan is infeasible."""
    energy_j: float
    """The same in joules."""
    lifetime_periods: int
    """The number of leading periods that meet the coverage target."""
    plan: Plan
    """What was scored. For a mask, it holds the routes that wsnsim found."""

    @property
    def lifetime_is_at_least(self) -> bool:
        """Whether the plan is on target to its end, so that a longer one might last longer."""
        return is_open_ended(self.lifetime_periods, self.plan.periods, "end of plan")


def evaluate(scenario: ScenarioSource, plan: Candidate) -> Evaluation:
    """Score a plan for its own length, without simulating it.

    Args:
        scenario: A `Scenario`, a scenario file, a file of positions, or the name of a bundled scenario. Load it once if
            you call this often.
        plan: A `Plan`, a `Solution`, a plan file, a `{sensor id: parent id}` for each period, or a matrix of periods ×
            sensors. The matrix holds parents and `ASLEEP`, or is a mask of the sensors to wake: booleans, or zeros and
            ones. wsnsim routes a mask, so it is always feasible. One mapping or one row is a plan of one period.

    Returns:
        The plan's figures. If a route is broken or a battery is overdrawn, `feasible` is false and `cause` says why.

    Raises:
        InputError: If the input is not a plan of this scenario.
    """
    scenario = as_scenario(scenario)
    table = _as_table(scenario, plan)
    task = fixed_task(scenario, len(table))
    if table.dtype == bool:
        scored, figures = route_masks(task, table)
    else:
        scored = Plan(table, scenario.node_ids)
        try:
            figures = score(task, table)
        except InfeasibleError as error:
            return _infeasible(scenario, scored, str(error))
    return Evaluation(
        feasible=True,
        uncovered=figures.uncovered,
        energy_mah=figures.energy_mah,
        energy_j=figures.energy_mah * scenario.energy.joules_per_mah,
        lifetime_periods=figures.lifetime_periods,
        plan=scored,
    )


def _infeasible(scenario: Scenario, plan: Plan, cause: str) -> Evaluation:
    return Evaluation(
        feasible=False,
        cause=cause,
        uncovered=scenario.total_points * plan.periods,
        energy_mah=math.inf,
        energy_j=math.inf,
        lifetime_periods=0,
        plan=plan,
    )


def _as_table(scenario: Scenario, plan: Any) -> NDArray[Any]:
    """The plan as a table of periods × sensors, which holds booleans for a mask and else parents."""
    if isinstance(plan, Plan | Solution | str | os.PathLike):
        return as_plan(plan, scenario).parents
    periods = [plan] if isinstance(plan, Mapping) else plan
    if lists_routes(periods):
        return Plan.from_routes(scenario, periods).parents
    matrix = as_array(plan)
    if matrix is None:
        raise _not_a_plan(scenario, "its rows differ in length")
    table = np.atleast_2d(matrix)
    if table.dtype.kind not in "biuf":
        raise _not_a_plan(scenario, f"this {type(plan).__name__} is no table of numbers")
    if table.shape[1:] != (len(scenario.sensor_ids),):
        raise _not_a_plan(scenario, f"its shape is {matrix.shape}")
    if is_mask(table):
        return table.astype(bool)
    if table.dtype.kind == "f":
        raise _not_a_plan(scenario, "it holds floats other than 0 and 1")
    if first_stray_parent(table, len(scenario.node_ids)) is not None:
        raise _not_a_plan(scenario, f"it holds numbers from {table.min()} to {table.max()}")
    return table.astype(np.int32)  # A copy, since optimisers change their candidates in place.


def _not_a_plan(scenario: Scenario, problem: str) -> InputError:
    count = len(scenario.sensor_ids)
    last_node = len(scenario.node_ids) - 1
    return InputError(
        f"the plan cannot be evaluated: {problem}. Give {count} values for each period: a mask of booleans, "
        f"or each sensor's parent as an integer from 0 to {last_node} or wsnsim.ASLEEP. "
        f"To wake the sensors with some numbers, give the mask numpy.isin(range({count}), numbers)."
    )
