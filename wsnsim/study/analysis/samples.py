"""Means over the samples of a variant, paired differences between variants, and when either is only a limit.

A sample is a layout where the study has several, and else a seed. Seeds on one layout are not independent draws of a
layout, so they are averaged first.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from wsnsim.study.analysis.limits import CUT_SHORT
from wsnsim.study.analysis.metrics import EVENTS
from wsnsim.study.statistics import Estimate, estimate
from wsnsim.study.store.rows import Row

Conversion = Callable[[float], float]
"""Applied to the figure of each run, before any mean is taken."""


class Mean(NamedTuple):
    """The mean of a figure, or of the paired differences in a figure."""

    estimate: Estimate
    sample_count: int
    may_be_higher: bool = False
    """Whether a run ended too early to give the figure in full, so that this is a lower limit: "at least"."""
    may_be_lower: bool = False
    """Whether such a figure was subtracted, so that this is an upper limit: "at most"."""

    @property
    def value(self) -> float | None:
        return self.estimate.mean


class Samples:
    """The finished runs of one variant, as rows from `with_limits`, under the number of their layout or seed."""

    def __init__(self, rows_by_sample: Mapping[int, Sequence[Row]]) -> None:
        self._rows_by_sample = rows_by_sample
        self._means: dict[str, Mean] = {}
        self.numbers = frozenset(rows_by_sample)
        self.rows = [row for rows in rows_by_sample.values() for row in rows]

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def at_least_runs(self) -> int:
        """The number of runs that were still on target at their horizon."""
        return sum(row["lifetime_is_at_least"] for row in self.rows)

    def has_figure(self, column: str) -> bool:
        """Whether some run has something to show in a column. A death counts only if the run reached it."""
        rows = [row for row in self.rows if row[column] is not None]
        if column in EVENTS:
            return any(column not in row[CUT_SHORT] for row in rows)
        return bool(rows)

    def values(self, column: str, convert: Conversion = float) -> dict[int, float]:
        """The mean of a column in each sample that has a figure in it."""
        values = {}
        for number, rows in self._rows_by_sample.items():
            figures = [convert(row[column]) for row in rows if row[column] is not None]
            if figures:
                values[number] = fmean(figures)
        return values

    def mean(self, column: str) -> Mean:
        """The mean of a column over the samples. It is kept, since every table and figure asks for it again."""
        if column not in self._means:
            values = self.values(column)
            is_lower_limit = self.is_lower_limit(column, values)
            self._means[column] = Mean(estimate(values.values()), len(values), may_be_higher=is_lower_limit)
        return self._means[column]

    def as_columns(self, column: str) -> Row:
        """A mean's two cells in summary.csv. No cell there says "at least" of a death, so every run must reach it."""
        mean = self.mean(column)
        is_unknown = column in EVENTS and mean.may_be_higher
        known = Estimate(None, None) if is_unknown else mean.estimate
        return known.as_columns(column)

    def minus(self, other: "Samples", column: str, convert: Conversion = float) -> Mean:
        """The mean of the differences in a column, sample by sample, over the samples that both have."""
        own_values = self.values(column, convert)
        other_values = other.values(column, convert)
        shared = [number for number in own_values if number in other_values]
        differences = [own_values[number] - other_values[number] for number in shared]
        return Mean(
            estimate(differences),
            len(shared),
            may_be_higher=self.is_lower_limit(column, shared),
            may_be_lower=other.is_lower_limit(column, shared),
        )

    def is_lower_limit(self, column: str, numbers: Iterable[int]) -> bool:
        """Whether the mean of a column over these samples is only "at least". One run that was cut short is enough."""
        return any(column in row[CUT_SHORT] for number in numbers for row in self._rows_by_sample[number])
