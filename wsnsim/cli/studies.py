"""The commands `compare` and `reproduce`."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wsnsim.cli.panels import OUTPUT, PLANNING, STUDY
from wsnsim.cli.planning_options import ObjectiveName, ObjectiveOption, ReserveOption, TimeLimitOption, split_params
from wsnsim.cli.progress import progress_bar
from wsnsim.cli.running import FAULTY
from wsnsim.cli.scenario_options import ScenarioOptions, scenario_value
from wsnsim.cli.simulation_options import SimulationOptions
from wsnsim.cli.terminal import JsonFlag, console, say, show, show_json
from wsnsim.errors import InputError

if TYPE_CHECKING:
    from wsnsim.study.analysis.results import StudyResults
    from wsnsim.study.design.design import Design

INTERRUPTED = 130
"""The exit status by which shells report Ctrl-C."""
_TOKEN = re.compile(r"""\\,|"(?:\\.|[^"\\])*"|(?<!\w)'[^']*'|.""", re.DOTALL)
"""An escaped comma, a quoted string, or any one character."""


OutOption = Annotated[Path, OUTPUT.option("--out", "DIR", "The study's folder. Runs that it holds are reused.")]


@dataclass(frozen=True)
class WorkerOptions:
    """Where the runs of a study are made, and how long each may take."""

    workers: Annotated[int | None, STUDY.option("--workers", "N", "Runs at a time. Default: one for each core.")] = None
    scheduler: Annotated[str | None, STUDY.option("--scheduler", "ADDRESS", "Run on this Dask cluster instead.")] = None
    run_timeout: Annotated[
        float | None, STUDY.option("--run-timeout", "SECONDS", "Stop a run that lasts longer, and count it as failed.")
    ] = None

    def run(self, design: Design, out: Path) -> StudyResults:
        """Run the study with a progress bar. On Ctrl-C, say how to go on, and exit."""
        from wsnsim.study.runner import run_study
        from wsnsim.study.store.folder import StudyFolder

        try:
            with progress_bar("Running the study") as update:

                def show_progress(ended: int, total: int) -> None:
                    update(ended / total, f"{ended:,} of {total:,} runs")

                return run_study(
                    design,
                    StudyFolder(out),
                    workers=self.workers,
                    scheduler=self.scheduler,
                    run_timeout=self.run_timeout,
                    on_progress=show_progress,
                )
        except KeyboardInterrupt:
            say(f"Stopped. The runs that had finished are kept in {out}; the same command goes on from them.")
            raise typer.Exit(INTERRUPTED) from None


