"""One run from start to end. `run`, the commands, robustness and a study's jobs all go through `execute`."""

import logging
import os
from collections.abc import Callable, Mapping
from typing import Any, overload

import numpy as np

from wsnsim.errors import suggests_options
from wsnsim.io.scenario_file import ScenarioSource, as_scenario
from wsnsim.model.plan import ASLEEP, Plan
from wsnsim.model.scenario import Scenario
from wsnsim.planning import DEFAULT_PLANNER
from wsnsim.planning.contract import Objective
from wsnsim.planning.lifetime.search import TimedBound
from wsnsim.planning.make_plan import bound_figures, make_plan, scenario_bound
from wsnsim.planning.monitor import Progress
from wsnsim.planning.plugins.registry import PlannerSource
from wsnsim.planning.settings import PlanSettings
from wsnsim.planning.solution import Solution
from wsnsim.report.outcome import Outcome
from wsnsim.report.output import Output
from wsnsim.running.display import Display, SilentDisplay
from wsnsim.running.run import Run, write_results
from wsnsim.simulation.protocol.run_protocol import check_protocol, simulate_protocol
from wsnsim.simulation.result import Result
from wsnsim.simulation.settings import SHARED_OPTIONS, SimulationSettings
from wsnsim.simulation.simulate import as_plan, simulate_plan

Subject = PlanSettings | Solution | Plan | None
"""What to run: a plug-in with its settings, a plan that is already made, or nothing but a live strategy."""

SILENT = SilentDisplay()


@suggests_options("a run", passed_on=[*SHARED_OPTIONS, "trace"])
def run(
    scenario: ScenarioSource = "default",
    planner: PlannerSource = DEFAULT_PLANNER,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    params: Mapping[str, object] | None = None,
    objective: Objective = "energy",
    reserve: float = 0.0,
    out: str | os.PathLike[str] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    **simulation: Any,
) -> Run:
    """Plan a scenario, and then check the plan in simulation.

    Args:
        scenario: A `Scenario`, a scenario file, a file of positions, or the name of a bundled scenario.
        planner: The name of an installed planner, a `"file.py:function"`, or a function or class of your own. It may
            also be a protocol, which makes no plan and runs in the packet engine.
        seed: Seeds the planner and the simulation.
        time_limit: Seconds after which the search returns its best plan. Compiling does not count.
        params: The planner's own parameters, by name. `wsnsim planners` lists them.
        objective: With `"energy"`, cover as much as possible over the scenario's periods, with the least charge. With
            `"lifetime"`, meet the coverage target for as many periods as possible.
        reserve: The share of each battery, from 0 to 1, that the plan must leave unused.
        out: A folder for the results. It is checked before the search, and gets the plan as soon as there is one.
        on_progress: Called during the search with an object that has `done`, a share from 0 to 1 or None, and `best`,
            the figures of the best plan so far or None.
        **simulation: Keywords of `simulate`, such as `engine` or `failures`.

    Returns:
        The plan, the simulation's result, and the verdict on whether they agree.

    Raises:
        InputError: If the scenario or an argument is not valid.
        PlannerError: If the planner fails, or returns an infeasible plan.
    """
    scenario = as_scenario(scenario)
    planning = PlanSettings(planner, params, seed=seed, objective=objective, time_limit=time_limit, reserve=reserve)
    settings = SimulationSettings.from_keywords(simulation)
    output = None if out is None else Output(out, scenario)
    return execute(scenario, planning, settings, output=output, display=SilentDisplay(on_progress))


@overload
def execute(
    scenario: Scenario,
    subject: PlanSettings,
    simulation: SimulationSettings,
    *,
    bound: TimedBound | None = None,
    output: Output | None = None,
    display: Display = SILENT,
) -> Run: ...


@overload
def execute(
    scenario: Scenario,
    subject: Solution | Plan | None,
    simulation: SimulationSettings,
    *,
    output: Output | None = None,
    display: Display = SILENT,
) -> Outcome: ...


def execute(
    scenario: Scenario,
    subject: Subject,
    simulation: SimulationSettings,
    *,
    bound: TimedBound | None = None,
    output: Output | None = None,
    display: Display = SILENT,
) -> Outcome:
    """Plan if there is no plan yet, simulate, and write the results to `output` if there is one.

    `bound` is the scenario's lifetime bound, for a caller that has it already.
    """
    if not isinstance(subject, PlanSettings):
        return _run_given_plan(scenario, subject, simulation, output, display)
    simulation = simulation.following(subject)
    check_run(scenario, subject, simulation)
    if subject.plugin.kind == "protocol":
        return _run_protocol(scenario, subject, simulation, bound, output, display)
    return _run_planner(scenario, subject, simulation, bound, output, display)


