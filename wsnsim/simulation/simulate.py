"""`simulate`: checks its arguments, runs a simulator and returns what it recorded."""

from __future__ import annotations

import logging
import os
import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import Literal

import numpy as np

from wsnsim.errors import InputError, suggests_options
from wsnsim.garbage_collection import collector_paused
from wsnsim.io.plan_file import load_plan
from wsnsim.io.scenario_file import ScenarioSource, as_scenario
from wsnsim.model.plan import ASLEEP, Plan, first_stray_parent
from wsnsim.model.scenario import Scenario
from wsnsim.planning import BASELINE_PLANNER
from wsnsim.planning.contract import Objective
from wsnsim.planning.solution import Solution
from wsnsim.simulation.control.controller import Controller
from wsnsim.simulation.control.reactions import LiveController, ReplanningController
from wsnsim.simulation.failures import DrawnFailures, Failures, checked_failures, draw_failures
from wsnsim.simulation.nodes.coverage import coverage_of
from wsnsim.simulation.result import Result
from wsnsim.simulation.settings import SimulationSettings
from wsnsim.simulation.simulator import Engine, Simulator
from wsnsim.simulation.trace import open_trace

PlanSource = Plan | Solution | str | os.PathLike[str]

# A network that costs nothing never dies, so running on stops at the first of these, unless the caller sets a limit.
RUN_ON_PERIODS = 10_000
"""Over a year of hourly periods."""
RUN_ON_SENSOR_PERIODS = 10_000_000
"""A few hundred megabytes of results."""
RUN_ON_PACKETS = 1_000_000
"""About a minute of the packet engine."""
LEAST_RUN_ON_PERIODS = 20
"""Even the largest network runs on for long enough to show a trend."""


