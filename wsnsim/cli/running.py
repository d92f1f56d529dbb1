"""The commands `run`, `plan` and `simulate`."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wsnsim.cli.output_options import DEFAULT_FOLDER, OutputOptions, TraceOption
from wsnsim.cli.panels import OUTPUT
from wsnsim.cli.planning_options import PlanningOptions, SeedOption
from wsnsim.cli.progress import progress_bar, search_progress, stdout_to_stderr
from wsnsim.cli.scenario_options import ScenarioArgument, ScenarioOptions
from wsnsim.cli.simulation_options import SimulationOptions
from wsnsim.cli.terminal import JsonFlag, say, show, show_json

if TYPE_CHECKING:
    from wsnsim.model.plan import Plan
    from wsnsim.model.scenario import Scenario
    from wsnsim.planning.solution import Solution
    from wsnsim.report.outcome import Outcome
    from wsnsim.report.output import Output
    from wsnsim.simulation.result import Result

FAULTY = 1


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
    from wsnsim.report.outcome import Outcome
    from wsnsim.running.options import checked_options
    from wsnsim.running.protocols import run_protocol

    scenario = changes.load(source)
    output = files.open(out, scenario)
    with stdout_to_stderr():
        options = checked_options(scenario, planning.keywords(), simulation.keywords() | {"trace": trace})
    if options.planning["planner"].kind == "protocol":
        with stdout_to_stderr(), progress_bar(f"Running {planning.planner}") as update:
            result, solution = run_protocol(scenario, options, on_progress=lambda done: update(done, ""))
        outcome = Outcome(result, solution, planning.reserve)
        output.write_plan(solution.plan)
        _write(output, outcome, solution.plan)
    else:
        solution = _search(scenario, options.planning)
        output.write_plan(solution.plan)
        with _after_saving(out / "plan.json"):
            outcome = Outcome(_simulate(scenario, solution, options.simulation), solution, planning.reserve)
            _write(output, outcome, solution.plan)
    _conclude(outcome, output, as_json)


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
    from wsnsim.report.findings import plan_findings
    from wsnsim.report.folder import check_writable
    from wsnsim.running.options import checked_planning

    scenario = changes.load(source)
    check_writable(out, scenario.source_files)
    with stdout_to_stderr():
        keywords = checked_planning(planning.keywords())
    keywords["planner"].refuse_protocol()
    solution = _search(scenario, keywords)
    wsnsim.save_plan(solution.plan, out)
    if as_json:
        show_json({"scenario": scenario.name, "reserve": planning.reserve} | solution.summary())
    else:
        _show_findings(plan_findings(scenario, solution, planning.reserve))
        show(f"\nThe plan is in {out}.")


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
    from wsnsim.report.outcome import Outcome

    scenario = changes.load(source)
    given = wsnsim.load_plan(plan_file, scenario)
    folder = out or (DEFAULT_FOLDER if files.export or files.map_period else None)
    output = None if folder is None else files.open(folder, scenario, plan_file)
    outcome = Outcome(_simulate(scenario, given, {"seed": seed, "trace": trace} | simulation.keywords()))
    if output:
        output.write_plan(given)
        _write(output, outcome, given)
    _conclude(outcome, output, as_json)


def _search(scenario: "Scenario", keywords: Mapping[str, Any]) -> "Solution":
    import wsnsim

    with stdout_to_stderr(), search_progress(keywords["planner"].name, scenario) as on_progress:
        return wsnsim.plan(scenario, **keywords, on_progress=on_progress)


def _simulate(scenario: "Scenario", plan: "Plan | Solution", keywords: Mapping[str, Any]) -> "Result":
    import wsnsim

    with stdout_to_stderr(), progress_bar("Simulating") as update:
        return wsnsim.simulate(scenario, plan, **keywords, on_progress=lambda done: update(done, ""))


def _write(output: "Output", outcome: "Outcome", plan: "Plan") -> None:
    from wsnsim.running.run import write_results

    with progress_bar("Writing the results"):
        write_results(output, outcome, plan)


@contextmanager
def _after_saving(plan_file: Path) -> Iterator[None]:
    """Whatever goes wrong now, say that the search was not in vain."""
    try:
        yield
    except BaseException:
        say(f"The plan is safe in {plan_file}; 'wsnsim simulate' can take it from there.")
        raise


def _conclude(outcome: "Outcome", output: "Output | None", as_json: bool) -> None:
    from wsnsim.report.findings import first_violations, run_findings

    verdict = "\n  ".join([outcome.verdict, *first_violations(outcome.result)])
    if as_json:
        show_json(outcome.summary())
        say(verdict)
    else:
        show(verdict + "\n")
        _show_findings(run_findings(outcome))
        if output:
            start = "report.html" if "report.html" in output.folder.written else "summary.json"
            show(f"\nThe results are in {output.folder.path}. Start with {output.folder.path / start}")
    if outcome.faulty:
        raise typer.Exit(FAULTY)


def _show_findings(findings: Mapping[str, str]) -> None:
    width = max(map(len, findings))
    for name, text in findings.items():
        show(f"{name:<{width}}  {text}")
