"""The results of a study."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from markupsafe import Markup

from wsnsim.errors import InputError, suggestion
from wsnsim.report.exports import checked_exports
from wsnsim.report.text.tables import html_table
from wsnsim.study.analysis.groups import by_scenario
from wsnsim.study.analysis.metrics import checked_metrics
from wsnsim.study.analysis.results import StudyResults
from wsnsim.study.execution.job import Job, make_run
from wsnsim.study.output.files import write_outputs
from wsnsim.study.provenance import wsnsim_code
from wsnsim.study.store.folder import StudyFolder
from wsnsim.study.store.older_records import with_left_out
from wsnsim.study.store.rows import RowMaker, frame_of
from wsnsim.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from wsnsim.running.run import Run

_MOST_ROWS_IN_A_NOTEBOOK = 60


class Study:
    """What `compare` returns. `Study.load` reads one from its folder."""

    def __init__(self, folder: StudyFolder, results: StudyResults) -> None:
        self._folder = folder
        self._results = results

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> Study:
        """Read the runs that have ended, even of a study that was stopped or is still going on."""
        place = StudyFolder(folder)
        manifest = place.read_manifest()
        records = with_left_out(place.read_records(manifest), manifest, place)
        return cls(place, StudyResults(manifest, records))

    def __repr__(self) -> str:
        counts = self._results.counts
        finding = printable(self._results.headline)
        return f"<Study: {counts['runs']} runs, {counts['failed']} failed. {finding}>"

    def _repr_html_(self) -> str:
        page = Markup("<p><strong>{}</strong></p>").format(printable(self.verdict))
        for table in self._results.tables():
            shown = html_table(table.columns, max_rows=_MOST_ROWS_IN_A_NOTEBOOK)
            page += Markup("{}<p><small>{}</small></p>").format(shown, table.note)
        return str(page)

    @property
    def verdict(self) -> str:
        """Which planner did best, and what limits trust in that."""
        return self._results.verdict

    def summary(self) -> dict[str, object]:
        """The counts of runs, the verdict and the summary table, as JSON values."""
        return self._results.summary()

    def to_frame(self) -> DataFrame:
        """A row for each run, as in runs.csv."""
        maker = RowMaker(self._results.manifest)
        return frame_of(maker.rows(self._results.records), maker.names)

    def summary_frame(self) -> DataFrame:
        """A row for each scenario and variant, or in a sweep for each setting and variant, as in summary.csv."""
        rows = self._results.summary_rows()
        return frame_of(rows, rows[0])

    def pairs_frame(self, metrics: str | Iterable[str] = ()) -> DataFrame:
        """The paired difference of every two variants at each setting, in these columns of runs.csv; as pairs.csv."""
        rows = self._results.pair_rows(metrics)
        return frame_of(rows, rows[0] if rows else ())

    def to_markdown(self, metrics: str | Iterable[str] = ()) -> str:
        """The summary table, and a note on how to read it. `metrics` chooses columns of runs.csv to average."""
        return self._results.tables(metrics)[0].markdown()

    def to_latex(self, metrics: str | Iterable[str] = ()) -> str:
        """The summary table as a `tabular` that needs no package. `metrics` chooses columns of runs.csv to average."""
        return self._results.tables(metrics)[0].latex()

    def plot_sweep(
        self,
        metric: str | None = None,
        *,
        x: str | None = None,
        where: Mapping[str, object] | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the mean of a figure against a varied key, with its 95 % confidence interval, and return the axes.

        Args:
            metric: A column of runs.csv. By default it is the lifetime if the study ranks by that, and else the
                coverage.
            x: The key on the x axis. By default it is the first varied key.
            where: Values for other keys, as in `{"sensors.radio_radius": 15}`. The remaining keys get a line for each
                value.
            ax: The axes to draw on. By default, a new figure is made.
        """
        from wsnsim.study.plots.sweep import draw_sweep

        pools = self._results.pools
        column = pools.metrics(metric or ())[0]
        return draw_sweep(pools, column, x, where or {}, ax)

    def plot_coverage(self, scenario: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw each variant's mean coverage over time, and return the axes.

        A study that ranks by lifetime also shows each mean lifetime and the bound. Any other has a band from the lowest
        run to the highest.

        Args:
            scenario: The scenario's name, which is needed if the study has several.
            ax: The axes to draw on. By default, a new figure is made.
        """
        return self._plot("coverage", scenario, ax)

    def plot_lifetime(self, scenario: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw each variant's mean number of living sensors over time, and return the axes.

        Args:
            scenario: The scenario's name, which is needed if the study has several.
            ax: The axes to draw on. By default, a new figure is made.
        """
        return self._plot("lifetime", scenario, ax)

    def plot_quality(self, scenario: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw each run's quality against its planning time in seconds, and return the axes.

        Args:
            scenario: The scenario's name, which is needed if the study has several.
            ax: The axes to draw on. By default, a new figure is made.
        """
        return self._plot("quality", scenario, ax)

    def plot_energy(self, scenario: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw the energy of the runs that tie for the best coverage against their planning time, and return the axes.

        Args:
            scenario: The scenario's name, which is needed if the study has several.
            ax: The axes to draw on. By default, a new figure is made.
        """
        return self._plot("energy", scenario, ax)

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        export: str | Iterable[str] = (),
        plots: bool = True,
        metrics: str | Iterable[str] = (),
    ) -> None:
        """Write the summary tables, the figures and the report.

        Args:
            folder: Where to write.
            export: Further formats for the figures: `"svg"` or `"pdf"`.
            plots: Whether to write the PNG figures and the report.
            metrics: The columns of runs.csv for the pooled tables and sweep.png.
        """
        chosen = checked_metrics(metrics, self._results.pools.columns)
        write_outputs(self._results, Path(folder), checked_exports(export), plots, chosen)

    def repeat(self, run: str) -> Run:
        """Make a run again, in this process, from the scenario and plug-in that the study kept.

        This executes code from the study's folder. If wsnsim or an installed planner has changed since, the run is made
        with what is installed now, and a warning says so.

        Args:
            run: The run's id in runs.csv.

        Returns:
            The run, as `wsnsim.run` returns it.
        """
        specs = {spec.id: spec for spec in self._results.manifest.specs()}
        if run not in specs:
            raise InputError(f"this study has no run {run!r}. {suggestion(str(run), specs)}")
        spec = specs[run]
        made_by = spec.conditions.code
        if made_by != wsnsim_code():
            logging.getLogger("wsnsim").warning("This run was made by wsnsim %s, so it may now differ.", made_by)
        planner = self._folder.read_planner(spec.variant.source)
        reacting_origin = spec.conditions.react_with
        reacting_planner = self._folder.read_planner(reacting_origin) if reacting_origin else None
        snapshot = self._folder.read_snapshot(spec.case)
        record = self._results.records.get(run)
        failure_periods = record.failure_periods if record else None
        job = Job(spec, snapshot, planner, reacting_planner, failure_periods=failure_periods)
        return make_run(job, as_installed=True)

    def _plot(self, kind: str, scenario: str | None, ax: Axes | None) -> Axes:
        from wsnsim.study.plots.comparison import draw_panel

        scenarios = by_scenario(self._results.groups)
        if scenario is None and len(scenarios) == 1:
            return draw_panel(kind, self._results.groups, ax)
        if scenario not in scenarios:
            remedy = suggestion(scenario or "", scenarios)
            raise InputError(f"scenario = {scenario!r}: name one of this study's. {remedy}")
        return draw_panel(kind, scenarios[scenario], ax)
