"""What `robustness` returns."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from wsnsim.model.arrays import FloatArray, IntArray
from wsnsim.model.scenario import Scenario
from wsnsim.report.exports import checked_exports, picture_formats
from wsnsim.report.folder import ResultFolder
from wsnsim.report.text.left_out import LeftOut
from wsnsim.report.text.tables import html_table, named_values
from wsnsim.report.text.wording import at_least
from wsnsim.simulation.checks import one_of
from wsnsim.simulation.result import is_open_ended
from wsnsim.simulation.tables import Columns, as_lists
from wsnsim.study.statistics import Band, coverage_percent, mean_band, share_band

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from wsnsim.study.plots.trials import TrialCurves

PLOTS = ("lifetimes", "survival", "coverage")


@dataclass(frozen=True, eq=False)
class Trial:
    """What is kept of the run with one seed."""

    seed: int
    lifetime_periods: int
    connected: IntArray
    """Per period, the points covered."""
    violations: tuple[str, ...]
    figures: Mapping[str, object]
    """The summary of the simulation."""


@dataclass(frozen=True, eq=False, repr=False)
class Trials:
    """What `robustness` returns: one run for each seed. Intervals are at 95 % confidence."""

    scenario: Scenario
    runs: tuple[Trial, ...]

    def __repr__(self) -> str:
        mean = f"{at_least(self._on_target_throughout > 0)}{self.lifetimes.mean():.1f}"
        return f"<{len(self.runs)} runs on {self.scenario.name!r}: mean lifetime {mean} periods>"

    @property
    def periods(self) -> int:
        """The number of periods in the longest run."""
        return max(len(run.connected) for run in self.runs)

    @property
    def lifetimes(self) -> IntArray:
        """The lifetime of each run, in periods."""
        return np.array([run.lifetime_periods for run in self.runs])

    @property
    def coverage_percent(self) -> FloatArray:
        """The share of all demand points covered, in %, as seeds × periods. A run that has ended covers nothing."""
        return coverage_percent([run.connected for run in self.runs], self.periods, self.scenario.total_points)

    @property
    def _on_target_throughout(self) -> int:
        """The number of runs that ended before their lifetime did. With any, the mean is only a lower limit."""
        return sum(
            is_open_ended(run.lifetime_periods, len(run.connected), run.figures["ended_by"]) for run in self.runs
        )

    def survival(self) -> Band:
        """Per period, the share of runs that have met the coverage target in it and in all before."""
        runs_by_lifetime = np.bincount(self.lifetimes, minlength=self.periods + 1)
        ended = np.cumsum(runs_by_lifetime)[:-1]
        surviving = len(self.runs) - ended.astype(np.float64)
        return share_band(surviving, len(self.runs))

    def coverage(self) -> Band:
        """Per period, the mean coverage in percent."""
        return mean_band(self.coverage_percent, most=100)

    def summary(self) -> dict[str, object]:
        """The figures as JSON values."""
        lifetimes = self.lifetimes
        coverage = self.coverage_percent
        mean, low, high = (float(value) for value in mean_band(lifetimes.astype(np.float64)))
        return {
            "scenario": self.scenario.name,
            "runs": len(self.runs),
            "periods": self.periods,
            "lifetime_mean_periods": round(mean, 6),
            "lifetime_interval_periods": None if np.isnan(low) else [round(low, 6), round(high, 6)],
            "lifetime_min_periods": int(lifetimes.min()),
            "lifetime_median_periods": float(np.median(lifetimes)),
            "lifetime_max_periods": int(lifetimes.max()),
            "runs_on_target_throughout": self._on_target_throughout,
            "coverage_mean_percent": round(float(coverage.mean()), 6) if coverage.size else None,
            "runs_with_violations": sum(bool(run.violations) for run in self.runs),
            **LeftOut.of(self.scenario).summary(),
        }

    def run_table(self) -> Columns:
        """Columns with a row per seed: each run's summary, with its violations counted."""
        rows = [{"seed": run.seed, **run.figures, "violations": len(run.violations)} for run in self.runs]
        return {name: [row[name] for row in rows] for name in rows[0]}

    def period_table(self) -> Columns:
        """Columns with a row per period, counted from 1."""
        number = np.arange(1, self.periods + 1)
        survival = self.survival()
        coverage = self.coverage()
        columns = {
            "period": number,
            "end_hours": number * self.scenario.period_hours,
            "survival": survival.middle,
            "survival_low": survival.low,
            "survival_high": survival.high,
            "coverage_mean_percent": coverage.middle,
            "coverage_low_percent": coverage.low,
            "coverage_high_percent": coverage.high,
            "coverage_worst_percent": self.coverage_percent.min(axis=0),
        }
        return as_lists(columns)

    def to_frame(self, rows: Literal["runs", "periods"] = "runs") -> pd.DataFrame:
        """Return runs.csv or periods.csv as a data frame. `rows` says what a row stands for."""
        import pandas as pd

        one_of("kind of row", rows, ("runs", "periods"))
        return pd.DataFrame(self.run_table() if rows == "runs" else self.period_table())

    def plot(
        self, what: Literal["lifetimes", "survival", "coverage"], ax: Axes | None = None, label: str | None = None
    ) -> Axes:
        """Draw one plot, and return the axes.

        Args:
            what: The distribution of the lifetimes, the survival curve, or the mean coverage.
            ax: The axes to draw on. By default, a new figure is made.
            label: A name for the legend. Curves on the same axes get different colours.
        """
        from wsnsim.study.plots import trials as trial_plots

        one_of("plot", what, PLOTS)
        return trial_plots.draw(self._curves(), what, ax, label)

    def save(self, folder: str | os.PathLike[str], *, export: Iterable[str] = (), plots: bool = True) -> Path:
        """Write the tables and plots, and return the folder. `export` adds "svg" or "pdf"."""
        opened = open_folder(folder, self.scenario, export=export, plots=plots)
        self.write_to(opened)
        return opened.path

    def write_to(self, folder: ResultFolder) -> None:
        """Write into a folder from `open_folder`."""
        folder.write_json("summary.json", self.summary())
        folder.write_table("runs.csv", self.run_table())
        folder.write_table("periods.csv", self.period_table())
        for name in folder.names:
            what = Path(name).stem
            if what in PLOTS:
                from wsnsim.study.plots import trials as trial_plots

                with folder.writing(name) as path:
                    trial_plots.save(self._curves(), what, path)
        folder.finish()

    def _repr_html_(self) -> str:
        return str(html_table(named_values(self.summary()), header=False))

    def _curves(self) -> TrialCurves:
        from wsnsim.study.plots.trials import TrialCurves

        return TrialCurves(
            scenario=self.scenario,
            lifetimes=self.lifetimes,
            lifetime_is_open=self._on_target_throughout > 0,
            survival=self.survival(),
            coverage=self.coverage(),
            worst_coverage=self.coverage_percent.min(axis=0),
        )


def open_folder(
    path: str | os.PathLike[str],
    scenario: Scenario,
    *,
    export: Iterable[str] = (),
    plots: bool = True,
    inputs: Iterable[Path] = (),
    with_plan: bool = False,
) -> ResultFolder:
    """The folder for the results of `robustness`. Opening it before the runs checks that it can be written."""
    formats = picture_formats(checked_exports(export), plots)
    names = ["plan.json"] if with_plan else []
    names += ["summary.json", "runs.csv", "periods.csv"]
    names += [f"{what}.{kind}" for what in PLOTS for kind in formats]
    return ResultFolder(path, names, [*getattr(scenario, "source_files", ()), *inputs])
