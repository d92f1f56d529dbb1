"""`plan`: from a scenario and a planner to a checked solution."""

import logging
import math
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any, get_args

import numpy as np

from wsnsim.errors import InputError
from wsnsim.io.scenario_file import ScenarioSource, as_scenario
from wsnsim.model.arrays import EPS, BoolArray, FloatArray
from wsnsim.model.diagnosis import why_nothing_is_covered
from wsnsim.model.plan import Plan
from wsnsim.model.scenario import Scenario
from wsnsim.planning import DEFAULT_PLANNER
from wsnsim.planning.contract import Objective, Task
from wsnsim.planning.lifetime.search import TimedBound, plan_longest, timed_bound
from wsnsim.planning.monitor import Monitor, Progress
from wsnsim.planning.plugins.plugin import Plugin
from wsnsim.planning.plugins.registry import PlannerSource, resolve
from wsnsim.planning.proposals import Checked, LifetimeBound, obtain_plan
from wsnsim.planning.solution import Solution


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
    return plan_with_bound(
        scenario,
        planner,
        bound=None,
        seed=seed,
        time_limit=time_limit,
        params=params,
        objective=objective,
        reserve=reserve,
        on_progress=on_progress,
    )


def full_bound(scenario: Scenario, reserve: float) -> TimedBound:
    """The lifetime bound with no time limit, and so the same on every machine, for many plans to share."""
    return plans_bound(scenario, reserve, None)


def plans_bound(scenario: Scenario, reserve: float, time_limit: float | None) -> TimedBound:
    """The lifetime bound for a run that has no search."""
    return timed_bound(_first_task(scenario, "lifetime", reserve, 0, Monitor(scenario.periods, time_limit)))


def plan_with_bound(
    scenario: ScenarioSource,
    planner: PlannerSource,
    *,
    bound: TimedBound | None,
    seed: int,
    time_limit: float | None,
    params: Mapping[str, object] | None,
    objective: Objective,
    reserve: float,
    on_progress: Callable[[Progress], None] | None,
) -> Solution:
    """`plan`, for a caller that may have the scenario's `full_bound`. The search then has the whole time limit."""
    check_options(seed=seed, time_limit=time_limit, objective=objective, reserve=reserve)
    plugin = resolve(planner)
    plugin.refuse_protocol()
    settings = plugin.settings(params)
    scenario = as_scenario(scenario)
    _ = scenario.network.required_points  # Built on first use, which must come before the clock starts.
    if dead := why_nothing_is_covered(scenario, reserve):
        logging.getLogger("wsnsim").warning("%s", dead)
    monitor = Monitor(scenario.periods, time_limit, on_progress)
    task = _first_task(scenario, objective, reserve, seed, monitor)
    with _stopping_on_ctrl_c(monitor):
        if objective == "lifetime":
            found, proof = _longest(task, bound or timed_bound(task), plugin, settings)
        else:
            found, proof = _cheapest(task, plugin, settings)
    monitor.report(found.score.uncovered, found.score.energy_mah, periods=len(found.parents))
    return Solution(
        plan=Plan(found.parents, scenario.node_ids),
        planner=plugin.name,
        params=settings,
        seed=int(seed),
        objective=objective,
        stopped_by="interrupt" if monitor.interrupted else "time limit" if monitor.cut_short else "finished",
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
    plugin: Plugin,
    settings: Mapping[str, object],
    *,
    periods: int,
    residual_mah: FloatArray,
    awake: BoolArray,
    failed: BoolArray,
    objective: Objective,
    seed: int,
    time_limit: float | None = None,
    reserve: float = 0.0,
    first_period: int = 0,
) -> Plan:
    """Plan the `periods` that are left of a simulation, or as many as can be under the lifetime objective."""
    battery = np.maximum(residual_mah - reserve * scenario.battery_mah, 0)
    # A sensor that will die even asleep is written off, or it would cap the whole plan.
    lost = failed | (battery + EPS < scenario.network.costs.asleep_ma * scenario.period_hours * max(periods, 1))
    task = Task(
        network=scenario.network.without(lost),
        periods=periods,
        period_hours=scenario.period_hours,
        battery_mah=np.where(lost, 0.0, battery),
        awake=awake & ~lost,
        objective=objective,
        required_points=scenario.network.required_points,
        rng=np.random.default_rng(seed),
        monitor=Monitor(periods, time_limit),
        first_period=first_period,
    )
    if objective == "lifetime":
        found, _ = plan_longest(task, timed_bound(task).bound, plugin, settings)
    else:
        found = obtain_plan(task, plugin, settings)
    return Plan(found.parents, scenario.node_ids)


