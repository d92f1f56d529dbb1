"""`plan`: from a scenario and a planner to a checked solution."""

import logging
import math
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from wsnsim.errors import suggests_options
from wsnsim.io.scenario_file import ScenarioSource, as_scenario
from wsnsim.model.arrays import EPS, BoolArray, FloatArray
from wsnsim.model.diagnosis import is_noted_as_cut_off, why_nothing_is_covered
from wsnsim.model.limits import longest_horizon
from wsnsim.model.plan import Plan
from wsnsim.model.scenario import Scenario
from wsnsim.planning import DEFAULT_PLANNER
from wsnsim.planning.contract import Objective, Task
from wsnsim.planning.lifetime.search import TimedBound, plan_longest, timed_bound
from wsnsim.planning.monitor import Monitor, Progress
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.plugins.registry import PlannerSource
from wsnsim.planning.proposals import CheckedPlan, LifetimeBound, obtain_plan
from wsnsim.planning.settings import PlanSettings
from wsnsim.planning.solution import Solution, StoppedBy


@suggests_options("planning")
def plan(
    scenario: ScenarioSource = "default",
    planner: PlannerSource = DEFAULT_PLANNER,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    params: Mapping[str, object] | None = None,
    objective: Objective = "energy",
    reserve: float = 0.0,
    on_progress: Callable[[Progress], None] | None = None,
) -> Solution:
    """Choose the active sensors and their routes for each period.

    The first Ctrl-C ends the search and returns the best plan so far.

    Args:
        scenario: A `Scenario`, a scenario file, a file of positions, or the name of a bundled scenario.
        planner: The name of an installed planner, a `"file.py:function"`, or a function or class of your own.
        seed: Seeds the planner. The same seed gives the same plan, unless the search is cut short.
        time_limit: Seconds after which the search returns its best plan. Compiling does not count.
        params: The planner's own parameters, by name. `wsnsim planners` lists them.
        objective: With `"energy"`, cover as much as possible over the scenario's periods, with the least charge. With
            `"lifetime"`, meet the coverage target for as many periods as possible.
        reserve: The share of each battery, from 0 to 1, that the plan must leave unused.
        on_progress: Called during the search with an object that has `done`, a share from 0 to 1 or None, and `best`,
            the figures of the best plan so far or None.

    Returns:
        A feasible plan, with its figures and any bounds.

    Raises:
        InputError: If the scenario or an argument is not valid.
        PlannerError: If the planner fails, or returns an infeasible plan.
    """
    planning = PlanSettings(planner, params, seed=seed, objective=objective, time_limit=time_limit, reserve=reserve)
    planning.plugin.refuse_protocol()
    return make_plan(as_scenario(scenario), planning, on_progress=on_progress)


