"""A finished run, and the ways to show and save it."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from markupsafe import Markup

from wsnsim.model.plan import Plan
from wsnsim.planning.solution import Solution
from wsnsim.report.findings import first_violations, run_findings
from wsnsim.report.outcome import Outcome
from wsnsim.report.output import Output
from wsnsim.report.text.left_out import LeftOut
from wsnsim.report.text.tables import html_table, named_values, readable
from wsnsim.report.text.wording import at_least
from wsnsim.running.baseline import all_on_baseline
from wsnsim.simulation.result import Result

if TYPE_CHECKING:
    import pandas as pd

NOTEBOOK_DPI = 90
"""At this resolution the coverage figure fits a notebook's cell."""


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
        name = self.result.scenario.name
        if self.impossibilities:
            verdict = "not physically possible"
        elif self.kind == "protocol":
            verdict = "a protocol"
        elif self.confirmed:
            verdict = "confirmed"
        else:
            verdict = "not confirmed"
        lifetime = f"{at_least(self.lifetime_is_open)}{self.result.lifetime_periods}"
        left_out = LeftOut.of(self.result.scenario)
        if left_out:
            lifetime += f", without {left_out.phrase}"
        return f"<Run of {self.solution.planner} on {name!r}: {verdict}, lifetime {lifetime}>"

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

        figure = figures.coverage_figure(self, all_on_baseline(self))
        picture = png_address(style.figure_bytes(figure, dpi=NOTEBOOK_DPI))
        table = html_table(named_values(run_findings(self)), header=False)
        lines = [Markup("<br>{}").format(readable(text)) for text in first_violations(self.result)]
        violations = Markup().join(lines)
        page = Markup('<p><strong>{}</strong>{}</p>{}<img src="{}" alt="Coverage over time">')
        return str(page.format(self.verdict, violations, table, picture))


def write_results(output: Output, outcome: Outcome, plan: Plan) -> None:
    """Write all files but the plan's. The baseline is simulated only if there is a figure to show it in."""
    baseline = all_on_baseline(outcome) if output.has_figures else None
    output.write_results(outcome, plan, baseline)
