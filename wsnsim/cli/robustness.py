"""The command `robustness`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wsnsim.cli.panels import OUTPUT, STUDY
from wsnsim.cli.planning_options import PlanningOptions
from wsnsim.cli.progress import ProgressBars, stdout_to_stderr
from wsnsim.cli.running import FAULTY
from wsnsim.cli.scenario_options import ScenarioArgument, ScenarioOptions
from wsnsim.cli.simulation_options import SimulationOptions
from wsnsim.cli.terminal import JsonFlag, say, show, show_json
from wsnsim.errors import InputError

if TYPE_CHECKING:
    from wsnsim.model.scenario import Scenario
    from wsnsim.planning.settings import PlanSettings
    from wsnsim.report.folder import ResultFolder
    from wsnsim.running.execute import Subject
    from wsnsim.simulation.settings import SimulationSettings
    from wsnsim.study.robustness.trials import Trials


def robustness(
    source: ScenarioArgument,
    plan_file: Annotated[
        Path | None, typer.Argument(metavar="PLAN", help="A plan file. Without one, the scenario is planned first.")
    ] = None,
    *,
    seeds: Annotated[int, STUDY.option("--seeds", "N", "Runs of the plan, with seeds from 0.", min=1)] = 30,
    workers: Annotated[int, STUDY.option("--workers", "N", "Runs at a time.", min=1)] = 1,
    simulation: SimulationOptions,
    planning: PlanningOptions,
    changes: ScenarioOptions,
    out: Annotated[Path, OUTPUT.option("--out", "DIR", "The folder for the results.")] = Path("wsnsim-robustness"),
    export: Annotated[list[str] | None, OUTPUT.option("--export", "KIND", "Also write svg or pdf. Repeatable.")] = None,
    no_plots: Annotated[bool, OUTPUT.option("--no-plots", None, "Leave out the PNG plots.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Repeat a plan or a protocol over seeds, under failures or packet loss.

    The exit status is 1 if the plan itself breaks in any run; the results are still written.
    """
    import wsnsim
    from wsnsim.study.robustness.run_trials import run_trials
    from wsnsim.study.robustness.trials import open_folder

    scenario = changes.load(source)
    settings = simulation.settings()
    inputs = [plan_file] if plan_file else []
    folder = open_folder(out, scenario, export=export or (), plots=not no_plots, inputs=inputs, with_plan=not inputs)
    if plan_file is not None and planning != PlanningOptions():
        raise InputError(
            f"{plan_file}: the plan is given, so the planning options would do nothing. Leave out one or the other; "
            "--react-with names a planner to re-plan with."
        )
    subject: Subject
    with stdout_to_stderr():
        if plan_file is None:
            subject, settings = _plan_first(scenario, planning.settings(), settings, folder)
        else:
            subject = wsnsim.load_plan(plan_file, scenario)
        with ProgressBars().simulating(f"Simulating {seeds:,} runs") as on_progress:
            trials = run_trials(scenario, subject, settings, seeds=seeds, workers=workers, on_progress=on_progress)
    trials.write_to(folder)
    if as_json:
        show_json(trials.summary())
    else:
        show(_findings(trials))
        is_plan = isinstance(subject, wsnsim.Plan | wsnsim.Solution)
        has_failures = any(run.figures["failed_sensors"] for run in trials.runs)
        if is_plan and has_failures and settings.reaction == "keep":
            show(
                "Reaction   none: --react repair mends the routes after a failure, and --react replan also the coverage"
            )
        show(f"\nThe results are in {out}.")
    broken = [run for run in trials.runs if run.violations]
    if broken:
        first = broken[0]
        say(f"The plan broke in {len(broken)} of {seeds} runs. With seed {first.seed}: {first.violations[0]}")
        raise typer.Exit(FAULTY)


def _plan_first(
    scenario: "Scenario", planning: "PlanSettings", simulation: "SimulationSettings", folder: "ResultFolder"
) -> tuple["Subject", "SimulationSettings"]:
    """Make and save the plan that the runs repeat. Returns it, or the protocol, with the settings of those runs."""
    import wsnsim
    from wsnsim.running.execute import check_run, search

    simulation = simulation.following(planning)
    check_run(scenario, planning, simulation)
    if simulation.react_with is planning.plugin:
        # A worker can load a plug-in's file by its name, but cannot be sent what was loaded from it.
        simulation = replace(simulation, react_with=planning.planner)
    if planning.plugin.kind == "protocol":
        return planning, simulation
    solution = search(scenario, planning, ProgressBars())
    with folder.writing("plan.json") as path:
        wsnsim.save_plan(solution.plan, path)
    return solution, simulation


def _findings(trials: "Trials") -> str:
    """The lines on lifetime, survival and coverage."""
    from wsnsim.report.text.durations import duration_in_brackets
    from wsnsim.report.text.left_out import LeftOut
    from wsnsim.report.text.wording import at_least

    figures: dict[str, Any] = trials.summary()
    mean = figures["lifetime_mean_periods"]
    length = duration_in_brackets(mean * trials.scenario.period_hours)
    interval = figures["lifetime_interval_periods"]
    confidence = f" (95 % confidence: {interval[0]:,.1f} to {interval[1]:,.1f})" if interval else ""
    survivors = figures["runs_on_target_throughout"]
    lines = [
        f"Lifetime   {at_least(survivors > 0)}{mean:,.1f} periods{length} on average{confidence}",
        f"           shortest {figures['lifetime_min_periods']:,}, median {figures['lifetime_median_periods']:,g}, "
        f"longest {figures['lifetime_max_periods']:,}",
    ]
    left_out = LeftOut.of(trials.scenario)
    if left_out:
        lines.append(f"Warning    {left_out.sentence}")
    lines.append(f"Survival   {survivors:,} of {figures['runs']:,} runs met the target to their end")
    coverage = figures["coverage_mean_percent"]
    if coverage is not None:
        lines.append(f"Coverage   {coverage:.1f} % of the demand points on average, over {trials.periods:,} periods")
    return "\n".join(lines)