def make_plan(
    scenario: Scenario,
    planning: PlanSettings,
    *,
    bound: TimedBound | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Solution:
    """Run a planner or a strategy on the whole scenario, and check what it returns.

    A caller that has the scenario's lifetime `bound` passes it in. The search then has the whole time limit.
    """
    plugin = planning.plugin
    params = planning.all_params()
    _ = scenario.network.required_points  # Built on first use, which must come before the clock starts.
    reason = why_nothing_is_covered(scenario, planning.reserve)
    if reason and not is_noted_as_cut_off(scenario):
        logging.getLogger("wsnsim").warning("%s", reason)
    monitor = Monitor(scenario.periods, planning.time_limit, on_progress)
    task = _task_from_start(
        scenario, scenario.periods, monitor, objective=planning.objective, reserve=planning.reserve, seed=planning.seed
    )
    with _stopping_on_ctrl_c(monitor):
        if planning.objective == "lifetime":
            found, proof = _longest(task, bound or timed_bound(task), plugin, params)
        else:
            found, proof = _cheapest(task, plugin, params)
    monitor.report(found.score.uncovered, found.score.energy_mah, periods=len(found.parents))
    return Solution(
        plan=Plan(found.parents, scenario.node_ids, found.dead_after),
        planner=plugin.name,
        params=params,
        seed=int(planning.seed),
        objective=planning.objective,
        stopped_by=_limit_reached(task, found, proof) or _stopped_by(monitor),
        uncovered=found.score.uncovered,
        energy_mah=found.score.energy_mah,
        lifetime_periods=found.score.lifetime_periods,
        plan_seconds=monitor.seconds,
        setup_seconds=monitor.setup_seconds,
        history=tuple(monitor.history),
        energy_j=found.score.energy_mah * scenario.energy.joules_per_mah,
        in_joules=scenario.energy.in_joules,
        from_strategy=plugin.kind == "strategy",
        **proof,
    )


def replan(
    scenario: Scenario,
    planning: PlanSettings,
    *,
    periods: int,
    residual_mah: FloatArray,
    awake: BoolArray,
    failed: BoolArray,
    first_period: int = 0,
) -> Plan:
    """Plan the `periods` that are left of a simulation, or as many as can be under the lifetime objective."""
    reserve_mah = planning.reserve * scenario.battery_mah
    usable_mah = np.maximum(residual_mah - reserve_mah, 0)
    task = Task(
        network=scenario.network.without(failed),
        periods=periods,
        period_hours=scenario.period_hours,
        battery_mah=np.where(failed, 0.0, usable_mah),
        awake=awake & ~failed,
        objective=planning.objective,
        required_points=scenario.network.required_points,
        rng=np.random.default_rng(planning.seed),
        monitor=Monitor(periods, planning.time_limit),
        first_period=first_period,
    )
    if planning.objective == "lifetime":
        found, _ = plan_longest(task, timed_bound(task).bound, planning.plugin, planning.all_params())
    else:
        found = obtain_plan(task, planning.plugin, planning.all_params())
    return Plan(found.parents, scenario.node_ids, found.dead_after)


def scenario_bound(scenario: Scenario, reserve: float, time_limit: float | None = None) -> TimedBound:
    """The lifetime bound of the whole scenario, worked out apart from any search.

    With no time limit it is the same on every machine, so many runs can share it.
    """
    monitor = Monitor(scenario.periods, time_limit)
    task = _task_from_start(scenario, scenario.periods, monitor, objective="lifetime", reserve=reserve)
    return timed_bound(task)


def fixed_task(scenario: Scenario, periods: int) -> Task:
    """The whole scenario over so many periods, to score a plan against."""
    return _task_from_start(scenario, periods, Monitor(periods))


def _task_from_start(
    scenario: Scenario,
    periods: int,
    monitor: Monitor,
    *,
    objective: Objective = "energy",
    reserve: float = 0.0,
    seed: int = 0,
) -> Task:
    """The task at time 0, when every battery is full and every sensor sleeps."""
    return Task(
        network=scenario.network,
        periods=periods,
        period_hours=scenario.period_hours,
        battery_mah=scenario.battery_mah * (1 - reserve),
        awake=np.zeros(len(scenario.sensor_ids), dtype=bool),
        objective=objective,
        required_points=scenario.network.required_points,
        rng=np.random.default_rng(seed),
        monitor=monitor,
    )


def _cheapest(task: Task, plugin: Plugin, params: Mapping[str, object]) -> tuple[CheckedPlan, dict[str, Any]]:
    """The plan under the energy objective, and the fields of its Solution that say what is proven."""
    dies_asleep = task.network.reachable & (task.battery_mah + EPS < task.sleep_mah * task.periods)
    if dies_asleep.any() and plugin.kind == "planner":
        logging.getLogger("wsnsim").warning(
            "%d sensors, such as %r, would run dry even asleep before the last period, and a planner may leave them "
            "unused. Lower periods, or use the lifetime objective.",
            np.count_nonzero(dies_asleep),
            task.network.scenario.sensor_ids[np.argmax(dies_asleep)],
        )
    found = obtain_plan(task, plugin, params)
    proof = {
        "status": "optimal" if found.meets_its_bounds else "feasible",
        "uncovered_bound": found.uncovered_bound,
        "energy_bound_mah": found.energy_bound_mah,
    }
    return found, proof


def _longest(
    task: Task, timed: TimedBound, plugin: Plugin, params: Mapping[str, object]
) -> tuple[CheckedPlan, dict[str, Any]]:
    """The plan under the lifetime objective, and the fields of its Solution that say what is proven."""
    found, bound = plan_longest(task, timed.bound, plugin, params)
    proof = {
        "status": "optimal" if len(found.parents) == bound.periods else "feasible",
        "bound_seconds": timed.seconds,
        **bound_figures(task.network.scenario, bound),
    }
    return found, proof


def bound_figures(scenario: Scenario, bound: LifetimeBound) -> dict[str, Any]:
    """The fields of a Solution that tell of its lifetime bound. Those that do not apply are left out."""
    figures: dict[str, Any] = {"limiting_sensors": tuple(scenario.sensor_ids[sensor] for sensor in bound.sensors)}
    if math.isfinite(bound.periods):
        figures["lifetime_bound"] = int(bound.periods)
    if scenario.has_positions:
        places = scenario.demand_xy[list(bound.points)]
        figures["limiting_points"] = tuple((x, y) for x, y in places.tolist())
        figures["limiting_coordinates"] = tuple(scenario.projection.places(places))
    if scenario.demand_ids:
        figures["limiting_point_ids"] = tuple(scenario.demand_ids[point] for point in bound.points)
    return figures


def _limit_reached(task: Task, found: CheckedPlan, proof: Mapping[str, Any]) -> StoppedBy | None:
    """The limit on its length at which a plan for the longest lifetime ends, if it does."""
    if task.objective != "lifetime" or proof["status"] == "optimal":
        return None
    periods = len(found.parents)
    if periods >= longest_horizon(task.network.sensor_count):
        return "size limit"
    if "lifetime_bound" not in proof and periods >= task.periods:
        return "period limit"
    return None


def _stopped_by(monitor: Monitor) -> StoppedBy:
    if monitor.interrupted:
        return "interrupt"
    return "time limit" if monitor.cut_short else "finished"


@contextmanager
def _stopping_on_ctrl_c(monitor: Monitor) -> Iterator[None]:
    """Let the first Ctrl-C end the search, and the second the program."""

    def stop(*_: object) -> None:
        if monitor.interrupted:
            raise KeyboardInterrupt
        monitor.interrupted = True
        logging.getLogger("wsnsim").warning("Stopping with the best plan so far. Ctrl-C again gives it up.")

    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield  # The program that calls us has its own ideas about signals.
        return
    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