def check_options(*, seed: object, time_limit: object, objective: object, reserve: object) -> None:
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"seed = {seed!r} is not valid. Give a whole number, 0 or more.")
    if time_limit is not None and not (isinstance(time_limit, Real) and 0 < float(time_limit) < math.inf):
        raise InputError(f"time limit = {time_limit!r} is not valid. Give a positive number of seconds.")
    if objective not in get_args(Objective):
        raise InputError(f"objective = {objective!r} is not valid. Choose 'energy' or 'lifetime'.")
    if not (isinstance(reserve, Real) and 0 <= float(reserve) < 1):
        raise InputError(f"reserve = {reserve!r} is not valid. Give a share from 0 to below 1, such as 0.1 for 10 %.")


def fixed_task(scenario: Scenario, periods: int) -> Task:
    """The whole scenario over so many periods, to score a plan against."""
    return _first_task(scenario, "energy", 0.0, 0, Monitor(periods), periods)


def _first_task(
    scenario: Scenario, objective: Objective, reserve: float, seed: int, monitor: Monitor, periods: int | None = None
) -> Task:
    return Task(
        network=scenario.network,
        periods=scenario.periods if periods is None else periods,
        period_hours=scenario.period_hours,
        battery_mah=scenario.battery_mah * (1 - reserve),
        awake=np.zeros(len(scenario.sensor_ids), dtype=bool),
        objective=objective,
        required_points=scenario.network.required_points,
        rng=np.random.default_rng(seed),
        monitor=monitor,
    )


def _cheapest(task: Task, plugin: Plugin, settings: Mapping[str, object]) -> tuple[Checked, dict[str, Any]]:
    scenario = task.network.scenario
    doomed = task.battery_mah + EPS < task.sleep_mah * task.periods
    if doomed.any():
        logging.getLogger("wsnsim").warning(
            "%d sensors, such as %r, run out even asleep. Lower periods or sleep_ma, or raise battery_mah.",
            np.count_nonzero(doomed),
            scenario.sensor_ids[np.argmax(doomed)],
        )
    found = obtain_plan(task, plugin, settings)
    if doomed.any():  # The model has no such sensors, so a proof in it says nothing.
        return found, {"status": "feasible"}
    return found, {
        "status": "optimal" if found.meets_its_bounds else "feasible",
        "uncovered_bound": found.uncovered_bound,
        "energy_bound_mah": found.energy_bound_mah,
    }


def _longest(
    task: Task, timed: TimedBound, plugin: Plugin, settings: Mapping[str, object]
) -> tuple[Checked, dict[str, Any]]:
    found, bound = plan_longest(task, timed.bound, plugin, settings)
    status = "optimal" if len(found.parents) == bound.periods else "feasible"
    return found, {"status": status, "bound_seconds": timed.seconds} | bound_figures(task.network.scenario, bound)


def bound_figures(scenario: Scenario, bound: LifetimeBound) -> dict[str, Any]:
    """The fields of a Solution that tell of its lifetime bound."""
    places = scenario.demand_xy[list(bound.points)]
    return {
        "lifetime_bound": int(bound.periods) if math.isfinite(bound.periods) else None,
        "limiting_sensors": tuple(scenario.sensor_ids[sensor] for sensor in bound.sensors),
        "limiting_points": tuple((x, y) for x, y in places.tolist()) if scenario.has_positions else (),
        "limiting_coordinates": tuple(scenario.projection.places(places)) if scenario.has_positions else (),
        "limiting_point_ids": tuple(scenario.demand_ids[point] for point in bound.points if scenario.demand_ids),
    }


@contextmanager
def _stopping_on_ctrl_c(monitor: Monitor) -> Iterator[None]:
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
