"""`simulate`: checks its arguments, runs a simulator and returns what it recorded."""

from __future__ import annotations

import logging
import os
import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from typing import Literal

import numpy as np

from wsnsim.errors import InputError
from wsnsim.garbage_collection import collector_paused
from wsnsim.io.plan_file import load_plan
from wsnsim.io.scenario_file import ScenarioSource, as_scenario
from wsnsim.model.arrays import IntArray
from wsnsim.model.limits import check_horizon
from wsnsim.model.plan import ASLEEP, Plan
from wsnsim.model.scenario import Scenario
from wsnsim.planning.contract import Objective
from wsnsim.planning.solution import Solution
from wsnsim.simulation.checks import one_of, whole_number
from wsnsim.simulation.control.controller import Controller
from wsnsim.simulation.control.reactions import LiveController, ReplanningController, reaction_settings
from wsnsim.simulation.failures import DrawnFailures, Failures, checked_failures, draw_failures
from wsnsim.simulation.nodes.coverage import coverage_of
from wsnsim.simulation.result import Result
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


def simulate(
    scenario: ScenarioSource,
    plan: PlanSource | None = None,
    *,
    engine: Literal["flow", "packet"] = "flow",
    seed: int = 0,
    run_on: bool = False,
    max_periods: int | None = None,
    failures: Failures | None = None,
    react: Literal["keep", "repair", "replan", "live"] = "keep",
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
            real state.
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
    one_of("engine", engine, ("flow", "packet"))
    one_of("reaction", react, ("keep", "repair", "replan", "live"))
    seed = whole_number("the seed", seed)
    failures = checked_failures(failures)
    scenario = as_scenario(scenario)
    check_engine(scenario, engine)
    given = None if plan is None and react == "live" else as_plan(plan, scenario)
    if react in ("keep", "repair"):
        if react_with is not None or react_params:
            raise InputError(f"a planner to react with has no use when the reaction is {react!r}. Use replan or live.")
        controller = Controller(_parents(given, scenario), repairs=react == "repair")
    else:
        solution = plan if isinstance(plan, Solution) else None
        reaction = reaction_settings(
            solution, react_with, react_params, react_objective, react_time_limit, react_reserve, live=react == "live"
        )
        kind = LiveController if react == "live" else ReplanningController
        controller = kind(scenario, _parents(given, scenario), reaction, seed)
    limit = period_limit(scenario, controller.planned_periods, engine, max_periods)
    with collector_paused():
        coverage_of(scenario)  # Built here with the links, so that the clock below leaves them out.

    started = time.perf_counter()
    drawn = draw_failures(scenario, failures, controller.planned_periods, seed)
    # The simulator's own events are freed as they pass, but a plug-in may need the collector.
    with collector_paused() if react in ("keep", "repair") else nullcontext(), open_trace(trace, scenario) as tracing:
        simulator = Simulator(
            scenario, controller, drawn, engine=engine, seed=seed, trace=tracing, on_progress=on_progress
        )
        ending = simulator.run(run_on=run_on, max_periods=limit)
        result = simulator.recorder.result(
            engine=engine,
            react=react,
            planned_periods=controller.planned_periods,
            replans=controller.replans,
            ended_by=ending,
            violations=_violations(simulator, scenario, None if react == "live" else given),
            packets=None if simulator.forwarding is None else simulator.forwarding.statistics(),
            started=started,
        )
    simulator.discard()
    if ending == "period limit" and max_periods is None:
        warn_of_limit(limit)
    is_held = run_on and react in ("keep", "repair")
    # To stay on until they die is just what all-on asks of its sensors.
    if is_held and isinstance(plan, Solution) and plan.from_strategy and plan.planner != "all-on":
        logging.getLogger("wsnsim").warning(
            "past the end of the plan, %s is not asked again: the sensors of its last period stay on until they die. "
            "To let it decide every period, add --react live (react='live' in Python).",
            plan.planner,
        )
    return result


def warn_of_limit(periods: int) -> None:
    logging.getLogger("wsnsim").warning(
        "the network still reached a sink after %d periods, where the run stopped. "
        "Set --max-periods (max_periods in Python) to go further.",
        periods,
    )


def check_engine(scenario: Scenario, engine: object) -> None:
    if engine == "packet" and not scenario.link_model.has_routing:
        raise InputError(
            "the packet engine has no packets to follow when radio.routing = false. Use the flow engine, or routing."
        )


def as_plan(source: PlanSource | None, scenario: Scenario) -> Plan:
    """A plan whose numbers all name nodes of the scenario. Its routes may still be anything."""
    if isinstance(source, Solution) and source.from_protocol:
        raise InputError(
            f"{source.planner!r} is a protocol, and has no plan to repeat. Give it as the planner of run or robustness."
        )
    plan = source.plan if isinstance(source, Solution) else source
    if isinstance(plan, str | os.PathLike):
        return load_plan(plan, scenario)
    if not isinstance(plan, Plan):
        raise InputError(f"the plan is a {type(plan).__name__}. Give a Plan, a Solution or the path of a plan file.")
    parents, nodes = plan.parents, len(plan.node_ids)
    if parents.ndim != 2 or parents.dtype.kind != "i" or parents.shape[1] > nodes:
        raise InputError("the plan's parents are not periods × sensors of integers. Build it with Plan.from_routes.")
    if parents.size and not ASLEEP <= parents.min() <= parents.max() < nodes:
        raise InputError(f"the plan has parents outside {ASLEEP} (asleep) to {nodes - 1}. Use the scenario's numbers.")
    if plan.node_ids != scenario.node_ids or parents.shape[1] != len(scenario.sensor_ids):
        return Plan.from_routes(scenario, plan.routes())
    return plan


def _violations(simulator: Simulator, scenario: Scenario, plan: Plan | None) -> tuple[str, ...]:
    """Where failures or packets were in play, a run without them shows which batteries the plan overdraws by itself."""
    found, has_packets = simulator.violations, simulator.forwarding is not None
    not_the_plans = set(found.dry) if found.in_doubt or has_packets else set()
    if not_the_plans and plan is not None:
        undisturbed = Simulator(scenario, Controller(plan.parents), DrawnFailures(scenario.battery_mah))
        undisturbed.run(run_on=False, max_periods=plan.periods)
        not_the_plans -= undisturbed.violations.dry.keys()
        undisturbed.discard()
    return found.messages(excused=not_the_plans & found.in_doubt, by_retries=not_the_plans if has_packets else ())


def _parents(plan: Plan | None, scenario: Scenario) -> IntArray:
    """With no plan, one of the scenario's length in which all sleep."""
    shape = (scenario.periods, len(scenario.sensor_ids))
    return np.broadcast_to(np.int32(ASLEEP), shape) if plan is None else plan.parents


def period_limit(scenario: Scenario, planned_periods: int, engine: Engine, max_periods: int | None) -> int:
    if max_periods is not None:
        most = whole_number("the most periods to simulate", max_periods, least=1)
        check_horizon(most, len(scenario.sensor_ids), "the most periods to simulate")
        return most
    sensors = max(1, len(scenario.sensor_ids))
    extra = min(RUN_ON_PERIODS, RUN_ON_SENSOR_PERIODS // sensors)
    if engine == "packet":
        extra = min(extra, RUN_ON_PACKETS // max(1, sensors * scenario.packets_per_period))
    return planned_periods + max(extra, LEAST_RUN_ON_PERIODS)