@suggests_options("a simulation")
def simulate(
    scenario: ScenarioSource,
    plan: PlanSource | None = None,
    *,
    engine: Literal["flow", "packet"] = "flow",
    seed: int = 0,
    run_on: bool = False,
    max_periods: int | None = None,
    failures: Failures | None = None,
    react: Literal["keep", "repair", "replan", "live"] | None = None,
    react_with: str | Callable[..., object] | None = None,
    react_params: Mapping[str, object] | None = None,
    react_objective: Objective | None = None,
    react_time_limit: float | None = None,
    react_reserve: float = 0.0,
    trace: str | os.PathLike[str] | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> Result:
    """Execute a plan in the simulator, for the plan's own length.

    Args:
        scenario: A `Scenario`, a scenario file, a file of positions, or the name of a bundled scenario.
        plan: A `Plan`, a `Solution` or a plan file. With `react="live"` it gives only the length, and may be left out.
        engine: `"flow"` draws steady currents, as the planners assume. `"packet"` sends every frame.
        seed: Seeds the failures, the packets and any re-planning.
        run_on: Whether to repeat the plan's last period until nothing reaches a sink.
        max_periods: Ends the run after this many periods.
        failures: The failures to inject.
        react: What happens when a sensor dies. `"keep"` changes nothing, `"repair"` mends the routes locally, and
            `"replan"` also plans again from the next period. With `"live"`, a strategy chooses every period from the
            real state. The default is `"keep"`, except that `run` and `compare` run a strategy live under failures.
        react_with: The planner or strategy that reacts. By default it is the `Solution`'s, or else `greedy`.
        react_params: Its parameters. By default they are the `Solution`'s, if the planner is the same.
        react_objective: Its objective. By default it is the `Solution`'s, or else `"energy"`.
        react_time_limit: Seconds for each re-plan.
        react_reserve: The share of each battery, from 0 to 1, that it must leave unused.
        trace: A CSV file that gets a row for each event.
        on_progress: Called with the share of the plan, from 0 to 1, that has been simulated.

    Returns:
        What happened. A plan that breaks raises nothing: see `Result.violations`.

    Raises:
        InputError: If an argument is not valid, or the plan is not one of this scenario.
    """
    settings = SimulationSettings(
        engine=engine,
        seed=seed,
        run_on=run_on,
        max_periods=max_periods,
        failures=checked_failures(failures),
        react=react,
        react_with=react_with,
        react_params=react_params,
        react_objective=react_objective,
        react_time_limit=react_time_limit,
        react_reserve=react_reserve,
        trace=trace,
    )
    return simulate_plan(as_scenario(scenario), plan, settings, on_progress)


def simulate_plan(
    scenario: Scenario,
    source: PlanSource | None,
    settings: SimulationSettings,
    on_progress: Callable[[float], None] | None = None,
) -> Result:
    """Take a plan, or a live strategy, through its periods, and return what was recorded."""
    settings.check_fit(scenario)
    is_live = settings.react == "live"
    solution = source if isinstance(source, Solution) else None
    plan = None if source is None and is_live else as_plan(source, scenario)
    controller = _controller(scenario, plan, solution, settings)
    limit = settings.max_periods or default_period_limit(scenario, controller.planned_periods, settings.engine)
    with collector_paused():
        coverage_of(scenario)  # Built here with the links, so that the clock below leaves them out.

    started = time.perf_counter()
    failure_periods = settings.failure_periods or controller.planned_periods
    drawn = draw_failures(scenario, settings.failures, failure_periods, settings.seed)
    # The simulator's own events are freed as they pass, but a plug-in may need the garbage collector.
    collector = nullcontext() if settings.consults_planner else collector_paused()
    with collector, open_trace(settings.trace, scenario) as trace:
        simulator = Simulator(
            scenario,
            controller,
            drawn,
            engine=settings.engine,
            seed=settings.seed,
            trace=trace,
            on_progress=on_progress,
        )
        ending = simulator.run(run_on=settings.run_on, max_periods=limit)
        result = simulator.recorder.result(
            engine=settings.engine,
            react=settings.reaction,
            planned_periods=controller.planned_periods,
            replans=controller.replans,
            dead_after=controller.dead_after,
            ended_by=ending,
            violations=_violations(simulator, scenario, None if is_live else plan),
            packets=None if simulator.forwarding is None else simulator.forwarding.statistics(),
            started=started,
        )
    simulator.discard()
    warn_of_default_limit(result, settings)
    _warn_of_held_strategy(solution, settings)
    return result


def _controller(
    scenario: Scenario, plan: Plan | None, solution: Solution | None, settings: SimulationSettings
) -> Controller:
    """The controller that carries out the reaction. With no plan, it gets one of the scenario's length."""
    if plan is None:
        shape = (scenario.periods, len(scenario.sensor_ids))
        plan = Plan(np.broadcast_to(np.int32(ASLEEP), shape), scenario.node_ids)
    reactor = settings.reactor(solution)
    if reactor is None:
        return Controller(plan.parents, plan.dead_after, repairs=settings.react == "repair")
    if settings.react == "live":
        return LiveController(scenario, plan.parents, reactor)
    return ReplanningController(scenario, plan, reactor)


def default_period_limit(scenario: Scenario, planned_periods: int, engine: Engine) -> int:
    """The period at which a run stops if the caller sets no `max_periods`."""
    sensors = max(1, len(scenario.sensor_ids))
    extra_periods = min(RUN_ON_PERIODS, RUN_ON_SENSOR_PERIODS // sensors)
    if engine == "packet":
        packets_per_period = max(1, sensors * scenario.packets_per_period)
        extra_periods = min(extra_periods, RUN_ON_PACKETS // packets_per_period)
    return planned_periods + max(extra_periods, LEAST_RUN_ON_PERIODS)


def warn_of_default_limit(result: Result, settings: SimulationSettings) -> None:
    """Say so if a limit that the caller did not set ended the run."""
    if result.ended_by == "period limit" and settings.max_periods is None:
        logging.getLogger("wsnsim").warning(
            "the network still reached a sink after %d periods, where the run stopped. "
            "Set --max-periods (max_periods in Python) to go further.",
            result.periods,
        )


def _warn_of_held_strategy(solution: Solution | None, settings: SimulationSettings) -> None:
    """Say so if a strategy's plan is followed where the strategy itself would have decided anew."""
    if settings.consults_planner or solution is None or not solution.from_strategy:
        return
    if settings.failures and settings.react is None:
        what_happens = f"{solution.planner} made this plan before the failures, and does not react to them"
    elif settings.run_on and solution.planner != BASELINE_PLANNER:  # The baseline does keep its sensors on.
        what_happens = (
            f"past the end of the plan, {solution.planner} is not asked again: "
            "the sensors of its last period stay on until they die"
        )
    else:
        return
    logging.getLogger("wsnsim").warning(
        "%s. To let it decide every period, add --react live (react='live' in Python).", what_happens
    )


def as_plan(source: PlanSource | None, scenario: Scenario) -> Plan:
    """The source as a plan in the scenario's node numbers. Its routes are not checked."""
    if isinstance(source, Solution) and source.from_protocol:
        raise InputError(
            f"{source.planner!r} is a protocol, and has no plan to repeat. Give it as the planner of run or robustness."
        )
    plan = source.plan if isinstance(source, Solution) else source
    if isinstance(plan, str | os.PathLike):
        return load_plan(plan, scenario)
    if not isinstance(plan, Plan):
        raise InputError(f"the plan is a {type(plan).__name__}. Give a Plan, a Solution or the path of a plan file.")
    parents = plan.parents
    node_count = len(plan.node_ids)
    if parents.ndim != 2 or parents.dtype.kind != "i" or parents.shape[1] > node_count:
        raise InputError("the plan's parents are not periods × sensors of integers. Build it with Plan.from_routes.")
    if first_stray_parent(parents, node_count) is not None:
        raise InputError(
            f"the plan has parents outside {ASLEEP} (asleep) to {node_count - 1}. Use the scenario's numbers."
        )
    if plan.node_ids != scenario.node_ids or parents.shape[1] != len(scenario.sensor_ids):
        return replace(Plan.from_routes(scenario, plan.routes()), dead_after=plan.dead_after)
    return plan


def _violations(simulator: Simulator, scenario: Scenario, plan: Plan | None) -> tuple[str, ...]:
    """A sentence for each way in which the plan broke.

    Failures and retries can empty a battery through no fault of the plan. Where they were in play, a second run
    without them shows which batteries the plan overdraws by itself.
    """
    found = simulator.violations
    has_packets = simulator.forwarding is not None
    dry_by_other_causes = set(found.dry) if found.in_doubt or has_packets else set()
    if dry_by_other_causes and plan is not None:
        undisturbed = Simulator(scenario, Controller(plan.parents), DrawnFailures(scenario.battery_mah))
        undisturbed.run(run_on=False, max_periods=plan.periods)
        dry_by_other_causes -= undisturbed.violations.dry.keys()
        undisturbed.discard()
    excused = dry_by_other_causes & found.in_doubt
    by_retries = dry_by_other_causes if has_packets else ()
    return found.messages(excused=excused, by_retries=by_retries)