def check_run(scenario: Scenario, planning: PlanSettings, simulation: SimulationSettings) -> None:
    """Refuse now what the simulation would refuse after the search, which may be long."""
    is_protocol = planning.plugin.kind == "protocol"
    if is_protocol:
        check_protocol(scenario, planning.plugin)
    _ = scenario.network  # Building it gives the scenario's notices, which belong before any progress bar.
    simulation.check_fit(scenario)
    if not is_protocol:
        simulation.reactor()


def search(scenario: Scenario, planning: PlanSettings, display: Display, bound: TimedBound | None = None) -> Solution:
    """Make the plan, as a stage of the display."""
    with display.planning(planning.plugin.name, scenario) as on_progress:
        return make_plan(scenario, planning, bound=bound, on_progress=on_progress)


def _run_planner(
    scenario: Scenario,
    planning: PlanSettings,
    simulation: SimulationSettings,
    bound: TimedBound | None,
    output: Output | None,
    display: Display,
) -> Run:
    """Plan and simulate. The plan is written first, so that nothing which follows can lose the search."""
    solution = search(scenario, planning, display, bound)
    if output:
        output.write_plan(solution.plan)
    try:
        result = _simulate(scenario, solution, simulation, display)
        finished = Run(result, solution, planning.reserve)
        if output:
            _write(output, finished, solution.plan, display)
    except BaseException:
        if output:
            display.stopped_after_saving(output.folder.written["plan.json"])
        raise
    return finished


def _run_given_plan(
    scenario: Scenario,
    given: Solution | Plan | None,
    simulation: SimulationSettings,
    output: Output | None,
    display: Display,
) -> Outcome:
    """Simulate a plan from elsewhere. No planner's promise is checked, so the outcome has no solution."""
    result = _simulate(scenario, given, simulation, display)
    outcome = Outcome(result)
    if output:
        plan = as_plan(given, scenario)
        output.write_plan(plan)
        _write(output, outcome, plan, display)
    return outcome


def _run_protocol(
    scenario: Scenario,
    planning: PlanSettings,
    simulation: SimulationSettings,
    bound: TimedBound | None,
    output: Output | None,
    display: Display,
) -> Run:
    """Simulate a protocol, which has no search, and set the lifetime bound of plans beside it."""
    name = planning.plugin.name
    with display.simulating(f"Running {name}") as on_progress:
        if planning.reserve:
            logging.getLogger("wsnsim").warning("protocol %r keeps no reserve: it lowers only the bound.", name)
        result = simulate_protocol(scenario, planning, simulation, on_progress)
        bound = bound or scenario_bound(scenario, planning.reserve, planning.time_limit)
    finished = Run(result, _protocol_solution(result, planning, bound), planning.reserve)
    if output:
        output.write_plan(finished.solution.plan)
        _write(output, finished, finished.solution.plan, display)
    return finished


def _protocol_solution(result: Result, planning: PlanSettings, bound: TimedBound) -> Solution:
    """The `Run.solution` of a protocol. It promises nothing: its figures repeat the simulation's."""
    scenario = result.scenario
    working_routes = np.where(result.routed, result.plan.parents, ASLEEP)
    return Solution(
        plan=Plan(working_routes, scenario.node_ids),
        planner=planning.plugin.name,
        params=planning.all_params(),
        seed=int(planning.seed),
        objective=planning.objective,
        status="feasible",
        stopped_by="finished",
        uncovered=result.uncovered,
        energy_mah=result.energy_mah,
        energy_j=result.energy_j,
        in_joules=scenario.energy.in_joules,
        lifetime_periods=result.lifetime_periods,
        plan_seconds=0.0,
        setup_seconds=0.0,
        bound_seconds=bound.seconds,
        history=(),
        from_protocol=True,
        **bound_figures(scenario, bound.bound),
    )


def _simulate(
    scenario: Scenario, plan: Solution | Plan | None, simulation: SimulationSettings, display: Display
) -> Result:
    with display.simulating("Simulating") as on_progress:
        return simulate_plan(scenario, plan, simulation, on_progress)


def _write(output: Output, outcome: Outcome, plan: Plan, display: Display) -> None:
    with display.writing():
        write_results(output, outcome, plan)
