"""The whole job in one call: plan, simulate and, if asked, write the results."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from markupsafe import Markup

from wsnsim.io.scenario_file import ScenarioSource, as_scenario
from wsnsim.model.plan import Plan
from wsnsim.model.scenario import Scenario
from wsnsim.planning import DEFAULT_PLANNER
from wsnsim.planning.contract import Objective
from wsnsim.planning.lifetime.search import TimedBound
from wsnsim.planning.make_plan import plan_with_bound
from wsnsim.planning.monitor import Progress
from wsnsim.planning.plugins.registry import PlannerSource
from wsnsim.planning.solution import Solution
from wsnsim.report.findings import first_violations, run_findings
from wsnsim.report.outcome import Outcome
from wsnsim.report.output import Output
from wsnsim.report.text.tables import html_table, named_values, readable
from wsnsim.running.baseline import all_on_baseline
from wsnsim.running.options import RunOptions, checked_options
from wsnsim.running.protocols import run_protocol
from wsnsim.simulation.result import Result
from wsnsim.simulation.simulate import simulate

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Run(Outcome):
    """What `run` returns: the planner's `solution`, the simulation's `result`, and whether they agree."""

    result: Result
    """What the simulation found."""
    solution: Solution = field()  # Unlike an Outcome, a Run must have one.
    """The plan, with the planner's own figures, status and bounds."""
    reserve: float = 0.0
    """The share of each battery that the planner had to leave."""

    def __repr__(self) -> str:
        name, verdict = self.result.scenario.name, "confirmed" if self.confirmed else "not confirmed"
        verdict = "a protocol" if self.result.protocol else verdict
        return f"<Run of {self.solution.planner} on {name!r}: {verdict}, lifetime {self.result.lifetime_periods}>"

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        export: str | Iterable[str] = (),
        map_periods: Iterable[int] = (),
        plots: bool = True,
    ) -> Path:
        """Write the plan, tables, plots and report, as `wsnsim run` does.

        Args:
            folder: Where to write. It is made if it does not exist.
            export: Further formats: any of `"svg"`, `"pdf"`, `"gif"` and `"geojson"`.
            map_periods: The periods, counted from 1, to draw in network.png. By default wsnsim chooses them.
            plots: Whether to write the PNG plots and the report.

        Returns:
            The folder.
        """
        output = Output(folder, self.result.scenario, export=export, map_periods=map_periods, plots=plots)
        output.write_plan(self.solution.plan)
        write_results(output, self, self.solution.plan)
        return output.folder.path

    def to_frame(self, rows: Literal["periods", "sensors"] = "periods") -> pd.DataFrame:
        """Return periods.csv or sensors.csv as a data frame. `rows` says what a row stands for."""
        return self.result.to_frame(rows)

    def _repr_html_(self) -> str:
        from wsnsim.report.html.page import png_address
        from wsnsim.report.plots import figures, style

        picture = png_address(style.figure_bytes(figures.coverage_figure(self, all_on_baseline(self)), dpi=90))
        table = html_table(named_values(run_findings(self)), header=False)
        violations = Markup().join(Markup("<br>{}").format(readable(text)) for text in first_violations(self.result))
        page = Markup('<p><strong>{}</strong>{}</p>{}<img src="{}" alt="Coverage over time">')
        return str(page.format(self.verdict, violations, table, picture))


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
    planning = {"planner": planner, "params": params, "seed": seed, "objective": objective}
    options = checked_options(scenario, planning | {"time_limit": time_limit, "reserve": reserve}, simulation)
    output = None if out is None else Output(out, scenario)
    return plan_and_simulate(scenario, options, output=output, on_progress=on_progress)


def plan_and_simulate(
    scenario: Scenario,
    options: RunOptions,
    *,
    bound: TimedBound | None = None,
    output: Output | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Run:
    if options.planning["planner"].kind == "protocol":
        finished = Run(*run_protocol(scenario, options, bound), options.planning["reserve"])
        if output:
            output.write_plan(finished.solution.plan)
            write_results(output, finished, finished.solution.plan)
        return finished
    solution = plan_with_bound(scenario, **options.planning, bound=bound, on_progress=on_progress)
    if output:
        output.write_plan(solution.plan)
    finished = Run(simulate(scenario, solution, **options.simulation), solution, options.planning["reserve"])
    if output:
        write_results(output, finished, solution.plan)
    return finished


def write_results(output: Output, outcome: Outcome, plan: Plan) -> None:
    output.write_results(outcome, plan, all_on_baseline(outcome) if output.has_figures else None)
