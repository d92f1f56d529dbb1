"""The runs of a study that have ended, and what they show."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from wsnsim.study.analysis.caveats import RunCounts, caveats, count_runs, impossibility_lines
from wsnsim.study.analysis.formatting import ShownTable
from wsnsim.study.analysis.group_tables import group_row, group_table
from wsnsim.study.analysis.groups import Group, group_runs
from wsnsim.study.analysis.pooled_tables import pair_rows, pooled_rows, pooled_tables
from wsnsim.study.analysis.pooling import Pools
from wsnsim.study.analysis.verdict import findings, omission_lines
from wsnsim.study.store.manifest import Manifest
from wsnsim.study.store.record import Record
from wsnsim.study.store.rows import Row


@dataclass(frozen=True, eq=False)
class StudyResults:
    manifest: Manifest
    records: Mapping[str, Record]
    """By the run's id."""
    reused: int = 0

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Take only the fields from a pickle. The analysis that it has cached may be that of another release."""
        vars(self).update({field.name: state[field.name] for field in fields(self)})

    @cached_property
    def groups(self) -> list[Group]:
        return group_runs(self.manifest, self.records)

    @cached_property
    def pools(self) -> Pools:
        return Pools(self.manifest, self.groups)

    @property
    def is_sweep(self) -> bool:
        return self.manifest.cells[0].case.sweep is not None

    @cached_property
    def _run_counts(self) -> RunCounts:
        return count_runs(self.manifest, self.groups)

    @property
    def counts(self) -> dict[str, int]:
        """The numbers of runs, under their names in the JSON summary."""
        counts = self._run_counts
        return {
            "runs": counts.finished + counts.failed,
            "reused": self.reused,
            "failed": counts.failed,
            "broken": counts.broken,
            "unexplained": counts.unexplained,
            "pending": counts.pending,
        }

    @property
    def faulty(self) -> bool:
        """Whether in some run the plan broke, or the simulation disagrees with the planner for no stated cause."""
        return bool(self._run_counts.broken or self._run_counts.unexplained)

    @cached_property
    def _findings(self) -> list[str]:
        return findings(self.pools, is_sweep=self.is_sweep)

    @property
    def _warnings(self) -> list[str]:
        """What must stand beside the figures wherever they are shown."""
        return impossibility_lines(self.groups) + omission_lines(self.pools, is_sweep=self.is_sweep)

    @property
    def headline(self) -> str:
        """Who did best, and the warnings that belong with it."""
        return " ".join([self._findings[0], *self._warnings])

    @property
    def verdict_lines(self) -> list[str]:
        """Who did best, and then anything that limits trust in that."""
        first, *further = self._findings
        return [first, *self._warnings, *further, *caveats(self.groups, self._run_counts)]

    @property
    def verdict(self) -> str:
        return " ".join(self.verdict_lines)

    def summary(self, metrics: Iterable[str] = ()) -> dict[str, object]:
        """The counts, the verdict, the summary table and a sweep's pairs, as JSON values."""
        summary: dict[str, object] = {**self.counts, "verdict": self.verdict, "table": self.summary_rows()}
        if self.is_sweep:
            summary["pairs"] = self.pair_rows(metrics)
        return summary

    def summary_rows(self) -> list[Row]:
        """The rows of summary.csv, whose columns differ between a sweep and a plain study."""
        if self.is_sweep:
            return pooled_rows(self.pools)
        return [group_row(group) for group in self.groups]

    def pair_rows(self, metrics: str | Iterable[str] = ()) -> list[Row]:
        """The rows of pairs.csv."""
        return pair_rows(self.pools, self.pools.metrics(metrics))

    def is_pooled(self, metrics: str | Iterable[str]) -> bool:
        """Whether people get the pooled tables and figure. A choice of metrics gives them in a plain study too."""
        return self.is_sweep or bool(metrics)

    def tables(self, metrics: str | Iterable[str] = ()) -> list[ShownTable]:
        """The tables that people read. The summary comes first."""
        tables = pooled_tables(self.pools, metrics) if self.is_pooled(metrics) else [group_table(self.groups)]
        return [table._replace(warnings=self._warnings) for table in tables]
