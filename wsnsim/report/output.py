"""Writes the files of a run, the most precious first."""

import os
from collections.abc import Iterable, Iterator
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING

from wsnsim.errors import InputError
from wsnsim.io.geo.export import save_plan_geojson
from wsnsim.io.plan_file import save_plan
from wsnsim.model.plan import Plan
from wsnsim.model.scenario import Scenario
from wsnsim.report.exports import VECTOR_FORMATS, checked_exports, picture_formats
from wsnsim.report.folder import ResultFolder, same_file
from wsnsim.report.outcome import Outcome
from wsnsim.simulation.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXPORTS = (*VECTOR_FORMATS, "gif", "geojson")
FILE_NAMES = (
    "summary.json",
    "periods.csv",
    "sensors.csv",
    "timeline.csv",
    "report.html",
    "plan.geojson",
    "network.gif",
)
"""The files that a run may write, besides its plan and its figures."""
FIGURE_NAMES = ("coverage", "lifetime", "network", "schedule", "packets", "convergence", "protocol")
MOST_MAPS = 12
"""The most maps that fit in one figure."""


class Output:
    """The files of one run. Making it checks the arguments and the folder, so make it before a long search.

    `plan_file` is where the plan was read from, if it was.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        scenario: Scenario,
        *,
        export: str | Iterable[str] = (),
        map_periods: Iterable[int] = (),
        plots: bool = True,
        plan_file: Path | None = None,
    ) -> None:
        self._export = checked_exports(export, EXPORTS)
        self._map_periods = _checked_periods(map_periods)
        if self._map_periods or "gif" in self._export or "geojson" in self._export:
            check_positions(scenario)
        self._with_report = plots
        self._formats = picture_formats(self._export, plots)
        self._plan_is_in_folder = plan_file is not None and same_file(plan_file, Path(folder, "plan.json"))

        names = [] if self._plan_is_in_folder else ["plan.json"]
        names += FILE_NAMES
        for figure in FIGURE_NAMES:
            names += [f"{figure}.{suffix}" for suffix in self._formats]
        inputs = list(scenario.source_files)
        if plan_file is not None:
            inputs.append(plan_file)
        self.folder = ResultFolder(folder, names, inputs)

    @property
    def has_figures(self) -> bool:
        return bool(self._formats)

    def write_plan(self, plan: Plan) -> None:
        if not self._plan_is_in_folder:
            with self.folder.writing("plan.json") as path:
                save_plan(plan, path)

    def write_results(self, outcome: Outcome, plan: Plan, all_on: Result | None = None) -> None:
        """Write every file but plan.json. `all_on` is a baseline for the coverage figure."""
        result = outcome.result
        self.folder.write_json("summary.json", outcome.summary())
        self.folder.write_table("periods.csv", result.period_table())
        self.folder.write_table("sensors.csv", result.sensor_table())
        if outcome.kind == "protocol":
            assert result.protocol is not None
            self.folder.write_table("timeline.csv", result.protocol.timeline_table())
        if "geojson" in self._export:
            with self.folder.writing("plan.geojson") as path:
                save_plan_geojson(result.scenario, plan, path)
        if self.has_figures:
            self._write_figures(outcome, all_on)
        if self._with_report:
            self._write_report(outcome)
        if "gif" in self._export:
            self._write_gif(outcome)
        self.folder.finish()

    # The methods below import what they need themselves, so that a run without plots does not wait for matplotlib.

    def _write_figures(self, outcome: Outcome, all_on: Result | None) -> None:
        from wsnsim.report.plots.style import save_figure

        for name, figure in self._figures(outcome, all_on):
            for suffix in self._formats:
                with self.folder.writing(f"{name}.{suffix}") as path:
                    save_figure(figure, path)

    def _figures(self, outcome: Outcome, all_on: Result | None) -> Iterator[tuple[str, "Figure"]]:
        """Yield each figure that suits the run, with its name. The next is drawn only when it is asked for."""
        from wsnsim.report.plots import figures

        yield "coverage", figures.coverage_figure(outcome, all_on)
        yield "lifetime", figures.lifetime_figure(outcome)
        if outcome.result.scenario.has_positions:
            yield "network", figures.network_figure(outcome, self._map_periods)
        yield "schedule", figures.schedule_figure(outcome)
        if outcome.result.packets is not None:
            yield "packets", figures.packets_figure(outcome)
        if outcome.kind == "protocol":
            yield "protocol", figures.protocol_figure(outcome)
        elif outcome.solution is not None:
            yield "convergence", figures.convergence_figure(outcome)

    def _write_report(self, outcome: Outcome) -> None:
        """Write report.html, with the PNG files that have been written so far inside it."""
        from wsnsim.report.html.run_page import write_report

        files = {Path(name).stem: file for name, file in self.folder.written.items() if name.endswith(".png")}
        with self.folder.writing("report.html") as path:
            pictures = {figure: file.read_bytes() for figure, file in files.items()}
            write_report(path, outcome, pictures)

    def _write_gif(self, outcome: Outcome) -> None:
        from wsnsim.report.plots.animation import save_gif

        with self.folder.writing("network.gif") as path:
            save_gif(outcome, path)


def check_positions(scenario: Scenario) -> None:
    """Refuse a scenario that cannot be drawn as a map."""
    if not scenario.has_positions:
        raise InputError(
            f"scenario {scenario.name!r} has no positions, so it has no map, gif or geojson. "
            "Give its sensors x and y, or do without these."
        )


def _checked_periods(map_periods: Iterable[int]) -> list[int]:
    periods = list(map_periods)
    for period in periods:
        if not isinstance(period, Integral) or period < 1:
            raise InputError(f"map period = {period!r} is not valid. Give a whole number; the first period is 1.")
    if len(periods) > MOST_MAPS:
        raise InputError(
            f"{len(periods)} map periods do not fit one figure. Give at most {MOST_MAPS}, or export a gif."
        )
    return periods
