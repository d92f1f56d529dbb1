"""The commands `run`, `plan` and `simulate`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wsnsim.cli.output_options import DEFAULT_FOLDER, OutputOptions, TraceOption
from wsnsim.cli.panels import OUTPUT
from wsnsim.cli.planning_options import PlanningOptions, SeedOption
from wsnsim.cli.progress import ProgressBars, stdout_to_stderr
from wsnsim.cli.scenario_options import ScenarioArgument, ScenarioOptions
from wsnsim.cli.simulation_options import SimulationOptions
from wsnsim.cli.terminal import JsonFlag, say, show, show_json

if TYPE_CHECKING:
    from wsnsim.report.outcome import Outcome
    from wsnsim.report.output import Output

FAULTY = 1
"""The exit status when a plan breaks, or planner and simulator disagree for no stated cause."""


def run(
    source: ScenarioArgument = "default",
    *,
    planning: PlanningOptions,
    changes: ScenarioOptions,
    simulation: SimulationOptions,
    out: Annotated[Path, OUTPUT.option("--out", "DIR", "The folder for the results.")] = DEFAULT_FOLDER,
    files: OutputOptions,
    trace: TraceOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Plan a scenario, check the plan in simulation, and plot it.

    Ctrl-C ends the search early and carries on with the best plan so far.
    """
    from wsnsim.running.execute import execute

    scenario = changes.load(source)
    output = files.open(out, scenario)
    with stdout_to_stderr():
        finished = execute(
            scenario, planning.settings(), simulation.settings(trace=trace), output=output, display=ProgressBars()
        )
    _conclude(finished, output, as_json)


def plan(
    source: ScenarioArgument,
    *,
    planning: PlanningOptions,
    changes: ScenarioOptions,
    out: Annotated[Path, OUTPUT.option("--out", "FILE", "The plan file to write.")] = Path("wsnsim-plan.json"),
    as_json: JsonFlag = False,
) -> None:
    """Plan a scenario and save the plan.

    Ctrl-C ends the search early and saves the best plan so far.
    """
    import wsnsim
    from wsnsim.io.atomic import save_result
    from wsnsim.report.findings import plan_findings
    from wsnsim.report.folder import check_writable
    from wsnsim.report.text.left_out import LeftOut
    from wsnsim.running.execute import search

    scenario = changes.load(source)
    check_writable(out, scenario.source_files)
    with stdout_to_stderr():
        settings = planning.settings()
        settings.plugin.refuse_protocol()
        solution = search(scenario, settings, ProgressBars())
    plan_file = save_result(out, lambda path: wsnsim.save_plan(solution.plan, path))
    if as_json:
        head = {"scenario": scenario.name, "reserve": planning.reserve}
        show_json(head | solution.summary() | LeftOut.of(scenario).summary())
    else:
        _show_findings(plan_findings(scenario, solution, planning.reserve))
        show(f"\nThe plan is in {plan_file}.")


def simulate(
    source: ScenarioArgument,
    plan_file: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file, from wsnsim or from anywhere.")],
    *,
    changes: ScenarioOptions,
    simulation: SimulationOptions,
    seed: SeedOption = 0,
    out: Annotated[Path | None, OUTPUT.option("--out", "DIR", "Write tables, plots and a report here.")] = None,
    files: OutputOptions,
    trace: TraceOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Execute any plan, and say whether it holds.

    The exit status is 1 if the plan breaks; the results are still written.
    """
    import wsnsim
    from wsnsim.running.execute import execute

    scenario = changes.load(source)
    given = wsnsim.load_plan(plan_file, scenario)
    if out is None and (files.export or files.map_period):
        out = DEFAULT_FOLDER
    output = None if out is None else files.open(out, scenario, plan_file)
    settings = simulation.settings(seed=seed, trace=trace)
    with stdout_to_stderr():
        outcome = execute(scenario, given, settings, output=output, display=ProgressBars())
    _conclude(outcome, output, as_json)


def _conclude(outcome: "Outcome", output: "Output | None", as_json: bool) -> None:
    """Show the verdict and the findings, and end with the status that they call for."""
    from wsnsim.report.findings import first_violations, run_findings

    verdict = "\n  ".join([outcome.verdict, *first_violations(outcome.result)])
    if as_json:
        show_json(outcome.summary())
        say(verdict)
    else:
        show(verdict + "\n")
        _show_findings(run_findings(outcome))
        if output:
            written = output.folder.written
            start = written.get("report.html", written["summary.json"])
            show(f"\nThe results are in {output.folder.path}. Start with {start}")
    if outcome.faulty:
        raise typer.Exit(FAULTY)


def _show_findings(findings: Mapping[str, str]) -> None:
    width = max(map(len, findings))
    for name, text in findings.items():
        show(f"{name:<{width}}  {text}")