def compare(
    scenarios: Annotated[
        list[str],
        typer.Argument(metavar="SCENARIO", help="Scenario files, files of sensor positions, or bundled scenarios."),
    ],
    *,
    planners: Annotated[
        list[str], STUDY.option("--planners", "A,B", "Names from 'wsnsim planners', or FILE.py:FUNCTION for your own.")
    ],
    seeds: Annotated[
        int, STUDY.option("--seeds", "N", "Runs of each planner on each scenario, with seeds from 0.")
    ] = 5,
    vary: Annotated[
        list[str] | None,
        STUDY.option("--vary", "KEY=A,B", "Values of a scenario key, as in sensors.count=50,100. Repeatable."),
    ] = None,
    topologies: Annotated[
        int | None, STUDY.option("--topologies", "N", "Random layouts to average over, the same for every planner.")
    ] = None,
    where: WorkerOptions,
    param: Annotated[
        list[str] | None,
        PLANNING.option("--param", "KEY=A,B", "Values to try. Write PLANNER.KEY for one planner only. Repeatable."),
    ] = None,
    objective: ObjectiveOption = ObjectiveName.ENERGY,
    time_limit: TimeLimitOption = None,
    reserve: ReserveOption = 0.0,
    changes: ScenarioOptions,
    simulation: SimulationOptions,
    out: OutOption = Path("wsnsim-study"),
    metric: Annotated[
        list[str] | None, OUTPUT.option("--metric", "A,B", "Columns of runs.csv for the pooled tables and sweep.png.")
    ] = None,
    export: Annotated[list[str] | None, OUTPUT.option("--export", "KIND", "Also write svg or pdf. Repeatable.")] = None,
    no_plots: Annotated[bool, OUTPUT.option("--no-plots", None, "Leave out the PNG plots and the report.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Compare planners over scenarios, layouts, parameters and seeds."""
    from wsnsim.report.exports import checked_exports
    from wsnsim.study.analysis.metrics import checked_metrics
    from wsnsim.study.design.design import design_study
    from wsnsim.study.output.files import write_outputs
    from wsnsim.study.store.rows import RowMaker

    exports = checked_exports(export or ())
    planner_names = [name for name in _split_each(planners) if name]
    with redirect_stdout(sys.stderr):  # A plug-in may print while it loads.
        design = design_study(
            scenarios,
            planner_names,
            seeds=seeds,
            params=_parse_params(param or ()),
            time_limit=time_limit,
            objective=objective.value,
            reserve=reserve,
            simulation=simulation.settings(),
            overrides=changes.overrides(),
            vary=_parse_vary(vary or ()),
            topologies=topologies,
        )
    figure_names = RowMaker(design.manifest).figure_names
    metrics = checked_metrics(_split_each(metric or ()), figure_names)
    results = where.run(design, out)
    written = write_outputs(results, out, exports, plots=not no_plots, metrics=metrics)
    if as_json:
        show_json(results.summary(metrics) | {"out": str(out)})
    else:
        _show_summary(results, metrics)
    page = "summary.md" if no_plots else "report.html"
    _finish(results, written[page])


def reproduce(
    *,
    full: Annotated[
        bool, STUDY.option("--full", None, "Make every row of the tables, which takes far longer.")
    ] = False,
    seeds: Annotated[
        int | None, STUDY.option("--seeds", "N", "Runs for each row. Default: 3, or 30 with --full.")
    ] = None,
    ea_seeds: Annotated[
        int | None,
        STUDY.option("--ea-seeds", "N", "Runs of ea in Tables IV and V. Default: --seeds if given, or else 30."),
    ] = None,
    time_limit: Annotated[
        float | None, STUDY.option("--time-limit", "SECONDS", "For the exact solver. Default: 5, or 60 with --full.")
    ] = None,
    where: WorkerOptions,
    out: OutOption = Path("wsnsim-paper"),
    as_json: JsonFlag = False,
) -> None:
    """Repeat the experiments of the paper behind 'ea' as published, and check its claims."""
    from wsnsim.io.atomic import save_result, write_text
    from wsnsim.study.paper import reproduction, tables

    form = reproduction.FULL if full else reproduction.QUICK
    if seeds is not None:
        form = replace(form, seeds=seeds, ea_seeds=seeds)
    if ea_seeds is not None:
        form = replace(form, ea_seeds=ea_seeds)
    if time_limit is not None:
        form = replace(form, ilp_seconds=time_limit)
    results = where.run(reproduction.design_reproduction(form), out)
    findings = tables.check_claims(results.groups)
    command = "wsnsim reproduce --full" if full else "wsnsim reproduce"
    command += f" --seeds {form.seeds} --ea-seeds {form.ea_seeds} --time-limit {form.ilp_seconds:g}"
    markdown = tables.paper_markdown(results.groups, findings, form, command)
    page = save_result(out / "paper.md", lambda path: write_text(path, markdown))
    if as_json:
        claims = [finding.summary() for finding in findings]
        seed_counts = {"seeds": form.seeds, "ea_seeds": form.ea_seeds}
        show_json({**results.counts, **seed_counts, "claims": claims, "out": str(out)})
    else:
        for finding in findings:
            show(finding.describe())
        show(f"\n{tables.scope(form, findings)}")
    _finish(results, page)


def _show_summary(results: StudyResults, metrics: Sequence[str]) -> None:
    """Print the summary tables, each with its note, and then the verdict."""
    from wsnsim.cli.summary_table import fitted_tables

    for table in results.tables(metrics):
        for part in fitted_tables(table.columns, table.labels, console().width):
            console().print(part, "")
        show(f"{table.note}\n")
    show(results.verdict)


def _finish(results: StudyResults, page: Path) -> None:
    """Say how many runs there are, and where to read on. Exit with status 1 if a run is faulty or all have failed."""
    counts = results.counts
    say(f"Runs: {counts['runs']:,} ({counts['reused']:,} reused, {counts['failed']:,} failed). See {page}.")
    if results.faulty or counts["failed"] == counts["runs"]:
        raise typer.Exit(FAULTY)


def _parse_params(pairs: Sequence[str]) -> dict[str, list[str]]:
    """Read each --param KEY=A,B. The values stay text, and those of a repeated key add up."""
    grid: dict[str, list[str]] = {}
    for pair in pairs:
        for key, values in split_params([pair]).items():
            grid.setdefault(key, []).extend(_split_at_commas(values))
    return grid


def _parse_vary(pairs: Sequence[str]) -> dict[str, list[object]]:
    """Read each --vary KEY=A,B. The values are read as in a scenario file, and those of a repeated key add up."""
    varied: dict[str, list[object]] = {}
    for pair in pairs:
        key, _, text = pair.partition("=")
        key = key.strip()
        values = _split_outside_brackets(text)
        if not key or not values or not all(values):
            raise InputError(
                f"--vary {pair!r}: this is not KEY=A,B, or a bracket is unmatched. Write it like "
                "--vary sensors.count=50,100 or --vary 'sinks=[{x=0,y=0}],[{x=0,y=0},{x=9,y=9}]'."
            )
        varied.setdefault(key, []).extend(scenario_value(value) for value in values)
    return varied


def _split_each(texts: Sequence[str]) -> list[str]:
    """Return one list of all the names in a repeatable flag, as in --planners A,B --planners C."""
    return [name for text in texts for name in _split_at_commas(text)]


def _split_at_commas(text: str) -> list[str]:
    """Split the text at commas, but for those written with a backslash."""
    parts = re.split(r"(?<!\\),", text)
    return [part.replace("\\,", ",").strip() for part in parts]


def _split_outside_brackets(text: str) -> list[str]:
    """Split the text at commas, but for those in brackets, in quotes or after a backslash.

    The list is empty if the brackets do not match.
    """
    parts = [""]
    depth = 0
    for token in _TOKEN.findall(text):
        if token in ("[", "{"):
            depth += 1
        elif token in ("]", "}"):
            depth -= 1

        if token == "," and depth == 0:
            parts.append("")
        elif token == "\\,":
            parts[-1] += ","
        else:
            parts[-1] += token
    if depth != 0:
        return []
    return [part.strip() for part in parts]
